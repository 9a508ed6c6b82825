"""The best fit for each number of changes in Z, and the choice among them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lengthwise._caching import cached_property
from lengthwise._core import gedamke_hoenig as core
from lengthwise.errors import NotAssessableError
from lengthwise.estimators.gedamke_hoenig.series import Series
from lengthwise.protocols.checks import (
    ESTIMATE,
)
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Phrase, option, say, setting

MOST_BREAKS_TRIED = 3
PROFILE_LIMIT = 1.92
"""The rise in negative log-likelihood that bounds a 95% interval."""
_TOUCHING = 1e-4  # years
_FINEST = 1e-6  # a share of Linf; smaller residuals are rounding, not evidence of a change


@dataclass(frozen=True, eq=False)
class Steps:
    """Histories of Z, one a row. A row with fewer changes ends in infinite change points."""

    z: FloatArray
    change: FloatArray

    @cached_property
    def breaks(self) -> FloatArray:
        return np.asarray(np.isfinite(self.change).sum(axis=1), float)

    def in_force(self, year: float) -> tuple[FloatArray, FloatArray]:
        """Z at that instant, and the change point at which it began; NaN for the first Z."""
        z, since = self.z[:, 0], np.full(len(self.z), np.nan)
        for later_z, change in zip(self.z.T[1:], self.change.T, strict=True):
            passed = change < year
            z, since = np.where(passed, later_z, z), np.where(passed, change, since)
        return z, since


class Fit:
    """The best fit with `breaks` changes."""

    def __init__(self, series: Series, breaks: int) -> None:
        self.series, self.breaks = series, breaks
        self.search = core.search(series.year, series.weight, series.mean, breaks, *series.phase)
        best = self.search.best()[0]
        self.z, self.change = best[: breaks + 1], best[breaks + 1 : -2]
        self.steps = Steps(self.z[None], self.change[None])
        self.converged = bool(best[-1])
        self._least = float(series.weight.sum()) * (_FINEST * series.life.linf) ** 2
        self.sum_of_squares = max(float(best[-2]), self._least)
        self.parameters = 2 * breaks + 2
        self.freedom = len(series.year) - (2 * breaks + 1)

    @property
    def sigma(self) -> float:
        """Returns the maximum-likelihood estimate of sigma."""
        return math.sqrt(self.sum_of_squares / len(self.series.year))

    @property
    def noise(self) -> float:
        """Sigma, allowing for the fitted parameters, and no less than sampling alone would give."""
        scatter = math.sqrt(self.sum_of_squares / self.freedom) if self.freedom else 0.0
        return max(scatter, self.series.sampling_sigma)

    @property
    def nll(self) -> float:
        weight = self.series.weight
        each = math.log(self.sigma) + (1 + math.log(2 * math.pi)) / 2
        return len(weight) * each - sum(map(math.log, weight)) / 2

    @property
    def aic(self) -> float:
        return 2 * self.nll + 2 * self.parameters

    @property
    def bic(self) -> float:
        """It leaves out a constant, and holds sigma at or above the sampling error.

        A change costs 3 ln(years), not 2 ln(years). Its date is picked from all the years, so noise
        has that many chances to look like a change (Zhang and Siegmund 2007).
        """
        years = len(self.series.year)
        variance = max(self.sigma, self.series.sampling_sigma) ** 2
        deviance = years * math.log(variance) + self.sum_of_squares / variance
        return deviance + 3 * self.breaks * math.log(years)

    @cached_property
    def bounds_reached(self) -> list[Phrase]:
        """A sentence for each bound that the fit has reached."""
        found = [
            say("One Z is held at {z:g}.", z=z) for z in (core.MIN_Z, core.MAX_Z) if z in self.z
        ]
        if not self.breaks:
            return found
        first, last = core.break_range(self.series.year)
        if self.change[0] <= first + _TOUCHING:
            found.append(
                say("A change is at {year:g}, the earliest that the series can show.", year=first)
            )
        if self.change[-1] >= last - _TOUCHING:
            found.append(
                say("A change is at {year:g}, the latest that the series can show.", year=last)
            )
        if (np.diff(self.change) <= core.SPACING + _TOUCHING).any():
            found.append(say("Two changes are only {years:g} years apart.", years=core.SPACING))
        return found

    @cached_property
    def log_z_se(self) -> FloatArray:
        """Returns the standard error of each ln Z, with the life history taken as known."""
        return self.noise * np.sqrt(np.abs(self.search.log_z_variance()))

    @cached_property
    def fitted(self) -> FloatArray:
        return self.mean_lengths(self.series.year)

    @property
    def residuals(self) -> FloatArray:
        """Returns the residuals of the mean lengths, in standard deviations."""
        series = self.series
        return (series.mean - self.fitted) * np.sqrt(series.weight) / (self.noise or self.sigma)

    def mean_lengths(self, year: FloatArray) -> FloatArray:
        return core.mean_lengths(year, self.z, self.change, *self.series.phase)

    @cached_property
    def profiles(self) -> list[tuple[FloatArray, FloatArray]]:
        """Returns the profile of each change in Z.

        A profile holds the whole years in which the change could lie, and how far each raises the
        negative log-likelihood.
        """
        grid = self.search.grid()
        grid = grid[np.argsort(grid[:, -2])]
        ratio = np.maximum(grid[:, -2] / self.sum_of_squares, 1.0)
        rise = len(self.series.year) / 2 * np.log(ratio)
        firsts = (np.unique(each, return_index=True) for each in grid.T[self.breaks + 1 : -2])
        return [(years, rise[best]) for years, best in firsts]

    @cached_property
    def change_intervals(self) -> list[tuple[float, float]]:
        """Each change's span of years within the 95% limit of its profile."""
        plausible = (
            np.append(years[rise <= PROFILE_LIMIT], change)
            for (years, rise), change in zip(self.profiles, self.change, strict=True)
        )
        return [(float(years.min()), float(years.max())) for years in plausible]


