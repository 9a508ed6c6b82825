"""Fits a stock, and turns the posterior into an estimate for each period."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lengthwise._core import elementary
from lengthwise.errors import NotAssessableError
from lengthwise.estimators.integrated import checks
from lengthwise.estimators.integrated.build import build
from lengthwise.estimators.integrated.diagnosis import diagnose, gear_columns
from lengthwise.estimators.integrated.fit import Effort, Fit, fit, prior_draws
from lengthwise.estimators.integrated.guesses import assumed
from lengthwise.estimators.integrated.life import life_after
from lengthwise.estimators.integrated.model import Model
from lengthwise.estimators.integrated.observed import Observed, observed_in
from lengthwise.estimators.integrated.per_recruit import PosteriorModel, last_state
from lengthwise.estimators.integrated.posterior import LIFE, Draws, Quantities
from lengthwise.protocols.estimators import Estimate, Task
from lengthwise.protocols.streams import Stream

EFFORT = Effort()
_OWN_DRAWS = 1000
"""The medians and the checks rest on the first of the draws, however many the run asks for."""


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
    """Orders the draws so that any first part covers all chains.

    A repeated draw gets a new error.
    """
    order = np.argsort(stream.child("order").uniform(len(draws)), kind="stable")
    noise = stream.child("model error").normal(count, 0.0, model_error)
    factors = elementary.exp(noise, stream.execution)
    return replace(draws.take(np.resize(order, count)), f_factor=factors)


def _estimates(
    task: Task, observed: Observed, made: Fit, stream: Stream
) -> Iterator[tuple[int, Estimate]]:
    years, error = task.options["average_years"], task.options["model_error"]
    execution, model, prior_life = task.execution, made.draws.model, observed.problem.life
    own = _Posterior(_shuffled(made.draws, _OWN_DRAWS, error, stream), task)
    asked = own
    if task.draws not in (0, _OWN_DRAWS):
        asked = _Posterior(_shuffled(made.draws, task.draws, error, stream), task)
    prior = prior_draws(model, _OWN_DRAWS, stream.key, model_error=error)
    before, found = prior.quantities(years, execution), own.quantities

    latest = max(observed.years.values())
    limit = task.spr_limit(own.point(latest))
    f = np.column_stack([own.model(model.first_year + year).f for year in range(model.years)])
    key = stream.child("replicates").key
    diagnosis = diagnose(observed, own.draws, found, before, f, limit, years, key)
    lasting = checks.of_the_fit(made, observed.problem, diagnosis)
    guessed = assumed(task, observed, model, diagnosis)

    middle = own.point(latest).draws.quantities(years, execution).life
    life = life_after(task.life_point, prior_life, middle)
    life_draws = task.draws and life_after(task.life_draws, prior_life, asked.quantities.life)
    for place, year in observed.years.items():
        index, point = year - model.first_year, own.point(year)
        spr, prior_spr = found.spr[:, index], before.spr[:, index]
        gear = _main_gear(model, found, index)
        risk, prior_risk = (float(np.mean(each < limit)) for each in (spr, prior_spr))
        estimate = Estimate(
            f=float(point.f[0]),
            model=point,
            n=round(observed.fish[place]) if place in observed.fish else None,
            checks=[
                *(each.at(risk) if isinstance(each, checks.Flaw) else each for each in lasting),
                checks.learning(spr, prior_spr, limit),
                *checks.vanishing(found.spawning[:, index]),
                *(note for note in guessed if note.status != "ok"),
            ],
            remarks=[note for note in guessed if note.status == "ok"],
            columns={
                **gear_columns(model, found, gear),
                "p_overfished_prior": prior_risk if limit > 0 else math.nan,
                "ess": made.effective_draws,
                "r_hat": made.r_hat,
            },
            details=diagnosis,
            life=life,
            state=last_state(point) if year == latest else None,
        )
        if life_draws:
            every, drawn = asked.model(year), asked.quantities
            estimate = replace(
                estimate,
                f_draws=every.f,
                model_draws=every,
                life_draws=life_draws,
                state_draws=last_state(every, drawn) if year == latest else None,
                draw_columns={
                    "model_error": asked.draws.f_factor,
                    "sel50": drawn.gears[:, gear, 0].copy(),
                    "dome_strength": drawn.gears[:, gear, 2].copy(),
                    "male_linf_ratio": drawn.life[:, LIFE.index("linf_male")] / drawn.life[:, 0],
                },
            )
        yield place, estimate


class _Posterior:
    """Some draws, with their per-recruit models of each year."""

    def __init__(self, draws: Draws, task: Task) -> None:
        self.draws, self._years = draws, task.options["average_years"]
        self._execution = task.execution
        self.quantities = draws.quantities(self._years, task.execution)
        self._models: dict[int, PosteriorModel] = {}

    def model(self, year: int) -> PosteriorModel:
        if year not in self._models:
            self._models[year] = PosteriorModel.of(
                self.draws, year, self._years, self._execution, self.quantities
            )
        return self._models[year]

    def point(self, year: int) -> PosteriorModel:
        spr = np.median(self.quantities.spr[:, year - self.draws.model.first_year])
        return _at_median_spr(self.model(year).at_medians(self._years), float(spr))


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


def _main_gear(model: Model, found: Quantities, year: int) -> int:
    """Returns the gear of the fishery that lands the most in that year.

    If no fleet fishes in that year, the landings of all years decide.
    """
    landed = (found.f * found.biomass).mean(axis=0)
    fleet = (landed[year] if landed[year].any() else landed.sum(axis=0)).argmax()
    return model.fleets[int(fleet)].gear[year]
