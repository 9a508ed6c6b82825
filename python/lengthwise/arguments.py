"""Checks of the numbers that users give as arguments."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np

from lengthwise.errors import InputError

MAX_SEED = 2**64 - 1


def number_list(
    name: str, given: Any, least: float, most: float, *, above: bool = False
) -> list[float]:
    """A number or several, each finite and within bounds. `above` excludes `least` itself."""
    try:
        numbers: list[float] = np.array(given, float, ndmin=1).ravel().tolist()
    except (TypeError, ValueError):
        numbers = []
    if not numbers:
        raise InputError(f"{name} is {given!r}: give a number, or a list of numbers.")
    for number in numbers:
        if not (least <= number <= most and math.isfinite(number)) or (above and number == least):
            low = f"above {least:g}" if above else f"of {least:g} or more"
            high = f" and at most {most:g}" if math.isfinite(most) else ""
            raise InputError(f"{name} holds {number:g}: give numbers {low}{high}.")
    return numbers


def one_number(
    name: str, given: object, least: float, most: float, *, above: bool = False
) -> float:
    first, *others = number_list(name, given, least, most, above=above)
    if others:
        raise InputError(f"{name} holds several numbers: give one.")
    return first


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """`value` as an int, or an `InputError` that says what is allowed."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} is {value!r}: give a whole number.")
    if not least <= int(value) <= most:
        raise InputError(f"{name} is {value:,}: give a number from {least:,} to {most:,}.")
    return int(value)


def share(name: str, value: object) -> float:
    """`value` as a float strictly between 0 and 1."""
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1):
        raise InputError(f"{name} is {value!r}: give a fraction between 0 and 1, such as 0.3.")
    return float(value)


def number(name: str, value: object, least: float, most: float) -> float:
    """`value` as a finite float from `least` to `most`."""
    if not (
        isinstance(value, numbers.Real) and math.isfinite(value) and least <= float(value) <= most
    ):
        span = f"from {least:g} to {most:g}" if most < math.inf else f"of {least:g} or more"
        raise InputError(f"{name} is {value!r}: give a number {span}.")
    return float(value)
