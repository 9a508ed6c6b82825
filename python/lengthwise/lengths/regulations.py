"""A dated table of regulations, and what a series looks like on each side of a change."""

from __future__ import annotations

import calendar
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths.mean_length import Side, welch_test
from lengthwise.lengths.periods import parse_period, year_of_date
from lengthwise.protocols.checks import Check, Topic
from lengthwise.protocols.estimators import RegulationChange
from lengthwise.protocols.wording import say
from lengthwise.tables import InputFile, Source, Table, name_key, read_table
from lengthwise.tables.headers import MILLIMETRES, heading, length_type_named, unit_named
from lengthwise.tables.labels import shown
from lengthwise.tables.titles import scale_in_titles

if TYPE_CHECKING:
    import pandas as pd

    from lengthwise.biology.life_history import LifeHistory
    from lengthwise.lengths.sample import Sample

MAX_REGULATIONS = 10_000
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_KNOWN = ("year", "month", "date", "rule", "sizelimit", "baglimit")


@dataclass(frozen=True)
class Regulation:
    """A rule, from the first day of its month. Without a month, from the start of its year."""

    year: int
    month: int | None = None
    rule: str = ""
    stock: str = ""
    """The name of the stock. It is empty when the rule holds for every stock."""
    size_limit: float | None = None
    unit: str | None = None
    length_type: str | None = None
    bag_limit: float | None = None

    @property
    def start(self) -> float:
        return self.year + ((self.month or 1) - 1) / 12

    @property
    def date(self) -> str:
        return f"{calendar.month_name[self.month]} {self.year}" if self.month else str(self.year)

    @property
    def description(self) -> str:
        size = f"{self.size_limit or 0:g} {self.unit or ''} {self.length_type or ''}"
        limits = [f"size limit {' '.join(size.split())}"] * (self.size_limit is not None)
        limits += [f"bag limit {self.bag_limit or 0:g}"] * (self.bag_limit is not None)
        return self.rule or ", ".join(limits) or "a change of rules"

    def change_for(self, life: LifeHistory) -> RegulationChange:
        size = self.size_limit
        if size and self.length_type and life.length_type not in (None, self.length_type):
            size = math.nan
        elif size and self.unit and life.unit:
            size *= MILLIMETRES[self.unit] / MILLIMETRES[life.unit]
        return RegulationChange(self.start, size, self.bag_limit)

    def phase(self, first: float, last: float | None = None) -> str:
        """Whether these whole years are `before` the rule, `after` its start, or `split` by it."""
        if first >= self.start:
            return "after"
        return "before" if (first if last is None else last) + 1 <= self.start else "split"


@dataclass(frozen=True)
class Regulations:
    """The rules of a table of regulations, in order of date."""

    rules: tuple[Regulation, ...] = ()
    file: InputFile | None = None
    warnings: tuple[str, ...] = ()

    def of_stock(self, *names: str | None) -> Regulations:
        """The rules for a stock known by any of these names, and those for every stock."""
        keys = {"", *(name_key(name) for name in names if name)}
        return replace(self, rules=tuple(r for r in self.rules if name_key(r.stock) in keys))

    @property
    def stocks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(rule.stock for rule in self.rules if rule.stock))


class Observed(NamedTuple):
    """One value of a series, over the whole years `first` to `last`."""

    first: float
    last: float
    value: float
    se: float | None = None


class Comparison(NamedTuple):
    """A series on each side of one change, as far as the changes before and after it."""

    series: str
    date: str
    rule: str
    periods_before: int
    periods_after: int
    periods_split: int
    """Years or pools that the change falls within. They join neither side."""
    before: float
    after: float
    change: float
    """The relative change, after / before - 1."""
    p_value: float
    """The p-value of Welch's t-test.

    Years are taken to be independent, so it tends to be too small.
    """

    @property
    def caution(self) -> Check:
        cause = [
            say(
                "{series} crosses a change of regulations in {date} ({rule}).",
                series=self.series,
                date=self.date,
                rule=self.rule,
            )
        ]
        means = {"before": self.before, "after": self.after, "change": self.change}
        # One value repeated on both sides is a pooled figure, not evidence that nothing changed.
        if math.isnan(self.change) or (self.change == 0 and math.isnan(self.p_value)):
            cause.append(say("Its years may not be comparable."))
        else:
            cause += [
                say(
                    "It averages {before:.4g} before and {after:.4g} after ({change:+.0%}).",
                    **means,
                )
                if math.isnan(self.p_value)
                else say(
                    "It averages {before:.4g} before and {after:.4g} after ({change:+.0%}, p = "
                    "{p:.2g}).",
                    p=self.p_value,
                    **means,
                ),
                say("A rule can shift it with no change in the stock."),
            ]
        gist = say("The fishing rules changed during these years.")
        return Topic("data").caution("regulations-changed", cause, gist=gist)


