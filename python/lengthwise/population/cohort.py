"""The built-in per-recruit model. docs/methods.md gives its equations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np

from lengthwise._core import Execution, cohort as core
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.errors import InputError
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

DEFAULT_LENGTH_CV = 0.07
_MAX_SCHEDULE_YEARS = 100_000  # This limits draws x maximum age, to about 2 GB of memory.


@dataclass(frozen=True, eq=False)
class CohortModel(PerRecruitModel):
    """One cohort in 31 growth groups, followed month by month (Ault et al. 2019).

    Parameters
    ----------
    life
        The life history of each draw.
    sel50
        The length at which the gear selects half of the fish.
    sel95
        The length at which a logistic selectivity reaches 95%. Without it, the gear takes every
        fish from `sel50` upward and none below (a knife edge).
    dome
        The two lengths at which selectivity has fallen again, to 95% and to 50%.
    execution
        The threads to use. An estimator passes on `task.execution`.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> model = lw.CohortModel(lw.LifeDraws.point(life), sel50=250)
    >>> model.spr([0.0, 0.2, 0.4]).round(2).tolist()
    [1.0, 0.36, 0.17]
    """

    life: LifeDraws
    sel50: Numbers
    sel95: Numbers | None = None
    _: KW_ONLY
    dome: tuple[Numbers, Numbers] | None = None
    execution: Execution = field(default_factory=Execution, repr=False)

    @property
    def size(self) -> int:
        parameters = (*self.life._parameters().values(), self.sel50, self.sel95, *(self.dome or ()))
        return max((each.size for each in parameters if isinstance(each, np.ndarray)), default=1)

    @property
    def m(self) -> Numbers:
        return self.life.m

    def take(self, index: Index) -> CohortModel:
        return replace(
            self,
            life=self.life.take(index) if self.life.size > 1 else self.life,
            sel50=take(self.sel50, index),
            sel95=None if self.sel95 is None else take(self.sel95, index),
            dome=self.dome and (take(self.dome[0], index), take(self.dome[1], index)),
        )

    def _built_on(self) -> LifeDraws:
        return self.life

    def _knife_edge_length(self) -> Numbers:
        return self.sel50 if self.sel95 is None else 0.0

    def _has_one_mortality(self) -> bool:
        return self.sel95 is None and self.dome is None and not self.life.assumptions.lorenzen

    def _with_m_times(self, factor: float) -> CohortModel:
        return replace(self, life=replace(self.life, m=self.life.m * factor))

    def _cost_of_a_draw(self) -> float:
        life = self.life
        drawn = life.growth_drawn or np.size(self.sel50) > 1
        smooth = not self._has_one_mortality() or isinstance(life.length_cv, np.ndarray)
        if smooth or life.lm95 is not None or life.assumptions.spawning != "biomass":
            return life.life.max_age * (1000.0 if smooth else 500.0 if drawn else 150.0)
        return 200.0 if drawn else 15.0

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
        # Draws that differ in M alone share their cells.
        cells = replace(self, life=replace(self.life, m=1.0))
        if cells.size * self.life.life.max_age > _MAX_SCHEDULE_YEARS:
            raise InputError(
                f"The age schedules of {cells.size:,} draws are too large: `take` a few hundred."
            )
        try:
            found = core.age_schedules(cells._cohort(), _as_tuple(limit), self.execution)
        except ValueError as error:
            raise _cannot_run(error) from None
        length, weight, spawning, landed, killed, relative_m = found
        m = np.reshape(self.m, (-1, 1, 1))
        return AgeSchedules(
            step=1 / core.STEPS_PER_YEAR,
            shares=core.growth_group_shares(),
            m=m * relative_m if self.life.assumptions.lorenzen else m,
            length=length,
            weight=weight,
            spawning=spawning,
            landed=landed,
            killed=killed,
        )

    def _count_below(self, f: FloatArray, limit: float) -> int:
        """Counts the draws whose SPR is below the limit, or that have no spawners at all.

        Where growth is drawn, this is several times as fast as working out each SPR.
        """
        try:
            return core.count_spr_below(self._cohort(), f, limit, self.execution)
        except ValueError as error:
            raise _cannot_run(error) from None

    def _run(self, f: Numbers, limits: Sequence[SizeLimit], fields: int) -> FloatArray:
        try:
            return core.per_recruit(
                self._cohort(), f, [_as_tuple(limit) for limit in limits], fields, self.execution
            )
        except ValueError as error:
            raise _cannot_run(error) from None

    def _cohort(self) -> core.Cohort:
        draws, life = self.life, self.life.life
        sex_change = (life.female_b0 or 0.0, life.female_b1 or 0.0)
        spread = draws.length_cv
        drawn = {"length_cv_draws": spread} if isinstance(spread, np.ndarray) else {}
        return core.Cohort(
            draws.linf,
            draws.k,
            draws.t0,
            draws.m,
            life.max_age,
            DEFAULT_LENGTH_CV if life.length_cv is None else life.length_cv,
            (life.weight_a or 1.0, life.weight_b),
            (draws.lm, draws.lm95),
            (self.sel50, self.sel95),
            None if self.dome is None else (self.dome[1], self.dome[0]),
            draws.assumptions.lorenzen,
            getattr(core.Spawning, draws.assumptions.spawning.replace("-", "_")),
            None if life.female_b0 is None else sex_change,
            (life.fecundity_a or 1.0, life.fecundity_b or 3.0),
            **drawn,
        )


def _cannot_run(error: ValueError) -> InputError:
    return InputError(f"The cohort model cannot run: {error}.")


def _as_tuple(limit: SizeLimit) -> tuple[float, float, float]:
    return limit.lc, limit.lc_max, limit.release_mortality
