"""Welch's two-sided t-test."""

from __future__ import annotations

import math
from typing import NamedTuple


class Side(NamedTuple):
    mean: float
    variance: float
    """Of the mean. NaN if unknown."""
    df: float


class Difference(NamedTuple):
    difference: float
    se: float
    t: float
    df: float
    p_value: float


def welch_test(first: Side, second: Side) -> Difference:
    """Of the second mean less the first."""
    difference, variance = second.mean - first.mean, first.variance + second.variance
    se = math.sqrt(variance)
    if not se > 0:
        return Difference(difference, se, math.nan, math.nan, math.nan)
    from scipy.special import stdtr

    shares = sum((each.variance / variance) ** 2 / each.df for each in (first, second))
    df, t = 1 / shares if shares else math.inf, difference / se
    return Difference(difference, se, t, df, float(2 * stdtr(min(df, 1e12), -abs(t))))
