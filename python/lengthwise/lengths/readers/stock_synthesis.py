"""Reads tables with a row for each year and fleet and a column for each length class.

Stock Synthesis writes its compositions in this way.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.readers.context import context_of
from lengthwise.lengths.readers.fish import columns_of
from lengthwise.lengths.readers.lengths import has_lengths, listed_widths
from lengthwise.lengths.readers.screen import Screen, cell_message
from lengthwise.lengths.readers.super_periods import Layout, resolve_super_periods
from lengthwise.lengths.rows import Rows
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import as_text, say, setting
from lengthwise.tables import Labels, Table
from lengthwise.tables.arrays import Mask
from lengthwise.tables.columns import Columns
from lengthwise.tables.labels import listed

_CLASS = re.compile(r"([flmux]|len|bin)?[_ ]?([0-9]{1,4}(?:[.,][0-9]+)?)", re.IGNORECASE)
_AGE = re.compile(r"(?:a|age)[_ ]?[0-9]{1,3}", re.IGNORECASE)
_INPUT_SIZE = ("Nsamp", "Nsamps", "InputN")
_SEX, _PART = ("sex", "gender"), ("part", "partition")
_FULL_LAST_CLASS = 0.05
_GHOST = (
    "This row has a negative fleet, so the authors of the Stock Synthesis model chose not to fit "
    "it: check that it is a real sample."
)
_DISCARDS = "These fish are discards (part 1), which are not typical of the catch or the stock."


class StockSynthesisReader:
    name = "stock-synthesis"
    summary = "Length compositions with a row a year and fleet, and a column a lower class edge."

    def claim(self, tables: Sequence[Table], options: ReadOptions) -> Sequence[Table]:
        return [table for table in tables if _is_ours(columns_of(table, options), options)]

    def read(self, tables: Sequence[Table], options: ReadOptions) -> Iterator[Rows]:
        return (_read(self.prepared(table, options), options) for table in tables)

    def prepared(self, table: Table, options: ReadOptions) -> Table:
        """Resolves all that depends on the order of the rows, so that they can then be filtered."""
        _refuse_other_compositions(table)
        columns = columns_of(table, options)
        year = columns.require("year")
        off = table.parse(year, missing_codes=False).values < 0
        table = table.without(off, "a negative year, which Stock Synthesis skips")
        fleet, month = _fleet_column(columns), table.find("month", "seas", "season")
        if not (fleet and month):
            return table
        layout = Layout(year, month, fleet, _size_column(columns), tuple(_edges(table)))
        return resolve_super_periods(table, layout)


def _is_ours(columns: Columns, options: ReadOptions) -> bool:
    table = columns.table
    if not columns.has("year") or has_lengths(columns):
        return False
    marked = (
        any(map(table.has, (*_INPUT_SIZE, "FltSvy", "Lbin_lo")))
        or table.has("fleet", "sex", "part")
        or columns.has("sample_size")
        or options.reader == StockSynthesisReader.name
    )
    return marked and (len(_edges(table)) > 2 or _holds_ages(table))


def _holds_ages(table: Table) -> bool:
    ages = sum(bool(_AGE.fullmatch(table.header(column))) for column in table.columns)
    return ages > 2 or any(map(table.has, ("ageerr", "Lbin_lo", "Lbin_hi")))


def _refuse_other_compositions(table: Table) -> None:
    if _holds_ages(table):
        raise InputError(
            f"{table.name} is a Stock Synthesis age composition: its columns are ages, not "
            "lengths. Give the length composition, or the whole data file."
        )
    if table.has("method", "part") and table.columns[0] == table.find("method"):
        raise InputError(
            f"{table.name} is a Stock Synthesis generalized size composition, whose classes and "
            "values may be weights. If they are lengths and numbers of fish, delete the column "
            "method."
        )


def _edges(table: Table) -> dict[str, float]:
    found = {column: _CLASS.fullmatch(table.header(column)) for column in table.columns}
    texts = {column: match[2].replace(",", ".") for column, match in found.items() if match}
    names, half = list(texts.values()), len(texts) // 2
    if names[half:] == [f"{name}.1" for name in names[:half]]:  # as R and pandas rename repeats
        names = names[:half] * 2
    return dict(zip(texts, map(float, names), strict=True))


def _fleet_column(columns: Columns) -> str | None:
    """The column of the fleets' numbers, whose sign is a flag."""
    table = columns.table
    column = table.find("fleet", "FltSvy") or columns.find("source")
    return None if not column or table.parse(column).unreadable.any() else column


