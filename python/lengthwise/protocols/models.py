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
    """A rule that lets only fish from `lc` to `lc_max`, ends included, be landed.

    Other fish that the gear takes are put back. A fitted selectivity is multiplied by this rule. A
    knife-edge selectivity stands for today's limit, so a lower `lc` takes its place. The default
    limit changes nothing.

    Parameters
    ----------
    lc, lc_max
        The shortest and the longest legal length, in the unit of the life history.
    release_mortality
        The share of the fish put back that die, from 0 to 1.

    Raises
    ------
    InputError
        If no length is legal, or `release_mortality` is out of range.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> model = lw.CohortModel(lw.LifeDraws.point(life), sel50=250)
    >>> model.evaluate(0.4, lw.SizeLimit(lc=400)).spr.round(2).tolist()
    [0.43]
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
    """The long-run state of a stock for each recruit, with one value for each draw.

    Parameters
    ----------
    spr
        The spawning potential ratio: spawning output as a share of that without fishing.
    ypr
        The yield per recruit, which is the weight landed.
    ssb
        The spawning output.
    biomass
        The weight of the fish that can be landed.
    mean_length, mean_weight
        The mean size of the fish landed.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> model = lw.CohortModel(lw.LifeDraws.point(life), sel50=250)
    >>> model.evaluate(0.2).spr.round(2).tolist()
    [0.36]
    """

    spr: FloatArray
    ypr: FloatArray
    ssb: FloatArray
    biomass: FloatArray
    mean_length: FloatArray
    mean_weight: FloatArray


@dataclass(frozen=True)
class AgeSchedules:
    """A per-recruit model in cells, one for each growth group and time step.

    All arrays except `shares` broadcast to (draws, groups, steps). The mortality in a cell is `m +
    f * killed`. Recruits enter at step 0 and leave after the last step.

    Parameters
    ----------
    step
        The length of a time step, in years.
    shares
        The share of the recruits in each growth group.
    m
        Natural mortality, per year.
    length, weight
        The length and weight of one fish.
    spawning
        The spawning output of one fish, with maturity included.
    landed
        The share of F that is landed.
    killed
        The share of F that is landed or dies after release.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> model = lw.CohortModel(lw.LifeDraws.point(life), sel50=250)
    >>> model.age_schedules().length.shape
    (1, 31, 180)
    """

    step: float
    shares: FloatArray
    m: FloatArray
    length: FloatArray
    weight: FloatArray
    spawning: FloatArray
    landed: FloatArray
    killed: FloatArray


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
    >>> lw.StockState([1.0, 0.4, 0.9], {"traps": 0.25, "lines": 0.5}).numbers.shape
    (1, 3)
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

    def _take(self, index: Index) -> StockState:
        """The state of the chosen draws."""
        numbers = self.numbers[index] if len(self.numbers) > 1 else self.numbers
        return StockState(numbers, {name: take(f, index) for name, f in self.f_by_fleet.items()})

    def _total_f(self, otherwise: Numbers) -> Numbers:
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
    """The base of per-recruit models. One object holds a model for each draw.

    Subclass it to give an estimator its own population model. In every method, `f` is a number or a
    flat array that broadcasts with the draws, so a model of one draw takes any number of F values.
    F is per year and may be slightly negative.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> model = lw.CohortModel(lw.LifeDraws.point(life), sel50=250)
    >>> isinstance(model, lw.PerRecruitModel), model.size
    (True, 1)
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
        """Choose some of the draws. This is only asked of a model that has several.

        Parameters
        ----------
        index
            The positions of the draws to keep, as a slice or an array.

        Returns
        -------
        PerRecruitModel
            The model of the chosen draws.
        """

    @abstractmethod
    def evaluate(self, f: Numbers, limit: SizeLimit = NO_LIMIT) -> PerRecruit:
        """Calculate everything that the model knows at a fishing mortality.

        Parameters
        ----------
        f
            Fishing mortality, per year: one number, or one for each draw.
        limit
            The size limit in force. The default changes nothing.

        Returns
        -------
        PerRecruit
            SPR, yield and the other results for each draw.
        """

    def spr(self, f: Numbers) -> FloatArray:
        """Calculate only SPR. Override this method where that is quicker than `evaluate`.

        Parameters
        ----------
        f
            Fishing mortality, per year: one number, or one for each draw.

        Returns
        -------
        numpy.ndarray
            The spawning potential ratio for each draw.
        """
        return self.evaluate(f).spr

    def spr_and_yield(
        self, f: Numbers, limits: Sequence[SizeLimit] = (NO_LIMIT,)
    ) -> tuple[FloatArray, FloatArray]:
        """Calculate SPR and yield under each limit. Override it where the limits can share work.

        Parameters
        ----------
        f
            Fishing mortality, per year: one number, or one for each draw.
        limits
            The size limits to try.

        Returns
        -------
        tuple of numpy.ndarray
            SPR and yield per recruit, each of shape (limits, draws).
        """
        states = [self.evaluate(f, limit) for limit in limits]
        return np.array([state.spr for state in states]), np.array([state.ypr for state in states])

    def _built_on(self) -> LifeDraws | None:
        """The life history that the model follows, with its assumptions; None if it has its own."""
        return None

    def _knife_edge_length(self) -> Numbers:
        """The length at which fishing starts abruptly, or 0 if selection rises gradually."""
        return 0.0

    def _has_one_mortality(self) -> bool:
        """Whether all fish that can be caught have one F and one M, so a catch needs no ages."""
        return False

    def _with_m_times(self, factor: float) -> PerRecruitModel | None:
        """The same model with M times `factor`, or None if the model cannot change its M."""
        return None

    def yield_by_gear(self, f: Numbers) -> Mapping[str, FloatArray]:
        """Divide the yield per recruit among the gears. By default a model has no gears.

        A model that overrides this method and `with_gears` gets advice for each gear.

        Parameters
        ----------
        f
            Fishing mortality of all gears together, per year: one number, or one for each draw.

        Returns
        -------
        mapping of str to numpy.ndarray
            The weight that each gear lands in each draw, by the name of the gear.
        """
        return {}

    def with_gears(
        self, effort: Mapping[str, float], limits: Mapping[str, SizeLimit]
    ) -> PerRecruitModel:
        """Give the same model with other rules for some of its gears.

        In the new model, `f` still means the F of all gears before the change. A limit that is
        given to its methods acts on every gear, on top of the gear's own.

        Parameters
        ----------
        effort
            The number to multiply a gear's F by. A gear that is left out keeps its F.
        limits
            The size limit of a gear. A gear that is left out gets no new limit.

        Returns
        -------
        PerRecruitModel
            The new model.

        Raises
        ------
        NotAssessableError
            If the model has no gears. This is the default.
        """
        raise NotAssessableError(
            "This method's model does not tell gears apart: use a method that does, such as "
            "integrated."
        )

    def guessed_gears(self) -> Sequence[str]:
        """The names of the gears whose share of the catch is a guess, since no data state it."""
        return ()

    def _cost_of_a_draw(self) -> float:
        """Estimates the nanoseconds that one draw takes for each of many minimum sizes.

        The size-limit advice uses fewer draws of a slow model. The number is calculated and not
        measured, so that every machine uses the same draws.
        """
        return 4000.0

    def age_schedules(self, limit: SizeLimit = NO_LIMIT) -> AgeSchedules:
        """Give the model by age. Transitions and catch advice for several years need this.

        Parameters
        ----------
        limit
            The size limit in force. The default changes nothing.

        Returns
        -------
        AgeSchedules
            The model's cells.

        Raises
        ------
        NotAssessableError
            If the model has no ages. This is the default.
        """
        raise NotAssessableError(
            "This method's model has no ages, so it cannot follow a stock from year to year: "
            "use a method whose model has them, such as lbar."
        )

    def composition(self, f: float, edges: FloatArray) -> FloatArray:
        """Give the lengths that a model of one draw expects in the catch.

        The default uses `age_schedules`, so a model without ages may override this method.

        Parameters
        ----------
        f
            Fishing mortality, per year.
        edges
            The edges of the length classes. Fish beyond them count in the end classes.

        Returns
        -------
        numpy.ndarray
            The share of the landed fish in each class.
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
