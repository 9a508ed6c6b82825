"""Delimited text to tables."""

from __future__ import annotations

import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables import limits
from lengthwise.tables.arrays import blocks
from lengthwise.tables.labels import Labels, tidy
from lengthwise.tables.ledger import LedgerEntry
from lengthwise.tables.numbers import is_number, marks_in
from lengthwise.tables.sniffing import ONE_COLUMN, find_header, find_separator, split_head
from lengthwise.tables.table import Cells, InputFile, Table
from lengthwise.tables.tidying import drop_filler, is_blank, is_unit_row, name_columns

_HEAD_BYTES = 1 << 18
_LARGE_BYTES = 1 << 22
_SAMPLED = 1000
_MAX_STACKED = 50


@dataclass(frozen=True)
class Text:
    """UTF-8 text with plain line ends, and what is known about it."""

    name: str
    data: bytes
    file: InputFile
    separator: str
    known: Collection[str] = ()
    decimal: str | None = None
    first_row: int = 1

    def head(self) -> str:
        return head_of(self.data)


def head_of(data: bytes) -> str:
    end = len(data) if len(data) <= _HEAD_BYTES else data.find(b"\n", _HEAD_BYTES)
    return data[: end if end > 0 else len(data)].decode()


def separator_of(data: bytes, name: str) -> str:
    head = head_of(data)
    longest = max(head.split("\n", 200)[:200], key=len)
    limits.check_size(name, 1, max(map(longest.count, ",;\t|")) + 1)
    return find_separator(head)


def parse_text(text: Text) -> Iterator[Table]:
    """The table in the text, or each of them when several are stacked, each under its header."""
    if text.separator == " ":
        text = replace(text, data=re.sub(rb"(?m)^ +| +$", b"", text.data))
    for count in range(_MAX_STACKED):
        head = split_head(text.head(), text.separator)
        if head and head[0][0] and head[0][0][0].startswith("sep="):
            head[0] = ([], head[0][1])
        if not any(cell.strip() for cells, _ in head for cell in cells):
            return
        start, has_header = find_header([cells for cells, _ in head], text.known)
        end = _next_table(text, head, start) if has_header else None
        part = text if end is None else replace(text, data=text.data[:end])
        if count or end is not None:
            part = replace(part, name=f"{text.name} (table {count + 1})")
            head = head[: part.data.count(b"\n") or None]
        yield _parse_one(part, head, start, has_header)
        if end is None:
            return
        first_row = text.first_row + part.data.count(b"\n")
        text = replace(text, data=text.data[end:], first_row=first_row)
    raise InputError(f"{text.name} holds over {_MAX_STACKED} tables: give them one same header.")


def _offset(data: bytes, lines: int) -> int:
    offset = 0
    for _ in range(lines):
        offset = data.find(b"\n", offset) + 1 or len(data)
    return offset


def _next_table(text: Text, head: list[tuple[list[str], int]], start: int) -> int | None:
    """Where a different header that begins with the same cell starts."""
    header = [cell.strip() for cell in head[start][0]]
    if len(header) < 2 or not header[0]:
        return None
    at = _offset(text.data, head[start - 1][1] if start else 0)
    line = text.data[at : at + _HEAD_BYTES]
    opening = b"\n" + line.partition(text.separator.encode())[0] + text.separator.encode()
    at = _offset(text.data, head[start][1]) - 1
    for _ in range(100_000):
        at = text.data.find(opening, at) + 1
        if not at:
            break
        end = text.data.find(b"\n", at)
        found = split_head(text.data[at : end if end > 0 else None].decode(), text.separator)
        cells = [cell.strip() for cell in found[0][0]] if found else header
        if cells != header and not any(map(is_number, cells)):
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
    limits.check_size(text.name, _count_rows(text.data, width), width)
    offset = _offset(text.data, head[body - 1][1] if body else 0)
    first_row = text.first_row + body
    columns = _columns(text, offset, width, first_row)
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


def _count_rows(data: bytes, width: int) -> int:
    """At least the number of lines, and exactly that where it could break a limit."""
    if len(data) < limits.MAX_ROWS and len(data) * width < limits.MAX_CELLS:
        return len(data)
    every = np.frombuffer(data, np.uint8)
    return sum(int(np.count_nonzero(every[block] == ord("\n"))) for block in blocks(len(data)))


