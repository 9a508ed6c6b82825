"""Known formats that lengthwise does not read, so that a refusal can name them."""

from __future__ import annotations

import re

from lengthwise.biology.life_table import LIFE_COLUMNS
from lengthwise.errors import InputError
from lengthwise.tables import Table
from lengthwise.tables.columns import known_keys
from lengthwise.tables.headers import column_key, heading
from lengthwise.tables.labels import listed, shown

_RDBES = re.compile("(de|sd|vs|ft|fo|le|os|lo|te|ss|sa|fm|bv|cl|ce|vd|sl)recordtype")
_ABOUT_A_VALUE = {"sd", "stdev", "prior", "priortype", "phase", "lower", "upper", "min", "max"}


def refuse_unread_format(table: Table) -> None:
    if any(_RDBES.fullmatch(column_key(column)) for column in table.columns):
        raise InputError(
            f"{table.name} is a table of the ICES database RDBES, which lengthwise does not read: "
            "the species, years and raising factors are in its other tables. Its columns are "
            f"{listed(map(shown, table.columns), 30)}. Join the tables and export stock, year, "
            "length and count. To read this table alone as one sample, name its columns, as in "
            "--column lower=FMclassMeasured --column count=FMnumberAtUnit."
        )


def refuse_parameter_blocks(table: Table) -> None:
    """A life history with a row a parameter must have one block, and only stocks for columns."""
    if len(table.columns) < 2 or len(table) > 1000:
        return
    first, *others = table.columns
    keys = known_keys({"linf": LIFE_COLUMNS["linf"]})
    rows = table.raw(first).test(lambda name: keys.intersection(heading(name[:99]).keys))
    places = ["the header"] * bool(keys.intersection(heading(first).keys))
    places += [f"row {row}" for row in table.rows[rows]]
    cure = "Give it a row for each stock or sex, with columns such as stock, linf, k, m and lm."
    if len(places) > 1:
        raise InputError(
            f"{table.name} has {len(places)} blocks of parameters, such as one for each sex: Linf "
            f"is in {listed(places)}. {cure}"
        )
    extras = [column for column in others if column_key(column) in _ABOUT_A_VALUE]
    if rows.any() and extras:
        raise InputError(
            f"{table.name} has a row a parameter, but the columns {listed(map(shown, extras))} are "
            f"not stocks. {cure} A standard error goes in a column such as linf_se."
        )
