"""A quick split of regular text: as many cells in every row, and quotation marks only around them.

The core does it several times faster than pandas, to which all other text is left.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from lengthwise._core.columns import split_columns
from lengthwise.tables.arrays import code_type
from lengthwise.tables.cells import Cells
from lengthwise.tables.labels import Labels

_CELL = re.compile(r' *+(?:"([^"]*)"|([^"]*))')


def split_regular(
    body: memoryview, separator: str, numeric: Sequence[bool], decimal: str = "."
) -> list[Cells] | None:
    """The columns of text that has no NUL or carriage return, or None if it is not regular.

    A `numeric` column must hold plain decimals. The names of any other begin with "", go on in the
    order found, and may repeat.
    """
    if separator == " " or not separator.isascii() or not len(body):
        return None
    found = split_columns(np.frombuffer(body, np.uint8), separator, numeric, decimal)
    if found is None:
        return None
    columns: list[Cells] = []
    for column in found:
        if not isinstance(column, tuple):
            columns.append(column)
        elif (names := _names(column[1].decode())) is not None:
            columns.append(Labels(column[0].astype(code_type(len(names))), names))
        else:
            return None
    return columns


def _names(text: str) -> list[str] | None:
    """The cells without leading spaces or enclosing quotation marks. None for any other mark."""
    cells = text.split("\n")
    if '"' not in text and "\n " not in text:
        return cells
    names = [match[1] or match[2] or "" for match in map(_CELL.fullmatch, cells) if match]
    return names if len(names) == len(cells) else None
