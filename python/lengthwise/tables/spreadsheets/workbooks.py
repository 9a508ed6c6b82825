"""The sheets of an Excel or OpenDocument file, as a person sees them."""

from __future__ import annotations

import csv
import io
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from lengthwise._caching import cached_property
from lengthwise.errors import InputError
from lengthwise.tables import limits
from lengthwise.tables.delimited import parse_text
from lengthwise.tables.labels import listed, name_key, number_text, shown, tidy
from lengthwise.tables.numbers import is_number
from lengthwise.tables.parsing import Text
from lengthwise.tables.spreadsheets.sheet_marks import (
    UNSAVED,
    Marks,
    Place,
    column_letters,
    ods_marks,
    xls_marks,
    xlsx_marks,
)
from lengthwise.tables.table import InputFile, Table

_ZIP = b"PK\x03\x04"
WORKBOOKS = (_ZIP, b"\xd0\xcf\x11\xe0")
"""The bytes with which a workbook file begins."""
SAVE_FORMULAS = "Open the file in a spreadsheet program and save it, which stores the values."

Grid = list[list[Any]]


def read_workbook(
    data: bytes, file: InputFile, sheets: Sequence[str], known: Collection[str], decimal: str | None
) -> list[Table]:
    """The tables on the named sheets, or else on all sheets that are not hidden."""
    from python_calamine import CalamineError

    try:
        book = _Book(data, file)
        names = [_sheet_named(sheet, book.visible, book.hidden, file.name) for sheet in sheets]
        every = dict.fromkeys(names or book.visible or book.hidden)
        tables = [table for sheet in every for table in book.tables(sheet, known, decimal)]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise InputError(
            f"{file.name} cannot be read as a spreadsheet ({error}). If it is an archive, unpack "
            "it; if it has a password or is damaged, save it again without one."
        ) from None
    skipped = () if sheets else tuple(sheet for sheet in book.hidden if sheet not in every)
    if skipped and not tables:
        raise InputError(f"The visible sheets of {file.name} are empty. {hidden_sheets(skipped)}")
    return [replace(table, _hidden_sheets=skipped) for table in tables]


def hidden_sheets(names: Sequence[str], flag: str = "--sheet") -> str:
    return f"Hidden sheets were not read ({listed(map(shown, names))}); {flag} reads one by name."


class _Book:
    def __init__(self, data: bytes, file: InputFile) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self.data, self.file = data, file
        self.archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
        if self.archive is not None:
            limits.check_unpacked(file.name, sum(p.file_size for p in self.archive.infolist()))
        self.cells = CalamineWorkbook.from_filelike(io.BytesIO(data))
        every = self.cells.sheets_metadata
        self.visible = [each.name for each in every if each.visible == SheetVisibleEnum.Visible]
        self.hidden = [each.name for each in every if each.name not in self.visible]

    def tables(self, sheet: str, known: Collection[str], decimal: str | None) -> Iterator[Table]:
        file = replace(self.file, how=f"spreadsheet, sheet {shown(sheet)}")
        name = f"{file.name} [{tidy(sheet)}]" if len(self.cells.sheet_names) > 1 else file.name
        found = self._marks(sheet, name)
        marks = found or Marks()
        cells = self.cells.get_sheet_by_name(sheet)
        limits.check_sheet(name, *(last + 1 for last in cells.end or (0, 0)))
        grid: Grid = cells.to_python(skip_empty_area=False)
        _write_in(grid, marks.texts, name)
        merged = cells.merged_cell_ranges or marks.merged
        _fill_merged(grid, merged)
        warnings = tuple(_warnings(name, grid, found))
        hidden = np.array(marks.hidden_rows, int) + 1
        struck = _struck_cells(grid, marks.struck)
        for table in parse_text(Text(name, _as_text(grid), file, "\t", known, decimal)):
            unseen = np.intersect1d(hidden, table.rows) if len(hidden) else hidden
            crossed = np.intersect1d([row + 1 for row, _ in struck], table.rows) if struck else ()
            own = [_hidden_rows(name, unseen.tolist())] if len(unseen) else []
            own += _struck_warning(name, struck, set(map(int, crossed)))
            yield replace(
                table,
                sheet=sheet,
                _struck_rows=tuple(map(int, crossed)),
                _hidden_rows=tuple(unseen.tolist()),
                _merged=_merged_numbers(table, grid, merged),
                _unsaved=UNSAVED in marks.texts.values(),
                _warnings=(*warnings, *own),
            )

    def _marks(self, sheet: str, name: str) -> Marks | None:
        """Returns None where the format, or the way the file is written, hides the marks."""
        try:
            if self.archive is not None and "content.xml" not in self.archive.namelist():
                return xlsx_marks(self.archive, sheet, name)
            return None if self._all_marks is None else self._all_marks.get(sheet, Marks())
        except InputError:
            raise
        except (KeyError, ValueError, ParseError):
            return None

    @cached_property
    def _all_marks(self) -> dict[str, Marks] | None:
        return xls_marks(self.data) if self.archive is None else ods_marks(self.archive)


