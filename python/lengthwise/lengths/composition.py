"""Length compositions: choosing classes, and counting fish into them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths.clusters import Clusters
from lengthwise.lengths.records import SLACK, UNKNOWN_SIZE, Records
from lengthwise.protocols.models import FloatArray

MAX_CLASSES = 10_000
_CELLS_AT_ONCE = 500_000
_USUAL_CLASSES = 30


@dataclass(frozen=True, eq=False)
class Composition:
    """The number of fish in each length class, as `Sample.composition` gives it.

    Attributes
    ----------
    edges
        Class `i` runs from `edges[i]` up to, but short of, `edges[i + 1]`.
    counts
        The fish in each class, scaled so that they sum to `n`.
    n
        The fish measured, or the effective sample size for weighted, raised or clustered data.

    Examples
    --------
    >>> import lengthwise as lw
    >>> sample = lw.Sample.from_lengths([240, 260, 300, 340, 420], lc=250)
    >>> sample.composition(edges=[200, 300, 400, 500]).counts.tolist()
    [2.0, 2.0, 1.0]
    """

    edges: FloatArray
    counts: FloatArray
    n: float

    @property
    def mids(self) -> FloatArray:
        """The midpoint of each length class."""
        return (self.edges[:-1] + self.edges[1:]) / 2


def choose_edges(parts: Sequence[Records], width: float | None = None) -> FloatArray:
    """Classes that cover the fish: the data's own (the widest, if they differ) or round ones."""
    if width is not None and not (math.isfinite(width) and width > 0):
        raise InputError(f"The class width is {width:g} but must be above 0.")
    half = [0.0 if part.width is None else part.width / 2 for part in parts]
    low = min(float(np.fmin.reduce(p.length - h)) for p, h in zip(parts, half, strict=True))
    high = max(float(np.fmax.reduce(p.length + h)) for p, h in zip(parts, half, strict=True))
    own, origin = max(_own_classes(part) for part in parts)
    if width is None and own:
        width = own
    elif width is None:
        width, origin = _round_classes(parts, high)
    first = math.floor((low - origin) / width + 1e-6)
    classes = (high - origin) / width - first
    if classes > MAX_CLASSES:
        raise InputError(
            f"Classes {width:g} wide would number {classes:,.0f}, over the limit of "
            f"{MAX_CLASSES:,}: use wider ones."
        )
    exact = any(part.width is None or not part.width.all() for part in parts)
    count = math.floor(classes + 1e-6) + 1 if exact else math.ceil(classes - 1e-6)
    return np.maximum(origin + width * np.arange(first, first + max(count, 1) + 1), 0.0)


def _own_classes(part: Records) -> tuple[float, float]:
    """The width and a lower edge of the classes that the records come in, or zeros."""
    if part.width is None:
        return 0.0, 0.0
    row = 0
    if not part.has_one_width:
        _, rows, uses = np.unique(part.width, return_index=True, return_counts=True)
        row = rows[-1 if uses[-1] > 2 else uses.argmax()]  # skip a single plus group
    width, middle = float(part.width[row]), float(part.length[row])
    return width, (0.0 if math.isnan(middle) else middle) - width / 2 if width else 0.0


def _round_classes(parts: Sequence[Records], longest: float) -> tuple[float, float]:
    """A width of 1, 2 or 5 times a power of ten, so that mm and cm give the same classes."""
    target = max(max(map(_usual_longest, parts)), longest / 10) / _USUAL_CLASSES
    power = 10.0 ** math.floor(math.log10(target))
    width = min((1, 2, 5, 10), key=lambda m: abs(math.log(m * power / target))) * power
    step, coarsest = max(((p.resolution, p) for p in parts), key=lambda pair: pair[0])
    if step > width * (1 + SLACK):  # rounded more coarsely than that: a class for each value
        return step, float(np.nanmin(coarsest.length)) - step / 2
    if step > width / 10:  # every class must span the same number of recorded values
        width = step * round(width / step)
    return width, 0.0


def _usual_longest(part: Records) -> float:
    """Returns the 99th percentile, so that one very large fish does not widen the classes."""
    part = part.measured()
    return float(np.quantile(part.length, 0.99, weights=part.count, method="inverted_cdf"))


