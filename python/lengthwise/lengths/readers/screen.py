"""Leaving out rows that cannot be used, so that none goes unreported."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, LedgerEntry, Table
from lengthwise.tables.arrays import Ints, Mask
from lengthwise.tables.labels import shown

_DETAILED = 1000
LARGEST = 1e15
SMALLEST = 1e-30


class Screen:
    """Collects ledger entries, and for each doubtful row a message for its sample."""

    def __init__(self, file: str, rows: Ints) -> None:
        self.file, self.rows = file, rows
        self.out = np.zeros(len(rows), bool)
        self.ledger: list[LedgerEntry] = []
        self.messages: dict[str, Labels] = {}

    def drop(
        self,
        rows: Mask,
        reason: str,
        message: Callable[[int], str] | None = None,
        kind: str = "caution",
    ) -> None:
        """Leaves rows out.

        With a `message`, their samples get a caution or, with "fault", are refused.
        """
        found = np.flatnonzero(rows & ~self.out) if rows.any() else np.zeros(0, int)
        if not len(found):
            return
        self.out[found] = True
        self.ledger += LedgerEntry.of(self.file, reason, self.rows[found], suspect=bool(message))
        if message is not None:
            old = self.messages.get(kind) or Labels(np.zeros(len(self.rows), np.int32), [""])
            texts = [message(row) for row in found[:_DETAILED].tolist()]
            texts.append(f"{self.file}: rows were left out: {reason}.")
            old.codes[found] = len(old.names) + np.minimum(np.arange(len(found)), len(texts) - 1)
            self.messages[kind] = Labels(old.codes, [*old.names, *texts])

    def numbers(self, table: Table, column: str, matters: Mask | bool = True) -> FloatArray:
        """A column of the table that is being screened. Unreadable cells lose their rows."""
        values, unreadable, _ = table.parse(column)
        self.unreadable(table, column, absurd(values, unreadable) & matters)
        return values

    def unreadable(self, table: Table, column: str, rows: Mask) -> None:
        self.drop(rows, f"{shown(column)} is not a usable number", cell_message(table, column))


def absurd(values: FloatArray, unreadable: Mask) -> Mask:
    """Blanks numbers whose sums or squares would overflow, and marks them as unreadable too."""
    low, high = np.fmin.reduce(values, initial=1.0), np.fmax.reduce(values, initial=1.0)
    if low >= SMALLEST and high <= LARGEST:
        return unreadable
    size = np.abs(values)
    wrong = (size > LARGEST) | ((size < SMALLEST) & (size > 0))
    values[wrong] = np.nan
    return unreadable | wrong


def cell_message(
    table: Table, column: str, fault: str = "is not a usable number, so it is left out"
) -> Callable[[int], str]:
    def message(row: int) -> str:
        cell = table.cell(row, column).strip()
        text = "an empty cell" if not cell else shown(cell)
        return f"{table.where_is(row, column)}: {text} {fault}. Correct it."

    return message
