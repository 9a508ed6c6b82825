"""Grouping millions of rows by integer codes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lengthwise.tables.arrays import Ints, code_type, last_rows, lookup, sorted_by_code


def group_ids(rows: int, *columns: Ints | None) -> tuple[Ints, Ints]:
    """A number from 0 for each distinct combination of codes, and one row that has each.

    The numbers follow the order of the codes, the first column counting most.
    """
    ids: Ints = np.zeros(rows, np.int16)
    span = 1
    for codes in columns:
        size = 1 if codes is None else int(codes.max(initial=0)) + 1
        if codes is None or size == 1:
            continue
        if span > 1 and span * size > rows:
            ids, examples = _dense(ids, span)
            span = len(examples)
        span *= size
        ids = ids.astype(code_type(span + 1), copy=False)
        ids *= size
        np.add(ids, codes, out=ids, casting="unsafe")
    return _dense(ids, span)


def _dense(ids: Ints, span: int) -> tuple[Ints, Ints]:
    if span > 4 * len(ids) + 1024:
        import pandas as pd

        ids, distinct = pd.factorize(ids, sort=True)
        span = len(distinct)
    example = last_rows(ids, span)
    used = np.flatnonzero(example >= 0)
    if len(used) < span:
        place = np.zeros(span, code_type(len(used)))
        place[used] = np.arange(len(used))
        ids = lookup(place, ids)
    return ids, example[used]


def rows_by_group(ids: Ints, groups: int) -> Iterator[Ints]:
    """The rows of each group in turn."""
    order, ends = sorted_by_code(np.arange(len(ids), dtype=np.int32), ids, groups)
    return (order[start:end] for start, end in pairwise([0, *ends.tolist()]))
