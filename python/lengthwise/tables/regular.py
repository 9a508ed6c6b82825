"""A quick split of regular text: short cells that often repeat, as many in every row.

Cells are compared eight bytes at a time, as integers, and only the distinct ones become strings.
That is quicker than the categories of pandas, to which all other text is left.
"""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from lengthwise.tables.arrays import Ints, code_type
from lengthwise.tables.labels import Labels

_LONGEST = 48
_FEW = 1024
_FIRST_BYTES = np.array([(1 << 8 * size) - 1 for size in range(9)], "<u8")
_CELL = re.compile(r' *+(?:"([^"]*)"|([^"]*))')


def split_regular(body: memoryview, separator: str, width: int) -> list[Labels] | None:
    """The columns of text that has no NUL or carriage return, or None if it is not regular.

    Each column's names begin with "", go on in the order found, and may repeat.
    """
    if separator == " " or not separator.isascii() or not len(body):
        return None
    data = b"".join([body, b"" if body[-1] == ord("\n") else b"\n", bytes(_LONGEST + 8)])
    ends = _cell_ends(np.frombuffer(data, np.uint8), ord(separator), width)
    if ends is None:
        return None
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))  # one begins at every byte
    columns = []
    starts = np.concatenate([[0], ends[:-1, -1] + 1])
    for end in ends.T:
        column = _column(words, starts, end - starts)
        if column is None:
            return None
        columns.append(column)
        starts = end + 1
    return columns


def _cell_ends(data: NDArray[np.uint8], separator: int, width: int) -> Ints | None:
    """The offset of the byte after each cell, by row and column, if every row has `width` cells."""
    marks = data == ord("\n")
    rows = np.count_nonzero(marks)
    marks |= data == separator
    ends = np.flatnonzero(marks)
    if len(ends) != rows * width or (data[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    return ends.reshape(-1, width)


def _column(words: NDArray[np.uint64], starts: Ints, sizes: Ints) -> Labels | None:
    import pandas as pd

    shortest, longest = int(sizes.min()), int(sizes.max())
    if longest > _LONGEST:
        return None
    for at in range(0, max(longest, 1), 8):
        word = words[at:][starts]
        word &= _FIRST_BYTES.take((sizes if shortest < longest else longest) - at, mode="clip")
        places, found = pd.factorize(word, size_hint=_FEW)
        if at == 0:
            codes, distinct = places, found[:, None]
        else:
            codes, pairs = pd.factorize(codes * len(found) + places, size_hint=_FEW)
            distinct = np.column_stack([distinct[pairs // len(found)], found[pairs % len(found)]])
        if len(distinct) > _FEW + len(starts) // 8:
            return None
    names = _names(distinct)
    if names is None:
        return None
    return Labels(codes.astype(code_type(len(names))) + 1, names)


def _names(distinct: NDArray[np.uint64]) -> list[str] | None:
    """The cells without leading spaces or enclosing quotation marks. None for any other mark."""
    breaks = np.full(len(distinct), ord("\n"), np.uint64)
    text = np.column_stack([breaks, distinct]).astype("<u8").tobytes().replace(b"\0", b"").decode()
    cells = text.split("\n")
    if '"' not in text and "\n " not in text:
        return cells
    names = [match[1] or match[2] or "" for match in map(_CELL.fullmatch, cells) if match]
    return names if len(names) == len(cells) else None
