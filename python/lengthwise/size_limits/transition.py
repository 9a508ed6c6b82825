"""The years between today's stock and the steady state of an option, with constant recruitment."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lengthwise._caching import cached_property
from lengthwise.assessment.agreement import ADVICE
from lengthwise.assessment.case import Case, scalar
from lengthwise.errors import NotAssessableError
from lengthwise.population.solving import take_draws
from lengthwise.protocols.models import (
    NO_LIMIT,
    AgeSchedules,
    FloatArray,
    PerRecruitModel,
    SizeLimit,
    StockState,
    take,
)
from lengthwise.protocols.wording import say
from lengthwise.size_limits.limits import as_release, for_gear, today_lc
from lengthwise.size_limits.outlook import LEAST_F, evenly_ranked, require_fishing

TRANSITION_COLUMNS = ("first_year_yield_ratio", "catch_lost", "years_of_loss", "years_to_recover")
_ROUNDING = 1e-9
_SPREAD_DRAWS = 200
_NO_CATCH = ADVICE.refusal(
    "no-last-catch",
    say("Nothing was caught in the last year, so there is no catch to compare later years with."),
)


@dataclass(frozen=True)
class Transition:
    """The yearly catch and SPR after a change of rules, at the point estimate.

    The last year is the new steady state.
    """

    yield_ratio: FloatArray
    """The catch of years 0 (the present), 1, 2, ..., divided by the present catch."""
    spr: FloatArray
    """The spawning output of those years, divided by that of the unfished stock."""
    spr_ref: float

    @property
    def first_year_yield_ratio(self) -> float:
        return float(self.yield_ratio[1])

    @property
    def years_of_loss(self) -> float:
        """The last year whose catch is below today's. Infinite if it stays below."""
        return _last_year(self.yield_ratio < 1 - _ROUNDING)

    @property
    def catch_lost(self) -> float:
        """The shortfall in years of the present catch.

        It is measured from the present level, or from the new level if that is lower.
        """
        level = min(1.0, self.yield_ratio[-1])
        lost = float(np.maximum(level - self.yield_ratio[1:], 0.0).sum())
        return 0.0 if lost < _ROUNDING else lost

    @property
    def years_to_recover(self) -> float:
        """The first year from which SPR stays at or above its limit, or infinity if none is."""
        if math.isnan(self.spr_ref):
            return math.nan
        below = self.spr < self.spr_ref
        return _last_year(below) + 1 if below.any() else 0.0


class Transitions:
    """Computes the transitions of one case, from its point estimate or from one `draw`.

    It raises `NotAssessableError` with the reason if the model has no ages. `lowers` and `gear`
    mean the same as in `Outlook`.
    """

    def __init__(
        self, case: Case, lowers: bool = False, gear: str | None = None, draw: int | None = None
    ) -> None:
        require_fishing(case)
        self._edge = 0.0 if lowers else today_lc(case)
        model, f, state = case.model, case.f, case.estimate.state
        if draw is not None:
            one, states = slice(draw, draw + 1), case.estimate.state_draws
            model, f = take_draws(case.draws.model, one), case.draws.f[draw]
            state = states and states._take(case.draws.kept)._take(one)
        self._case, self._model, self._gear, self._f = case, model, gear, max(f, LEAST_F)
        cells = model.age_schedules()
        if abs(1 / cells.step - round(1 / cells.step)) > _ROUNDING:
            raise NotAssessableError(
                f"This method's model moves in steps of {cells.step:g} years, which do not make "
                "up a year, so it cannot follow a stock from year to year: use lbar."
            )
        today = _Regime(cells, self._f)
        self._year_0, self._numbers = today.steady_output, today.steady
        if state:
            if not (last_f := scalar(state._total_f(self._f))):
                raise NotAssessableError(_NO_CATCH)
            today = _Regime(cells, max(last_f, LEAST_F))
            numbers = today.numbers_of(state)
            self._year_0, self._numbers = today.years(numbers)[0], today.a_year_after(numbers)
        self._unfished = _Regime(cells, 0.0).steady_output[1]

    def to(
        self, limit: SizeLimit, effort: float, model: PerRecruitModel | None = None
    ) -> Transition:
        """Returns the transition to this limit and effort.

        If `model` is given, it is the case's model with other rules for its gears.
        """
        model = model or self._model
        if self._gear is not None:
            model, limit, effort = for_gear(model, self._gear, limit, effort), NO_LIMIT, 1.0
        cells = model.age_schedules(as_release(limit, self._edge))
        new = _Regime(cells, effort * self._f)
        catch, spawning = np.array([self._year_0, *new.years(self._numbers)]).T
        with np.errstate(invalid="ignore", divide="ignore"):
            ratios = catch / catch[0], spawning / self._unfished
        return Transition(*ratios, scalar(self._case.reference.spr_ref))


