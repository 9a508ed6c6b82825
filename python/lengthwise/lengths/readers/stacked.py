"""What the wide layouts share: many columns of numbers, read as one."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from lengthwise.lengths.readers.screen import Screen, absurd, cell_message
from lengthwise.tables import Table
from lengthwise.tables.arrays import Mask
from lengthwise.tables.labels import listed, shown

_TOTAL = re.compile(r"\b(tota+l\w*|sum|suma|soma|somme|jumlah|all)\b", re.IGNORECASE)


class Stacked:
    """The cells of some columns, one column after another."""

    def __init__(self, table: Table, headers: list[str]) -> None:
        self.table, self.headers = table, headers
        self.row = np.tile(np.arange(len(table)), len(headers))
        self.column = np.repeat(np.arange(len(headers)), len(table))
        self.screen = Screen(table.name, table.rows[self.row])
        parsed = [table.parse(column) for column in headers]
        self.values = np.concatenate([each.values for each in parsed])
        self.units = {each.unit for each in parsed} - {None}
        unreadable = absurd(self.values, np.concatenate([each.unreadable for each in parsed]))
        self.drop(unreadable, "a cell is not a usable number", "is not a number, so it is left out")

    def drop(self, cells: Mask, reason: str, fault: str, kind: str = "caution") -> None:
        def message(cell: int) -> str:
            column, row = divmod(cell, len(self.table))
            return cell_message(self.table, self.headers[column], fault)(row)

        self.screen.drop(cells, reason, message, kind)

    def totals(self, columns: Sequence[str]) -> list[str]:
        """Returns those of `columns` that only hold the sum of the stacked columns."""
        sums = np.nansum(self.values.reshape(len(self.headers), -1), axis=0)
        named = (column for column in columns if _TOTAL.search(column) or len(self.headers) > 2)
        return [
            column
            for column in named
            if sums.any()
            and np.allclose(np.nan_to_num(self.table.parse(column).values), sums, rtol=0.005)
        ]


def are_classes(table: Table, column: str) -> bool:
    """Whether a column runs up or down in steps that are mostly even."""
    values = table.parse(column).values
    gaps = np.diff(values[~np.isnan(values)])
    ordered = len(gaps) > 0 and bool((gaps > 0).all() or (gaps < 0).all())
    return ordered and float(np.mean(np.isclose(gaps, np.median(gaps), rtol=0.02))) >= 0.6


def unread_counts(table: Table, columns: Sequence[str], kind: str) -> list[str]:
    """A warning for those of the unused `columns` that may hold fish under a mistyped header."""
    doubtful = [c for c in columns if not _TOTAL.search(c) and (table.parse(c).values > 0).any()]
    warning = (
        f"{table.name}: the numbers under {listed(map(shown, doubtful))} were not read, because "
        f"the header is not a {kind}. If they are fish, correct the header."
    )
    return [warning] if doubtful else []
