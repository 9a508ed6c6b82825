"""The conformance check for readers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from lengthwise.errors import LengthwiseError, PluginError
from lengthwise.lengths import BUILTIN_READERS, Observations, Reader, ReadOptions
from lengthwise.tables import Source, Table, read_tables
from lengthwise.testing._shared import labels, run_probes

_MOST_ROWS, _MOST_COLUMNS = 200, 60
_UNRELATED = {"colour": ["red", "blue"], "price": [3.0, 4.0]}
_PLAIN = {
    "a plain table of lengths": {"stock": "Hogfish", "year": 2020, "length": [310.0, 355.0]},
    "a plain table of mean lengths": {"stock": "Hogfish", "mean_length": [340.0], "se": 17.0},
}


def check_reader(reader: Reader, *files: Source) -> None:
    """Check that a reader keeps its contract, on sound files and on spoiled copies of them.

    Parameters
    ----------
    reader
        The reader to check.
    *files
        One sound set of files in the reader's format, as paths or DataFrames.

    Raises
    ------
    PluginError
        If the reader breaks its contract, or no file is given. The message says how.

    Examples
    --------
    >>> import pandas as pd
    >>> import lengthwise as lw
    >>> class Tally:
    ...     name, summary = "tally", "Lengths in a column named tally"
    ...     def claim(self, tables, options):
    ...         return [table for table in tables if table.has("tally")]
    ...     def read(self, tables, options):
    ...         for table in tables:
    ...             frame = pd.DataFrame({"length": table.numbers("tally")})
    ...             yield lw.Observations.from_frame(frame, table)
    >>> lw.testing.check_reader(Tally(), pd.DataFrame({"tally": [310, 345, 420]}))
    """
    if not isinstance(reader, Reader):
        raise PluginError(f"{reader!r} lacks one of name, summary, claim and read: add it.")
    if not files:
        raise PluginError("check_reader needs at least one file in the reader's format: pass one.")
    tables = [table for file in files for table in read_tables(file, for_plugins=True)]
    trial = _Trial(reader, tables)
    run_probes("reader", reader, [trial.claims, trial.reads, trial.spoiled_cells, trial.no_rows])


@dataclass(frozen=True)
class _Trial:
    reader: Reader
    tables: list[Table]

    def read(self, tables: Sequence[Table]) -> list[Observations]:
        claimed = list(self.reader.claim(tables, ReadOptions()))
        return list(self.reader.read(claimed, ReadOptions())) if claimed else []

    def claims(self) -> Iterator[str]:
        """when asked which tables are its own"""
        yield from labels(self.reader, r"[a-z][a-z0-9_-]*")
        built_in = any(type(self.reader) is type(each) for each in BUILTIN_READERS)
        for what, columns in (
            {"an unrelated table": _UNRELATED} | ({} if built_in else _PLAIN)
        ).items():
            (other,) = read_tables(pd.DataFrame(columns))
            if self.reader.claim([other], ReadOptions()):
                yield f"claims {what}: plugins are asked first, so claim only your own format"
        claimed = list(self.reader.claim(self.tables, ReadOptions()))
        if any(table not in self.tables for table in claimed):
            yield "claims tables that it was not given: return the very objects"
        elif left := [table.name for table in self.tables if table not in claimed]:
            yield f"does not claim {', '.join(left)}"

    def reads(self) -> Iterator[str]:
        """on the files given"""
        found = self.read(self.tables)
        if not all(isinstance(each, Observations) for each in found):
            yield "returns something other than Observations: build them with from_frame"
        elif not sum(map(len, found)):
            yield "finds no lengths in the files given"
        elif sorted(map(len, self.read(self.tables[::-1]))) != sorted(map(len, found)):
            yield "reads other rows when run again with the files in another order"

    def spoiled_cells(self) -> Iterator[str]:
        """on a column of words or empty cells, where it should read on or raise InputError"""
        for index, table in enumerate(self.tables):
            frame = _as_text(table)
            for column in frame.columns[:_MOST_COLUMNS]:
                for filling in ("words", ""):
                    self._try(index, frame.assign(**{column: filling}))
        yield from ()

    def no_rows(self) -> Iterator[str]:
        """on a file with no rows, or a missing file, where it should raise InputError"""
        for index, table in enumerate(self.tables):
            self._try(index, _as_text(table)[:0])
            self._try(index, None)
        yield from ()

    def _try(self, index: int, spoiled: pd.DataFrame | None) -> None:
        with suppress(LengthwiseError):
            instead = [] if spoiled is None else read_tables(spoiled)
            self.read([*self.tables[:index], *instead, *self.tables[index + 1 :]])


def _as_text(table: Table) -> pd.DataFrame:
    rows = range(min(len(table), _MOST_ROWS))
    return pd.DataFrame({name: [table.cell(row, name) for row in rows] for name in table.columns})
