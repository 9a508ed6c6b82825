"""Checks of the numbers that users give as arguments. Each raises an `InputError` with a cure."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np

from lengthwise.errors import InputError


class Unchosen(str):
    """A default value that can be told apart from the same value given by the user."""

    __slots__ = ()


MAX_SEED = 2**64 - 1


def number_list(
    name: str, given: Any, least: float, most: float, *, above: bool = False
) -> list[float]:
    """Returns one or several finite numbers within bounds. `above` excludes `least` itself."""
    try:
        found: list[float] = np.array(given, float, ndmin=1).ravel().tolist()
    except (TypeError, ValueError):
        found = []
    if not found:
        raise InputError(f"{name} is {given!r}: give a number, or a list of numbers.")
    for number in found:
        if not _within(number, least, most, above):
            raise InputError(f"{name} holds {number:g}: give numbers {_span(least, most, above)}.")
    return found


def one_number(name: str, given: Any, least: float, most: float, *, above: bool = False) -> float:
    """Returns one finite number within bounds. `above` excludes `least` itself."""
    try:
        number: float
        number, *others = np.array(given, float).ravel().tolist()
    except (TypeError, ValueError):
        number, others = math.nan, []
    if others:
        raise InputError(f"{name} holds several numbers: give one.")
    if not _within(number, least, most, above):
        raise InputError(f"{name} is {given!r}: give a number {_span(least, most, above)}.")
    return number


def _within(number: float, least: float, most: float, above: bool) -> bool:
    return math.isfinite(number) and least <= number <= most and not (above and number == least)


def _span(least: float, most: float, above: bool) -> str:
    if math.isinf(most):
        return f"above {least:g}" if above else f"of {least:g} or more"
    return f"above {least:g} and at most {most:g}" if above else f"from {least:g} to {most:g}"


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """Returns `value` as an int from `least` to `most`."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} is {value!r}: give a whole number.")
    if not least <= int(value) <= most:
        raise InputError(f"{name} is {value:,}: give a number from {least:,} to {most:,}.")
    return int(value)


def share(name: str, value: object) -> float:
    """Returns `value` as a float strictly between 0 and 1."""
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1):
        raise InputError(f"{name} is {value!r}: give a fraction between 0 and 1, such as 0.3.")
    return float(value)
