"""Reads tables with a column for each length class and a row for each year, date or trip.

Landing sheets and LIME use this layout.
"""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import period_of_header
from lengthwise.lengths.readers.context import context_of
from lengthwise.lengths.readers.fish import columns_of, read_fish
from lengthwise.lengths.readers.lengths import _closed, has_lengths, listed_widths
from lengthwise.lengths.readers.stacked import Stacked, are_classes, unread_counts
from lengthwise.lengths.rows import Rows
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, Table, limits
from lengthwise.tables.columns import Columns
from lengthwise.tables.headers import LENGTH_TYPES
from lengthwise.tables.labels import listed, shown

_NUMBER = r"[0-9]{1,4}(?:[.,][0-9]+)?"
_CLASS = re.compile(
    r"(?P<prefix>[lxfmt]|[fts]l|l[ft]|len|length|size|bin|class|cl|talla|taille|[cm]m)?[_ .]?"
    rf"(?P<sign>[<>]=?|[\u2264\u2265+])? ?[(\[]?(?P<low>{_NUMBER})"
    rf"(?: ?(?:-|\u2013|_|to|a|, ) ?<?(?P<high>{_NUMBER}))?[)\]]? ?(?P<plus>\+|plus)?"
    r"[ _]?\(?(?P<unit>[cm]m|in)?\)?"
)
_SAYS_NOTHING = (None, "x", "m", "t", "f")
_FEWEST, _FEWEST_BESIDE_LENGTHS, _MONTHS = 3, 5, 12
_LENGTHS = ("length", "mid", "lower", "mean_length")
_REPLACED = (*_LENGTHS, "count", "upper", "class_width")


class _Class(NamedTuple):
    low: float
    high: float
    """The upper end of the class. It is NaN unless the header is a range."""
    open: int
    """1 for a class such as 60+, -1 for one such as <20, and otherwise 0."""
    prefix: str | None
    unit: str | None


def _classes(table: Table) -> dict[str, _Class]:
    found = {}
    for column in table.columns:
        if match := _CLASS.fullmatch(table.header(column).lower()):
            low, high = (float((match[n] or "nan").replace(",", ".")) for n in ("low", "high"))
            sign = match["sign"] or match["plus"]
            side = 0 if not sign else -1 if sign[0] in "<\u2264" else 1
            unit = match["unit"] or (match["prefix"] if match["prefix"] in ("cm", "mm") else None)
            if not high <= low:
                found[column] = _Class(low, high, side, match["prefix"], unit)
    found = _ranges_from_r(found)
    undated = {c: each for c, each in found.items() if not period_of_header(table.header(c))}
    # Classes in mm may run on through 1800 to 2200, where they look like years.
    runs_on = any(1500 <= each.low < 1800 for each in undated.values())
    return found if runs_on else undated


def _ranges_from_r(classes: dict[str, _Class]) -> dict[str, _Class]:
    """R renames the headers 30-32 and 32-34 to X30.32 and X32.34."""
    parts = [re.fullmatch(r"X([0-9]+)\.([0-9]+)", column) for column in classes]
    ends = [(float(part[1]), float(part[2])) for part in parts if part]
    if len(ends) < len(classes) or not all(0 <= b[0] - a[1] <= 1 for a, b in pairwise(ends)):
        return classes
    if len(ends) < _FEWEST or any(low >= high for low, high in ends):
        return classes
    return {c: _Class(*end, 0, "x", None) for c, end in zip(classes, ends, strict=True)}


def with_class_header(table: Table) -> Table:
    """A matrix with an empty corner has numbers for a header: classes, if labels run down it."""
    if table.has_header or len(table) < 2 or len(table.columns) <= _FEWEST:
        return table
    first = table.columns[0]
    top = np.array([table.parse(column).values[0] for column in table.columns])
    steps = np.diff(top[1:])
    if not (steps > 0).all() or top[1] >= 1800:
        return table
    if not table.cell(0, first).strip() and (
        _is_dated(table, first)
        or table.parse(first).unreadable.any()
        or (len(steps) >= _FEWEST and np.allclose(steps, steps[0]))
    ):
        return table.with_header()
    if len(steps) >= _FEWEST and np.allclose(steps, steps[0]) and not are_classes(table, first):
        raise InputError(
            f"{table.name}: the first row rises in even steps, so it could hold length classes or "
            "fish. If it holds classes, put a column headed year or trip before them. If it holds "
            "fish, put a row of years above it."
        )
    return table


