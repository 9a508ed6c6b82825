"""The index, the catches and the lengths of the one stock that a rule advises on."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lengthwise.errors import InputError
from lengthwise.ices.formulas import ICES_MK
from lengthwise.ices.rules import Evidence
from lengthwise.ices.series import Choices, series_of
from lengthwise.lengths import Dataset, ReadOptions
from lengthwise.lengths.loading.selection import conditions_of
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed, shown
from lengthwise.tables.other_tools.model_table import FleetYear

NEEDS_INDEX = (
    "The rules rfb, rb and chr all need a biomass index, such as a survey's catch per hour. "
    "Lengths alone are not enough. Give a table with the columns year and index (--catch-series). "
    "Without an index, use `lengthwise indicators` or `lengthwise catch`."
)
_ONE_STOCK = "The previous advice is for one stock: choose it with --where stock=NAME."


def evidence_of(
    dataset: Dataset | None, rows: Sequence[FleetYear], options: ReadOptions, fleet: str | None
) -> tuple[Evidence, list[str]]:
    """The evidence, and warnings about what was left out of it."""
    stock, own = _of_one_stock(dataset, rows, options)
    choices = Choices(lc=options.current_lc, mk=ICES_MK)
    lengths = series_of(dataset.stocks[0], choices) if dataset else None
    catch, warnings = _catch(own)
    return Evidence(stock, _index(own, fleet), catch, lengths), warnings


def _of_one_stock(
    dataset: Dataset | None, rows: Sequence[FleetYear], options: ReadOptions
) -> tuple[str, list[FleetYear]]:
    named = list(dict.fromkeys(row.stock for row in rows if row.stock))
    if dataset is None:
        conditions = [each for each in conditions_of(options.where, "--where") if each.on_stock]
        stocks = [v for each in conditions if not each.negated for v in each.values] or named
    else:
        stocks = [each.name for each in dataset.stocks]
    if len({*map(name_key, stocks)}) > 1:
        raise InputError(
            f"There are several stocks ({listed(dict.fromkeys(stocks), 6)}). {_ONE_STOCK}"
        )
    if dataset and len(stocks) > 1:
        raise InputError(
            f"{stocks[0]} has several life histories: choose one with --pick COLUMN=VALUE."
        )
    stock = stocks[0] if stocks else "stock"
    if stock == "stock" and len(named) == 1:  # the lengths name no stock
        return named[0], [*rows]
    keys = {name: name_key(dataset._resolve(name) if dataset else name) for name in named}
    own = [row for row in rows if not row.stock or keys[row.stock] == name_key(stock)]
    if not own:
        raise InputError(
            f"The catch series has no rows for {shown(stock)}, only for {listed(named, 6)}. "
            "Correct the name, or link the names with --alias."
        )
    return stock, own


def _index(rows: Sequence[FleetYear], fleet: str | None) -> dict[int, float]:
    known = [row for row in rows if not math.isnan(row.index)]
    if not known:
        raise InputError(f"The catch series has no index for this stock. {NEEDS_INDEX}")
    fleets = listed(dict.fromkeys(shown(row.fleet) for row in known))
    chosen = [row for row in known if fleet is None or name_key(row.fleet) == name_key(fleet)]
    if len({name_key(row.fleet) for row in chosen}) != 1:
        raise InputError(
            f"The rule takes one index, and the fleets that have one are {fleets}. Choose one of "
            "them with --index-fleet."
        )
    if len(index := {row.year: row.index for row in chosen}) < len(chosen):
        raise InputError("The index has two values in one year: keep one row for each year.")
    return index


def _catch(rows: Sequence[FleetYear]) -> tuple[dict[int, float], list[str]]:
    """The total of each year. A row without a fleet is that total already."""
    years: dict[int, dict[str, float]] = {}
    for row in rows:
        if not math.isnan(row.catch):
            years.setdefault(row.year, {})[name_key(row.fleet)] = row.catch
    fleets = {name for each in years.values() for name in each if name}
    totals = {year: each.get("", sum(each.values())) for year, each in years.items()}
    partial = [year for year, each in years.items() if "" not in each and fleets - each.keys()]
    warning = (
        f"Some fleets have no catch in {listed(map(str, sorted(partial)))}, so the total of those "
        "years may be too low. Write 0 where a fleet did not fish."
    )
    return totals, [warning] * bool(partial)
