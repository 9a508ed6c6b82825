"""A fishing gear: knife-edge, logistic, dome-shaped, or any curve."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lengthwise._core import Execution
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.population.cohort import CohortModel
from lengthwise.protocols.models import AgeSchedules, FloatArray, SizeLimit

Curve = Callable[[FloatArray], ArrayLike]

_GRID = 2001


@dataclass(frozen=True)
class Gear:
    """A `curve` of selectivity against length takes the place of the three other fields."""

    sel50: float | None = None
    sel95: float | None = None
    dome: tuple[float, float] | None = None
    curve: Curve | None = None

    def model(self, life: LifeDraws, limit: SizeLimit, execution: Execution) -> CohortModel:
        """For a gear without a `curve`."""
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
        """Lc as the mean-length methods mean it: from there on, fish are caught and kept."""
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
