"""From a table with a row a year to a `Series`."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from lengthwise import tables
from lengthwise.catch_effort.common.columns import FIT, Reading, amounts, refuse, years_of
from lengthwise.catch_effort.common.series import Kind, Series, Source, log_sd, plain_name
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import say, setting
from lengthwise.tables import Table
from lengthwise.tables.headers import heading
from lengthwise.tables.labels import listed, shown

MAX_YEARS = 500
MAX_COLUMNS = 30
"""A table may have at most this many fleets, and at most this many sources."""

_KNOWN = ("year", "catch", "cpue", "index", "effort", "landings")
_KINDS = {
    "cpue": "cpue|catch_per_unit_(?:of_)?effort|catch_rate|catch_per(?=_)",
    "index": "index",
    "mean_length": "mean_?length",
    "mean_weight": "mean_?weight",
    "catch": "catch(?:es)?|landings|yield|removals",
    "effort": "effort",
}
_SPREADS = "cv_percent|cv|log_sd|se"
_STATISTICS = r"sd|var|variance|n|low|high|lower|upper|lcl|ucl|lci|uci|ci|(?:lower|upper)_?95"
_TOTALS = ("", "total", "combined", "all")


class _Column(NamedTuple):
    header: str
    kind: str
    fleet: str
    spread: str | None
    """Set when the column holds the uncertainty of another one."""

    @property
    def name(self) -> str:
        return f"{self.kind}_{self.fleet}".strip("_")


def read_series(
    source: tables.Source,
    kinds: Collection[str],
    use: Sequence[str] = (),
    decimal: str | None = None,
) -> tuple[Series, Reading]:
    """Read the catch and the columns of the `kinds` wanted.

    With "fleets" among the kinds, catches stay apart by fleet. With "mean_weight", they are
    turned into numbers of fish if the table has that column.
    """
    table = tables.read_table(source, known=_KNOWN, decimal=decimal)
    reading = Reading()
    columns = [column for header in table.columns if (column := _classify(table, header))]
    catches = _catch_columns(table, columns, "fleets" in kinds)
    table, years, order = _yearly(table, catches)
    reading.add(table)
    _refuse_twins(table, [column for column in columns if column.kind in {"catch", *kinds}])

    def values_of(kind: str) -> list[_Column]:
        return [c for c in columns if c.kind == kind and kind in kinds and not c.spread]

    catch = {c.fleet: _catch(table, c, columns)[order] for c in catches}
    if not any(values.any() for values in catch.values()):
        raise InputError(f"{table.name} has no catch above 0: check the column {catches[0].name}.")
    for column in values_of("mean_weight"):
        weight = amounts(table, column.header)
        refuse(table, column.header, ~(weight > 0), "Give the mean weight of every year.")
        fleets = [fleet for fleet in catch if column.fleet in ("", fleet)]
        catch |= {fleet: catch[fleet] / weight[order] for fleet in fleets}
        reading.remarks.append(
            FIT.remark(
                "catch-in-numbers",
                say("Catch is divided by {column} to give numbers of fish.", column=column.name),
            )
        )

    observed = [column for kind in ("cpue", "index", "mean_length") for column in values_of(kind)]
    if max(len(observed), len(catches)) > MAX_COLUMNS:
        raise InputError(f"{table.name} has over {MAX_COLUMNS} indices or fleets: merge some.")
    sources = [_source(table, column, columns, order, reading) for column in observed]
    efforts = {c.fleet: amounts(table, c.header)[order] for c in values_of("effort")}
    series = Series(years, catch, tuple(s for s in sources if s.seen.any()), efforts)
    if "cpue" in kinds and not series.sources:
        raise InputError(
            f"{table.name} has no index with a value. Its columns are "
            f"{listed(map(shown, table.columns), 30)}: start an index's name with cpue or index."
        )
    used = series.using(use)
    kept = {source.name for source in used.sources}
    if left_out := [source.name for source in series.sources if source.name not in kept]:
        reading.cautions.append(
            FIT.caution(
                "sources-left-out",
                say(
                    "Your choice ({use}) leaves out {names}, which may give another answer.",
                    use=setting("use"),
                    names=listed(left_out),
                ),
                say("Compare with a fit to all sources."),
            )
        )
    return used, reading


def _classify(table: Table, header: str) -> _Column | None:
    bare = re.sub(r"[(\[][^)\]]*[)\]]", " ", header.replace("(%)", "%")).replace("%", " percent")
    words = plain_name(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare)).split("_")
    name = "_".join(word for word in words if heading(f"x {word}").keys[-1] != "x")
    spread = None
    if found := re.fullmatch(rf"(?:({_SPREADS})_(.+))|(?:(.+?)_({_SPREADS}))", name):
        name, spread = found[2] or found[3], found[1] or found[4]
    elif re.fullmatch(_SPREADS, name):
        return _Column(header, "", "", name)
    elif re.fullmatch(rf".+_(?:{_STATISTICS})", name):
        return None
    for kind, pattern in _KINDS.items():
        # Only an index's name may have a suffix, as in cpue2. Otherwise catchability would be read
        # as a catch.
        joint = "_?" if kind in ("cpue", "index") else r"(?:_|$|(?=\d))"
        found = re.fullmatch(rf"(?:{pattern}){joint}(.*)", name)
        if found is None and kind != "index":
            found = re.fullmatch(rf"(.+)_(?:{pattern})", name)
        if found and not (name == "index" and _is_row_count(table, header)):
            return _Column(header, kind, "" if found[1] in _TOTALS else found[1], spread)
    return None


def _is_row_count(table: Table, header: str) -> bool:
    """pandas names its row numbers `index` when it saves them."""
    return np.array_equal(table.parse(header).values, np.arange(len(table)))


def _refuse_twins(table: Table, columns: list[_Column]) -> None:
    seen: dict[tuple[str, bool], str] = {}
    for column in columns:
        first = seen.setdefault((column.name, bool(column.spread)), column.header)
        if first != column.header:
            raise InputError(
                f"{table.name} has two columns for {column.name}, {shown(first)} and "
                f"{shown(column.header)}: delete one, or name them apart as {column.kind}_a and "
                f"{column.kind}_b."
            )


def _catch_columns(table: Table, columns: list[_Column], by_fleet: bool) -> list[_Column]:
    """Uses the total catch if there is one, unless fleets are wanted and add up to it."""
    catches = [column for column in columns if column.kind == "catch" and not column.spread]
    if not catches:
        table.require("catch", "landings")
    total = [column for column in catches if not column.fleet][:1]
    fleets = [column for column in catches if column.fleet]
    if not (total and fleets and by_fleet):
        return total or catches
    summed = np.nansum([amounts(table, column.header) for column in fleets], axis=0)
    whole = np.nan_to_num(amounts(table, total[0].header))
    fault = f"It is not the sum of {listed(c.name for c in fleets)}: give it or them, not both."
    refuse(table, total[0].header, ~np.isclose(summed, whole, rtol=0.005, atol=0), fault)
    return fleets


def _catch(table: Table, column: _Column, columns: list[_Column]) -> FloatArray:
    values = amounts(table, column.header)
    if column.fleet and any(each.name == "catch" and not each.spread for each in columns):
        return np.nan_to_num(values)  # The total has shown that the blanks are zeros.
    refuse(table, column.header, np.isnan(values), "Give every year's catch; write 0 for none.")
    return values


def _yearly(
    table: Table, catches: list[_Column]
) -> tuple[Table, NDArray[np.int64], NDArray[np.intp]]:
    """The rows from the first catch to the last, their years, and the order that sorts them."""
    if len(table) > MAX_YEARS:
        raise InputError(
            f"{table.name} has {len(table):,} rows, and the limit is {MAX_YEARS}: give one row "
            "for each year. `lengthwise standardize` makes such a table from trips."
        )
    years = years_of(table)
    known = years[np.isfinite([amounts(table, column.header) for column in catches]).any(axis=0)]
    if len(known):
        outside = (years < known.min()) | (years > known.max())
        table, years = (
            table.without(outside, "the year has no catch", suspect=True),
            years[~outside],
        )
    order = np.argsort(years, kind="stable")
    steps = np.diff(years[order])
    if (steps == 0).any():
        first = int(np.argmax(steps == 0))
        rows = " and ".join(map(str, table.rows[order[first : first + 2]]))
        raise InputError(
            f"{table.name}, rows {rows}: the year {years[order[first]]} comes twice. Give one "
            "stock, with one row for each year and a column for each fleet or index."
        )
    if (steps > 1).any():
        raise InputError(
            f"{table.name} has no row for {years[order[np.argmax(steps > 1)]] + 1}: the model "
            "needs the catch of every year. Add it, with the index left empty if there is none."
        )
    return table, years[order], order


def _source(
    table: Table, column: _Column, columns: list[_Column], order: NDArray[np.intp], reading: Reading
) -> Source:
    values = amounts(table, column.header)
    if zeros := int(np.sum(values == 0)):
        reading.cautions.append(
            FIT.caution(
                "zero-index",
                say(
                    "{column} is 0 in {n} of the years. A zero has no logarithm, so those are "
                    "left out, which makes the stock look better.",
                    column=column.name,
                    n=zeros,
                ),
            )
        )
        values = np.where(values > 0, values, np.nan)
    if np.isnan(values).all():
        reading.remarks.append(
            FIT.remark(
                "empty-column", say("{column} has no values and is not used.", column=column.name)
            )
        )
    alone = sum(c.kind in ("cpue", "index", "mean_length") and not c.spread for c in columns) == 1
    names = (column.name, "") if alone else (column.name,)
    spread = next((each for each in columns if each.spread and each.name in names), None)
    sd = None if spread is None else _log_sd(table, spread, values)[order]
    _, unit, length_type = heading(column.header)
    return Source(column.name, cast(Kind, column.kind), values[order], sd, unit, length_type)


def _log_sd(table: Table, column: _Column, values: FloatArray) -> FloatArray:
    given, seen = amounts(table, column.header), np.isfinite(values)
    cv = given / (values if column.spread == "se" else 100 if column.spread == "cv_percent" else 1)
    refuse(table, column.header, seen & ~(cv >= 1e-4), "Give each value an uncertainty above 0.")
    fault = "That is a CV of over 300%: for percentages, end the column's name with cv_percent."
    refuse(table, column.header, seen & (cv > 3), fault)
    return np.asarray(cv) if column.spread == "log_sd" else log_sd(cv)
