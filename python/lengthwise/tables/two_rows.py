"""A header that takes two rows: groups above their parts, or numbers above their dates."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from itertools import compress, zip_longest

from lengthwise.tables.headers import heading
from lengthwise.tables.numbers import is_number
from lengthwise.tables.tidying import is_unit_row

_YEAR = re.compile(r"(19|20)[0-9]{2}")
_DATE = re.compile(
    r"[0-9]{1,4}([-/. ])\w{1,9}\1[0-9]{2,4}([ T][0-9:]+)?"
    r"|[^\W\d]{3,}[-/ ]([0-9]{1,2}, )?[0-9]{2,4}"
)
_DAY_COUNT = re.compile(r"[34][0-9]{4}")
_CLASS = re.compile(r"[<>\u2264\u2265]?=? ?[0-9][-0-9.,\u2013 ]*\+?")

Row = Sequence[str]


def joined_header(
    rows: Sequence[Row], start: int, known: Collection[str]
) -> tuple[int, list[str]] | None:
    """Joins a header that is spread over two rows, of which row `start` is one.

    Returns the index of the lower row and the whole header, or None if there is no such header.
    """
    filled = [index for index, row in enumerate(rows) if any(map(str.strip, row))]
    at = filled.index(start)
    for place in (at, at - 1):
        if place < 0 or place + 2 >= len(filled):
            continue
        top, bottom, below = filled[place : place + 3]
        if top < start and bottom > top + 1:
            continue  # an empty row ends the titles
        cells = zip_longest(rows[top], rows[bottom], rows[below], fillvalue="")
        upper, lower, record = ([cell.strip() for cell in row] for row in zip(*cells, strict=True))
        if sum(map(bool, upper)) < 2 or any(cell.endswith(":") for cell in upper):
            continue
        if top == start and _are_dates(upper, lower, record):
            return bottom, [_as_date(low) or up for up, low in zip(upper, lower, strict=True)]
        first = next(index for index, cell in enumerate(upper) if cell or lower[index])
        merged = upper[first] == lower[first] and len(rows[top]) == len(rows[bottom])
        if upper == lower or not (merged or (not lower[first] and record[first])):
            continue
        complete = sum(map(bool, lower)) == sum(map(bool, record)) - 1
        if top < start and not merged and complete and any(map(_YEAR.fullmatch, lower)):
            continue  # a line such as "Species, cod" above years with an empty corner
        if top == start and _are_years(lower, record):
            corner = upper[0] if heading(upper[0]).unit else ""
            return bottom, _names([corner, *upper[1:]], lower, known)
        if _has_group(upper, lower, record) or (merged and is_unit_row(lower[first + 1 :])):
            return bottom, _names(upper, lower, known)
    return None


def _are_dates(upper: Row, lower: Row, record: Row) -> bool:
    """Whether the lower row holds dates above columns of numbers, and no other number."""
    numbered = not lower[0] and all(
        up.isdecimal() for up, low in zip(upper, lower, strict=True) if low
    )
    dates = [
        bool(_DATE.fullmatch(cell) or (numbered and _DAY_COUNT.fullmatch(cell))) for cell in lower
    ]
    below = [cell for cell in compress(record, dates) if cell]
    others = (cell for cell, is_date in zip(lower, dates, strict=True) if not is_date)
    counts = all(is_number(cell) and not _DAY_COUNT.fullmatch(cell) for cell in below)
    return sum(dates) > 1 and bool(below) and counts and not any(map(is_number, others))


def _as_date(cell: str) -> str:
    """A spreadsheet counts days from the end of 1899."""
    return str(date(1899, 12, 30) + timedelta(int(cell))) if _DAY_COUNT.fullmatch(cell) else cell


def _are_years(row: Row, record: Row) -> bool:
    """Whether the row holds an empty corner and then years, above a length and its counts."""
    years = [cell for cell in row if cell]
    counts = is_number(record[0]) and not any(map(_YEAR.fullmatch, record))
    return counts and not row[0] and len(set(years)) > 1 and all(map(_YEAR.fullmatch, years))


def _has_group(upper: Row, lower: Row, record: Row) -> bool:
    """Whether one upper cell stands over several lower ones, which are not a record's values."""
    spans = any(
        upper[i] and lower[i] and lower[i + 1] and not upper[i + 1] for i in range(len(upper) - 1)
    )
    numbers = [float(cell) for cell in lower if re.fullmatch(r"[0-9]+(\.[0-9]+)?", cell)]
    rising = len(numbers) > 1 and numbers == sorted(set(numbers))
    months = any(map(_YEAR.fullmatch, upper)) and max(numbers, default=0) <= 12
    return spans and any(map(is_number, record)) and (not numbers or rising or months)


def _names(upper: Row, lower: Row, known: Collection[str]) -> list[str]:
    def is_known(name: str) -> bool:
        return any(key in known for key in heading(name[:99]).keys)

    names, group = [], ""
    for up, low in zip(upper, lower, strict=True):
        group = up or (group if low else "")
        unit = heading(group).unit
        if not low or not group or low == group:
            names.append(low or group)
        elif _YEAR.fullmatch(group) and low.isdecimal():
            names.append(f"{low}/{group}")
        elif _CLASS.fullmatch(low) or _DATE.fullmatch(low):
            names.append(f"{low} {unit}" if unit and not _YEAR.search(low) else low)
        elif is_known(low) and not is_known(f"{group} {low}"):
            names.append(f"{low} ({unit})" if unit else low)
        else:
            names.append(f"{group} {low}")
    return names
