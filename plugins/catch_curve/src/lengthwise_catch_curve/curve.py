"""The catch curve of many draws at once. Arrays are laid out as (draws, classes).

Ages are counted from t0, since neither Z nor the lengths of the selectivity depend on it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

FEWEST_FISH = 5
NEAR_LINF = 0.95
_TROPFISHR_CUT = 0.2
_SLACK = 1e-9


@dataclass(frozen=True)
class Rule:
    """`first` and `last` are lengths in the first and the last class of the line."""

    compat: bool
    first: float | None
    last: float | None

    @property
    def fewest_points(self) -> int:
        return 3 if self.compat else 4


class Line(NamedTuple):
    intercept: Floats
    slope: Floats
    slope_se: Floats


class Curve(NamedTuple):
    age: Floats
    log_rate: Floats
    """ln(count / the time that a fish spends in the class). NaN for an unusable class."""
    chosen: Mask
    intercept: Floats
    z: Floats
    """NaN where too few points are left."""
    z_se: Floats
    sel50: Floats
    sel95: Floats
    """Both are NaN where the classes below the first point show no rising selectivity."""


def fit(edges: Floats, counts: Floats, linf: ArrayLike, k: ArrayLike, rule: Rule) -> Curve:
    top, rate = np.reshape(linf, (-1, 1)).astype(float), np.reshape(k, (-1, 1)).astype(float)
    with np.errstate(all="ignore"):  # empty classes, and classes beyond Linf, become NaN
        age = -np.log1p(-(edges[:-1] + edges[1:]) / 2 / top) / rate
        log_rate = np.log(counts / np.diff(-np.log1p(-edges / top) / rate))
        usable = np.isfinite(log_rate)
        log_rate = np.where(usable, log_rate, np.nan)
        chosen = _chosen(edges, counts, log_rate, top, rule)
        line = _line(age, log_rate, chosen)
        z = np.where(chosen.sum(axis=1) >= rule.fewest_points, -line.slope, np.nan)

        selected = np.exp(log_rate - line.intercept[:, None] + z[:, None] * age)
        rising = usable & (chosen.cumsum(axis=1) == 0) & (selected < 1)
        ogive = _line(age, np.log(1 / selected - 1), rising)
        ages = (
            np.stack([ogive.intercept, ogive.intercept + math.log(19)], 1) / -ogive.slope[:, None]
        )
        lengths = -top * np.expm1(-rate * ages)
        known = (rising.sum(axis=1) >= 2) & (ogive.slope < 0) & (lengths[:, 0] > 0)
        known &= lengths[:, 1] > lengths[:, 0]
    sel50, sel95 = np.where(known[:, None], lengths, np.nan).T
    return Curve(age, log_rate, chosen, line.intercept, z, line.slope_se, sel50, sel95)


def z_of_halves(curve: Curve) -> tuple[float, float]:
    """Z from the younger and from the older half of the first draw's points."""
    place, points = curve.chosen.cumsum(axis=1), curve.chosen[0].sum()
    halves = (curve.chosen & (place <= (points + 1) // 2), curve.chosen & (place > points // 2))
    young, old = (-float(_line(curve.age, curve.log_rate, half).slope[0]) for half in halves)
    return young, old


def _chosen(edges: Floats, counts: Floats, log_rate: Floats, linf: Floats, rule: Rule) -> Mask:
    usable, index = np.isfinite(log_rate), np.arange(len(edges) - 1)
    if rule.compat:
        candidates = usable & (index < index[-1])  # TropFishR has no time for the last class
        may_end = candidates & (log_rate > _TROPFISHR_CUT)
    else:
        enough = counts >= FEWEST_FISH * (1 - _SLACK)
        candidates = may_end = usable & enough & (edges[1:] < NEAR_LINF * linf)
    after_peak = index > np.where(candidates, log_rate, -np.inf).argmax(axis=1)[:, None]
    up_to_end = index <= np.where(may_end, index, -1).max(axis=1)[:, None]
    start = after_peak if rule.first is None else edges[1:] > rule.first * (1 + _SLACK)
    end = up_to_end if rule.last is None else edges[:-1] <= rule.last * (1 + _SLACK)
    return np.asarray(usable & start & end)


def _line(x: Floats, y: Floats, used: Mask) -> Line:
    """Unweighted least squares through the used points of each row."""
    n = used.sum(axis=1)
    mean_x, mean_y = (np.where(used, each, 0.0).sum(axis=1) / n for each in (x, y))
    dx, dy = np.where(used, x - mean_x[:, None], 0.0), np.where(used, y - mean_y[:, None], 0.0)
    spread = (dx * dx).sum(axis=1)
    slope = (dx * dy).sum(axis=1) / spread
    scatter = ((dy - slope[:, None] * dx) ** 2).sum(axis=1) / (n - 2)
    return Line(mean_y - slope * mean_x, slope, np.sqrt(scatter / spread))
