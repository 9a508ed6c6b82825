"""Applies one advice rule to each of the stocks, with the values that are given for each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from lengthwise.arguments import one_number
from lengthwise.errors import InputError
from lengthwise.ices.evidence import evidence_of, rows_by_stock
from lengthwise.ices.rules import Advice, NoAdvice, Request, advise
from lengthwise.lengths import Dataset, ReadOptions
from lengthwise.tables.by_stock import matched
from lengthwise.tables.other_tools.model_table import FleetYear

_WORDS = {"previous_advice": "previous advice", "harvest_rate": "harvest rate"}


@dataclass(frozen=True)
class Requests:
    shared: Request
    values: Mapping[str, Mapping[str, float]]
    """The values, by argument and then by the stock's name as the user typed it.

    A number that was given without a stock has an empty name.
    """

    @classmethod
    def of(cls, rule: str, discard_rate: float, given: Mapping[str, Any]) -> Requests:
        values = {name: _by_name(name, value) for name, value in given.items()}
        if values["harvest_rate"] and rule != "chr":
            raise InputError(f"Only the chr rule has a harvest rate: leave it out for {rule}.")
        if values["lf_m"] and rule == "rb":
            raise InputError("The rb rule uses no lengths: leave out LF=M, or choose rfb.")
        discarded = one_number("discard_rate", discard_rate, 0, 1)
        return cls(Request(rule=rule, discard_rate=discarded), values)

    def for_stocks(self, stocks: Iterable[str], lc: float | None) -> dict[str, Request]:
        found = dict.fromkeys(stocks, replace(self.shared, lc=lc))
        if lc is not None and len(found) > 1:
            raise InputError(
                f"One Lc cannot serve {len(found):,} stocks: leave out --current-lc, or choose one "
                "stock with --where stock=NAME."
            )
        for name, values in self.values.items():
            words = _WORDS.get(name, name.replace("_", "-"))
            for stock, value in matched(words, values, found, found).items():
                change: dict[str, Any] = {name.removesuffix("_advice"): value}
                found[stock] = replace(found[stock], **change)
        return found


def _by_name(name: str, given: Any) -> dict[str, float]:
    if given is None:
        return {}
    items = given.items() if hasattr(given, "items") else [("", given)]
    return {str(stock): one_number(name, value, 0, math.inf, above=True) for stock, value in items}


def advise_each(
    requests: Requests,
    dataset: Dataset | None,
    rows: Sequence[FleetYear],
    options: ReadOptions,
    fleet: str | None,
) -> tuple[tuple[Advice | NoAdvice, ...], list[str]]:
    """The answer for each stock, and warnings. Raises `InputError` if no stock gets advice."""
    series, warnings = rows_by_stock(dataset, rows, options)
    every: list[Advice | NoAdvice] = []
    for stock, request in requests.for_stocks(series, options.current_lc).items():
        try:
            evidence, more = evidence_of(stock, dataset, series[stock], options, fleet)
            every.append(advise(request, evidence))
        except InputError as error:
            if len(series) == 1:
                raise
            every.append(NoAdvice(stock, request.rule, str(error)))
        else:
            warnings += more if len(series) == 1 else [f"{stock}: {text}" for text in more]
    refused = [f"{each.stock}: {each.reason}" for each in every if isinstance(each, NoAdvice)]
    if len(refused) == len(every):
        raise InputError(f"The rule applies to none of the stocks. {' '.join(refused[:3])}")
    return tuple(every), warnings
