"""The misfit of the model to length compositions, with its exact gradient, for many at once."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lengthwise_lbspr.classes import LN_19, Classes, Floats, leaving, logistic, rows, survivors

SEL50, SPREAD, LOG_Z_OVER_M = range(3)
"""The parameters: SL50, SL95 - SL50 and ln(1 + F/M), with lengths in class widths."""

# Added to every share, so that a fish longer than the model allows cannot make the misfit infinite.
FLOOR = 1e-6
_BETA = 5.0, 0.01
_LOG_BETA = math.lgamma(_BETA[0]) + math.lgamma(_BETA[1]) - math.lgamma(sum(_BETA))


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Each array has a row for each fit, or one that all share."""

    classes: Classes
    width: float
    observed: Floats
    """Shares by class."""
    linf: Floats
    m_over_k: Floats
    compat: bool

    @cached_property
    def _growth(self) -> Floats:
        return self.classes.log_growth_left(self.linf)

    def __call__(self, theta: Floats, fits: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        """For each fish: the negative log likelihood ratio, its gradient, and the information."""
        expected, slopes = self.shares(theta, fits)
        observed, expected = rows(self.observed, fits), expected + FLOOR
        misfit = np.sum(observed * np.log((observed + FLOOR) / expected), axis=-1)
        scores = slopes / expected[:, None, :]
        gradient = -np.sum(scores * observed[:, None, :], axis=-1)
        information = np.einsum("dic,djc->dij", scores, slopes)
        if not self.compat:
            return misfit, gradient, information
        per_width = self.width / rows(self.linf, fits)
        penalty, slope = _penalty(theta[:, SEL50] * per_width)
        gradient *= 1 + penalty[:, None]
        gradient[:, SEL50] += misfit * slope * per_width
        return misfit * (1 + penalty), gradient, information * (1 + penalty[:, None, None])

    def shares(self, theta: Floats, fits: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The catch composition (fits, classes), and its slopes (fits, parameters, classes)."""
        classes, growth = self.classes, rows(self._growth, fits)
        caught, d_caught = _selectivity(classes.mids / self.width, theta)
        killed, d_killed = caught, d_caught
        natural = np.ones(len(classes.mids))
        if self.compat:  # the R package's fit: mortality at the lower edges, and no M at first
            killed, d_killed = _selectivity(classes.edges[:-1] / self.width, theta)
            natural[0] = 1e-9
        m_over_k = rows(self.m_over_k, fits)[:, None]
        f_over_k = m_over_k * np.expm1(theta[:, LOG_Z_OVER_M, None])
        z = m_over_k * natural + f_over_k * killed
        d_z = f_over_k[:, None, :] * d_killed
        d_z[:, LOG_Z_OVER_M] = (m_over_k + f_over_k) * killed

        passed = survivors(growth, z)
        passed *= classes.shares[:, None]
        d_logs = growth[:, None] * d_z[:, :, None, :]
        d_passed = np.einsum("dpgc,dgc->dpc", np.cumsum(d_logs, axis=-1, out=d_logs), passed)
        standing = leaving(passed.sum(axis=1), 1.0) / z
        d_standing = (leaving(d_passed, 0.0) - standing[:, None, :] * d_z) / z[:, None, :]

        catch = np.maximum(caught * standing, 0.0)
        d_catch = d_caught * standing[:, None, :] + caught[:, None, :] * d_standing
        total = catch.sum(axis=-1, keepdims=True) + 1e-300
        shares = catch / total
        d_total = d_catch.sum(axis=-1, keepdims=True)
        return shares, (d_catch - shares[:, None, :] * d_total) / total[:, None, :]


def _selectivity(length: Floats, theta: Floats) -> tuple[Floats, Floats]:
    sel50, spread = theta[:, SEL50, None], theta[:, SPREAD, None]
    share = logistic(length, sel50, spread)
    slopes = np.zeros((len(theta), 3, len(length)))
    slopes[:, SEL50] = share * (share - 1) * (LN_19 / spread)
    slopes[:, SPREAD] = slopes[:, SEL50] * (length - sel50) / spread
    return share, slopes


def _penalty(x: Floats) -> tuple[Floats, Floats]:
    """The R package's penalty on SL50 / Linf, and its slope: a beta density below 1, then x."""
    a, b = _BETA
    inside = np.clip(x, 1e-12, 1 - 1e-12)
    density = np.exp((a - 1) * np.log(inside) + (b - 1) * np.log1p(-inside) - _LOG_BETA)
    slope = density * ((a - 1) / inside - (b - 1) / (1 - inside))
    return np.where(x < 1, density, x), np.where(x < 1, slope, 1.0)
