"""`abundance`: numbers and recruitment from catch and effort."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pandas import DataFrame

from lengthwise.api import catch_effort as shared, folders
from lengthwise.arguments import one_number
from lengthwise.catch_effort.abundance.model import AbundanceModel
from lengthwise.catch_effort.abundance.tables import assess_abundance
from lengthwise.catch_effort.common import arguments
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.read import read_series
from lengthwise.tables import Source


@dataclass(frozen=True, repr=False, eq=False)
class AbundanceResult(shared.CatchEffortResult):
    """`summary` has one row. Its status is `not_assessed` when the model is not identifiable."""

    _title = "Abundance model"

    def _shown(self) -> DataFrame:
        row = self._table.iloc[0]
        rows = [
            ("Last F", row["f"], row["f_low"], row["f_high"]),
            ("Fish in the last year", row["abundance"], math.nan, math.nan),
            ("Recruits a year", row["recruits"], math.nan, math.nan),
        ]
        return shared.quantity_table(rows if self._answered() else [], "95% profile")


@folders.writes(folders.CATCH_EFFORT)
def abundance(
    data: Source,
    m: float,
    *,
    catch_sd: float = 0.2,
    recruitment_sd: float = 0.6,
    regulations: Source | None = None,
    about: Mapping[str, str] | None = None,
    decimal: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> AbundanceResult:
    """F, numbers and recruitment from how catch answers to effort, with dN/dt = R - Z N.

    `data` has a row a year, with `catch` and `effort`, or `catch_FLEET` and `effort_FLEET` for
    each fleet. Catch is in numbers, or in weight beside a column `mean_weight`. `catch_sd` and
    `recruitment_sd` are on the log scale. The data cannot tell the two apart, so both are inputs.
    """
    kinds = {"effort", "mean_weight", "fleets"}
    series, reading = read_series(data, kinds, decimal=arguments.decimal_mark(decimal))
    model = AbundanceModel(
        series,
        one_number("m", m, 1e-4, 50),
        one_number("catch_sd", catch_sd, 1e-3, 3),
        one_number("recruitment_sd", recruitment_sd, 1e-3, 3),
    )
    rules = arguments.regulations_of(regulations, reading)
    found = FitTables.of(reading)
    found.record_series(series)
    found.record_about(about or {}, ["boundary", "catch"])
    rates = {
        f"cpue_{fleet}".strip("_"): catch / np.where(effort > 0, effort, np.nan)
        for fleet, catch in series.catches.items()
        if (effort := series.efforts.get(fleet)) is not None
    }
    found.check_regulations(rules, series.years, rates)
    return AbundanceResult._of(assess_abundance(model, found), out)
