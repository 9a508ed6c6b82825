"""From draws of the overfishing limit to a catch limit and target (Shertzer et al. 2008).

Catch rises with F, so a draw overfishes exactly when its catch exceeds its overfishing limit
(OFL), the catch at the limit F. Any model that can give draws of the OFL can use this step.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from lengthwise._core import Execution, elementary, projection as core
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray, Numbers

P_STAR_GRID = tuple(round(0.05 * step, 2) for step in range(1, 11))
_ENOUGH_IN_THE_TAIL = 100
_MOST_CHANCES = 100


def chance(name: str, value: object) -> float:
    """Returns `value` as a float. Raises `InputError` unless it is above 0 and at most 0.5."""
    if not (isinstance(value, numbers.Real) and 0 < float(value) <= 0.5):
        raise InputError(
            f"{name} is {value!r}: give a chance above 0 and at most 0.5, such as 0.1 for 10%."
        )
    return float(value)


def chances(name: str, given: object) -> list[float]:
    """Checks one or several chances, and returns them as a list without repeats."""
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not 1 <= len(values) <= _MOST_CHANCES:
        raise InputError(f"{name} has {len(values):,} values: give from 1 to {_MOST_CHANCES}.")
    return list(dict.fromkeys(chance(name, value) for value in values))


def p_star_warnings(p_stars: Sequence[float], draws: int) -> list[str]:
    found = []
    if max(p_stars) == 0.5:
        found.append("At a P* of 0.5 overfishing is as likely as not: a limit should use less.")
    if draws * (least := min(p_stars)) < _ENOUGH_IN_THE_TAIL:
        found.append(
            f"With {draws:,} draws, the catch at a P* of {least:g} rests on a thin tail of very "
            f"few draws: use at least {math.ceil(_ENOUGH_IN_THE_TAIL / least):,} draws."
        )
    return found


def catch_limits(
    ofl: FloatArray,
    implementation: Numbers,
    p_star: float,
    execution: Execution,
    p_exceed: float | None = None,
) -> tuple[float, float]:
    """Returns the catch limit (ACL) and the catch target (ACT).

    `implementation` is the ratio of the catch taken to its target. With `p_exceed`, the target is
    set for that chance of a catch above the limit.
    """
    with input_errors():
        return core.catch_limits(ofl, implementation, chance("p_star", p_star), p_exceed, execution)


def act_mcse(
    ofl: FloatArray, implementation: FloatArray, p_star: float, p_exceed: float | None = None
) -> float:
    """The Monte Carlo standard error of the target from `catch_limits`, by the bootstrap."""
    execution = Execution()
    acl, act = catch_limits(ofl, implementation, p_star, execution, p_exceed)
    if act == acl:
        return _quantile_error(ofl, p_star, execution)
    if p_exceed is None:
        taken = implementation > 0
        tolerated = np.divide(ofl, implementation, out=np.full(len(ofl), np.inf), where=taken)
        return _quantile_error(tolerated, p_star, execution)
    of_limit = _quantile_error(ofl, p_star, execution)
    of_overshoot = act * _quantile_error(implementation, 1 - p_exceed, execution)
    return math.hypot(of_limit, of_overshoot) * act / acl


def _quantile_error(values: FloatArray, p: float, execution: Execution) -> float:
    """Gives the result of a bootstrap with infinitely many resamples (Maritz and Jarrett 1978).

    A resample's k-th smallest value has the rank n U, where U follows Beta(k, n + 1 - k).
    """
    n = len(values)
    rank, reach = p * (n - 1), 8 * math.sqrt(n * p * (1 - p)) + 8
    first, last = max(0, int(rank - reach)), min(n, int(rank + reach))
    near = np.sort(values)[first:last]
    if not np.isfinite(near).all():
        return math.nan
    u = (np.arange(first, last) + 0.5) / n
    density = rank * elementary.log(u, execution)
    density += (n - 1 - rank) * elementary.log(1 - u, execution)
    weights = elementary.exp(density - density.max(), execution)
    total, offsets = math.fsum(weights), near - near[int(rank) - first]
    mean = math.fsum(weights * offsets) / total
    return math.sqrt(math.fsum(weights * (offsets - mean) ** 2) / total)


@contextmanager
def input_errors() -> Iterator[None]:
    """Turns a `ValueError` from the core into an `InputError`.

    The message can be kept, because the core gives its arguments the same names as Python does.
    """
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{error}.") from None
