"""Turns a stock's rows of the life-history table into one, where they are to be pooled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from lengthwise.biology.life_history import LifeHistory
from lengthwise.biology.priors.completion import with_ratio
from lengthwise.biology.priors.studies import Study, pooled
from lengthwise.tables import LedgerEntry

if TYPE_CHECKING:
    from lengthwise.biology.life_table import LifeRow, LifeTable


def of_table(table: LifeTable, asked: bool) -> tuple[list[LifeRow], list[LedgerEntry]]:
    """`to_assess` for every stock of a table."""
    by_stock: dict[str, list[LifeRow]] = {}
    for row in table.rows:
        by_stock.setdefault(row.life.stock, []).append(row)
    found = [to_assess(rows, table.name, asked) for rows in by_stock.values()]
    return [row for rows, _ in found for row in rows], [e for _, each in found for e in each]


def to_assess(
    rows: Sequence[LifeRow], file: str, asked: bool, length_type: str | None = None
) -> tuple[list[LifeRow], list[LedgerEntry]]:
    """The rows of one stock, or their pool, and the studies that the pool leaves out.

    The rows of a FishBase export are always pooled. `length_type` is that of the data.
    """
    from_fishbase = rows[0].study is not None
    if len(rows) < 2 or not (asked or from_fishbase):
        return list(rows), []
    studies = [
        (
            with_ratio(row.life) if row.study is None or row.study.m_is_sound else _without_m(row),
            row.study or Study(doubt="a cell cannot be read" * bool(row.faults)),
        )
        for row in rows
    ]
    pool = pooled(studies, length_type, ages_first=from_fishbase)
    ledger = [
        entry
        for reason in dict.fromkeys(pool.left_out.values())
        for entry in LedgerEntry.of(
            file,
            f"{pool.life.stock}: not pooled, since {reason}",
            [rows[place].row for place, why in pool.left_out.items() if why == reason],
            suspect=True,
        )
    ]
    conversion = next(filter(None, (row.conversion for row in rows)), None)
    faults: tuple[str, ...] = ()
    if len(pool.left_out) == len(rows):
        faults = (f"{file} has no study of this stock that can be pooled: see the ledger.",)
    row = rows[0]._replace(life=pool.life, conversion=conversion, faults=faults, pool=pool.model)
    return [row], ledger


def _without_m(row: LifeRow) -> LifeHistory:
    return replace(row.life, m=math.nan)
