"""The age-and-length model behind `kl`. docs/length-frequency.md gives its equations."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from lengthwise._core import Execution, length_frequency as core
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.protocols.checks import (
    ESTIMATE,
)
from lengthwise.protocols.models import (
    NO_LIMIT,
    AgeSchedules,
    FloatArray,
    Index,
    Numbers,
    PerRecruit,
    PerRecruitModel,
    SizeLimit,
    take,
)
from lengthwise.protocols.wording import option, say

DEFAULT_LENGTH_CV = 0.10
LN_19 = math.log(19)
"""(sel95 - sel50) over the logistic's scale."""

_DRAWN = ("linf", "k", "t0", "m", "lm", "lm95")
_MAX_SCHEDULE_STEPS = 700_000  # draws x ages; about 2 GB

_gamma_groups = lru_cache(maxsize=64)(core.gamma_groups)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"The model of kl cannot run: {error}.") from None


@dataclass(frozen=True, kw_only=True, eq=False)
class Population:
    """All of the model but its fishing: 61 growth groups, followed step by step."""

    linf: Numbers
    k: Numbers
    t0: Numbers
    m: Numbers
    lm: Numbers
    lm95: Numbers | None
    max_age: float
    length_cv: float
    weight_a: float
    weight_b: float
    steps_per_year: int = 12
    census: str = "end"
    execution: Execution = field(default_factory=Execution, repr=False)

    @classmethod
    def of(
        cls, draws: LifeDraws, steps_per_year: int, census: str, execution: Execution
    ) -> Population:
        life = draws.life
        steps = round(life.max_age * steps_per_year)
        if not 1 <= steps <= core.MAX_STEPS:
            raise NotAssessableError(
                ESTIMATE.refusal(
                    "too-large-to-fit",
                    say(
                        "A life of {age:g} years has {steps:,} steps, and kl needs from 1 to "
                        "{most:,}.",
                        age=life.max_age,
                        steps=steps,
                        most=core.MAX_STEPS,
                    ),
                    say(
                        "Check max_age, or change the steps in a year ({steps}).",
                        steps=option("steps_per_year"),
                    ),
                    gist=say("The lifespan does not suit the steps of the model."),
                )
            )
        return cls(
            **{name: getattr(draws, name) for name in _DRAWN},
            max_age=life.max_age,
            length_cv=DEFAULT_LENGTH_CV if life.length_cv is None else life.length_cv,
            weight_a=life.weight_a or 1.0,
            weight_b=life.weight_b,
            steps_per_year=steps_per_year,
            census=census,
            execution=execution,
        )

    @property
    def size(self) -> int:
        return max(np.size(getattr(self, name)) for name in _DRAWN)

    @property
    def ages(self) -> int:
        return round(self.max_age * self.steps_per_year) + 1

    @property
    def longest(self) -> float:
        """The length of the oldest fish of the fastest group, for a population of one draw."""
        age = (self.ages - 1) / self.steps_per_year
        grown = -math.expm1(-float(self.k) * max(age - float(self.t0), 0.0))
        return float(self.linf * _gamma_groups(self.length_cv)[-1] * grown)

    def take(self, index: Index) -> Population:
        return replace(self, **{name: take(getattr(self, name), index) for name in _DRAWN})  # type: ignore[arg-type]

    def predict(
        self, lower_edges: FloatArray, steps_fished: FloatArray, parameters: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Shares of the catch as (years, classes), and their derivatives as (years, classes, 3).

        `parameters` is an F for each year, then sel50 and sel95. The derivatives are by the year's
        F, by sel50 and by the log of the logistic's scale.
        """
        with _explained():
            shares, derivatives = core.predict(
                self.stock(), lower_edges, steps_fished, parameters, self.execution
            )
        years = len(steps_fished)
        return shares.reshape(years, -1), derivatives.reshape(years, -1, 3)

    def stock(self) -> core.Stock:
        return core.Stock(
            self.linf,
            self.k,
            self.t0,
            self.m,
            self.max_age,
            _gamma_groups(self.length_cv),
            (self.weight_a, self.weight_b),
            self.lm,
            self.lm95,
            self.steps_per_year,
            self.census == "end",
        )


@dataclass(frozen=True, eq=False)
class LengthFrequencyModel(PerRecruitModel):
    """A population at equilibrium under a logistic selectivity."""

    population: Population
    sel50: Numbers
    sel95: Numbers

    @property
    def size(self) -> int:
        return max(self.population.size, np.size(self.sel50), np.size(self.sel95))

    @property
    def m(self) -> Numbers:
        return self.population.m

    def take(self, index: Index) -> LengthFrequencyModel:
        return LengthFrequencyModel(
            self.population.take(index), take(self.sel50, index), take(self.sel95, index)
        )

    def evaluate(self, f: Numbers, limit: SizeLimit = NO_LIMIT) -> PerRecruit:
        return PerRecruit(*self._run(f, (limit,), 6)[:, 0])

    def spr(self, f: Numbers) -> FloatArray:
        return self._run(f, (NO_LIMIT,), 1).reshape(-1)

    def spr_and_yield(
        self, f: Numbers, limits: Sequence[SizeLimit] = (NO_LIMIT,)
    ) -> tuple[FloatArray, FloatArray]:
        spr, ypr = self._run(f, limits, 2)
        return spr, ypr

    def age_schedules(self, limit: SizeLimit = NO_LIMIT) -> AgeSchedules:
        population = self.population
        if self.size * population.ages > _MAX_SCHEDULE_STEPS:
            raise InputError(
                f"The age schedules of {self.size:,} draws are too large: `take` a few dozen."
            )
        with _explained():
            length, weight, spawning, caught = core.schedules(
                population.stock(), self.sel50, self.sel95, population.execution
            )
        landed = killed = caught
        if limit != NO_LIMIT:
            legal = (length >= limit.lc) & (length <= limit.lc_max)
            landed = np.where(legal, caught, 0.0)
            killed = np.where(legal, caught, caught * limit.release_mortality)
        groups = length.shape[1]
        return AgeSchedules(
            step=1 / population.steps_per_year,
            shares=np.full(groups, 1 / groups),
            m=np.reshape(self.m, (-1, 1, 1)),
            length=length,
            weight=weight,
            spawning=spawning,
            landed=landed,
            killed=killed,
        )

    def composition(self, f: float, edges: FloatArray) -> FloatArray:
        if f < 0 or len(edges) > core.MAX_CLASSES:
            return super().composition(f, edges)
        lower = np.array(edges[:-1], float)
        lower[0] = min(0.0, edges[1] - 1.0)  # smaller fish count in the first class
        parameters = np.hstack([f, self.sel50, self.sel95])
        return self.population.predict(lower, np.array([math.inf]), parameters)[0].ravel()

    def _run(self, f: Numbers, limits: Sequence[SizeLimit], fields: int) -> FloatArray:
        rows = [(limit.lc, limit.lc_max, limit.release_mortality) for limit in limits]
        population = self.population
        with _explained():
            return core.per_recruit(
                population.stock(), self.sel50, self.sel95, f, rows, fields, population.execution
            )
