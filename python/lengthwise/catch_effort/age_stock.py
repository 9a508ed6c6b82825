"""MSY and projections of a fitted age-structured stock, with the fleets mixed as last seen."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from lengthwise.catch_effort.age_model import MAX_F, AgeModel
from lengthwise.catch_effort.ages import balanced_recruits, beverton_holt, survivorship
from lengthwise.catch_effort.series import Floats


@dataclass(frozen=True)
class Fishery:
    """A fitted model's productivity under one mix of fleets. Recruitment stays at its median."""

    model: AgeModel
    r0: float
    share: Floats
    weight: Floats

    def in_balance(self, f: float) -> tuple[float, float]:
        """Long-run yield and spawning output at this F."""
        z = self.model.ages.life.m + f * self.share
        alive = survivorship(z)
        output = float(alive @ self.model.output)
        spr = output / self.model.unfished_output
        recruits = self.r0 * max(0.0, float(balanced_recruits(np.array(spr), self.model.steepness)))
        return float(recruits * f * (alive * -np.expm1(-z) / z) @ self.weight), recruits * output

    @cached_property
    def f_msy(self) -> float:
        """NaN when yield still rises at the highest F."""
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
        """MSY and the spawning output that goes with it."""
        return self.in_balance(self.f_msy) if np.isfinite(self.f_msy) else (np.nan, np.nan)


@dataclass(frozen=True)
class AgeStock:
    """The `control.Stock` of an age-structured fit. It has one draw: the best fit."""

    fishery: Fishery
    numbers: Floats
    max_f: float = MAX_F

    @classmethod
    def after(cls, model: AgeModel, x: Floats) -> AgeStock:
        """The stock at the end of the last year."""
        path = model.path(x[None])
        share, weight, _ = model.groups
        mix = path.group_f[0, -1] / path.f[0, -1]
        return cls(Fishery(model, np.exp(x[0]), mix @ share, mix @ weight), path.end_numbers[:, -1])

    @property
    def f_msy(self) -> Floats:
        return np.array([self.fishery.f_msy])

    @property
    def b_ratio(self) -> Floats:
        return self.numbers @ self.fishery.model.output / self.fishery.at_msy[1]

    def fished(self, f: Floats) -> tuple[AgeStock, Floats]:
        fishery, model = self.fishery, self.fishery.model
        z = model.ages.life.m + f[:, None] * fishery.share
        catch = f * ((self.numbers * -np.expm1(-z) / z) @ fishery.weight)
        depletion = self.numbers @ model.output / (fishery.r0 * model.unfished_output)
        survivors = self.numbers * np.exp(-z)
        numbers = np.roll(survivors, 1, axis=1)
        numbers[:, 0] = fishery.r0 * beverton_holt(depletion, model.steepness)
        numbers[:, -1] += survivors[:, -1]
        return replace(self, numbers=numbers), catch
