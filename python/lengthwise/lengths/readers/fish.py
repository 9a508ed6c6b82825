"""Reads tables with one row for each fish or each length class, with any survey design."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.design.strata import Strata, is_strata_table, read_strata
from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.readers import lengths as classes
from lengthwise.lengths.readers.context import context_of
from lengthwise.lengths.readers.screen import Screen, cell_message
from lengthwise.lengths.rows import Rows
from lengthwise.lengths.vocabulary import DATA_COLUMNS, RAISED_COUNTS
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import as_text, column_setting, say
from lengthwise.tables import Labels, Table
from lengthwise.tables.arrays import Mask, constant
from lengthwise.tables.columns import Columns
from lengthwise.tables.headers import MILLIMETRES, column_key, heading
from lengthwise.tables.labels import shown

_MAY_BE_SERIAL = ("n", "no", "num", "number", "catchno", "catchnumber", "individuos", "ekor")
_FEWEST_TO_JUDGE = 20
_SAMPLES = (("stock",), ("stock", "period", "source"), ("stock", "period", "source", "trip"))
_IN_THOUSANDS = re.compile(
    r"\b000s?\b|\b1,?000s?\b|thousands|millions|\bmil(es|hares|liers)\b", re.I
)


def columns_of(table: Table, options: ReadOptions) -> Columns:
    return Columns(table, DATA_COLUMNS, options.mapped_columns())


class FishReader:
    name = "fish"
    summary = "A row a fish or a row a length class, with any trips, weights and strata."

    def claim(self, tables: Sequence[Table], options: ReadOptions) -> Sequence[Table]:
        every = [columns_of(table, options) for table in tables]
        mapped = any(map(is_strata_table, every))
        return [
            each.table
            for each in every
            if classes.has_lengths(each)
            or is_strata_table(each)
            or (mapped and each.has("count") and each.has("stratum"))
        ]

    def read(self, tables: Sequence[Table], options: ReadOptions) -> Iterator[Rows]:
        sizes = [table for table in tables if is_strata_table(columns_of(table, options))]
        if len(sizes) == len(tables):
            raise InputError(
                f"{sizes[0].name} holds the sizes of strata, but no fish. Give the file of "
                "lengths too."
            )
        strata = read_strata(sizes, options.mapped_columns()) if sizes else None
        ledger = tuple(entry for table in sizes for entry in table.ledger)
        for table in tables:
            if table not in sizes:
                found = read_fish(table, options, strata)
                yield replace(found, ledger=found.ledger + ledger)


def read_fish(
    table: Table, options: ReadOptions, strata: Strata | None, *, tallies: bool = True
) -> Rows:
    """Reads a table that has a row for each fish or for each length class.

    If `tallies` is true, a frequency table under the header `length` is taken to be in classes.
    """
    columns, screen = columns_of(table, options), Screen(table.name, table.rows)
    if classes.has_lengths(columns) or strata is None:
        lengths = classes.read_lengths(
            columns, *classes.length_column(columns, options.length_type)
        )
    else:
        nothing = np.full(len(table), np.nan)
        lengths = classes.Lengths("", "length", nothing, np.zeros(len(table), bool), None)
    text = context_of(columns, lengths.column, lengths.unit) | _design(columns)
    mapped = strata is not None and "stratum" in text
    doubts = tuple(_false_counts(columns, lengths, text))
    count = _counts(columns, screen, lengths, mapped, ignored=bool(doubts))
    width = _widths(lengths, count, text, options, tallies and "count" in columns.used)
    length = lengths.values
    if width is not None and lengths.kind == "lower":
        length = length + width / 2
    measured, has_fish = length > 0, count > 0
    # In a mapped survey a fish without a length still counts towards density.
    unmeasured = has_fish & ~measured
    _screen_lengths(table, screen, lengths, unmeasured, text, keep=mapped)
    numbers = _weights(columns, screen, has_fish) | _extras(columns, screen, lengths, count)
    numbers["length"] = length if measured.all() else np.where(measured, length, np.nan)
    numbers["count"] = np.where(screen.out, 0.0, count) if screen.out.any() else count
    if width is not None:
        numbers["width"] = np.nan_to_num(width)
    layout = "a row a fish" if width is None else "classes, long"
    return Rows(
        table.name,
        f"{layout}, with stratum sizes from {strata.file}" if strata and mapped else layout,
        table.rows,
        text | classes.with_open_class(screen.messages, lengths, has_fish),
        numbers,
        columns.used,
        columns.unused(),
        (*table.ledger, *screen.ledger),
        warnings=(*doubts, *_unused_weights(columns, text)),
        _strata=strata if mapped else None,
    )


def _design(columns: Columns) -> dict[str, Labels]:
    found = {role: columns.labels(role) for role in ("trip", "stratum", "station")}
    if found["trip"] is None and found["station"] is not None:
        found["trip"], found["station"] = found["station"], None
        columns.used["trip"] = columns.used.pop("station")
    if found["trip"] is not None:
        found["diver"] = columns.labels("diver")
    return {role: each for role, each in found.items() if each and not each.blank().all()}


def _false_counts(
    columns: Columns, lengths: classes.Lengths, text: dict[str, Labels]
) -> Iterator[str]:
    """A warning if a column such as `n` or `number` holds tags, or the size of each sample."""
    table, column = columns.table, columns.filled("count")
    if column is None or "count" in columns.mapped or lengths.kind != "length":
        return
    if column_key(column) not in _MAY_BE_SERIAL or len(table) < _FEWEST_TO_JUDGE:
        return
    values = table.parse(column).values
    if not np.nanmax(values, initial=0) > 1 or np.isnan(values).any() or _is_serial(table, column):
        return
    if (np.diff(values) > 0).all() and not (np.diff(lengths.values) > 0).all():
        why = say("It rises from row to row, as the numbers of tags do.")
    elif any(_are_sizes(values, text, roles) for roles in _SAMPLES):
        why = say("It repeats the number of rows in each sample.")
    else:
        return
    yield as_text(
        say(
            "{file}: the column {header} is not read as counts, so each row is one fish. "
            "{why} If the column does count fish, say so ({column}).",
            file=table.name,
            header=shown(column),
            why=why,
            column=column_setting("count", column),
        )
    )


def _are_sizes(values: FloatArray, text: dict[str, Labels], roles: Sequence[str]) -> bool:
    if len(values) < values[0]:
        return False
    sample, _ = group_ids(len(values), *(text[role].codes for role in roles if role in text))
    return bool((np.bincount(sample)[sample] == values).all())


def _counts(
    columns: Columns, screen: Screen, lengths: classes.Lengths, mapped: bool, *, ignored: bool
) -> FloatArray:
    table, column = columns.table, columns.filled("count")
    if column and "count" not in columns.mapped and (ignored or _is_serial(table, column)):
        del columns.used["count"]
        column = None
    if column is None and lengths.kind != "length" and columns.table.has("count"):
        return np.zeros(len(table))  # a table of classes whose counts were never filled in
    if column is None:
        return (~np.isnan(lengths.values) * 1.0) if mapped else constant(1, len(table))
    count = screen.numbers(table, column)
    negative = cell_message(table, column, "is negative, which no count can be")
    screen.drop(count < 0, "a negative count", negative, "fault")
    blank = cell_message(table, column, "gives no count, so the row is left out")
    absent = np.isnan(count) & (lengths.values > 0)
    screen.drop(absent, "no count", blank if lengths.kind == "length" else None)
    screen.drop(np.isnan(count), "no length or count")
    return np.fmax(count, 0.0, out=count)


def _is_serial(table: Table, column: str) -> bool:
    """Whether a column such as `No.` merely numbers the fish, perhaps afresh on each trip."""
    if column_key(column) not in _MAY_BE_SERIAL or len(table) < 3:
        return False
    values = table.parse(column).values
    rising = np.diff(values) == 1
    if column_key(column).startswith("catch") and rising.any() and (np.diff(values) >= 0).all():
        return bool(np.mean(np.diff(values) == 0) > 0.5)  # it numbers the catches
    if len(table) < 6:
        return bool(values[0] == 1 and rising.all() and column_key(column) == "no")
    return bool(rising.mean() > 0.6 and (rising | (values[1:] == 1)).mean() > 0.9)


def _widths(
    lengths: classes.Lengths,
    count: FloatArray,
    text: dict[str, Labels],
    options: ReadOptions,
    may_be_tally: bool,
) -> FloatArray | None:
    series = [text[name].codes for name in ("stock", "source", "unit") if name in text]
    period = text["period"].codes if "period" in text else None
    if options.class_width is not None:
        return np.full(len(count), options.class_width) if options.class_width else None
    if lengths.width is not None:
        return np.where(lengths.width >= 0, lengths.width, np.nan)
    if lengths.kind != "length":
        return classes.infer_widths(lengths.values, lengths.kind, series, period)
    if may_be_tally and "trip" not in text:
        return classes.tallied_widths(lengths.values, count, series, period)
    return None


def _screen_lengths(
    table: Table,
    screen: Screen,
    lengths: classes.Lengths,
    unmeasured: Mask,
    text: dict[str, Labels],
    *,
    keep: bool,
) -> None:
    if not lengths.column:
        return
    if lengths.kind == "lower" and (lost := unmeasured & (lengths.values >= 0)).any():
        raise InputError(
            f"{table.where_is(int(lost.argmax()), lengths.column)}: the width of this class "
            "cannot be told from the table. Give it with --class-width."
        )
    before = screen.out.copy()
    screen.unreadable(table, lengths.column, lengths.unreadable)
    negative = cell_message(table, lengths.column, "is negative, so it is left out")
    screen.drop(unmeasured & (lengths.values < 0), "a negative length", negative)
    if "stock" in text and "trip" in text:
        screen.drop(unmeasured & text["stock"].blank(), "no fish; the trip still counts")
    screen.drop(unmeasured, "no length; the fish count towards density" if keep else "no length")
    if keep:
        screen.out = before


def _weights(columns: Columns, screen: Screen, has_fish: Mask) -> dict[str, FloatArray]:
    table, found = columns.table, {}
    for role, name in (("sample_weight", "weight"), ("stratum_weight", "stratum_weight")):
        if (column := columns.filled(role)) is None:
            continue
        weight = screen.numbers(table, column, has_fish)
        negative = cell_message(table, column, "is negative, which no weight can be")
        screen.drop(has_fish & (weight < 0), "a negative weight", negative, "fault")
        blank = cell_message(table, column, "gives no weight, so the row is left out")
        screen.drop(has_fish & np.isnan(weight), "no sample weight", blank)
        screen.drop(has_fish & (weight == 0), "a sample weight of 0")
        found[name] = np.fmax(weight, 0.0, out=weight)
    return found


def _extras(
    columns: Columns, screen: Screen, lengths: classes.Lengths, count: FloatArray
) -> dict[str, FloatArray]:
    table, found = columns.table, {}
    if (column := columns.find("imputed")) is not None:
        yes = table.labels(column).test(lambda text: text.lower() in ("1", "true", "yes", "y"))
        found["imputed"] = yes.astype(float)
    if columns.has("lc"):
        found["lc"] = in_unit_of(columns, "lc", lengths.column, screen)
    if (counted := columns.used.get("count")) is not None:
        if (column := columns.filled("sample_size")) is not None:
            found["sample_size"] = screen.numbers(table, column)
        raised = np.abs(count - count.round()) > 1e-6 * np.minimum(count, 1)
        scaled = "%" in counted or _IN_THOUSANDS.search(counted)
        if scaled or not RAISED_COUNTS.isdisjoint(heading(counted).keys):
            raised[:] = True
        if raised.any():
            found["raised"] = raised.astype(float)
    return found


def in_unit_of(columns: Columns, role: str, length_column: str, screen: Screen) -> FloatArray:
    """A further column of lengths, in the unit of the main one if their headers differ."""
    column = columns.require(role)
    own, main = heading(column).unit, heading(length_column).unit
    factor = MILLIMETRES[own] / MILLIMETRES[main] if own and main else 1.0
    return screen.numbers(columns.table, column) * factor


def _unused_weights(columns: Columns, text: dict[str, Labels]) -> Iterator[str]:
    for column in columns.unused():
        if column_key(column) in ("weights", "area") and "stratum" in text:
            yield as_text(
                say(
                    "{file}: the column {header} is not used, so the strata are not weighted. If "
                    "it holds their sizes, say so ({column}).",
                    file=columns.table.name,
                    header=shown(column),
                    column=column_setting("stratum_weight", column),
                )
            )
        elif column_key(column) in ("weight", "weights"):
            yield as_text(
                say(
                    "{file}: the column {header} is taken as body mass, and is not used. If it "
                    "holds survey weights, say so ({column}).",
                    file=columns.table.name,
                    header=shown(column),
                    column=column_setting("sample_weight", column),
                )
            )
