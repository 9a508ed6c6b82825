"""Years, ranges of years and dates, as they are typed. Only the year of a date matters."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

_YEAR = r"(?:1[89]|2[01])[0-9]{2}"
_SINGLE = re.compile(rf"(?:[a-z]{{1,4}}[ _.]?(?={_YEAR})|')?([0-9]{{1,4}})(?:[.,]0*)?")
_RANGE = re.compile(rf"({_YEAR}) ?(?:-|\u2013|\u2014|/|:|to|_) ?({_YEAR}|[0-9]{{2}})")
_TIME = re.compile(r"[ t]+[0-9]{1,2}:[0-9]{2}.*")
_COLUMN_PREFIX = re.compile(r"^(x|y|yr|year|fy|n|count|freq|len|length)[ _.]?(?=[0-9])")
_DATE_WORDS = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|to|q(?=[1-4])|,")
_CENTURY_PIVOT = 50
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class Period(NamedTuple):
    """Whole years from `first` to `last`. Both are infinite for a period known only by name."""

    first: float
    last: float
    label: str

    @classmethod
    def of(cls, first: int, last: int) -> Period:
        return cls(first, last, str(first) if first == last else f"{first}-{last}")

    @classmethod
    def named(cls, label: str) -> Period:
        return cls(math.inf, math.inf, label)

    @property
    def middle(self) -> float | None:
        return (self.first + self.last) / 2 if math.isfinite(self.first) else None


ALL = Period.named("all")


@lru_cache(maxsize=1024)
def parse_period(text: str) -> Period | None:
    """2015, X2015, 2015.0, 2000-2002 or 2019/20; None for anything else."""
    text = text.strip().lower()
    if grouped := re.fullmatch(r"([12])[,. ]((?:9|0)[0-9]{2})", text):  # formatted as a number
        text = grouped[1] + grouped[2]
    if (single := _SINGLE.fullmatch(text)) and int(single[1]) < 2200:
        return Period.of(int(single[1]), int(single[1]))
    if span := _RANGE.fullmatch(text):
        first, last = int(span[1]), int(span[2])
        if last < 100:
            last += first // 100 * 100 + (100 if last < first % 100 and first % 100 > 80 else 0)
            if last != first + 1 and int(span[2]) <= 12:
                return None  # The text is a month.
        return Period.of(first, last) if first <= last else None
    return None


def year_of_date(text: str) -> int | None:
    """The year of a date in any usual order. A two-digit year is last unless it cannot be."""
    text = _TIME.sub("", text.strip().lower().removeprefix("'")) or text
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):  # a spreadsheet's count of days
        days = int(text[:5])
        return (_SPREADSHEET_EPOCH + timedelta(days)).year if days < 80_000 else None
    if re.fullmatch(r"[0-9]{8}", text):
        if re.fullmatch(rf"{_YEAR}(0[1-9]|1[0-2])[0-3][0-9]", text):
            return int(text[:4])
        return int(text[4:]) if re.fullmatch(_YEAR, text[4:]) else None
    fields = re.findall("[0-9]+", text)
    years = [field for field in fields if re.fullmatch(_YEAR, field)]
    if years:
        return int(years[0]) if len(set(years)) == 1 else None
    named_month = re.search("[a-z]{3}", text) is not None
    if len(fields) + named_month != 3 or max(map(len, fields)) > 2:
        return None
    short = int(fields[0] if int(fields[0]) > 31 else fields[-1])
    return short + (2000 if short < _CENTURY_PIVOT else 1900)


def period_of_header(text: str) -> Period | None:
    """The period that heads a column of a wide table: a year, a range or a date."""
    text = _COLUMN_PREFIX.sub("", text.strip().lower())
    if not re.fullmatch(r"[0-9][-0-9\u2013/._: ]*", _DATE_WORDS.sub("", text).strip(" -_./")):
        return None
    if (period := parse_period(text)) is not None:
        return period if period.first >= 1800 else None
    year = None if re.fullmatch(r"[0-9]{1,7}(\.[0-9]+)?", text) else year_of_date(text)
    return None if year is None else Period.of(year, year)


def pooled(period: Period, pools: Sequence[Period]) -> Period:
    """The pool that holds the whole of `period`, or else `period` itself."""
    for pool in pools:
        if pool == ALL or pool.first <= period.first <= period.last <= pool.last:
            return pool
    return period
