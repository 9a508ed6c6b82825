"""Finds a block of rows that stands twice in one table.

Fish of one length are common, but a long run of lengths in the same order is not. Each record of a
repeated run adds a cautious estimate of its information, in bits. A run is a copy if it has more
bits than chance could match among all the pairs of places in the table.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.observations import Observations
from lengthwise.protocols.models import FloatArray
from lengthwise.tables.arrays import Ints, Mask

Hashes = NDArray[np.uint64]

_MOST_RECORDS = 1 << 20
"""This is the height of a spreadsheet. A longer table was not put together by hand."""
_FEW = 0.02
"""Copies of up to this share of a sample give a warning, but the sample gets no caution."""
_SPARE_BITS = 10
_SHORTEST = 4
_MOST_DISTANCES = 8
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


def with_copies_named(found: Observations) -> Observations:
    """Adds a warning, and a caution for their samples, if rows repeat earlier rows in order."""
    if found._is_summary:
        return found
    length, count = found._numbers["length"], found._numbers["count"]
    fish = np.flatnonzero((count > 0) & (length > 0))
    if not 2 * _SHORTEST <= len(fish) <= _MOST_RECORDS:
        return found
    keys = _mixed(np.zeros(len(fish), np.uint64), length[fish].astype(float).view(np.uint64))
    for codes in found._codes("stock", "period", "source", "trip", "stratum", "station", "diver"):
        keys = _mixed(keys, codes[fish].astype(np.uint64))
    # Neighbours that are alike become one record, so a sorted list is a list of classes.
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    counts = np.add.reduceat(count[fish].astype(float), starts)
    keys = _mixed(keys[starts], counts.view(np.uint64))
    rows, copied, example = found._rows[fish[starts]], np.zeros(len(found), bool), None
    for first, end, distance in _copies(keys, length[fish[starts]], counts):
        copied[fish[starts[first:end]]] = True
        example = example or (rows[first:end], rows[first - distance : end - distance])
    if example is None:
        return found
    later, earlier = (_span(each) for each in example)
    if later == earlier:  # one row of a wide table holds both
        return found
    message = (
        f"{found.file}: the fish of {later} repeat those of {earlier}. If they were pasted twice, "
        "delete the copy."
    )
    sample, _ = group_ids(len(found), *found._codes("stock", "period"))
    many = np.bincount(sample, count * copied) > _FEW * np.bincount(sample, count)
    return found._doubting(copied & many[sample], message)._warning(message)


def _span(rows: Ints) -> str:
    first, last = rows.min(), rows.max()
    return f"row {first}" if first == last else f"rows {first} to {last}"


def _mixed(hashes: Hashes, values: Hashes) -> Hashes:
    hashes = (hashes ^ (hashes >> np.uint64(29))) * _MULTIPLIER + values
    return (hashes ^ (hashes >> np.uint64(32))) * _MULTIPLIER


def _copies(keys: Hashes, length: FloatArray, count: FloatArray) -> Iterator[tuple[int, int, int]]:
    """Yields the start and end of each copy, and its distance from the original."""
    distances = _likely_distances(keys)
    if not distances:
        return
    step = np.abs(np.diff(np.unique(length, return_inverse=True)[1], prepend=0))
    new_count = np.diff(count, prepend=0) != 0
    each = 1 + np.log2(np.maximum(step, 1)) / 2 + new_count * np.log2(np.clip(count, 1, 1e3)) / 2
    bits, needed = np.append(0, each.cumsum()), 2 * math.log2(len(keys)) + _SPARE_BITS
    for distance in distances:
        first, end = (ends + distance for ends in _runs(keys[distance:] == keys[:-distance]))
        # A pattern that repeats many times tells no more than its first repeat.
        sure = bits[np.minimum(end, first + distance)] - bits[first + 1] >= needed
        yield from ((a, b, distance) for a, b in zip(first[sure], end[sure], strict=True))


def _likely_distances(keys: Hashes) -> list[int]:
    """Returns the distances at which the most windows of records come again."""
    windows, width = keys, 1
    while width < (_SHORTEST if len(keys) < 1000 else 8 if len(keys) < 50_000 else 16):
        windows, width = _mixed(windows[:-width], windows[width:]), 2 * width
    ordered = np.sort(windows)
    if not len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        return []
    places = np.flatnonzero(np.isin(windows, repeated))
    places = places[np.argsort(windows[places], kind="stable")]
    apart = np.diff(places)[windows[places[1:]] == windows[places[:-1]]]
    distances, times = np.unique(apart[apart >= _SHORTEST], return_counts=True)
    return list(distances[np.argsort(-times, kind="stable")[:_MOST_DISTANCES]].tolist())


def _runs(same: Mask) -> tuple[Ints, Ints]:
    edges = np.flatnonzero(np.diff(same, prepend=False, append=False))
    return edges[::2], edges[1::2]
