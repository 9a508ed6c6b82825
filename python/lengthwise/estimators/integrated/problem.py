"""What is known of one stock, in plain numbers. All lengths are in one unit."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lengthwise.errors import InputError

FloatArray: TypeAlias = NDArray[np.float64]
SexName: TypeAlias = Literal["both", "female", "male"]
Shape: TypeAlias = Literal["unknown", "flat", "dome"]


def life_covariance(
    linf: float = 0.05, k: float = 0.15, m: float = 0.2, lm: float = 0.0, correlation: float = -0.7
) -> FloatArray:
    """The covariance of the logarithms, from log-SDs and the correlation of Linf with k."""
    covariance = np.diag(np.square([linf, k, m, lm]))
    covariance[0, 1] = covariance[1, 0] = correlation * linf * k
    return covariance


@dataclass(frozen=True)
class LifePrior:
    """The medians of a log-normal life history. They are the females' where the sexes differ."""

    linf: float
    k: float
    m: float
    lm: float
    covariance: FloatArray = field(default_factory=life_covariance)
    """The covariance of the logarithms of Linf, k, M and Lm. It may be singular."""
    t0: float = 0.0
    lm95: float | None = None
    """The length at which 95% of the fish are mature. Without it, maturity is a knife edge."""
    length_cv: float | None = None
    weight_a: float = 1.0
    weight_b: float = 3.0
    linf_male: float | None = None
    k_male: float | None = None
    t0_male: float | None = None
    m_male: float | None = None
    lorenzen: bool = False
    """M falls with length, and `m` is its mean over the mature fish of an unfished stock."""
    spawning: Literal["biomass", "female-biomass", "male-biomass", "eggs"] = "biomass"
    """Only females count, unless `sex_change` is given or this is `male-biomass`."""
    sex_change: tuple[float, float] | None = None
    """b0 and b1 of the share of females, 1 / (1 + exp(-(b0 + b1 * length)))."""
    fecundity: tuple[float, float] = (1.0, 3.0)
    """a and b of the eggs, a * length^b."""

    def __post_init__(self) -> None:
        for name in ("linf", "k", "m", "lm", "linf_male", "k_male", "m_male", "length_cv"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"The life history's {name} is {value:g}: give a number above 0.")
        covariance = np.asarray(self.covariance)
        if (
            covariance.shape != (4, 4)
            or not np.isfinite(covariance).all()
            or np.linalg.eigvalsh(covariance)[0] < -1e-9
        ):
            raise InputError(
                "The errors of Linf, k, M and Lm are not a covariance: give finite errors, and "
                "correlations that can all be true together."
            )


@dataclass(frozen=True)
class Regulation:
    """From `year` on, a fleet has a new selectivity and this minimum size."""

    year: int
    minimum_size: float = 0.0


