"""The misfit of the model to length compositions, with its exact gradient, for many at once."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from lengthwise_lbspr.classes import LN_19, Classes, Floats, leaving, rows, survivors

SEL50, SPREAD, LOG_Z_OVER_M = range(3)
"""The parameters: SL50, SL95 - SL50 and ln(1 + F/M), with lengths in class widths."""

# Added to every share, so that a fish longer than the model allows cannot make the misfit infinite.
FLOOR = 1e-6
_ENTERING = np.array([1.0, 0.0, 0.0, 0.0])  # the fish that enter the first class, and the slopes
_BLOCK = 64  # classes
_UP_TO = np.triu(np.ones((_BLOCK, _BLOCK)))
_BETA = 5.0, 0.01
_LOG_BETA = math.lgamma(_BETA[0]) + math.lgamma(_BETA[1]) - math.lgamma(sum(_BETA))


class Likelihood:
    """`observed` holds shares by class. Each array has a row for each fit, or one that all share.

    The arrays are small, so the time goes on the number of NumPy calls, and the code keeps it low.
    """

    def __init__(
        self,
        classes: Classes,
        width: float,
        observed: Floats,
        linf: Floats,
        m_over_k: Floats,
        compat: bool,
    ) -> None:
        self.observed, self._compat = observed, compat
        self._growth, self._recruits = classes.log_growth_left(linf), classes.shares[:, None]
        self._mids, self._lower = classes.mids / width, classes.edges[:-1] / width
        self._m_over_k, self._per_width = m_over_k[:, None], width / linf

    def __call__(self, theta: Floats, fits: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        """For each fish: the negative log likelihood ratio, its gradient, and the information."""
        return self.judge(theta, fits, *self.shares(theta, fits))

    def judge(
        self, theta: Floats, fits: NDArray[np.intp], expected: Floats, slopes: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Gives the same as a call, from the result of `shares`."""
        observed, inverse = rows(self.observed, fits), 1 / (expected + FLOOR)
        misfit = np.vecdot(observed, np.log((observed + FLOOR) * inverse))
        scores = slopes * inverse[:, None]
        gradient = -np.vecdot(scores, observed[:, None])
        information = scores @ slopes.mT
        if not self._compat:
            return misfit, gradient, information
        per_width = rows(self._per_width, fits)
        penalty, slope = _penalty(theta[:, SEL50] * per_width)
        gradient *= 1 + penalty[:, None]
        gradient[:, SEL50] += misfit * slope * per_width
        return misfit * (1 + penalty), gradient, information * (1 + penalty[:, None, None])

    def shares(self, theta: Floats, fits: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The catch composition (fits, classes), and its slopes (fits, parameters, classes).

        Inside, a value and its three slopes lie together along the second axis of one array.
        """
        growth, m_over_k = rows(self._growth, fits), rows(self._m_over_k, fits)
        caught = _selectivity(self._mids, theta)
        # The R package's fit has mortality at the lower edges, and no M in the first class.
        killed = _selectivity(self._lower, theta) if self._compat else caught
        f_over_k = m_over_k * np.expm1(theta[:, LOG_Z_OVER_M:])
        z = killed * f_over_k[:, None]
        z[:, 3] = z[:, 0] + m_over_k * killed[:, 0]
        if self._compat:
            z[:, 0, :1] += 1e-9 * m_over_k
            z[:, 0, 1:] += m_over_k
        else:
            z[:, 0] += m_over_k

        passed = survivors(growth, z[:, 0])
        passed *= self._recruits
        standing = leaving(_summed_with_slopes(passed, growth, z[:, 1:]), _ENTERING)
        standing /= z[:, :1]
        standing[:, 1:] -= standing[:, :1] / z[:, :1] * z[:, 1:]

        catch = standing * caught[:, :1]
        catch[:, 1:] += standing[:, :1] * caught[:, 1:]
        total = np.add.reduce(catch, -1, keepdims=True)
        scale = 1 / (np.maximum(total[:, :1], 0.0) + 1e-300)
        shares = np.maximum(catch[:, :1], 0.0) * scale
        return shares[:, 0], (catch[:, 1:] - shares * total[:, 1:]) * scale


def _summed_with_slopes(passed: Floats, growth: Floats, d_z: Floats) -> Floats:
    """Sums the survivors over the groups, and gives the slopes of those sums.

    A slope sums over the groups and all earlier classes. Within a block of classes that is a
    product of matrices. The blocks keep the cost in proportion to the number of classes.
    """
    fits, _, classes = passed.shape
    found, earlier = np.empty((fits, 4, classes)), None
    np.add.reduce(passed, 1, out=found[:, 0])
    for start in range(0, classes, _BLOCK):
        block, size = slice(start, start + _BLOCK), min(_BLOCK, classes - start)
        by_class, alive, change = growth[..., block].mT, passed[..., block], d_z[..., block]
        reach = by_class @ alive
        reach *= _UP_TO[:size, :size]
        found[:, 1:, block] = (
            change @ reach if earlier is None else change @ reach + earlier @ alive
        )
        if start + size < classes:
            earlier = change @ by_class if earlier is None else change @ by_class + earlier
    return found


def _selectivity(length: Floats, theta: Floats) -> Floats:
    """Returns the share that is selected, and its slopes."""
    steepness = LN_19 / theta[:, SPREAD, None]
    below = (theta[:, SEL50, None] - length) * steepness
    found = np.zeros((len(theta), 4, len(length)))
    found[:, 0] = share = 1 / (1 + np.exp(np.minimum(below, 300.0)))
    found[:, 1] = slope = share * (share - 1) * steepness
    found[:, 2] = slope * below * (-1 / LN_19)
    return found


def _penalty(x: Floats) -> tuple[Floats, Floats]:
    """The R package's penalty on SL50 / Linf, and its slope: a beta density below 1, then x."""
    a, b = _BETA
    inside = np.clip(x, 1e-12, 1 - 1e-12)
    density = np.exp((a - 1) * np.log(inside) + (b - 1) * np.log1p(-inside) - _LOG_BETA)
    slope = density * ((a - 1) / inside - (b - 1) / (1 - inside))
    return np.where(x < 1, density, x), np.where(x < 1, slope, 1.0)
