"""The per-recruit model, against which every rule and all advice work."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lengthwise.errors import InputError, NotAssessableError

if TYPE_CHECKING:
    from lengthwise.biology.life_draws import LifeDraws

FloatArray: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = float | FloatArray
"""One number that all draws share, or a flat array with one for each."""
Index: TypeAlias = slice | NDArray[np.intp] | NDArray[np.bool_]


def take(numbers: Numbers, index: Index) -> Numbers:
    """The chosen draws of `numbers`; a shared number is left as it is."""
    return numbers[index] if isinstance(numbers, np.ndarray) and numbers.size > 1 else numbers


@dataclass(frozen=True)
class SizeLimit:
    """Fish from `lc` to `lc_max`, ends included, are landed.

    Other fish that the gear takes are put back, and the share `release_mortality` of them die. A
    fitted selectivity is multiplied by this retention. A knife edge stands for today's limit, so a
    lower `lc` takes its place. The default changes nothing.
    """

    lc: float = 0.0
    lc_max: float = math.inf
    release_mortality: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.lc < self.lc_max:
            raise InputError(
                f"The size limit from {self.lc:g} to {self.lc_max:g} leaves no legal fish: "
                "give an lc of 0 or more, below lc_max."
            )
        if not 0 <= self.release_mortality <= 1:
            raise InputError(
                f"The release mortality is {self.release_mortality:g}: give a share from 0 to 1."
            )


NO_LIMIT = SizeLimit()


@dataclass(frozen=True)
class PerRecruit:
    """The long-run state of a stock for each recruit. Each array has a value a draw."""

    spr: FloatArray
    ypr: FloatArray
    """Weight landed."""
    ssb: FloatArray
    """Spawning output."""
    biomass: FloatArray
    """Of the fish that can be landed."""
    mean_length: FloatArray
    """Of the fish landed."""
    mean_weight: FloatArray


@dataclass(frozen=True)
class AgeSchedules:
    """A model cell by cell. The arrays but `shares` broadcast to (draws, groups, steps).

    A cell's mortality is `m + f * killed`. Recruits enter at step 0 and leave after the last.
    """

    step: float
    """Years."""
    shares: FloatArray
    """Of the recruits, for each growth group."""
    m: FloatArray
    length: FloatArray
    weight: FloatArray
    spawning: FloatArray
    """The output of one fish, maturity included."""
    landed: FloatArray
    """The share of F that is landed."""
    killed: FloatArray
    """The share of F that is landed or dies after release."""


@dataclass(frozen=True, eq=False)
class StockState:
    """A stock that need not be in equilibrium, in the last year of a period.

    Parameters
    ----------
    numbers
        The fish of age 0, 1, 2, ... at the start of that year, as (ages,) or (draws, ages). The
        unit is the recruitment to expect in the years ahead. The last age is a plus group.
    f_by_fleet
        Each fleet's part of that year's F, on the scale of the per-recruit model. Without it,
        the year's F is the estimate's.

    Raises
    ------
    InputError
        If a number is negative or infinite, or `numbers` has another shape.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.StockState([1.0, 0.4, 0.9], {"traps": 0.25, "lines": 0.5}).total_f(0.6)
    0.75
    """

    numbers: FloatArray
    f_by_fleet: Mapping[str, Numbers] = field(default_factory=dict)

    def __post_init__(self) -> None:
        numbers = np.array(self.numbers, float, ndmin=2, copy=None)
        if numbers.ndim != 2 or numbers.shape[1] < 2:
            raise InputError("A state needs numbers for two ages or more, in a row for each draw.")
        rates = {
            name: np.asarray(f, float) if np.ndim(f) else float(f)
            for name, f in self.f_by_fleet.items()
        }
        if any(np.any(np.less(each, 0) | np.isinf(each)) for each in (numbers, *rates.values())):
            raise InputError("The numbers and the F of a state must be finite, and 0 or more.")
        object.__setattr__(self, "numbers", numbers)
        object.__setattr__(self, "f_by_fleet", rates)

    def take(self, index: Index) -> StockState:
        """The state of the chosen draws."""
        numbers = self.numbers[index] if len(self.numbers) > 1 else self.numbers
        return StockState(numbers, {name: take(f, index) for name, f in self.f_by_fleet.items()})

    def total_f(self, otherwise: Numbers) -> Numbers:
        """The F of all fleets together, or `otherwise` if the state names no fleet."""
        return sum(self.f_by_fleet.values(), 0.0) if self.f_by_fleet else otherwise

    def _over(self, steady: FloatArray) -> FloatArray:
        """The numbers as multiples of `steady`, a model's (draws, ages) for one recruit a year.

        The ages that the plus group covers share one multiple. Ages beyond the model's are left
        out, since the model's fish do not reach them.
        """
        last, ages = self.numbers.shape[1] - 1, steady.shape[1]
        if last < ages:
            steady = np.column_stack([steady[:, :last], steady[:, last:].sum(axis=1)])
        ratios = self.numbers[:, : steady.shape[1]] / np.maximum(steady, 1e-200)
        return np.asarray(ratios[:, np.minimum(np.arange(ages), last)])


class PerRecruitModel(ABC):
    """A batch of per-recruit models, one a draw.

    `f` is a number or a flat array that broadcasts with the draws, so a model of one draw takes
    any number of F values. F is per year and may be slightly negative.
    """

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of draws; 1 when they share every parameter."""

    @property
    @abstractmethod
    def m(self) -> Numbers:
        """Natural mortality per year."""

    @abstractmethod
    def take(self, index: Index) -> PerRecruitModel:
        """The model of the chosen draws. It is only asked of a model of several draws."""

    @abstractmethod
    def evaluate(self, f: Numbers, limit: SizeLimit = NO_LIMIT) -> PerRecruit:
        """Everything that the model knows at `f`."""

    def spr(self, f: Numbers) -> FloatArray:
        """SPR alone. Override it where that is quicker."""
        return self.evaluate(f).spr

    def spr_and_yield(
        self, f: Numbers, limits: Sequence[SizeLimit] = (NO_LIMIT,)
    ) -> tuple[FloatArray, FloatArray]:
        """Two arrays of (limits, draws). Override it where the limits can share work."""
        states = [self.evaluate(f, limit) for limit in limits]
        return np.array([state.spr for state in states]), np.array([state.ypr for state in states])

    def built_on(self) -> LifeDraws | None:
        """The life history that the model follows, with its assumptions; None if it has its own."""
        return None

    def knife_edge_length(self) -> Numbers:
        """The length at which fishing starts abruptly, or 0 if selection rises gradually."""
        return 0.0

    def has_one_mortality(self) -> bool:
        """Whether all fish that can be caught have one F and one M, so a catch needs no ages."""
        return False

    def with_m_times(self, factor: float) -> PerRecruitModel | None:
        """The same model with M multiplied by `factor`, or None if it cannot change its M."""
        return None

    def cost_of_a_draw(self) -> float:
        """Rough nanoseconds for a minimum size on one draw, among many sizes.

        Reckon it and do not time it, so that a rerun thins its draws alike on any machine.
        """
        return 4000.0

    def age_schedules(self, limit: SizeLimit = NO_LIMIT) -> AgeSchedules:
        """Optional. Transitions and catch advice for several years need it."""
        raise NotAssessableError(
            "This method's model has no ages, so it cannot follow a stock from year to year: "
            "use a method whose model has them, such as lbar."
        )

    def composition(self, f: float, edges: FloatArray) -> FloatArray:
        """The share of the landed fish in each length class, for a model of one draw.

        Fish beyond the edges count in the end classes. A model without ages may override it.
        """
        cells = self.age_schedules()
        z = (cells.m + f * cells.killed) * cells.step
        with np.errstate(invalid="ignore"):
            alive = np.exp(z - np.cumsum(z, axis=-1)) * np.where(z == 0, 1, -np.expm1(-z) / z)
        length, landed = np.broadcast_arrays(
            cells.length, cells.shares[:, None] * alive * cells.landed
        )
        classes = np.searchsorted(edges[1:-1], length.ravel(), side="right")
        counts = np.bincount(classes, landed.ravel(), len(edges) - 1)
        return np.asarray(counts / (counts.sum() or 1.0))
