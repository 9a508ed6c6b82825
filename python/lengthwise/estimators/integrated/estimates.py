"""Fits a stock, and turns the posterior into an estimate for each period."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lengthwise._core import elementary
from lengthwise.errors import NotAssessableError
from lengthwise.estimators.integrated.build import LOGIT_95, build
from lengthwise.estimators.integrated.fit import Effort, Fit, fit, prior_draws
from lengthwise.estimators.integrated.life import life_after
from lengthwise.estimators.integrated.model import Model
from lengthwise.estimators.integrated.observed import Observed, observed_in
from lengthwise.estimators.integrated.per_recruit import PosteriorModel, last_state
from lengthwise.estimators.integrated.posterior import Draws, Quantities
from lengthwise.protocols.estimators import Estimate, Task
from lengthwise.protocols.streams import Stream

EFFORT = Effort()
_OWN_DRAWS = 1000
"""The medians and the checks rest on the first of the draws, however many the run asks for."""
_PRIOR_DRAWS = 1000


def estimates_of(task: Task) -> list[Estimate]:
    groups, refused = observed_in(task)
    found = {place: Estimate.refused(reason) for place, reason in refused.items()}
    for index, observed in enumerate(groups):

        def progress(done: int, total: int, before: int = index) -> None:
            task.progress((before + done / max(total, 1)) / len(groups))

        stream = task.stream.child("integrated", str(index))
        try:
            made = fit(
                _model(observed),
                stream.key,
                model_error=0.0,
                effort=EFFORT,
                execution=task.execution,
                progress=progress,
            )
            found.update(_estimates(task, observed, made, stream))
        except NotAssessableError as error:
            found |= dict.fromkeys(observed.years, Estimate.refused(error))
    return [found[place] for place in range(len(task.samples))]


def _model(observed: Observed) -> Model:
    model = build(observed.problem)
    if not (observed.total_catch and model.series):
        return model
    fisheries = [i for i, fleet in enumerate(model.fleets) if fleet.pattern.any()]
    return replace(model, series=[replace(model.series[0], fleets=fisheries), *model.series[1:]])


def _shuffled(draws: Draws, count: int, model_error: float, stream: Stream) -> Draws:
    """Any first part of the result is spread over all chains. A repeated draw gets a new error."""
    order = np.argsort(stream.child("order").uniform(len(draws)), kind="stable")
    noise = stream.child("model error").normal(count, 0.0, model_error)
    factors = elementary.exp(noise, stream.execution)
    return replace(draws.take(np.resize(order, count)), f_factor=factors)


def _estimates(
    task: Task, observed: Observed, made: Fit, stream: Stream
) -> Iterator[tuple[int, Estimate]]:
    years, error = task.options["average_years"], task.options["model_error"]
    execution, model, prior_life = task.execution, made.draws.model, observed.problem.life
    own = _shuffled(made.draws, _OWN_DRAWS, error, stream)
    found = own.quantities(years, execution)
    draws, drawn = own, found
    if task.draws not in (0, len(own)):
        draws = _shuffled(made.draws, task.draws, error, stream)
        drawn = draws.quantities(years, execution)
    prior = prior_draws(model, _PRIOR_DRAWS, stream.key, model_error=error)
    prior_spr = prior.quantities(years, execution).spr

    middle = Draws(model, np.median(own.parameters, axis=0)[None], np.ones(1)).quantities()
    life = life_after(task.life_point, prior_life, middle.life)
    life_draws = life_after(task.life_draws, prior_life, drawn.life) if task.draws else None
    for place, year in observed.years.items():
        index = year - model.first_year
        every = PosteriorModel.of(own, year, years, execution, found)
        point = _at_median_spr(every.at_medians(years), float(np.median(found.spr[:, index])))
        if draws is not own:
            every = PosteriorModel.of(draws, year, years, execution, drawn)
        last = year == max(observed.years.values())
        limit = task._spr_limit(point)
        estimate = Estimate(
            f=float(point.f[0]),
            model=point,
            n=round(observed.fish[place]) if place in observed.fish else None,
            columns={
                **_gear_columns(model, found, index),
                "p_overfished_prior": float(np.mean(prior_spr[:, index] < limit)),
                "ess": made.effective_draws,
                "r_hat": made.r_hat,
            },
            life=life,
            state=last_state(point) if last else None,
        )
        if task.draws:
            estimate = replace(
                estimate,
                f_draws=every.f,
                model_draws=every,
                life_draws=life_draws,
                state_draws=last_state(every, drawn) if last else None,
                draw_columns={"model_error": draws.f_factor},
            )
        yield place, estimate


def _at_median_spr(point: PosteriorModel, spr: float) -> PosteriorModel:
    """Scales the gears a little, so that the median F gives the median SPR."""
    if not point.f[0] > 0:
        return point
    factor, width = 1.0, 2.0
    for _ in range(4):
        factors = factor * np.exp(np.linspace(-width, width, 21))
        factor = float(np.interp(-spr, -point.spr(point.f[0] * factors), factors))
        width /= 10
    draws = replace(point.draws, f_factor=point.draws.f_factor * factor)
    return replace(point, draws=draws, parts=point.parts * factor)


def _gear_columns(model: Model, found: Quantities, year: int) -> dict[str, float]:
    """Of the fishery that lands the most in that year."""
    landed = np.median(found.f[:, year] * found.biomass[:, year], axis=0)
    l50, scale, dome = found.gears[:, model.fleets[int(landed.argmax())].gear[year]].T
    beyond = np.maximum(found.life[:, 0] - l50, 0.0) / (model.life.median[0] / 2)
    return {
        "sel50": float(np.median(l50)),
        "sel95": float(np.median(l50 + LOGIT_95 * scale)),
        "dome": -math.expm1(-float(np.median(dome * beyond**2))),
    }
