"""A fishing gear: knife-edge, logistic, dome-shaped, or any curve."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from lengthwise._core import Execution
from lengthwise.arguments import number_list, one_number
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.population.cohort import CohortModel
from lengthwise.protocols.models import AgeSchedules, FloatArray, SizeLimit

Curve = Callable[[FloatArray], ArrayLike]

_GRID = 2001


@dataclass(frozen=True)
class Gear:
    """The selectivity of a gear. If a `curve` by length is given, it replaces the other fields."""

    sel50: float | None = None
    sel95: float | None = None
    dome: tuple[float, float] | None = None
    curve: Curve | None = None

    def model(self, life: LifeDraws, limit: SizeLimit, execution: Execution) -> CohortModel:
        """Returns the cohort model for this gear. The gear must not have a `curve`."""
        start = self._start(life, limit)
        return CohortModel(life, start, self.sel95, dome=self.dome, execution=execution)

    def schedules(self, life: LifeDraws, limit: SizeLimit, execution: Execution) -> AgeSchedules:
        if self.curve is None:
            return self.model(life, limit, execution).age_schedules(limit)
        # The knife edge says only over which ages a Lorenzen M is averaged.
        cells = CohortModel(life, self._reaches(life, 0.5), execution=execution).age_schedules()
        caught = self._curve_at(cells.length)
        legal = (cells.length >= limit.lc) & (cells.length <= limit.lc_max)
        killed = np.where(legal, caught, caught * limit.release_mortality)
        return replace(cells, landed=caught * legal, killed=killed)

    def full_selection(self, life: LifeDraws, limit: SizeLimit) -> float:
        """Returns the length from which fish are caught and kept: the Lc of mean-length methods."""
        if self.curve is not None:
            return max(limit.lc, float(f"{self._reaches(life, 0.95):.4g}"))
        if self.sel95 is not None:
            return max(limit.lc, self.sel95)
        return limit.lc or self._start(life, limit)

    def _start(self, life: LifeDraws, limit: SizeLimit) -> float:
        start = self.sel50 or life.life.lc or limit.lc
        if not start:
            raise NotAssessableError("lc is missing: give it in the life history, or with --lc.")
        return start

    def _reaches(self, life: LifeDraws, share_of_peak: float) -> float:
        lengths = np.linspace(0.0, 2 * life.life.linf, _GRID)[1:]
        caught = self._curve_at(lengths)
        return float(lengths[np.argmax(caught >= share_of_peak * caught.max())])

    def _curve_at(self, lengths: FloatArray) -> FloatArray:
        assert self.curve is not None
        caught = np.asarray(self.curve(lengths.flatten()))
        numbers = caught.shape == (lengths.size,) and caught.dtype.kind in "fiub"
        if not numbers or not ((caught >= 0) & (caught <= 1)).all():
            raise InputError("selectivity must give a share from 0 to 1 for each length.")
        return caught.astype(float).reshape(lengths.shape)


def gear_of(
    sel50: float | None,
    sel95: float | None,
    dome: Sequence[float] | None,
    selectivity: Curve | Mapping[float, float] | None,
) -> Gear:
    if selectivity is not None:
        if any(each is not None for each in (sel50, sel95, dome)):
            raise InputError("selectivity is the whole curve: leave out sel50, sel95 and dome.")
        return Gear(curve=selectivity if callable(selectivity) else _through(selectivity))
    if sel50 is not None:
        sel50 = one_number("sel50", sel50, 0.0, math.inf, above=True)
    if sel95 is not None:
        if sel50 is None:
            raise InputError("sel95 needs a sel50 below it.")
        sel95 = one_number("sel95", sel95, sel50, math.inf, above=True)
    if dome is None:
        return Gear(sel50, sel95)
    falls = number_list("dome", dome, 0.0, math.inf)
    if len(falls) != 2 or falls[0] >= falls[1]:
        raise InputError("dome needs two rising lengths: where selectivity is 95%, then 50%.")
    return Gear(sel50, sel95, (falls[0], falls[1]))


def _through(points: Mapping[float, float]) -> Curve:
    if not isinstance(points, Mapping) or len(points) < 2:
        raise InputError(
            "selectivity needs a function of length, or shares at two lengths or more."
        )
    lengths = np.array(number_list("selectivity", list(points), 0.0, math.inf))
    shares = np.array(number_list("selectivity", list(points.values()), 0.0, 1.0))
    order = np.argsort(lengths)
    return partial(np.interp, xp=lengths[order], fp=shares[order])
