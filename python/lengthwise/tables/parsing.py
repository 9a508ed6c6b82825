"""Delimited text to columns, by the parser of pandas."""

from __future__ import annotations

import contextlib
import io
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables import limits
from lengthwise.tables.cells import Cells
from lengthwise.tables.labels import Labels
from lengthwise.tables.numbers import marks_in
from lengthwise.tables.regular import split_regular
from lengthwise.tables.sections import joined, sections_of
from lengthwise.tables.sniffing import split_head
from lengthwise.tables.table import InputFile
from lengthwise.tables.threads import in_order

HEAD_BYTES = 1 << 18
LARGE_BYTES = 1 << 22
_SAMPLED = 1000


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
    threads: int = 1

    def head(self) -> str:
        return head_of(self.data)


def head_of(data: bytes) -> str:
    end = len(data) if len(data) <= HEAD_BYTES else data.find(b"\n", HEAD_BYTES)
    return data[: end if end > 0 else len(data)].decode()


def read_columns(text: Text, offset: int, width: int, first_row: int) -> list[Cells]:
    """The columns of the text from byte `offset` on: at least `width` of them."""
    import pandas as pd

    cuts = _cuts_within_limits(text, offset, width)
    kinds, decimal = _column_kinds(text, offset, width)
    while True:
        try:
            return _read_sections(text, [offset, *cuts], kinds, decimal)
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
            cuts = _cuts_within_limits(text, offset, more)
            kinds += ["category"] * (more - len(kinds))
        except ValueError:
            if "float64" not in kinds:
                raise
            kinds = ["object" if kind == "float64" else kind for kind in kinds]


def _cuts_within_limits(text: Text, offset: int, width: int) -> list[int]:
    limits.check_size(text.name, 1, width)
    cuts, rows = sections_of(text.data, offset, width)
    limits.check_size(text.name, rows, width)
    return cuts


def _column_kinds(text: Text, offset: int, width: int) -> tuple[list[str], str]:
    """How pandas should hold each column, and the decimal mark for those that it parses.

    Categories leave the parsing to us, once for each distinct cell. That is slow only for a large
    file's columns that seldom repeat: pandas parses those if they look like plain numbers.
    """
    kinds, data = ["category"] * width, text.data
    if len(data) - offset < LARGE_BYTES:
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
    """Reads one run of bytes after another, without the copy that joining them would make."""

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


def _read_sections(text: Text, starts: list[int], kinds: list[str], decimal: str) -> list[Cells]:
    """A long text is parsed in sections, side by side. Where it is cut never depends on threads."""
    import pandas as pd

    data, parser = memoryview(text.data), _Parser(text.separator, kinds, decimal)
    if len(starts) > 1:
        bodies = [data[start:end] for start, end in pairwise([*starts, len(data)])]
        # A cut inside quotation marks leaves them open, which is an error. That and all other
        # faults of form are left to the parse of the whole, which counts rows from the top.
        with contextlib.suppress(pd.errors.ParserError):
            parts = in_order(parser.section, bodies, text.threads)
            columns = list(zip(kinds, *parts, strict=True))
            return in_order(lambda each: parser.column(*each), columns, text.threads)
    return parser.parse(data[starts[0] :])


def _has_leading_space(cells: Cells) -> bool:
    return isinstance(cells, Labels) and "\0 " in "\0".join(["", *cells.names])


@dataclass(frozen=True)
class _Parser:
    """Two ways to the same columns: `section`, joined by `column`; and `parse`, for any text."""

    separator: str
    kinds: list[str]
    decimal: str

    def section(self, body: memoryview) -> Sequence[Cells]:
        numeric = [kind == "float64" for kind in self.kinds]
        return split_regular(body, self.separator, numeric, self.decimal) or self.irregular(body)

    def column(self, kind: str, *parts: Any) -> Cells:
        if kind != "float64":  # pandas sorts categories, so the codes are those of one parse
            return joined(parts, sort=kind == "category")
        return np.concatenate(parts)

    def irregular(self, body: memoryview) -> list[Cells]:
        # Skipping the spaces before cells slows pandas by a third, and most files have none.
        if self.separator != " " and f"{self.separator} ".encode() not in bytes(body[:999]):
            with contextlib.suppress(ValueError):
                columns = self.parse(body, skip_spaces=False)
                if not any(map(_has_leading_space, columns)):
                    return columns
        return self.parse(body)

    def parse(self, body: memoryview, *, skip_spaces: bool = True) -> list[Cells]:
        import pandas as pd

        # Under a header of our own that is as wide as any row, the parser pads short rows and
        # reports long ones. An empty first row keeps it from taking a column as the index, and
        # from turning categories such as 007 into numbers.
        ours = (self.separator.join(f"c{i}" for i in range(len(self.kinds))) + "\n\n").encode()
        dtypes: dict[Any, Any] = {f"c{i}": kind for i, kind in enumerate(self.kinds)}
        frame = pd.read_csv(
            io.BufferedReader(_Stream(ours, body)),
            sep=self.separator,
            dtype=dtypes,
            na_filter="float64" in self.kinds,
            keep_default_na=False,
            na_values={name: ["", "NA"] for name, kind in dtypes.items() if kind == "float64"},
            skip_blank_lines=False,
            skipinitialspace=skip_spaces,
            low_memory=False,  # pandas 2 misses a long row that begins one of its own chunks
            decimal=self.decimal,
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
