"""Counts of breaches, given as such or found from lengths and bags."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lengthwise.catch_effort.common.columns import FIT, Reading, amounts, refuse, years_of
from lengthwise.catch_effort.compliance.tables import count_breaches
from lengthwise.errors import InputError
from lengthwise.lengths.regulations import Regulation
from lengthwise.lengths.units import Conversion
from lengthwise.protocols.wording import say
from lengthwise.tables import Table
from lengthwise.tables.headers import MILLIMETRES, heading, length_type_named, unit_named
from lengthwise.tables.labels import listed

KNOWN = ("year", "length", "bag", "nsublegal", "nlegal", "noverbag", "nwithinbag")
_COUNTED = {"size": ("sublegal", "legal"), "bag": ("over_bag", "within_bag")}
_RAW = {"size": ("length", "fl", "tl", "sl"), "bag": ("bag", "bag size")}


def has_limit(table: Table, limit: str) -> bool:
    breach = _COUNTED[limit][0]
    return table.find(f"n_{breach}", breach, *_RAW[limit]) is not None


def breaches_by_year(
    table: Table, limit: str, rule: Regulation | None, conversion: str | None, reading: Reading
) -> pd.DataFrame:
    """`year`, `breaches` and `n` for the `size` or the `bag` limit."""
    breach, comply = _COUNTED[limit]
    if table.find(f"n_{breach}", breach):
        return _counted(
            table, table.require(f"n_{breach}", breach), table.require(f"n_{comply}", comply)
        )
    value = None if rule is None else rule.size_limit if limit == "size" else rule.bag_limit
    if rule is None or value is None:
        raise InputError(
            f"{table.name} has a column {_RAW[limit][0]} but there is no {limit} limit to judge it "
            f"by: give --regulations with a column {limit}_limit."
        )
    column = table.require(*_RAW[limit])
    rows = pd.DataFrame({"year": years_of(table), "amount": amounts(table, column), "count": 1.0})
    if limit == "size":
        refuse(table, column, rows["amount"].to_numpy() == 0, "Leave an unknown length empty.")
        rows["amount"] = _as_the_limit(table, column, rule, conversion, reading)
    shared = limit == "bag" and has_limit(table, "size")
    if shared:
        rows = _one_bag_a_trip(table, column, rows)
    elif counts := table.find("count", "number", "frequency"):
        rows["count"] = amounts(table, counts)
        refuse(table, counts, rows["count"].isna().to_numpy(), "Give the count of every row.")
    if not shared and (blank := int(rows["amount"].isna().sum())):
        reading.remarks.append(
            FIT.remark(
                "blank-rows",
                say(
                    "{file}: {n:,} rows have no {column}.",
                    file=table.name,
                    n=blank,
                    column=_RAW[limit][0],
                ),
            )
        )
    return count_breaches(rows.dropna(), limit, value)


def _counted(table: Table, breach: str, comply: str) -> pd.DataFrame:
    breaches, complying = amounts(table, breach), amounts(table, comply)
    for column, blank, other in ((breach, breaches, complying), (comply, complying, breaches)):
        refuse(table, column, np.isnan(blank) & np.isfinite(other), "Write 0 for none.")
    rows = pd.DataFrame({"year": years_of(table), "breaches": breaches, "n": breaches + complying})
    return rows.groupby("year").sum().reset_index()


def _one_bag_a_trip(table: Table, column: str, rows: pd.DataFrame) -> pd.DataFrame:
    """In a table with one row for each fish, a bag is repeated on every row and must count once."""
    trip = table.find("trip", "trip id")
    if trip is None:
        raise InputError(
            f"{table.name} has both lengths and bags but no column trip, so a bag would count once "
            "for each fish: add trip, or give the bags in a file of their own."
        )
    rows = rows.assign(trip=table.text(trip))
    known = rows["amount"].notna()
    refuse(table, trip, (known & (rows["trip"] == "")).to_numpy(), "Name the trip of every bag.")
    differing = rows.groupby(["year", "trip"])["amount"].transform("nunique") > 1
    refuse(table, column, differing.to_numpy(), "The same trip has another bag on another row.")
    return rows[known].drop_duplicates(["year", "trip"]).drop(columns="trip")


def _as_the_limit(
    table: Table, column: str, rule: Regulation, conversion: str | None, reading: Reading
) -> np.ndarray:
    """The lengths in the unit and the length type of the size limit."""
    lengths = table.numbers(column)
    unit = _stated(table, "unit") or heading(column).unit or table.parse(column).unit
    if unit and rule.unit:
        lengths = lengths * MILLIMETRES[unit] / MILLIMETRES[rule.unit]
    measured = _stated(table, "length_type") or heading(column).length_type
    if conversion is not None and (measured is None or measured != rule.length_type):
        turned = Conversion.parse(conversion).between(measured, rule.length_type)
        if turned is None:
            raise InputError(f"The conversion must link {measured} and {rule.length_type}.")
        if fault := turned.fault_at(rule.size_limit or 0):
            raise InputError(fault)
        reading.remarks.append(
            FIT.remark("converted", say("Lengths are converted by {rule}.", rule=str(turned)))
        )
        lengths = turned.slope * lengths + turned.intercept
    elif measured is None or rule.length_type is None:
        reading.cautions.append(
            FIT.caution(
                "length-type-unstated",
                say("The length type is not stated in both files, so they are taken to share one."),
            )
        )
    elif measured != rule.length_type:
        raise InputError(
            f"{table.name} holds {measured} but the size limit is in {rule.length_type}: give "
            "--conversion, as in TL=1.08*FL+2, or restate the limit."
        )
    known = lengths[np.isfinite(lengths)]
    if rule.size_limit and len(known) and not 0.4 < np.median(known) / rule.size_limit < 4:
        raise InputError(
            f"The lengths in {table.name} are around {np.median(known):.4g} and the size limit is "
            f"{rule.size_limit:g}, so their units seem to differ: state the unit in both files."
        )
    return lengths


def _stated(table: Table, name: str) -> str | None:
    """The one unit or length type that a column of that name gives."""
    if (column := table.find(name)) is None:
        return None
    parse = unit_named if name == "unit" else length_type_named
    found = {parse(text) or text for text in set(table.text(column)) if text}
    if len(found) > 1 or any(parse(text) is None for text in found):
        raise InputError(
            f"{table.name} has {listed(sorted(found))} in its column {name}: convert all the "
            f"lengths to one of {'mm, cm or in' if name == 'unit' else 'FL, TL or SL'}."
        )
    return found.pop() if found else None