@dataclass(frozen=True, eq=False)
class Models:
    """A fit for each number of changes that was tried."""

    series: Series
    fits: tuple[Fit, ...]
    fixed: bool
    """Whether the user chose the number."""

    @cached_property
    def chosen(self) -> Fit:
        """Chooses by AIC.

        A fit on a bound usually follows a few unusual years, and AIC is not valid there. Such a
        fit is chosen only if the stricter BIC also puts it first.
        """
        strictest = min(self.fits, key=lambda fit: fit.bic)
        by_aic = sorted(self.fits, key=lambda fit: fit.aic)
        return next(fit for fit in by_aic if fit is strictest or not fit.bounds_reached)

    @cached_property
    def shares(self) -> list[float]:
        """Each fit's share of the draws, which is its probability by Schwarz's approximation."""
        bics = [fit.bic for fit in self.fits]
        odds = [math.exp((min(bics) - bic) / 2) for bic in bics]
        return [each / sum(odds) for each in odds]


def fit_models(series: Series, breaks: int | None) -> Models:
    if breaks is not None:
        _require_room(series.year, breaks)
        return Models(series, (Fit(series, breaks),), fixed=True)
    # With under two years for each parameter, AIC would choose the fit that follows the noise.
    tried = [
        count
        for count in range(1, MOST_BREAKS_TRIED + 1)
        if len(series.year) >= 2 * (2 * count + 1) and core.grid_size(series.year, count)
    ]
    return Models(series, tuple(Fit(series, count) for count in (0, *tried)), fixed=False)


def _require_room(year: FloatArray, breaks: int) -> None:
    sets = core.grid_size(year, breaks)
    if breaks and (not sets or len(year) < 2 * breaks + 3):
        raise NotAssessableError(
            ESTIMATE.refusal(
                "short-series",
                say(
                    "The series is too short for the number of changes that was asked for "
                    "({breaks}). It has {years} years of data, and needs {needed}.",
                    breaks=option("breaks", breaks),
                    years=len(year),
                    needed=max(2 * breaks + 3, 3 * breaks + 1),
                ),
                say("Ask for fewer changes, or leave the option out."),
                gist=say("There are too few years for this method."),
            )
        )
    if sets > core.MAX_GRID:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "too-large-to-fit",
                say(
                    "The number of changes that was asked for ({breaks}) gives {sets:,.0f} sets "
                    "of change years to search, and the limit is {most:,.0f}.",
                    breaks=option("breaks", breaks),
                    sets=sets,
                    most=core.MAX_GRID,
                ),
                say(
                    "Ask for fewer changes, or shorten the series ({where}).",
                    where=setting("where"),
                ),
                gist=say("Too many changes were asked for."),
            )
        )
