"""Checks the arguments of `catch`, and matches each given weight to its stock."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from lengthwise.assessment.run import Run
from lengthwise.assessment.scan import Progress
from lengthwise.catch_limits.projection import check_size
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import Stock
from lengthwise.tables.by_stock import matched

_MOST_AMOUNT = 1e15


def check_projection_size(run: Run, years: int) -> None:
    """Refuses, before any draw is made, a projection by age that is too large."""
    draws = run.plan.settings.draws
    if draws is None or years == 1:
        return
    for stock in run.dataset.stocks:
        with suppress(NotAssessableError):  # the stock's own row will say why
            if stock.life:
                ages = run.plan.settings.assumptions.complete(stock.life).max_age
                check_size(draws, math.ceil(ages) + 1 + years)


def given_amounts(name: str, given: object) -> dict[str, float]:
    """Returns the weights by the stock's name as typed. A bare number has an empty name."""
    if given is None:
        return {}
    items = given.items() if hasattr(given, "items") else [("", given)]
    found = {}
    for stock, value in items:
        if not (isinstance(value, numbers.Real) and 0 < float(value) <= _MOST_AMOUNT):
            whose = f" of {stock}" if stock else ""
            raise InputError(
                f"The {name}{whose} is {value!r}: give a weight above 0, in any unit that keeps it "
                f"under {_MOST_AMOUNT:g}."
            )
        found[str(stock)] = float(value)
    return found


def by_stock(name: str, amounts: Mapping[str, float], stocks: Sequence[Stock]) -> dict[str, float]:
    usable = (stock.name for stock in stocks if stock.life)
    return matched(name, amounts, (stock.name for stock in stocks), usable)


def half_of(
    progress: Callable[[Progress], None] | None, half: int
) -> Callable[[Progress], None] | None:
    """Fills one half of the user's progress bar: half 0 for assessing, and half 1 for advising."""
    if progress is None:
        return None
    return lambda at: progress(Progress(50 * (half + at.done / max(at.total, 1)), 100))
