"""The posterior as a per-recruit model and a state, from which the rules and all advice work."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lengthwise._core import Execution, elementary
from lengthwise.estimators.integrated import stages
from lengthwise.estimators.integrated.posterior import LIFE, Draws, Equilibrium, Quantities, mean_f
from lengthwise.protocols.models import (
    NO_LIMIT,
    AgeSchedules,
    FloatArray,
    Index,
    Numbers,
    PerRecruit,
    PerRecruitModel,
    SizeLimit,
    StockState,
)

_TINY = 1e-200
_HIGHEST_F = 1e6


@dataclass(frozen=True, eq=False)
class PosteriorModel(PerRecruitModel):
    """The draws with the gears of one year. Its F is that of the age that is fished the hardest."""

    draws: Draws
    year: int
    f: FloatArray
    """The year's F in each draw, averaged with the years before it and with model error."""
    parts: FloatArray
    """Draws by fleets: each fleet's own F for each unit of the model's F."""
    natural_mortality: FloatArray
    execution: Execution
    limits: Mapping[str, SizeLimit] = field(default_factory=dict)
    """The size limits that hold for single gears, by the name of the fleet."""

    @classmethod
    def of(
        cls,
        draws: Draws,
        year: int,
        average_years: int = 3,
        execution: Execution | None = None,
        quantities: Quantities | None = None,
    ) -> PosteriorModel:
        """Builds the model of one calendar year.

        Pass the `quantities` of `draws` if they have been computed already.
        """
        execution = execution or Execution()
        quantities = quantities or draws.quantities(average_years, execution)
        fitted = mean_f(quantities.f, year - draws.model.first_year, average_years)
        fished = fitted.sum(axis=1) > 0
        # A closed fishery would open again with its usual mix of gears.
        mix = np.where(fished[:, None], fitted, quantities.f.mean(axis=1))
        killed = _over_fleets(mix, draws.schedules(year, (), execution).killed)
        highest = np.maximum(killed.max(axis=(1, 2)), 1e-9 * mix.sum(axis=1))
        f, m = highest * fished * draws.f_factor, quantities.life[:, LIFE.index("m")].copy()
        return cls(draws, year, f, mix / highest[:, None], m, execution)

    def at_medians(self, average_years: int = 3) -> PosteriorModel:
        """The model of one draw, with F and each parameter at its median."""
        middle = Draws(self.draws.model, np.median(self.draws.parameters, axis=0)[None], np.ones(1))
        point = self.of(middle, self.year, average_years, self.execution)
        if not point.f[0]:
            return point
        f = np.median(self.f, keepdims=True)
        return replace(point, draws=replace(middle, f_factor=f / point.f), f=f)

    @property
    def size(self) -> int:
        return len(self.draws)

    @property
    def m(self) -> Numbers:
        return self.natural_mortality if self.size > 1 else float(self.natural_mortality[0])

    def take(self, index: Index) -> PosteriorModel:
        return replace(
            self,
            draws=self.draws.take(index),
            f=self.f[index],
            parts=self.parts[index],
            natural_mortality=self.natural_mortality[index],
        )

    def evaluate(self, f: Numbers, limit: SizeLimit = NO_LIMIT) -> PerRecruit:
        found, known = self._equilibrium(f, limit)
        weight, fish, lengths = (
            (self.parts * each).sum(axis=1) * known
            for each in (found.biomass, found.numbers, found.lengths)
        )
        with np.errstate(invalid="ignore", divide="ignore"):
            return PerRecruit(
                spr=found.spr * known,
                ypr=found.yields.sum(axis=1) * known,
                ssb=found.spawning * known,
                biomass=weight,
                mean_length=lengths / fish,
                mean_weight=weight / fish,
            )

    def yield_by_gear(self, f: Numbers) -> Mapping[str, FloatArray]:
        found, known = self._equilibrium(f, NO_LIMIT)
        return {name: found.yields[:, i] * known for name, i in self._fisheries().items()}

    def with_gears(
        self, effort: Mapping[str, float], limits: Mapping[str, SizeLimit]
    ) -> PosteriorModel:
        factors = [effort.get(name, 1.0) for name in self.draws.model.fleet_names]
        return replace(self, parts=self.parts * factors, limits={**self.limits, **limits})

    def guessed_gears(self) -> Sequence[str]:
        return self.draws.model.guessed_shares

    def _cost_of_a_draw(self) -> float:
        return 4000.0 + 1000.0 * len(self.draws.model.fleets)

    def age_schedules(self, limit: SizeLimit = NO_LIMIT) -> AgeSchedules:
        model = self.draws.model
        found = self.draws.schedules(self.year, self._limits(limit), self.execution)
        fished = (found.killed, found.landed, found.landed_weight)
        by_stage = [found.m, found.length, found.weight, found.spawning]
        by_stage += [_over_fleets(self.parts, each) for each in fished]
        m, length, weight, spawning, killed, landed, landed_weight = stages.on_steps(
            model, np.array(by_stage)
        )
        return AgeSchedules(
            step=1 / model.steps_per_year,
            shares=np.full(model.life.sexes, 1 / model.life.sexes),
            m=m,
            length=length,
            # A gear takes the larger of the young fish, so the catch needs their own weight.
            weight=np.divide(landed_weight, landed, weight, where=landed > _TINY),
            spawning=spawning,
            landed=landed,
            killed=killed,
        )

    def composition(self, f: float, edges: FloatArray) -> FloatArray:
        # A limit whose released fish all die leaves the stock as it is, and counts the fish above.
        own = self.draws.model.edges
        above = [
            float((self.parts * self._equilibrium(f, SizeLimit(lc, np.inf, 1.0))[0].numbers).sum())
            for lc in np.maximum(own[:-1], 0.0)
        ]
        counts = -np.diff([above[0], *np.interp(edges[1:-1], own, [*above, 0.0]), 0.0])
        return np.asarray(counts.clip(0.0) / (above[0] or 1.0))

    def _fisheries(self) -> dict[str, int]:
        model = self.draws.model
        return {n: i for i, n in enumerate(model.fleet_names) if model.fleets[i].pattern.any()}

    def _limits(self, limit: SizeLimit) -> list[SizeLimit]:
        return [_both(self.limits.get(name), limit) for name in self.draws.model.fleet_names]

    def _equilibrium(self, f: Numbers, limit: SizeLimit) -> tuple[Equilibrium, FloatArray]:
        """The second array is NaN where F is, and otherwise 1."""
        rates = np.reshape(f, (-1, 1))
        by_fleet = np.nan_to_num(rates).clip(-_HIGHEST_F, _HIGHEST_F) * self.parts
        found = self.draws.equilibrium(self.year, by_fleet, self._limits(limit), self.execution)
        return found, np.where(np.isnan(rates[:, 0]), np.nan, 1.0)


