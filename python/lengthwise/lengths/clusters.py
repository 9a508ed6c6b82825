"""Sample units and strata: the variance of a total, and resampling that respects them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lengthwise.protocols.models import FloatArray
from lengthwise.tables.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Stations:
    """The second stage: stations within the primary units."""

    station: Ints
    """The index of each record's station."""
    unit: Ints
    """The index of each station's primary unit."""
    sampled: FloatArray
    """The number of stations sampled in each unit, including those without fish."""
    factor: FloatArray
    """The factor that turns each unit's sum of squares among its stations into a variance."""


@dataclass(frozen=True, eq=False)
class Clusters:
    """Where one stock's records lie in a design.

    Units without the stock are not listed, which keeps this small; `sampled` still counts them.
    """

    unit: Ints
    """The index of each record's primary unit, such as a trip."""
    stratum: Ints
    """The index of each unit's stratum."""
    sampled: FloatArray
    """The number of units that were sampled in each stratum."""
    unsampled: FloatArray
    """The share of each stratum's units that was not sampled, 1 - n/N. It is 1 if N is unknown."""
    units: int
    """The number of units that were sampled in the whole design."""
    size: FloatArray | None = None
    """The number of stations that would fill each stratum. Only a mapped survey has it."""
    stations: Stations | None = None
    years: int = 1
    """The number of years that are pooled. Each year has strata of its own."""

    @classmethod
    def of_trips(cls, trips: Ints) -> Clusters:
        """Builds a design with one stratum, in which every trip caught the stock."""
        distinct, unit = np.unique(trips, return_inverse=True)
        units = len(distinct)
        return cls(unit, np.zeros(units, int), np.array([float(units)]), np.ones(1), units)

    def take(self, records: Mask) -> Clusters:
        stations = self.stations and replace(self.stations, station=self.stations.station[records])
        return replace(self, unit=self.unit[records], stations=stations)

    def totals(self, values: FloatArray) -> FloatArray:
        """The sum of the records' `values` in each unit."""
        return np.bincount(self.unit, values, len(self.stratum)).astype(float, copy=False)

    def variance(self, values: FloatArray) -> float:
        """The variance of the sum of `values`, which carry their weights.

        Between units it is (1 - n/N) n/(n - 1) times the sum of squares about the stratum's mean.
        A stratum's lone unit is centred on the overall mean, which errs on the large side.
        """
        totals = self.totals(values)
        sums, squares = _spread(totals, self.stratum, self.sampled)
        n = self.sampled
        expected = 0.0 if self.size is None else totals.sum() * self.size / self.size.sum()
        between = np.where(n > 1, n / np.maximum(n - 1, 1) * squares, (sums - expected) ** 2)
        variance = float(self.unsampled @ between)
        if self.stations is not None:
            at_stations = np.bincount(self.stations.station, values, len(self.stations.unit))
            _, within = _spread(at_stations, self.stations.unit, self.stations.sampled)
            variance += float(self.stations.factor @ within)
        return variance

    def multipliers(self, rng: np.random.Generator) -> FloatArray:
        """A bootstrap weight for each unit, after Rao and Wu (1988).

        Drawing n - 1 of a stratum's n units gives the right variance even where n is 2. A lone
        unit counts twice or not at all, which matches its share of `variance`.
        """
        n = np.maximum(self.sampled, 2).astype(np.int64)
        listed = np.bincount(self.stratum, minlength=len(n))
        hits = rng.binomial(n - 1, listed / n)
        first = np.cumsum(listed) - listed
        picks = np.repeat(first, hits) + rng.integers(np.repeat(listed, hits))
        times = np.empty(len(self.stratum))
        times[np.argsort(self.stratum, kind="stable")] = np.bincount(picks, minlength=len(times))
        return np.asarray(times * (n / (n - 1))[self.stratum])


def _spread(values: np.ndarray, group: Ints, members: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Returns each group's sum, and its sum of squares about its mean.

    Members of a group that are not listed in `values` count as zeros.
    """
    groups = len(members)
    sums = np.bincount(group, values, groups).astype(float, copy=False)
    means = sums / np.maximum(members, 1)
    unlisted = members - np.bincount(group, minlength=groups)
    return sums, np.bincount(group, (values - means[group]) ** 2, groups) + unlisted * means**2
