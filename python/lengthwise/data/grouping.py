"""Grouping millions of rows by integer codes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lengthwise.tables.arrays import Ints, blocks, code_type, lookup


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
    example = np.full(span, -1, np.int32)
    for block in blocks(len(ids)):
        some = ids[block].astype(np.intp)
        example[some] = np.arange(block.start, block.start + len(some), dtype=np.int32)
        if span < 1024 and example.min() >= 0:
            break
    used = np.flatnonzero(example >= 0)
    if len(used) < span:
        place = np.zeros(span, code_type(len(used)))
        place[used] = np.arange(len(used))
        ids = lookup(place, ids)
    return ids, example[used]


def rows_by_group(ids: Ints, groups: int) -> Iterator[Ints]:
    """The rows of each group in turn."""
    ids = ids.astype(code_type(groups), copy=False)  # 16 bits are sorted in linear time
    order = np.argsort(ids, kind="stable")
    start = 0
    for end in np.searchsorted(ids, np.arange(groups, dtype=ids.dtype), "right", order).tolist():
        yield order[start:end]
        start = end