def last_state(today: PosteriorModel, quantities: Quantities | None = None) -> StockState:
    """The stock in the last year of the fit, on the scale of F of `today`.

    The fit does not see the model error. So each age keeps its fitted ratio to the steady state,
    and the steady state is that of the F with model error.
    """
    draws, model, execution = today.draws, today.draws.model, today.execution
    quantities = quantities or draws.quantities(1, execution)
    stride = model.steps_per_year

    def survival(z: FloatArray) -> FloatArray:
        return elementary.exp(-z.ravel() / stride, execution).reshape(z.shape)

    by_stage = draws.schedules(today.year, (), execution)
    fitted = today.parts * (today.f / draws.f_factor)[:, None]
    steady = _steady_stages(survival(by_stage.m + _over_fleets(fitted, by_stage.killed)), draws)
    ratios = quantities.numbers / np.maximum(steady, _TINY)
    ratios[..., 0] = ratios[..., 1]  # the next recruits have not entered yet
    ratios = stages.on_steps(model, ratios / _next_recruits(quantities)[:, None, None])

    cells = today.age_schedules()
    by_fleet = quantities.f[:, -1] * (draws.f_factor / today.parts.sum(axis=1))[:, None]
    usual, last = (
        _survivors(survival(cells.m + f[:, None, None] * cells.killed))
        for f in (today.f, by_fleet.sum(axis=1))
    )
    # The core gives the fish after the last year, and a state holds them at its start.
    before = (usual * ratios)[..., stride:] * last[..., :-stride]
    before /= np.maximum(last[..., stride:], _TINY)
    ages = before.shape[-1] // stride
    found, expected = (
        each[..., : ages * stride].sum(axis=1).reshape(len(draws), ages, stride)
        for each in (before, usual)
    )
    numbers = expected[..., 0] * found.sum(axis=2) / np.maximum(expected.sum(axis=2), _TINY)
    rates = {name: by_fleet[:, i] for name, i in today._fisheries().items()}
    return StockState(numbers / model.life.sexes, rates)


def _over_fleets(f: FloatArray, by_fleet: FloatArray) -> FloatArray:
    return np.asarray((f[:, :, None, None] * by_fleet).sum(axis=1))


def _both(own: SizeLimit | None, shared: SizeLimit) -> SizeLimit:
    if own is None or shared == NO_LIMIT:
        return own or shared
    release = max(own.release_mortality, shared.release_mortality)
    return SizeLimit(max(own.lc, shared.lc), min(own.lc_max, shared.lc_max), release)


def _survivors(survival: FloatArray) -> FloatArray:
    """Returns the share of one recruit that is alive at the start of each step."""
    return np.asarray(np.cumprod(np.insert(survival[..., :-1], 0, 1.0, axis=-1), axis=-1))


def _steady_stages(survival: FloatArray, draws: Draws) -> FloatArray:
    """The numbers at the start of a step with one recruit a year, as the core has them."""
    model = draws.model
    moving = np.append(1 / np.asarray(model.stage_steps), 0.0)
    staying = np.cumprod(1 - survival * (1 - moving), axis=-1)
    return np.asarray(
        _survivors(survival * moving) / staying / (model.steps_per_year * model.life.sexes)
    )


def _next_recruits(quantities: Quantities) -> FloatArray:
    """What the last year's spawning gives on average, over the recruits of the unfished stock."""
    steepness, spawning = quantities.life[:, LIFE.index("steepness")], quantities.spawning[:, -1]
    c = (1 - steepness) / (4 * steepness)
    return np.asarray(np.maximum(spawning / (c + (1 - c) * spawning), _TINY))
