"""Logbook rows, intercepted trips and the totals that raise them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lengthwise.catch_effort.common.columns import Reading, amounts, refuse, years_of
from lengthwise.tables import Source, Table, name_key, read_table

_KNOWN = ("year", "gear", "catch", "effort", "hours", "trips", "mode")
_YES = ("1", "y", "yes", "true", "t")
_NO = ("0", "n", "no", "false", "f")
_BLOCKS = ("block", "season", "quarter", "wave", "area", "region", "county")
RESERVED = (
    "year",
    "gear",
    "fleet",
    "catch",
    "dead",
    "released",
    "effort",
    "hours",
    "anglers",
    "trips",
)


def open_table(source: Source, role: str, reading: Reading, decimal: str | None) -> Table:
    table = read_table(source, known=_KNOWN, decimal=decimal)
    reading.add(table, role)
    return table


def usual_blocks(tables: Sequence[Table]) -> list[str]:
    """The columns with a usual name for a time or place that every table has."""
    return [name for name in _BLOCKS if all(table.find(name) for table in tables)]


def logbook_rows(table: Table, blocks: Sequence[str]) -> pd.DataFrame:
    """A row a trip or a cell. Effort may be missing; the catch of such a row still counts."""
    rows = _common(table, blocks)
    return rows.assign(effort=amounts(table, table.require("effort", "nominal effort", "hours")))


def intercept_rows(table: Table, labels: Sequence[str]) -> pd.DataFrame:
    """A row a sampled trip, whether or not it sought the species."""
    rows = _common(table, [*labels, *["mode"] * bool(table.find("mode"))])
    column = table.require("hours", "duration", "hours fished", "effort")
    rows["hours"] = amounts(table, column)
    refuse(table, column, rows["hours"].to_numpy() == 0, "Leave an unknown duration empty.")
    rows["anglers"] = 1.0
    if party := table.find("anglers", "fishers", "people", "party"):
        rows["anglers"] = anglers = amounts(table, party)
        refuse(table, party, ~(anglers > 0), "Give the number of people fishing.")
    column = table.require("target", "targeted", "target trip")
    answers = pd.Series(table.text(column)).str.casefold()
    refuse(table, column, ~answers.isin(_YES + _NO).to_numpy(), "Write yes or no.")
    return rows.assign(target=answers.isin(_YES).to_numpy())


def trip_totals(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """The totals, and the columns that name a stratum: the year and every other one."""
    column = table.require("trips", "total trips", "all trips")
    year = table.require("year", "yr", "fishing year", "date")
    strata = [name for name in table.columns if name not in (column, year)]
    trips = amounts(table, column)
    refuse(table, column, np.isnan(trips), "Give the stratum's total of trips.")
    labels = {name_key(name): _labels(table, name) for name in strata}
    return pd.DataFrame({"year": years_of(table), **labels, "trips": trips}), ["year", *labels]


def _common(table: Table, labels: Sequence[str]) -> pd.DataFrame:
    rows = pd.DataFrame({"year": years_of(table)})
    rows["gear"] = _labels(table, "gear", "gear type", "method")
    rows["fleet"] = _labels(table, "fleet", "sector") if table.find("fleet", "sector") else ""
    for name in labels:
        if name not in RESERVED:
            rows[name] = _labels(table, name)
    column = table.require("catch", "landings", "landed", "kept")
    rows["catch"] = catch = amounts(table, column)
    refuse(table, column, np.isnan(catch), "Write 0 for a trip that caught nothing.")
    for part, synonym in (("dead", "reported dead"), ("released", "released alive")):
        if found := table.find(part, synonym):
            rows[part] = np.nan_to_num(amounts(table, found))
    return rows


def _labels(table: Table, *names: str) -> np.ndarray:
    """Returns a column's names in lower case, so that names match between two files."""
    column = table.require(*names)
    labels = table.labels(column)
    text = np.array([name_key(name) for name in labels.names], dtype=object)[labels.codes]
    refuse(table, column, text == "", "Fill it in, with a name such as 'unknown' if need be.")
    return np.asarray(text)
