"""Whether fish that are pooled come from groups of unlike length."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lengthwise.lengths.grouping import group_ids
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Phrase, say
from lengthwise.tables import Labels
from lengthwise.tables.arrays import Ints
from lengthwise.tables.labels import shown

_DEVIATE = 3.09
"""Groups that are alike exceed this threshold once in 1,000 samples, if lengths are normal."""
_FEWEST_FISH = 20


class Contrast(NamedTuple):
    """The groups with the smallest and the largest fish of one sample."""

    sample: int
    groups: int
    names: tuple[str, str]
    means: tuple[float, float]

    @property
    def ends(self) -> Phrase:
        (first, second), (low, high) = (shown(name or "blank") for name in self.names), self.means
        return say(
            "{low:.4g} in {first} and {high:.4g} in {second}",
            low=low,
            first=first,
            high=high,
            second=second,
        )


def contrasts(
    sample: Ints, groups: Labels, length: FloatArray, fish: FloatArray, share: float
) -> Iterator[Contrast]:
    """The samples in which the groups explain `share` of the variance, and more than chance does.

    This is a one-way analysis of variance, with the share taken as omega squared.
    """
    kept = (length > 0) & (fish > 0)
    sample, groups, length, fish = sample[kept], groups[kept], length[kept], fish[kept]
    if not len(sample):
        return
    cell, examples = group_ids(len(sample), sample, groups.codes)
    owner = sample[examples]
    size = np.bincount(cell, fish)
    mean = np.bincount(cell, fish * length) / size
    n, k = np.bincount(owner, size), np.bincount(owner) - 1.0
    with np.errstate(all="ignore"):
        overall = np.bincount(owner, size * mean) / n
        between = np.bincount(owner, size * (mean - overall[owner]) ** 2)
        within = np.bincount(sample, fish * (length - mean[cell]) ** 2)
        df = n - k - 1
        noise = within / df
        explained = (between - k * noise) / (between + within + noise)
        # Paulson's normal approximation to the F distribution saves importing SciPy.
        root, a, b = np.cbrt(np.fmin(between / k / noise, 1e12)), 2 / (9 * k), 2 / (9 * df)
        deviate = ((1 - b) * root - (1 - a)) / np.sqrt(b * root**2 + a)
        differ = (explained >= share) & (deviate > _DEVIATE) & (between > 1e-9 * n * overall**2)
    for each in np.flatnonzero(differ & (k > 0) & (n >= _FEWEST_FISH) & (df >= n / 2)).tolist():
        own = np.arange(*np.searchsorted(owner, [each, each + 1]))
        large = own[size[own] >= min(5, np.sort(size[own])[-2])]
        low, high = large[mean[large].argmin()], large[mean[large].argmax()]
        names = groups.at(examples[low]), groups.at(examples[high])
        yield Contrast(each, len(own), names, (float(mean[low]), float(mean[high])))


def as_measured(count: FloatArray, raised: bool) -> FloatArray:
    """Returns counts for a test.

    Raised counts are scaled to one fish for each row, so that they do not overstate the precision.
    """
    return count * (np.count_nonzero(count) / count.sum()) if raised and count.any() else count
