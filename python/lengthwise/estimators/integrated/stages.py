"""Puts what the model holds by stage on even steps of age, for routines that follow cohorts."""

from __future__ import annotations

import math

import numpy as np

from lengthwise.estimators.integrated.model import Model
from lengthwise.estimators.integrated.problem import FloatArray

LIFESPAN = 10.0
"""The steps run to this age times 1/M, or to the last stage if that is older."""


def step_ages(model: Model) -> FloatArray:
    """The middle of each step, in years since recruitment."""
    oldest = max(LIFESPAN / model.life.median[2], model.ages[-1])
    return (np.arange(math.ceil(oldest * model.steps_per_year)) + 0.5) / model.steps_per_year


def on_steps(model: Model, by_stage: FloatArray) -> FloatArray:
    """A schedule, such as weight, whose last axis is the stage: straight between the stages."""
    return by_stage @ _nearness(model)


def _nearness(model: Model) -> FloatArray:
    """Stages by steps. Each step's weights add up to 1."""
    steps = step_ages(model)
    return np.array([np.interp(steps, model.ages, row) for row in np.eye(len(model.ages))])
