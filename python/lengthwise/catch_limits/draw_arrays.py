"""Checks the arrays that users give to a projection, and counts their ages and draws."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from lengthwise.arguments import whole_number
from lengthwise.assessment.settings import MAX_DRAWS
from lengthwise.catch_limits.projection import (
    DEFAULT_DRAWS,
)
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray


def flat_array(name: str, given: Any) -> FloatArray:
    return _array(name, given, 1, "a number or a flat list of numbers")


def sample_array(given: Any) -> FloatArray:
    if not (samples := flat_array("f_ref_samples", given)).size:
        raise InputError("f_ref_samples is empty: give at least one value.")
    return samples


def draw_tables(**given: Any) -> dict[str, FloatArray]:
    wanted = "numbers in rows of equal length, with one row for each draw"
    return {
        name: _array(name, value, 2, wanted)
        for name, value in given.items()
        if value is not None or not name.endswith("_draws")
    }


def _array(name: str, given: Any, dimensions: int, wanted: str) -> FloatArray:
    try:
        array = np.array(given, float, ndmin=dimensions, copy=None)
        if array.ndim == dimensions and given is not None:
            return array
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be {wanted}.")


def count_ages(tables: Mapping[str, FloatArray]) -> int:
    ages: int = tables["numbers"].shape[1]
    for name, table in tables.items():
        if table.shape[1] not in (1, ages):
            raise InputError(
                f"{name} has {table.shape[1]:,} ages but numbers has {ages:,}: give a value for "
                "each age. To vary by draw alone, use the shape (draws, 1)."
            )
    return ages


def count_draws(arrays: Mapping[str, FloatArray], draws: int | None) -> int:
    sizes = {name: len(array) for name, array in arrays.items() if len(array) != 1}
    if draws is not None:
        sizes["draws"] = whole_number("draws", draws, 1, MAX_DRAWS)
    if len(set(sizes.values())) > 1 or not math.prod(sizes.values()):
        found = ", ".join(f"{name} {size:,}" for name, size in sizes.items())
        raise InputError(f"The numbers of draws do not fit ({found}): give each the same, or one.")
    return next(iter(sizes.values()), DEFAULT_DRAWS)
