"""Checked columns, shared by the readers of series, trips and compliance."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from lengthwise.errors import InputError
from lengthwise.lengths.periods import parse_period, year_of_date
from lengthwise.protocols.checks import Check, Topic
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import InputFile, LedgerEntry, Table
from lengthwise.tables.labels import shown

FIT = Topic("catch and effort")
_LARGEST = 1e18
_SMALLEST = 1e-18


@dataclass
class Reading:
    """The warnings and notes that arose while the files were read."""

    files: list[InputFile] = field(default_factory=list)
    ledger: list[LedgerEntry] = field(default_factory=list)
    cautions: list[Check] = field(default_factory=list)
    remarks: list[Check] = field(default_factory=list)

    def add(self, table: Table, role: str = "data") -> None:
        """Call it once no more rows will be left out of the table."""
        self.files.append(replace(table.file, role=role))
        self.ledger += table.ledger
        texts = [*(str(entry) for entry in table.ledger if entry.suspect), *table._warnings]
        self.cautions += [FIT.adopt(text, "caution", "reader") for text in texts]


def refuse(table: Table, column: str, bad: NDArray[np.bool_], fault: str) -> None:
    """Raise for the first bad cell, if there is one."""
    if bad.any():
        row = int(bad.argmax())
        cell = table.cell(row, column)
        what = "the cell is empty" if cell in ("", "nan") else f"the cell holds {shown(cell)}"
        raise InputError(f"{table.where_is(row, column)}: {what}. {fault}")


def amounts(table: Table, column: str) -> FloatArray:
    """Numbers of 0 or more, NaN where missing."""
    values = table.numbers(column)
    refuse(table, column, values < 0, "Give 0 or more.")
    extreme = (values > _LARGEST) | ((values > 0) & (values < _SMALLEST))
    refuse(
        table, column, extreme, f"Choose a unit that puts it from {_SMALLEST:g} to {_LARGEST:g}."
    )
    return values


def years_of(table: Table) -> NDArray[np.int64]:
    """Each row's year, from `year` or `date`. A season such as 2019/20 goes by its first year."""
    if not len(table):
        raise InputError(f"{table.name} has no rows under its header: add the data.")
    column = table.require("year", "yr", "fishing year", "date", "time")
    labels = table.labels(column)
    years = np.array([_year(text) for text in labels.names], dtype=np.int64)[labels.codes]
    refuse(table, column, years < 0, "Give one year, such as 1994.")
    return years


def _year(text: str) -> int:
    if (period := parse_period(text)) is not None:
        return int(period.first) if period.last - period.first <= 1 else -1
    is_number = text.replace(".", "", 1).isdigit() and "." in text
    return -1 if is_number else year_of_date(text) or -1
