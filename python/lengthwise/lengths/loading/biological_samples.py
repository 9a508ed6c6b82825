"""Loads the table of ages, weights and maturity to which `life_history` fits its curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lengthwise.biology.fits.samples import SAMPLE_COLUMNS, Samples, read_samples
from lengthwise.lengths import ReadOptions
from lengthwise.lengths.loading.selection import conditions_of, filter_table
from lengthwise.tables import Source, read_table
from lengthwise.tables.columns import known_keys

if TYPE_CHECKING:
    pass


def mature_stages(mature: str | Sequence[str | int]) -> list[str]:
    items = mature if isinstance(mature, list | tuple | range | set) else str(mature).split(",")
    return [text for item in items if (text := str(item).strip())]


def load_samples(
    source: Source, sheet: str | None, options: ReadOptions, stages: Sequence[str]
) -> tuple[Samples, tuple[str, ...]]:
    known = known_keys(SAMPLE_COLUMNS)
    table = read_table(source, sheet, known=known, decimal=options.decimal_mark)
    conditions = conditions_of(options.where, "--where")
    for condition in conditions:
        condition.column = table.require(condition.column, *SAMPLE_COLUMNS.get(condition.role, ()))
    table = filter_table(table, conditions)
    warnings = (*table._warnings, *(text for each in conditions for text in each.check()))
    mapped = options.mapped_columns()
    return read_samples(table, mapped, stages, options.unit, options.length_type), warnings
