"""Weight and eggs, each a * length^b."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from lengthwise.biology.fits.curve import CURVE, Curve, few_fish, outliers, require_fish
from lengthwise.biology.fits.samples import Fish
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import say

_MAX_POWER = 10.0
_USUAL_POWERS = {"weight": (2.5, 3.5), "fecundity": (1.0, 6.0)}


def fit_weight(fish: Fish) -> Curve | None:
    return _fit_power(fish, fish.weight, "weight")


def fit_fecundity(fish: Fish) -> Curve | None:
    return _fit_power(fish, fish.eggs, "fecundity")


def _fit_power(fish: Fish, amounts: FloatArray, name: str) -> Curve | None:
    """A line through the logarithms. `a` is then raised from the median to the mean."""
    taken = np.isfinite(amounts)
    length, amount = fish.length[taken], amounts[taken]
    if not len(length):
        return None
    require_fish(length, say("lengths"), 3)
    design = np.column_stack([np.ones(len(length)), np.log(length)])
    inverse = linalg.pinv(design)
    log_a, b = line = inverse @ np.log(amount)
    if not 0 < b <= _MAX_POWER:
        raise NotAssessableError(
            CURVE.refusal(
                "impossible-power",
                say("The fit gives length to the power {b:.3g}.", b=b),
                say("Check the columns and their units."),
            )
        )
    residuals = np.log(amount) - design @ line
    variance = residuals @ residuals / (len(length) - 2)
    a = float(np.exp(log_a + variance / 2))
    return Curve(
        estimates={f"{name}_a": a, f"{name}_b": float(b)},
        covariance=variance * (inverse @ inverse.T) * np.outer([a, 1], [a, 1]),
        x=length,
        y=amount,
        cautions=(*few_fish(length), *_odd_power(name, b), *outliers(residuals, fish.row[taken])),
    )


def _odd_power(name: str, power: float) -> Iterator[Check]:
    low, high = _USUAL_POWERS[name]
    if not low <= power <= high:
        yield (
            CURVE.caution(
                "odd-power",
                say(
                    "{name}_b is {b:.3g}, outside the usual {low:g} to {high:g}.",
                    name=name,
                    b=power,
                    low=low,
                    high=high,
                ),
                say("Check for mixed units, and sample a wider range of lengths."),
            )
        )
