"""Counts the breaches of each limit, before and after each rule that sets it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from lengthwise.catch_effort.common.columns import Reading
from lengthwise.catch_effort.compliance.read import breaches_by_year, has_limit
from lengthwise.catch_effort.compliance.tables import LIMITS, compliance_table
from lengthwise.errors import InputError
from lengthwise.lengths.regulations import Regulation, Regulations
from lengthwise.tables import Table


def count_breaches(
    table: Table, rules: Regulations, conversion: str | None, reading: Reading
) -> list[pd.DataFrame]:
    """Returns a table for each rule that sets a limit which the data can test."""
    parts = []
    for limit in (limit for limit in LIMITS if has_limit(table, limit)):
        for rule, first, end in _spells(rules, limit):
            counts = breaches_by_year(table, limit, rule, conversion, reading)
            counts = counts[(counts["year"] >= first) & (counts["year"] + 1 <= end)]
            part = compliance_table(counts, limit, rule)
            part.insert(1, "since", "" if rule is None else rule.date)
            parts += [part] if len(part) else []
    if not parts:
        raise InputError(
            f"{table.name} has no fish or bags to count: give a column length or bag, or the "
            "counts n_sublegal and n_legal, or n_over_bag and n_within_bag."
        )
    return parts


def _spells(rules: Regulations, limit: str) -> Iterator[tuple[Regulation | None, float, float]]:
    """Yields each rule that sets this limit, with the starts of the previous and the next rule."""
    setting = [rule for rule in rules.rules if getattr(rule, f"{limit}_limit") is not None]
    if not any(r.size_limit is not None or r.bag_limit is not None for r in rules.rules):
        setting = list(rules.rules)  # Dates alone are enough to divide counts.
    edges = [-math.inf, *(rule.start for rule in setting), math.inf]
    if not setting:
        yield None, -math.inf, math.inf
    yield from zip(setting, edges, edges[2:], strict=False)
