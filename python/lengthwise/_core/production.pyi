from . import Execution, _Array, _Numbers

MAX_F: float

def path(
    shape: float,
    discrete: bool,
    catches: _Array,
    msy: float,
    f_msy: float,
    depletion: float,
    execution: Execution,
    /,
) -> tuple[_Array, _Array, _Array, _Array]: ...
def year(
    shape: float,
    discrete: bool,
    f_msy: _Numbers,
    b_ratio: _Numbers,
    f: _Numbers,
    execution: Execution,
    /,
) -> tuple[_Array, _Array]: ...
def fit(
    shape: float,
    discrete: bool,
    catches: _Array,
    indices: _Array,
    weights: _Array,
    searches: _Array,
    execution: Execution,
    /,
) -> _Array: ...
def bootstrap(
    shape: float,
    discrete: bool,
    catches: _Array,
    indices: _Array,
    weights: _Array,
    search: _Array,
    draws: int,
    key: int,
    execution: Execution,
    /,
    first: int = 0,
) -> _Array: ...