def checked_edges(edges: ArrayLike) -> FloatArray:
    array = np.asarray(edges, float)
    if array.ndim != 1 or not 2 <= len(array) <= MAX_CLASSES + 1:
        raise InputError(f"Give the edges of between 1 and {MAX_CLASSES:,} length classes.")
    if np.isnan(array).any() or not (array[1:] > array[:-1]).all():
        raise InputError("The edges of the length classes must rise.")
    return array


class Binning:
    """Shares each record among the classes that it overlaps. The end classes are open."""

    def __init__(self, part: Records, edges: FloatArray) -> None:
        self.classes = len(edges) - 1
        inner = edges[1:-1]
        half = np.zeros(len(part.length)) if part.width is None else part.width / 2
        low, high = part.length - half, part.length + half
        first = np.searchsorted(inner, low + part.length * SLACK, "right")
        self.record: np.ndarray | slice = slice(None)
        self.target = first
        self.share: FloatArray | float = 1.0
        if part.width is None:
            return
        last = np.maximum(first, np.searchsorted(inner, high - part.length * SLACK, "right"))
        if not np.count_nonzero(last != first):
            return
        spans = last - first + 1
        self.record = record = np.repeat(np.arange(len(first)), spans)
        self.target = np.arange(len(record)) - (np.cumsum(spans) - spans - first)[record]
        bounds = np.concatenate([[-np.inf], inner, [np.inf]])
        top = np.minimum(high[record], bounds[self.target + 1])
        overlap = top - np.maximum(low[record], bounds[self.target])
        self.share = np.divide(
            overlap, 2 * half[record], out=np.ones(len(record)), where=spans[record] > 1
        )

    def __call__(self, number: FloatArray) -> FloatArray:
        counts = np.bincount(self.target, number[self.record] * self.share, self.classes)
        return counts.astype(float, copy=False)


def sample_size(part: Records) -> float:
    """Returns the effective number of observations in a composition of these records."""
    if part.weight is None and part.clusters is None and not part.raised:
        return float(part.count.sum())
    size = part.moments().n_effective
    if size is None:
        raise NotAssessableError(UNKNOWN_SIZE)
    return size


def scaled_counts(part: Records, edges: FloatArray) -> FloatArray:
    counts = Binning(part, edges)(part.number)
    return counts * (sample_size(part) / float(counts.sum()))


def resampled_counts(
    part: Records, edges: FloatArray, draws: int, rng: np.random.Generator
) -> FloatArray:
    """Replicates of `scaled_counts`, a row a draw."""
    size, binning = sample_size(part), Binning(part, edges)
    if part.clusters is not None and (part.units_with_fish or 0) > 1:
        counts = _resampled_trips(part.clusters, part.number, binning, draws, rng)
    else:
        observed = binning(part.number)
        fish = rng.multinomial(max(1, round(size)), observed / observed.sum(), draws)
        counts = fish.astype(float)
    return np.asarray(counts * (size / counts.sum(axis=1, keepdims=True)))


def _resampled_trips(
    clusters: Clusters, number: FloatArray, binning: Binning, draws: int, rng: np.random.Generator
) -> FloatArray:
    units, totals = len(clusters.stratum), clusters.totals(number)
    cell = binning.target.astype(np.int64) * units + clusters.unit[binning.record]
    cells, index = np.unique(cell, return_inverse=True)
    fish, unit = np.bincount(index, number[binning.record] * binning.share), cells % units
    filled, starts = np.unique(cells // units, return_index=True)
    counts, step = np.zeros((draws, binning.classes)), 1 + _CELLS_AT_ONCE // (len(cells) + units)
    for first in range(0, draws, step):
        times = clusters.multipliers(min(step, draws - first), totals, rng)
        counts[first : first + step, filled] = np.add.reduceat(
            times[:, unit] * fish, starts, axis=1
        )
    return counts


def modal_edge(parts: Sequence[Records]) -> float | None:
    """The lower edge of the fullest class, which is the usual guess at Lc."""
    parts = [part for each in parts if len((part := each.measured()).length)]
    if not parts:
        return None
    edges = choose_edges(parts)
    counts = np.zeros(len(edges) - 1)
    for part in parts:  # weights may be on a different scale each year; fish measured are not
        found = Binning(part, edges)(part.number)
        counts += found * (part.count.sum() / found.sum())
    mode = int(np.argmax(counts >= counts.max() * (1 - SLACK)))
    return float(f"{edges[mode] if edges[mode] > 0 else edges[mode + 1] / 2:.12g}")
