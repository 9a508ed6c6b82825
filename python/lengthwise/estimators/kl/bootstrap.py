"""Draws of a fit: each refits resampled fish under its own life history."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.estimators.kl.fitting import Fit
from lengthwise.estimators.kl.model import LengthFrequencyModel, Population
from lengthwise.protocols.estimators import Task
from lengthwise.protocols.models import FloatArray

if TYPE_CHECKING:
    from lengthwise.lengths import Sample

REFIT_TOLERANCE = 0.01
"""A refit stops at a step under a tenth of a standard error. The remaining error is far smaller."""

_BATCH = 128


@dataclass(frozen=True, eq=False)
class Refits:
    f: FloatArray
    """(years, draws); NaN where the refit failed."""
    sel50: FloatArray
    sel95: FloatArray
    model: LengthFrequencyModel


def refit(
    task: Task, fit: Fit, samples: Sequence[Sample], progress: Callable[[float], None]
) -> Refits:
    problem, point = fit.problem, fit.problem.population
    drawn = Population.of(task.life_draws, point.steps_per_year, point.census, task.execution)
    generators = [task.stream.child("bootstrap", sample.period).generator() for sample in samples]
    edges = np.append(problem.edges, 2 * problem.edges[-1] - problem.edges[-2])
    found = np.empty((problem.years + 2, task.draws))
    for begin in range(0, task.draws, _BATCH):
        batch = slice(begin, min(begin + _BATCH, task.draws))
        size, population = batch.stop - begin, drawn.take(batch)
        counts = [
            sample.resampled_counts(edges, size, generator)
            for sample, generator in zip(samples, generators, strict=True)
        ]
        parameters, converged = problem.solve_each(
            population, np.stack(counts, axis=1), _starts(fit, population, size), REFIT_TOLERANCE
        )
        # A failed draw is left out later, but its model must still be one that can be run.
        parameters[~converged] = np.append(np.full(problem.years, np.nan), fit.parameters[-2:])
        found[:, batch] = parameters.T
        progress(batch.stop / task.draws)
    sel50, sel95 = found[-2:]
    return Refits(found[:-2], sel50, sel95, LengthFrequencyModel(drawn, sel50, sel95))


def _starts(fit: Fit, drawn: Population, size: int) -> FloatArray:
    """The point fit, with Z moved as Beverton and Holt's formula would move it."""
    problem, point = fit.problem, fit.problem.population
    counts = problem.fitted_counts
    mids = problem.edges + (problem.edges[-1] - problem.edges[-2]) / 2
    mean = ((counts * mids).sum(axis=1) / counts.sum(axis=1))[:, None]
    least = 0.1 * point.linf
    to_grow = np.maximum(drawn.linf - mean, least) / np.maximum(point.linf - mean, least)
    starts = np.tile(fit.parameters, (size, 1))
    starts[:, :-2] = ((fit.f[:, None] + point.m) * to_grow * (drawn.k / point.k) - drawn.m).T
    return starts