def _sheet_named(wanted: str, visible: list[str], hidden: list[str], file: str) -> str:
    """A number counts the tabs that a person sees, and then the hidden ones."""
    names = visible + hidden
    for name in names:
        if name_key(name) == name_key(wanted):
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"{file} has no sheet {shown(wanted)}: choose from {listed(names)}.")


def _write_in(grid: Grid, texts: dict[Place, str], name: str) -> None:
    if not texts:
        return
    height = max(len(grid), 1 + max(row for row, _ in texts))
    width = max(len(grid[0]) if grid else 0, 1 + max(column for _, column in texts))
    limits.check_sheet(name, height, width)
    grid += [[] for _ in range(height - len(grid))]
    for cells in grid:
        cells += [""] * (width - len(cells))
    for (row, column), text in texts.items():
        grid[row][column] = text


def _fill_merged(grid: Grid, merged: Sequence[tuple[Place, Place]]) -> None:
    """Give the value of a merged cell to each row beside it that holds something of its own.

    No value is copied sideways: a title would then look like a header, and a count would double.
    """
    fills = [
        (row, column, grid[top][column])
        for (top, column), (bottom, _) in merged
        for row in range(top + 1, min(bottom + 1, len(grid)))
        if column < len(grid[row]) and grid[row].count("") < len(grid[row])
    ]
    for row, column, value in fills:
        grid[row][column] = value


def _merged_numbers(
    table: Table, grid: Grid, merged: Sequence[tuple[Place, Place]]
) -> dict[str, tuple[int, ...]]:
    """The rows of each column of the table in which a number is merged with other cells."""
    spans: dict[int, list[int]] = {}
    for (top, column), (bottom, _) in merged:
        if top < len(grid) and column < len(grid[top]) and is_number(_typed(grid[top][column])):
            spans.setdefault(column, []).extend(range(top + 1, min(bottom + 1, len(grid)) + 1))
    found = {}
    for column, every in spans.items():
        rows, places, _ = np.intersect1d(table.rows, every, return_indices=True)
        if not len(rows):
            continue
        # A table leaves out empty columns and joins rows of headers, so the cells identify it.
        above = {_typed(row[column]) for row in grid[: table.rows[0] - 1]}
        value = _typed(grid[rows[0] - 1][column])
        same = [c for c in table.columns if _same_number(table.cell(int(places[0]), c), value)]
        for header in [c for c in same if table.header(c) in above] or same:
            found[header] = tuple(rows.tolist())
    return found


def _same_number(cell: str, typed: str) -> bool:
    try:
        return float(cell) == float(typed)
    except ValueError:
        return cell == typed


def _hidden_rows(name: str, rows: list[int]) -> str:
    return (
        f"{name} has {len(rows):,} hidden or filtered {'row' if len(rows) == 1 else 'rows'} "
        f"({listed(rows, 5)}). Hidden rows are read like the others: delete them if they should "
        "not count, or else show them."
    )


def _struck_cells(grid: Grid, places: Sequence[Place]) -> list[Place]:
    """Returns the cells that hold something. A format on an empty cell shows nothing."""
    return sorted(
        {(r, c) for r, c in places if r < len(grid) and grid[r][c : c + 1] not in ([], [""])}
    )


def _struck_warning(name: str, struck: Sequence[Place], rows: Collection[int]) -> Iterator[str]:
    if cells := [f"{column_letters(c)}{r + 1}" for r, c in struck if r + 1 in rows]:
        yield (
            f"{name} has cells that are struck through ({listed(cells, 5)}). They are read like "
            "the others: delete them if they should not count, or else remove the line."
        )


def _warnings(name: str, grid: Grid, marks: Marks | None) -> Iterator[str]:
    if marks is None:
        yield (
            f"In {name}, error cells look empty, and hidden or struck rows look like others. "
            "Save the file as .xlsx to have them checked."
        )
        return
    unsaved = [f"{column_letters(c)}{r + 1}" for (r, c), t in marks.texts.items() if t == UNSAVED]
    if unsaved:
        yield f"{name} has formulas without a saved value ({listed(unsaved, 5)}). {SAVE_FORMULAS}"
    columns = [
        f"{column_letters(column)} {shown(str(top))}"
        for column in marks.hidden_columns
        if grid and column < len(grid[0])
        if (top := next((_typed(row[column]) for row in grid if row[column] != ""), ""))
    ]
    if columns:
        yield (
            f"{name} has hidden columns ({listed(columns)}). Hidden columns are read like the "
            "others: delete them if they should not count, or else show them."
        )


def _typed(cell: Any) -> str:
    if not isinstance(cell, float):
        return tidy(str(cell))
    text = number_text(cell)  # a fourth decimal keeps 1.234 from looking like thousands
    return text + "0" if text[-4:-3] == "." and "e" not in text else text


def _as_text(grid: Grid) -> bytes:
    """A sheet as tab-separated text, so that one parser serves both."""
    out = io.StringIO()
    csv.writer(out, delimiter="\t", lineterminator="\n").writerows(map(_typed, r) for r in grid)
    return out.getvalue().encode()
