"""The rows that a built-in layout makes of a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from lengthwise.errors import PluginError
from lengthwise.lengths.design.strata import Strata
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, LedgerEntry, Table
from lengthwise.tables.arrays import Ints, Mask
from lengthwise.tables.other_tools.model_table import FleetYear


@dataclass(frozen=True, eq=False, repr=False)
class Rows:
    """The content of `Observations`, without the public constructor that needs the layouts."""

    file: str
    layout: str
    _rows: Ints
    _text: Mapping[str, Labels]
    """The columns of text, by name.

    They may be stock, period, source, trip, station, diver, stratum, unit and length_type. The
    columns caution and fault hold messages for the sample that the row belongs to.
    """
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

    def _cautioned(self, cautions: list[str], table: Table | None, rows: int) -> Self:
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

    def _noting(self, rows: Mask, reason: str, *, suspect: bool = False) -> Self:
        numbers = np.unique(self._rows[rows])
        entry = LedgerEntry.of(self.file, reason, numbers, suspect=suspect)
        return replace(self, ledger=self.ledger + entry)

    def _doubting(self, rows: Mask, message: str) -> Self:
        """Returns a copy that gives `message` as a caution to the samples that hold these rows."""
        caution, earlier = Labels(rows.astype(np.int8), ["", message]), self._text.get("caution")
        return self._with(caution=caution if earlier is None else earlier.filled_from(caution))

    def _warning(self, *messages: str) -> Self:
        return replace(self, warnings=(*self.warnings, *messages))

    def _take(self, rows: Mask) -> Self:
        if rows.all():
            return self
        return replace(
            self,
            _rows=self._rows[rows],
            _text={name: labels[rows] for name, labels in self._text.items()},
            _numbers={name: values[rows] for name, values in self._numbers.items()},
        )

    def _with(self, **columns: Labels | FloatArray) -> Self:
        text = {k: v for k, v in columns.items() if isinstance(v, Labels)}
        numbers = {k: v for k, v in columns.items() if not isinstance(v, Labels)}
        return replace(self, _text={**self._text, **text}, _numbers={**self._numbers, **numbers})
