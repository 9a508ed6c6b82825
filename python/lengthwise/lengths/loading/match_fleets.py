"""Gives each stock its fleets, and says what is wrong with their series or matches nothing."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from lengthwise.errors import InputError
from lengthwise.lengths.fleets import SERIES, Fleet
from lengthwise.lengths.loading.assemble import Stock
from lengthwise.lengths.loading.fleet_tables import FleetRow
from lengthwise.protocols.wording import Setting, as_text, say, setting
from lengthwise.tables import name_key
from lengthwise.tables.headers import MILLIMETRES
from lengthwise.tables.labels import listed, shown
from lengthwise.tables.other_tools.model_table import FleetYear

_MOST_WARNINGS = 10


def with_fleets(
    stocks: Sequence[Stock],
    series: Sequence[FleetYear],
    facts: Sequence[FleetRow],
    from_files: Sequence[FleetYear],
    resolve: Callable[[str], str],
) -> tuple[tuple[Stock, ...], list[str]]:
    """The stocks and the warnings. A stock's `series` replaces what came with its lengths."""
    names = {name_key(stock.name): stock.name for stock in stocks}
    if len(names) > 1 and any(not row.stock for row in series):
        raise InputError(
            f"Rows of the catch series name no stock, and there are several "
            f"({listed(names.values(), 6)}): give each row a stock, or choose one with "
            "--where stock=NAME."
        )
    spelled = {row.stock for row in series} | {fact.stock for fact in facts}
    keys = {name: name_key(resolve(name)) for name in spelled - {""}}
    given, inner = defaultdict(list), defaultdict(list)
    for row in series:
        given[keys.get(row.stock) or next(iter(names))].append(row)
    for row in from_files:
        inner[name_key(row.stock)].append(row)
    stated = defaultdict(list)
    for fact in facts:
        stated[keys.get(fact.stock, "")].append(fact)

    warnings = []
    for title, rows in (("catch series", series), ("table of fleets", facts)):
        if odd := sorted({r.stock for r in rows if r.stock and keys[r.stock] not in names}):
            warning = say(
                "The {title} has stocks that match no lengths, so their rows are not used: "
                "{stocks}. Check the spelling, or link the names ({alias}).",
                title=title,
                stocks=listed(map(shown, odd)),
                alias=Setting("--alias", "aliases=..."),
            )
            warnings.append(as_text(warning))
    if series and (without := [name for key, name in names.items() if key not in given]):
        warnings.append(f"The catch series has no rows for {listed(without)}.")
    found, notes = [], []
    for stock in stocks:
        key = name_key(stock.name)
        if key in given and key in inner:
            notes.append(f"{stock.name}: the catch series replaces the one in the file of lengths.")
        rows = given.get(key) or _in_weight(inner.get(key, []), stock.name, notes)
        fleets = tuple(_fleets(stock, rows, stated[""], stated[key], notes))
        found.append(replace(stock, fleets=fleets) if fleets else stock)
    used = {name_key(fleet.name) for stock in found for fleet in stock.fleets}
    used |= {key.removeprefix("fleet ") for key in used}
    if odd := [fact.fleet.name for fact in stated[""] if name_key(fact.fleet.name) not in used]:
        warnings.append(
            f"The table of fleets names {listed(map(shown, odd))}, for which there are no lengths "
            "and no catches. Those rows are not used: check the spelling."
        )
    notes = list(dict.fromkeys(notes))
    if (more := len(notes) - _MOST_WARNINGS) > 0:
        notes[_MOST_WARNINGS:] = [f"There are {more:,} more such warnings about the fleets."]
    return tuple(found), warnings + notes


def _in_weight(rows: list[FleetYear], stock: str, notes: list[str]) -> list[FleetYear]:
    """Warns of catches that are in numbers of fish, and drops them if others are in weight."""
    counted = {row.fleet for row in rows if row.catch_unit == "thousand fish" and row.catch > 0}
    if not counted:
        return rows
    values = {"stock": stock, "fleets": listed(sorted(counted)), "file": setting("catch_series")}
    if all(row.fleet in counted for row in rows if row.catch > 0):
        text = say(
            "{stock}: the catch of {fleets} is in numbers of fish, and is taken to follow its "
            "weight. Give the catches in weight ({file}).",
            **values,
        )
        notes.append(as_text(text))
        return rows
    text = say(
        "{stock}: the catch of {fleets} is in numbers of fish, so it cannot be added to the others "
        "and is not used. Give the catches in weight ({file}).",
        **values,
    )
    notes.append(as_text(text))
    return [row._replace(catch=math.nan) if row.fleet in counted else row for row in rows]


