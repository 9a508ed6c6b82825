"""Reads tables with a column for each year.

The columns hold either counts, beside a column of length classes, or the lengths of single fish.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import period_of_header
from lengthwise.lengths.readers import lengths as classes
from lengthwise.lengths.readers.across import is_across, read_across, with_class_header
from lengthwise.lengths.readers.context import context_of
from lengthwise.lengths.readers.fish import columns_of
from lengthwise.lengths.readers.screen import cell_message
from lengthwise.lengths.readers.stacked import Stacked, are_classes, unread_counts
from lengthwise.lengths.records import grid_step
from lengthwise.lengths.rows import Rows
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, Table
from lengthwise.tables.columns import Columns
from lengthwise.tables.labels import listed, shown

_MONTH = re.compile(
    r"\b(ene|janv|f[eé]v|abr|avr|ma[iy]|mei|jui[nl]|ago|ao[uû]|agu|set(?=\b|[ei])|out(?=\b|u)|okt|d[eé][cszi]|dic)[^\W\d]*",
    re.IGNORECASE,
)
"""Months in Spanish, Portuguese, French and Indonesian that do not begin as the English ones do."""
_SEX = re.compile(
    r"[ _.-]+(?:[mfuh]|(?:fe)?males?|unsexed|machos?|hembras?|f[eê]meas?|mâles?|femelles?)$",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(?<![0-9])(19|20)[0-9]{2}(?![0-9])")


class WideReader:
    name = "wide"
    summary = "A column a year or date, of counts or of single lengths; or a column a length class."

    def claim(self, tables: Sequence[Table], options: ReadOptions) -> Sequence[Table]:
        return [table for table in tables if _is_wide(columns_of(table, options))]

    def read(self, tables: Sequence[Table], options: ReadOptions) -> Iterator[Rows]:
        return (_read(table, options) for table in tables)


def holds_frequencies(columns: Columns) -> bool:
    """Whether a table with a column of mean lengths counts fish by class, and is no summary."""
    if "mean_length" in columns.mapped or any(map(columns.has, ("se", "sd", "ci_low"))):
        return False
    return _mean_length_classes(columns) is not None or is_across(columns)


def _mean_length_classes(columns: Columns) -> str | None:
    """The length indicators of ICES head their class midpoints MeanLength."""
    table = columns.table
    if classes.has_lengths(columns) or not _dated_columns(table):
        return None
    return next(iter(table.matches("mean_length")), None)


def _is_wide(columns: Columns) -> bool:
    if is_across(columns) or _labelled_years(columns):
        return True
    dated = len(_dated_columns(columns.table))
    long = any(map(columns.has, ("year", "date", "trip"))) or (dated == 1 and columns.has("count"))
    return not columns.table.has_header or (
        dated > 0 and not (long and classes.has_lengths(columns))
    )


def _dated_columns(table: Table) -> dict[str, str]:
    headers = {column: _SEX.sub("", table.header(column)) for column in table.columns}
    periods = {c: period_of_header(_MONTH.sub("jan", header)) for c, header in headers.items()}
    return {column: period.label for column, period in periods.items() if period}


def _labelled_years(columns: Columns) -> list[str]:
    """Beside length classes, headers such as "2020 trawl", whose counts must not be ignored."""
    table = columns.table
    found = [column for column in table.columns[1:] if _YEAR.search(column)]
    if not found or _dated_columns(table) or columns.has("count"):
        return []
    return found if are_classes(table, table.columns[0]) else []


def _read(table: Table, options: ReadOptions) -> Rows:
    table = with_class_header(table)
    if is_across(columns_of(table, options)):
        return read_across(table, options)
    if not table.has_header and _starts_with_years(table):
        table = table.with_header()
    columns = columns_of(table, options)
    if labelled := _labelled_years(columns):
        raise InputError(
            f"{table.name}: the headers {listed(map(shown, labelled), 4)} hold more than a year. "
            "Head each column of counts with its year or date alone; columns of one year are added "
            "together. Or choose one column with --column count=HEADER."
        )
    periods = _dated_columns(table)
    first = table.columns[0]
    if midpoints := _mean_length_classes(columns):
        columns.mapped["mid"] = midpoints
    if not table.has_header:
        in_classes = len(table.columns) > 1 and are_classes(table, first)
        periods = _numbered(table, table.columns[in_classes:], in_classes)
    else:
        unnamed = first not in periods and not any(map(columns.has, ("stock", "source")))
        in_classes = classes.has_lengths(columns) or (unnamed and are_classes(table, first))
    if in_classes and not classes.has_lengths(columns):
        _refuse_row_numbers(table, list(periods))
        columns.mapped["length"] = first
    found = (_classes if in_classes else _fish)(columns, periods, options)
    if table.has_header or len(periods) == 1:
        return found
    remark = f"There is no header, so the columns are taken as years 1 to {len(periods)}."
    return replace(found, remarks=(remark,))


def _starts_with_years(table: Table) -> bool:
    """Whether a first row of bare numbers is a header of years, and not lengths near 2,000 mm."""
    if len(table) < 2:
        return False
    cells = np.column_stack([table.parse(column).values for column in table.columns])
    top, below = cells[0], cells[1:]
    dated = (top >= 1900) & (top <= 2100) & (top == top.round())
    if not dated.any() or (not dated[0] and top[0] >= 0 and are_classes(table, table.columns[0])):
        return False
    unlike = np.mean((below[:, dated] > 1700) & (below[:, dated] < 2300)) < 0.01
    complete = dated[1:].all() and (
        dated[0] or (np.isnan(top[0]) and are_classes(table, table.columns[0]))
    )
    run = dated.sum() > 2 and (np.diff(top[dated]) == 1).all()
    if complete and (unlike or run or not dated[0]):
        return True
    if not complete and not unlike:
        return False
    raise InputError(
        f"{table.name}, row {table.rows[0]}: {listed(f'{year:g}' for year in top[dated])} could "
        "be years or lengths. Head every column with its year, written as X2015."
    )


def _refuse_row_numbers(table: Table, years: list[str]) -> None:
    """R and pandas write row numbers 1, 2, 3 in the first column.

    If those were length classes, some would be empty.
    """
    first = table.parse(table.columns[0]).values
    serial = first[0] in (0, 1) and (np.diff(first) == 1).all()
    if serial and not any((table.parse(column).values == 0).any() for column in years):
        raise InputError(
            f"{table.name}: the first column could hold row numbers or length classes. Delete "
            "it if it numbers the rows. If it holds classes, give it the header length."
        )


def _numbered(table: Table, columns: Sequence[str], in_classes: bool) -> dict[str, str]:
    """Periods for columns without a header, unless they cannot all be lengths."""
    if len(columns) == 1:
        return {columns[0]: ""}
    parsed = [table.parse(column).values for column in table.columns]
    middles = [np.median(values[values > 0]) for values in parsed if (values > 0).any()]
    unlike = bool(middles) and max(middles) > 3 * min(middles)
    # Three rising, evenly spaced lengths could be chance; the table must then look like counts.
    doubtful = in_classes and len(table) < 4 and not unlike
    if doubtful or (unlike and not in_classes):
        raise InputError(
            f"{table.name} has no header, and what its columns hold is unclear. Add one: "
            "length and count, or length and the years, or the years alone."
        )
    return {column: str(number) for number, column in enumerate(columns, 1)}


class _Stacked(Stacked):
    """The cells of the yearly columns."""

    def __init__(self, table: Table, periods: dict[str, str]) -> None:
        super().__init__(table, list(periods))
        labels = list(periods.values())
        self.period = Labels(self.column, labels).renamed(labels)

    def observations(
        self, layout: str, columns: Columns, text: dict[str, Labels], numbers: dict[str, FloatArray]
    ) -> Rows:
        text = {name: labels[self.row] for name, labels in text.items()}
        if any(self.period.names):
            text["period"] = self.period
        role = "count" if layout.startswith("classes") else "length"
        others = [column for column in columns.unused() if column not in self.headers]
        totals = self.totals(others)
        unused = tuple(column for column in others if column not in totals)
        first = self.table.columns.index(self.headers[0])
        among = [column for column in self.table.columns[first:] if column in unused]
        return Rows(
            self.table.name,
            layout,
            self.screen.rows,
            text | self.screen.messages,
            numbers,
            {**columns.used, role: listed(self.headers, 8)},
            unused,
            (*self.table.ledger, *self.screen.ledger),
            remarks=tuple(f"{shown(column)} is the sum of the counts." for column in totals),
            warnings=tuple(unread_counts(self.table, among, "year or date")),
        )


def _classes(columns: Columns, periods: dict[str, str], options: ReadOptions) -> Rows:
    table = columns.table
    lengths = classes.read_lengths(columns, *classes.length_column(columns, options.length_type))
    text = context_of(columns, lengths.column, lengths.unit)
    cells = _Stacked(table, periods)
    cells.drop(cells.values < 0, "a negative count", "is negative, which no count can be", "fault")
    width = _class_widths(lengths, text, options)
    length = (lengths.values + (width / 2 if lengths.kind == "lower" else 0))[cells.row]
    count = np.where(cells.values > 0, cells.values, 0.0)
    lost = ~(length > 0) & (count > 0)
    message = cell_message(table, lengths.column, "is no length, so its fish are left out")
    cells.screen.drop(lost, "no usable length", lambda cell: message(int(cells.row[cell])))
    count[lost] = 0
    cells.screen.messages = classes.with_open_class(cells.screen.messages, lengths, count > 0)
    numbers = {
        "length": np.where(length > 0, length, np.nan),
        "count": count,
        "width": width[cells.row],
        "raised": (np.abs(count - count.round()) > 1e-6 * np.minimum(count, 1)) * 1.0,
    }
    return cells.observations("classes, wide", columns, text, numbers)


def _class_widths(
    lengths: classes.Lengths, text: dict[str, Labels], options: ReadOptions
) -> FloatArray:
    values = lengths.values
    if options.class_width is not None:
        return np.full(len(values), options.class_width)
    width = lengths.width
    if width is None and lengths.kind == "length" and not text.keys() & {"stock", "source"}:
        width = np.full(len(values), grid_step(values))  # uneven lengths are exact
    elif width is None:
        series = [text[name].codes for name in ("stock", "source") if name in text]
        width = classes.infer_widths(values, lengths.kind, series, None)
    if lengths.kind == "lower" and not (width[values >= 0] > 0).all():
        raise InputError(
            f"The width of the classes in {shown(lengths.column)} cannot be told from the table: "
            "give it with --class-width."
        )
    return np.where(width > 0, width, 0.0)


def _fish(columns: Columns, periods: dict[str, str], options: ReadOptions) -> Rows:
    table = columns.table
    cells = _Stacked(table, periods)
    if totals := cells.totals([c for c in columns.unused() if c not in periods]):
        raise InputError(
            f"{table.name}: {shown(totals[0])} adds up the other columns, so they hold counts. Add "
            "a column length with the class of each row."
        )
    text = context_of(columns, None, cells.units.pop() if len(cells.units) == 1 else None)
    for column in columns.unused():
        numeric = ~np.isnan(table.parse(column).values)
        if column not in periods and numeric.any() and column == table.columns[0]:
            raise InputError(
                f"{table.name} has a column a year, and {shown(column)} beside them. If that "
                f"holds length classes, give --column length={column}; if not, delete it."
            )
    cells.drop(cells.values < 0, "a negative length", "is negative, so it is left out")
    cells.screen.drop(cells.values == 0, "no length")
    present = cells.values > 0
    numbers = {"length": np.where(present, cells.values, np.nan), "count": present * 1.0}
    if options.class_width:
        numbers["width"] = np.full(len(present), options.class_width)
    return cells.observations("fish, wide", columns, text, numbers)
