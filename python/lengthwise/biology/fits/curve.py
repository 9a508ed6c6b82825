"""What every fit gives, and the checks that they share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import FloatArray
from lengthwise.tables.labels import listed

FEWEST_FISH, FEW_FISH = 8, 30
_OUTLIER = 6.0  # robust standard deviations


@dataclass(frozen=True, kw_only=True, eq=False)
class Curve:
    """Fitted parameters, under their names in the life history."""

    estimates: Mapping[str, float]
    covariance: FloatArray
    """In the order of `estimates`."""
    x: FloatArray
    y: FloatArray
    """The data, a value a fish."""
    others: Mapping[str, float] = field(default_factory=dict)
    """More values for the life history, which have no standard error."""
    cautions: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def values(self) -> dict[str, float]:
        return {**self.others, **self.estimates}

    @property
    def se(self) -> dict[str, float]:
        return dict(zip(self.estimates, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    def correlation(self, first: str, second: str) -> float:
        """NaN unless both were estimated, and with some error."""
        names, se = list(self.estimates), self.se
        if not (se.get(first) and se.get(second)):
            return np.nan
        covariance = self.covariance[names.index(first), names.index(second)]
        return float(np.clip(covariance / se[first] / se[second], -1, 1))


def require_fish(x: FloatArray, what: str, distinct: int) -> None:
    """`what` is the plural of what `x` holds."""
    if len(x) < FEWEST_FISH:
        raise NotAssessableError(
            f"it needs at least {FEWEST_FISH} fish and has {len(x)}. Sample more."
        )
    if len(np.unique(x)) < distinct:
        raise NotAssessableError(
            f"it needs at least {distinct} different {what}. Sample a wider range."
        )


def few_fish(x: FloatArray) -> Iterator[str]:
    if len(x) < FEW_FISH:
        yield f"only {len(x)} fish, under {FEW_FISH}, so the errors are themselves unsure."


def outliers(residuals: FloatArray, rows: NDArray[np.integer]) -> Iterator[str]:
    """They stay in the fit: only the user can tell a slip of the pen from an odd fish."""
    distance = np.abs(residuals - np.median(residuals))
    spread = max(float(np.median(distance)) / NormalDist().inv_cdf(0.75), 0.02)
    if len(far := np.unique(rows[distance > _OUTLIER * spread])):
        where = f"row {far[0]} lies" if len(far) == 1 else f"rows {listed(far, 5)} lie"
        yield f"{where} far from the curve, and stayed in the fit. Check for slips."
