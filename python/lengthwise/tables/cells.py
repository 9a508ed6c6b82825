"""The cells of one column, and the names that columns get."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lengthwise.tables.arrays import Mask, lookup
from lengthwise.tables.labels import (
    Labels,
    tidy,
)

Cells = Labels | NDArray[Any]
"""A column: text, or an array when its source had already made numbers of it."""


def is_blank(cells: Cells) -> Mask:
    if not isinstance(cells, Labels):
        return np.asarray(cells != cells)
    blank = ~np.array(list(map(bool, map(str.strip, cells.names))), bool)
    if blank.sum() == 1:
        return np.asarray(cells.codes == int(blank.argmax()))
    return lookup(blank, cells.codes)


def name_columns(
    header: Sequence[str], columns: Sequence[Cells]
) -> tuple[dict[str, Cells], dict[str, str]]:
    """Returns the columns by distinct name, and the names that were repeated.

    A column with neither a name nor content is left out.
    """
    named: dict[str, Cells] = {}
    twins: dict[str, str] = {}
    for index, cells in enumerate(columns):
        name = tidy(header[index]) if index < len(header) else ""
        if not name and is_blank(cells).all():
            continue
        unique = name = name or f"column {index + 1}"
        while unique in named:
            unique = f"{unique} [{index + 1}]"
            twins[unique] = name
        named[unique] = cells
    return named, twins
