"""Total mortality from mean length, and back. Lengths share one unit; rates are per year."""

from __future__ import annotations

from lengthwise._core import Execution, mean_length as core
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.protocols.models import FloatArray, Numbers

MIN_Z, MAX_Z = core.MIN_Z, core.MAX_Z


def solve_z(
    mean_length: Numbers,
    lc: Numbers,
    life: LifeDraws,
    execution: Execution,
    max_age: float | None = None,
) -> FloatArray:
    """Returns Z from mean length by LBAR, limited to the range from MIN_Z to MAX_Z.

    An infinite `max_age` gives the estimate of Beverton and Holt.
    """
    age = max_age or life.life.max_age
    return core.total_mortality(mean_length, life.linf, life.k, life.t0, lc, age, execution)


def mean_length_at(
    z: Numbers, lc: Numbers, life: LifeDraws, execution: Execution, max_age: float | None = None
) -> FloatArray:
    """The inverse of `solve_z`."""
    age = max_age or life.life.max_age
    return core.expected_mean_length(z, life.linf, life.k, life.t0, lc, age, execution)
