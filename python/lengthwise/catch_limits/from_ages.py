"""Builds the stock of a projection from a table by age and the arguments beside it."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.arguments import one_number, whole_number
from lengthwise.assessment.settings import MAX_DRAWS
from lengthwise.catch_limits.age_table import AgeTable, read_f_ref_samples
from lengthwise.catch_limits.draw_arrays import sample_array
from lengthwise.catch_limits.projection import (
    DEFAULT_DRAWS,
    StockAtAge,
    check_size,
)
from lengthwise.errors import InputError
from lengthwise.protocols.models import Numbers

if TYPE_CHECKING:
    pass


def stock_of(
    table: AgeTable, size: int, r0: float | None, steepness: float | None, limit: float | None
) -> StockAtAge:
    """Returns the stock with `size` draws. Each setting comes from the table or its argument."""
    return StockAtAge(
        draws=size,
        ages=table.at_age["numbers"].shape[1],
        r0=setting_of(table, size, "r0", r0, "the recruits of the unfished stock"),
        steepness=setting_of(table, size, "steepness", steepness, "from 0.2 to 1"),
        f_ref=setting_of(table, size, "f_ref", limit, "the F above which there is overfishing"),
        **{name: _repeated(values, size) for name, values in table.at_age.items()},
    )


def draws_of(table: AgeTable, draws: int | None) -> int:
    if draws is None:
        return table.draws if table.draws > 1 else DEFAULT_DRAWS
    size = whole_number("draws", draws, 1, MAX_DRAWS)
    if size % table.draws:
        raise InputError(
            f"draws is {size:,} but {table.name} holds {table.draws:,}: give a multiple of that."
        )
    check_size(size, table.at_age["numbers"].shape[1] + 1)
    return size


def _repeated(values: Any, size: int) -> Any:
    """Returns a row for each draw, or one row if all are equal, which makes the core quicker."""
    if (values == values[0]).all():
        return values[:1]
    return values[np.arange(size) % len(values)]


def setting_of(table: AgeTable, size: int, name: str, given: float | None, what: str) -> Numbers:
    flag = f"--{name.replace('_', '-')}"
    if name not in table.by_draw:
        if given is None:
            raise InputError(f"{name} is missing ({what}): give {flag}, or a column {name}.")
        return one_number(name, given, 0.0, math.inf)
    if given is not None:
        raise InputError(f"{table.name} has a column {name}: leave out {flag}, or the column.")
    values: Numbers = _repeated(table.by_draw[name], size)
    return values


def f_ref_samples_of(given: Any) -> Any:
    if given is None:
        return np.empty(0)
    is_table = isinstance(given, str | os.PathLike) or hasattr(given, "columns")
    return sample_array(read_f_ref_samples(given) if is_table else given)
