"""A table that has been read, and access to its columns by meaning."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from lengthwise._caching import cached_property
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray
from lengthwise.tables.arrays import Ints, Mask, lookup, present
from lengthwise.tables.cells import Cells, name_columns
from lengthwise.tables.headers import column_key, heading
from lengthwise.tables.labels import (
    MISSING_NUMBERS,
    MISSING_WORDS,
    Labels,
    listed,
    number_text,
    shown,
    tidy,
)
from lengthwise.tables.ledger import LedgerEntry
from lengthwise.tables.numbers import AmbiguousNumberError, Numbers, marks_in, parse_numbers


@dataclass(frozen=True)
class InputFile:
    """One input and how it was read. `path` is None for a DataFrame."""

    name: str
    path: str | None
    sha256: str
    how: str
    role: str = "data"


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The rows of a file, sheet or DataFrame, without its titles, empty rows and totals.

    A `Reader` receives tables. It asks for a column by a name and its synonyms. Case, spaces,
    punctuation and a unit in the header do not matter.

    Attributes
    ----------
    name
        What messages call this table: the file, and the sheet if there are several.
    rows
        The number of each row as a spreadsheet shows it. A DataFrame's first row is 1.

    Examples
    --------
    >>> import lengthwise as lw
    >>> def lengths_in(table: lw.Table):
    ...     table = table.without(table.text("valid") == "no", "the haul is not valid")
    ...     return table.numbers("length", "size")
    """

    name: str
    _cells: Mapping[str, Cells]
    rows: Ints
    file: InputFile
    ledger: tuple[LedgerEntry, ...] = ()
    has_header: bool = True
    sheet: str | None = None
    _separator: str = ""
    _decimal: str | None = None
    _twins: Mapping[str, str] = field(default_factory=dict)
    """Maps each column with a repeated header to the first column of that name."""
    _warnings: tuple[str, ...] = ()
    """What a person who looks at the sheet would not expect, such as hidden columns."""
    _titles: tuple[str, ...] = ()
    """The lines of text above the header and below the last row."""
    _hidden_rows: tuple[int, ...] = ()
    _struck_rows: tuple[int, ...] = ()
    """The rows with a cell that is struck through."""
    _hidden_sheets: tuple[str, ...] = ()
    """The sheets of the same workbook that were not read."""
    _unsaved: bool = False
    """Whether the sheet has formulas without a saved value."""
    _merged: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """Maps a column to the rows in which its number is merged with other cells."""
    _refusal: str = ""
    """Why only a plugin's reader may take this table."""

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self):,} rows; {listed(self.columns)}>"

    @property
    def columns(self) -> tuple[str, ...]:
        """The headers of the columns, in their order."""
        return tuple(self._cells)

    def find(self, *names: str) -> str | None:
        """Find a column by any of its names.

        Parameters
        ----------
        *names
            The names to try, in order.

        Returns
        -------
        str or None
            The header of the column that has the earliest of the names, or None.
        """
        for name in names:
            if name in self._cells and name not in self._twins.values():
                return name
            best = self.matches(name)
            if not best:
                continue
            if len(best) > 1 and not self._interchangeable(best):
                raise InputError(
                    f"{self.name} has {len(best)} columns that could be {names[0]} "
                    f"({listed(map(shown, best))}): rename or delete all but one."
                )
            return best[0]
        return None

    def matches(self, name: str) -> list[str]:
        """The headers that fit `name` best. Three dots stand for any part of a long header."""
        found = self._by_key.get(column_key(name), [])
        if not found and "..." in name:
            start, _, end = map(column_key, name.partition("..."))
            keys = {column: column_key(column) for column in self._cells if start or end}
            return [c for c, key in keys.items() if key.startswith(start) and key.endswith(end)]
        return [column for rank, column in found if rank == found[0][0]]

    def has(self, *names: str) -> bool:
        """Say whether the table has all of some columns.

        Parameters
        ----------
        *names
            One name for each column.

        Returns
        -------
        bool
            Whether there is a column for every name.
        """
        return all(map(self.matches, names))

    def require(self, *names: str) -> str:
        """Find a column that must be present.

        Parameters
        ----------
        *names
            The names to try, in order.

        Returns
        -------
        str
            The header of the column that has the earliest of the names.

        Raises
        ------
        InputError
            If there is no such column.
        """
        column = self.find(*names)
        if column is None:
            also = f" (or {listed(names[1:], 5)})" if names[1:] else ""
            raise InputError(
                f"{self.name} has no column {names[0]}{also}. Its columns are "
                f"{listed(map(shown, self.columns), 30)}: add or rename one."
            )
        return column

    def numbers(self, *names: str, missing_codes: bool = True) -> FloatArray:
        """Read a column as numbers.

        Parameters
        ----------
        *names
            The names of the column to try, in order.
        missing_codes
            Whether -9, -99, -999 and so on mean that the value is missing.

        Returns
        -------
        numpy.ndarray
            The numbers, with NaN where one is missing.

        Raises
        ------
        InputError
            If there is no such column, or a cell holds other text.
        """
        column = self.require(*names)
        values, unreadable, _ = self.parse(column, missing_codes=missing_codes)
        if unreadable.any():
            row = int(unreadable.argmax())
            raise InputError(
                f"{self.where_is(row, column)}: {shown(self.cell(row, column))} is not a number. "
                "Correct it, or leave the cell empty."
            )
        return values

    def text(self, *names: str, missing_codes: bool = True) -> NDArray[np.object_]:
        """Read a column as tidy text. Spellings that differ only in case are merged.

        Parameters
        ----------
        *names
            The names of the column to try, in order.
        missing_codes
            Whether cells such as NA, - and -9 mean that the value is missing.

        Returns
        -------
        numpy.ndarray
            The texts, with "" where one is missing.

        Raises
        ------
        InputError
            If there is no such column.
        """
        if missing_codes:
            return self.labels(*names).to_array()
        cells = self.raw(self.require(*names))
        return Labels(cells.codes, [tidy(name) for name in cells.names]).to_array()

    def labels(self, *names: str) -> Labels:
        """Returns a column as codes into its distinct values.

        On a long table this is quicker than `text`.
        """
        return self.raw(self.require(*names)).cleaned()

    def raw(self, column: str) -> Labels:
        """The cells of the column with exactly this header, as they were typed."""
        cells = self._cells[column]
        return cells if isinstance(cells, Labels) else Labels.of(cells)

    def parse(self, column: str, *, missing_codes: bool = True) -> Numbers:
        """The column with exactly this header as numbers, marking unreadable cells."""
        cells = self._cells[column]
        if isinstance(cells, Labels):
            values, unreadable, unit = self._parse_distinct(column, cells)
        else:
            values, unit = np.array(cells, float), None
            unreadable = np.isinf(values)
            values[unreadable] = np.nan
        if missing_codes and (values < 0).any():
            values[np.isin(values, MISSING_NUMBERS)] = np.nan
        if isinstance(cells, Labels):
            values, unreadable = lookup(values, cells.codes), lookup(unreadable, cells.codes)
        return Numbers(values, unreadable, unit)

    def is_empty(self, column: str) -> bool:
        cells = self._cells[column]
        if isinstance(cells, Labels):
            return all(text.strip().lower() in MISSING_WORDS for text in cells.used())
        return bool(np.isnan(cells).all())

    def header(self, column: str) -> str:
        """The header as typed, which differs from the column's name only when it is repeated."""
        return self._twins.get(column, column)

    def with_header(self) -> Table:
        """The table with its first row, which holds numbers, as the header."""
        header = [number_text(float(self.parse(column).values[0])) for column in self._cells]
        cells, twins = name_columns(header, [cells[1:] for cells in self._cells.values()])
        return replace(self, _cells=cells, rows=self.rows[1:], has_header=True, _twins=twins)

    def transposed(self, corner: str, tops: Mapping[str, str]) -> Table:
        """Returns the table transposed, so that its first column becomes the header.

        `tops` maps each column that is kept to its first cell.
        """
        grid = [[self.cell(row, column) for column in tops] for row in range(len(self))]
        header = [corner, *self.raw(self.columns[0]).to_array()]
        codes = np.arange(len(tops))
        cells, twins = name_columns(header, [Labels(codes, r) for r in ([*tops.values()], *grid)])
        rows = np.array([self.columns.index(column) + 1 for column in tops], int)
        return replace(
            self, name=f"{self.name} (transposed)", _cells=cells, rows=rows, _twins=twins
        )

    def cell(self, row: int, column: str) -> str:
        cells = self._cells[column]
        return cells.at(row) if isinstance(cells, Labels) else number_text(float(cells[row]))

    def where_is(self, row: int, column: str) -> str:
        """Name a cell, to begin a message about it.

        Parameters
        ----------
        row
            The position of the row in this table, counted from 0.
        column
            The header of the column.

        Returns
        -------
        str
            The file, the row as a spreadsheet numbers it, and the column.
        """
        return f"{self.name}, row {self.rows[row]}, column {shown(column)}"

    def without(self, rows: Mask, reason: str, *, suspect: bool = False) -> Table:
        """Leave rows out, and record them in the ledger.

        Parameters
        ----------
        rows
            A boolean array that is True for each row to leave out.
        reason
            Why the rows are left out.
        suspect
            Whether the rows may hold fish that should have counted. If so, the user is warned.

        Returns
        -------
        Table
            The table with the other rows.
        """
        if not rows.any():
            return self
        entry = LedgerEntry.of(self.name, reason, self.rows[rows], suspect=suspect)
        kept = np.flatnonzero(~rows)
        cells = {column: cells[kept] for column, cells in self._cells.items()}
        return replace(self, _cells=cells, rows=self.rows[kept], ledger=self.ledger + entry)

    def _parse_distinct(self, column: str, cells: Labels) -> Numbers:
        used = np.flatnonzero(present(cells.codes, len(cells.names)))
        texts = [cells.names[code] for code in used.tolist()]
        try:
            found = parse_numbers(
                texts, decimal=self._decimal, separator=self._separator, marks=lambda: self._marks
            )
        except AmbiguousNumberError as error:
            row = int((cells.codes == used[error.args[0]]).argmax())
            raise InputError(
                f"{self.where_is(row, column)}: in {shown(cells.at(row))} the mark could separate "
                "decimals or thousands. Name the decimal mark with --decimal point or "
                "--decimal comma, or save the file without thousands separators."
            ) from None
        values, unreadable = np.full(len(cells.names), np.nan), np.zeros(len(cells.names), bool)
        values[used], unreadable[used] = found.values, found.unreadable
        return Numbers(values, unreadable, found.unit)

    def _interchangeable(self, columns: list[str]) -> bool:
        """Whether the columns are copies, or one measurement in several units."""
        headings = [heading(column) for column in columns]
        units = {each.unit for each in headings}
        if None not in units and len(units) == len(columns):
            filled = [np.isnan(self.parse(column).values) for column in columns]
            same_type = len({each.length_type for each in headings}) == 1
            return same_type and not any((filled[0] & ~other).any() for other in filled[1:])
        first, *others = (self.raw(column).to_array() for column in columns)
        return all(np.array_equal(first, other) for other in others)

    @cached_property
    def _marks(self) -> set[str]:
        columns = (cells for cells in self._cells.values() if isinstance(cells, Labels))
        return marks_in(text for cells in columns for text in cells.names[:500])

    @cached_property
    def _by_key(self) -> dict[str, list[tuple[int, str]]]:
        index: dict[str, list[tuple[int, str]]] = {}
        for column in self._cells:
            for rank, key in enumerate(heading(self._twins.get(column, column)).keys):
                index.setdefault(key, []).append((min(rank, 1), column))
        return {key: sorted(found, key=lambda each: each[0]) for key, found in index.items()}
