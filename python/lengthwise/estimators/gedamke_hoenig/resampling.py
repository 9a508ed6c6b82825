"""Draws of Z, by resampling the series from the fitted models and fitting it again."""

from __future__ import annotations

import numpy as np

from lengthwise._core import gedamke_hoenig as core
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.errors import NotAssessableError
from lengthwise.estimators.gedamke_hoenig.fits import Fit, Models, Steps
from lengthwise.protocols.checks import (
    ESTIMATE,
)
from lengthwise.protocols.estimators import Task
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import say, setting

_BATCH = 1000  # Each batch has its own stream, so changing this changes the draws.


def refit(models: Models, task: Task) -> Steps:
    """A row for each of the task's draws; Z is NaN where the refit did not converge.

    The number of changes is drawn too. Holding it at the chosen one would leave out the largest
    doubt that a short series has, which is whether Z changed at all.
    """
    if not models.chosen.noise:
        for sample in task.samples:
            sample._check_size()
        raise NotAssessableError(
            ESTIMATE.refusal(
                "no-standard-error",
                say("One mean length without a standard error gives no risk."),
                say(
                    "Give se, or ask for point estimates only ({draws}).", draws=setting("draws", 0)
                ),
                gist=say("The mean length has no standard error."),
            )
        )
    size, years = task.draws, len(models.series.year)
    most = models.fits[-1].breaks
    z, change = np.full((size, most + 1), np.nan), np.full((size, most), np.inf)
    stream = task.stream.child("gedamke-hoenig")
    model = np.searchsorted(np.cumsum(models.shares)[:-1], stream.child("breaks").uniform(size))
    for first in range(0, size, _BATCH):
        batch = model[first : first + _BATCH]
        normals = stream.child("means", str(first)).normal(len(batch) * 2 * years)
        normals = normals.reshape(len(batch), 2, years)
        for index, fit in enumerate(models.fits):
            if len(rows := np.flatnonzero(batch == index)):
                draws, count = first + rows, fit.breaks
                found = _refit(fit, _resampled(fit, normals[rows]), task.life_draws.take(draws))
                z[draws, : count + 1] = np.where(found[:, -1:], found[:, : count + 1], np.nan)
                change[draws, :count] = found[:, count + 1 : -2]
        task.progress((first + len(batch)) / size)
    return Steps(z, change)


def _resampled(fit: Fit, normals: FloatArray) -> FloatArray:
    """Sigma is itself uncertain, so each draw has its own value, as in Student's t."""
    series = fit.series
    sigma = np.full(len(normals), series.sampling_sigma)
    if fit.freedom:
        chi_square = sum(np.square(normals[:, 1, : fit.freedom]).T)
        sigma = np.maximum(sigma, np.sqrt(fit.sum_of_squares / chi_square))
    return np.asarray(fit.fitted + sigma[:, None] * normals[:, 0] / np.sqrt(series.weight))


def _refit(fit: Fit, means: FloatArray, life: LifeDraws) -> FloatArray:
    series = fit.series
    phase = life.linf, life.k, life.t0, series.lc, series.max_age, series.execution
    return core.refit(series.year, series.weight, means, fit.search, fit.noise, *phase)