def read_regulations(source: Source) -> Regulations:
    """Reads the regulations from a table that gives the date of each and what changed.

    The date is in the columns `year` and `month`, or in the column `date`.
    """
    table = read_table(source, known=_KNOWN)
    if not 0 < len(table) <= MAX_REGULATIONS:
        raise InputError(
            f"{table.name} has {len(table):,} regulations: give 1 to {MAX_REGULATIONS:,}."
        )
    size = table.find("size_limit", "minimum size", "min size", "minimum length")
    of_size = heading(size or "")
    scales, warnings = [], list(table._warnings)
    for role, in_header in (("unit", of_size.unit), ("length_type", of_size.length_type)):
        stated = list(_named(table, role, in_header))
        titled, more = scale_in_titles(table, role, stated) if size else (None, [])
        scales.append([each or titled for each in stated])
        warnings += more
    rules = zip(
        _dates(table),
        _texts(table, "rule", "regulation", "description", "measure", "change"),
        _texts(table, "stock", "species"),
        _limits(table, size),
        *scales,
        _limits(table, table.find("bag_limit", "bag")),
        strict=True,
    )
    found = sorted((Regulation(*row[0], *row[1:]) for row in rules), key=lambda rule: rule.start)
    return Regulations(tuple(found), replace(table.file, role="regulations"), tuple(warnings))


def _texts(table: Table, *names: str) -> list[str]:
    return list(table.text(*names)) if table.find(*names) else [""] * len(table)


def _limits(table: Table, column: str | None) -> list[float | None]:
    if column is None:
        return [None] * len(table)
    values = table.numbers(column)
    if (values < 0).any():
        raise InputError(
            f"{table.where_is(int(np.argmax(values < 0)), column)}: the limit is "
            "negative, so give 0 or more."
        )
    return [None if math.isnan(value) else value for value in values.tolist()]


def _named(table: Table, column: str, default: str | None) -> Iterator[str | None]:
    parse, choices = (
        (unit_named, "mm, cm or in") if column == "unit" else (length_type_named, "FL, TL or SL")
    )
    for row, text in enumerate(_texts(table, column)):
        if text and parse(text) is None:
            where = table.where_is(row, table.require(column))
            raise InputError(f"{where}: {shown(text)} is not known. Give {choices}.")
        yield parse(text) if text else default


def _dates(table: Table) -> Iterator[tuple[int, int | None]]:
    column = table.require("date", "year", "start", "effective date", "effective", "from")
    for row, (text, month) in enumerate(
        zip(table.text(column), _texts(table, "month"), strict=True)
    ):
        year = year_of_date(text)
        if year is None:
            raise InputError(
                f"{table.where_is(row, column)}: {shown(text)} is not a date like 1994 or 1994-07."
            )
        months = _months_in(month or text, year)
        if len(months) > 1 or not months <= set(range(1, 13)) or (month and not months):
            where = table.where_is(row, table.require("month") if month else column)
            raise InputError(
                f"{where}: the month in {shown(month or text)} is not clear. Write the date as "
                "1994-07, or the month as 7 or July."
            )
        yield year, months.pop() if months else None


def _months_in(text: str, year: int) -> set[int]:
    """The months that `text` could mean."""
    text = re.sub(r"[ t]+\d{1,2}:\d{2}.*", "", text.lower())
    if named := {number for number, name in enumerate(_MONTHS, 1) if name in text}:
        return named
    if re.fullmatch(rf"{year}\d{{4}}", text):
        return {int(text[4:6])}
    fields = [int(field) for field in re.findall(r"\d+", text)]
    if fields[:1] == [year]:
        return set(fields[1:2])
    return {field for field in fields[:2] if field <= 12} or set(fields[:1])


def before_and_after(
    regulations: Regulations, series: str, observed: Iterable[Observed]
) -> list[Comparison]:
    """A comparison for each change of rules that the series crosses."""
    values = [each for each in observed if math.isfinite(each.value + each.first)]
    changes = [list(rules) for _, rules in groupby(regulations.rules, lambda rule: rule.start)]
    edges = [-math.inf, *(rules[0].start for rules in changes), math.inf]
    comparisons = []
    for rules, earliest, latest in zip(changes, edges, edges[2:], strict=False):
        rule = rules[0]
        phases = [rule.phase(each.first, each.last) for each in values]
        if "split" not in phases and len(set(phases)) < 2:
            continue
        before = [v for v in values if v.first >= earliest and v.last + 1 <= rule.start]
        after = [v for v in values if v.first >= rule.start and v.last + 1 <= latest]
        (old, _, _), (new, _, _) = sides = _mean(before), _mean(after)
        comparisons.append(
            Comparison(
                series,
                rule.date,
                "; ".join(dict.fromkeys(each.description for each in rules)),
                len(before),
                len(after),
                phases.count("split"),
                old,
                new,
                new / old - 1 if old else math.nan,
                welch_test(*sides).p_value,
            )
        )
    return comparisons


def _mean(side: Sequence[Observed]) -> Side:
    """Returns the mean of the values, with its variance and degrees of freedom.

    The variance comes from the differences between years. A single value uses its own standard
    error.
    """
    values = [each.value for each in side]
    if len(side) > 1:
        variance = float(np.var(values, ddof=1)) / len(side)
        return Side(float(np.mean(values)), variance, len(side) - 1)
    if side:
        return Side(values[0], math.nan if side[0].se is None else side[0].se ** 2, 1e9)
    return Side(math.nan, math.nan, math.nan)


def compare_mean_lengths(regulations: Regulations, samples: Iterable[Sample]) -> list[Comparison]:
    """`before_and_after` for one stock's mean lengths. Periods without years are passed over."""
    observed = []
    for sample in samples:
        if (period := parse_period(sample.period)) is None:
            continue
        try:
            found = sample.mean_length
        except NotAssessableError:
            continue
        observed.append(Observed(period.first, period.last, found.mean, found.se))
    return before_and_after(regulations, "Mean length", observed)


def comparison_table(comparisons: Iterable[Comparison]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(list(comparisons), columns=list(Comparison._fields))
