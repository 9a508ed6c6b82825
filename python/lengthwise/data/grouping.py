"""Grouping millions of rows by integer codes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lengthwise.tables.labels import Ints


def group_ids(rows: int, *columns: Ints | None) -> tuple[Ints, Ints]:
    """A number from 0 for each distinct combination of codes, and one row that has each."""
    ids: Ints = np.zeros(rows, np.int64)
    span = 1
    for codes in columns:
        size = 1 if codes is None else int(codes.max(initial=0)) + 1
        if codes is not None and size > 1:
            if span * size > 2**62:
                ids, span = _dense(ids, span)
            ids *= size
            ids += codes
            span *= size
    ids, span = _dense(ids, span)
    example = np.empty(span, np.int64)
    example[ids] = np.arange(rows)
    return ids, example


def _dense(ids: Ints, span: int) -> tuple[Ints, int]:
    if span <= 4 * len(ids) + 1024:
        seen = np.zeros(span, bool)
        seen[ids] = True
        return (np.cumsum(seen) - 1)[ids], int(seen.sum())
    import pandas as pd

    dense, distinct = pd.factorize(ids, sort=True)
    return dense, len(distinct)


def rows_by_group(ids: Ints, groups: int) -> Iterator[Ints]:
    """The rows of each group in turn."""
    order = np.argsort(ids.astype(np.uint16) if groups < 2**16 else ids, kind="stable")
    start = 0
    for end in np.cumsum(np.bincount(ids, minlength=groups)).tolist():
        yield order[start:end]
        start = end
