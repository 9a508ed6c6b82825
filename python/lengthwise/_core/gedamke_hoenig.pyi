from . import Execution, _Array, _Numbers

MAX_BREAKS: int
MIN_Z: float
MAX_Z: float
SPACING: float
MAX_SPAN: float
MAX_GRID: float

# A table of fits has a row for each: every Z, every change point, the sum of squares, converged.
class Search:
    def best(self) -> _Array: ...
    def grid(self) -> _Array: ...
    def log_z_variance(self) -> _Array: ...

def break_range(year: _Array, /) -> tuple[float, float]: ...
def grid_size(year: _Array, breaks: int, /) -> float: ...
def mean_lengths(
    year: _Array,
    z: _Array,
    change: _Array,
    linf: float,
    k: float,
    t0: float,
    lc: float,
    max_age: float,
    execution: Execution,
    /,
) -> _Array: ...
def search(
    year: _Array,
    weight: _Array,
    mean_length: _Array,
    breaks: int,
    linf: float,
    k: float,
    t0: float,
    lc: float,
    max_age: float,
    execution: Execution,
    /,
) -> Search: ...
def refit(
    year: _Array,
    weight: _Array,
    mean_lengths: _Array,
    search: Search,
    sigma: float,
    linf: _Numbers,
    k: _Numbers,
    t0: _Numbers,
    lc: float,
    max_age: float,
    execution: Execution,
    /,
) -> _Array: ...
