"""Reads the tables `catch_series` and `fleets`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from lengthwise.errors import InputError
from lengthwise.lengths.fleets import SERIES, Fleet
from lengthwise.lengths.periods import parse_period
from lengthwise.lengths.vocabulary import DATA_COLUMNS
from lengthwise.tables import InputFile, Source, name_key, read_table
from lengthwise.tables.columns import Columns, Vocabulary, known_keys, vocabulary
from lengthwise.tables.headers import heading, unit_named
from lengthwise.tables.labels import listed, shown
from lengthwise.tables.other_tools.model_table import FleetYear

MAX_ROWS = 1_000_000
_KEYS = {"stock": DATA_COLUMNS["stock"], "fleet": ("fleet", "gear", *DATA_COLUMNS["source"])}
_SERIES_COLUMNS = {**_KEYS, "year": DATA_COLUMNS["year"]} | vocabulary(
    catch="catches landings total_catch catch_t catch_kg catch_mt catch_tonnes landings_t "
    "landings_kg captura capturas desembarques tangkapan",
    effort="esfuerzo esforco upaya",
    index="cpue abundance_index",
    index_cv="cpue_cv cv",
)
_FLEET_COLUMNS = _KEYS | vocabulary(
    kind="type fleet_type",
    selectivity="",
    catch_share="share",
    minimum_size="min_size size_limit minimum_length",
    unit="",
)
_CHOICES = {"kind": ("fishery", "survey"), "selectivity": ("unknown", "flat", "dome")}


class FleetRow(NamedTuple):
    stock: str
    """The name of the stock. It is empty when the row holds for every stock."""
    fleet: Fleet
    unit: str | None
    """The unit of the fleet's minimum size."""


class _Sheet:
    def __init__(self, source: Source, names: Vocabulary, role: str, decimal: str | None) -> None:
        self.table = table = read_table(source, known=known_keys(names), decimal=decimal)
        if not 0 < len(table) <= MAX_ROWS:
            raise InputError(f"{table.name} has {len(table):,} rows: give 1 to {MAX_ROWS:,}.")
        self.columns, self._names = Columns(table, names, {}), names
        self.file = replace(table.file, role=role)

    def require(self, *roles: str) -> None:
        if not any(self.columns.filled(role) for role in roles):
            raise InputError(
                f"{self.table.name} has no values in a column {' or '.join(roles)}. Its columns "
                f"are {listed(map(shown, self.table.columns), 30)}: add or rename one."
            )

    def texts(self, role: str) -> list[str]:
        labels = self.columns.labels(role)
        return [""] * len(self.table) if labels is None else labels.to_array().tolist()

    def amounts(self, role: str, most: float = math.inf) -> list[float]:
        if (column := self.columns.find(role)) is None:
            return [math.nan] * len(self.table)
        values = self.table.numbers(column, missing_codes=False)
        for wrong, what in ((values < 0, "negative"), (values > most, f"above {most:g}")):
            if wrong.any():
                row = int(wrong.argmax())
                raise InputError(
                    f"{self.at(row, role)}: the {role} is {what} ({values[row]:g}). Correct it, "
                    "or leave the cell empty if the value is not known."
                )
        return values.tolist()  # type: ignore[no-any-return]

    def at(self, row: int, role: str) -> str:
        return self.table.where_is(row, self.columns.used[role])

    def refuse_repeats(self, keys: Iterator[tuple[object, ...]], what: str, cure: str) -> None:
        seen: dict[tuple[object, ...], int] = {}
        for row, key in zip(self.table.rows.tolist(), keys, strict=True):
            if seen.setdefault(key, row) != row:
                raise InputError(
                    f"{self.table.name}: rows {seen[key]} and {row} are duplicates, with the same "
                    f"{what}. {cure}"
                )

    def warnings(self) -> list[str]:
        found = [str(entry) for entry in self.table.ledger if entry.suspect]
        found += self.table._warnings
        if unused := [name for name in self.columns.unused() if not self.table.is_empty(name)]:
            found.append(
                f"{self.table.name}: these columns are not used: {listed(map(shown, unused), 30)}. "
                f"The table may have {', '.join(self._names)}."
            )
        return found


def read_catch_series(
    source: Source, decimal: str | None = None
) -> tuple[list[FleetYear], InputFile, list[str]]:
    """The rows, the file and any warnings."""
    sheet = _Sheet(source, _SERIES_COLUMNS, "catch_series", decimal)
    sheet.require("year")
    sheet.require("catch", "effort", "index")
    years = []
    for row, text in enumerate(sheet.texts("year")):
        period = parse_period(text)
        if period is None or period.last - period.first > 1:
            raise InputError(
                f"{sheet.at(row, 'year')}: {shown(text)} is not a year. Give a row for each year."
            )
        years.append(int(period.last))
    keys = zip(sheet.texts("stock"), years, sheet.texts("fleet"), strict=True)
    values = zip(*map(sheet.amounts, SERIES), strict=True)
    rows = [FleetYear(*key, *value) for key, value in zip(keys, values, strict=True)]
    sheet.refuse_repeats(
        ((name_key(row.stock), row.year, name_key(row.fleet)) for row in rows),
        "stock, fleet and year",
        "Add them up or delete one, or tell them apart in a column fleet.",
    )
    return rows, sheet.file, sheet.warnings()


def read_fleets(
    source: Source, decimal: str | None = None
) -> tuple[list[FleetRow], InputFile, list[str]]:
    """The rows, the file and any warnings."""
    sheet = _Sheet(source, _FLEET_COLUMNS, "fleets", decimal)
    sheet.require("fleet")
    facts: Mapping[str, list[Any]] = {
        **{role: list(_chosen(sheet, role)) for role in _CHOICES},
        "catch_share": [v if v >= 0 else None for v in sheet.amounts("catch_share", 1.0)],
        "minimum_size": [v if v >= 0 else None for v in sheet.amounts("minimum_size")],
    }
    stated_unit = heading(sheet.columns.find("minimum_size") or "").unit
    rows = []
    names = zip(sheet.texts("stock"), sheet.texts("fleet"), sheet.texts("unit"), strict=True)
    for row, (stock, name, unit) in enumerate(names):
        fleet = Fleet(name, **{role: values[row] for role, values in facts.items()})
        if not name:
            raise InputError(f"{sheet.at(row, 'fleet')}: the fleet has no name. Give it one.")
        if unit and not unit_named(unit):
            raise InputError(f"{sheet.at(row, 'unit')}: the unit is not known. Give mm, cm or in.")
        if fleet.kind == "survey" and fleet.catch_share:
            raise InputError(
                f"{sheet.at(row, 'catch_share')}: a survey takes no share of the catch. Leave the "
                "cell empty, or call the fleet a fishery."
            )
        rows.append(FleetRow(stock, fleet, unit_named(unit) if unit else stated_unit))
    sheet.refuse_repeats(
        ((name_key(row.stock), name_key(row.fleet.name)) for row in rows),
        "stock and fleet",
        "Delete one of them.",
    )
    return rows, sheet.file, sheet.warnings()


def _chosen(sheet: _Sheet, role: str) -> Iterator[str | None]:
    for row, text in enumerate(sheet.texts(role)):
        if text and text.lower() not in _CHOICES[role]:
            raise InputError(
                f"{sheet.at(row, role)}: {shown(text)} is not known. Give "
                f"{' or '.join(_CHOICES[role])}."
            )
        yield text.lower() or None
