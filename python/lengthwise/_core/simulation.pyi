from collections.abc import Sequence

from . import Execution, _Array

def run(
    shares: _Array,
    length: _Array,
    weight: _Array,
    spawning: _Array,
    m: _Array,
    steps_per_year: int,
    steepness: float,
    patterns: Sequence[tuple[_Array, _Array]],
    years: Sequence[tuple[float, int, float, int, int]],
    initial_f: float,
    earlier_recruitment: _Array,
    trip_correlation: float,
    key: int,
    execution: Execution,
    /,
) -> tuple[_Array, _Array]: ...
