"""The continuous recruitment and abundance model: dN/dt = R - Z N, with F = q x effort."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lengthwise.catch_effort.common.penalised import PenalisedFit, Problem, check_years
from lengthwise.catch_effort.common.series import Series, catch_name
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray

F_LIMITS = (1e-3, 5.0)
"""The profile of the last year's F runs between these limits."""
_FLEET_F_BOUNDS = (1e-6, 20.0)


def advance(
    start: FloatArray, recruits: FloatArray, z: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Numbers at the end of a year, and their mean over it, with recruits entering steadily."""
    balance = recruits / z
    excess = start - balance
    return balance + excess * np.exp(-z), balance - excess * np.expm1(-z) / z


@dataclass(frozen=True)
class AbundancePath:
    """Each array has a row for each parameter set. `f` and `catch` are by set, fleet and year."""

    q: FloatArray
    f: FloatArray
    recruits: FloatArray
    mean_numbers: FloatArray
    catch: FloatArray


@dataclass(frozen=True)
class AbundanceModel:
    """Its parameters are ln(q x mean effort) of each fleet, ln Rbar, and a deviation a year."""

    series: Series
    m: float
    catch_sd: float = 0.2
    recruitment_sd: float = 0.6
    left_out: str = ""
    """The name of a catch that is not fitted."""

    @property
    def effort(self) -> FloatArray:
        return np.array([self.series.efforts[fleet] for fleet in self.series.catches])

    @property
    def observed(self) -> FloatArray:
        """Catch by fleet and year; NaN where it is zero, which has no logarithm."""
        catch = np.array(list(self.series.catches.values()))
        return np.where(catch > 0, catch, np.nan)

    def path(self, sets: FloatArray) -> AbundancePath:
        effort = self.effort
        fleets = len(effort)
        q = np.exp(sets[:, :fleets]) / effort.mean(axis=1)
        f = q[:, :, None] * effort
        z = self.m + f.sum(axis=1)
        recruits = np.exp(sets[:, fleets, None] + sets[:, fleets + 1 :])
        numbers = np.exp(sets[:, fleets]) / z[:, 0]
        mean = np.empty_like(z)
        for year in range(z.shape[1]):
            numbers, mean[:, year] = advance(numbers, recruits[:, year], z[:, year])
        return AbundancePath(q, f, recruits, mean, f * mean[:, None])

    def residuals(self, sets: FloatArray) -> tuple[dict[str, FloatArray], FloatArray]:
        """Scaled residuals by source, and the last year's F."""
        path = self.path(sets)
        parts = {}
        for index, (fleet, catch) in enumerate(
            zip(self.series.catches, self.observed, strict=True)
        ):
            seen = np.isfinite(catch)
            ratio = catch[seen] / path.catch[:, index, seen]
            parts[catch_name(fleet)] = np.log(ratio) / self.catch_sd
        parts.pop(self.left_out, None)
        parts["recruitment"] = sets[:, len(self.series.catches) + 1 :] / self.recruitment_sd
        return parts, path.f[:, :, -1].sum(axis=1)


def abundance_problem(model: AbundanceModel) -> Problem:
    fleets, years = model.effort.shape
    scale = np.log(model.series.catch.mean())
    low, high = np.log(_FLEET_F_BOUNDS)
    lower = np.concatenate([np.full(fleets, low), [scale - 10], np.full(years, -15.0)])
    upper = np.concatenate([np.full(fleets, high), [scale + 20], np.full(years, 15.0)])
    return Problem(model.residuals, lower, upper)


def abundance_start(model: AbundanceModel, f: float) -> FloatArray:
    """Returns the stock that gives the mean catch in equilibrium at this F."""
    catches = np.array([catch.mean() for catch in model.series.catches.values()])
    recruits = catches.sum() * (model.m + f) / f
    deviations = np.zeros(len(model.series.years))
    return np.concatenate([np.log(f * catches / catches.sum()), [np.log(recruits)], deviations])


def fit_abundance(model: AbundanceModel) -> PenalisedFit:
    _check(model)
    problem = abundance_problem(model)
    best = problem.best_of(abundance_start(model, f) for f in (0.05, 0.3, 1.5))
    best, profile = problem.profile(best, F_LIMITS)
    faults = []
    if np.any(problem.on_bounds(best.x)) and not model.left_out:
        faults.append("q or recruitment sits on a bound")
    if not F_LIMITS[0] < best.f < F_LIMITS[1]:
        way = "rises" if best.f > 1 else "falls"
        faults.append(f"the fit keeps improving as F {way}, past any likely value")
    elif reason := profile.openness():
        faults.append(reason)
    return problem.fit(best, profile, faults)


def leave_each_catch_out(model: AbundanceModel) -> dict[str, PenalisedFit]:
    """A refit without each fleet's catch in turn. Its effort still kills fish."""
    names = [catch_name(fleet) for fleet in model.series.catches]
    if len(names) < 2:
        return {}
    return {name: fit_abundance(replace(model, left_out=name)) for name in names}


def _check(model: AbundanceModel) -> None:
    series = model.series
    check_years(len(series.years))
    for fleet, catch in series.catches.items():
        column = f"effort_{fleet}".strip("_")
        if fleet not in series.efforts:
            raise InputError(f"The column {column} is missing: each catch needs its effort.")
        effort = series.efforts[fleet]
        if (bad := ~np.isfinite(effort) | ((catch > 0) & (effort == 0))).any():
            raise InputError(
                f"{column} is blank, or 0 beside a catch, in {series.years[bad][0]}: give the "
                "effort of every year."
            )
        if not catch.any():
            raise InputError(f"The fleet '{fleet}' caught nothing in any year: leave it out.")
    if not model.effort[:, -1].any():
        raise InputError(f"There is no effort in {series.years[-1]}: end with a year of fishing.")
