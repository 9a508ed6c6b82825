"""Everything that was read, ready to be assessed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from lengthwise.biology.life_history import LifeHistory
from lengthwise.lengths.loading.assemble import Stock
from lengthwise.tables import InputFile, Ledger, LedgerEntry
from lengthwise.tables.other_tools.model_table import FleetYear


@dataclass(frozen=True)
class Reading:
    """How one table was understood."""

    file: str
    format: str
    layout: str
    rows: int
    columns: Mapping[str, str]
    """The header that each of our columns came from."""
    unused: tuple[str, ...]
    units: tuple[str, ...]
    length_types: tuple[str, ...]
    stocks: int
    periods: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Dataset:
    stocks: Sequence[Stock]
    """There is one entry for each stock and life history, in the order of the life-history table.
    """
    life_histories: tuple[LifeHistory, ...]
    """The whole table, whether or not there are data for each."""
    ledger: Ledger
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]
    readings: tuple[Reading, ...] = ()
    readers: frozenset[str] = frozenset()
    """The names of the readers that read the data."""
    _series: tuple[FleetYear, ...] = ()
    """The catches and indices that came with the lengths, by stock, year and fleet."""
    _resolve: Callable[[str], str] = str
    """Gives the name of the stock that any of its names stands for."""
    _common_names: tuple[tuple[str, str], ...] = ()
    """Each stock with its common name, where the life-history table gives one."""


def merged(entries: Iterable[LedgerEntry]) -> list[LedgerEntry]:
    """Merges the ledger entries that have the same file and reason."""
    found: dict[tuple[str, str], LedgerEntry] = {}
    for entry in entries:
        if (other := found.get((entry.file, entry.reason))) is not None:
            rows = tuple(sorted({*other.rows, *entry.rows})[:5])
            entry = replace(other, count=other.count + entry.count, rows=rows)
        found[entry.file, entry.reason] = entry
    return list(found.values())