def _columns(text: Text, offset: int, width: int, first_row: int) -> list[Cells]:
    import pandas as pd

    kinds, decimal = _column_kinds(text, offset, width)
    while True:
        try:
            return _read_csv(text, offset, kinds, decimal)
        except pd.errors.ParserError as error:
            wider = re.search(r"saw (\d+)", str(error))
            if not wider or int(wider[1]) <= len(kinds):
                at = re.search(r"starting at row (\d+)", str(error))
                where = f", row {first_row + int(at[1]) - 2}" if at else ""
                raise InputError(
                    f"{text.name}{where}: a quotation mark is never closed, or the file is "
                    "damaged. Remove the mark, or save the file again."
                ) from None
            more = max(int(wider[1]), min(2 * len(kinds), limits.MAX_COLUMNS))
            limits.check_size(text.name, _count_rows(text.data, more), more)
            kinds += ["category"] * (more - len(kinds))
        except ValueError:
            if "float64" not in kinds:
                raise
            kinds = ["object" if kind == "float64" else kind for kind in kinds]


def _column_kinds(text: Text, offset: int, width: int) -> tuple[list[str], str]:
    """How pandas should hold each column, and the decimal mark for those that it parses.

    Categories leave the parsing to us, once for each distinct cell. That is slow only for a large
    file's columns that seldom repeat: pandas parses those if they look like plain numbers.
    """
    kinds, data = ["category"] * width, text.data
    if len(data) - offset < _LARGE_BYTES:
        return kinds, "."
    starts = [data.find(b"\n", at) + 1 for at in range(offset, len(data), len(data) // _SAMPLED)]
    lines = [data[at : data.find(b"\n", at)].decode(errors="ignore") for at in starts if at]
    sample = [cells for line in lines for cells, _ in split_head(line, text.separator)]
    marks = marks_in(cell for cells in sample[::5] for cell in cells)
    decimal = text.decimal or ("," if marks == {","} else ".")
    sure = decimal != text.separator and (
        marks == {decimal} or (not marks and text.separator == ",")
    )
    plain = re.compile(rf"-?(0|[1-9][0-9]{{0,11}})?([{decimal}][0-9]+)?|NA")
    for index in range(width):
        distinct = {cells[index] for cells in sample if index < len(cells)}
        if len(distinct) > 0.8 * len(sample):
            kinds[index] = "float64" if sure and all(map(plain.fullmatch, distinct)) else "object"
    return kinds, decimal if sure else "."


class _Stream(io.RawIOBase):
    """One run of bytes after another, without the copy that joining them would make."""

    def __init__(self, first: bytes, rest: memoryview) -> None:
        self._parts = [memoryview(first), rest]

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        part = 0 if len(self._parts[0]) else 1
        size = min(len(buffer), len(self._parts[part]))
        buffer[:size] = self._parts[part][:size]
        self._parts[part] = self._parts[part][size:]
        return size


def _read_csv(text: Text, offset: int, kinds: list[str], decimal: str) -> list[Cells]:
    import pandas as pd

    # Under a header of our own that is as wide as any row, the parser pads short rows and
    # reports long ones. The empty first row keeps it from taking a column as the index.
    ours = (text.separator.join(f"c{i}" for i in range(len(kinds))) + "\n\n").encode()
    dtypes: dict[Any, Any] = {f"c{i}": kind for i, kind in enumerate(kinds)}
    frame = pd.read_csv(
        io.BufferedReader(_Stream(ours, memoryview(text.data)[offset:])),
        sep=text.separator,
        dtype=dtypes,
        na_filter="float64" in kinds,
        keep_default_na=False,
        na_values={name: ["", "NA"] for name, kind in dtypes.items() if kind == "float64"},
        skip_blank_lines=False,
        skipinitialspace=True,
        decimal=decimal,
        engine="c",
    )
    return [_cells(frame[name].array, kind)[1:] for name, kind in dtypes.items()]


def _cells(values: Any, kind: str) -> Cells:
    if kind == "float64":
        if np.fmax.reduce(np.asarray(values)) >= 1e15:
            raise ValueError("long identifiers would be rounded")
        return np.asarray(values)
    if kind == "object":
        return Labels.of(np.asarray(values))
    return Labels(values.codes, values.categories.tolist())


def _check_cells(text: Text, columns: list[Cells], rows: np.ndarray, named: int) -> None:
    """Refuse rows whose cells have slipped, which would otherwise be read as other columns."""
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
    if text.separator == ONE_COLUMN or b'"' not in text.data:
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
