"""The lengths of one stock, source and period: the fish themselves, or their published mean."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lengthwise._caching import cached_property
from lengthwise.errors import NotAssessableError
from lengthwise.lengths.clusters import Clusters
from lengthwise.protocols.checks import Topic
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import say, setting
from lengthwise.tables.arrays import Ints, Mask


class Summary(NamedTuple):
    """The mean length of the fish at or above Lc, from one source in one period."""

    source: str
    mean: float
    se: float | None
    n: float | None


def se_from_interval(low: FloatArray, high: FloatArray, n: FloatArray) -> FloatArray:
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


SLACK = 1e-9
"""A relative tolerance. A length that equals Lc must still do so after a change of unit."""
FEMALE, MALE = 1.0, 2.0
DATA = Topic("data")
UNKNOWN_SIZE = DATA.refusal(
    "raised-counts",
    say("The counts are raised or fractional, so the number of fish measured is unknown."),
    say(
        "Give that number in a column sample_size, or as a setting ({size}).",
        size=setting("sample_size"),
    ),
    gist=say("The number of fish measured is unknown."),
)
NO_FISH = DATA.refusal(
    "no-fish",
    say("There are no fish in this period."),
    say("Pool it with other periods ({pool}), or leave it out.", pool=setting("pool")),
)


class Moments(NamedTuple):
    mean: float
    variance: float | None
    """The variance of the mean. It is None for one fish, or when the number measured is unknown."""
    n: float | None
    n_effective: float | None
    units_with_fish: int | None


@dataclass(frozen=True, eq=False)
class Records:
    """Rows of a length, the fish that had it, and the weight that each of those fish carries."""

    source: str
    length: FloatArray
    """Exact, or the middle of a class. NaN for fish that a survey counted but did not measure."""
    count: FloatArray
    weight: FloatArray | None = None
    width: FloatArray | None = None
    """The width of each row's class. It is 0 for an exact length."""
    raised: bool = False
    """The counts are not numbers of fish measured, so they say nothing of the sample size."""
    clusters: Clusters | None = None
    stratum: Ints | None = None
    """The stratum of each row. It is set when there are strata but no trips."""
    survey: bool = False
    """The lengths are from a scientific survey, whose selectivity is not the fishery's."""
    input_size: bool = False
    """The counts add up to a model's input sample size, which is not a number of fish."""
    sex: FloatArray | None = None
    """The sex of each row: `FEMALE`, `MALE`, or 0 if it is unknown."""

    def take(self, rows: Mask) -> Records:
        if rows.all():
            return self
        return Records(
            self.source,
            self.length[rows],
            self.count[rows],
            None if self.weight is None else self.weight[rows],
            None if self.width is None else self.width[rows],
            self.raised,
            self.clusters and self.clusters.take(rows),
            None if self.stratum is None else self.stratum[rows],
            self.survey,
            self.input_size,
            None if self.sex is None else self.sex[rows],
        )

    @property
    def number(self) -> FloatArray:
        """The fish in the population that each row stands for, up to a constant."""
        return self.count if self.weight is None else self.count * self.weight

    def at_or_above(self, lc: float) -> Records:
        return self.take((self.length >= lc * (1 - SLACK)) & (self.number > 0))

    def measured(self) -> Records:
        return self.at_or_above(0.0)

    def class_edge(self, lc: float) -> float:
        """`lc`, moved to the lower edge of the first class kept if it cuts through a class."""
        if self.width is None:
            return lc
        kept = self.length >= lc * (1 - SLACK)
        if self.has_one_width:
            return _edge(self.length, float(self.width[0]), lc) if kept.any() else lc
        edges, shares = [], []
        for width in np.unique(self.width[kept]).tolist():
            same = self.width == width
            edges.append(_edge(self.length[same], width, lc))
            shares.append(self.number[same & kept].sum())
        if len(set(edges)) == 1:
            return edges[0]
        return float(np.average(edges, weights=shares)) if sum(shares) else lc

    @cached_property
    def has_one_width(self) -> bool:
        """Whether the rows are classes that are all equally wide."""
        return self.width is not None and not np.count_nonzero(self.width != self.width[:1])

    def moments(self, *, geometric: bool = False) -> Moments:
        """The mean length as a ratio of two totals, with its variance by linearisation."""
        values = np.log(self.length) if geometric else self.length
        number = self.number
        share = number / number.sum()
        # Summed about the first length, so that fish of one length have exactly that mean.
        mean = float(values[0] + (share * (values - values[0])).sum())
        residual = values - mean
        n = None if self.raised else float(self.count.sum())
        units = self.units_with_fish
        if self.clusters is not None and units is not None and units > 1:
            variance: float | None = self.clusters.variance(share * residual)
        else:
            variance = None if n is None or n <= 1 else self._among_fish(share * residual)
        n_effective = self._effective(float((share * residual**2).sum()), variance, n, units)
        if geometric:
            mean = math.exp(mean)
            variance = variance and variance * mean**2
        return Moments(mean, variance, n, n_effective, units)

    @cached_property
    def units_with_fish(self) -> int | None:
        if self.clusters is None:
            return None
        return int(np.count_nonzero(self.clusters.totals(self.number)))

    def _among_fish(self, values: FloatArray) -> float:
        """The variance of the sum of `values`, taking each fish as a sample unit."""
        each = values / self.count
        if self.stratum is None:
            n = float(self.count.sum())
            return n / (n - 1) * float((values * each).sum())
        fish = np.bincount(self.stratum, self.count)
        means = np.where(fish > 1, np.bincount(self.stratum, values) / np.maximum(fish, 1), 0)
        squares = np.bincount(self.stratum, self.count * (each - means[self.stratum]) ** 2)
        return float(np.where(fish > 1, fish / np.maximum(fish - 1, SLACK), 1) @ squares)

    def _effective(
        self, spread: float, variance: float | None, n: float | None, units: int | None
    ) -> float | None:
        """The fish, taken at random, that would give the same precision; never more than `n`."""
        if variance is None or (self.weight is None and self.clusters is None):
            return n
        if variance <= 0 or spread <= 0:
            return n if n is not None else float(units or 1)
        if n is None:
            return max(1.0, min(spread / variance, float(len(self.length))))
        return min(n, max(1.0, spread * n / max(n - 1, 1) / variance))

    @cached_property
    def resolution(self) -> float:
        """The step to which exact lengths were rounded, or 0 when none shows."""
        return grid_step(self.length[:20_000]) if self.count.sum() >= 30 else 0.0

    def resample(self, rng: np.random.Generator) -> Records:
        """A bootstrap replicate: of trips within strata where there are trips, else of fish."""
        if self.clusters is not None and (self.units_with_fish or 0) > 1:
            (times,) = self.clusters.multipliers(1, self.clusters.totals(self.number), rng)
            return replace(self, count=self.count * times[self.clusters.unit])
        total = float(self.count.sum())
        if self.raised:
            raise NotAssessableError(UNKNOWN_SIZE)
        if total <= 0:
            return self
        fish = max(1, round(total))
        count = rng.multinomial(fish, self.count / total).astype(float)
        return replace(self, count=count * (total / fish))


def grid_step(values: FloatArray) -> float:
    """The spacing of the regular grid, perhaps with gaps, that holds `values`; 0 if none does."""
    distinct = np.unique(values[~np.isnan(values)])
    gaps = np.diff(distinct)
    gaps = gaps[gaps > 1e-7 * distinct[1:]]
    if not len(gaps):
        return 0.0
    steps = gaps / gaps.min()
    return float(f"{gaps.min():.9g}") if np.abs(steps - steps.round()).max() < 0.01 else 0.0


def _edge(mids: FloatArray, width: float, lc: float) -> float:
    """`class_edge` for classes of one width, of which at least one is kept."""
    if not (width > 0 and np.fmin.reduce(mids) - width / 2 < lc):
        return lc
    first = float(mids[mids >= lc * (1 - SLACK)].min())
    empty = math.floor((first - lc) / width + 1e-6)  # classes that the table omits
    edge = first - (empty + 0.5) * width
    return lc if math.isclose(edge, lc, rel_tol=1e-7) or edge <= 0 else edge
