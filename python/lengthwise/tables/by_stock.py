"""Matches the numbers that a user gives as STOCK=NUMBER to the stocks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from lengthwise.errors import InputError
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed


def matched(
    name: str, amounts: Mapping[str, float], stocks: Iterable[str], usable: Iterable[str]
) -> dict[str, float]:
    """A number with an empty name belongs to the one stock that is `usable`."""
    names = {name_key(stock): stock for stock in stocks}
    only, *others = dict.fromkeys(usable) or [""]
    found: dict[str, float] = {}
    for typed, amount in amounts.items():
        if (stock := names.get(name_key(typed)) if typed else only) is None:
            raise InputError(
                f"A {name} is given for {typed!r}, which is not among the stocks: "
                f"{listed(list(names.values()), 12)}."
            )
        if others and not typed:
            flag = name.replace(" ", "-")
            raise InputError(
                f"One {name} cannot serve {len(others) + 1:,} stocks: name each, as in "
                f'--{flag} "{stock}={amount:g}", or choose one stock with --where.'
            )
        if stock in found:
            raise InputError(f"The {name} of {stock} is given twice: keep one.")
        found[stock] = amount
    return found
