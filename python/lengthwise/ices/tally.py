"""The fish of all periods on one grid of lengths, and bootstrap replicates of their counts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lengthwise._caching import cached_property
from lengthwise.lengths.composition import choose_edges
from lengthwise.lengths.records import SLACK, Records
from lengthwise.protocols.models import FloatArray

_MOST_LENGTHS = 2000


class Grid:
    """The recorded lengths, or class midpoints, and the classes in which Lc is sought."""

    def __init__(self, parts: Sequence[Records]) -> None:
        lengths = np.unique(np.concatenate([part.length for part in parts]))
        if len(lengths) > _MOST_LENGTHS:
            lengths = lengths[np.linspace(0, len(lengths) - 1, _MOST_LENGTHS).round().astype(int)]
        self.lengths = lengths
        edges = choose_edges(parts)
        classes = np.searchsorted(edges[1:-1], lengths * (1 + SLACK), "right")
        used, self._starts = np.unique(classes, return_index=True)
        # Exact lengths often heap on round values, which a midpoint would leave out of Lmean.
        exact = all(part.width is None or not part.width.any() for part in parts)
        mids = ((edges[:-1] + edges[1:]) / 2)[used].round(9)
        self.class_lengths = lengths[self._starts] if exact else mids
        """What each class counts as: its midpoint, or the shortest of its exact lengths."""

    def place(self, lengths: FloatArray) -> np.ndarray:
        return np.searchsorted((self.lengths[:-1] + self.lengths[1:]) / 2, lengths)

    def by_class(self, counts: FloatArray) -> FloatArray:
        return np.add.reduceat(counts, self._starts, axis=1)


class Tally:
    """One source in one period. Its counts add up to the number of fish that the data give."""

    def __init__(self, part: Records, grid: Grid) -> None:
        self._part, self._place, self._size = part, grid.place(part.length), len(grid.lengths)
        self._total = float(part.count.sum())
        self.counts = self._scaled(np.bincount(self._place, part.number, self._size)[None, :])

    @cached_property
    def effective_size(self) -> float | None:
        """Returns the effective sample size.

        It is None where raised counts come without trips, because nothing can then be resampled.
        """
        return self._part.moments().n_effective

    def replicates(self, draws: int, rng: np.random.Generator) -> FloatArray:
        """Resamples trips within strata, or fish where there are no trips."""
        part, clusters = self._part, self._part.clusters
        if clusters is None or (part.units_with_fish or 0) < 2:
            if self.effective_size is None:
                return np.repeat(self.counts, draws, axis=0)
            fish = max(1, round(self.effective_size))
            return self._scaled(rng.multinomial(fish, self.counts[0] / self._total, draws) * 1.0)
        from scipy.sparse import csr_array

        shape = self._size, len(clusters.stratum)
        by_trip = csr_array((part.number, (self._place, clusters.unit)), shape=shape)
        weights = clusters.multipliers(draws, clusters.totals(part.number), rng)
        return self._scaled(np.asarray(by_trip @ weights.T).T)

    def _scaled(self, counts: np.ndarray) -> FloatArray:
        return np.asarray(counts * (self._total / counts.sum(axis=1, keepdims=True)))
