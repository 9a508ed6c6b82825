"""Scales each joint draw to a whole stock.

Lengths give rates but not the size of the stock, so one figure for the catch supplies the size.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from lengthwise._core import Execution, draws as random, elementary
from lengthwise.assessment.agreement import ADVICE
from lengthwise.assessment.case import Case
from lengthwise.catch_limits.annual_ages import annual_stock
from lengthwise.catch_limits.projection import DEFAULT_DRAWS, StockAtAge, equilibrium
from lengthwise.errors import NotAssessableError
from lengthwise.population.recruitment import balanced_recruits_of_draws
from lengthwise.population.solving import take_draws
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray, Numbers, StockState, take
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import say, say_count, setting

LEAST_F = 1e-6
_WARN_UNSCALED, _MOST_UNSCALED, _MOST_WITHOUT_LIMIT = 0.05, 0.25, 0.05
_LEAST_RECRUITMENT = 1e-6


@dataclass(frozen=True)
class Amount:
    """A recent catch or a survey's biomass."""

    mean: float
    cv: float = 0.0

    def draw(self, stream: Stream, size: int) -> FloatArray:
        median = self.mean / math.sqrt(1 + self.cv * self.cv)
        return random.lognormal(stream.key, median, median * self.cv, size, stream.execution)


@dataclass(frozen=True, eq=False)
class Scaled:
    """Draw i of the stock keeps its own F, M, growth and limit. Shuffling them biases the risk."""

    stock: StockAtAge
    m: Numbers
    """The natural mortality of each draw, as the model gives it."""
    p_negative_f: float
    cautions: tuple[Check, ...]


def exploitation_rate(f: Numbers, m: Numbers, execution: Execution) -> FloatArray:
    """The share of a fully selected stock that is caught in a year."""
    z: FloatArray = np.array(f + m, ndmin=1)
    return -f / z * elementary.expm1(-z, execution)


def one_age_stock(biomass: FloatArray, m: Numbers, f_ref: Numbers) -> StockAtAge:
    """Returns a stock with one age class, which is quick to project.

    It is valid only for one year, and only under knife-edge selection.
    """
    return StockAtAge(
        draws=len(biomass),
        ages=1,
        numbers=biomass[:, None],
        m=np.reshape(m, (-1, 1)),
        weight=1.0,
        selectivity=1.0,
        spawning=1.0,
        f_ref=f_ref,
    )


def scale(case: Case, catch: Amount, years: int, steepness: float, stream: Stream) -> Scaled:
    """Returns the stock at the size that yields `catch` at each draw's F.

    It starts from the estimated state if there is one, and otherwise from an equilibrium. Raises
    `NotAssessableError` if the lengths cannot give the size of the stock.
    """
    execution, cautions = stream.execution, list[Check]()
    state = case.estimate.state_draws
    needs_ages = years > 1 or state is not None or not case.model._has_one_mortality()
    by_age = needs_ages and _has_ages(case, years, cautions)
    kept = _draws_with_a_limit(case, cautions)
    if by_age and case.plan.settings.draws is None:
        kept = kept[:DEFAULT_DRAWS]
    f, model = case.draws.f[kept], take_draws(case.draws.model, kept)
    f_ref = take(case.reference_draws.f_ref, kept)
    catches = catch.draw(stream.child("recent catch"), len(f))

    unscaled = f <= 0
    _check_scale(float(unscaled.mean()), [])  # This is checked before the costly part.
    f = np.maximum(f, LEAST_F)
    if by_age:
        stock = replace(annual_stock(model, len(f), case.task.progress), f_ref=f_ref)
        if (unfished := equilibrium(stock, f, execution)[1] <= 0).any():
            stock, f = _opened_to_fishing(stock, unfished), np.where(unfished, LEAST_F, f)
            unscaled |= unfished
        stock = _in_equilibrium(stock, f, catches, steepness, execution, cautions)
        if state is not None:
            stock = _from_state(
                stock, state._take(case.draws.kept)._take(kept), f, catches, execution
            )
    else:
        stock = one_age_stock(catches / exploitation_rate(f, model.m, execution), model.m, f_ref)
    _check_scale(share := float(unscaled.mean()), cautions)
    return Scaled(stock, model.m, share, tuple(cautions))


def _has_ages(case: Case, years: int, cautions: list[Check]) -> bool:
    try:
        case.model.age_schedules()
    except NotAssessableError:
        if years > 1 or case.estimate.state_draws is not None:
            raise
        cautions.append(
            ADVICE.caution(
                "no-ages",
                say(
                    "This method's model has no ages, so its selection is taken as a knife edge. "
                    "Where selection is gradual, a cut in catch should be deeper than shown."
                ),
                say("Compare with a method that has ages."),
                gist=say("The cut in catch may be too small."),
            )
        )
        return False
    return True


