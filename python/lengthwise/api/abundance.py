"""`abundance`: numbers and recruitment from catch and effort."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pandas import DataFrame

from lengthwise.api import catch_effort as shared, folders
from lengthwise.arguments import one_number
from lengthwise.catch_effort.abundance.model import AbundanceModel
from lengthwise.catch_effort.abundance.present import lead_table
from lengthwise.catch_effort.abundance.tables import assess_abundance
from lengthwise.catch_effort.common import arguments
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.read import read_series
from lengthwise.tables import Source


@dataclass(frozen=True, repr=False, eq=False)
class AbundanceResult(shared.CatchEffortResult):
    """The result of `abundance`.

    Its `summary` has one row, whose status is `not_assessed` if the data cannot identify the model.

    Examples
    --------
    >>> import lengthwise as lw
    >>> len(lw.abundance(lw.example_path("hogfish_catch.csv"), m=0.13).summary)
    1
    """

    _title = "Abundance model"

    def _shown(self) -> DataFrame:
        return lead_table(self._findings)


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
    """Estimate F, numbers and recruitment from how catch responds to effort.

    The model is dN/dt = R - Z N, where N is numbers, R is recruitment and Z is total mortality.

    Parameters
    ----------
    data
        A table with a row for each year: `catch` and `effort`, or `catch_FLEET` and `effort_FLEET`
        for each fleet. Catch is in numbers, or in weight if there is a column `mean_weight`.
    m
        Natural mortality, per year.
    catch_sd, recruitment_sd
        The standard deviations of the logarithms of catch and of recruitment. The data cannot tell
        the two apart, so both are inputs.
    regulations
        A table of rules and their dates. A series that crosses a rule gets a caution.
    about
        Your own words for the report on `boundary` and `catch`.
    decimal
        "point" or "comma", for a file in which a number such as 1,234 could be read either way.
    out
        A folder for the report and its tables. By default nothing is written.

    Returns
    -------
    AbundanceResult
        Its `summary` has one row, which is `not_assessed` if the data cannot identify the model.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.

    Examples
    --------
    >>> import lengthwise as lw
    >>> fit = lw.abundance(lw.example_path("hogfish_catch.csv"), m=0.13)
    >>> fit.summary["status"].item()  # This series cannot identify the model.
    'not_assessed'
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
