"""A column of lengths, which may be exact, class midpoints, lower edges or ranges."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.grouping import group_ids, rows_by_group
from lengthwise.lengths.readers.screen import absurd
from lengthwise.lengths.records import grid_step
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, Table
from lengthwise.tables.arrays import Ints, Mask
from lengthwise.tables.columns import Columns
from lengthwise.tables.headers import LENGTH_UNITS, SHORT_TYPES, heading
from lengthwise.tables.labels import listed, shown

_NUMBER = r"([0-9]+(?:[.,][0-9]+)?)"
_RANGE = re.compile(rf"{_NUMBER} ?(?:-|\u2013|to) ?<?{_NUMBER} ?([a-z]*)")
_INTERVAL = re.compile(r"[(\[]([0-9.]+), ?([0-9.]+)[)\]]()")
_PLUS = re.compile(rf"{_NUMBER} ?\+|(?:>=?|\u2265) ?{_NUMBER}")
_TYPED = ("fl", "tl", "sl")
_FEWEST_CLASSES = 5


class Lengths(NamedTuple):
    column: str
    kind: str
    """What the values are: "length", "mid" (class midpoints) or "lower" (lower class edges)."""
    values: FloatArray
    unreadable: Mask
    unit: str | None
    width: FloatArray | None = None
    """The width of each row's class, if the table itself gives it."""
    is_open: Mask | None = None
    """The rows of a class such as 60+."""


def has_lengths(columns: Columns) -> bool:
    return any(map(columns.has, ("length", "mid", "lower"))) or bool(_typed(columns))


def _typed(columns: Columns) -> list[str]:
    """Columns headed by a bare type of length. The less usual ones are a last resort."""
    found = [column for name in _TYPED for column in columns.table.matches(name)]
    if found or columns.has("length"):
        return found
    return [column for name in SHORT_TYPES for column in columns.table.matches(name)]


def length_column(columns: Columns, length_type: str | None) -> tuple[str, str]:
    """The role and header of the column of lengths."""
    roles = ("lower", "mid", "length")
    for role in [role for role in roles if role in columns.mapped] or roles[:2]:
        if (column := columns.filled(role)) and (
            role in columns.mapped or not _finer(columns, column)
        ):
            return role, column
        columns.used.pop(role, None)
    table = columns.table
    typed = [c for c in (*table.matches("length"), *_typed(columns)) if heading(c).length_type]
    if typed and len(typed) == len(table.matches("length")) + len(_typed(columns)):
        typed = [c for c in typed if heading(c).length_type == length_type] or typed
        if len({heading(column).length_type for column in typed}) > 1:
            raise InputError(
                f"{table.name} has several kinds of length ({listed(map(shown, typed))}): choose "
                "the one that the life history uses, with --column length=HEADER."
            )
        columns.mapped["length"] = (
            table.require(heading(typed[0]).keys[-1]) if len(typed) > 1 else typed[0]
        )
    return "length", columns.require("length")


def _finer(columns: Columns, classes: str) -> bool:
    """Whether the table also has exact lengths, which vary within its classes."""
    table = columns.table
    exact = table.matches("length")
    if len(exact) != 1 or exact == [classes]:
        return False
    lengths, edges = (table.parse(column).values for column in (exact[0], classes))
    known = ~np.isnan(lengths + edges)
    offsets = np.unique((lengths - edges)[known].round(6))
    return len(offsets) > 2 or len(np.unique(lengths[known])) > len(np.unique(edges[known]))


def read_lengths(columns: Columns, kind: str, column: str) -> Lengths:
    table = columns.table
    values, unreadable, unit = table.parse(column)
    lengths = Lengths(column, kind, values, absurd(values, unreadable), unit)
    if unreadable.any() and 2 * unreadable.sum() > np.count_nonzero(~np.isnan(values)):
        lengths = _ranges(table, lengths)
    if (given := columns.filled("class_width")) is not None:
        return lengths._replace(width=table.numbers(given))
    if kind == "lower" and (mid := columns.find("mid") or columns.find("length")):
        half = table.parse(mid).values - values
        if (half > 0).any() and not (half <= 0).any():
            return lengths._replace(width=2 * half)
    if kind == "lower" and (upper := columns.find("upper")):
        return lengths._replace(width=_closed(values, table.parse(upper).values))
    return lengths


