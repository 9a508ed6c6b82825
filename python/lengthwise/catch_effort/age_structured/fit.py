"""Fitting the age-structured model, and finding out which source the answer rests on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lengthwise.catch_effort.age_structured.ages import survivorship
from lengthwise.catch_effort.age_structured.model import MAX_F, SHORTFALL, AgeModel
from lengthwise.catch_effort.common.penalised import PenalisedFit, Problem, check_years
from lengthwise.catch_effort.common.profile import RISE_95
from lengthwise.catch_effort.common.progress import Advance, ignore, open_ended, part
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray

F_LIMITS = (1e-3, 0.9 * MAX_F)
"""The profile of the last year's F runs between these limits."""
INITIAL_F_BOUNDS = (1e-3, 3.0)


def age_problem(model: AgeModel) -> Problem:
    years = len(model.series.years)
    low, high = np.log(INITIAL_F_BOUNDS)
    # R0 may go far enough for F to pass both ends of its profile.
    lower = np.concatenate([[_start(model, 1.0)[0] - 5, low], np.full(years, -10.0)])
    upper = np.concatenate([[_start(model, 1e-5)[0], high], np.full(years, 10.0)])
    return Problem(model.residuals, lower, upper)


def _start(model: AgeModel, f: float) -> FloatArray:
    """Returns the stock that gives the mean catch in equilibrium at this F."""
    share, weight, catch = model.groups
    mix = catch.sum(axis=1) / catch.sum()
    z = model.ages.life.m + f * mix @ share
    per_recruit = f * (survivorship(z) * -np.expm1(-z) / z) @ (mix @ weight)
    r0 = model.series.catch.mean() / per_recruit
    return np.concatenate([np.log([r0, f]), np.zeros(catch.shape[1])])


def fit_ages(model: AgeModel, stop: float = 2 * RISE_95, advance: Advance = ignore) -> PenalisedFit:
    """The best of three starts, with the last F profiled out to a rise of `stop`."""
    check_years(len(model.series.years))
    if model.series.catch[-1] == 0:
        raise InputError(
            f"There is no catch in {model.series.years[-1]}, so there is no F to estimate: end "
            "the series with a year of fishing."
        )
    problem = replace(age_problem(model), on_step=open_ended(advance, 100))
    m = model.ages.life.m
    # Extra recruits keep a start from running out of fish, where the fit has no useful slope.
    extra = np.eye(len(problem.lower))[0] * 0.5
    best = problem.best_of(_start(model, times * m) + extra for times in (0.3, 1, 3))
    best, profile = problem.profile(best, F_LIMITS, stop)
    at_lower, at_upper = problem.on_bounds(best.x)

    faults = []
    if model.residuals(best.x[None])[0][SHORTFALL].any():
        faults.append(f"the best fit cannot supply the catch even at F = {MAX_F:g}")
    if at_lower[0] or at_upper[0]:
        faults.append("unfished recruitment sits on a bound")
    if at_upper[1]:
        faults.append(f"the F before the first year sits on its bound of {INITIAL_F_BOUNDS[1]:g}")
    if reason := profile.openness():
        faults.append(reason)
    return problem.fit(best, profile, faults)


def leave_each_out(model: AgeModel, advance: Advance = ignore) -> dict[str, PenalisedFit]:
    """A refit without each source in turn. With one source there is nothing left to fit."""
    sources = model.series.sources
    if len(sources) < 2:
        return {}
    return {
        source.name: fit_ages(
            replace(model, series=model.series.without(source.name)),
            advance=part(advance, i / len(sources), (i + 1) / len(sources)),
        )
        for i, source in enumerate(sources)
    }
