"""The user's filters, `--where` and `--pick`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.periods import parse_period
from lengthwise.lengths.vocabulary import DATA_COLUMNS
from lengthwise.protocols.wording import as_text, say, verbatim
from lengthwise.tables import Labels, Table, name_key
from lengthwise.tables.arrays import Mask
from lengthwise.tables.columns import known_keys
from lengthwise.tables.headers import column_key
from lengthwise.tables.labels import listed, shown, tidy

_STOCK_KEYS = known_keys({"stock": DATA_COLUMNS["stock"]})
_YEAR_KEYS = known_keys({"year": (*DATA_COLUMNS["year"], "period")})
_WHOLE = re.compile(r"(-?[0-9]+)[.,]0*")


def _value_key(text: str) -> str:
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else name_key(text)


@dataclass
class Condition:
    """Rows whose `column` holds one of `values`, or with `negated` none of them."""

    column: str
    values: list[str]
    negated: bool
    flag: str
    _found: set[str] = field(default_factory=set)
    _offered: set[str] = field(default_factory=set)
    applied: bool = False
    dropped: list[str] = field(default_factory=list)
    """For each table that lost rows, a sentence that says which."""

    @property
    def on_stock(self) -> bool:
        return column_key(self.column) in _STOCK_KEYS

    @property
    def role(self) -> str:
        """The column of `Observations` that stands in when a table has none of this name."""
        key = column_key(self.column)
        return "period" if key in _YEAR_KEYS else key.replace("lengthtype", "length_type")

    @property
    def reason(self) -> str:
        words = say("not selected by the filter on {column}", column=self.column)
        return as_text(words, f"not selected by {self.flag} {self.column}")

    def holds(self, labels: Labels) -> Mask:
        """The rows that hold one of the values, whether or not the condition is negated."""
        self.applied = True
        present = labels.used()
        self._offered.update(present[:200])
        keys: dict[str, list[str]] = {}
        for name in present:
            keys.setdefault(_value_key(name), []).append(name)
        wanted: set[str] = set()
        for value in self.values:
            names = keys.get(_value_key(value), [])
            if self.role == "period" and (span := parse_period(value)):
                periods = {name: parse_period(name) for name in present}
                names = [n for n, p in periods.items() if p and span[0] <= p[0] <= p[1] <= span[1]]
            if names:
                self._found.add(value)
            wanted.update(names)
        return labels.test(wanted.__contains__)

    def rejects(self, labels: Labels) -> Mask:
        return np.asarray(self.holds(labels) == self.negated)

    def rejects_in(self, file: str, labels: Labels) -> Mask:
        """Returns the rows that the condition rejects, and records in `dropped` what the file
        loses.
        """
        rejected = self.rejects(labels)
        if lost := int(np.count_nonzero(rejected)):
            rows = np.bincount(labels.codes[rejected])
            codes = np.argsort(-rows, kind="stable")[: np.count_nonzero(rows)]
            values = (f"{shown(labels.names[c])} ({rows[c]:,})" for c in codes[:6].tolist())
            more = f" and {len(codes) - 6:,} more values" * (len(codes) > 6)
            which = "" if self._is_private else f": those with {listed(values)}{more}"
            loss = f"{self.column} leaves out {lost:,} of {len(labels):,} rows{which}."
            words = verbatim(f"{file}: the filter on {loss}")
            self.dropped.append(as_text(words, f"{file}: {self.flag} {loss}"))
        return rejected

    @property
    def _is_private(self) -> bool:
        return self.role in known_keys({"trip": DATA_COLUMNS["trip"]})

    def unmet(self) -> str | None:
        """Returns a message if some value was found nowhere, which is most often a typing error."""
        missing = [value for value in self.values if value not in self._found]
        if not missing:
            return None
        offered = sorted(name for name in self._offered if name)
        choices = "" if self._is_private else f" It holds {listed(offered, 20)}."
        fact = f"no row has {self.column} {listed(map(shown, missing))}.{choices}"
        return as_text(verbatim(f"Check the filter: {fact}"), f"{self.flag}: {fact}")

    def check(self) -> list[str]:
        """Raises if nothing at all was selected; otherwise returns any warning."""
        message = self.unmet()
        if message and not self._found and not self.negated:
            raise InputError(message)
        return [message] if message else []


def conditions_of(items: Iterable[str], flag: str) -> list[Condition]:
    found: dict[tuple[str, bool], Condition] = {}
    for item in items:
        name, _, value = item.partition("=")
        column, negated = name.rstrip("! ").strip(), name.rstrip().endswith("!")
        blank = Condition(column, [], negated, flag)
        found.setdefault((column_key(column), negated), blank).values.append(tidy(value))
    return list(found.values())


def filter_table(table: Table, conditions: Sequence[Condition]) -> Table:
    """Drops the rows that the conditions reject.

    A condition is skipped if the table does not have its column.
    """
    masks = [
        (condition.rejects_in(table.name, table.labels(condition.column)), condition.reason)
        for condition in conditions
        if table.has(condition.column)
    ]
    kept = np.ones(len(table), bool)
    for rejected, reason in masks:
        table = table.without(rejected[kept], reason)
        kept &= ~rejected
    return table


def filter_observations(found: Observations, condition: Condition) -> Observations:
    rejected = condition.rejects_in(found.file, found._text[condition.role])
    return found._noting(rejected, condition.reason)._take(~rejected)


def rejected_stocks(
    found: Observations, table: Table | None, condition: Condition, names: Sequence[Labels]
) -> Mask:
    """Rows of other stocks, by the table's own column or by any name of the stock.

    They stay in the design as trips without fish, so choosing a stock changes no standard error.
    """
    holds = np.zeros(len(found), bool)
    for labels in names:
        holds |= condition.holds(labels)
    if table is not None and table.has(condition.column):
        holds |= np.isin(found._rows, table.rows[condition.holds(table.labels(condition.column))])
    return np.asarray(holds == condition.negated)
