"""Delimited text to tables."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables import limits
from lengthwise.tables.cells import Cells, is_blank, name_columns
from lengthwise.tables.labels import Labels, tidy
from lengthwise.tables.ledger import LedgerEntry
from lengthwise.tables.numbers import is_number
from lengthwise.tables.other_tools.openmse import is_openmse_file, read_openmse_file
from lengthwise.tables.other_tools.stock_synthesis import is_synthesis_file, read_synthesis_file
from lengthwise.tables.parsing import HEAD_BYTES, LARGE_BYTES, Text, head_of, read_columns
from lengthwise.tables.sniffing import ONE_COLUMN, find_header, find_separator, split_head
from lengthwise.tables.table import Table
from lengthwise.tables.tidying import drop_filler, is_unit_row
from lengthwise.tables.two_rows import joined_header

_MAX_STACKED = 50


def separator_of(data: bytes, name: str) -> str:
    head = head_of(data)
    longest = max(head.split("\n", 200)[:200], key=len)
    limits.check_size(name, 1, max(map(longest.count, ",;\t|")) + 1)
    return find_separator(head)


def parse_text(text: Text) -> Iterator[Table]:
    """The table in the text, or each of them when several are stacked, each under its header."""
    if is_synthesis_file(text.data):
        yield read_synthesis_file(text.data, text.file)
        return
    if is_openmse_file(text.data):
        yield read_openmse_file(text.data, text.name, text.file, text.separator)
        return
    if text.separator == " ":
        text = replace(text, data=re.sub(rb"(?m)^ +| +$", b"", text.data))
    for count in range(_MAX_STACKED):
        head = split_head(text.head(), text.separator)
        if head and head[0][0] and head[0][0][0].startswith("sep="):
            head[0] = ([], head[0][1])
        if not any(cell.strip() for cells, _ in head for cell in cells):
            return
        start, has_header = find_header([cells for cells, _ in head], text.known)
        joined = joined_header([cells for cells, _ in head], start, text.known)
        if joined is not None:
            head[start] = ([], head[start][1])
            start, has_header = joined[0], True
            head[start] = (joined[1], head[start][1])
        if not count and has_header and (table := _lone_table(text, head, start)) is not None:
            yield table
            return
        end = _next_table(text, head, start) if has_header and not joined else None
        part = text if end is None else replace(text, data=text.data[:end])
        if count or end is not None:
            part = replace(part, name=f"{text.name} (table {count + 1})")
            head = head[: part.data.count(b"\n") or None]
        yield _parse_one(part, head, start, has_header)
        if end is None:
            return
        first_row = text.first_row + part.data.count(b"\n")
        text = replace(text, data=text.data[end:], first_row=first_row)
    raise InputError(f"{text.name} holds over {_MAX_STACKED} tables. Join them under one header.")


def _lone_table(text: Text, head: list[tuple[list[str], int]], start: int) -> Table | None:
    """A large text as one table, if it reads as one. That saves searching it for a second."""
    if len(text.data) > LARGE_BYTES and (opening := head[start][0][0].strip()):
        with contextlib.suppress(InputError):
            table = _parse_one(text, head, start, True)
            first = table._cells[table.columns[0]]
            if not isinstance(first, Labels) or opening not in map(str.strip, first.names):
                return table
    return None


def _offset(data: bytes, lines: int) -> int:
    offset = 0
    for _ in range(lines):
        offset = data.find(b"\n", offset) + 1 or len(data)
    return offset


def _next_table(text: Text, head: list[tuple[list[str], int]], start: int) -> int | None:
    """Finds the start of the next table: a different header that begins with the same cell."""
    header = [cell.strip() for cell in head[start][0]]
    if len(header) < 2 or not header[0]:
        return None
    wide = any(map(is_number, header)) and not is_number(header[0])  # it has years or classes
    at = _offset(text.data, head[start - 1][1] if start else 0)
    line = text.data[at : at + HEAD_BYTES]
    opening = b"\n" + line.partition(text.separator.encode())[0] + text.separator.encode()
    at = _offset(text.data, head[start][1]) - 1
    for _ in range(100_000):
        at = text.data.find(opening, at) + 1
        if not at:
            break
        end = text.data.find(b"\n", at)
        found = split_head(text.data[at : end if end > 0 else None].decode(), text.separator)
        cells = [cell.strip() for cell in found[0][0]] if found else header
        if cells != header and (wide or not any(map(is_number, cells))):
            return at
    return None


def _parse_one(
    text: Text, head: list[tuple[list[str], int]], start: int, has_header: bool
) -> Table:
    header = head[start][0] if has_header else []
    body = start + has_header
    if (
        has_header
        and body + 1 < len(head)
        and _units_under(header, head[body][0], head[body + 1][0])
    ):
        units = head[body][0] + [""] * len(header)
        header = [f"{h} ({u})" if u.strip() else h for h, u in zip(header, units, strict=False)]
        body += 1
    width = max(len(cells) for cells, _ in head[start:])
    offset = _offset(text.data, head[body - 1][1] if body else 0)
    first_row = text.first_row + body
    columns = read_columns(text, offset, width, first_row)
    rows = np.arange(first_row, first_row + len(columns[0]), dtype=np.int32)
    _check_cells(text, columns, rows, len(header) if has_header else len(columns))
    named, twins = name_columns(header, columns)
    titles = np.arange(text.first_row, text.first_row + start)
    table = Table(
        text.name,
        named,
        rows,
        text.file,
        LedgerEntry.of(text.name, "above the table", titles, suspect=_hold_data(head[:start])),
        has_header,
        _separator=text.separator,
        _decimal=text.decimal,
        _twins=twins,
        _titles=tuple(" ".join(cells).strip() for cells, _ in head[:start]),
    )
    return drop_filler(table)


def _hold_data(titles: list[tuple[list[str], int]]) -> bool:
    """Whether rows taken for titles look so much like records that the user should be told."""
    return any(cells and is_number(cells[0]) for cells, _ in titles) or (
        sum(any(map(is_number, cells)) for cells, _ in titles) > 2
    )


def _units_under(header: list[str], row: list[str], below: list[str]) -> bool:
    over_numbers = [cell for cell, under in zip(row, below, strict=False) if is_number(under)]
    return len(row) <= len(header) and is_unit_row(row) and is_unit_row(over_numbers)


def _check_cells(text: Text, columns: list[Cells], rows: np.ndarray, named: int) -> None:
    """Refuses rows whose cells have shifted, which would otherwise be read as other columns."""
    for cells in columns[named:]:
        extra = ~is_blank(cells)
        if isinstance(cells, Labels) and isinstance(columns[0], Labels) and extra.any():
            extra &= ~columns[0].test(lambda cell: cell.startswith("#"))
        if extra.any():
            raise InputError(
                f"{text.name}, row {rows[extra.argmax()]}: there are more cells than the "
                f"{named} in the header. Name every column, and put quotation marks around any "
                "cell that holds the separator, such as a decimal comma."
            )
    if text.separator == ONE_COLUMN:
        return
    for cells in columns:
        if isinstance(cells, Labels) and "\n" in "".join(cells.names):
            swallowed = cells.test(lambda cell: _holds_rows(cell, text.separator, named))
            if swallowed.any():
                raise InputError(
                    f"{text.name}, row {rows[swallowed.argmax()]}: a quotation mark makes one "
                    "cell of the rows that follow. Remove the mark."
                )


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    pieces = re.split(f"[\n{re.escape(separator)}]", cell)
    many = "\n" in cell and cell.count(separator) >= max(1, width - 1)
    return many and any(is_number(tidy(piece)) for piece in pieces)
