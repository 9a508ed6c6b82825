"""Compares the years of a table with its dates, where it has both."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np

from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import parse_period, year_of_date
from lengthwise.lengths.vocabulary import DATA_COLUMNS
from lengthwise.protocols.wording import as_text, column_setting, say, say_count
from lengthwise.tables import Table
from lengthwise.tables.arrays import Ints
from lengthwise.tables.labels import shown

_MOST_DATES = 20_000


def with_dates_compared(found: Observations, table: Table, options: ReadOptions) -> Observations:
    """Adds a warning, and a caution for their samples, if rows have a date in another year."""
    year, mapped = found.columns.get("year"), options.mapped_columns()
    if year not in table.columns or year is None or "date" in mapped:
        return found
    date = next((each for name in DATA_COLUMNS["date"] for each in table.matches(name)), None)
    if date is None or date == year:
        return found
    years, dates = table.raw(year), table.raw(date)
    pair, examples = group_ids(len(table), years.codes, dates.codes)
    tried = np.arange(0, len(examples), 1 + len(examples) // _MOST_DATES)
    texts = [dates.at(row) for row in examples[tried].tolist()]
    gaps = np.array([_gap(years.at(r), t) for r, t in zip(examples[tried], texts, strict=True)])
    if not (off := np.abs(gaps) > 0).any() or _are_seasons(texts, gaps):
        return found
    rows: Ints = np.flatnonzero(np.isin(pair, tried[off]))
    if not (doubted := np.isin(found._rows, table.rows[rows])).any():
        return found
    sentences = {
        "found": say_count(
            "In {file}, {n} row has a date outside its year.",
            "In {file}, {n:,} rows have a date outside their year.",
            n=len(rows),
            file=table.name,
        ),
        "example": say(
            "Row {row} has the year {year} and the date {date}. The column {header} is used.",
            row=int(table.rows[rows[0]]),
            year=years.at(rows[0]).strip(),
            date=dates.at(rows[0]).strip(),
            header=shown(year),
        ),
        "cure": say(
            "Correct the rows, or use only the dates ({dates}) or only the years ({years}).",
            dates=column_setting("year"),
            years=column_setting("date"),
        ),
    }
    message = as_text(say("{found} {example} {cure}", **sentences))
    return found._doubting(doubted, message)._warning(message)


def _gap(year: str, date: str) -> float:
    """Returns the number of years by which the date lies after its year, or NaN if not known."""
    period, dated = parse_period(year), year_of_date(date)
    if period is None or dated is None or period.first < 1800:
        return np.nan
    return dated - min(max(dated, period.first), period.last)


def _are_seasons(dates: Sequence[str], gaps: np.ndarray) -> bool:
    """Whether the years are fishing seasons, which all begin in one month of the calendar year."""
    import pandas as pd

    if set(gaps[~np.isnan(gaps)].tolist()) not in ({0, 1}, {-1, 0}):
        return False
    for day_first in (False, True):
        with warnings.catch_warnings(action="ignore"):
            parsed = pd.to_datetime(
                list(dates), format="mixed", dayfirst=day_first, errors="coerce", utc=True
            )
        months = np.asarray(parsed.month, float)
        late, early = (months[gaps == gap] for gap in (np.nanmin(gaps), np.nanmax(gaps)))
        if early.max() < late.min():
            return True
    return False
