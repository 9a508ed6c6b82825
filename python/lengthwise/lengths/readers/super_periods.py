"""Stock Synthesis super-periods: several years whose lengths stand together in one row.

A negative month opens one, and the next closes it. One row has a positive fleet and holds the
joined sample. The model ignores the values of the others, which may be filler or the years' own.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.periods import Period
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, Table
from lengthwise.tables.arrays import Ints
from lengthwise.tables.labels import number_text

_ROUNDING = 1e-3
"""Rounding in the file may move a value by this share of its row's total."""
_FILLER = "a placeholder in a super-period, whose fish are in the row with a positive fleet"
_PERHAPS_REAL = (
    "part of a super-period, which is read from its joined row. If these rows hold their years' "
    "own samples, make their fleets and months positive and delete the joined row"
)


class Layout(NamedTuple):
    """The headers of a length composition."""

    year: str
    month: str
    fleet: str
    size: str
    classes: tuple[str, ...]


def resolve_super_periods(table: Table, layout: Layout) -> Table:
    """The table without negative months, in which each fish of a super-period stands once."""
    year, month, fleet, size = (
        table.parse(column, missing_codes=False).values.copy() for column in layout[:4]
    )
    if not (month < 0).any():
        return table
    values = np.column_stack([table.parse(column).values for column in layout.classes])
    edits: dict[str, dict[int, str]] = {column: {} for column in table.columns}
    filler, real = np.zeros((2, len(table)), bool)
    for rows in _spans(table, year, month, fleet):
        joined, others = int(rows[fleet[rows] > 0][0]), rows[fleet[rows] < 0]
        edits[layout.month] |= {row: number_text(abs(float(month[row]))) for row in rows.tolist()}
        samples = _look_like_samples(values[joined], values[others])
        own = _remainder(values, size, joined, others) if samples else None
        if own is None:
            period = Period.of(int(year[rows].min()), int(year[rows].max()))
            edits[layout.year][joined] = period.label
            (real if samples else filler)[others] = True
            continue
        edits[layout.fleet] |= dict.fromkeys(others.tolist(), table.cell(joined, layout.fleet))
        edits[layout.size][joined] = _cell(size[joined] - size[others].sum())
        for column, value in zip(layout.classes, own.tolist(), strict=True):
            edits[column][joined] = _cell(value)
    table = _edited(table, edits).without(filler, _FILLER)
    return table.without(real[~filler], _PERHAPS_REAL, suspect=True)


def _spans(table: Table, year: FloatArray, month: FloatArray, fleet: FloatArray) -> Iterator[Ints]:
    marks = np.flatnonzero(month < 0).tolist()
    for first, last in zip(marks[::2], [*marks[1::2], -1], strict=False):
        rows = np.arange(first, last + 1)
        one_fleet = (np.abs(fleet[rows]) == abs(fleet[first])).all()
        if not (one_fleet and (fleet[rows] > 0).sum() == 1 and np.isfinite(year[rows]).all()):
            raise InputError(
                f"{table.name}, row {table.rows[first]}: a negative month opens a Stock Synthesis "
                "super-period. It needs adjacent rows of one fleet, each with a year; the fleet "
                "must be positive in one of them only, and the month negative in the last. Give "
                "all its rows, or make the months positive."
            )
        yield rows


def _shares(values: FloatArray) -> FloatArray:
    totals = values.sum(axis=-1, keepdims=True)
    return np.asarray(np.divide(values, totals, out=np.zeros_like(values), where=totals > 0))


def _look_like_samples(joined: FloatArray, others: FloatArray) -> bool:
    """A row of placeholder values is either constant or a copy of another row."""
    shares = _shares(np.vstack([joined, others])).round(4)
    uneven = any(len(np.unique(row[row > 0])) > 1 for row in shares[1:])
    return uneven and len(np.unique(shares, axis=0)) == len(shares)


def _remainder(
    values: FloatArray, size: FloatArray, joined: int, others: Ints
) -> FloatArray | None:
    """The joined row's own year, if that row is evidently the sum of it and the others.

    The rows may have been added as they stand, or weighted by their sample sizes.
    """
    if not size[joined] > size[others].sum():
        return None
    for parts in (values, _shares(values) * size[:, None]):
        rest, largest = parts[joined] - parts[others].sum(axis=0), parts[others].sum(axis=1).max()
        if rest.min() >= -_ROUNDING * largest and 0 < rest.sum() <= 2 * largest:
            return np.where(rest > _ROUNDING / 10 * largest, rest, 0.0)
    return None


def _cell(value: float) -> str:
    """Writes a number with an exponent and no decimal mark, since the file may use either mark."""
    return f"{round(value * 1e9)}e-9"


def _edited(table: Table, edits: dict[str, dict[int, str]]) -> Table:
    cells = dict(table._cells)
    for column, changes in edits.items():
        if changes:
            texts = [changes.get(row, table.cell(row, column)) for row in range(len(table))]
            cells[column] = Labels(np.arange(len(texts)), texts).renamed(texts)
    return replace(table, _cells=cells)
