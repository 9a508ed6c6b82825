"""Chooses the model for a life history with gaps, and fills them with its medians."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lengthwise.biology.life_history import LIFE, MAX_AGE_LIMIT, MISSING_PARAMETER, LifeHistory
from lengthwise.biology.priors import chain, stepwise
from lengthwise.biology.priors.prior import Prior
from lengthwise.biology.priors.sampling import PARAMETERS, Model
from lengthwise.biology.priors.studies import Pooled
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.checks import Check, Topic
from lengthwise.protocols.wording import Phrase, say, setting
from lengthwise.tables.headers import MILLIMETRES
from lengthwise.tables.labels import shown

PRIOR = Topic("life-history prior")
_ANY_FISH = stepwise.Sizes(10, 0, 20_000)
_USUAL_MATURITY = 0.56  # Lm over Linf. It only centres a prior that is nearly flat.
_LARGE_FISH, _LARGE_FISH_SD = 0.8, 0.3
"""The 99th percentile of a fished sample over Linf, and the log-SD of the prior on Linf.

That ratio runs from 1.17 in an unfished, long-lived stock to 0.64 at F = 3 M, and is lower still
where the gear misses large fish. The prior's 90% interval spans ratios from 0.49 to 1.31.
"""


class Unstudied(NamedTuple):
    """The last resort, for a life history that states no length."""

    large_fish: float
    """The 99th percentile of the lengths measured."""
    refusal: Check
    """The refusal that is given by the methods that cannot estimate growth."""


def states(life: LifeHistory, name: str) -> bool:
    value = getattr(life, name)
    return value is not None and not math.isnan(value)


def has_gaps(life: LifeHistory) -> bool:
    """Whether parameters are missing, and nothing else is wrong."""
    codes = {fault.code for fault in life._faults}
    return codes == {MISSING_PARAMETER} and (life.lm95 is None or states(life, "lm"))


def all_faults(life: LifeHistory | None, others: tuple[Check, ...]) -> tuple[Check, ...]:
    """Returns `others` and the faults of `life`.

    Missing values are not reported if only `others` stopped a prior from filling them.
    """
    if life is None or (others and has_gaps(life)):
        return others
    return (*others, *life._faults)


def states_a_size(life: LifeHistory) -> bool:
    return any(states(life, name) for name in ("linf", "lmax", "lm"))


def with_ratio(life: LifeHistory) -> LifeHistory:
    """`life` with the M or the k that follows from `mk` alone."""
    if not (life.mk and 0 < life.mk < math.inf and "mk" in _given(life)):
        return life
    if states(life, "k"):
        return replace(life, m=life.mk * life.k)
    return replace(life, k=life.m / life.mk)


def filled(
    life: LifeHistory, studies: Pooled | None = None, unstudied: Unstudied | None = None
) -> LifeHistory:
    """`life` with the prior's medians in its gaps. It needs a size, `studies` or `unstudied`.

    Raises `NotAssessableError` for an `lmax` or an `mk` that cannot be right.
    """
    given = _given(life)
    for fault in _faults(life, given):
        raise NotAssessableError(fault)
    if studies:
        model: Model = replace(studies, centimetres=_centimetres(life))
    else:
        model = _model(life, unstudied)
    by_family = isinstance(model, stepwise.Stepwise)
    by_rule = not {"m", "mk"} & set(given) and (by_family or "max_age" in given)
    prior = Prior(model=model, given=given, m_by_rule=by_rule)
    pilot = prior.pilot(life)
    missing = [name for name in ("linf", "k", "lm") if name not in given]
    missing += [n for n in ["max_age" if by_rule else "m"] if n not in given]
    values: dict[str, Any] = {name: float(f"{np.median(pilot[name]):.4g}") for name in missing}
    if life.mk and (name := prior.by_ratio):
        values[name] = life.mk * values.get("k", life.k) if name == "m" else life.m / life.mk
    if by_family and "k" in missing and life.t0 == 0:
        values["t0"] = stepwise.T0
    if not {"m", "max_age"} & set(given) and not {"mk", "k"} <= set(given):
        ages = np.maximum(pilot["max_age"], 3 / pilot["m"])  # 5% of fish outlive 3 / M
        oldest = float(np.quantile(ages, 0.95))
        prior = replace(prior, oldest=min(float(f"{oldest:.3g}"), MAX_AGE_LIMIT))
    guessed = [name for name in missing if name in prior.drawn]
    notes = (*_family_notes(life, model), *_cautions(guessed, model, unstudied)) if guessed else ()
    prior = replace(prior, notes=notes, refusal=unstudied.refusal if unstudied else None)
    values |= {f"{name}_se": None for name in guessed if name != "max_age"}
    return replace(life, _prior=prior, **values)


def with_notes(life: LifeHistory, notes: Sequence[Check]) -> LifeHistory:
    """A completed life history with more notes, which come before its own."""
    assert life._prior is not None
    return replace(life, _prior=replace(life._prior, notes=(*notes, *life._prior.notes)))


def _given(life: LifeHistory) -> tuple[str, ...]:
    """A ratio counts only where the row lacks k, or lacks both M and the maximum age."""
    given = tuple(name for name in PARAMETERS if states(life, name))
    needed = "k" not in given or not {"m", "max_age"} & set(given)
    return (*given, "mk") if needed and states(life, "mk") else given


def _centimetres(life: LifeHistory) -> float | None:
    return MILLIMETRES[life.unit] / 10 if life.unit in MILLIMETRES else None


def _group(life: LifeHistory) -> str | None:
    return stepwise.group_of(life.family, life.scientific_name, life.stock)


def _faults(life: LifeHistory, given: tuple[str, ...]) -> Iterator[Check]:
    def impossible(cause: Phrase, cure: Phrase) -> Check:
        return LIFE.refusal("impossible-parameter", cause, cure)

    if "mk" in given and not 0.02 <= (life.mk or 0) <= 20:
        cause = say("mk is {value:g} but must be from 0.02 to 20.", value=life.mk)
        yield impossible(cause, say("Give M divided by k."))
    if life.lmax is None or math.isnan(life.lmax) or "linf" in given:
        return
    if not 0 < life.lmax < 1e6:
        cause = say("lmax is {value:g}, which is not the length of a fish.", value=life.lmax)
        yield impossible(cause, say("Correct it in the life history."))
    if life.lmax_type not in (None, "record", "p99"):
        cause = say("lmax_type is {text}.", text=shown(str(life.lmax_type)))
        yield impossible(cause, say("Give record, or p99 for the 99th percentile of a sample."))
    if not 0 <= (life.lmax_se or 0) <= life.lmax / 2:
        cause = say("lmax_se is {se:g} but must be from 0 to half of lmax.", se=life.lmax_se)
        yield impossible(cause, say("Give the standard error in the unit of lmax."))
    for name in ("lm", "lc"):
        if (getattr(life, name) or 0) >= life.lmax:
            cause = say("lmax ({lmax:g}) is not above {name}.", lmax=life.lmax, name=name)
            yield impossible(cause, say("Check both values, and that they share one unit."))
    if centimetres := _centimetres(life):
        group = _group(life)
        sizes = stepwise.SIZES[group] if group else _ANY_FISH
        if not sizes.least <= 10 * centimetres * life.lmax <= sizes.most:
            found = {"lmax": life.lmax, "unit": life.unit}
            found |= {"least": sizes.least / 10, "most": sizes.most / 10}
            cause = (
                say(
                    "lmax is {lmax:g} {unit}, but the species of {family} reach between "
                    "{least:g} and {most:g} cm.",
                    family=life.family,
                    **found,
                )
                if group
                else say(
                    "lmax is {lmax:g} {unit}, but fish reach between {least:g} and {most:g} cm.",
                    **found,
                )
            )
            yield LIFE.refusal("lmax-unit", cause, say("Check the unit of lmax."))


def _model(life: LifeHistory, unstudied: Unstudied | None) -> Model:
    centimetres, group, lmax = _centimetres(life), _group(life), None
    # A given parameter must vary in the model, so that the others can be regressed on it.
    if states(life, "linf"):
        length, log_sd = life.linf, 0.1
    elif states(life, "lmax") and (lmax := life.lmax):
        is_record = life.lmax_type != "p99"
        share = stepwise.RECORD_SHARE if is_record else 1.0
        length, log_sd = share * lmax, stepwise.RECORD_SD * is_record
    elif unstudied is None:
        length, log_sd = life.lm / _USUAL_MATURITY, 0.5
    else:
        length, log_sd = unstudied.large_fish / _LARGE_FISH, _LARGE_FISH_SD
    relative_se = (life.lmax_se or 0.0) / lmax if lmax else 0.0
    if group and centimetres:
        sizes, millimetres = stepwise.SIZES[group], 10 * centimetres * length
        if sizes.modelled <= millimetres <= sizes.most:
            sd = relative_se * millimetres
            return stepwise.Stepwise(group, millimetres, 10 * centimetres, sd, log_sd, not lmax)
    mean = math.log(length)
    if lmax:
        step = chain.LINF_FROM_RECORD if is_record else chain.LINF_FROM_LARGE_FISH
        in_cm = math.log(lmax * centimetres) if centimetres else chain.ANY_LINF.intercept
        mean = math.log(lmax) + float(step.mean(in_cm)) - in_cm
        log_sd = math.hypot(step.sd, step.slopes[0] * relative_se)
    elif unstudied is None and not states(life, "linf"):
        log_sd = 1.0
    return chain.Chain(mean, log_sd, centimetres, chain.k_shift(life.family))


def _family_notes(life: LifeHistory, model: Model) -> Iterator[Check]:
    if isinstance(model, Pooled):
        return
    if _centimetres(life) is None:
        yield PRIOR.remark(
            "no-unit",
            say(
                "No unit of length is stated, so the prior uses neither size nor a family's model."
            ),
            say(
                "State the unit of the life history ({life}) or of the data ({data}).",
                life=setting("life_unit"),
                data=setting("unit"),
            ),
        )
    elif isinstance(model, stepwise.Stepwise):
        yield PRIOR.remark("warm-seas", say("The family's model is for seas above 20 °C."))
    elif _group(life):
        cause = say("This size is outside the model for {family}.", family=life.family)
        yield PRIOR.remark("no-family-model", [cause, say("The general relations are used.")])
    if life.family and not _group(life):
        yield _unknown_family(life.family)


def _unknown_family(family: str) -> Check:
    name = family.strip().capitalize()
    cause = say(
        "There is no model for the family {family}, so the general relations are used.",
        family=shown(family),
    )
    known = say("There are models for {families}.", families=list(stepwise.SIZES))
    # Real families differ by one letter, as Sparidae and Scaridae do.
    spelt = name.endswith("idae")
    if near := difflib.get_close_matches(name, stepwise.SIZES, 1, 0.89 if spelt else 0.7):
        cure = say("If you mean {family}, correct the spelling.", family=near[0])
    elif spelt:
        return PRIOR.remark("no-family-model", [cause, known])
    else:
        cure = say("Give the scientific name of the family, which ends in -idae.")
    return PRIOR.caution("unknown-family", [cause, known], cure, gist=say("The family is unknown."))


def _cautions(guessed: list[str], model: Model, unstudied: Unstudied | None) -> Iterator[Check]:
    if unstudied:
        yield PRIOR.caution(
            "growth-from-lengths",
            say(
                "No growth or maximum length is known, so the method estimates Linf from these "
                "fish under a wide prior. Small fish may mean heavy fishing or a small species, "
                "and lengths alone can hardly tell which."
            ),
            say("Give at least the family and the record length, in the columns family and lmax."),
            gist=say("Nothing is known of this species' growth, so the result is very rough."),
        )
    elif isinstance(model, Pooled):
        yield PRIOR.caution(
            "pooled-studies",
            say(
                "The life history pools several studies, and its uncertainty reflects how much "
                "they differ."
            ),
            say("If one study is of this stock, choose it ({pick}).", pick=setting("pick")),
            gist=say("The life history pools several studies."),
        )
    else:
        yield PRIOR.caution(
            "borrowed-life-history",
            say("The life history borrows {names} from other species.", names=guessed),
            gist=say("Part of the life history is borrowed from other species."),
        )
