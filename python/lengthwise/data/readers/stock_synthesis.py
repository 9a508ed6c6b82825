"""A row a year and fleet with a column a length class, as Stock Synthesis has its compositions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from lengthwise.data.observations import Observations
from lengthwise.data.options import ReadOptions
from lengthwise.data.readers.context import context_of
from lengthwise.data.readers.fish import columns_of
from lengthwise.data.readers.lengths import has_lengths, listed_widths
from lengthwise.data.readers.screen import Screen, cell_message
from lengthwise.errors import InputError
from lengthwise.tables import Labels, Table
from lengthwise.tables.arrays import Floats
from lengthwise.tables.columns import Columns
from lengthwise.tables.labels import listed

_CLASS = re.compile(r"(?:[flmx]|len|bin)?[_ ]?([0-9]{1,4}(?:[.,][0-9]+)?)", re.IGNORECASE)
_SUPER_PERIOD = (
    "A negative month in a fitted row opens a Stock Synthesis super-period, so this row may "
    "stand for several years together: check before reading it as one year, or pooling it."
)


class StockSynthesisReader:
    name = "stock-synthesis"
    summary = "Length compositions with a row a year and fleet, and a column a lower class edge."

    def claim(self, tables: Sequence[Table], options: ReadOptions) -> Sequence[Table]:
        every = (columns_of(table, options) for table in tables)
        return [
            each.table
            for each in every
            if each.has("year") and len(_edges(each.table)) > 2 and not has_lengths(each)
        ]

    def read(self, tables: Sequence[Table], options: ReadOptions) -> Iterator[Observations]:
        return (_read(table, options) for table in tables)


def _edges(table: Table) -> dict[str, float]:
    found = {column: _CLASS.fullmatch(table.header(column)) for column in table.columns}
    return {column: float(match[1].replace(",", ".")) for column, match in found.items() if match}


def _read(table: Table, options: ReadOptions) -> Observations:
    year = columns_of(table, options).require("year")
    off = table.parse(year, missing_codes=False).values < 0
    table = table.without(off, "a negative year, which Stock Synthesis skips")
    columns, screen = columns_of(table, options), Screen(table.name, table.rows)
    edges = _edges(table)
    size = columns.find("sample_size")
    if size is None:
        raise InputError(
            f"{table.name} has a column a length class but no column Nsamps. If it is from Stock "
            "Synthesis, add that; if not, turn it to have a column length or lower and a column "
            "a year."
        )
    text = context_of(columns, None, None)
    counts = np.column_stack([_counts(table, column, screen) for column in edges])
    sizes = screen.numbers(table, size)
    none = cell_message(table, size, "gives no sample size, so the row is left out")
    screen.drop(~(sizes > 0) & counts.any(axis=1), "no sample size", none)
    counts[screen.out] = 0
    totals = counts.sum(axis=1)
    counts *= np.divide(sizes, totals, out=np.zeros(len(table)), where=totals > 0)[:, None]
    text |= _fleets(columns, screen) | screen.messages
    lower = np.array(list(edges.values()))
    width = np.nan_to_num(listed_widths(lower, "lower"))
    row = np.repeat(np.arange(len(table)), len(edges))
    return Observations(
        table.name,
        "Stock Synthesis",
        table.rows[row],
        {name: labels[row] for name, labels in text.items()},
        {
            "length": np.tile(lower + width / 2, len(table)),
            "width": np.tile(width, len(table)),
            "count": counts.ravel(),
        },
        {**columns.used, "lower": listed(edges, 8)},
        tuple(column for column in columns.unused() if column not in edges),
        (*table.ledger, *screen.ledger),
        remarks=("The end classes are read as closed, though they also hold the fish beyond.",),
    )


def _counts(table: Table, column: str, screen: Screen) -> Floats:
    values = screen.numbers(table, column)
    message = cell_message(table, column, "is negative, which no count can be")
    screen.drop(values < 0, "a negative count", message, "fault")
    return np.nan_to_num(values)


def _fleets(columns: Columns, screen: Screen) -> dict[str, Labels]:
    """The fleet as the source. Its sign, and the month's, are flags for Stock Synthesis."""
    table = columns.table
    column = columns.used.get("source") or table.find("FltSvy")
    if column is None:
        return {}
    fleet, unreadable, _ = table.parse(column, missing_codes=False)
    if unreadable.any():
        return {}
    columns.used["source"] = column
    numbers = Labels.of(np.abs(fleet))
    found = {"source": numbers.renamed([name and f"fleet {name}" for name in numbers.names])}
    if (month := table.find("month", "seas")) and "caution" not in screen.messages:
        opens = (table.parse(month, missing_codes=False).values < 0) & (fleet > 0)
        found["caution"] = Labels(opens.astype(np.int8), ["", _SUPER_PERIOD])
    return found
