"""Length classes and growth-type groups: all that does not depend on fishing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

import lengthwise as lw

Floats: TypeAlias = NDArray[np.float64]

DEFAULT_CV = 0.10
FEWEST_GROUPS = 13
FINEST, MERGED = 100, 50
"""Up to Linf, more classes than the first number tell no more than the second number do."""
LN_19 = math.log(19)
_SPREAD = 2.0  # standard deviations of Linf on each side
_NEVER = -1e4  # the log of a share that is 0, kept finite so that no product is NaN
_CELLS_AT_ONCE = 100_000  # so that the working arrays stay in the cache
_MAX_CELLS = 1_000_000


class Classes:
    """Arrays made from these are laid out as (draws, groups, classes)."""

    def __init__(self, edges: Floats, groups: int, cv: float) -> None:
        check_size(len(edges) * groups)
        self.edges, self.groups, self.cv = edges, groups, cv
        self.mids, self.widths = (edges[:-1] + edges[1:]) / 2, edges[1:] - edges[:-1]
        deviations = np.arange(groups) * (2 * _SPREAD / (groups - 1)) - _SPREAD
        self.sizes = 1 + cv * deviations
        """Each group's Linf divided by the stock's Linf."""
        density = np.exp(-0.5 * deviations**2)
        self.shares = density / density.sum()
        """Each group's share of the recruits."""

    def log_growth_left(self, linf: Floats) -> Floats:
        """ln((Linf_g - upper edge) / (Linf_g - lower edge)), which times Z/k is ln survival."""
        left = (linf[:, None] * self.sizes)[:, :, None] - self.edges
        passes = left[..., 1:] > 1e-9 * self.edges[1:]  # a small power magnifies rounding
        logs = np.log(np.maximum(left, 1e-300))
        return np.where(passes, logs[..., 1:] - logs[..., :-1], _NEVER)

    def batches(self, draws: int, cells: int = _CELLS_AT_ONCE) -> Iterator[slice]:
        size = max(8, cells // (self.groups * len(self.edges)))
        return (slice(start, start + size) for start in range(0, draws, size))


def check_size(cells: float) -> None:
    if cells > _MAX_CELLS:
        raise lw.NotAssessableError(
            f"The length classes are so narrow beside linf that the model would have {cells:,.0f} "
            f"cells, over the limit of {_MAX_CELLS:,}: check that the lengths and linf share one "
            "unit, or widen the classes with -o bin_width."
        )


def reach(linf: float, cv: float) -> float:
    """The Linf of the fastest group. No fish of the model is longer."""
    return linf * (1 + _SPREAD * cv)


def group_count(linf: float, cv: float, width: float, compat: bool) -> int:
    """Returns enough groups that their values of Linf are about one class apart.

    The R package's rule is not used, because it depends on the unit of length.
    """
    span = 2 * _SPREAD * cv * linf
    if not compat and linf / width > FINEST:
        width = linf / MERGED  # More groups would hardly change SPR, and each costs as much again.
    needed = math.ceil((span + 1) / width) if compat else math.floor(span / width + 1e-9) + 1
    return max(FEWEST_GROUPS, needed)


def logistic(length: Floats, l50: Floats, spread: Floats) -> Floats:
    """The curve is 50% at `l50` and 95% at `l50 + spread`."""
    return np.asarray(1 / (1 + np.exp(np.minimum(LN_19 * (l50 - length) / spread, 300.0))))


def survivors(log_growth_left: Floats, z: Floats) -> Floats:
    """The share of each group that passes each class's upper edge. `z` is Z/k by class."""
    logs = log_growth_left * z[:, None, :]
    np.add.accumulate(logs, -1, out=logs)
    # Below this exp underflows, which is many times slower.
    return np.exp(np.maximum(logs, -200.0, out=logs), out=logs)


def leaving(passed: Floats, first: float | Floats) -> Floats:
    """Returns the fish that enter each class minus those that grow out of it.

    `first` is the number that enters the first class.
    """
    found = np.empty_like(passed)
    found[..., 0] = first - passed[..., 0]
    np.subtract(passed[..., :-1], passed[..., 1:], out=found[..., 1:])
    return found


def rows(values: Floats, index: slice | NDArray[np.intp]) -> Floats:
    """Returns the chosen draws, or the single row if all the draws share it."""
    return values[index] if len(values) > 1 else values
