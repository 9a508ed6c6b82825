"""Cutting a long text into sections of whole lines, and joining the columns parsed from them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from lengthwise.tables.arrays import code_type, lookup
from lengthwise.tables.labels import Labels

_MOST_CELLS = 1 << 19
_BLOCK = 1 << 18


class Sections(NamedTuple):
    cuts: list[int]
    """The byte offset at which each section after the first begins."""
    rows: int


def sections_of(data: bytes, offset: int, width: int) -> Sections:
    """Cuts the text from byte `offset` on into sections of whole lines."""
    rows = max(1, _MOST_CELLS // width)
    body = np.frombuffer(data, np.uint8)[offset:-1]
    cuts, lines = [], 0
    for start in range(0, len(body), _BLOCK):
        ends = body[start : start + _BLOCK] == ord("\n")
        before, lines = lines, lines + int(np.count_nonzero(ends))
        if lines >= rows:
            last_ends = np.flatnonzero(ends)[rows - before - 1 :: rows]
            cuts += (last_ends + offset + start + 1).tolist()
            lines %= rows
    return Sections(cuts, len(cuts) * rows + lines + 1)


def joined(parts: Sequence[Labels], *, sort: bool) -> Labels:
    """Joins the sections of one column.

    The distinct cells are sorted if `sort` is true. Otherwise they stay in the order found.
    """
    names = list(dict.fromkeys(chain.from_iterable(part.names for part in parts)))
    if sort:
        names.sort()
    place, kind = dict(zip(names, range(len(names)), strict=True)), code_type(len(names))
    codes = [lookup(np.fromiter(map(place.get, part.names), kind), part.codes) for part in parts]
    return Labels(np.concatenate(codes), names)
