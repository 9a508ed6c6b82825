"""From logbooks and intercept surveys to one series of catch, effort and CPUE."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lengthwise.catch_effort.common.columns import FIT, Reading
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.series import match_name
from lengthwise.catch_effort.standardize.effort import by_gear_and_year, by_year, in_index
from lengthwise.catch_effort.standardize.fishing_power import fit_fishing_power
from lengthwise.catch_effort.standardize.intercepts import Expansion, expand
from lengthwise.catch_effort.standardize.read import (
    RESERVED,
    intercept_rows,
    logbook_rows,
    open_table,
    trip_totals,
    usual_blocks,
)
from lengthwise.errors import InputError
from lengthwise.protocols.wording import say
from lengthwise.tables import Source, name_key

_MANY_ZEROS = 0.2
_MANY_IMPUTED = 0.2


def gather_rows(
    logbook: Source | None,
    intercepts: Source | None,
    trips: Source | None,
    blocks: Sequence[str],
    decimal: str | None,
    reading: Reading,
) -> tuple[pd.DataFrame, list[str], Expansion | None]:
    """The rows of the whole fishery, the columns that name a block, and the survey's expansion."""
    if (intercepts is None) != (trips is None) or (logbook is None and intercepts is None):
        raise InputError(
            "Give a file of catch and effort by gear, or an intercept survey with both "
            "--intercepts and --trips, or all three."
        )
    given = {"logbook": logbook, "intercepts": intercepts}
    tables = {r: open_table(s, r, reading, decimal) for r, s in given.items() if s is not None}
    names = [name_key(name) for name in blocks] or usual_blocks(list(tables.values()))
    if taken := set(names) & (set(RESERVED) - {"year"}):
        raise InputError(
            f"{min(taken)} cannot be a block: blocks are the times and places that gears share."
        )
    parts, expansion = {}, None
    if logbook is not None:
        parts["logbook"] = logbook_rows(tables["logbook"], names)
    if trips is not None:
        totals, strata = trip_totals(open_table(trips, "trips", reading, decimal))
        expansion = expand(intercept_rows(tables["intercepts"], [*names, *strata]), totals, strata)
        parts["survey"] = expansion.rows
    if len(parts) == 2:  # A gear's effort need not have one unit in both, so they stay apart.
        parts = {name: p.assign(fleet=p["fleet"].replace("", name)) for name, p in parts.items()}
    rows = pd.concat(parts.values(), ignore_index=True)
    rows["gear"] = (rows["fleet"] + " " + rows["gear"]).str.strip()
    return rows, list(dict.fromkeys(["year", *names])), expansion


def describe_expansion(expansion: Expansion, found: FitTables) -> None:
    found.tables["strata"], found.tables["durations"] = expansion.strata, expansion.durations
    imputed, trips = expansion.imputed, len(expansion.rows)
    found.record("equation", {"Expansion": "each sampled trip x all trips / sampled trips"})
    found.record("check", {"Durations imputed": f"{imputed:,} of {trips:,} target trips"})
    if imputed:
        text = say(
            "{n:,} of {trips:,} target trips had no duration and took the median of their gear "
            "and mode.",
            n=imputed,
            trips=trips,
        )
        if imputed > _MANY_IMPUTED * trips:
            found.cautions.append(FIT.caution("imputed-durations", text))
        else:
            found.remarks.append(FIT.remark("imputed-durations", text))
    if expansion.bycatch_trips:
        found.remarks.append(
            FIT.remark(
                "bycatch-trips",
                say(
                    "{n:,} trips caught the species without seeking it and count as target trips.",
                    n=expansion.bycatch_trips,
                ),
            )
        )


def standardize_rows(
    rows: pd.DataFrame,
    blocks: Sequence[str],
    standard: str | None,
    use: Sequence[str],
    releases: bool,
    found: FitTables,
) -> pd.DataFrame:
    """Add the tables of fishing power to `found`, and return the yearly series."""
    rows = _with_removals(rows, releases, found)
    rows["indexed"] = in_index(rows, use)
    if blank := int((~in_index(rows, ())).sum()):
        found.cautions.append(
            FIT.caution(
                "no-effort",
                say(
                    "{n:,} rows have no effort. Their catch counts in the total but not in the "
                    "CPUE.",
                    n=blank,
                ),
            )
        )
    indexed = rows[rows["indexed"]]
    factors = _factors(indexed.assign(catch=indexed["counted"]), blocks, standard, found)
    found.record("input", {"Blocks": " x ".join(blocks), "Index": ", ".join(use) or "all rows"})
    found.record("equation", {"CPUE": "catch / sum over gears of GCF x effort, with zero catches"})
    gear_years = by_gear_and_year(rows, factors)
    found.tables["gear_years"] = gear_years.drop(columns=["indexed_catch", "counted"])
    return by_year(gear_years)


def _with_removals(rows: pd.DataFrame, releases: bool, found: FitTables) -> pd.DataFrame:
    if releases and "released" not in rows:
        raise InputError("There is no column released, so releases cannot be added to the index.")
    dead, released = (rows[p].fillna(0.0) if p in rows else 0.0 for p in ("dead", "released"))
    catch = "seen landed and reported dead" if "dead" in rows else "the column catch"
    left = "; fish released alive are left out" if "released" in rows else ""
    index = f"{catch}, and released alive" if releases else catch
    found.record("input", {"Catch counts": catch + left, "CPUE counts": index})
    removed = rows["catch"] + dead
    return rows.assign(catch=removed, counted=removed + released * releases)


def _factors(
    rows: pd.DataFrame, blocks: Sequence[str], standard: str | None, found: FitTables
) -> dict[str, float]:
    gears = list(rows["gear"].unique())
    if len(gears) == 1:
        found.headline = f"Effort is in the unit of {match_name(standard or gears[0], gears)}."
        return {gears[0]: 1.0}
    power = fit_fishing_power(rows, blocks, standard)
    found.tables |= {"gears": power.gears, "anova": power.anova, "coefficients": power.coefficients}
    found.headline = f"The effort of {len(gears)} gears is in the unit of {power.standard}."
    found.record("equation", {"Fishing power": "ln(catch / effort) = alpha + block + gear"})
    found.record("equation", {"GCF": f"exp(gear - that of {power.standard})"})
    found.record("assumption", {"Fishing power": "the same ratios in every block"})
    dropped = say(
        "{cells:,} cells with no catch and {blocks:,} blocks with under two gears are left out of "
        "the regression.",
        cells=power.zero_cells,
        blocks=power.lone_blocks,
    )
    found.record("check", {"Cells": f"{power.gears['n'].sum():,} are fitted; {dropped}"})
    if power.zero_cells > _MANY_ZEROS * (power.zero_cells + power.gears["n"].sum()):
        effect = say("That overstates the fishing power of the gears that often catch nothing.")
        found.cautions.append(FIT.caution("cells-left-out", [dropped, effect]))
    elif power.zero_cells or power.lone_blocks:
        found.remarks.append(FIT.remark("cells-left-out", dropped))
    if np.isnan(power.gears["se"]).any():
        found.cautions.append(
            FIT.caution(
                "few-blocks",
                say("Too few blocks are shared to give the factors any standard error."),
            )
        )
    return dict(zip(power.gears["gear"], power.gears["gcf"], strict=True))
