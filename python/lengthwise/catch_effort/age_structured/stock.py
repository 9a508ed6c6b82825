"""MSY and projections of a fitted age-structured stock, with the fleets mixed as last seen."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from lengthwise._caching import cached_property
from lengthwise.catch_effort.age_structured.ages import survivorship
from lengthwise.catch_effort.age_structured.model import MAX_F, AgeModel
from lengthwise.population.recruitment import balanced_recruits, beverton_holt
from lengthwise.protocols.models import FloatArray


@dataclass(frozen=True)
class Fishery:
    """A fitted model's productivity under one mix of fleets. Recruitment stays at its median."""

    model: AgeModel
    share: FloatArray
    weight: FloatArray

    @classmethod
    def at(cls, model: AgeModel, x: FloatArray) -> Fishery:
        path = model.path(x[None])
        share, weight, _ = model.groups
        mix = path.group_f[0, -1] / path.f[0, -1]
        return cls(model, mix @ share, mix @ weight)

    def in_balance(self, f: float) -> tuple[float, float]:
        """Long-run yield and spawning output at this F, for an R0 of 1."""
        z = self.model.ages.life.m + f * self.share
        alive = survivorship(z)
        output = float(alive @ self.model.output)
        spr = output / self.model.unfished_output
        recruits = max(0.0, float(balanced_recruits(np.array(spr), self.model.steepness)))
        return float(recruits * f * (alive * -np.expm1(-z) / z) @ self.weight), recruits * output

    @cached_property
    def f_msy(self) -> float:
        """Returns the F that gives the highest yield, or NaN if yield rises at every F tried."""
        grid = np.geomspace(1e-4, MAX_F, 80)
        peak = int(np.argmax([self.in_balance(f)[0] for f in grid]))
        if peak == len(grid) - 1:
            return np.nan
        found = minimize_scalar(
            lambda f: -self.in_balance(f)[0],
            bounds=(grid[max(peak - 1, 0)], grid[peak + 1]),
            method="bounded",
            options={"xatol": 1e-10},
        )
        return float(found.x)

    @cached_property
    def at_msy(self) -> tuple[float, float]:
        """MSY and the spawning output that goes with it, for an R0 of 1."""
        return self.in_balance(self.f_msy) if np.isfinite(self.f_msy) else (np.nan, np.nan)


@dataclass(frozen=True)
class AgeStock:
    """The `control.Stock` of an age-structured fit, with a row of numbers for each draw."""

    fishery: Fishery
    r0: FloatArray
    numbers: FloatArray
    max_f: float = MAX_F

    @classmethod
    def of(cls, fishery: Fishery, states: FloatArray) -> tuple[AgeStock, FloatArray]:
        """The stock in each row of `AgeModel.last_state`, and its last F."""
        return cls(fishery, states[:, 1], states[:, 2:]), states[:, 0]

    @property
    def f_msy(self) -> FloatArray:
        return np.full(len(self.r0), self.fishery.f_msy)

    @property
    def b_ratio(self) -> FloatArray:
        return self.numbers @ self.fishery.model.output / (self.r0 * self.fishery.at_msy[1])

    def fished(self, f: FloatArray) -> tuple[AgeStock, FloatArray]:
        fishery, model = self.fishery, self.fishery.model
        z = model.ages.life.m + f[:, None] * fishery.share
        catch = f * ((self.numbers * -np.expm1(-z) / z) @ fishery.weight)
        depletion = self.numbers @ model.output / (self.r0 * model.unfished_output)
        survivors = self.numbers * np.exp(-z)
        numbers = np.roll(survivors, 1, axis=1)
        numbers[:, 0] = self.r0 * beverton_holt(depletion, model.steepness)
        numbers[:, -1] += survivors[:, -1]
        return replace(self, numbers=numbers), catch