def _is_dated(table: Table, column: str) -> bool:
    names = [name for name in table.raw(column).cleaned().used() if name]
    return bool(names) and all(map(period_of_header, names))


def is_across(columns: Columns) -> bool:
    table = columns.table
    count = len(_classes(table))
    if count < _FEWEST or table.has("linf") or columns.mapped.keys() & _LENGTHS:
        return False
    if "count" in columns.mapped and has_lengths(columns):
        return False
    down = are_classes(table, table.columns[0])
    return not has_lengths(columns) or down or count >= _FEWEST_BESIDE_LENGTHS


def read_across(table: Table, options: ReadOptions) -> Rows:
    """Reshapes the table to one row for each class, so the other columns keep their meaning."""
    classes = _classes(table)
    columns = columns_of(table, options)
    dated = _unnamed_periods(columns, classes)
    _refuse_doubts(columns, classes, dated)
    limits.check_size(f"{table.name}, as a row a class,", len(table) * len(classes), 1)
    cells = Stacked(table, list(classes))
    cells.drop(cells.values < 0, "a negative count", "is negative, which no count can be", "fault")
    mids, widths, remark = _midpoints(list(classes.values()), options.class_width)
    size = columns.filled("sample_size")
    aside = {size, *(columns.find(role) for role in _REPLACED)}
    context = [c for c in table.columns if c not in classes and c not in aside]
    length = _length_header(table, classes)
    long = {"period" if c == dated else c: table._cells[c][cells.row] for c in context}
    long[length] = np.repeat(mids, len(table))
    long["class_width"] = np.repeat(widths, len(table))
    counts = np.where(cells.values > 0, cells.values, 0.0).reshape(len(classes), len(table))
    if size is not None:
        counts, measured = _with_sizes(columns, counts, table.numbers(size))
        long["sample_size"] = measured[cells.row]
    long["count"] = counts.ravel()
    found = read_fish(replace(table, _cells=long, rows=table.rows[cells.row]), options, None)
    used = {role: c for role, c in found.columns.items() if c in context}
    used |= {role: column for role, column in (("period", dated), ("sample_size", size)) if column}
    unused = [c for c in table.columns if c not in classes and c not in used.values()]
    totals = cells.totals(unused)
    unused = [column for column in unused if column not in totals]
    first = table.columns.index(next(iter(classes)))
    last = table.columns.index(next(reversed(classes)))
    near = [c for c in table.columns[max(first - 1, 0) : last + 2] if re.search("[0-9]{2}", c)]
    return replace(
        found,
        layout="classes, across",
        _text={**found._text, **_messages(found, cells, classes)},
        columns={**used, "count": listed(classes, 8)},
        unused=tuple(unused),
        ledger=(*found.ledger, *cells.screen.ledger),
        remarks=(*found.remarks, *(f"{shown(c)} is the sum of the counts." for c in totals)),
        warnings=(
            *found.warnings,
            *(f"{table.name}: {text}" for text in remark),
            *unread_counts(table, [c for c in near if c in unused], "length class"),
        ),
    )