def _fleets(
    stock: Stock,
    rows: Sequence[FleetYear],
    shared: Sequence[FleetRow],
    own: Sequence[FleetRow],
    notes: list[str],
) -> Iterator[Fleet]:
    if not (rows or shared or own):
        return
    sources = {name_key(p.source): p.source for sample in stock.samples for p in sample._parts}

    def key_of(name: str) -> str:
        """The readers call a numbered fleet "fleet 1"."""
        numbered = name_key(f"fleet {name}")
        return numbered if numbered in sources else name_key(name)

    by_fleet = defaultdict(list)
    for row in rows:
        by_fleet[key_of(row.fleet)].append(row)
    known = sources.keys() | by_fleet.keys()
    facts = {
        key_of(fact.fleet.name): _in_life_unit(fact, stock)
        for fact in (*shared, *own)
        if fact in own or fact.fleet.catch_share or key_of(fact.fleet.name) in known
    }
    if set(sources) == {""} and not facts and len(shared) == 1:
        facts = {name_key(shared[0].fleet.name): _in_life_unit(shared[0], stock)}
    fleets = []
    for key in sorted(by_fleet.keys() | facts.keys()):
        fleet = facts.get(key) or Fleet(by_fleet[key][0].fleet)
        fleet = replace(fleet, name=sources.get(key, fleet.name))
        fleets.append(_with_series(fleet, by_fleet[key], stock.name, notes))
    _refuse_contradictions(fleets, stock.name)
    if unseen := [f.name for f in fleets if f.name and name_key(f.name) not in sources]:
        named = listed(shown(name) for name in sources.values() if name)
        notes.append(
            f"{stock.name}: there are no lengths of {listed(map(shown, unseen))}, so the "
            f"selectivity of the main fishery is used. The lengths are of {named}: check the "
            "spelling."
            if named
            else f"{stock.name}: the lengths name no fleet, so they are taken as those of all "
            f"the fishery, and cannot be matched to {listed(map(shown, unseen))}."
        )
    yield from fleets


def _in_life_unit(fact: FleetRow, stock: Stock) -> Fleet:
    fleet, life = fact.fleet, stock.life
    if not (fleet.minimum_size and life):
        return fleet
    factor = MILLIMETRES[fact.unit] / MILLIMETRES[life.unit] if fact.unit and life.unit else 1.0
    return replace(fleet, minimum_size=fleet.minimum_size * factor)


def _with_series(fleet: Fleet, rows: Sequence[FleetYear], stock: str, notes: list[str]) -> Fleet:
    whose = f"{stock}, {fleet.name}" if fleet.name else stock
    if len({row.year for row in rows}) < len(rows):
        raise InputError(
            f"{whose}: the series has duplicate years, under two names of the stock or in two "
            "files. Keep one row for each year."
        )
    series = {
        name: {row.year: value for row in sorted(rows) if (value := getattr(row, name)) >= 0}
        for name in SERIES
    }
    zeros = {name: [y for y, v in values.items() if v == 0] for name, values in series.items()}
    for name in ("catch", "effort"):
        years = sorted(series[name])
        if gaps := [year for a, b in pairwise(years) for year in range(a + 1, b)]:
            notes.append(
                f"{whose}: the {name} has a gap in {_years(gaps)}. A missing year is taken as "
                "unknown, and not as 0."
            )
        if zeros[name]:
            notes.append(
                f"{whose}: the {name} is zero in {_years(zeros[name])}, which is taken as no "
                "fishing. If it is not known, leave the cell empty."
            )
    for name in ("index", "index_cv"):
        if zeros[name]:
            notes.append(
                f"{whose}: the {name} is zero in {_years(zeros[name])}. Its error is lognormal, "
                "so a zero cannot be used and is left out."
            )
            series[name] = {year: value for year, value in series[name].items() if value}
    return replace(fleet, **series)  # type: ignore[arg-type]


def _refuse_contradictions(fleets: Sequence[Fleet], stock: str) -> None:
    landing = [fleet.name for fleet in fleets if fleet.catch]
    if "" in landing and len(landing) > 1:
        raise InputError(
            f"{stock}: some catches name a fleet and some do not, so fish may be counted twice. "
            "Give a fleet in every row, or only the totals."
        )
    if (total := sum(fleet.catch_share or 0.0 for fleet in fleets)) > 1.02:
        raise InputError(f"{stock}: the catch shares add up to {total:g}. Give at most 1 in all.")
    for fleet in fleets:
        if fleet.kind == "survey" and any((*fleet.catch.values(), *fleet.effort.values())):
            raise InputError(
                f"{stock}: the survey {shown(fleet.name)} has a catch or an effort, but a survey "
                "kills no fish. Remove them, or call the fleet a fishery."
            )


def _years(years: Iterable[int]) -> str:
    """Lists the years, and writes consecutive years as a range such as 2001-2004."""
    known = set(years)
    firsts = sorted(year for year in known if year - 1 not in known)
    lasts = sorted(year for year in known if year + 1 not in known)
    return listed(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))
