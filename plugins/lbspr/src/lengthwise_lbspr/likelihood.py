"""The misfit of the model to length compositions, with its exact gradient, for many at once."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from lengthwise_lbspr.classes import LN_19, Classes, Floats, leaving, rows, survivors

SEL50, SPREAD, LOG_Z_OVER_M = range(3)
"""The parameters: SL50, SL95 - SL50 and ln(1 + F/M), with lengths in class widths."""

# Added to every share, so that a fish longer than the model allows cannot make the misfit infinite.
FLOOR = 1e-6
_ENTERING = np.array([[1.0], [0], [0], [0]])  # the fish that enter the first class, and the slopes
_BLOCK = 72  # classes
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
        self.observed, self._compat, self._batches = observed, compat, classes.batches
        self._growth, self._recruits = classes.log_growth_left(linf), classes.shares[:, None]
        self._mids, self._lower = classes.mids / width, classes.edges[:-1] / width
        self._m_over_k, self._per_width = m_over_k[:, None], width / linf
        self._natural = np.append(1e-9, np.ones(len(self._mids) - 1)) if compat else 1.0

    def __call__(self, theta: Floats, fits: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        """For each fish: the negative log likelihood ratio, its gradient, and the information."""
        parts = ((theta[index], fits[index]) for index in self._batches(len(fits)))
        found = [self.judge(*part, *self.shares(*part)) for part in parts]
        value, gradient, information = map(np.concatenate, zip(*found, strict=True))
        return value, gradient, information

    def judge(
        self, theta: Floats, fits: NDArray[np.intp], expected: Floats, slopes: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Gives the same as a call, from the result of `shares`."""
        observed, inverse = rows(self.observed, fits), 1 / (expected + FLOOR)
        misfit = np.vecdot(observed, np.log((observed + FLOOR) * inverse))
        scores = slopes * inverse
        gradient = -np.vecdot(scores, observed).T
        information = scores.transpose(1, 0, 2) @ slopes.transpose(1, 2, 0)
        if not self._compat:
            return misfit, gradient, information
        per_width = rows(self._per_width, fits)
        penalty, slope = _penalty(theta[:, SEL50] * per_width)
        gradient *= 1 + penalty[:, None]
        gradient[:, SEL50] += misfit * slope * per_width
        return misfit * (1 + penalty), gradient, information * (1 + penalty[:, None, None])

    def shares(self, theta: Floats, fits: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The catch composition (fits, classes), and its slopes (parameters, fits, classes).

        Inside, a value and its three slopes lie together along the first axis of one array.
        """
        growth, m_over_k = rows(self._growth, fits), rows(self._m_over_k, fits)
        caught = _selectivity(self._mids, theta)
        # The R package's fit has mortality at the lower edges, and no M in the first class.
        killed = _selectivity(self._lower, theta) if self._compat else caught
        f_over_k = m_over_k * np.expm1(theta[:, LOG_Z_OVER_M:])
        rates = killed * f_over_k
        np.multiply(killed[0], f_over_k + m_over_k, out=rates[3])
        z, d_z = rates[0] + m_over_k * self._natural, rates[1:]

        passed = survivors(growth, z)
        passed *= self._recruits
        standing = leaving(_summed_with_slopes(passed, growth, d_z), _ENTERING)
        standing /= z
        catch = standing * caught[0]
        catch[1:] += standing[0] * caught[1:] - catch[0] / z * d_z
        fish = np.maximum(catch[0], 0.0, out=catch[0])
        total = np.add.reduce(catch, -1, keepdims=True)
        catch /= total[0] + 1e-300
        return fish, catch[1:] - fish * (total[1:] / (total[0] + 1e-300))


def _summed_with_slopes(passed: Floats, growth: Floats, d_z: Floats) -> Floats:
    """Sums the survivors over the groups, and gives the slopes of those sums.

    A slope sums over the groups and all earlier classes. Within a block of classes that is a
    product of matrices. The blocks keep the cost in proportion to the number of classes.
    """
    fits, groups, classes = passed.shape
    found, earlier = np.empty((4, fits, classes)), np.zeros((fits, 3, groups))
    np.add.reduce(passed, 1, out=found[0])
    slopes, d_z = found[1:].transpose(1, 0, 2), d_z.transpose(1, 0, 2)
    for start in range(0, classes, _BLOCK):
        block, size = slice(start, start + _BLOCK), min(_BLOCK, classes - start)
        by_class, alive, change = growth[..., block].mT, passed[..., block], d_z[..., block]
        reach = by_class @ alive
        reach *= _up_to(size)
        np.matmul(change, reach, out=slopes[..., block])
        if start:
            slopes[..., block] += earlier @ alive
        if start + size < classes:
            earlier += change @ by_class
    return found


@cache
def _up_to(size: int) -> Floats:
    return np.triu(np.ones((size, size)))


def _selectivity(length: Floats, theta: Floats) -> Floats:
    """Returns the share that is selected, and its slopes."""
    steepness = LN_19 / theta[:, SPREAD, None]
    below = (theta[:, SEL50, None] - length) * steepness
    found = np.zeros((4, len(theta), len(length)))
    share = np.reciprocal(1 + np.exp(np.minimum(below, 300.0)), out=found[0])
    slope = np.multiply(share * (share - 1), steepness, out=found[1])
    np.multiply(slope, below * (-1 / LN_19), out=found[2])
    return found


def _penalty(x: Floats) -> tuple[Floats, Floats]:
    """The R package's penalty on SL50 / Linf, and its slope: a beta density below 1, then x."""
    a, b = _BETA
    inside = np.clip(x, 1e-12, 1 - 1e-12)
    density = np.exp((a - 1) * np.log(inside) + (b - 1) * np.log1p(-inside) - _LOG_BETA)
    slope = density * ((a - 1) / inside - (b - 1) / (1 - inside))
    return np.where(x < 1, density, x), np.where(x < 1, slope, 1.0)
