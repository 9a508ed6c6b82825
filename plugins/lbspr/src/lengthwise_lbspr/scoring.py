"""Damped Fisher scoring within bounds, for many small fits at once.

SciPy's optimisers take one problem a call, and their overhead would be most of a refit's cost.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lengthwise_lbspr.classes import Floats

Flags = NDArray[np.bool_]
Objective = Callable[[Floats, NDArray[np.intp]], tuple[Floats, Floats, Floats]]
"""Takes parameters and the indices of their fits; returns the value, gradient and information."""

_MAX_STEPS = 150
_RIDGE = 1e-9
_ADD_AND_TAKE = np.array([1.0, -1.0])
_STALLED = 1e9  # a damping at which the step is lost in rounding


@dataclass(frozen=True)
class Minima:
    theta: Floats
    value: Floats
    converged: Flags


def minimise(
    objective: Objective,
    start: Floats,
    low: Floats,
    high: Floats,
    longest: Floats,
    gain: float,
    *,
    rivals: bool = False,
) -> Minima:
    """A fit ends when a full step would gain less than `gain`.

    `longest` holds the most that each parameter may move in a step. No fit depends on the others,
    unless they are `rivals`: starts of one problem. A rival also ends once it is in the bowl of a
    better one that has converged.
    """
    theta, fits = np.clip(start, low, high), np.arange(len(start))
    value, slope, curvature = objective(theta, fits)
    found = Minima(theta.copy(), value.copy(), np.zeros(len(start), bool))
    scale, damping = np.diag(1 / longest**2), np.zeros(len(start))
    ridge, best = _RIDGE * scale, None
    for _ in range(_MAX_STEPS):
        matrix, downhill = curvature + ridge, -slope
        held = np.where(slope > 0, theta <= low, theta >= high)
        if np.count_nonzero(held):  # A parameter that a bound holds does not move.
            matrix, downhill = (
                curvature * ~(held[:, :, None] | held[:, None]) + ridge,
                -slope * ~held,
            )
        step = _solve(matrix, downhill)
        ended = converged = np.vecdot(step, downhill) < 2 * gain
        if np.count_nonzero(damping):
            step = _solve(matrix + damping[:, None, None] * scale, downhill)
            ended = ended | (damping >= _STALLED)
        if rivals and np.count_nonzero(converged):
            first = np.where(converged, value, np.inf).argmin()
            if best is None or value[first] < best[1]:
                best = theta[first], value[first], curvature[first]
        if best is not None:
            ended = ended | _in_bowl(theta - best[0], value - best[1], best[2], longest)
        if np.count_nonzero(ended):
            found.theta[fits], found.value[fits], found.converged[fits] = theta, value, converged
            if not len(going := (~ended).nonzero()[0]):
                return found
            state = fits, theta, value, slope, curvature, damping, step
            fits, theta, value, slope, curvature, damping, step = (each[going] for each in state)

        step /= np.maximum.reduce(np.abs(step / longest), -1, keepdims=True, initial=1.0)
        trial = np.minimum(np.maximum(theta + step, low), high)
        new_value, new_slope, information = objective(trial, fits)
        information = _corrected(information, trial - theta, new_slope - slope)
        if np.count_nonzero(better := new_value < value) == len(fits):
            damping /= 5
        else:
            damping = np.where(better, damping / 5, np.maximum(10 * damping, 1e-3))
            worse = ~better
            trial[worse], new_value[worse] = theta[worse], value[worse]
            new_slope[worse], information[worse] = slope[worse], curvature[worse]
        theta, value, slope, curvature = trial, new_value, new_slope, information
    found.theta[fits], found.value[fits] = theta, value
    return found


def _solve(matrix: Floats, vector: Floats) -> Floats:
    return np.asarray(np.linalg.solve(matrix, vector[..., None])[..., 0])


def _in_bowl(offset: Floats, excess: Floats, curvature: Floats, longest: Floats) -> Flags:
    """Whether each point is near a minimum, and as far above it as the curvature there implies."""
    implied = np.vecdot(offset @ curvature, offset) / 2
    near = (np.abs(offset) < longest / 4).all(axis=-1)
    return np.asarray(near & (np.abs(excess - implied) < implied / 2))


def _corrected(information: Floats, step: Floats, change: Floats) -> Floats:
    """The information is the curvature only where the model fits. One BFGS update makes it agree
    with the change in gradient along the last step, which keeps a poor fit converging quickly."""
    both = np.empty((len(step), 2, 3))
    both[:, 0], both[:, 1] = change, np.vecdot(information, step[:, None])
    along = np.vecdot(both, step[:, None])  # the curvature that was seen, and that was expected
    usable = (along[:, 1:] > 1e-30) & (along[:, :1] > 1e-3 * along[:, 1:])
    weights = _ADD_AND_TAKE / np.where(usable, along, np.inf)
    return np.asarray(information + (both.mT * weights[:, None]) @ both)
