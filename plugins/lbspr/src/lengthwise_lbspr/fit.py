"""Fits one period's length composition, and refits its bootstrap replicates."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import lengthwise as lw
from lengthwise_lbspr import classes as layout
from lengthwise_lbspr.classes import Classes, Floats
from lengthwise_lbspr.likelihood import LOG_Z_OVER_M, SEL50, SPREAD, Likelihood
from lengthwise_lbspr.model import LbsprModel
from lengthwise_lbspr.scoring import Minima, Objective, minimise

LEAST_F_OVER_M, MOST_F_OVER_M = -0.9, 50.0
# SL95 - SL50 in class widths. The classes cannot tell sharper curves apart, and on the plateau that
# those make a fit would stall. The R package has no such bound.
_SHARPEST, _SHARPEST_COMPAT = 0.25, 0.1
_CELLS_FITTED_TOGETHER = 2_000_000  # The few slow fits of a large batch share their many steps.
_POINT_GAIN = 1e-11  # for each fish
_DRAW_GAIN = 1e-4  # for all of them: about a hundredth of a standard error


@dataclass(frozen=True, eq=False)
class Period:
    """A composition with its classes padded to those of the model."""

    life: lw.LifeDraws
    data: lw.Composition
    width: float
    compat: bool

    @classmethod
    def of(
        cls, sample: lw.Sample, life: lw.LifeDraws, bin_width: float | None, compat: bool
    ) -> Period:
        data = sample.composition(bin_width)
        width = float((data.edges[1:] - data.edges[:-1]).max())
        classes = life.life.linf / width
        if bin_width is None and not compat and classes > layout.FINEST:
            return cls.of(sample, life, width * round(classes / layout.MERGED), compat)
        return cls(life, data, width, compat)

    @property
    def cv(self) -> float:
        cv = self.life.life.length_cv
        return layout.DEFAULT_CV if cv is None else cv

    @property
    def reach(self) -> float:
        return layout.reach(self.life.life.linf, self.cv)

    @property
    def truncated(self) -> bool:
        """Whether the model ends with the data's classes, as in the R package."""
        return self.compat and bool(self.data.edges[-1] >= self.life.life.linf)

    def classes(self, life: lw.LifeDraws) -> Classes:
        """Extends the classes down to 0, and up past the fastest group of any draw."""
        edges, width = self.data.edges, self.width
        top = layout.reach(float(np.max(life.linf)), self.cv)
        layout.check_size(max(top, edges[-1]) / width * layout.FEWEST_GROUPS)
        above = 0 if self.truncated else max(0, math.ceil((top - edges[-1]) / width))
        below = edges[0] - width * np.arange(math.floor(edges[0] / width + 1e-9), 0, -1)
        if self.compat:
            below = np.maximum(below, 0.0) if edges[0] > width else below[:0]
        elif edges[0] > 0:
            below = np.append(0.0, below[below > 1e-6 * width])
        padded = np.concatenate([below, edges, edges[-1] + width * np.arange(1, above + 1)])
        groups = layout.group_count(self.life.life.linf, self.cv, width, self.compat)
        return Classes(padded, groups, self.cv)

    def own_classes(self, classes: Classes) -> slice:
        first = int(np.searchsorted(classes.edges, self.data.edges[0]))
        return slice(first, first + len(self.data.counts))

    def likelihood(self, classes: Classes, life: lw.LifeDraws, counts: Floats) -> Likelihood:
        observed = np.zeros((len(counts), len(classes.mids)))
        observed[:, self.own_classes(classes)] = counts / counts.sum(axis=1, keepdims=True)
        if self.compat:
            classes = Classes(classes.edges, layout.FEWEST_GROUPS, classes.cv)
        linf, m_over_k = np.atleast_1d(life.linf), np.atleast_1d(life.m / life.k)
        return Likelihood(classes, self.width, observed, linf, m_over_k, self.compat)

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """A negative F is allowed, as in the mean-length method.

        Fish that are too large for the life history can then be told from an unfished stock.
        """
        reach = self.reach / self.width
        low = [0.0, _SHARPEST, math.log1p(LEAST_F_OVER_M)]
        if self.compat:
            low = [0.0, _SHARPEST_COMPAT, 0.0]
        return np.array(low), np.array([reach, max(reach, 1), math.log1p(MOST_F_OVER_M)])

    def minimise(
        self, objective: Objective, start: Floats, gain: float, rivals: bool = False
    ) -> Minima:
        tenth = 0.1 * self.reach / self.width
        longest = np.array([tenth, tenth, 1.0])
        return minimise(objective, start, *self.bounds, longest, gain, rivals=rivals)

    def model(self, classes: Classes, life: lw.LifeDraws, theta: Floats) -> LbsprModel:
        sel50 = theta[:, SEL50] * self.width
        sel95 = sel50 + theta[:, SPREAD] * self.width
        return LbsprModel(life, sel50, sel95, classes, self.compat)


