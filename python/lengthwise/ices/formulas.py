"""The indicators of length compositions, and the values that they are expected to reach.

`counts` has a row for each composition and a column for each of the rising `lengths`. Every other
array has a value for each row. An indicator is NaN where a parameter that it needs is NaN.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lengthwise.lengths.records import SLACK
from lengthwise.protocols.models import FloatArray

ICES_MK = 1.5
_LARGEST_SHARE = 0.05


class Target(NamedTuple):
    column: str
    name: str
    threshold: float
    inclusive: bool = False

    @property
    def label(self) -> str:
        return f"{self.name} {'>=' if self.inclusive else '>'} {self.threshold:g}"

    def is_met(self, value: float) -> bool:
        """Judges the unrounded value, with a tolerance only for floating-point error."""
        if self.inclusive:
            return value >= self.threshold * (1 - SLACK)
        return value > self.threshold * (1 + SLACK)


MSY = Target("lmean_lf_m", "Lmean/LF=M", 1.0, inclusive=True)
TARGETS = (
    Target("lc_lm", "Lc/Lm", 1.0),
    Target("l25_lm", "L25/Lm", 1.0),
    Target("lmax5_linf", "Lmax5/Linf", 0.8),
    Target("pmega", "Pmega", 0.3),
    Target("lmean_lopt", "Lmean/Lopt", 0.9),
    MSY,
)


def first_capture(classes: FloatArray, counts: FloatArray) -> FloatArray:
    """The length of the first class that holds at least half as many fish as the fullest."""
    half = counts.max(axis=1, keepdims=True) * (0.5 - SLACK)
    return np.asarray(classes[(counts >= half).argmax(axis=1)])


def indicators_of(
    lengths: FloatArray,
    counts: FloatArray,
    lc: FloatArray,
    linf: FloatArray,
    lm: FloatArray,
    mk: float,
) -> dict[str, FloatArray]:
    share = counts / counts.sum(axis=1, keepdims=True)
    cumulative = share.cumsum(axis=1)

    def from_length(start: FloatArray) -> FloatArray:
        kept = np.where(lengths >= start[:, None] * (1 - SLACK), share, 0.0)
        return np.where(np.isnan(start)[:, None], np.nan, kept)

    caught = from_length(lc)
    with np.errstate(invalid="ignore"):  # no fish reaches Lc
        lmean = (caught * lengths).sum(axis=1) / caught.sum(axis=1)
    l25, l95 = (lengths[(cumulative >= q - SLACK).argmax(axis=1)] for q in (0.25, 0.95))
    largest = np.clip(cumulative - (1 - _LARGEST_SHARE), 0.0, share)
    lmax5 = (largest * lengths).sum(axis=1) / largest.sum(axis=1)
    lopt = 3 * linf / (3 + mk)
    lf_m = (linf + 2 * mk * lc) / (1 + 2 * mk)
    pmega, pmat = from_length(1.1 * lopt).sum(axis=1), from_length(lm).sum(axis=1)
    return {
        "lc": lc,
        "l25": l25,
        "l95": l95,
        "lmean": lmean,
        "lmax5": lmax5,
        "lopt": lopt,
        "lf_m": lf_m,
        "pmega": pmega,
        "pmat": np.minimum(pmat, 1.0),
        "popt": from_length(0.9 * lopt).sum(axis=1) - pmega,
        "lc_lm": lc / lm,
        "l25_lm": l25 / lm,
        "lmax5_linf": lmax5 / linf,
        "lmean_lopt": lmean / lopt,
        # A gear that starts above Linf gives no expected mean length to compare with.
        "lmean_lf_m": np.where(lc < linf, lmean / lf_m, np.nan),
        "immature": np.maximum(1 - pmat, 0.0),
    }
