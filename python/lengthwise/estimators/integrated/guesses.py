"""What the model had to assume about the fleets and the life history, as notes."""

from __future__ import annotations

from collections.abc import Iterator

from lengthwise.estimators.integrated.diagnosis import Diagnosis
from lengthwise.estimators.integrated.life import distance_from_lognormal, m_from_age
from lengthwise.estimators.integrated.model import Measure, Model
from lengthwise.estimators.integrated.observed import MOST_ASSUMED_FISH, Observed
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Check, Topic
from lengthwise.protocols.estimators import Task
from lengthwise.protocols.wording import say, setting
from lengthwise.tables.labels import listed

_FLEETS, _CATCH, _LIFE = Topic("fleets"), Topic("catch series"), Topic("life history")
_NOTABLE_SHARE, _LARGE_SHARE = 0.1, 1 / 3
_UNLIKE = 1.25
"""The ratio of two gears' lengths at 50% selection."""
_COLLAPSE = 0.05
_NOT_LOGNORMAL = 0.1


def assumed(task: Task, observed: Observed, model: Model, found: Diagnosis) -> list[Check]:
    """Returns notes on what the model had to assume about the fleets, catches and life history.

    A note is a caution if the assumption could change the verdict, and otherwise a remark.
    """
    return [*_fleets(observed, model, found), *_catches(observed, model), *_life(task, observed)]


def _fleets(observed: Observed, model: Model, found: Diagnosis) -> Iterator[Check]:
    fisheries = found.fleets[found.fleets["kind"] == "fishery"].set_index("fleet")
    shares = fisheries["catch_share_p50"]
    if model.guessed_shares:
        sizes = fisheries["sel50"][shares >= min(_NOTABLE_SHARE, shares.max())]
        yield _FLEETS.note(
            "caution" if sizes.max() > _UNLIKE * sizes.min() else "ok",
            "guessed-shares",
            say(
                "The share of the catch is not given for {fleets}, so it is a guess with a wide "
                "error.",
                fleets=listed(fisheries.index if observed.total_catch else model.guessed_shares),
            ),
            say(
                "Give each fleet's catch ({series}) or its catch_share ({table}).",
                series=setting("catch_series"),
                table=setting("fleets"),
            ),
            gist=say("Each gear's share of the catch is a guess."),
        )
    if borrowed := [name for name in model.borrowed_gears if name in shares]:
        share = shares[borrowed].sum()
        yield _FLEETS.note(
            "caution" if share > _LARGE_SHARE else "ok",
            "fleet-without-lengths",
            say(
                "There are no lengths of {fleets}, with {share:.0%} of the catch, so the "
                "selectivity of the main fishery is used.",
                fleets=listed(borrowed),
                share=min(share, 1.0),
            ),
            say("Check the spelling of the fleets, or measure that catch."),
            gist=say("Much of the catch has not been measured."),
        )
    if not _has_fishery_lengths(observed):
        cause = say("All the lengths are from surveys, so the sizes that fishers take are assumed.")
        cure = say("Give lengths from the catch, or set lc to the smallest length that is kept.")
        if observed.problem.lc:
            cause = say(
                "All the lengths are from surveys, so fishing is taken to start near Lc ({lc:g}).",
                lc=observed.problem.lc,
            )
            yield _FLEETS.remark("surveys-only", cause)
        else:
            yield _FLEETS.caution(
                "surveys-only", cause, cure, gist=say("The sizes that fishers take are a guess.")
            )
    if observed.unsized:
        yield Topic("sample size").caution(
            "raised-counts",
            say(
                "Some counts are raised or fractional, so the number of fish measured is unknown. "
                "Each such sample is taken as at most {most} fish.",
                most=MOST_ASSUMED_FISH,
            ),
            say(
                "Give that number in a column sample_size, or as a setting ({size}).",
                size=setting("sample_size"),
            ),
            gist=say("The number of fish measured is a guess."),
        )
    if observed.joined:
        yield _FLEETS.remark(
            "fleets-joined",
            say(
                "Few fish of {fleets} were measured, so they count with those of the main fishery.",
                fleets=listed(observed.joined),
            ),
        )
    if model.unkept_limits:
        yield _FLEETS.remark(
            "minimum-size-not-kept",
            say(
                "Many fish of {fleets} are below the minimum size, so that size is not used.",
                fleets=listed(model.unkept_limits),
            ),
            say("Check the unit of the minimum size."),
        )


def _has_fishery_lengths(observed: Observed) -> bool:
    surveys = {fleet.name for fleet in observed.problem.fleets if fleet.survey}
    return any(seen.fleet not in surveys for seen in observed.problem.measured)


def _catches(observed: Observed, model: Model) -> Iterator[Check]:
    last, end = max(observed.years.values()), model.first_year + model.years - 1
    landing = [fleet.catch for fleet in observed.problem.fleets if fleet.catch]
    if model.series and not observed.dated:
        cause = say("The lengths have no years, so they are taken as those of {year}.", year=end)
        cure = say("Give the lengths a year, or pool a range of years in place of all.")
        yield _CATCH.caution("undated-lengths", cause, cure, gist=say("The lengths have no years."))
    elif end > last:
        yield _CATCH.remark(
            "series-runs-on",
            say(
                "The series run to {end}, and the lengths only to {last}. The rows end with the "
                "lengths.",
                end=end,
                last=last,
            ),
        )
    if not landing:
        return
    years = sorted({year for catch in landing for year in catch})
    totals = [sum(catch.get(year, 0.0) for catch in landing) for year in years]
    if not any(series.measure == Measure.landings for series in model.series):
        cause = say(
            "The catches end in {year}, too long before the lengths to be fitted.", year=years[-1]
        )
        cure = say("Check the years of the catch series.")
        yield _CATCH.caution("catches-not-used", cause, cure, gist=say("The catches are too old."))
    elif sum(totals[-3:]) / len(totals[-3:]) < _COLLAPSE * max(totals):
        yield _CATCH.caution(
            codes.CATCH_COLLAPSED,
            say(
                "The catch has fallen to under {share:.0%} of its peak. The model cannot tell a "
                "closure from a collapse, and after a collapse its risk is too low. The verdict is "
                "about recent fishing, and the stock may still be depleted.",
                share=_COLLAPSE,
            ),
            say(
                "Add the effort or an index to the series ({series}).",
                series=setting("catch_series"),
            ),
            gist=say(
                "The catch has fallen very far. The verdict is about recent fishing, and the stock "
                "may still be depleted."
            ),
        )


def _life(task: Task, observed: Observed) -> Iterator[Check]:
    if m_from_age(task) and (rule := task.options["m_rule"]):
        yield _LIFE.remark(
            "m-from-age",
            say(
                "For this method M follows from the maximum age by the rule {rule}, and its prior "
                "is {m:.3g}.",
                rule=rule,
                m=observed.problem.life.m,
            ),
        )
    distances = distance_from_lognormal(task.given_draws or {})
    if odd := [name for name, distance in distances.items() if distance > _NOT_LOGNORMAL]:
        yield _LIFE.caution(
            "draws-not-lognormal",
            say(
                "The model takes a lognormal prior, which fits your draws of {names} badly: a "
                "probability is wrong by up to {error:.0%}.",
                names=odd,
                error=max(distances.values()),
            ),
            say("If the draws mix several studies, give each as a row of the life history."),
            gist=say("The life history's draws are only roughly followed."),
        )
