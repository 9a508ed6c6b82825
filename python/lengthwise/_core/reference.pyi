from collections.abc import Callable

from . import _Array, _Numbers

def f_at_spr(
    spr: Callable[[_Array], _Array], target: float, m: _Numbers, draws: int, /
) -> _Array: ...
def f_at_yield_slope(
    ypr: Callable[[_Array], _Array], share: float, m: _Numbers, draws: int, /
) -> _Array: ...
