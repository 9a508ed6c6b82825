from collections.abc import Sequence

from . import Execution, _Array, _Numbers
from .cohort import Cohort

class Risk:
    p_overfishing: float
    p_overfished: float
    p_negative_f: float
    f_median: float
    spr_p05: float
    spr_median: float
    spr_p95: float

def quantiles(
    values: _Array, probabilities: Sequence[float], execution: Execution, /
) -> list[float]: ...
def summarise_risk(
    f: _Array, spr: _Array, f_ref: _Numbers, spr_ref: _Numbers, execution: Execution, /
) -> Risk: ...
def lbar_risk(
    cohort: Cohort, mean_length: float, se: float, key: int, draws: int, execution: Execution, /
) -> Risk: ...
