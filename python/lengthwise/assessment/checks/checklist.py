"""The checklist that every estimator's result goes through. docs/results.md lists the rules."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.checks.lengths import SHAPE_CHECK, length_checks, shape_misfit
from lengthwise.assessment.checks.life import plausibility
from lengthwise.assessment.verdicts import VERDICT_WORDS, verdict_of
from lengthwise.biology.assumptions import Assumptions
from lengthwise.display.numbers import risk_text
from lengthwise.errors import NotAssessableError
from lengthwise.lengths import MeanLength, Sample
from lengthwise.lengths.shape import sampling_cautions, sources_behind
from lengthwise.population.cohort import CohortModel
from lengthwise.population.mortality import solve_z
from lengthwise.protocols import codes
from lengthwise.protocols.estimators import Check, Status
from lengthwise.protocols.models import SizeLimit
from lengthwise.tables.labels import listed

FEW_FISH = 30
_SOME_NEGATIVE, _NEARLY_ALL_NEGATIVE = 0.25, 0.975
_MANY_ODD_DRAWS = 0.05
_FEW_DRAWS = 100
_SOURCE_DRAWS = 500
_TREND_YEARS, _TREND_PERIODS = 10, 4
# Student's t at 0.975 by degrees of freedom. Importing SciPy for it would outlast most runs.
CRITICAL_T = {2: 4.303, 3: 3.182, 4: 2.776, 5: 2.571, 6: 2.447, 7: 2.365, 8: 2.306}
_MATERIAL = 0.1  # of mean length - Lc, which moves Z by about a tenth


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
    """They stand on a refused row too, where they are often the cause."""
    return list(sample._cautions)


def checklist(case: Case) -> Iterator[Check]:
    """It stops at a check that refuses the case, since the later ones may then mean nothing."""
    yield from data_checks(case.sample)
    yield from _sampling(case)
    shaped = case.sample.has_lengths and observed_mean(case.sample) is not None
    if odd := plausibility(case):
        yield odd
    for rule in (_sample_size, _spawners, _fit_to_life_history):
        yield (check := rule(case))
        if check.status == "not_assessed":
            if shaped and check.code == codes.FISH_TOO_LARGE and (cause := shape_misfit(case)):
                yield Check(SHAPE_CHECK, "caution", cause.text, codes.SHAPE)
            return
    if shaped:
        yield from length_checks(case)
    yield from case.estimate.checks
    for optional in (_reference, _draws, _own_model, _trend, _sources, _changed_sources):
        if found := optional(case):
            yield found
    if found := _model_mean_length(case):
        yield found


def _sampling(case: Case) -> list[Check]:
    """Doubts about Lc concern only a method that rests on it. The others concern every method."""
    observed = observed_mean(case.sample) if case.rests_on_lc else None
    return list(observed._cautions if observed else sampling_cautions(case.sample))


def _sample_size(case: Case) -> Check:
    name, n = "sample size", fish_measured(case)
    if n is None:
        return Check(name, "ok", "The number of fish is not given; the standard error stands in.")
    cure = "measure more, or pool years with --pool."
    if not case.sample.n_is_fish:
        text = f"The file's input sample size is {n:,}, which need not be a count of fish"
        if n >= FEW_FISH:
            return Check(name, "ok", f"{text}.")
        status: Status = "not_assessed" if n < 2 else "caution"
        return Check(name, status, f"{text}, and is under {FEW_FISH}: pool years with --pool.")
    if n < 2:
        return Check(name, "not_assessed", f"Fewer than 2 fish were measured: {cure}")
    if n < FEW_FISH:
        return Check(name, "caution", f"Only {n} fish were measured, under {FEW_FISH}: {cure}")
    return Check(name, "ok", f"{n:,} fish were measured.")


def _spawners(case: Case) -> Check:
    life, spr = case.task.life, scalar(case.point.spr)
    if math.isnan(spr):
        text = (
            f"By this life history no fish reaches lm ({life.lm:g}) before the maximum age, so "
            "there is no SPR: check lm, linf, k and max_age."
        )
        return Check("maturity", "not_assessed", text)
    if life.lm >= life.length_at(life.max_age):
        text = (
            f"The average fish is still short of lm ({life.lm:g}) at the maximum age, so SPR "
            "rests on the fastest growers alone: check lm, linf, k and max_age."
        )
        return Check("maturity", "caution", text)
    return Check("maturity", "ok", "The average fish matures before the maximum age.")


def _fit_to_life_history(case: Case) -> Check:
    name = "fit to the life history"
    negative = negative_share(case) if case.task.draws else float(case.estimate.f < 0)
    where = f"in {risk_text(negative)} of draws" if case.task.draws else "at the point estimate"
    cure = "Check linf, k, max_age or m, and the unit and type of length."
    if negative > _NEARLY_ALL_NEGATIVE:
        text = (
            f"The fish are larger than the life history allows even unfished (F is negative "
            f"{where}), which does not show a healthy stock. {cure}"
        )
        return Check(name, "not_assessed", text, codes.FISH_TOO_LARGE)
    if case.estimate.f < 0:
        text = (
            f"The fish are larger than the life history expects even unfished (F is negative at "
            f"the point estimate and {where}), so there is no verdict. {cure}"
        )
        return Check(name, "caution", text, codes.NO_FISHING)
    if negative > _SOME_NEGATIVE:
        text = f"F is negative {where}: fishing is light, or the life history is wrong. {cure}"
        return Check(name, "caution", text)
    if not case.task.draws:
        return Check(name, "ok", "F is not negative.")
    return Check(name, "ok", f"F is negative {where}.")


def _reference(case: Case) -> Check | None:
    name, rule = "reference point", case.plan.settings.reference
    if math.isnan(case.reference.f_ref):
        text = (
            f"The rule {rule} has no answer for this stock, as when yield rises with F for ever: "
            "choose another reference, or give --spr-limit."
        )
        return Check(name, "caution", text)
    if case.task.draws:
        unanswered = float(np.mean(np.isnan(case.spr_ref_draws)))
        if unanswered > _MANY_ODD_DRAWS:
            text = (
                f"The rule {rule} has no answer in {risk_text(unanswered)} of draws, which count "
                "as not overfished: choose another reference, or give --spr-limit."
            )
            return Check(name, "caution", text)
    return None


def _draws(case: Case) -> Check | None:
    asked = case.task.draws
    if not asked:
        return None
    failed, never_mature = asked - len(case.draws.f), case.draws.never_mature
    if asked < _FEW_DRAWS:
        text = f"{asked} draws are too few for a risk: ask for at least {_FEW_DRAWS}."
        return Check("draws", "caution", text)
    faults = [
        f"In {count:,} of {asked:,} draws {what}."
        for count, what in (
            (failed, "the fit failed, and they are left out"),
            (never_mature, "no fish matures, and SPR is taken as 0"),
        )
        if count
    ]
    if failed + never_mature > _MANY_ODD_DRAWS * asked:
        return Check("draws", "caution", " ".join([*faults, "Check the life history's errors."]))
    return Check("draws", "ok", " ".join(faults)) if faults else None


def _own_model(case: Case) -> Check | None:
    chosen, plain = case.plan.settings.assumptions, Assumptions()
    if isinstance(case.model, CohortModel) or (
        (chosen.lorenzen, chosen.spawning) == (plain.lorenzen, plain.spawning)
    ):
        return None
    text = (
        f"{case.method.name} has its own per-recruit model, which --lorenzen and --spawning do "
        "not reach: use lbar for those."
    )
    return Check("model", "caution", text)


def _trend(case: Case) -> Check | None:
    """A straight line through the mean lengths of the ten years that end with this period."""
    name, last = "trend in mean length", case.sample.year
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
        return Check(name, "ok", "Not tested: it needs four periods with one Lc within ten years.")

    years, means = (column - column.mean() for column in np.array(series).T)
    slope = years @ means / (years @ years)
    se = math.sqrt(np.sum((means - slope * years) ** 2) / (len(series) - 2) / (years @ years))
    significant = abs(slope) > se * CRITICAL_T[min(len(series) - 2, max(CRITICAL_T))]
    change = slope * np.ptp(years)
    if significant and abs(change) > _MATERIAL * (now.mean - now.lc):
        text = (
            f"Mean length {'rose' if change > 0 else 'fell'} by {abs(change):.3g} over "
            f"{np.ptp(years):g} years, but this method assumes steady mortality and recruitment, "
            "so its F lags behind a change, and rising recruitment inflates it. Try "
            "--method gedamke-hoenig, or smooth with --pool."
        )
        return Check(name, "caution", text)
    return Check(name, "ok", f"No clear trend in the {len(series)} periods up to this one.")


def _sources(case: Case) -> Check | None:
    """The verdicts that the sources with the smallest and the largest fish would give alone."""
    name, observed = "agreement of sources", observed_mean(case.sample)
    used = [source for source in observed.sources if source.used] if observed else []
    if len(used) < 2:
        return None
    task = case.task
    ends = [choose(used, key=lambda source: source.mean) for choose in (min, max)]
    size = min(task.draws, _SOURCE_DRAWS)
    life = task.life_draws.take(slice(size)) if size else task.life_point
    noise = task.stream.child("sources", case.sample.period).normal(size) if size else 0.0
    verdicts = []
    for source in ends:
        z = solve_z(source.mean + (source.se or 0.0) * noise, source.lc, life, task.execution)
        spr = CohortModel(life, source.lc, execution=task.execution).spr(z - life.m)
        verdicts.append(verdict_of(np.count_nonzero(spr < case.reference.spr_ref) / len(spr)))
    if set(verdicts) == {"likely_overfished", "unlikely_overfished"}:
        alone = " and ".join(
            f'{source.source} (mean {source.mean:.4g}) "{VERDICT_WORDS[verdict]}"'
            for source, verdict in zip(ends, verdicts, strict=True)
        )
        text = (
            f"The sources disagree. Alone, by mean length, they give: {alone}. Find out which "
            "represents the stock, and pick it with --where source=NAME."
        )
        return Check(name, "caution", text)
    return Check(name, "ok", f"None of the {len(used)} sources would give opposite verdicts.")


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
    text = (
        f"The source changes: it is {here} in {case.sample.period}, but {there} in {other.period}. "
        "A difference between the periods may come from that, and not from the stock. Follow one "
        "source with --where source=NAME."
    )
    return Check("same sources", "caution", text, codes.SOURCE_CHANGED)


def model_mean_length(case: Case) -> float:
    """Of the fish at or above Lc, so that it compares with the observed mean."""
    if case.rests_on_lc:
        return scalar(case.point.mean_length)
    if not case.sample.lc >= 0:
        return math.nan
    return scalar(
        case.model.evaluate(case.f, SizeLimit(case.sample.lc, release_mortality=1)).mean_length
    )


def _model_mean_length(case: Case) -> Check | None:
    name, observed = "model against observed mean length", observed_mean(case.sample)
    if observed is None or not case.at_equilibrium:
        return None
    modelled = model_mean_length(case)
    text = (
        f"At this F the model's mean length is {modelled:.4g}; the data's is {observed.mean:.4g}."
    )
    allowed = max(2 * (observed.se or 0.0), _MATERIAL * (observed.mean - observed.lc))
    if abs(modelled - observed.mean) > allowed:
        return Check(name, "caution", f"{text} Check Lc, max_age and length_cv.")
    return None if math.isnan(modelled) else Check(name, "ok", text)
