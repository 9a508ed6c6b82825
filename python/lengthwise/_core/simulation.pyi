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
    fleets: Sequence[tuple[Sequence[tuple[float, int, int, int]], float, int]],
    recruitment: _Array,
    earlier_recruitment: _Array,
    season: _Array,
    trip_correlation: float,
    execution: Execution,
    /,
) -> tuple[_Array, _Array]: ...
