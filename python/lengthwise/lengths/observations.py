"""What a reader makes of a table, and what a reader is."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.readers.frames import read_frame
from lengthwise.lengths.rows import Rows
from lengthwise.tables import LedgerEntry, Table, read_tables
from lengthwise.tables.arrays import constant

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Observations(Rows):
    """The lengths or mean lengths from one table, in the terms that all layouts share.

    A reader plugin builds them with `from_frame`.

    Examples
    --------
    >>> import pandas as pd
    >>> import lengthwise as lw
    >>> found = lw.Observations.from_frame(pd.DataFrame({"length": [310, 345, 420]}))
    """

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        table: Table | None = None,
        *,
        layout: str = "a row a fish",
        strata: pd.DataFrame | None = None,
        counts_are_fish: bool = False,
        columns: Mapping[str, str] | None = None,
        other_names: Mapping[str, Sequence[str]] | None = None,
        ledger: Iterable[LedgerEntry] = (),
        remarks: Iterable[str] = (),
        survey: bool = False,
        cautions: Iterable[str] | None = None,
    ) -> Observations:
        """Build observations from a frame with a row for each fish, length class or mean length.

        Parameters
        ----------
        frame
            The rows, with the columns that `assess` reads. Lengths are exact unless it has `lower`,
            `mid` or `class_width`. A row with a trip but no stock, or with a count of 0, only
            describes the sampling design.
        table
            The table that the frame came from, with the same rows. It supplies the file's name, its
            row numbers and the rows that were already left out.
        layout
            A few words on the format, for `check` to show.
        strata
            The sizes of the strata: `stratum`, `primary_units` and perhaps `year`,
            `stations_per_unit` and `stages`.
        counts_are_fish
            Whether fractional counts are fish seen, as when the counts of two divers were averaged.
            Otherwise fractional counts never set the sample size.
        columns
            The header that each column of the frame came from, for `check` to show.
        other_names
            Further names of each stock, which are tried when its own has no life history.
        ledger
            The rows of other tables that the reader left out.
        remarks
            Notes for the user on how the file was read.
        survey
            Whether the lengths are from a scientific survey, and not from the fishery's catch.
        cautions
            For each row of the frame, a caution for its stock and period, or "".

        Returns
        -------
        Observations
            What a reader's `read` yields.

        Raises
        ------
        InputError
            If the frame cannot be read as lengths.
        """
        (ours,) = read_tables(frame, name=table.name if table is not None else "DataFrame")
        found = cls._of(read_frame(ours, table, len(frame), strata))
        numbers = {k: v for k, v in found._numbers.items() if k != "raised" or not counts_are_fish}
        if survey:
            numbers["survey"] = constant(1.0, len(found))
        if cautions is not None:
            found = found._cautioned(list(cautions), table, len(frame))
        return replace(
            found,
            layout=layout,
            _numbers=numbers,
            columns=dict(columns or found.columns),
            ledger=(*found.ledger, *ledger),
            remarks=tuple(remarks),
            _other_names=dict(other_names or {}),
        )

    @classmethod
    def _of(cls, rows: Rows) -> Observations:
        return cls(**{each.name: getattr(rows, each.name) for each in fields(rows)})


@runtime_checkable
class Reader(Protocol):
    """A format of length data. Readers from plugins are asked before the built-in ones.

    Any object with `name`, `summary`, `claim` and `read` is a reader.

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
    >>> isinstance(Tally(), lw.Reader)
    True
    """

    @property
    def name(self) -> str:
        """The name that users give as `reader`."""

    @property
    def summary(self) -> str:
        """One line about the format, which `lengthwise plugins` shows."""

    def claim(self, tables: Sequence[Table], options: ReadOptions) -> Sequence[Table]:
        """Choose the tables that are in this format.

        Parameters
        ----------
        tables
            The tables that no other reader has claimed.
        options
            The user's reading options.

        Returns
        -------
        sequence of Table
            The tables that this reader will read. Often there are none.
        """

    def read(self, tables: Sequence[Table], options: ReadOptions) -> Iterable[Observations]:
        """Read the claimed tables.

        Parameters
        ----------
        tables
            The tables that `claim` chose.
        options
            The user's reading options.

        Returns
        -------
        iterable of Observations
            The lengths that the tables hold.

        Raises
        ------
        InputError
            If the tables cannot be used.
        """