@dataclass(frozen=True, eq=False)
class Fit:
    period: Period
    theta: Floats
    converged: bool
    model: LbsprModel
    expected: Floats
    """Shares of all the model's classes."""
    observed: Floats
    information: Floats
    """Of all the fish."""

    @property
    def f_over_m(self) -> float:
        return math.expm1(self.theta[LOG_Z_OVER_M])


@dataclass(frozen=True, eq=False)
class Refits:
    f_over_m: Floats
    """NaN where the fit did not converge."""
    model: LbsprModel


def fit(period: Period) -> Fit:
    """Fits from several starting points.

    Light fishing of small fish can give lengths like those from heavy fishing of large fish.
    """
    data, classes = period.data, period.classes(period.life)
    likelihood = period.likelihood(classes, period.life, data.counts[None])
    cumulative = np.append(0.0, np.cumsum(data.counts)) / data.counts.sum()
    first, *lengths = np.interp([0.01, 0.1, 0.35, 0.7], cumulative, data.edges / period.width)
    starts = [
        (length, max(length - first, 1.0), math.log1p(f_over_m))
        for length, f_over_m in zip(lengths, (_rough_f_over_m(period), 1.5, 5.0), strict=True)
    ]
    seen = []

    def objective(theta: Floats, fits: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        expected, slopes = likelihood.shares(theta, fits)
        value, gradient, information = likelihood.judge(theta, fits, expected, slopes)
        seen.append((theta.tolist(), expected, information))
        return value, gradient, information

    found = period.minimise(objective, np.array(starts), _POINT_GAIN, rivals=True)
    best = int((found.value - 1e-8 * found.converged).argmin())
    theta = found.theta[best]
    tried, expected, information = next(each for each in seen if theta.tolist() in each[0])
    row = tried.index(theta.tolist())
    return Fit(
        period,
        theta,
        bool(found.converged[best]),
        period.model(classes, period.life, theta[None]),
        expected[row],
        likelihood.observed[0],
        information[row] * data.n,
    )


def _rough_f_over_m(period: Period) -> float:
    """Beverton and Holt's F/M from the fish above the fullest class, for the lightest start."""
    data, life = period.data, period.life.life
    first = int(data.counts.argmax())
    above = data.counts[first:]
    mean = float(above @ data.mids[first:] / above.sum())
    z = life.k * (life.linf - mean) / (mean - float(data.edges[first]))
    return min(max(z / life.m - 1, 0.3), 1.0)


def refit(
    point: Fit, life: lw.LifeDraws, counts: Floats, progress: Callable[[float], None]
) -> Refits:
    """Row i of `counts` with draw i of `life`, each starting from the point estimate."""
    period, draws = point.period, len(counts)
    classes = period.classes(life)
    start = point.theta.copy()
    # A knife edge has no gradient, so the fit could not move from it.
    start[SPREAD] = max(start[SPREAD], 0.5)
    theta, converged = np.empty((draws, 3)), np.empty(draws, bool)
    for index in classes.batches(draws, _CELLS_FITTED_TOGETHER):
        progress(index.start / draws)
        likelihood = period.likelihood(classes, life.take(index), counts[index])
        starts = np.tile(start, (len(theta[index]), 1))
        found = period.minimise(likelihood, starts, _DRAW_GAIN / period.data.n)
        theta[index], converged[index] = found.theta, found.converged
    f_over_m = np.where(converged, np.expm1(theta[:, LOG_Z_OVER_M]), math.nan)
    return Refits(f_over_m, period.model(classes, life, theta))
