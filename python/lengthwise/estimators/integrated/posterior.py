"""Draws of the model's parameters, and all that follows from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lengthwise import _core
from lengthwise._core import integrated as core
from lengthwise.estimators.integrated.model import Model
from lengthwise.estimators.integrated.problem import FloatArray

LIFE = ("linf", "k", "m", "lm", "length_cv", "linf_male", "m_male", "steepness")
"""The columns of `Quantities.life`. The first parameters of a draw are theirs, in this order."""


class Limit(Protocol):
    """A size limit, such as `SizeLimit`."""

    @property
    def lc(self) -> float:
        """The least length that is landed."""

    @property
    def lc_max(self) -> float:
        """The greatest length that is landed."""

    @property
    def release_mortality(self) -> float:
        """The share of the other fish that die."""


@dataclass(frozen=True)
class Quantities:
    """The first axis is the draw. Numbers and weights are for one unfished recruit a year."""

    life: FloatArray
    """The life-history parameters, in the order of `LIFE`."""
    gears: FloatArray
    """The L50, scale and dome of each gear."""
    selectivity: FloatArray
    """The selectivity of each gear in each length class, before any fish are released."""
    concentration: FloatArray
    """The concentration parameter of each fleet's length compositions."""
    f: FloatArray
    """The fitted F of each year and fleet. It has no model error and is not averaged."""
    biomass: FloatArray
    """The weight that can be landed, by year and fleet. The landings are `f` times this."""
    spr: FloatArray
    """The SPR of each year, from the averaged F with model error."""
    recruits: FloatArray
    spawning: FloatArray
    """The spawning output of each year, divided by that of the unfished stock."""
    numbers: FloatArray
    """The numbers by sex and stage, after the last year and before the next recruits enter."""
    compositions: FloatArray
    """The expected share of each length class in each composition."""
    means: FloatArray
    series: FloatArray
    """The expected value of each series in each year, in the unit of that series."""
    scales: FloatArray
    """The factor from the model's unit to the unit of each series.

    The factor of the landings turns `biomass` into an absolute weight.
    """
    log_likelihood: FloatArray
    """The log-likelihood of each composition, then of each mean, then of each series."""


@dataclass(frozen=True)
class Equilibrium:
    """The long-run state for each recruit. The last four are by fleet."""

    spr: FloatArray
    spawning: FloatArray
    yields: FloatArray
    biomass: FloatArray
    """The weight landed for each unit of the fleet's F."""
    numbers: FloatArray
    """The fish landed for each unit of the fleet's F."""
    lengths: FloatArray
    """The sum of the lengths of the fish in `numbers`."""


@dataclass(frozen=True)
class Schedules:
    """Draws by sexes by stages. The last three are draws by fleets by sexes by stages."""

    m: FloatArray
    length: FloatArray
    weight: FloatArray
    spawning: FloatArray
    killed: FloatArray
    """The share of the fleet's F that is landed or dies after release."""
    landed: FloatArray
    landed_weight: FloatArray


@dataclass(frozen=True)
class Draws:
    """Draws from the posterior or the prior. They can be pickled."""

    model: Model
    parameters: FloatArray
    """Draws by parameters. Each parameter is a standard normal under the prior."""
    f_factor: FloatArray
    """Each draw's model error, as a factor on F."""

    def __len__(self) -> int:
        return len(self.parameters)

    def take(self, index: slice | NDArray[np.intp] | NDArray[np.bool_]) -> Draws:
        """The chosen draws."""
        return replace(self, parameters=self.parameters[index], f_factor=self.f_factor[index])

    def quantities(
        self, average_years: int = 3, execution: _core.Execution | None = None
    ) -> Quantities:
        """Everything that the model says in each draw."""
        model = self.model
        tables = core.derive(
            model.compiled(), self.parameters, average_years, self.f_factor, _or_default(execution)
        )
        return Quantities(**self._shaped(tables))

    def simulate(self, key: int, execution: _core.Execution | None = None) -> dict[str, FloatArray]:
        """New `compositions`, `means` and `series` for each draw, shaped as in `Quantities`."""
        return self._shaped(
            core.simulate(self.model.compiled(), self.parameters, key, _or_default(execution))
        )

    def equilibrium(
        self,
        year: int,
        f: FloatArray,
        limits: Sequence[Limit] = (),
        execution: _core.Execution | None = None,
    ) -> Equilibrium:
        """Returns the long-run state with the gears of a calendar year.

        `limits` is empty, or has one limit for each fleet. `f` has a row for each draw and a column
        for each fleet; with a single draw it may have any number of rows. Model error is not added
        to `f`.
        """
        model = self.model
        tables = core.equilibrium(
            model.compiled(),
            self.parameters,
            year - model.first_year,
            f,
            limits,
            _or_default(execution),
        )
        spr, spawning = tables.pop("spr"), tables.pop("spawning")
        by_fleet = {name: table.reshape(-1, len(model.fleets)) for name, table in tables.items()}
        return Equilibrium(spr, spawning, **by_fleet)

    def schedules(
        self, year: int, limits: Sequence[Limit] = (), execution: _core.Execution | None = None
    ) -> Schedules:
        """The mean fish of each stage, with the gears of a calendar year."""
        model = self.model
        tables = core.schedules(
            model.compiled(),
            self.parameters,
            year - model.first_year,
            limits,
            _or_default(execution),
        )
        cells = (model.life.sexes, core.STAGES)
        by_fleet = ("killed", "landed", "landed_weight")
        return Schedules(
            **{
                name: table.reshape(len(self), *[len(model.fleets)] * (name in by_fleet), *cells)
                for name, table in tables.items()
            }
        )

    def _shaped(self, tables: dict[str, FloatArray]) -> dict[str, FloatArray]:
        model = self.model
        classes = len(model.edges) - 1
        shapes = {
            "gears": (len(model.gears), 3),
            "selectivity": (len(model.gears), classes),
            "f": (model.years, len(model.fleets)),
            "biomass": (model.years, len(model.fleets)),
            "numbers": (model.life.sexes, core.STAGES),
            "compositions": (len(model.compositions), classes),
            "series": (len(model.series), model.years),
        }
        return {
            name: table.reshape(len(self), *shapes.get(name, [table.size // max(len(self), 1)]))
            for name, table in tables.items()
        }


def mean_f(f: FloatArray, year: int, average_years: int) -> FloatArray:
    """Draws by fleets: the mean of `Quantities.f` over the model's `year` and those before it."""
    return np.asarray(f[:, max(year + 1 - average_years, 0) : year + 1].mean(axis=1))


def _or_default(execution: _core.Execution | None) -> _core.Execution:
    return execution or _core.Execution()
