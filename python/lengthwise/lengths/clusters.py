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

    def multipliers(self, draws: int, totals: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Bootstrap weights after Rao and Wu (1988), with a row a draw and a column a unit.

        Drawing n - 1 of a stratum's n units gives the right variance even where n is 2. A lone
        unit counts twice or not at all, which matches its share of `variance`. `totals` holds the
        fish of each unit, and a draw that has no fish is made again.
        """
        n, units = np.maximum(self.sampled, 2).astype(np.int64), len(self.stratum)
        listed = np.bincount(self.stratum, minlength=len(n))
        by_stratum = np.argsort(self.stratum, kind="stable")
        found = np.empty((0, units))
        while missing := draws - len(found):
            draw, pick = (_picks_of_all if (listed == n).all() else _picks)(missing, n, listed, rng)
            times = np.bincount(draw * units + by_stratum[pick], minlength=missing * units)
            weights = times.reshape(missing, units) * (n / (n - 1))[self.stratum]
            found = np.concatenate([found, weights[weights @ totals > 0]])
        return found


def _picks(draws: int, n: Ints, listed: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Returns the draw of each pick, and its place among the listed units in order of stratum."""
    hits, picks = np.empty((draws, len(n)), np.int64), []
    if len(n) == 1:  # NumPy is several times as fast with plain numbers.
        tries, units, chance = int(n[0] - 1), int(listed[0]), float(listed[0] / n[0])
        for draw in range(draws):
            hits[draw, 0] = count = rng.binomial(tries, chance)
            picks.append(rng.integers(units, size=count))
    else:
        for draw in range(draws):
            hits[draw] = rng.binomial(n - 1, listed / n)
            picks.append(rng.integers(listed.repeat(hits[draw])))
    first = np.tile(listed.cumsum() - listed, draws).repeat(hits.ravel())
    return np.arange(draws).repeat(hits.sum(axis=1)), first + np.concatenate(picks)


def _picks_of_all(draws: int, n: Ints, listed: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Gives the same as `_picks` in one call, where every unit is listed.

    Each binomial is then certain, but it uses up one 64-bit number, so one is drawn in its place.
    """
    ends = np.append(np.full(len(n), 1 << 62), listed.repeat(n - 1))
    picks = rng.integers(ends, size=(draws, len(ends)))[:, len(n) :]
    picks += (listed.cumsum() - listed).repeat(n - 1)
    return np.arange(draws).repeat(picks.shape[1]), picks.ravel()


def _spread(values: np.ndarray, group: Ints, members: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Returns each group's sum, and its sum of squares about its mean.

    Members of a group that are not listed in `values` count as zeros.
    """
    groups = len(members)
    sums = np.bincount(group, values, groups).astype(float, copy=False)
    means = sums / np.maximum(members, 1)
    unlisted = members - np.bincount(group, minlength=groups)
    return sums, np.bincount(group, (values - means[group]) ** 2, groups) + unlisted * means**2
