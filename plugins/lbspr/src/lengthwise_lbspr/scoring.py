"""Damped Fisher scoring within bounds, for many small fits at once.

SciPy's optimisers take one problem a call, and their overhead would be most of a refit's cost.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lengthwise_lbspr.classes import Floats

Objective = Callable[[Floats, NDArray[np.intp]], tuple[Floats, Floats, Floats]]
"""Takes parameters and the indices of their fits; returns the value, gradient and information."""

_MAX_STEPS = 150
_RIDGE = 1e-9
_STALLED = 1e9  # a damping at which the step is lost in rounding


@dataclass(frozen=True)
class Minima:
    theta: Floats
    value: Floats
    converged: NDArray[np.bool_]


def minimise(
    objective: Objective, start: Floats, low: Floats, high: Floats, longest: Floats, gain: float
) -> Minima:
    """A fit ends when a full step would gain less than `gain`. No fit depends on the others.

    `longest` holds the most that each parameter may move in a step.
    """
    theta, fits = np.clip(start, low, high), np.arange(len(start))
    value, gradient, curvature = objective(theta, fits)
    damping, converged = np.zeros(len(start)), np.zeros(len(start), bool)
    for _ in range(_MAX_STEPS):
        here, slope = theta[fits], gradient[fits]
        free = ~(((here <= low) & (slope > 0)) | ((here >= high) & (slope < 0)))
        full, step = _steps(slope * free, curvature[fits], free, damping[fits], longest)
        converged[fits] = -0.5 * np.sum(full * slope, axis=-1) < gain
        going = ~converged[fits] & (damping[fits] < _STALLED)
        if not going.any():
            break
        fits, here, slope = fits[going], here[going], slope[going]
        trial = np.clip(here + step[going], low, high)
        new_value, new_slope, information = objective(trial, fits)
        better = new_value < value[fits]
        damping[fits] = np.where(better, damping[fits] / 5, np.maximum(10 * damping[fits], 1e-3))
        moved = fits[better]
        theta[moved], value[moved] = trial[better], new_value[better]
        gradient[moved] = new_slope[better]
        curvature[moved] = _corrected(information, trial - here, new_slope - slope)[better]
    return Minima(theta, value, converged)


def _steps(
    slope: Floats, curvature: Floats, free: NDArray[np.bool_], damping: Floats, longest: Floats
) -> tuple[Floats, Floats]:
    """The full step and the damped one. A parameter that a bound holds does not move."""
    matrix = curvature * (free[:, :, None] & free[:, None, :])
    scale = np.diag(1 / longest**2)
    both = np.stack([matrix, matrix + damping[:, None, None] * scale]) + _RIDGE * scale
    full, step = np.linalg.solve(both, -slope[None, :, :, None])[..., 0]
    return full, step / np.maximum(1.0, np.abs(step / longest).max(axis=-1, keepdims=True))


def _corrected(information: Floats, step: Floats, change: Floats) -> Floats:
    """The information is the curvature only where the model fits. One BFGS update makes it agree
    with the change in gradient along the last step, which keeps a poor fit converging quickly."""
    pushed = np.sum(information * step[:, None, :], axis=-1)
    expected, seen = np.sum(pushed * step, axis=-1), np.sum(change * step, axis=-1)
    usable = (expected > 1e-30) & (seen > 1e-3 * expected)

    def outer(vector: Floats, divisor: Floats) -> Floats:
        weight = np.divide(1.0, divisor, out=np.zeros(len(divisor)), where=usable)
        return vector[:, :, None] * vector[:, None, :] * weight[:, None, None]

    return information + outer(change, seen) - outer(pushed, expected)
