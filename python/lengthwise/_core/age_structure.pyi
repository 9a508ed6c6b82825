from . import Execution, _Array

MAX_F: float

def run(
    m: float,
    steepness: float,
    output: _Array,
    share: _Array,
    weight: _Array,
    catches: _Array,
    r0: _Array,
    numbers: _Array,
    luck: _Array,
    nearby: bool,
    execution: Execution,
    /,
) -> tuple[_Array, _Array, _Array]: ...
