"""LB-SPR (Hordyk et al. 2016) for lengthwise, as `--method lbspr`. Its modules are private."""

import lengthwise as lw
from lengthwise_lbspr.estimator import Lbspr

__all__ = ["Lbspr"]


@lw.hookimpl
def lengthwise_estimators() -> list[lw.Estimator]:
    return [Lbspr()]
