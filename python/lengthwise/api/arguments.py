"""Checks of arguments that several public functions take."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lengthwise.errors import InputError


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
