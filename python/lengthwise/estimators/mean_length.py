"""Total mortality from the mean length of one period: `lbar` and `beverton-holt`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.errors import NotAssessableError
from lengthwise.population.mortality import MAX_Z, MIN_Z, mean_length_at, solve_z
from lengthwise.protocols.estimators import Check, Estimate, Estimator, Task
from lengthwise.protocols.hooks import hookimpl
from lengthwise.protocols.models import FloatArray, Numbers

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
                yield Estimate.refused(str(error))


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
        remarks = list(observed.remarks)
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
            raise NotAssessableError(
                f"Lc ({lc:g}) is not below the length of the oldest fish ({longest:.4g}), so by "
                "this life history no fish is ever caught: check lc, linf, k and max_age."
            )
        if mean <= lc:
            raise NotAssessableError(
                f"The mean length ({mean:.6g}) is not above Lc ({lc:g}): check that it counts "
                "only fish from Lc upward, and that both are in one unit."
            )

    def _too_close_to_lc(self) -> Check:
        return Check(
            "fit to the life history",
            "not_assessed",
            f"The mean length ({self.observed.mean:.6g}) is so close to Lc "
            f"({self.observed.lc:g}) that Z would be over {MAX_Z:g} a year: check Lc, and that "
            "the sample is not of one size of fish.",
        )

    def _judge_classes(self, checks: list[Check], remarks: list[str]) -> None:
        observed = self.observed
        half = (observed.class_width or 0.0) / 2
        coarseness = half / (observed.mean - observed.lc)
        if coarseness <= _COARSE:
            return
        low, high = self._z(observed.mean + np.array([half, -half]))
        text = f"The lengths are coarse: half a class moves Z between {low:.3g} and {high:.3g}."
        if coarseness > _TOO_COARSE:
            checks.append(Check("length classes", "caution", f"{text} Measure more finely."))
        else:
            remarks.append(text)

    def _model_se(self, z: float, checks: list[Check]) -> float:
        """From the spread of lengths that Z implies, for a mean that came with `n` alone."""
        task, observed = self.task, self.observed
        life = task.life
        rates = np.array([z, z + life.k])
        means = mean_length_at(rates, observed.lc, task.life_point, task.execution, self.max_age)
        # With u = Linf - L, E[u^2] at Z is E[u] at Z times E[u] at Z + k.
        variance = float((life.linf - means[0]) * (means[0] - means[1]))
        if observed.n is None or not variance > 0:
            self.sample._check_size()
            raise NotAssessableError(
                "The mean length has no standard error, so there is no risk: give se, or ci_low, "
                "ci_high and n; or ask for point estimates with --draws 0."
            )
        se = math.sqrt(variance / observed.n)
        text = (
            f"The mean length has no standard error; {se:.3g} was inferred from n and the model, "
            "which is too small if the fish came in clusters. Give se."
        )
        checks.append(Check("standard error", "caution", text))
        return se


def _count_bounds(z: FloatArray, checks: list[Check], remarks: list[str]) -> None:
    held = np.count_nonzero(z <= MIN_Z) + np.count_nonzero(z >= MAX_Z)
    text = f"In {held:,} of {len(z):,} draws Z was held at its bound of {MIN_Z:g} or {MAX_Z:g}."
    if held > _MANY_ON_BOUND * len(z):
        cure = "Measure more fish, or check Lc and the growth parameters."
        checks.append(Check("bounds of Z", "caution", f"{text} {cure}"))
    elif held:
        remarks.append(text)
