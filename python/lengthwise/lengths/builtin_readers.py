"""The built-in layouts, offered as readers like those of any plugin."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lengthwise.lengths.observations import Observations, Reader
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.readers.fish import FishReader
from lengthwise.lengths.readers.stock_synthesis import StockSynthesisReader
from lengthwise.lengths.readers.summaries import SummaryReader
from lengthwise.lengths.readers.wide import WideReader
from lengthwise.tables import Table


@dataclass(frozen=True)
class _BuiltinReader:
    layout: SummaryReader | StockSynthesisReader | WideReader | FishReader

    @property
    def name(self) -> str:
        return self.layout.name

    @property
    def summary(self) -> str:
        return self.layout.summary

    def claim(self, tables: Sequence[Table], options: ReadOptions) -> Sequence[Table]:
        return self.layout.claim(tables, options)

    def read(self, tables: Sequence[Table], options: ReadOptions) -> Iterator[Observations]:
        return map(Observations._of, self.layout.read(tables, options))


BUILTIN_READERS: tuple[Reader, ...] = (
    _BuiltinReader(SummaryReader()),
    _BuiltinReader(StockSynthesisReader()),
    _BuiltinReader(WideReader()),
    _BuiltinReader(FishReader()),
)
"""The readers are asked in this order."""
