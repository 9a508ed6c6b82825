"""Reads the table at age of a stock that was assessed elsewhere."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Source, Table, read_table
from lengthwise.tables.columns import Columns, known_keys, vocabulary
from lengthwise.tables.labels import listed, shown

_NAMES = vocabulary(
    age="ages",
    draw="replicate iteration",
    numbers="n number abundance",
    m="natural_mortality",
    weight="landings_weight",
    selectivity="landings_selectivity sel",
    discard_weight="",
    discard_selectivity="",
    spawning="spawning_output",
    maturity="mat",
    f_ref="f_lim",
    r0="",
    steepness="",
    recruitment_sd="",
)
_REQUIRED = ("numbers", "m", "weight", "selectivity")
_OPTIONAL = ("discard_weight", "discard_selectivity", "spawning", "maturity")
_BY_DRAW = ("f_ref", "r0", "steepness", "recruitment_sd")


@dataclass(frozen=True, eq=False)
class AgeTable:
    name: str
    draws: int
    """The number of draws. It is 1 for a table of point estimates."""
    at_age: dict[str, FloatArray]
    """Arrays of (draws, ages), under the names of `StockAtAge`."""
    by_draw: dict[str, FloatArray]
    """The value in each draw of every setting that has a column in the table."""
    warnings: tuple[str, ...]


def read_age_table(source: Source) -> AgeTable:
    table = read_table(source, known=known_keys(_NAMES))
    columns = Columns(table, _NAMES, {})
    for name in ("age", *_REQUIRED):
        columns.find(name) or table.require(*_NAMES[name])
    ages = _filled(table, columns.require("age"))
    rows = _rows_by_draw_and_age(table, ages, columns.find("draw"))
    at_age = {
        name: _filled(table, column)[rows]
        for name in (*_REQUIRED, *_OPTIONAL)
        if (column := columns.find(name))
    }
    by_draw = {
        name: _one_a_draw(table, column, rows)
        for name in _BY_DRAW
        if (column := columns.find(name))
    }
    warnings = [*map(str, table.ledger), *table._warnings]
    if unused := columns.unused():
        warnings.append(f"{table.name}: these columns are not used: {listed(map(shown, unused))}.")
    if ages.min() > 1:
        warnings.append(
            f"Recruits enter at age {ages.min():g} one year after they are spawned, which is too "
            "soon: start the table at age 1."
        )
    _complete(table, at_age, warnings)
    return AgeTable(table.name, len(rows), at_age, by_draw, tuple(warnings))


def read_f_ref_samples(source: Source) -> FloatArray:
    table = read_table(source, known=known_keys(_NAMES))
    only = table.columns[0] if len(table.columns) == 1 else None
    return _filled(table, only or table.require(*_NAMES["f_ref"]))


def _filled(table: Table, column: str) -> FloatArray:
    values = table.numbers(column, missing_codes=False)
    if not (values >= 0).all():
        row = int(np.argmin(values >= 0))
        found = "is empty" if np.isnan(values[row]) else f"holds {values[row]:g}"
        raise InputError(
            f"{table.where_is(row, column)} {found}: every row needs a number of 0 or more in "
            "every column."
        )
    return values


def _rows_by_draw_and_age(table: Table, ages: FloatArray, draw: str | None) -> NDArray[np.intp]:
    distinct = np.unique(ages)
    if not len(distinct):
        raise InputError(f"{table.name} has no rows: give one for each age.")
    if (gaps := np.flatnonzero(np.abs(np.diff(distinct) - 1) > 1e-9)).size:
        before, after = distinct[gaps[0] : gaps[0] + 2]
        raise InputError(
            f"In {table.name}, age {after:g} follows age {before:g}: give a row for each year of "
            "age, with none missing."
        )
    labels = np.zeros(len(ages)) if draw is None else table.text(draw, missing_codes=False)
    _, first, codes = np.unique(labels, return_index=True, return_inverse=True)
    cells = np.argsort(np.argsort(first))[codes] * len(distinct) + np.searchsorted(distinct, ages)
    counts = np.bincount(cells, minlength=len(first) * len(distinct))
    if (counts != 1).any():
        cell = int(np.argmax(counts != 1))
        index, age = divmod(cell, len(distinct))
        where = "" if draw is None else f" of draw {shown(labels[np.sort(first)[index]])}"
        cure = "in every draw" if draw else "or tell an assessment's draws apart in a column draw"
        raise InputError(
            f"{table.name} has {counts[cell]} rows for age {distinct[age]:g}{where}: give one row "
            f"for each age, {cure}."
        )
    return np.argsort(cells).reshape(len(first), -1)


def _one_a_draw(table: Table, column: str, rows: NDArray[np.intp]) -> FloatArray:
    values = _filled(table, column)[rows]
    if (differs := values != values[:, :1]).any():
        raise InputError(
            f"{table.where_is(int(rows[differs][0]), column)} differs from the youngest age's: "
            "give one value for all ages of a draw."
        )
    return values[:, 0]


def _complete(table: Table, at_age: dict[str, FloatArray], warnings: list[str]) -> None:
    maturity = at_age.pop("maturity", None)
    if "spawning" in at_age:
        if maturity is not None:
            warnings.append(f"{table.name}: maturity is not used, since spawning includes it.")
    elif maturity is None:
        raise InputError(
            f"{table.name} has no column spawning (the output of one fish) and no column maturity: "
            "add either."
        )
    else:
        at_age["spawning"] = maturity * at_age["weight"]
    if "discard_weight" in at_age and "discard_selectivity" not in at_age:
        raise InputError(f"{table.name} has discard_weight, so add a column discard_selectivity.")
    at_age.setdefault("discard_weight", at_age["weight"])
    for name in ("numbers", "weight", "selectivity", "spawning"):
        if not at_age[name].any(axis=1).all():
            raise InputError(f"In {table.name}, {name} is 0 at every age: check that column.")
    peak = float(np.median((at_age["selectivity"] + at_age.get("discard_selectivity", 0)).max(1)))
    if not 0.9 <= peak <= 1.1:
        warnings.append(
            f"Selectivity, discards included, peaks at {peak:.3g} and not at 1: make sure that "
            "f_ref refers to the same scaling."
        )
