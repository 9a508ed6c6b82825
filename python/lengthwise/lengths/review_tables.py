"""Checks the arguments of `check`, and gives its tables their column types."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lengthwise.errors import InputError
from lengthwise.lengths.review import COLUMNS, Inspection

if TYPE_CHECKING:
    from pandas import DataFrame


TABLES = tuple(COLUMNS)


_WHOLE = {"n", "units"}


_WORDS = {"stock", "period", "life_history", "status", "notes", "source", "first", "second"}


_UNTYPED = {"used", "chosen"}


def size_range(shortest: float | None, longest: float | None) -> tuple[float, float]:
    sizes = (shortest or 0.0, math.inf if longest is None else longest)
    if not 0 <= sizes[0] < sizes[1]:
        raise InputError("shortest must be 0 or more, and below longest.")
    return sizes


def two_periods(compare: Sequence[str | int] | None) -> tuple[str, ...]:
    if compare and (isinstance(compare, str) or len(compare) != 2):
        raise InputError('compare takes two periods, as in ("2010-2012", "2020").')
    return tuple(map(str, compare or ()))


def review_table(inspection: Inspection, name: str) -> DataFrame:
    import pandas as pd

    if name not in COLUMNS:
        raise InputError(f"There is no table {name!r}: choose from {', '.join(TABLES)}.")
    table = pd.DataFrame(list(inspection.rows(name)), columns=COLUMNS[name].split())
    if name in ("files", "ledger"):
        return table
    numbers = [column for column in table if column not in _WORDS | _UNTYPED]
    return table.astype({column: "Int64" if column in _WHOLE else float for column in numbers})
