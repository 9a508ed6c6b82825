"""What every fit gives, and the checks that they share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from lengthwise.errors import NotAssessableError
from lengthwise.protocols.checks import Check, Topic
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Phrase, say, say_count
from lengthwise.tables.labels import listed

CURVE = Topic("life-history fit")
FEWEST_FISH, FEW_FISH = 8, 30
_OUTLIER = 6.0  # robust standard deviations


@dataclass(frozen=True, kw_only=True, eq=False)
class Curve:
    """Fitted parameters, under their names in the life history."""

    estimates: Mapping[str, float]
    covariance: FloatArray
    """The covariance matrix of the estimates, in the order of `estimates`."""
    x: FloatArray
    y: FloatArray
    """The data, with one value for each fish."""
    others: Mapping[str, float] = field(default_factory=dict)
    """More values for the life history, which have no standard error."""
    cautions: tuple[Check, ...] = ()
    remarks: tuple[Check, ...] = ()

    @property
    def values(self) -> dict[str, float]:
        return {**self.others, **self.estimates}

    @property
    def se(self) -> dict[str, float]:
        return dict(zip(self.estimates, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    def correlation(self, first: str, second: str) -> float:
        """Returns the correlation of two estimates, or NaN unless both have an error above 0."""
        names, se = list(self.estimates), self.se
        if not (se.get(first) and se.get(second)):
            return np.nan
        covariance = self.covariance[names.index(first), names.index(second)]
        return float(np.clip(covariance / se[first] / se[second], -1, 1))


def require_fish(x: FloatArray, what: Phrase, distinct: int) -> None:
    """`what` is the plural of what `x` holds."""
    if len(x) < FEWEST_FISH:
        raise NotAssessableError(
            CURVE.refusal(
                "few-fish",
                say(
                    "The fit needs at least {least} fish and has {n}.", least=FEWEST_FISH, n=len(x)
                ),
                say("Sample more."),
            )
        )
    if len(np.unique(x)) < distinct:
        raise NotAssessableError(
            CURVE.refusal(
                "narrow-range",
                say("The fit needs at least {n} different {what}.", n=distinct, what=what),
                say("Sample a wider range."),
            )
        )


def few_fish(x: FloatArray) -> Iterator[Check]:
    if len(x) < FEW_FISH:
        yield CURVE.caution(
            "few-fish",
            say(
                "There are only {n} fish, under {few}, so the errors are approximate.",
                n=len(x),
                few=FEW_FISH,
            ),
        )


def outliers(residuals: FloatArray, rows: NDArray[np.integer]) -> Iterator[Check]:
    """Outliers stay in the fit. Only the user can tell a typing error from an unusual fish."""
    distance = np.abs(residuals - np.median(residuals))
    spread = max(float(np.median(distance)) / NormalDist().inv_cdf(0.75), 0.02)
    if len(far := np.unique(rows[distance > _OUTLIER * spread])):
        cause = say_count(
            "The fish in row {rows} lies far from the curve, and stayed in the fit.",
            "The fish in rows {rows} lie far from the curve, and stayed in the fit.",
            n=len(far),
            rows=listed(far, 5),
        )
        yield CURVE.caution("outliers", cause, say("Check for typing errors."))
