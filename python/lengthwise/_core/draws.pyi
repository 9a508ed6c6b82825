from . import Execution, _Array

def child_key(key: int, name: bytes, /) -> int: ...
def uniform(key: int, size: int, execution: Execution, /) -> _Array: ...
def normal(key: int, mean: float, sd: float, size: int, execution: Execution, /) -> _Array: ...
def lognormal(
    key: int,
    median: float,
    se: float,
    size: int,
    execution: Execution,
    partner: int = 0,
    correlation: float = 0.0,
) -> _Array: ...
def natural_mortality(
    key: int,
    max_age: float,
    survivorship: float,
    scale: float,
    power: float,
    size: int,
    execution: Execution,
    /,
) -> _Array: ...