def _with_sizes(
    columns: Columns, counts: FloatArray, sizes: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The counts, with rows of shares scaled to their fish; and the fish of each row's sample."""
    sums = counts.sum(axis=0)
    shares = any(np.allclose(sums[sums > 0], whole, rtol=0.03) for whole in (1, 100))
    if shares and not np.isnan(sizes[sums > 0]).any():
        counts = counts * np.divide(sizes, sums, out=np.zeros(len(sums)), where=sums > 0)
    text = context_of(columns, None, None)
    codes = [text[role].codes for role in ("stock", "source", "period") if role in text]
    samples, _ = group_ids(len(sizes), *codes)
    return counts, np.bincount(samples, np.where(sums > 0, sizes, 0)).astype(float)[samples]


def _unnamed_periods(columns: Columns, classes: dict[str, _Class]) -> str | None:
    """The first column, if it holds years or dates under a header that does not say so."""
    first = columns.table.columns[0]
    named = any(map(columns.has, ("year", "period", "date"))) or first in columns.mapped.values()
    return first if not named and first not in classes and _is_dated(columns.table, first) else None


def _refuse_doubts(columns: Columns, classes: dict[str, _Class], dated: str | None) -> None:
    table, headers = columns.table, listed(map(shown, classes), 4)
    first = table.columns[0]
    if has_lengths(columns):
        raise InputError(
            f"{table.name} has a column of lengths, and also columns headed {headers}. If those "
            "are length classes, ignore the other column with --column length=. If they count "
            "fish by month or year, head each with its year or date. If neither is so, name the "
            "lengths with --column length=HEADER."
        )
    roles = ("year", "period", "date", "trip", "stock", "source", "station", "stratum")
    placed = dated or first in classes or any(map(columns.has, roles))
    if not placed and are_classes(table, first):
        raise InputError(
            f"{table.name}: the lengths could run down the first column or along the header "
            f"({headers}). If a row is a year or a trip, head the first column year or trip. If a "
            "row is a length class, head it length, and head the others with their years."
        )
    every = list(classes.values())
    lows = [each.low for each in every]
    bare = all(each.prefix in _SAYS_NOTHING and not each.unit for each in every)
    if bare and max(lows) <= _MONTHS and (np.diff(lows) == 1).all():
        raise InputError(
            f"{table.name}: the columns {headers} could be months, ages or length classes. If they "
            "are length classes, put the unit in each header, as in '5 cm'."
        )
    distinct = {
        (e.low, e.open < 0, e.open > 0, e.prefix if e.prefix in ("f", "m") else "") for e in every
    }
    if len(distinct) < len(every) or len({each.unit for each in every} - {None}) > 1:
        raise InputError(
            f"{table.name} has more than one set of length classes ({headers}). Keep one set, and "
            "give each sex or gear a row of its own."
        )


def _midpoints(
    classes: list[_Class], width: float | None
) -> tuple[FloatArray, FloatArray, list[str]]:
    """The midpoint and width of each class, and what had to be assumed."""
    low, high, side = np.array([each[:3] for each in classes]).T
    ranges = not np.isnan(high).all()
    closed = side == 0 if (side == 0).sum() > 1 else np.ones(len(low), bool)
    widths = np.full(len(low), np.nan)
    widths[closed] = (
        _closed(low[closed], high[closed]) if ranges else listed_widths(low[closed], "mid")
    )
    widths = np.where(np.isnan(widths), widths[closed][np.where(side > 0, -1, 0)], widths)
    mids = low + widths / 2 if ranges else low.copy()
    mids[side < 0] = mids[closed].min() - widths[side < 0]
    mids[side > 0] = np.maximum(mids[side > 0], mids[closed].max() + widths[side > 0])
    if width is not None:
        widths[:] = width
    remark = (
        "The headers of the length classes are read as midpoints. If they are the edges of the "
        "classes, write them as ranges, such as 30-32."
    )
    return mids, widths, [] if ranges else [remark]


def _length_header(table: Table, classes: dict[str, _Class]) -> str:
    """A header for the midpoints that keeps the unit and length type of the classes."""
    unit = next((each.unit for each in classes.values() if each.unit), "")
    kind = LENGTH_TYPES.get(next(iter(classes.values())).prefix or "", "")
    return f"mid ({kind} {unit})" if unit or kind else "mid"


def _messages(found: Rows, cells: Stacked, classes: dict[str, _Class]) -> dict[str, Labels]:
    """The messages on single cells, with those that the other columns gave."""
    notes = [""] + [
        f"The class {shown(column)} has no upper end, so its fish are counted as only one class "
        "longer than the class before it. That makes the mean length too low."
        for column in classes
    ]
    is_plus = np.repeat([each.open > 0 for each in classes.values()], len(cells.table))
    plus = Labels(np.where(is_plus & (cells.values > 0), cells.column + 1, 0), notes)
    merged: dict[str, Labels] = {}
    for kind in ("caution", "fault"):
        parts = [cells.screen.messages.get(kind), found._text.get(kind)]
        parts.append(plus if kind == "caution" and plus.codes.any() else None)
        for part in (part for part in parts if part is not None):
            merged[kind] = merged[kind].filled_from(part) if kind in merged else part
    return merged
