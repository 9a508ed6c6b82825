from . import Execution, _Array, _Numbers

MIN_Z: float
MAX_Z: float

def total_mortality(
    mean_length: _Numbers,
    linf: _Numbers,
    k: _Numbers,
    t0: _Numbers,
    lc: _Numbers,
    max_age: _Numbers,
    execution: Execution,
    /,
) -> _Array: ...
def expected_mean_length(
    z: _Numbers,
    linf: _Numbers,
    k: _Numbers,
    t0: _Numbers,
    lc: _Numbers,
    max_age: _Numbers,
    execution: Execution,
    /,
) -> _Array: ...
