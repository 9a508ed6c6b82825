"""The columns that any layout may have: stock, period, source, unit and length type."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.periods import parse_period, year_of_date
from lengthwise.tables import Labels
from lengthwise.tables.columns import Columns
from lengthwise.tables.headers import heading, length_type_named, unit_named
from lengthwise.tables.labels import shown

UNREADABLE_PERIOD = "?"
_SHORT_DATE = re.compile(r"([0-9]{2})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")


def context_of(columns: Columns, length_column: str | None, unit: str | None) -> dict[str, Labels]:
    """`unit` is the one typed in the cells of the length column, if any."""
    stated = heading(length_column or "")
    if unit and stated.unit and unit != stated.unit:
        raise InputError(
            f"{columns.table.name}: the header {shown(length_column or '')} says {stated.unit} "
            f"but its cells say {unit}. Correct one of them."
        )
    found = {
        "stock": _stocks(columns),
        "period": _periods(columns),
        "source": columns.labels("source"),
        "unit": _scale(columns, "unit", unit_named, stated.unit or unit),
        "length_type": _scale(columns, "length_type", length_type_named, stated.length_type),
    }
    return {name: labels for name, labels in found.items() if labels is not None}


def _stocks(columns: Columns) -> Labels | None:
    stocks = columns.labels("stock")
    if stocks is None or stocks.blank().all():
        return None
    epithets = all(" " not in name for name in stocks.names) and columns.has("genus")
    if not epithets or heading(columns.used["stock"]).keys[0] not in ("species", "sp", "spp"):
        return stocks
    genera = columns.labels("genus") or stocks
    pairs, codes = np.unique(
        genera.codes.astype(np.int64) * len(stocks.names) + stocks.codes, return_inverse=True
    )
    parts = (divmod(pair, len(stocks.names)) for pair in pairs.tolist())
    return Labels(codes, [f"{genera.names[g]} {stocks.names[s]}" for g, s in parts]).cleaned()


def _year_label(text: str) -> str:
    period = parse_period(text)
    return period.label if period else _date_label(text)


def _date_label(text: str) -> str:
    year = year_of_date(text)
    return str(year) if year else text and UNREADABLE_PERIOD


def _period_label(text: str) -> str:
    return text if (label := _year_label(text)) == UNREADABLE_PERIOD else label


def _with_century(years: list[str]) -> list[str]:
    """Years such as 98, 99, 0 and 1 in full, so that the last is the latest.

    Other small numbers stay, since they may number the years of a simulation.
    """
    short = [int(year) for year in years if year.isdecimal() and len(year) <= 2]
    if any(40 <= year < 70 for year in short) or len({year < 40 for year in short}) < 2:
        return years
    if min(year for year in short if year >= 70) - max(year for year in short if year < 40) < 50:
        return years
    full = {str(year): str(year + (2000 if year < 40 else 1900)) for year in short}
    return [full.get(year, year) for year in years]


def _refuse_short_years_first(columns: Columns, role: str, labels: Labels) -> None:
    """In dates such as 21-03-28 the last number may be the day, which would be read as the year."""
    found = (_SHORT_DATE.fullmatch(name) for name in labels.names[:2000] if name)
    fields = np.array([match.groups() for match in found if match], int).reshape(-1, 3)
    first, middle, last = (np.unique(each) for each in fields.T)
    like_days = len(last) >= 10 and last[0] > 0 and 28 <= last[-1] <= 31
    if like_days and middle[-1] <= 12 and 2 * len(first) <= len(last):
        raise InputError(
            f"{columns.table.name}: the dates in the column {shown(columns.used[role])} have years "
            "of two digits, which seem to come first. Write the years in full, as in 2021-06-05."
        )


def _periods(columns: Columns) -> Labels | None:
    """Reads each row's period from the column `year`, `period` or `date`.

    Where one of these columns has an empty cell, the next one fills it.
    """
    readings = {"year": _year_label, "period": _period_label, "date": _date_label}
    found = None
    for role in sorted(readings, key=lambda role: role not in columns.mapped):
        if found is not None and not found.blank().any():
            break
        labels = columns.labels(role)
        if labels is None:
            continue
        _refuse_short_years_first(columns, role, labels)
        names = [readings[role](name) if name.lower() != "all" else "all" for name in labels.names]
        parsed = labels.renamed(_with_century(names))
        unreadable = parsed.test(lambda name: name == UNREADABLE_PERIOD)
        if unreadable.any() and (unreadable | parsed.blank()).all():
            row = int(unreadable.argmax())
            raise InputError(
                f"{columns.table.where_is(row, columns.used[role])}: no year can be read from "
                f"{shown(labels.at(row))}. Write years in full, as in 2021 or 2021-06-05, or "
                f"ignore the column with --column {role}=."
            )
        if found is not None:
            codes = np.where(
                found.blank(), parsed.codes.astype(int) + len(found.names), found.codes
            )
            both = [*found.names, *parsed.names]
            parsed = Labels(codes, both).renamed(both)
        found = parsed
    return found


def _scale(
    columns: Columns, role: str, parse: Callable[[str], str | None], stated: str | None
) -> Labels | None:
    """The unit or the length type of each row, from its own column or else from the header."""
    table, labels = columns.table, columns.labels(role)
    used = [] if labels is None else [name for name in labels.used() if name]
    if labels is None or not used or (role == "unit" and not any(map(parse, used))):
        columns.used.pop(role, None)  # a column of that name may hold units of weight or effort
        return Labels.constant(stated, len(table)) if stated else None
    for name in used:
        if parse(name) is None or stated not in (None, parse(name)):
            row = int(labels.test(name.__eq__).argmax())
            choices = "mm, cm or in" if role == "unit" else "FL, TL or SL"
            cure = f"the header says {stated}" if parse(name) else f"it must be {choices}"
            raise InputError(
                f"{table.where_is(row, columns.used[role])} says {shown(name)}, but {cure}. "
                "Correct it, or leave such rows out with --where."
            )
    meanings = {parse(name) for name in used}
    default = stated or (meanings.pop() if len(meanings) == 1 else None) or ""
    return labels.renamed([parse(name) or default for name in labels.names])
