"""A model as the core takes it. The fields are those of cpp/include/lengthwise/integrated.hpp."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lengthwise._core import integrated as core
from lengthwise.estimators.integrated.problem import FloatArray


class Sex(IntEnum):
    """Which fish a sample holds."""

    both = 0
    female = 1
    male = 2


class Measure(IntEnum):
    """What a series follows."""

    landings = 0
    biomass_index = 1
    effort = 2


@dataclass(frozen=True)
class Uncertain:
    """median * exp(log_sd * u), for a standard normal u."""

    median: float
    log_sd: float


@dataclass(frozen=True)
class Life:
    """The prior of the life history, with weight and fecundity for each class."""

    median: FloatArray
    factor: FloatArray
    t0: float
    length_cv: Uncertain
    maturity_scale: float
    m_power: float
    m_length: float
    sexes: int
    male_linf: Uncertain
    male_k: float
    male_m: Uncertain
    male_t0: float
    weight: FloatArray
    fecundity: FloatArray


@dataclass(frozen=True)
class Gear:
    """The prior of one selectivity."""

    l50: Uncertain
    scale: Uncertain
    domed: bool
    dome_mean: float
    dome_sd: float
    minimum_size: float
    release_mortality: float


@dataclass(frozen=True)
class Fleet:
    """A fleet's gear, and what is known of its fishing, in each year."""

    gear: Sequence[int]
    pattern: FloatArray
    share_log_sd: float
    concentration: Uncertain


@dataclass(frozen=True)
class Source:
    """Whose fish were measured, and in which of the model's years."""

    fleet: int
    first_year: int
    last_year: int
    sex: Sex


@dataclass(frozen=True)
class Composition:
    """Counts in the model's classes."""

    source: Source
    counts: FloatArray
    first_class: int
    last_class: int
    tilt_sd: float
    weight: float


@dataclass(frozen=True)
class MeanLength:
    """The mean length of the fish of at least `lc`."""

    source: Source
    lc: float
    mean: float
    se: float


@dataclass(frozen=True)
class Series:
    """Landings, an index or effort in each year, with NaN in the gaps."""

    measure: Measure
    fleets: Sequence[int]
    values: FloatArray
    log_sd: FloatArray


@dataclass(frozen=True)
class Fishing:
    """The random walk of log F."""

    f_over_m: Uncertain
    knots: Sequence[int]
    step_sd: FloatArray


@dataclass(frozen=True)
class Recruitment:
    """The prior of recruitment."""

    blocks: Sequence[int]
    log_sd: float
    autocorrelation: float
    steepness_mean: float
    steepness_sd: float


@dataclass(frozen=True)
class Model:
    """Its compositions and means are in the problem's order. The core counts years from 0."""

    years: int
    steps_per_year: int
    stage_steps: FloatArray
    edges: FloatArray
    floor: float
    life: Life
    fishing: Fishing
    recruitment: Recruitment
    gears: Sequence[Gear]
    fleets: Sequence[Fleet]
    compositions: Sequence[Composition]
    means: Sequence[MeanLength]
    series: Sequence[Series]

    # The core does not read the rest.
    first_year: int = 0
    fleet_names: Sequence[str] = ()
    guessed_shares: Sequence[str] = ()
    """The fleets whose share of the catch nothing states."""
    borrowed_gears: Sequence[str] = ()
    """The fleets that have no lengths, and so take the main fishery's selectivity."""
    unkept_limits: Sequence[str] = ()
    """The fleets whose minimum size is not used, because many of their fish are below it."""

    def compiled(self) -> core.Model:
        """Returns this model as an object of the C++ core."""
        return core.Model(self)

    @property
    def ages(self) -> FloatArray:
        """Returns the age of each stage, in years since recruitment."""
        return np.asarray(np.cumsum(np.append(0.5, self.stage_steps)) / self.steps_per_year)
