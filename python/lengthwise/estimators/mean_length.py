"""Total mortality from the mean length of one period: `lbar` and `beverton-holt`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.errors import NotAssessableError
from lengthwise.estimators import notes
from lengthwise.population.mortality import MAX_Z, MIN_Z, mean_length_at, solve_z
from lengthwise.protocols.checks import (
    ESTIMATE,
    Check,
    Topic,
)
from lengthwise.protocols.estimators import Estimate, Estimator, Task
from lengthwise.protocols.hooks import hookimpl
from lengthwise.protocols.models import FloatArray, Numbers
from lengthwise.protocols.wording import say, setting

if TYPE_CHECKING:
    from lengthwise.lengths import MeanLength, Sample

_MANY_ON_BOUND = 0.05
_COARSE, _TOO_COARSE = 0.1, 0.25  # half a class over (mean - Lc)


class Lbar(Estimator):
    name = "lbar"
    summary = "Z from mean length, with a maximum age (Ehrhardt and Ault 1992)"
    default_draws = 90_000
    assumed_length_cv = 0.0

    def estimate(self, task: Task) -> Iterator[Estimate]:
        max_age = task.life.max_age if self.assumes_max_age else math.inf
        for sample in task.samples:
            try:
                yield _Period(task, sample, sample.mean_length, max_age).estimate()
            except NotAssessableError as error:
                yield Estimate.refused(error)


class BevertonHolt(Lbar):
    name = "beverton-holt"
    summary = "Z from mean length, with no maximum age (Beverton and Holt 1956)"
    assumes_max_age = False


@hookimpl
def lengthwise_estimators() -> list[Estimator]:
    return [Lbar(), BevertonHolt()]


@dataclass(frozen=True)
class _Period:
    task: Task
    sample: Sample
    observed: MeanLength
    max_age: float

    def estimate(self) -> Estimate:
        task, observed = self.task, self.observed
        self._refuse_the_impossible()
        z = float(self._z(observed.mean)[0])
        checks: list[Check] = []
        remarks = list(observed._remarks)
        if z >= MAX_Z:
            checks.append(self._too_close_to_lc())
        self._judge_classes(checks, remarks)
        if not task.draws:
            return Estimate(f=z - task.life.m, checks=checks, remarks=remarks)

        se = self._model_se(z, checks) if observed.se is None else observed.se
        noise = task.stream.child("mean_length", self.sample.period)
        means = noise.normal(task.draws, observed.mean, se)
        draws = solve_z(means, observed.lc, task.life_draws, task.execution, self.max_age)
        _count_bounds(draws, checks, remarks)
        draws -= task.life_draws.m
        return Estimate(
            f=z - task.life.m,
            f_draws=draws,
            checks=checks,
            remarks=remarks,
            draw_columns={"mean_length": means},
        )

    def _z(self, mean: Numbers) -> FloatArray:
        task = self.task
        return solve_z(mean, self.observed.lc, task.life_point, task.execution, self.max_age)

    def _refuse_the_impossible(self) -> None:
        mean, lc = self.observed.mean, self.observed.lc
        longest = self.task.life.length_at(self.max_age)
        if lc >= longest:
            raise NotAssessableError(notes.lc_beyond_the_oldest(lc, longest))
        if mean <= lc:
            raise NotAssessableError(notes.mean_not_above_lc(mean, lc))

    def _too_close_to_lc(self) -> Check:
        return Topic("fit to the life history").refusal(
            "z-at-bound",
            say(
                "The mean length ({mean:.6g}) is so close to Lc ({lc:g}) that Z would be over "
                "{most:g} a year.",
                mean=self.observed.mean,
                lc=self.observed.lc,
                most=MAX_Z,
            ),
            say("Check Lc, and check that the sample is not of one size of fish."),
            gist=say("Nearly all the fish are of the smallest size that is caught."),
        )

    def _judge_classes(self, checks: list[Check], remarks: list[Check]) -> None:
        observed = self.observed
        half = (observed.class_width or 0.0) / 2
        coarseness = half / (observed.mean - observed.lc)
        if coarseness <= _COARSE:
            return
        low, high = self._z(observed.mean + np.array([half, -half]))
        cause = say(
            "The lengths are coarse: an error of half a class moves Z between {low:.3g} and "
            "{high:.3g}.",
            low=low,
            high=high,
        )
        if coarseness > _TOO_COARSE:
            checks.append(notes.coarse_classes(cause))
        else:
            remarks.append(Topic("length classes").remark("coarse-classes", cause))

    def _model_se(self, z: float, checks: list[Check]) -> float:
        """Derives the standard error of a mean that came with `n` alone.

        It uses the spread of lengths that Z implies.
        """
        task, observed = self.task, self.observed
        life = task.life
        rates = np.array([z, z + life.k])
        means = mean_length_at(rates, observed.lc, task.life_point, task.execution, self.max_age)
        # With u = Linf - L, E[u^2] at Z is E[u] at Z times E[u] at Z + k.
        variance = float((life.linf - means[0]) * (means[0] - means[1]))
        if observed.n is None or not variance > 0:
            self.sample._check_size()
            raise NotAssessableError(
                ESTIMATE.refusal(
                    "no-standard-error",
                    say("The mean length has no standard error, so the risk cannot be worked out."),
                    say(
                        "Give se, or give ci_low, ci_high and n. Otherwise ask for point "
                        "estimates only ({draws}).",
                        draws=setting("draws", 0),
                    ),
                    gist=say("The mean length has no standard error."),
                )
            )
        se = math.sqrt(variance / observed.n)
        checks.append(
            Topic("standard error").caution(
                "inferred-standard-error",
                say(
                    "The mean length has no standard error, so one of {se:.3g} was inferred from "
                    "n and the model. That is too small if the fish came from a few trips or "
                    "sites.",
                    se=se,
                ),
                say("Give se."),
                gist=say("The error of the mean length was guessed."),
            )
        )
        return se


def _count_bounds(z: FloatArray, checks: list[Check], remarks: list[Check]) -> None:
    held = np.count_nonzero(z <= MIN_Z) + np.count_nonzero(z >= MAX_Z)
    topic = Topic("bounds of Z")
    cause = say(
        "In {held:,} of {draws:,} draws Z was held at its bound of {least:g} or {most:g}.",
        held=held,
        draws=len(z),
        least=MIN_Z,
        most=MAX_Z,
    )
    if held > _MANY_ON_BOUND * len(z):
        cure = say("Measure more fish, or check Lc and the growth parameters.")
        gist = say("The lengths say little about mortality.")
        checks.append(topic.caution("draws-at-bound", cause, cure, gist=gist))
    elif held:
        remarks.append(topic.remark("draws-at-bound", cause))
