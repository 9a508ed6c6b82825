"""Array types, and look-ups by code that stay quick on millions of rows.

NumPy first widens an index array to 64 bits. Working in blocks keeps that copy in the cache.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

_BLOCK = 1 << 16


def blocks(rows: int) -> Iterator[slice]:
    return (slice(start, start + _BLOCK) for start in range(0, rows, _BLOCK))


def lookup(values: NDArray[Any], codes: Ints) -> NDArray[Any]:
    """`values[codes]`."""
    if values.dtype == bool and not values.any():
        return np.zeros(len(codes), bool)
    found = np.empty(len(codes), values.dtype)
    for block in blocks(len(codes)):
        values.take(codes[block], out=found[block], mode="clip")
    return found


def gathered(values: Floats, rows: Ints) -> Floats:
    """`values[rows]`. A `constant` column stays one."""
    if len(values) and values.strides == (0,):
        return constant(values[0], len(rows))
    return values[rows]


def present(codes: Ints, size: int) -> Mask:
    """Which of the codes below `size` occur."""
    seen = np.zeros(size, bool)
    for block in blocks(len(codes)):
        seen[codes[block].astype(np.intp)] = True
        if size < _BLOCK and seen.all():
            break
    return seen


def code_type(size: int) -> type[np.integer[Any]]:
    """The smallest type for codes below `size`."""
    return np.int16 if size < 2**15 else np.int32 if size < 2**31 else np.int64


def constant(value: float, rows: int) -> Floats:
    """A read-only column of one value, which takes no memory."""
    return np.broadcast_to(float(value), rows)
