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
    """Calculate total mortality (Z) from the mean length of the fish at or above `lc`.

    Each argument may be a number or an array, and the arrays broadcast together.

    Parameters
    ----------
    mean_length
        The mean length of the fish at or above `lc`.
    linf
        The mean length that very old fish approach, in the same unit as the other lengths.
    k
        The growth rate of the von Bertalanffy curve, per year.
    lc
        The length at first capture, from which the gear catches fish.
    t0
        The age, in years, at which the growth curve passes through a length of 0.
    max_age
        The oldest age, in years. A finite age gives the method `lbar`. The default gives the method
        of Beverton and Holt, in which fish may live without end.

    Returns
    -------
    numpy.ndarray
        Z per year, held within [-1, 50]. It is 50 for a mean at or below `lc`. It is -1 for a mean
        that no Z can give, or where no fish reaches `lc`. Unlike `assess`, this function does not
        warn of these cases.

    Raises
    ------
    InputError
        If an argument is not numeric, or the shapes do not broadcast.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.arrays.total_mortality([350, 400], linf=600, k=0.2, lc=300).round(2).tolist()
    [1.0, 0.4]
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
    """Calculate the mean length that a total mortality gives: the inverse of `total_mortality`.

    Parameters
    ----------
    z
        Total mortality, per year.
    linf, k, lc, t0, max_age
        As in `total_mortality`. All the arguments broadcast together.

    Returns
    -------
    numpy.ndarray
        The mean length of the fish at or above `lc`. It is NaN where no fish reaches `lc`.

    Raises
    ------
    InputError
        If an argument is not numeric, or the shapes do not broadcast.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.arrays.expected_mean_length([1.0, 0.4], linf=600, k=0.2, lc=300).round().tolist()
    [350.0, 400.0]
    """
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
    """Run the cohort model on numbers or arrays, which broadcast together.

    It is quickest where only `f` and `m` vary, and slowest where `max_age`, `weight_a`, `weight_b`
    or `length_cv` vary. For domes, slot limits and sex change, use `CohortModel`.

    Parameters
    ----------
    f, m
        Fishing and natural mortality, per year.
    linf
        The mean length that very old fish approach, in the same unit as the other lengths.
    k
        The growth rate of the von Bertalanffy curve, per year.
    lm
        The length at which half of the fish are mature.
    lc
        The length at first capture. With `sel95`, it is the length at which half are selected.
    max_age
        The oldest age, in years.
    t0
        The age, in years, at which the growth curve passes through a length of 0.
    lm95, sel95
        The lengths at which 95% of fish are mature, and are selected by the gear. Without one of
        them, that curve steps from none to all (a knife edge).
    weight_a, weight_b
        Weight is `weight_a * length ** weight_b`. With the defaults, yield is only relative.
    length_cv
        The coefficient of variation of length among fish of one age.

    Returns
    -------
    PerRecruit
        SPR, yield and the other results, each in the broadcast shape.

    Raises
    ------
    InputError
        If a value is out of range or not numeric, or the shapes do not broadcast.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = {"m": 0.2, "linf": 600, "k": 0.2, "lm": 300, "max_age": 15}
    >>> lw.arrays.per_recruit([0, 0.2], lc=250, **life).spr.round(2).tolist()
    [1.0, 0.36]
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