def _draws_with_a_limit(case: Case, cautions: list[Check]) -> np.ndarray:
    f_ref = np.broadcast_to(case.reference_draws.f_ref, case.draws.f.shape)
    if (share := float(np.mean(~np.isfinite(f_ref)))) > _MOST_WITHOUT_LIMIT:
        raise NotAssessableError(
            ADVICE.refusal(
                "no-reference",
                say(
                    "The reference gives no finite F_ref in {share:.0%} of the draws, so there is "
                    "no limit to hold the catch to.",
                    share=share,
                ),
                say("Choose another reference ({other}).", other=setting("reference", "f=m")),
            )
        )
    if unanswered := np.count_nonzero(np.isnan(f_ref)):
        cautions.append(
            ADVICE.caution(
                "draws-without-reference",
                say_count(
                    "One draw has no F_ref and is left out of the catch limit.",
                    "{n:,} draws have no F_ref and are left out of the catch limit.",
                    n=unanswered,
                ),
                say("Check the errors of the life history."),
                gist=say("Some draws are left out of the catch limit."),
            )
        )
    return np.flatnonzero(~np.isnan(f_ref))


def _check_scale(share: float, cautions: list[Check]) -> None:
    found = say(
        "In {share:.0%} of the draws F is 0 or less, which implies a stock without limit.",
        share=share,
    )
    if share > _MOST_UNSCALED:
        cause = say("The lengths do not set a scale for the catch.")
        cure = say("Measure more fish, or check the life history.")
        raise NotAssessableError(ADVICE.refusal("no-scale", [cause, found], cure))
    if share > _WARN_UNSCALED:
        gist = say("The lengths set the scale of the catch only weakly.")
        cautions.append(
            ADVICE.caution("weak-scale", [found, gist], say("Keep to a low P*."), gist=gist)
        )


def _opened_to_fishing(stock: StockAtAge, unfished: np.ndarray) -> StockAtAge:
    """Makes all ages catchable in the draws whose fish stay too small to be caught.

    Like a draw with a negative F, such a draw cannot give the size of the stock.
    """
    rows = unfished[:, None]
    return replace(
        stock,
        selectivity=np.where(rows, 1.0, stock.selectivity),
        weight=np.where(rows, 1.0, stock.weight),
    )


def _in_equilibrium(
    stock: StockAtAge,
    f: FloatArray,
    catches: FloatArray,
    steepness: float,
    execution: Execution,
    cautions: list[Check],
) -> StockAtAge:
    survivors, catch_per_recruit, ssb = equilibrium(stock, f, execution)
    r0 = recruits = catches / catch_per_recruit
    if steepness < 1:
        unfished = equilibrium(stock, 0.0, execution)[2]
        spr = np.divide(ssb, unfished, np.zeros(len(f)), where=unfished > 0).clip(1e-12)
        kept_up = balanced_recruits_of_draws(spr, steepness)
        r0 = recruits / np.maximum(kept_up, _LEAST_RECRUITMENT)
        if (collapsing := float(np.mean(kept_up <= 0))) >= 0.01:
            cautions.append(
                ADVICE.caution(
                    "recruitment-falls",
                    say(
                        "At a steepness of {h:g}, {share:.0%} of the draws could not sustain the "
                        "present F in the long run, so their recruitment falls.",
                        h=steepness,
                        share=collapsing,
                    ),
                    say("Check the steepness."),
                    gist=say("The stock may not bear this fishing for long."),
                )
            )
    return replace(stock, numbers=survivors * recruits[:, None], r0=r0, steepness=steepness)


def _from_state(
    steady: StockAtAge, state: StockState, f: FloatArray, catches: FloatArray, execution: Execution
) -> StockAtAge:
    """The stock a year after `state`, at the size that gave `catches` in the state's own year."""
    if not np.any(state._total_f(f)):
        raise NotAssessableError(
            ADVICE.refusal(
                "no-last-catch",
                say("Nothing was caught in the last year, so its catch sets no scale."),
                say("End the data with the last year of fishing."),
            )
        )
    rates = np.broadcast_to(np.maximum(state._total_f(f), LEAST_F), f.shape).copy()
    survivors = equilibrium(steady, rates, execution)[0]
    numbers = survivors * state._over(survivors)
    fishing = rates[:, None] * (steady.selectivity + steady.discard_selectivity)
    z = fishing + steady.m
    deaths = -elementary.expm1(-z.ravel(), execution).reshape(z.shape)
    weight = steady.selectivity * steady.weight + steady.discard_selectivity * steady.discard_weight
    caught = (numbers * deaths / z * weight).sum(axis=1) * rates
    if not (caught > 0).all():
        raise NotAssessableError(
            "In some draws the method's numbers at age are missing, or hold no fish that can be "
            "caught, so the recent catch sets no scale. Try another method."
        )
    recruits, alive = catches / caught, numbers * (1 - deaths)
    later = np.column_stack([np.ones(len(f)), alive[:, :-1]])
    later[:, -1] += alive[:, -1]
    r0 = steady.r0 * recruits / np.asarray(steady.numbers)[:, 0]
    return replace(steady, numbers=later * recruits[:, None], r0=r0)