def _ranges(table: Table, lengths: Lengths) -> Lengths:
    """Classes typed as 10-15, [10, 15) or 60+."""
    cells = table.raw(lengths.column)
    bounds = np.full((len(cells.names), 2), np.nan)
    units = set()
    for code, name in enumerate(cells.names):
        text = name.strip().lower()
        if (span := _RANGE.fullmatch(text) or _INTERVAL.fullmatch(text)) and span[3] in (
            "",
            *LENGTH_UNITS,
        ):
            try:
                low, high = (float(span[i].replace(",", ".")) for i in (1, 2))
            except ValueError:
                continue
            bounds[code] = (low, high) if low < high < 1e9 else np.nan
            units.add(LENGTH_UNITS.get(span[3]))
        elif (plus := _PLUS.fullmatch(text)) and len(text) < 12:
            bounds[code, 0] = float((plus[1] or plus[2]).replace(",", "."))
    low, high = bounds[cells.codes].T
    units.discard(None)
    if np.isnan(high).all() or len(units) > 1:
        return lengths
    unreadable = (lengths.unreadable | ~np.isnan(lengths.values)) & np.isnan(low)
    unit, is_open = next(iter(units), None), np.isnan(high) & ~np.isnan(low)
    return Lengths(lengths.column, "lower", low, unreadable, unit, _closed(low, high), is_open)


def with_open_class(
    messages: dict[str, Labels], lengths: Lengths, has_fish: Mask
) -> dict[str, Labels]:
    """Adds a caution to the rows with fish in an open class, such as 60+.

    `has_fish` may cover several columns of the table, one after another.
    """
    if lengths.is_open is None:
        return messages
    rows = np.resize(lengths.is_open, len(has_fish)) & has_fish
    text = (
        "The last class has no upper end, so its fish are counted as only one class longer than "
        "the class before it. That makes the mean length too low."
    )
    caution, earlier = Labels(rows.astype(np.int8), ["", text]), messages.get("caution")
    return messages | {"caution": caution if earlier is None else earlier.filled_from(caution)}


def _closed(low: FloatArray, high: FloatArray) -> FloatArray:
    """Class widths. 10-14 followed by 15-19 is 5 wide, and an open last class is like the rest."""
    width = high - low
    if np.isnan(width).all():
        return width
    usual, step = float(np.nanmedian(width)), grid_step(low)
    width[np.isnan(width)] = usual
    return width + (step - usual) if 0.5 * step <= usual < step * 0.9999 else width


def listed_widths(values: FloatArray, kind: str) -> FloatArray:
    """The widths of classes that are listed without gaps in between, however uneven."""
    distinct, index = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    if not len(gaps):
        return np.full(len(values), np.nan)
    ahead, behind = np.append(gaps, gaps[-1]), np.insert(gaps, 0, gaps[0])
    widths = ahead if kind == "lower" else np.minimum(ahead, behind)
    return np.asarray(np.array([float(f"{w:.9g}") for w in widths.tolist()])[index])


def infer_widths(
    values: FloatArray, kind: str, series: list[Ints], period: Ints | None
) -> FloatArray:
    """The class width of each row, from the spacing within its stock and source; NaN if unclear.

    Empty classes may have been omitted, so the smallest gap is the width. A period that has a
    full run of classes at its own spacing keeps that.
    """
    widths = np.full(len(values), np.nan)
    ids, examples = group_ids(len(values), *series)
    for rows in rows_by_group(ids, len(examples)):
        rows = rows[~np.isnan(values[rows])]
        step = grid_step(values[rows])
        widths[rows] = step or listed_widths(values[rows], kind)
        if period is None or not len(rows):
            continue
        years, firsts = group_ids(len(rows), period[rows])
        for within in rows_by_group(years, len(firsts)) if len(firsts) > 1 else ():
            widths[rows[within]] = _run_step(values[rows[within]]) or widths[rows[within]]
    return np.where(np.isnan(widths), grid_step(values) or np.nan, widths)


def _run_step(values: FloatArray) -> float:
    """The spacing of values that run through a regular grid with few gaps; otherwise 0."""
    distinct, step = np.unique(values), grid_step(values)
    if len(distinct) < _FEWEST_CLASSES or not step:
        return 0.0
    return step if np.mean(np.diff(distinct) < 1.5 * step) >= 0.75 else 0.0


def tallied_widths(
    values: FloatArray, count: FloatArray, series: list[Ints], period: Ints | None
) -> FloatArray | None:
    """Widths where `length` and `count` form a frequency table, each length once a period."""
    present = values > 0
    for end in (10_000, len(values)):  # the first rows usually settle it
        rows = np.flatnonzero(present[:end])
        codes = [each[rows] for each in (*series, period) if each is not None]
        _, examples = group_ids(len(rows), *codes, np.unique(values[rows], return_inverse=True)[1])
        if len(examples) < len(rows):
            return None
    if not len(rows) or (count[rows] == 1).all():
        return None
    widths = np.zeros(len(values))
    ids, examples = group_ids(len(rows), *(each[rows] for each in series))
    for within in rows_by_group(ids, len(examples)):
        if _run_step(values[rows[within]]):
            own = rows[within]
            widths[own] = infer_widths(
                values[own], "mid", [], None if period is None else period[own]
            )
    return widths if widths.any() else None
