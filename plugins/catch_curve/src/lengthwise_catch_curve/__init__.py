"""The length-converted catch curve, as `--method catch-curve`. Its modules are private."""

import lengthwise as lw
from lengthwise_catch_curve.estimator import CatchCurve

__all__ = ["CatchCurve"]


@lw.hookimpl
def lengthwise_estimators() -> list[lw.Estimator]:
    return [CatchCurve()]
