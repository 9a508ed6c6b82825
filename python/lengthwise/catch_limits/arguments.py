"""Checks the arguments of `catch`, and matches each given weight to its stock."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from lengthwise.assessment.run import Run
from lengthwise.assessment.scan import Progress
from lengthwise.catch_limits.projection import check_size
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import Stock
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    pass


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
    names = {name_key(stock.name): stock.name for stock in stocks}
    found: dict[str, float] = {}
    for typed, amount in amounts.items():
        if typed:
            if (stock := names.get(name_key(typed))) is None:
                raise InputError(
                    f"A {name} is given for {typed!r}, which is not among the stocks: "
                    f"{listed(list(names.values()), 12)}."
                )
        else:
            stock, *others = dict.fromkeys(each.name for each in stocks if each.life) or [""]
            if others:
                raise InputError(
                    f"One {name} cannot serve {len(others) + 1:,} stocks: name each, as in "
                    f'--{name} "{stock}={amount:g}", or choose one stock with --where.'
                )
        if stock in found:
            raise InputError(f"The {name} of {stock} is given twice: keep one.")
        found[stock] = amount
    return found


def half_of(
    progress: Callable[[Progress], None] | None, half: int
) -> Callable[[Progress], None] | None:
    """Fills one half of the user's progress bar: half 0 for assessing, and half 1 for advising."""
    if progress is None:
        return None
    return lambda at: progress(Progress(50 * (half + at.done / max(at.total, 1)), 100))