@dataclass(frozen=True)
class Fleet:
    """A fishery or a survey. Each series maps years to values, and a year left out is a gap."""

    name: str
    survey: bool = False
    selectivity: Shape = "unknown"
    share: float | None = None
    """The fleet's share of the catch. It is used when the fleet has no `catch`."""
    guessed_share: float = 0.0
    """Fleets without a share divide the rest in proportion to this, if each of them has one."""
    minimum_size: float = 0.0
    release_mortality: float = 0.0
    changes: Sequence[Regulation] = ()
    catch: Mapping[int, float] = field(default_factory=dict)
    """The catch of each year in weight. All fleets must use the same unit."""
    effort: Mapping[int, float] = field(default_factory=dict)
    index: Mapping[int, float] = field(default_factory=dict)
    """An index, by year, of the weight of the fish that the fleet can land."""
    index_cv: Mapping[int, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.selectivity not in ("unknown", "flat", "dome"):
            raise InputError(
                f"The selectivity of {self.name} is {self.selectivity!r}: "
                "give unknown, flat or dome."
            )
        if self.share is not None and not 0 <= self.share <= 1:
            raise InputError(
                f"The catch share of {self.name} is {self.share:g}: give a share from 0 to 1."
            )
        if self.survey and (self.catch or self.effort or self.share):
            raise InputError(
                f"The survey {self.name} has a catch, an effort or a catch share, but a survey "
                "kills no fish: remove them, or call it a fishery."
            )
        for name in ("catch", "effort", "index", "index_cv"):
            may_be_zero = name in ("catch", "effort")
            for year, value in getattr(self, name).items():
                if not (0 < value < math.inf or (may_be_zero and value == 0)):
                    raise InputError(
                        f"The {name} of {self.name} in {year} is {value:g}: give a number "
                        f"{'of 0 or more' if may_be_zero else 'above 0'}, or leave the year out."
                    )


@dataclass(frozen=True, kw_only=True)
class Measured:
    """Whose fish were measured, and when."""

    fleet: str
    year: int
    first_year: int | None = None
    """The first year of a period that pools several years and ends in `year`."""
    sex: SexName = "both"

    @property
    def start(self) -> int:
        """The first year of the period."""
        return self.year if self.first_year is None else self.first_year


@dataclass(frozen=True, kw_only=True)
class Lengths(Measured):
    """Fish counted in length classes. The first edge may be -inf, and the last may be inf."""

    edges: FloatArray
    counts: FloatArray
    design_effect: float = 1.0
    """The variance of the mean length, over that of as many fish drawn one by one."""

    def __post_init__(self) -> None:
        whose = f"The lengths of {self.fleet} in {self.year}"
        if len(self.edges) != len(self.counts) + 1 or not (np.diff(self.edges) > 0).all():
            raise InputError(f"{whose} need rising edges, one more than there are classes.")
        if not (np.isfinite(self.counts).all() and (self.counts >= 0).all() and self.counts.any()):
            raise InputError(f"{whose} need counts of 0 or more, and at least one fish.")
        if np.isfinite(self.edges).sum() < 2:
            raise InputError(f"{whose} need at least one class that has both its ends.")


def classes_of(
    lengths: ArrayLike, counts: ArrayLike | None = None, width: float | None = None
) -> tuple[FloatArray, FloatArray]:
    """The edges and counts of classes about single lengths, or about midpoints.

    Without `width`, the classes are as wide as the step to which the lengths were rounded.
    """
    values = np.asarray(lengths, dtype=float)
    if not values.size or not (np.isfinite(values) & (values > 0)).all():
        raise InputError("Some lengths are missing, or are not above 0: correct or remove them.")
    if width is None:
        gaps = np.diff(np.unique(values))
        width = min(gaps.min(initial=math.inf), values.max() / 10)
    width = max(float(width), values.max() / 2000)
    index = np.round((values - values.min()) / width).astype(int)
    totals = np.bincount(index, None if counts is None else np.asarray(counts, dtype=float))
    return values.min() + width * (np.arange(len(totals) + 1) - 0.5), totals.astype(float)


@dataclass(frozen=True, kw_only=True)
class Mean(Measured):
    """The mean length of the fish of at least `lc`, with its standard error."""

    lc: float
    mean: float
    se: float

    def __post_init__(self) -> None:
        if not (0 <= self.lc < self.mean < math.inf and 0 < self.se < math.inf):
            raise InputError(
                f"The mean length of {self.fleet} in {self.year} must be above its lc, and its "
                "standard error must be above 0."
            )


@dataclass(frozen=True)
class Problem:
    """The life history, the fleets and the measured fish of one stock."""

    life: LifePrior
    fleets: Sequence[Fleet]
    lengths: Sequence[Lengths] = ()
    means: Sequence[Mean] = ()
    lc: float | None = None
    """The length at first capture of a fishery that has no lengths, as with surveys alone."""

    def __post_init__(self) -> None:
        names = [fleet.name for fleet in self.fleets]
        if len(set(names)) < len(names):
            raise InputError("Two fleets have the same name: give each fleet once.")
        if not self.measured:
            raise InputError("The integrated model needs some lengths or mean lengths.")
        for seen in self.measured:
            if seen.fleet not in names:
                raise InputError(f"Some lengths are of {seen.fleet}: add it to the fleets.")
            if seen.start > seen.year:
                raise InputError(f"A period runs from {seen.start} to {seen.year}: swap its ends.")

    @property
    def measured(self) -> list[Lengths | Mean]:
        """The lengths, and then the means."""
        return [*self.lengths, *self.means]
