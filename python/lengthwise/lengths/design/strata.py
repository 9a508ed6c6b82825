"""The table of stratum sizes that goes with a mapped survey."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.periods import parse_period
from lengthwise.lengths.vocabulary import DATA_COLUMNS
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Table, name_key
from lengthwise.tables.columns import Columns
from lengthwise.tables.labels import listed, shown


class Stratum(NamedTuple):
    name: str
    units: float
    """The number of primary units that exist in the stratum, N."""
    stations: float
    """Stations that fit in one unit, M. NaN when not given."""
    two_stage: bool


@dataclass(frozen=True, eq=False)
class Strata:
    """The strata of each period, by the key of their name.

    The period "" stands for every period.
    """

    file: str
    periods: Mapping[str, Mapping[str, Stratum]]

    def of(self, period: str) -> Mapping[str, Stratum]:
        return self.periods.get(period) or self.periods.get("") or {}

    def renamed(self, names: Mapping[str, str]) -> Strata:
        """Returns a copy in which the strata in `names` are joined under their new names.

        A stratum whose new name is "" is dropped.
        """
        periods: dict[str, dict[str, Stratum]] = {}
        for period, strata in self.periods.items():
            joined = periods[period] = {}
            for key, stratum in strata.items():
                if name := names.get(key, stratum.name):
                    _add(joined, stratum._replace(name=name), self.file)
        return replace(self, periods=periods)


def _add(strata: dict[str, Stratum], stratum: Stratum, file: str) -> None:
    key = name_key(stratum.name)
    if (other := strata.get(key)) is not None:
        if not np.array_equal(other[2:], stratum[2:], equal_nan=True):
            raise InputError(
                f"{file}: the parts of stratum {shown(stratum.name)} have units of different "
                "sizes, so they cannot be joined: keep them apart."
            )
        stratum = stratum._replace(units=stratum.units + other.units)
    strata[key] = stratum


def is_strata_table(columns: Columns) -> bool:
    fish = any(map(columns.has, ("length", "mid", "lower", "count")))
    return columns.has("stratum") and columns.has("primary_units") and not fish


def read_strata(tables: list[Table], mapped: Mapping[str, str]) -> Strata:
    """Rows of one stratum, such as its fished and closed parts, are added together."""
    file = listed(table.name for table in tables)
    periods: dict[str, dict[str, Stratum]] = {}
    for table in tables:
        columns = Columns(table, DATA_COLUMNS, mapped)
        names = table.text(columns.require("stratum"))
        units = _sizes(table, columns.require("primary_units"))
        per_unit, year = columns.find("stations_per_unit"), columns.find("year")
        stations = _sizes(table, per_unit) if per_unit else np.full(len(table), np.nan)
        stages = table.numbers("stages") if table.has("stages") else np.full(len(table), 2)
        for row, text in enumerate(table.text(year) if year else [""] * len(table)):
            period = parse_period(text)
            if year and text and period is None:
                raise InputError(f"{table.where_is(row, year)}: {shown(text)} is not a year.")
            stratum = Stratum(names[row], units[row], stations[row], bool(stages[row] != 1))
            if stratum.units:
                _add(periods.setdefault(period.label if period else "", {}), stratum, file)
    return Strata(file, periods)


def _sizes(table: Table, column: str) -> FloatArray:
    values = table.numbers(column)
    wrong = ~((values >= 0) & (values < 1e15))
    if wrong.any():
        where = table.where_is(int(wrong.argmax()), column)
        raise InputError(f"{where}: every stratum needs its size, a number of 0 or more.")
    return values