def _size_column(columns: Columns) -> str:
    size = columns.find("sample_size") or columns.table.find(*_INPUT_SIZE)
    if size is None:
        raise InputError(
            f"{columns.table.name} has the columns of a Stock Synthesis length composition, but "
            "no column Nsamps: add it, or name it with --column sample_size=HEADER."
        )
    columns.used["sample_size"] = size
    return size


def _read(table: Table, options: ReadOptions) -> Rows:
    table = _without_unlike_rows(table, options)
    columns, screen = columns_of(table, options), Screen(table.name, table.rows)
    edges, size = _edges(table), _size_column(columns)
    text = context_of(columns, None, None)
    fleet = _fleet_column(columns)
    ghost = _numbers(table, fleet) < 0
    if fleet and columns.used.setdefault("source", fleet) == fleet:
        numbers = Labels.of(np.abs(_numbers(table, fleet)))
        text["source"] = numbers.renamed([name and f"fleet {name}" for name in numbers.names])
    counts = np.column_stack([_counts(table, column, screen) for column in edges])
    counts = _of_the_stated_sex(counts, table, edges, screen)
    sizes = screen.numbers(table, size)
    none = cell_message(table, size, "gives no sample size, so the row is left out")
    screen.drop(~(sizes > 0) & counts.any(axis=1), "no sample size", none)
    counts[screen.out] = 0
    totals = counts.sum(axis=1)
    counts *= np.divide(sizes, totals, out=np.zeros(len(table)), where=totals > 0)[:, None]
    lower = np.array(list(edges.values()))
    doubts = {
        _GHOST: ghost,
        _DISCARDS: _numbers(table, table.find(*_PART)) == 1,
        **_open_last_class(counts, lower, text),
    }
    text |= screen.messages | {"caution": _cautions(screen, doubts)}
    width = np.nan_to_num(listed_widths(lower, "lower"))
    row = np.repeat(np.arange(len(table)), len(edges))
    kind = table.find("fleet_type")
    flags = {table.find(*_SEX), table.find(*_PART), kind, fleet}
    return Rows(
        table.name,
        "Stock Synthesis",
        table.rows[row],
        {name: labels[row] for name, labels in text.items()},
        {
            "length": np.tile(lower + width / 2, len(table)),
            "width": np.tile(width, len(table)),
            "count": counts.ravel(),
            "input_size": np.full(len(row), float(size == table.find(*_INPUT_SIZE))),
            "survey": (_numbers(table, kind) == 3)[row].astype(float),
        },
        {**columns.used, "lower": listed(edges, 8)},
        tuple(name for name in columns.unused() if name not in edges and name not in flags),
        (*table.ledger, *screen.ledger),
        remarks=("The end classes are read as closed, though they also hold the fish beyond.",),
        warnings=() if size == table.find(*_INPUT_SIZE) else (_lower_edges(table.name),),
    )


def _numbers(table: Table, column: str | None) -> FloatArray:
    """A column of codes; NaN where it is absent or holds words."""
    if column is None:
        return np.full(len(table), np.nan)
    return table.parse(column, missing_codes=False).values


def _without_unlike_rows(table: Table, options: ReadOptions) -> Table:
    """Discards and unfitted rows count only where nothing else could be mixed with them."""

    if (discards := _numbers(table, table.find(*_PART)) == 1).any():
        reason = "discards (part 1), whose share of the catch the file does not give"
        mixed = discards & _beside(~discards, table, options, ("stock",))
        table = table.without(mixed, reason, suspect=True)
    if (ghosts := _numbers(table, _fleet_column(columns_of(table, options))) < 0).any():
        reason = "a negative fleet, which marks a row that is not fitted and may repeat another"
        mixed = ghosts & _beside(~ghosts, table, options, ("stock", "period"))
        table = table.without(mixed, reason, suspect=True)
    if (repeated := _retained_beside_whole(table, options)).any():
        reason = (
            "retained fish (part 2), which the whole catch (part 0) of that fleet and year holds"
        )
        table = table.without(repeated, reason, suspect=True)
    return table


