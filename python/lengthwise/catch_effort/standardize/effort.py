"""Yearly catch, standard effort and CPUE from the rows of many gears."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lengthwise.catch_effort.common.series import year_windows
from lengthwise.errors import InputError


def in_index(rows: pd.DataFrame, use: Sequence[str]) -> pd.Series[bool]:
    """The rows of the index: those with effort, of the gears, fleets and years chosen."""
    usable = (rows["effort"] > 0) | ((rows["effort"] == 0) & (rows["catch"] == 0))
    if use:
        names = sorted({*rows["gear"].unique(), *rows["fleet"].unique()} - {""})
        chosen = np.zeros(len(rows), dtype=bool)
        for name, years in year_windows(use, names, rows["year"].to_numpy()).items():
            chosen |= years & ((rows["gear"] == name) | (rows["fleet"] == name)).to_numpy()
        usable &= chosen
    if not (rows["effort"][usable] > 0).any():
        raise InputError("No row with any effort is left for the index: check effort and --use.")
    return usable


def by_gear_and_year(rows: pd.DataFrame, factors: Mapping[str, float]) -> pd.DataFrame:
    """Sums the catch and the effort of each gear in each year.

    `rows` has the columns `catch` (all dead fish), `counted` (the fish that the index counts) and
    `indexed` (whether the row enters the index).
    """
    used = rows["indexed"]
    effort = rows["effort"].where(used, 0.0)
    parts = rows[["year", "gear", "catch"]].assign(
        indexed_catch=rows["catch"].where(used, 0.0),
        counted=rows["counted"].where(used, 0.0),
        nominal_effort=effort,
        standard_effort=effort * rows["gear"].map(factors).fillna(0.0),
    )
    return parts.groupby(["year", "gear"]).sum().reset_index()


def by_year(gear_years: pd.DataFrame) -> pd.DataFrame:
    """year, catch, effort and cpue. Catch outside the index is given effort at the index's rate."""
    sums = gear_years.drop(columns="gear").groupby("year").sum().reset_index()
    effort = sums["standard_effort"].where(sums["standard_effort"] > 0)
    whole = sums["catch"] == sums["indexed_catch"]
    raising = (sums["catch"] / sums["indexed_catch"].where(sums["indexed_catch"] > 0)).mask(
        whole, 1
    )
    return sums[["year", "catch"]].assign(effort=effort * raising, cpue=sums["counted"] / effort)
