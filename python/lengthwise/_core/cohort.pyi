from collections.abc import Sequence
from typing import ClassVar, TypeAlias

from . import Execution, _Array, _Numbers

_Ogive: TypeAlias = tuple[_Numbers, _Numbers | None]
_Limit: TypeAlias = tuple[float, float, float]

STEPS_PER_YEAR: int

class Spawning:
    biomass: ClassVar[Spawning]
    female_biomass: ClassVar[Spawning]
    male_biomass: ClassVar[Spawning]
    eggs: ClassVar[Spawning]

class Cohort:
    def __init__(
        self,
        linf: _Numbers,
        k: _Numbers,
        t0: _Numbers,
        m: _Numbers,
        max_age: float,
        length_cv: float,
        weight: tuple[float, float],
        maturity: _Ogive,
        selectivity: _Ogive,
        dome: _Ogive | None = None,
        lorenzen: bool = False,
        spawning: Spawning = ...,
        sex_change: tuple[float, float] | None = None,
        fecundity: tuple[float, float] = (1.0, 3.0),
        length_cv_draws: _Numbers | None = None,
    ) -> None: ...

def growth_group_shares() -> _Array: ...
def per_recruit(
    cohort: Cohort, f: _Numbers, limits: Sequence[_Limit], fields: int, execution: Execution, /
) -> _Array: ...
def count_spr_below(cohort: Cohort, f: _Array, limit: float, execution: Execution, /) -> int: ...
def age_schedules(cohort: Cohort, limit: _Limit, execution: Execution, /) -> _Array: ...