def spread(case: Case, gear: str | None, limit: SizeLimit, effort: float) -> dict[str, FloatArray]:
    """Returns columns with the 90% intervals and the risk of each year.

    Each draw starts from its own state. The draws are spread evenly over the ranks of the present
    SPR.
    """
    chosen = evenly_ranked(case.draws.spr, min(len(case.draws.spr), _SPREAD_DRAWS))
    paths = [Transitions(case, False, gear, draw).to(limit, effort) for draw in chosen]
    catch, spr = np.array([(path.yield_ratio, path.spr) for path in paths]).swapaxes(0, 1)
    columns = {
        f"{name}_{end}": np.nanquantile(values, share, axis=0)
        for name, values in (("yield_ratio", catch), ("spr", spr))
        for end, share in (("p05", 0.05), ("p95", 0.95))
    }
    limits = np.reshape(take(case.spr_ref_draws, chosen), (-1, 1))
    unknown = math.nan if np.isnan(limits).all() else 1.0
    return columns | {"p_overfished": unknown * (spr < limits).mean(axis=0)}


class _Regime:
    """One F applied to the cells of one draw. Arrays have the shape (steps, groups)."""

    def __init__(self, cells: AgeSchedules, f: float) -> None:
        def laid_out(values: FloatArray) -> FloatArray:
            full = np.broadcast_to(values, shape)[0]
            return np.ascontiguousarray(full.T)

        arrays = (cells.m, cells.weight, cells.spawning, cells.landed, cells.killed)
        shape = np.broadcast_shapes((1, len(cells.shares), 1), *map(np.shape, arrays))
        z = laid_out(cells.m + f * cells.killed) * cells.step
        fish_years = cells.step * -np.expm1(-z) / z
        self.steps_a_year = round(1 / cells.step)
        self.survival = np.exp(-z)
        self.steady = cells.shares * np.exp(z - np.cumsum(z, axis=0))
        # The catch and the spawning output, within a step, of a fish alive at its start.
        self.output = fish_years * np.stack(
            [laid_out(f * cells.landed * cells.weight), laid_out(cells.spawning)]
        )

    @cached_property
    def steady_output(self) -> FloatArray:
        """The yearly catch and spawning output in the steady state, with one recruit a step."""
        return self.steps_a_year * (self.output.reshape(2, -1) @ self.steady.ravel())

    def numbers_of(self, state: StockState) -> FloatArray:
        """Returns the number of fish in each cell for this state.

        Within each year of age, the fish are spread over the cells as in the steady state.
        """
        ratios = state._over(self.steady[:: self.steps_a_year].sum(axis=1)[None])[0]
        return np.asarray(self.steady * ratios.repeat(self.steps_a_year)[: len(self.steady), None])

    def a_year_after(self, numbers: FloatArray) -> FloatArray:
        for _ in range(self.steps_a_year):
            numbers = np.vstack([self.steady[:1], (numbers * self.survival)[:-1]])
        return numbers

    def years(self, numbers: FloatArray) -> list[FloatArray]:
        """Returns each year's output, starting from `numbers`.

        The model is linear, so only the excess over the steady state is followed. That excess ages
        one year at a time, and is gone within a lifespan.
        """
        steps, stride = len(numbers), self.steps_a_year
        output, survival = np.zeros_like(self.output), np.ones_like(self.survival)
        for ahead in range(min(stride, steps)):
            output[:, : steps - ahead] += survival[: steps - ahead] * self.output[:, ahead:]
            survival[: steps - ahead] *= self.survival[ahead:]
        excess, found = numbers - self.steady, []
        for start in range(0, steps, stride):
            found.append(self.steady_output + output[:, start:].reshape(2, -1) @ excess.ravel())
            excess = (excess * survival[start:])[:-stride]
        return [*found, self.steady_output]


def _last_year(happens: np.ndarray) -> float:
    if happens[-1]:
        return math.inf
    return float(np.flatnonzero(happens)[-1]) if happens.any() else 0.0
