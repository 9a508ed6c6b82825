"""Leaves out the rows of a table that hold no data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lengthwise.tables.arrays import Mask
from lengthwise.tables.cells import is_blank
from lengthwise.tables.headers import LENGTH_UNITS, column_key
from lengthwise.tables.labels import Labels
from lengthwise.tables.numbers import is_number
from lengthwise.tables.table import Table

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale?s?|totaal|sum|suma|summe|somme|gesamt|jumlah)"
    r"( (general|général|geral|result|fish|count|all|of .*|for .*|\(.*\)))? ?[:=]?|.+ (sub)?total",
    re.IGNORECASE,
)
_TOTAL_STEMS = ("tota", "sum", "somme", "gesamt", "jumlah")
_STATISTIC = re.compile(r"(mean|average|avg|median|min|max|sd|count|n|all) ?[:=]?", re.IGNORECASE)
_NOTE = re.compile(
    r"#(?![a-z/0]+[!?]|error)|\*|\(?\d+ rows?\b|(source|notes?|exported|generated|end of)\b",
    re.IGNORECASE,
)
_LAST_ROWS = 30


def is_unit_row(cells: Sequence[str]) -> bool:
    """Whether this is a second header line such as `,cm,kg`."""
    words = [key for cell in cells if (key := column_key(cell))]
    short = all(len(word) <= 12 for word in words) and not any(map(is_number, cells))
    return short and any(word in LENGTH_UNITS for word in words)


def drop_filler(table: Table) -> Table:
    """The table without empty rows, repeated headers, totals and closing notes."""
    filled = np.zeros(len(table), np.int16)
    for cells in table._cells.values():
        filled += ~is_blank(cells)
    kinds = {
        "empty": filled == 0,
        "repeats the header": _repeated_headers(table),
        "a total, not a record": _totals(table, filled),
        "a note, not a record": _notes(table, filled),
    }
    if len(notes := np.flatnonzero(kinds["a note, not a record"])[:_LAST_ROWS]):
        texts = (table.cell(row, table.columns[0]) for row in notes.tolist())
        table = replace(table, _titles=(*table._titles, *texts))
    kept = np.ones(len(table), bool)
    for reason, rows in kinds.items():
        if rows.any():
            table = table.without(rows[kept], reason)
            kept &= ~rows
    return table


def _texts(table: Table) -> dict[str, Labels]:
    return {name: cells for name, cells in table._cells.items() if isinstance(cells, Labels)}


def _repeated_headers(table: Table) -> Mask:
    named = [item for item in _texts(table).items() if not item[0].startswith("column ")][:3]
    rows = np.full(len(table), bool(named))
    for name, cells in named:
        if not rows.any():
            break
        same = {name, f" {name}", f"\ufeff{name}"}
        rows &= not same.isdisjoint(cells.names) and cells.test(same.__contains__)
    return rows


def _totals(table: Table, filled: np.ndarray) -> Mask:
    rows = np.zeros(len(table), bool)
    for name, cells in _texts(table).items():
        everything = "\n".join(cells.names).lower()
        if not any(stem in everything for stem in _TOTAL_STEMS):
            continue
        if re.search("type|meas|note|comment|remark", name, re.IGNORECASE) or re.search(
            "(?m)^(fork|standard)", everything
        ):
            continue  # here "total" is a way to measure a fish, or prose
        found = cells.test(lambda text: len(text) < 99 and _TOTAL.fullmatch(text.strip()))
        if 2 * found.sum() <= np.count_nonzero(filled):  # else it is all that the table holds
            rows |= found
    first = next(iter(table._cells.values()), None)
    if isinstance(first, Labels) and len(table) > 3 and is_number(first.at(0)):
        for row in range(max(1, len(table) - _LAST_ROWS), len(table)):
            rows[row] |= bool(_STATISTIC.fullmatch(first.at(row).strip()))
    return rows


def _notes(table: Table, filled: np.ndarray) -> Mask:
    """Lines of prose: comments anywhere, and lone cells below the table."""
    rows = np.zeros(len(table), bool)
    first = next(iter(table._cells.values()), None)
    if not isinstance(first, Labels):
        return rows
    if "#" in "".join(first.names):
        rows = first.test(lambda text: text.startswith("# ")) | (
            first.test(lambda text: re.match("#[a-z]", text)) & (filled == 1)
        )
    below = False
    start = max(1, len(table) - _LAST_ROWS)
    most = filled.max(initial=0)
    last_record = max(
        (
            row
            for row in range(start, len(table))
            if filled[row] > max(1, most // 2) or is_number(first.at(row))
        ),
        default=start - 1,
    )
    for row in range(last_record + 1, len(table)):
        below = below or filled[row] == 0 or bool(_NOTE.match(first.at(row).strip()))
        rows[row] |= below and filled[row] == 1 and bool(first.at(row).strip())
    return rows
