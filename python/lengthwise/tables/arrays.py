"""Array types, and look-ups by code that stay quick on millions of rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lengthwise._core import codes as core
from lengthwise.protocols.models import FloatArray

Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def lookup(values: NDArray[Any], codes: Ints) -> NDArray[Any]:
    """Returns `values[codes]`, which the core computes."""
    if values.dtype == bool and not values.any():
        return np.zeros(len(codes), bool)
    return core.look_up(_flat(values), _flat(codes))


def last_rows(codes: Ints, size: int) -> Ints:
    """For each code below `size`, the last row that has it, or -1."""
    return core.last_rows(_flat(codes), size)


def present(codes: Ints, size: int) -> Mask:
    """Which of the codes below `size` occur."""
    return last_rows(codes, size) >= 0


def sorted_by_code(values: NDArray[Any], codes: Ints, size: int) -> tuple[NDArray[Any], Ints]:
    """The values, in a stable sort by their codes, and where those of each code end."""
    return core.sort_by_code(_flat(values), _flat(codes), size)


def _flat(array: NDArray[Any]) -> NDArray[Any]:
    return np.require(array, requirements=("C", "A"))


def code_type(size: int) -> type[np.integer[Any]]:
    """The smallest type for codes below `size`."""
    return np.int16 if size < 2**15 else np.int32 if size < 2**31 else np.int64


def constant(value: float, rows: int) -> FloatArray:
    """A read-only column of one value, which takes no memory."""
    return np.broadcast_to(float(value), rows)


def is_constant(values: FloatArray) -> bool:
    return values.strides == (0,)
