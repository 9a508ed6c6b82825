"""Loads arrays in which a reader would find nothing to guess, to convert or to leave out.

They skip the making and reading of a table, and then take the same steps as any other data.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from lengthwise.biology.life_table import LifeTable
from lengthwise.errors import InputError
from lengthwise.lengths.loading.assemble import Stock
from lengthwise.lengths.loading.match import Matcher, Names
from lengthwise.lengths.loading.prepare import settle
from lengthwise.lengths.loading.selection import conditions_of
from lengthwise.lengths.loading.split import MANY_IN_A_ROW, Origin, Piece, record_pieces
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import ALL
from lengthwise.lengths.readers.screen import LARGEST, SMALLEST
from lengthwise.lengths.records import Records
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, Source
from lengthwise.tables.headers import heading

_MOST_ROWS = 1_000_000
"""Beyond this the table costs little beside the rest, and its limits on size must apply."""
_NOT_FOR_READERS = {
    *("pick", "life_sheet", "life_unit", "pool_life_histories", "unit", "length_type"),
    *("conversion", "current_lc", "class_width", "sample_size", "geometric_mean"),
}
"""The options that act on the life history, or on the data after they are read."""


def as_data(lengths: Any, beside: Mapping[str, Any]) -> Source:
    """The lengths and the columns beside them, as `load` takes them. None stands for no column."""
    columns = {name: values for name, values in beside.items() if values is not None}
    if columns and (isinstance(lengths, Mapping) or hasattr(lengths, "columns")):
        raise InputError(
            "counts, trips and years go with a flat array of lengths. In a table, give them as "
            "the columns count, trip and year."
        )
    if columns or _numbers(lengths, SMALLEST, LARGEST) is not None:
        named = heading(str(getattr(lengths, "name", "")))  # A Series may state its unit there.
        return {lengths.name if named.unit or named.length_type else "length": lengths, **columns}
    if isinstance(lengths, dict) and lengths and all(_is_a_year(year) for year in lengths):
        parts = [_numbers(each, SMALLEST, LARGEST) for each in lengths.values()]
        if len(plain := [each for each in parts if each is not None]) == len(parts):
            years = np.repeat(list(lengths), list(map(len, plain)))
            return {"length": np.concatenate(plain), "year": years}
    return lengths  # type: ignore[no-any-return]


def _is_a_year(key: object) -> bool:
    return type(key) in (int, np.int64) and key in range(1, 2200)


def needs_a_reader(options: ReadOptions) -> bool:
    if not all(condition.on_stock for condition in conditions_of(options.where, "--where")):
        return True
    return any(
        getattr(options, each.name) != each.default
        for each in fields(options)
        if each.name not in (*_NOT_FOR_READERS, "where")
    )


def plain_stock(
    columns: Mapping[Any, Any], name: str, life: LifeTable, options: ReadOptions
) -> Stock | None:
    """The stock that `load` would make of these columns, or None if only `load` can tell."""
    found = _observations(columns, name, options)
    if found is None:
        return None
    as_measured = options.sample_size is None and found._numbers["count"].max() <= MANY_IN_A_ROW
    if as_measured and "year" not in columns:
        pieces = [_whole(found, name, options)]
    else:
        pieces = record_pieces(settle([found], options), ())
    matcher = Matcher(Names(life, {}), options)
    stocks = matcher.stocks(pieces)
    return None if matcher.ledger or matcher.warnings else stocks[0]


def _whole(found: Observations, name: str, options: ReadOptions) -> Piece:
    """The lengths of one period are one piece already, so there is nothing to cut."""
    files, years = (Labels.constant(text, len(found)) for text in (found.file, ""))
    width = np.full(len(found), options.class_width, float) if options.class_width else None
    records = Records("", found._numbers["length"], found._numbers["count"], width=width)
    scale = options.unit or "", options.length_type or ""
    origin = Origin(files, found._rows, found._rows - 1, years)
    return Piece(name, ALL, records, (scale,), (np.nan,), origin=origin)


def _observations(
    columns: Mapping[Any, Any], name: str, options: ReadOptions
) -> Observations | None:
    if "length" not in columns or not columns.keys() <= {"length", "count", "year"}:
        return None
    length = _numbers(columns["length"], SMALLEST, LARGEST)
    if length is None:
        return None
    rows = len(length)
    text, count = {"stock": Labels.constant(name, rows)}, np.ones(rows)
    if "count" in columns:
        given = _whole_numbers(columns["count"], rows, 0, LARGEST)
        if given is None or options.class_width is None:  # A reader would look for classes.
            return None
        count = given
    if "year" in columns:
        # A reader may take the years from 70 to 99 for those of the last century.
        year = _whole_numbers(columns["year"], rows, 1, 2199)
        if year is None or ((year >= 70) & (year < 1800)).any():
            return None
        text["period"] = Labels.of(year)
    places = np.arange(1, rows + 1, dtype=np.int32)
    return Observations("DataFrame", "", places, text, {"length": length, "count": count})


def _numbers(given: Any, least: float, most: float) -> FloatArray | None:
    """A copy. Masked arrays, Series and short floats have rules of their own in a table."""
    if type(given) is list and set(map(type, given)) <= {int, float, np.float64, np.int64}:
        given = np.array(given)
    if type(given) is not np.ndarray or given.ndim != 1 or not 0 < len(given) <= _MOST_ROWS:
        return None
    if given.dtype != np.float64 and given.dtype.kind not in "iu":
        return None
    values = given.astype(float)
    return values if least <= values.min() and values.max() <= most else None


def _whole_numbers(given: Any, rows: int, least: float, most: float) -> FloatArray | None:
    values = _numbers(given, least, most)
    return None if values is None or len(values) != rows or (values % 1).any() else values
