"""The checks of what a result assumes about the stock's growth and natural mortality."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.verdicts import VERDICT_PHRASES, verdict_for, verdict_of
from lengthwise.biology.life_history import LifeHistory
from lengthwise.biology.priors.surprise import surprises
from lengthwise.display.numbers import risk_text
from lengthwise.lengths.shape import fish_around_lc, longest_fish
from lengthwise.population.solving import take_draws
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    Check,
    Topic,
)
from lengthwise.protocols.models import FloatArray, Numbers, PerRecruitModel, take
from lengthwise.protocols.wording import Phrase, say, setting
from lengthwise.tables.headers import MILLIMETRES

_M_OVER_K = (0.05, 10.0)
_FASTEST_GROWTH = 5.0  # growth performance: log10(k * linf ** 2), with linf in cm
_FAST_GROWTH, _ITS_LEAST_M_OVER_K = 4.2, 0.4
_MANY_FISH, _SHORT, _YOUNG = 100, 0.5, 0.3
_OTHER_RULE = "hamel-cope"
_M_RULE_DRAWS = 1000


def implausible(life: LifeHistory) -> Phrase | None:
    """Returns the reason why a complete life history is unlike any known fish, or None."""
    ratio, (least, most) = life.m / life.k, _M_OVER_K
    if not least <= ratio <= most:
        return say(
            "M/k is {ratio:.2g}, and nearly all fish lie between {least:g} and {most:g}.",
            ratio=ratio,
            least=least,
            most=most,
        )
    if life.unit not in MILLIMETRES:
        return None
    performance = math.log10(life.k * (life.linf * MILLIMETRES[life.unit] / 10) ** 2)
    if performance > _FASTEST_GROWTH:
        return say(
            "Its growth performance is {performance:.2f}, above that of the fastest tunas and "
            "billfish.",
            performance=performance,
        )
    if performance > _FAST_GROWTH and ratio < _ITS_LEAST_M_OVER_K:
        return say(
            "Its growth performance is {performance:.2f}, as in the fastest tunas, but M/k is "
            "only {ratio:.2g}.",
            performance=performance,
            ratio=ratio,
        )
    return None


def _far_above_the_fish(case: Case) -> Phrase | None:
    """Returns a reason for doubt if the growth curve makes all the measured fish very young."""
    life, samples = case.task.life, case.stock.samples
    if not 0 < longest_fish(case.sample) < _SHORT * life.linf:
        return None
    longest = max(map(longest_fish, samples))
    if longest >= _SHORT * life.linf or sum(fish_around_lc(s)[1] for s in samples) < _MANY_FISH:
        return None
    years = -math.log1p(-longest / life.linf) / life.k
    if years * life.m > _YOUNG:
        return None
    return say(
        "The longest fish measured ({longest:.4g}) would have grown for only {years:.2g} years, "
        "of a lifespan of {age:.3g}.",
        longest=longest,
        years=years,
        age=life.max_age,
    )


def prior_cautions(case: Case) -> list[Check]:
    """Returns the cautions about the values that were borrowed to fill gaps in a life history."""
    prior = case.stock.life and case.stock.life._prior
    return [note for note in prior.notes if note.status != "ok"] if prior else []


def plausibility(case: Case) -> Check | None:
    """Checks the life history before the fit, which the user can compare with a source."""
    life = case.task.life
    reasons = [reason for reason in (implausible(life), _far_above_the_fish(case)) if reason]
    if not reasons and case.stock.life:
        reasons = list(surprises(case.stock.life))
    if not reasons:
        return None
    found = say(
        "The life history (linf {linf:g}, k {k:g}, M {m:.3g}) is implausible.",
        linf=life.linf,
        k=life.k,
        m=life.m,
    )
    return Topic("plausible life history").caution(
        codes.IMPLAUSIBLE_LIFE,
        [found, *reasons],
        say("Check it against its source, and check its unit."),
        gist=say("The life history is implausible."),
    )


def not_shown_healthy(risk: float, verdict: str) -> Check | None:
    """Returns a caution if a low risk gave no verdict, because it rests on no life history.

    The caution `growth-from-lengths` always comes with it, and names the cure.
    """
    if verdict == verdict_of(risk):
        return None
    return Topic("life history").caution(
        codes.NOT_SHOWN_HEALTHY,
        say(
            "The risk looks low, but the verdict stays uncertain. Without a known size for the "
            "species, an overfished stock often looks like a healthy stock of smaller fish."
        ),
        gist=say("Nothing is known of this species' growth, so the result is very rough."),
    )


def m_rule(case: Case, verdict: str) -> Check | None:
    """Checks whether the verdict changes with Hamel and Cope's rule for M.

    The lengths determine Z, so F falls by as much as M rises.
    """
    settings, given = case.plan.settings, case.stock.life
    assert given is not None
    own_draws = "m" in (case.plan.joint_draws(case.stock) or {})
    if settings.assumptions.m_rule != "survivorship" or not math.isnan(given.m) or own_draws:
        return None
    if case.life.m != settings.assumptions.complete(given).m:  # the fit found its own M
        return None
    other = replace(settings.assumptions, m_rule=_OTHER_RULE).complete(given)
    factor = other.m / case.life.m
    topic = Topic("rule for M")
    found = say(
        "With the rule of Hamel and Cope ({rule}), M is {other:.3g} in place of {m:.3g}.",
        rule=setting("m_rule", _OTHER_RULE),
        other=other.m,
        m=case.life.m,
    )
    if case.estimate.f < case.m * (factor - 1):
        changed, effect = "unknown", say("F is then below 0.")
    else:
        risk = _risk_with_m_times(case, factor, other)
        changed, effect = (
            verdict_for(given, risk),
            say("The risk is then about {risk}.", risk=risk_text(risk)),
        )
    if changed == verdict:
        return topic.ok(codes.PASSED, [found, effect, say("The verdict stands.")])
    return topic.caution(
        codes.M_RULE,
        [found, effect, say('The verdict would be "{verdict}".', verdict=VERDICT_PHRASES[changed])],
        say("Give m if it is known, or compare both rules."),
        gist=say("Another common rule for the natural death rate would change the verdict."),
    )


def _risk_with_m_times(case: Case, factor: float, life: LifeHistory) -> float:
    first = slice(_M_RULE_DRAWS)
    model = take_draws(case.draws.model, first)
    spr = _spr_with_m_times(model, case.draws.f[first], factor)
    limit: Numbers | None = case.plan.settings.spr_limit or case.plan.rule.spr_target(life)
    if limit is None and (changed := case.model._with_m_times(factor)):
        limit = scalar(case.plan.rule.solve(changed, life).spr_ref)
    if limit is None or math.isnan(limit):
        limit = take(case.spr_ref_draws, first)
    return float(np.mean(np.nan_to_num(spr) < limit))


def _spr_with_m_times(model: PerRecruitModel, f: FloatArray, factor: float) -> FloatArray:
    extra = np.broadcast_to(model.m * (factor - 1), f.shape).copy()
    if changed := model._with_m_times(factor):
        return changed.spr(f - extra)
    # Any other model cannot change its M. The extra natural deaths are then treated as F in its
    # unfished stock, which is exact if fish are caught before they mature.
    with np.errstate(all="ignore"):
        return np.asarray(model.spr(f) / model.spr(extra))
