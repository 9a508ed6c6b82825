"""What a reader makes of a table, and what a reader is."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from lengthwise.errors import PluginError
from lengthwise.lengths.design.strata import Strata
from lengthwise.lengths.options import ReadOptions
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, LedgerEntry, Table, read_tables
from lengthwise.tables.arrays import Ints, Mask, constant
from lengthwise.tables.other_tools.model_table import FleetYear

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    """The lengths or mean lengths from one table, in the terms that all layouts share.

    A reader plugin builds them with `from_frame`.

    Examples
    --------
    >>> import pandas as pd
    >>> import lengthwise as lw
    >>> found = lw.Observations.from_frame(pd.DataFrame({"length": [310, 345, 420]}))
    """

    file: str
    layout: str
    _rows: Ints
    _text: Mapping[str, Labels]
    """Any of stock, period, source, trip, station, diver, stratum, unit, length_type; and caution
    and fault, which are messages for the sample that the row belongs to."""
    _numbers: Mapping[str, FloatArray]
    """length and count, with any of width, weight, stratum_weight, raised, sample_size, imputed,
    lc, survey, input_size; or mean_length, se and n. A row without fish has a count of 0."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header that each of our columns came from."""
    unused: tuple[str, ...] = ()
    ledger: tuple[LedgerEntry, ...] = ()
    remarks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    _strata: Strata | None = None
    _other_names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    _series: tuple[FleetYear, ...] = ()
    """The catches and indices that the file also holds."""

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Observations {self.file}: {self.layout}, {len(self):,} rows>"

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
        from lengthwise.lengths.readers.frames import read_frame

        (ours,) = read_tables(frame, name=table.name if table is not None else "DataFrame")
        found = read_frame(ours, table, len(frame), strata)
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

    def _cautioned(self, cautions: list[str], table: Table | None, rows: int) -> Observations:
        if len(cautions) != rows:
            raise PluginError(f"A reader gave {len(cautions):,} cautions for {rows:,} rows.")
        place = self._rows - 1 if table is None else np.searchsorted(table.rows, self._rows)
        texts = np.array(cautions, object)[place]
        if (own := self._text.get("caution")) is not None:
            texts = np.where(own.blank(), texts, own.to_array())
        return self._with(caution=Labels.of(texts))

    @property
    def _is_summary(self) -> bool:
        return "mean_length" in self._numbers

    def _codes(self, *names: str) -> list[Ints]:
        return [self._text[name].codes for name in names if name in self._text]

    def _noting(self, rows: Mask, reason: str, *, suspect: bool = False) -> Observations:
        numbers = np.unique(self._rows[rows])
        entry = LedgerEntry.of(self.file, reason, numbers, suspect=suspect)
        return replace(self, ledger=self.ledger + entry)

    def _take(self, rows: Mask) -> Observations:
        if rows.all():
            return self
        return replace(
            self,
            _rows=self._rows[rows],
            _text={name: labels[rows] for name, labels in self._text.items()},
            _numbers={name: values[rows] for name, values in self._numbers.items()},
        )

    def _with(self, **columns: Labels | FloatArray) -> Observations:
        text = {k: v for k, v in columns.items() if isinstance(v, Labels)}
        numbers = {k: v for k, v in columns.items() if not isinstance(v, Labels)}
        return replace(self, _text={**self._text, **text}, _numbers={**self._numbers, **numbers})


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
    def name(self) -> str: ...

    @property
    def summary(self) -> str: ...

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
