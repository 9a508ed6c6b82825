from collections.abc import Sequence

from . import Execution, _Array, _Numbers
from .sampling import Target

STAGES: int
MAX_CLASSES: int
MAX_YEARS: int
MAX_STEPS_PER_YEAR: int
MAX_FLEETS: int

class Model:
    def __init__(self, description: object, /) -> None: ...
    @property
    def dimension(self) -> int: ...

def target(model: Model, execution: Execution, /) -> Target: ...
def log_density(model: Model, draws: _Array, execution: Execution, /) -> tuple[_Array, _Array]: ...
def derive(
    model: Model, draws: _Array, average_years: int, f_factor: _Numbers, execution: Execution, /
) -> dict[str, _Array]: ...
def simulate(
    model: Model, draws: _Array, key: int, execution: Execution, /
) -> dict[str, _Array]: ...
def equilibrium(
    model: Model,
    draws: _Array,
    year: int,
    f: _Array,
    limits: Sequence[object],
    execution: Execution,
    /,
) -> dict[str, _Array]: ...
def schedules(
    model: Model, draws: _Array, year: int, limits: Sequence[object], execution: Execution, /
) -> dict[str, _Array]: ...
