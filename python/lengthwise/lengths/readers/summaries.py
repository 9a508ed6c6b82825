"""Reads tables with one row for each published mean length."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.readers.context import context_of
from lengthwise.lengths.readers.fish import columns_of, in_unit_of
from lengthwise.lengths.readers.screen import Screen, cell_message
from lengthwise.lengths.readers.wide import holds_frequencies
from lengthwise.lengths.records import se_from_interval
from lengthwise.lengths.rows import Rows
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Table
from lengthwise.tables.columns import Columns


class SummaryReader:
    name = "summaries"
    summary = "Mean lengths, with standard errors, 95% intervals or sample sizes."

    def claim(self, tables: Sequence[Table], options: ReadOptions) -> Sequence[Table]:
        every = (columns_of(table, options) for table in tables)
        return [each.table for each in every if is_summary(each) and not holds_frequencies(each)]

    def read(self, tables: Sequence[Table], options: ReadOptions) -> Iterator[Rows]:
        return (read_summaries(table, options) for table in tables)


def is_summary(columns: Columns) -> bool:
    return "mean_length" in columns.mapped or (
        columns.has("mean_length") and not columns.has("length") and not columns.has("mid")
    )


def read_summaries(table: Table, options: ReadOptions) -> Rows:
    columns, screen = columns_of(table, options), Screen(table.name, table.rows)
    column = columns.require("mean_length")
    text = context_of(columns, column, table.parse(column).unit)
    mean = screen.numbers(table, column)
    screen.drop(np.isnan(mean), "no mean length")
    n = screen.numbers(table, size) if (size := columns.find("n")) else np.full(len(table), np.nan)
    screen.drop(n == 0, "no fish")
    wrong = "is not above 0, so the row is left out"
    screen.drop(mean <= 0, "a mean length of 0 or less", cell_message(table, column, wrong))
    if size:
        screen.drop(n < 0, "a negative sample size", cell_message(table, size, wrong))
    numbers = {"se": _standard_errors(columns, screen, mean, n), "n": n}
    if columns.has("lc"):
        numbers["lc"] = in_unit_of(columns, "lc", column, screen)
    numbers["mean_length"] = np.where(screen.out, np.nan, mean)
    return Rows(
        table.name,
        "summaries",
        table.rows,
        text | screen.messages,
        numbers,
        columns.used,
        columns.unused(),
        (*table.ledger, *screen.ledger),
    )


def _standard_errors(
    columns: Columns, screen: Screen, mean: FloatArray, n: FloatArray
) -> FloatArray:
    """Reads each mean's standard error from `se`, or else derives it from the interval or `sd`."""
    table, main = columns.table, columns.used["mean_length"]
    interval = columns.has("ci_low") and columns.has("ci_high")
    if not (columns.has("se") or interval or "n" in columns.used):
        raise InputError(
            f"{table.name} has mean lengths but nothing on their precision: add a column se, "
            "or ci_low, ci_high and n, or n alone for a series of years."
        )
    se = np.full(len(table), np.nan)
    for role in ("se", "sd"):
        if columns.has(role):
            spread = in_unit_of(columns, role, main, screen)
            message = cell_message(table, columns.used[role], "is negative, so the row is left out")
            screen.drop(spread < 0, f"a negative {role}", message)
            divisor = np.sqrt(np.where(n > 1, n, np.nan)) if role == "sd" else 1.0
            se = np.where(np.isnan(se), spread / divisor, se)
    if interval and np.isnan(se).any():
        low, high = (in_unit_of(columns, role, main, screen) for role in ("ci_low", "ci_high"))
        outside = np.isnan(se) & ((mean < low) | (mean > high))
        message = cell_message(table, main, "lies outside its interval, so the row is left out")
        screen.drop(outside, "the mean lies outside its interval", message)
        se = np.where(np.isnan(se), se_from_interval(low, high, n), se)
    return se
