"""The equilibrium production model with averaged effort (PRODFIT; Fox 1975)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import FloatArray

WARNING = (
    "This model is for comparison only. It assumes that the stock is in equilibrium each year, "
    "which overstates MSY on a declining stock."
)


@dataclass(frozen=True)
class EquilibriumFit:
    """CPUE = (a + b effort)^(1/(shape - 1)), or exp(a + b effort) at shape 1."""

    shape: float
    a: float
    b: float
    effort: FloatArray
    """The averaged effort in each of the years that were fitted."""
    cpue: FloatArray

    @property
    def has_msy(self) -> bool:
        """Whether there is an MSY: the fitted CPUE must start finite and fall as effort rises."""
        if self.shape == 1:
            return bool(self.b * self.effort.max() < -1e-9)
        return self.a > 0 and self.b * (self.shape - 1) < -1e-7 * self.a / self.effort.max()

    @property
    def effort_msy(self) -> float:
        if not self.has_msy:
            return np.nan
        return -1 / self.b if self.shape == 1 else self.a / self.b * (1 / self.shape - 1)

    @property
    def msy(self) -> float:
        if not self.has_msy:
            return np.nan
        if self.shape == 1:
            return float(self.effort_msy * np.exp(self.a - 1))
        return float(self.effort_msy * (self.a / self.shape) ** (1 / (self.shape - 1)))


def average_effort(effort: FloatArray, years: int) -> FloatArray:
    """The last `years` efforts with weights `years`, ..., 1; NaN until there are that many."""
    weights = np.arange(years, 0, -1) / (years * (years + 1) / 2)
    averaged = np.full(len(effort), np.nan)
    if years <= len(effort):
        averaged[years - 1 :] = np.convolve(effort, weights, mode="valid")
    return averaged


def fit_equilibrium(
    catch: FloatArray, cpue: FloatArray, shape: float, years: int
) -> EquilibriumFit:
    """Least squares on log CPUE, with effort = catch / CPUE averaged over `years`."""
    effort = average_effort(catch / cpue, years)
    usable = np.isfinite(effort)
    effort, cpue = effort[usable], cpue[usable]
    if len(effort) < 3 or np.ptp(effort) <= 1e-9 * effort.max():
        raise NotAssessableError(
            f"It needs 3 years of differing effort, each ending a run of {years} with an index."
        )
    log_cpue, low, span = np.log(cpue), effort.min(), np.ptp(effort)
    place = (effort - low) / span
    if shape == 1:
        slope, level = np.polyfit(place, log_cpue, 1)
        return EquilibriumFit(shape, level - slope * low / span, slope / span, effort, cpue)

    # The line is fixed by its values at the least and the greatest effort. Working with the log
    # of their ratio keeps it positive, and its level then has a closed form.
    power = shape - 1

    def residuals(log_ratio: float) -> FloatArray:
        return np.asarray(log_cpue - np.log1p(place * np.expm1(power * log_ratio)) / power)

    reach = min(3 * np.ptp(log_cpue) + 1, 30 / abs(power))
    found = minimize_scalar(
        lambda x: np.var(residuals(x)),
        bounds=(-reach, reach),
        method="bounded",
        options={"xatol": 1e-11},
    )
    first = np.exp(power * residuals(found.x).mean())
    b = first * np.expm1(power * found.x) / span
    return EquilibriumFit(shape, float(first - b * low), float(b), effort, cpue)
