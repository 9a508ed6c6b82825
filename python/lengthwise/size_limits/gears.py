"""The gears of a model: their names, and what each costs in spawning for what it catches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lengthwise.assessment.agreement import ADVICE
from lengthwise.assessment.case import Case
from lengthwise.assessment.run import Run
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths.fleets import UNNAMED_FLEET
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray, PerRecruitModel
from lengthwise.protocols.wording import say, setting
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed

NO_GEARS, UNKNOWN_GEAR = "no-gears", "unknown-gear"
_SMALL_CUT, _SMALL_SHARE, _PERIODS_BACK = 1e-4, 0.05, 3
_ALIKE = 1e-3
"""Gears whose values are this near to each other share the first place."""


@dataclass(frozen=True)
class GearCost:
    """One gear's share of the catch and of the lost spawning.

    The shares are means over the draws. Without draws, the interval and the chances are NaN.
    """

    gear: str
    catch_share: float
    spawning_share: float
    """This gear's share of the lost spawning.

    The lost spawning is what all the killed fish would still have produced under present fishing.
    """
    ratio: float
    ratio_p05: float
    ratio_p95: float
    p_highest_ratio: float
    p_highest_share: float
    """The chance that this gear has the largest `spawning_share`."""
    share_guessed: bool


def gears_of(case: Case) -> list[str]:
    """Returns the names of the gears in the method's model. The list is empty if it has none."""
    return list(case.model.yield_by_gear(case.m))


def gear_named(case: Case, typed: str) -> str:
    """The model's own spelling of a gear. Raises `NotAssessableError` if it has no such gear."""
    known = gears_of(case)
    if typed in known:
        return typed
    if found := next((name for name in known if name_key(name) == name_key(typed)), None):
        return found
    if not known:
        cause = say(
            "The method {method} does not tell gears apart, so it cannot try a rule for one gear.",
            method=case.method.name,
        )
        cure = say("Use a method that does ({method}).", method=setting("method", "integrated"))
        raise NotAssessableError(ADVICE.refusal(NO_GEARS, cause, cure, gist=cause))
    cause = say("The fit has no gear {gear!r} for this stock.", gear=typed)
    if any(name_key(typed) in map(name_key, each.sources) for each in case.task.samples):
        cause = say(
            "The fit has no gear {gear!r} for this stock, because it is a survey or has too few "
            "fish to stand alone.",
            gear=typed,
        )
    if len(known) > 1:
        cure = say("Choose one of its gears: {gears}.", gears=known)
    else:
        cure = say(
            "The stock has only one gear, so leave the gear out ({gear}).", gear=setting("gear")
        )
    raise NotAssessableError(ADVICE.refusal(UNKNOWN_GEAR, cause, cure, gist=cause))


def require_known_gear(run: Run, typed: str | None) -> None:
    """Refuses a gear that the data never name, before a long fit of the methods that use them."""
    if typed is None or not all(method.estimator.takes_fleets for method in run.plan.methods):
        return
    names: set[str] = set()
    for stock in run.dataset.stocks:
        names.update(fleet.name for fleet in stock.fleets if fleet.name)
        for sample in run.plan.methods[0].view_of(stock).samples:
            names.update(name or UNNAMED_FLEET for name in sample.sources)
    if name_key(typed) not in map(name_key, names):
        known = listed(sorted(names), 30)
        cure = f"choose one of {known}" if len(names) > 1 else "leave out --gear"
        raise InputError(f"The data have no gear {typed!r}: {cure}.")


def gear_costs(model: PerRecruitModel, f: FloatArray, has_draws: bool) -> list[GearCost]:
    """Returns the cost of each active gear, with the highest cost per unit of catch first.

    The list is empty if fewer than two gears fish. A gear's part of the lost spawning is measured
    by the gain in SPR from a small cut in its effort.
    """
    yields = {name: each for name, each in model.yield_by_gear(f).items() if np.any(each > 0)}
    if len(yields) < 2:
        return []
    f = np.maximum(f, _SMALL_CUT)  # so that rounding does not hide the gain
    today = model.spr(f)
    gains = [model.with_gears({name: 1 - _SMALL_CUT}, {}).spr(f) - today for name in yields]
    parts = np.array([list(yields.values()), gains]).clip(0.0)
    totals = parts.sum(axis=1, keepdims=True)
    usable = (totals > 0).all(axis=(0, 1))
    if not usable.any():
        return []
    catch, lost = parts[..., usable] / totals[..., usable]
    ratios = np.divide(lost, catch, np.zeros(catch.shape), where=catch > 0)
    sureness = np.array([*np.quantile(ratios, [0.05, 0.95], axis=1), _first(ratios), _first(lost)])
    shares = catch.mean(axis=1), lost.mean(axis=1)
    numbers = np.vstack([*shares, shares[1] / shares[0], sureness * (1 if has_draws else np.nan)])
    guessed = model.guessed_gears()
    costs = [
        GearCost(name, *own, share_guessed=name in guessed)  # type: ignore[misc]
        for name, own in zip(yields, numbers.T.tolist(), strict=True)
    ]
    return sorted(costs, key=lambda cost: -cost.ratio)


def _first(values: FloatArray) -> FloatArray:
    """For each gear, the share of the draws in which its value is the highest."""
    highest = values >= (1 - _ALIKE) * values.max(axis=0)
    return np.asarray((highest / highest.sum(axis=0)).mean(axis=1))


def unseen_lately(case: Case, costs: Sequence[GearCost]) -> Check | None:
    """Returns a caution if the advice relies on a gear that is missing from recent samples.

    Such a gear may have stopped fishing, and a guessed share of the catch cannot show that.
    """
    samples = case.task.samples
    earlier = samples[: samples.index(case.sample) + 1]
    ever, lately = (
        {name for sample in group for name in sample.sources}
        for group in (earlier, earlier[-_PERIODS_BACK:])
    )
    gone = [cost for cost in costs if cost.share_guessed and cost.gear in ever - lately]
    if sum(cost.catch_share for cost in gone) < _SMALL_SHARE:
        return None
    cause = say(
        "No fish from {gears} were measured in the last {periods} periods, but the advice counts "
        "on such fishing for about {share:.0%} of the catch.",
        gears=[cost.gear for cost in gone],
        periods=_PERIODS_BACK,
        share=sum(cost.catch_share for cost in gone),
    )
    cure = say(
        "If a gear has stopped, give it an effort of 0 from that year on ({series}).",
        series=setting("catch_series"),
    )
    gist = say("The advice counts on a gear that may have stopped.")
    return ADVICE.caution("gear-not-seen", cause, cure, gist=gist)


def guessed(costs: Sequence[GearCost]) -> list[str]:
    return [cost.gear for cost in costs if cost.share_guessed]
