from . import Execution, _Array, _Numbers

MAX_F: float
MAX_CELLS: int

# `stock`, `policy` and `noise` have the attributes of the structs in projection.hpp.
def project(
    stock: object, policy: object, noise: object, key: int, execution: Execution, /
) -> tuple[_Array, ...]: ...
def equilibrium(
    stock: object, f: _Numbers, execution: Execution, /
) -> tuple[_Array, _Array, _Array]: ...
def catch_limits(
    ofl: _Array,
    implementation: _Numbers,
    p_star: float,
    p_exceed: float | None,
    execution: Execution,
    /,
) -> tuple[float, float]: ...
def implementation(
    noise: object, key: int, year: int, draws: int, execution: Execution, /
) -> _Array: ...
