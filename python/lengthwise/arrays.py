"""The solver and the cohort model on plain arrays, for use inside a simulation loop.

All numeric arguments broadcast together, and results have their common shape. Nothing here imports
pandas, keeps state or starts a thread, so any number of Python threads may call it at once. Rates
are per year, and all lengths share one unit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lengthwise._core import Execution, cohort as _cohort, mean_length as _mean_length
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray, PerRecruit

__all__ = ["expected_mean_length", "per_recruit", "total_mortality"]

_ONE_THREAD = Execution(1)
_NUMBER = (float, int)
_NO_LIMITS = [(0.0, math.inf, 0.0)]


def total_mortality(
    mean_length: ArrayLike,
    *,
    linf: ArrayLike,
    k: ArrayLike,
    lc: ArrayLike,
    t0: ArrayLike = 0.0,
    max_age: ArrayLike = math.inf,
) -> FloatArray:
    """Z from the mean length of the fish at or above `lc`: LBAR, or Beverton and Holt's.

    Z is held within [-1, 50]. It is 50 for a mean at or below `lc`, and -1 for one that no Z can
    give or where no fish reaches `lc`. Unlike `assess`, this does not warn of either.
    """
    return _solve(_mean_length.total_mortality, (mean_length, linf, k, t0, lc, max_age))


def expected_mean_length(
    z: ArrayLike,
    *,
    linf: ArrayLike,
    k: ArrayLike,
    lc: ArrayLike,
    t0: ArrayLike = 0.0,
    max_age: ArrayLike = math.inf,
) -> FloatArray:
    """The inverse of `total_mortality`; NaN where no fish reaches `lc`."""
    return _solve(_mean_length.expected_mean_length, (z, linf, k, t0, lc, max_age))


def per_recruit(
    f: ArrayLike,
    *,
    m: ArrayLike,
    linf: ArrayLike,
    k: ArrayLike,
    lm: ArrayLike,
    lc: ArrayLike,
    max_age: ArrayLike,
    t0: ArrayLike = 0.0,
    lm95: ArrayLike | None = None,
    sel95: ArrayLike | None = None,
    weight_a: ArrayLike = 1.0,
    weight_b: ArrayLike = 3.0,
    length_cv: ArrayLike = 0.07,
) -> PerRecruit:
    """The cohort model. With `sel95`, selectivity is logistic and `lc` is its midpoint.

    It is quickest where only `f` and `m` vary, and slowest where `max_age`, `weight_a`, `weight_b`
    or `length_cv` do. `CohortModel` has the rest of the model: domes, slots and sex change.
    """
    try:
        shape, flat = _flatten(
            (f, m, linf, k, t0, lm, lc, lm95, sel95, max_age, weight_a, weight_b, length_cv)
        )
        if all(type(each) is float for each in flat[-4:]):
            values = _cohorts(*flat)
        else:  # the core takes these four as plain numbers
            rows = (
                [float(each[i]) if isinstance(each, np.ndarray) else each for each in flat]
                for i in range(math.prod(shape))
            )
            values = np.array([_cohorts(*row) for row in rows]).T
    except (ValueError, TypeError) as error:
        raise _refusal("per_recruit", error) from None
    values = values.reshape(6, *shape)
    return PerRecruit(values[0], values[1], values[2], values[3], values[4], values[5])


def _cohorts(*arguments: Any) -> FloatArray:
    f, m, linf, k, t0, lm, lc, lm95, sel95, max_age, weight_a, weight_b, length_cv = arguments
    weight = weight_a, weight_b
    cohort = _cohort.Cohort(linf, k, t0, m, max_age, length_cv, weight, (lm, lm95), (lc, sel95))
    return _cohort.per_recruit(cohort, f, _NO_LIMITS, 6, _ONE_THREAD).ravel()


def _solve(function: Callable[..., FloatArray], arguments: Sequence[ArrayLike]) -> FloatArray:
    try:
        shape, flat = _flatten(arguments)
        return function(*flat, _ONE_THREAD).reshape(shape)
    except (ValueError, TypeError) as error:
        raise _refusal(function.__name__, error) from None


def _refusal(name: str, error: Exception) -> InputError:
    cause = "give numbers or arrays of them" if isinstance(error, TypeError) else error
    return InputError(f"{name} cannot run: {cause}.")


def _flatten(arguments: Sequence[Any]) -> tuple[tuple[int, ...], list[Any]]:
    """The common shape, and each argument as None, a float, or a flat array of that size."""
    flat = [
        each
        if each is None
        else float(each)
        if isinstance(each, _NUMBER)
        else np.asarray(each, float)
        for each in arguments
    ]
    shapes = {each.shape for each in flat if type(each) is np.ndarray}
    if not shapes:
        return (), flat
    shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    for index, each in enumerate(flat):
        if type(each) is np.ndarray:
            if each.size == 1:
                flat[index] = each.item()
            else:
                flat[index] = (
                    each if each.shape == shape else np.broadcast_to(each, shape)
                ).ravel()
    return shape, flat
