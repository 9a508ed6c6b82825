"""Published mean lengths, which come without the fish behind them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lengthwise.tables.arrays import Floats


class Summary(NamedTuple):
    """The mean length of the fish at or above Lc, from one source in one period."""

    source: str
    mean: float
    se: float | None
    n: float | None


def se_from_interval(low: Floats, high: Floats, n: Floats) -> Floats:
    """The standard error behind a 95% interval: Student's, or the normal one without `n`."""
    from scipy.special import stdtrit

    freedom = np.where(np.isnan(n), 1e12, np.where(n > 1, n - 1, np.nan))
    return np.asarray((high - low) / (2 * stdtrit(freedom, 0.975)))


def pool_summaries(rows: Sequence[Summary]) -> Summary:
    """Several years of one source. Means and variances are averaged, weighted by sample size.

    Ault et al. (2019) do not shrink the variance for the number of years, and nor does this.
    """
    if len(rows) == 1:
        return rows[0]
    sizes = [row.n for row in rows if row.n is not None]
    weights = sizes if len(sizes) == len(rows) else [1.0] * len(rows)
    pairs = list(zip(weights, rows, strict=True))
    mean = sum(weight * row.mean for weight, row in pairs) / sum(weights)
    known = [(weight, row.se) for weight, row in pairs if row.se is not None]
    se = None
    if known:
        se = math.sqrt(sum(w * se * se for w, se in known) / sum(w for w, _ in known))
    return Summary(rows[0].source, mean, se, sum(sizes) if weights is sizes else None)
