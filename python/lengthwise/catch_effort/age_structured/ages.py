"""Length, weight, spawning output and selectivity at age, and survival to each age."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from lengthwise.biology.assumptions import SPAWNING
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray


@dataclass(frozen=True)
class Selectivity:
    """Share selected at each age, and the length and weight of the fish that are."""

    share: FloatArray
    length: FloatArray
    weight: FloatArray
    description: str


@dataclass(frozen=True)
class Ages:
    """Ages 1 to the maximum age of a life history that has both `max_age` and `m`."""

    life: LifeHistory

    @property
    def ages(self) -> FloatArray:
        return np.arange(1.0, max(2, round(self.life.max_age)) + 1)

    def length(self, ages: FloatArray) -> FloatArray:
        return self.life.linf * -np.expm1(-self.life.k * np.maximum(ages - self.life.t0, 0))

    def weight(self, length: FloatArray) -> FloatArray:
        return (self.life.weight_a or 1.0) * length**self.life.weight_b

    def age_at(self, length: float) -> float:
        return self.life.t0 - math.log1p(-length / self.life.linf) / self.life.k

    @property
    def mature(self) -> FloatArray:
        life, length = self.life, self.length(self.ages)
        if life.lm95 is None or life.lm95 == life.lm:
            return (length >= life.lm).astype(np.float64)
        return np.asarray(expit(math.log(19) * (length - life.lm) / (life.lm95 - life.lm)))

    @property
    def mature_weight(self) -> FloatArray:
        return self.mature * self.weight(self.length(self.ages))

    @property
    def female_weight(self) -> FloatArray:
        """Mature weight of females. Without a sex-change curve, half of the fish are female."""
        if self.life.female_b0 is None or self.life.female_b1 is None:
            return self.mature_weight / 2
        female = expit(self.life.female_b0 + self.life.female_b1 * self.length(self.ages))
        return np.asarray(self.mature_weight * female)

    def output(self, spawning: str) -> FloatArray:
        """Spawning output at age, counted in one of the ways in `SPAWNING`."""
        match spawning, self.life.fecundity_a, self.life.fecundity_b:
            case "biomass", _, _:
                output = self.mature_weight
            case "female-biomass", _, _:
                output = self.female_weight
            case "male-biomass", _, _:
                output = self.mature_weight - self.female_weight
            case "eggs", a, b if a is not None and b is not None:
                output = self.mature * a * self.length(self.ages) ** b
            case "eggs", _, _:
                raise InputError(
                    "To count eggs, add fecundity_a and fecundity_b to the life history."
                )
            case _:
                raise InputError(f"spawning is '{spawning}': choose from {', '.join(SPAWNING)}.")
        if not output.any():
            raise InputError(
                f"No fish of {self.life.stock} reaches lm ({self.life.lm:g}) by max_age "
                f"({self.life.max_age:g}): check both."
            )
        return output

    def generation_time(self, spawning: str) -> float:
        """Mean age of the parents in an unfished stock, with no plus group."""
        parents = np.exp(-self.life.m * (self.ages - 1)) * self.output(spawning)
        return float(self.ages @ parents / parents.sum())

    def knife_edge(self, age: float) -> Selectivity:
        """Selects all fish from `age` on.

        In the year of age in which fish enter the fishery, only the older ones are caught.
        """
        if not -100 <= age < self.ages[-1] + 1:
            raise InputError(
                f"Fish are selected from age {age:.3g}, but the oldest age is {self.ages[-1]:g}: "
                "give an age in years, and check lc and max_age."
            )
        share = np.clip(self.ages + 1 - age, 0, 1)
        length = self.length(self.ages + 1 - share / 2)
        return Selectivity(share, length, self.weight(length), f"knife-edge from age {age:.4g}")

    def by_age(self, shares: Sequence[float]) -> Selectivity:
        """A share for each age from 1, scaled to peak at 1. The last holds for all older fish."""
        given = np.asarray(shares, dtype=np.float64)
        usable = given.ndim == 1 and np.isfinite(given).all() and given.any() and given.min() >= 0
        if not usable or len(given) > len(self.ages):
            raise InputError(
                f"A selectivity by age needs up to {len(self.ages)} shares of 0 or more, not all "
                "0, starting at age 1."
            )
        share = np.pad(given, (0, len(self.ages) - len(given)), mode="edge") / given.max()
        length = self.length(self.ages + 0.5)
        listed = ", ".join(f"{value:.3g}" for value in share[: len(given)])
        return Selectivity(share, length, self.weight(length), f"{listed} from age 1 onward")


def survivorship(z: FloatArray) -> FloatArray:
    """Numbers per recruit at the start of each age (the last axis), the last a plus group."""
    alive = np.exp(z - np.cumsum(z, axis=-1))
    alive[..., -1] /= -np.expm1(-z[..., -1])
    return np.asarray(alive)
