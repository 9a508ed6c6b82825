"""The index, the catches and the lengths of each stock that a rule advises on."""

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


def rows_by_stock(
    dataset: Dataset | None, rows: Sequence[FleetYear], options: ReadOptions
) -> tuple[dict[str, list[FleetYear]], list[str]]:
    """The series of each stock that gets advice, and warnings about the stocks that get none."""
    named = list(dict.fromkeys(row.stock for row in rows if row.stock))
    conditions = [each for each in conditions_of(options.where, "--where") if each.on_stock]
    if dataset is None:
        stocks = [v for each in conditions if not each.negated for v in each.values] or named
        barred = {name_key(v) for each in conditions if each.negated for v in each.values}
        stocks = [name for name in stocks if name_key(name) not in barred]
    else:
        stocks = [each.name for each in dataset.stocks]
    stocks = list({name_key(name): name for name in stocks}.values()) or ["stock"]
    if stocks == ["stock"] and len(named) == 1 and not conditions:  # the lengths name no stock
        return {named[0]: [*rows]}, []
    if len(stocks) > 1 and not all(row.stock for row in rows):
        raise InputError(
            f"There are several stocks ({listed(stocks, 6)}), and the catch series has rows that "
            "name none: fill in its column stock, or choose one stock with --where stock=NAME."
        )
    keys = {name: name_key(dataset._resolve(name) if dataset else name) for name in named}
    by_key: dict[str, list[FleetYear]] = {}
    for row in rows:
        by_key.setdefault(keys[row.stock] if row.stock else name_key(stocks[0]), []).append(row)
    found = {name: own for name in stocks if (own := by_key.pop(name_key(name), None))}
    lacking = listed((shown(name) for name in stocks if name not in found), 6)
    if not found:
        raise InputError(
            f"The catch series has no rows for {lacking}, only for {listed(named, 6)}. "
            "Correct the name, or link the names with --alias."
        )
    warnings = []
    if lacking:
        warnings.append(f"There is no advice for {lacking}, for lack of rows in the catch series.")
    if by_key and not conditions:
        unused = listed((shown(own[0].stock) for own in by_key.values()), 6)
        warnings.append(f"There is no advice for {unused}, for lack of lengths under that name.")
    return found, warnings


def evidence_of(
    stock: str,
    dataset: Dataset | None,
    rows: Sequence[FleetYear],
    options: ReadOptions,
    fleet: str | None,
) -> tuple[Evidence, list[str]]:
    """The evidence on one stock, and warnings about what was left out of it."""
    lengths = None
    if dataset:
        first, *others = [each for each in dataset.stocks if each.name == stock] or dataset.stocks
        if others:
            raise InputError(
                f"{stock} has several life histories: choose one with --pick COLUMN=VALUE."
            )
        lengths = series_of(first, Choices(lc=options.current_lc, mk=ICES_MK))
    catch, warnings = _catch(rows)
    return Evidence(stock, _index(rows, fleet), catch, lengths), warnings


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