def _retained_beside_whole(table: Table, options: ReadOptions) -> Mask:
    """Marks the rows of part 2 whose fleet also has a sample of part 0 in that year."""
    columns, part = columns_of(table, options), _numbers(table, table.find(*_PART))
    whole = (part == 0) & (_numbers(table, _size_column(columns)) > 0)
    roles = "stock", "period", "source"
    return np.asarray((part == 2) & _beside(whole, table, options, roles, _fleet_column(columns)))


def _beside(
    rows: Mask,
    table: Table,
    options: ReadOptions,
    roles: tuple[str, ...],
    column: str | None = None,
) -> Mask:
    """Marks each row that agrees with one of `rows` in these roles, and in `column` if given."""
    text = context_of(columns_of(table, options), None, None)
    keys = [text[role].codes for role in roles if role in text]
    group, _ = group_ids(len(table), *keys, table.raw(column).codes if column else None)
    return np.asarray((np.bincount(group, rows) > 0)[group])


def _counts(table: Table, column: str, screen: Screen) -> FloatArray:
    values = screen.numbers(table, column)
    message = cell_message(table, column, "is negative, which no count can be")
    screen.drop(values < 0, "a negative count", message, "fault")
    return np.nan_to_num(values)


def _of_the_stated_sex(
    counts: FloatArray, table: Table, edges: Mapping[str, float], screen: Screen
) -> FloatArray:
    """Keeps the counts of the sex that each row states, where a row has a half for each sex.

    The codes 0 and 1 use the female half, 2 uses the male half, and 3 uses both.
    """
    column, lower = table.find(*_SEX), list(edges.values())
    if column is None or len(set(lower)) == len(lower):
        return counts
    male = np.array([name[0] in "mM" for name in edges])
    if not male.any():
        male = np.array([edge in lower[:place] for place, edge in enumerate(lower)])
    sex = _numbers(table, column)
    unknown = cell_message(table, column, "is not a sex code of Stock Synthesis, 0 to 3")
    screen.drop(~np.isin(sex, (0, 1, 2, 3)), "an unknown sex code", unknown)
    kept = np.where(np.where(male, sex[:, None] >= 2, sex[:, None] != 2), counts, 0.0)
    empty = cell_message(table, column, "selects the half of the row that has no fish")
    lost = np.asarray(counts.any(axis=1) & ~kept.any(axis=1))
    screen.drop(lost, "no fish of the stated sex", empty)
    return kept


def _open_last_class(
    counts: FloatArray, lower: FloatArray, text: Mapping[str, Labels]
) -> dict[str, Mask]:
    roles = (text[role].codes for role in ("stock", "period", "source") if role in text)
    group, _ = group_ids(len(counts), *roles)
    last = np.bincount(group, counts[:, lower == lower.max()].sum(axis=1))
    caution = (
        f"The last class, from {lower.max():g} up, has no upper edge and holds over "
        f"{_FULL_LAST_CLASS:.0%} of the sample. Its fish may be longer than they are read, which "
        "overstates F: give classes that reach the longest fish."
    )
    return {caution: (last > _FULL_LAST_CLASS * np.bincount(group, counts.sum(axis=1)))[group]}


def _cautions(screen: Screen, doubts: Mapping[str, Mask]) -> Labels:
    """Returns each row's caution: the screen's message if it has one, or else all its doubts."""
    texts = [
        " ".join(doubt for doubt, rows in doubts.items() if rows[row])
        for row in range(len(screen.rows))
    ]
    if (own := screen.messages.get("caution")) is not None:
        texts = [own.at(row) or text for row, text in enumerate(texts)]
    return Labels(np.arange(len(texts)), texts).renamed(texts)


def _lower_edges(file: str) -> str:
    warning = say(
        "{file} has a year and a sample size in each row, as Stock Synthesis has, so the headers "
        "of its classes are read as lower edges. If they are midpoints, choose the reader for wide "
        "tables ({reader}).",
        file=file,
        reader=setting("reader", "wide"),
    )
    return as_text(warning)
