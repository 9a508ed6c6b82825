"""The checklist that every estimator's result goes through. docs/checks.md lists the rules."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.checks.lengths import PICK_SOURCE, extreme_f, length_checks, shape_misfit
from lengthwise.assessment.checks.life import plausibility, prior_cautions
from lengthwise.assessment.verdicts import VERDICT_PHRASES, verdict_of
from lengthwise.display.numbers import risk_text
from lengthwise.errors import NotAssessableError
from lengthwise.lengths import MeanLength, Sample
from lengthwise.lengths.mean_length import FEW_FISH
from lengthwise.lengths.shape import fish_around_lc, sampling_cautions, sources_behind
from lengthwise.population.cohort import CohortModel
from lengthwise.population.mortality import solve_z
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    Check,
    Topic,
)
from lengthwise.protocols.wording import say, setting
from lengthwise.tables.labels import listed

_SOME_NEGATIVE, _NEARLY_ALL_NEGATIVE = 0.25, 0.975
_MANY_ODD_DRAWS = 0.05
_FEW_DRAWS = 100
_MODELLED = frozenset({"regulations-changed", "lc-differs", "unusual-lengths"})
_SOURCE_DRAWS = 500
_TREND_YEARS, _TREND_PERIODS = 10, 4
# These are the 0.975 quantiles of Student's t, by degrees of freedom. Importing SciPy for them
# would take longer than most runs.
CRITICAL_T = {2: 4.303, 3: 3.182, 4: 2.776, 5: 2.571, 6: 2.447, 7: 2.365, 8: 2.306}
_MATERIAL = 0.1  # A change by this share of (mean length - Lc) moves Z by about a tenth.
_MATURITY, _FIT = Topic("maturity"), Topic("fit to the life history")
_TREND = Topic("trend in mean length")
_MATURES = _MATURITY.ok(codes.PASSED, say("The average fish matures before the maximum age."))
_NOT_NEGATIVE = _FIT.ok(codes.PASSED, say("F is not negative."))
_NO_SERIES = _TREND.ok(
    codes.NOT_TESTED, say("The test needs four periods with one Lc within ten years.")
)


def observed_mean(sample: Sample) -> MeanLength | None:
    try:
        return sample.mean_length
    except NotAssessableError:
        return None


def fish_measured(case: Case) -> int | None:
    observed = observed_mean(case.sample)
    return case.estimate.n if case.estimate.n is not None or not observed else observed.n


def negative_share(case: Case) -> float:
    return case.risk.p_negative_f + case.draws.floored / len(case.draws.f)


def data_checks(sample: Sample) -> list[Check]:
    """The cautions about the data. A refused row keeps them, since they are often the cause."""
    return list(sample._cautions)


def data_remarks(case: Case) -> list[Check]:
    modelled = _MODELLED if case.method.estimator.models_its_data else ()
    return [remark for remark in case.sample._remarks if remark.code not in modelled]


def checklist(case: Case) -> Iterator[Check]:
    """Yields the checks of a case.

    It stops at a check that refuses the case, because the later checks may then mean nothing.
    """
    yield from prior_cautions(case)
    modelled = case.method.estimator.models_its_data
    found_in_data = data_checks(case.sample) + _sampling(case)
    yield from (check for check in found_in_data if not (modelled and check.code in _MODELLED))
    shaped = not modelled and case.sample.has_lengths and observed_mean(case.sample) is not None
    if odd := plausibility(case):
        yield odd
    for rule in (_sample_size, _spawners, _fit_to_life_history):
        yield (check := rule(case))
        if check.status == "not_assessed":
            if shaped and check.code == codes.FISH_TOO_LARGE and (misfit := shape_misfit(case)):
                yield misfit.caution(codes.SHAPE)
            return
    if shaped:
        yield from length_checks(case)
    yield from case.estimate.checks
    of_data = (extreme_f,) if modelled else (_own_model, _trend, _sources, _changed_sources)
    for optional in (_reference, _draws, *of_data):
        if found := optional(case):
            yield found
    if found := _model_mean_length(case):
        yield found


def _sampling(case: Case) -> list[Check]:
    """Returns the cautions about sampling. Those about Lc apply only to a method that uses Lc."""
    observed = observed_mean(case.sample) if case.rests_on_lc else None
    found = list(observed._cautions if observed else sampling_cautions(case.sample))
    if not case.method.estimator.models_its_data:
        return found
    # Such a fit allows for unlike trips. It is still misled if one small sample is all that it has.
    alone = sum(len(sample._parts) for sample in case.stock.samples) == 1
    return [
        check if alone and check.code != codes.NO_TRIPS else Topic(check.name).adopt(check, "ok")
        for check in found
    ]


def _sample_size(case: Case) -> Check:
    topic, n = Topic("sample size"), fish_measured(case)
    if n is not None and case.method.estimator.models_its_data and case.sample.year is not None:
        dated = (sample for sample in case.stock.samples if sample.year is not None)
        if (total := round(sum(fish_around_lc(each)[1] for each in dated))) >= FEW_FISH > n:
            size = say(
                "The sample size is {n:,} in this period, and {total:,} in all that are fitted.",
                n=n,
                total=total,
            )
            return topic.ok(codes.PASSED, size)
    if n is None:
        return topic.ok(
            codes.PASSED,
            say("The number of fish is not given, so the standard error is used in its place."),
        )
    if case.sample._n_is_fish:
        if n >= FEW_FISH:
            return topic.ok(codes.PASSED, say("{n:,} fish were measured.", n=n))
        gist = (
            say("Only {n} fish were measured.", n=n)
            if n >= 2
            else say("Fewer than 2 fish were measured.")
        )
        cause = [gist, say("A reliable result needs at least {fewest}.", fewest=FEW_FISH)]
        cure = say("Measure more fish, or pool several years ({pool}).", pool=setting("pool"))
    else:
        size = say("The file's input sample size is {n:,}, which need not be a count of fish.", n=n)
        if n >= FEW_FISH:
            return topic.ok(codes.PASSED, size)
        gist = say("The input sample size is only {n}.", n=n)
        cause = [size, say("A reliable result needs at least {fewest}.", fewest=FEW_FISH)]
        cure = say("Pool several years ({pool}).", pool=setting("pool"))
    return topic.note("not_assessed" if n < 2 else "caution", "few-fish", cause, cure, gist=gist)


def _spawners(case: Case) -> Check:
    life, spr = case.life, scalar(case.point.spr)
    topic, cure = _MATURITY, say("Check lm, linf, k and max_age.")
    if math.isnan(spr):
        cause = say(
            "By this life history no fish reaches lm ({lm:g}) before the maximum age, so there is "
            "no SPR.",
            lm=life.lm,
        )
        return topic.refusal(
            "never-mature", cause, cure, gist=say("By the life history, no fish ever matures.")
        )
    if life.lm >= life.length_at(life.max_age):
        cause = say(
            "The average fish is still shorter than lm ({lm:g}) at the maximum age, so SPR rests "
            "on the fastest growers alone.",
            lm=life.lm,
        )
        return topic.caution(
            "few-mature", cause, cure, gist=say("By the life history, few fish ever mature.")
        )
    return _MATURES


def _fit_to_life_history(case: Case) -> Check:
    topic = _FIT
    if case.task.draws:
        negative = negative_share(case)
        found = say("F is negative in {share} of draws.", share=risk_text(negative))
    elif case.estimate.f < 0:
        negative, found = 1.0, say("F is negative at the point estimate.")
    else:
        return _NOT_NEGATIVE
    cure = say("Check linf, k, max_age or m, and the unit and type of length.")
    gist = say("The fish are large for the growth and lifespan that were assumed.")
    if negative > _NEARLY_ALL_NEGATIVE:
        cause = say(
            "The fish are larger than the life history allows even without fishing. This does not "
            "show a healthy stock."
        )
        gist = say("The fish are larger than the life history allows.")
        return topic.refusal(codes.FISH_TOO_LARGE, [cause, found], cure, gist=gist)
    if case.estimate.f < 0:
        cause = say(
            "The fish are larger than the life history expects even without fishing, so there is "
            "no verdict. F is negative at the point estimate and in {share} of draws.",
            share=risk_text(negative),
        )
        return topic.caution(codes.NO_FISHING, cause, cure, gist=gist)
    if negative > _SOME_NEGATIVE:
        cause = say("Either fishing is light, or the life history is wrong.")
        return topic.caution("often-negative-f", [found, cause], cure, gist=gist)
    return topic.ok(codes.PASSED, found)


def _reference(case: Case) -> Check | None:
    rule = case.plan.settings.reference
    if math.isnan(case.reference.f_ref):
        cause = say(
            "The rule {rule} has no answer for this stock. That happens when yield keeps rising "
            "with F.",
            rule=rule,
        )
    elif (
        case.task.draws
        and (unanswered := float(np.mean(np.isnan(case.spr_ref_draws)))) > _MANY_ODD_DRAWS
    ):
        cause = say(
            "The rule {rule} has no answer in {share} of draws, and those draws count as not "
            "overfished.",
            rule=rule,
            share=risk_text(unanswered),
        )
    else:
        return None
    cure = say(
        "Choose another reference ({reference}), or set a limit for SPR ({limit}).",
        reference=setting("reference"),
        limit=setting("spr_limit"),
    )
    return Topic("reference point").caution(
        "no-reference",
        cause,
        cure,
        gist=say("The safe level of fishing could not always be worked out."),
    )


def _draws(case: Case) -> Check | None:
    topic, asked = Topic("draws"), case.task.draws
    if not asked:
        return None
    failed, never_mature = asked - len(case.draws.f), case.draws.never_mature
    if asked < _FEW_DRAWS:
        cause = say("{n} draws are too few for a risk.", n=asked)
        cure = say(
            "Ask for at least {fewest} ({draws}).", fewest=_FEW_DRAWS, draws=setting("draws")
        )
        return topic.caution("few-draws", cause, cure, gist=cause)
    faults = []
    if failed:
        faults.append(
            say(
                "In {n:,} of {asked:,} draws the fit failed, and those draws are left out.",
                n=failed,
                asked=asked,
            )
        )
    if never_mature:
        faults.append(
            say(
                "In {n:,} of {asked:,} draws no fish matures, and SPR is taken as 0.",
                n=never_mature,
                asked=asked,
            )
        )
    if failed + never_mature > _MANY_ODD_DRAWS * asked:
        cure = say("Check the standard errors in the life history.")
        return topic.caution(
            "failed-draws", faults, cure, gist=say("Some of the draws gave no answer.")
        )
    return topic.ok("failed-draws", faults) if faults else None


def _own_model(case: Case) -> Check | None:
    if case.model._built_on() is not None:
        return None
    chosen = case.plan.settings.assumptions
    ignored = [
        say("It ignores the choice of {name} ({flag}).", name=name, flag=setting(name, value))
        for name, value in chosen.changes_of_the_model().items()
    ]
    if not ignored:
        return None
    own = say("The method {method} has its own per-recruit model.", method=case.method.name)
    return Topic("model").caution(
        "own-model",
        [own, *ignored],
        say(
            "To apply those choices, use the mean-length method ({method}).",
            method=setting("method", "lbar"),
        ),
        gist=say("The method ignores some of the chosen assumptions."),
    )


def _trend(case: Case) -> Check | None:
    """Checks for a linear trend in mean length over the ten years that end with this period."""
    topic, last = _TREND, case.sample.year
    now = observed_mean(case.sample)
    if not case.at_equilibrium or now is None:
        return None
    series = [
        (sample.year, observed.mean)
        for sample in case.stock.samples
        if last is not None
        and sample.year is not None
        and last - _TREND_YEARS < sample.year <= last
        and (observed := observed_mean(sample))
        and observed.lc == now.lc
    ]
    if len({year for year, _ in series}) < _TREND_PERIODS:
        return _NO_SERIES

    years, means = (column - column.mean() for column in np.array(series).T)
    slope = years @ means / (years @ years)
    se = math.sqrt(np.sum((means - slope * years) ** 2) / (len(series) - 2) / (years @ years))
    significant = abs(slope) > se * CRITICAL_T[min(len(series) - 2, max(CRITICAL_T))]
    change = slope * np.ptp(years)
    if significant and abs(change) > _MATERIAL * (now.mean - now.lc):
        values = {"change": abs(change), "years": np.ptp(years)}
        moved = (
            say("Mean length rose by {change:.3g} over {years:g} years.", **values)
            if change > 0
            else say("Mean length fell by {change:.3g} over {years:g} years.", **values)
        )
        return topic.caution(
            "trend",
            [
                moved,
                say(
                    "This method assumes steady mortality and recruitment. Its F lags behind a "
                    "change, and is too high when recruitment rises."
                ),
            ],
            say(
                "Try a method that allows for change ({method}), or pool several years ({pool}).",
                method=setting("method", "gedamke-hoenig"),
                pool=setting("pool"),
            ),
            gist=say("The size of the fish is changing, and the method assumes that it is steady."),
        )
    return topic.ok(
        codes.PASSED,
        say("There is no clear trend in the {n} periods up to this one.", n=len(series)),
    )


def _sources(case: Case) -> Check | None:
    """Checks whether the sources with the smallest and largest fish give opposite verdicts."""
    topic, observed = Topic("agreement of sources"), observed_mean(case.sample)
    used = [source for source in observed.sources if source.used] if observed else []
    if len(used) < 2:
        return None
    task = case.task
    ends = [choose(used, key=lambda source: source.mean) for choose in (min, max)]
    size = min(task.draws, _SOURCE_DRAWS)
    life = case.life_draws.take(slice(size)) if size else case.life_point
    noise = task.stream.child("sources", case.sample.period).normal(size) if size else 0.0
    verdicts = []
    for source in ends:
        z = solve_z(source.mean + (source.se or 0.0) * noise, source.lc, life, task.execution)
        spr = CohortModel(life, source.lc, execution=task.execution).spr(z - life.m)
        verdicts.append(verdict_of(np.count_nonzero(spr < case.reference.spr_ref) / len(spr)))
    if set(verdicts) == {"likely_overfished", "unlikely_overfished"}:
        alone = [
            say(
                'By its mean length of {mean:.4g}, {source} alone gives "{verdict}".',
                mean=source.mean,
                source=source.source,
                verdict=VERDICT_PHRASES[verdict],
            )
            for source, verdict in zip(ends, verdicts, strict=True)
        ]
        return topic.caution(
            "sources-disagree",
            [say("The sources disagree."), *alone],
            say(
                "Find out which source represents the stock, and pick it ({where}).",
                where=PICK_SOURCE,
            ),
            gist=say("The sources of data disagree."),
        )
    return topic.ok(
        codes.PASSED, say("No two of the {n} sources would give opposite verdicts.", n=len(used))
    )


def _changed_sources(case: Case) -> Check | None:
    """Compares the period with the one before it. The first is compared with the one after it."""
    samples = case.stock.samples
    place = samples.index(case.sample)
    others = reversed(samples[:place]) if place else samples[1:]
    sources = partial(sources_behind, mean_length=case.rests_on_lc)
    other = next((each for each in others if each.year != case.sample.year and sources(each)), None)
    if other is None or (now := sources(case.sample)) == sources(other):
        return None
    here, there = (
        listed(sorted(name or "an unnamed source" for name in names))
        for names in (now, sources(other))
    )
    return Topic("same sources").caution(
        codes.SOURCE_CHANGED,
        say(
            "The source changes: it is {here} in {period}, but {there} in {other}. A difference "
            "between the periods may come from that, and not from the stock.",
            here=here,
            period=case.sample.period,
            there=there,
            other=other.period,
        ),
        say("Follow one source ({where}).", where=PICK_SOURCE),
        gist=say("The source of the data changes between periods."),
    )


def _model_mean_length(case: Case) -> Check | None:
    topic, observed = Topic("model against observed mean length"), observed_mean(case.sample)
    if observed is None or not case.at_equilibrium:
        return None
    modelled = case.model_mean_length
    cause = say(
        "At this F the model's mean length is {modelled:.4g}, and that of the data is "
        "{observed:.4g}.",
        modelled=modelled,
        observed=observed.mean,
    )
    allowed = max(2 * (observed.se or 0.0), _MATERIAL * (observed.mean - observed.lc))
    if abs(modelled - observed.mean) > allowed:
        return topic.caution(
            "poor-fit",
            cause,
            say("Check Lc, max_age and length_cv."),
            gist=say("The model does not match the fish measured."),
        )
    return None if math.isnan(modelled) else topic.ok(codes.PASSED, cause)
