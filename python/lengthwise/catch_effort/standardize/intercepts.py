"""Raising the trips met by an intercept survey to the whole fishery."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from lengthwise.errors import InputError

CATCH_PARTS = ("catch", "dead", "released")
"""Seen landed, reported dead but not seen, and released alive."""


@dataclass(frozen=True)
class Expansion:
    rows: pd.DataFrame
    """The target trips, with effort and each part of the catch raised to the fishery."""
    strata: pd.DataFrame
    durations: pd.DataFrame
    imputed: int
    bycatch_trips: int
    """The number of trips that caught the species without seeking it.

    They count as target trips.
    """


def expand(intercepts: pd.DataFrame, totals: pd.DataFrame, strata: Sequence[str]) -> Expansion:
    """Raise a row a sampled trip by each stratum's total of `trips`.

    Target trips x effort per target trip x catch per effort reduces to one factor a stratum:
    all trips over sampled trips.
    """
    keys = list(strata)
    parts = [part for part in CATCH_PARTS if part in intercepts]
    table = _match_strata(intercepts, totals, keys)
    caught = intercepts[parts].sum(axis=1) > 0
    rows = intercepts[intercepts["target"] | caught].copy()
    if rows.empty:
        raise InputError("No sampled trip sought or caught the species: check target and catch.")
    durations = _impute_hours(rows)

    factor = table.assign(target_trips=table["trips"] / table["sampled"])
    rows = rows.merge(factor[[*keys, "target_trips"]], on=keys)
    rows["effort"] = rows["hours"] * rows["anglers"]
    raised = ["effort", *parts]
    rows[raised] = rows[raised].mul(rows["target_trips"], axis=0)
    sums = rows.groupby(keys)[["target_trips", *raised]].sum().reset_index()
    return Expansion(
        rows=rows,
        strata=table.merge(sums, on=keys, how="left").fillna(0.0),
        durations=durations,
        imputed=int(durations["imputed"].sum()),
        bycatch_trips=int((caught & ~intercepts["target"]).sum()),
    )


def _match_strata(intercepts: pd.DataFrame, totals: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    sampled = intercepts.groupby(keys).size().rename("sampled").reset_index()
    table = totals[[*keys, "trips"]].merge(sampled, on=keys, how="outer")
    faults = (
        (table.duplicated(keys), "appear twice among the trip totals: give each one row"),
        (table["trips"].isna(), "were sampled but have no total of trips: add their totals"),
        (
            table["sampled"].isna() & (table["trips"] > 0),
            "have trips but no sampled trip, so their catch is unknown: merge them with others",
        ),
        (
            table["sampled"] > table["trips"],
            "have more sampled trips than trips in all: give totals in trips, not thousands",
        ),
    )
    for found, fault in faults:
        if found.any():
            raise InputError(
                f"These strata ({', '.join(keys)}) {fault}. {_listed(table[found], keys)}"
            )
    return table.dropna(subset="sampled").astype({"sampled": int})


def _impute_hours(rows: pd.DataFrame) -> pd.DataFrame:
    """Fill `hours` in place with the median of the gear and mode; describe the measured ones."""
    keys = [key for key in ("gear", "mode") if key in rows]
    hours = rows.groupby(keys)["hours"]
    table = hours.agg(
        trips="size",
        measured="count",
        shortest="min",
        p25=lambda x: x.quantile(0.25),
        median="median",
        p75=lambda x: x.quantile(0.75),
        longest="max",
    ).reset_index()
    if (unknown := table["measured"] == 0).any():
        raise InputError(
            f"No trip has a duration in these groups ({', '.join(keys)}), so none can be "
            f"imputed: give some hours, or merge the groups. {_listed(table[unknown], keys)}"
        )
    rows["hours"] = rows["hours"].fillna(hours.transform("median"))
    table.insert(len(keys) + 2, "imputed", table["trips"] - table["measured"])
    return table


def _listed(table: pd.DataFrame, keys: list[str], most: int = 8) -> str:
    names = [" ".join(map(str, row)) for row in table[keys].head(most).itertuples(index=False)]
    rest = f"; and {len(table) - most:,} more" if len(table) > most else ""
    return "; ".join(names) + rest + "."
