"""`production`: a surplus production model fitted to catch and indices of abundance."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from pandas import DataFrame

from lengthwise.api import catch_effort as shared, folders
from lengthwise.arguments import one_number
from lengthwise.assessment.pool import thread_count
from lengthwise.assessment.scan import Progress, in_percent
from lengthwise.catch_effort.common import arguments
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.read import read_series
from lengthwise.catch_effort.production.arguments import bounds_of, generation_of, only_life_history
from lengthwise.catch_effort.production.model import ProductionModel
from lengthwise.catch_effort.production.present import footer, lead_table
from lengthwise.catch_effort.production.tables import assess_production
from lengthwise.tables import Source


@dataclass(frozen=True, repr=False, eq=False)
class ProductionResult(shared.CatchEffortResult):
    """The result of `production`.

    Its `summary` has one row, whose status is `not_assessed` if the data cannot identify the model.

    Examples
    --------
    >>> import lengthwise as lw
    >>> fit = lw.production(lw.example_path("hogfish_catch.csv"), m=0.13, draws=0)
    >>> len(fit.summary)
    1
    """

    _title = "Production model"

    def _shown(self) -> DataFrame:
        return lead_table(self._findings)

    def _footer(self) -> list[str]:
        return footer(self._findings)


@folders.writes(folders.CATCH_EFFORT)
def production(
    data: Source,
    *,
    shape: float = 2.0,
    discrete: bool = False,
    fix: Mapping[str, float] | None = None,
    bounds: Mapping[str, Sequence[float]] | None = None,
    use: str | Sequence[str] = (),
    life_history: Source | None = None,
    m: float | None = None,
    generation_time: float | None = None,
    msst: float | None = None,
    optimum: float = 0.75,
    rebuild_probability: float = 0.5,
    rebuild_years: float = 10.0,
    p_star: float | Sequence[float] = (0.1, 0.25, 0.4),
    implementation_cv: float = 0.0,
    project: str | Sequence[str] = (),
    years: int = 20,
    regulations: Source | None = None,
    about: Mapping[str, str] | None = None,
    draws: int = 1000,
    seed: int = 1,
    threads: int | None = None,
    pick: str | Sequence[str] = (),
    life_sheet: str | None = None,
    decimal: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> ProductionResult:
    """Estimate MSY and stock status from yearly catches and indices of abundance (Prager 1994).

    Parameters
    ----------
    data
        A table with a row for each year: `year`, `catch`, and columns whose names start with `cpue`
        or `index`. Biomass and the maximum sustainable yield (MSY) are in the unit of `catch`.
    shape
        The shape of the production curve: 2 is Schaefer's and 1 is Fox's.
    discrete
        Whether the model takes yearly steps (Polacheck et al. 1993). By default time is continuous.
    fix, bounds
        A value, or a (low, high) pair, for any of `msy`, `f_msy` and `depletion`.
    use
        The indices to fit, each as `NAME` or `NAME:FIRST-LAST`. All years of catch are still used.
    life_history
        The life history of one stock. It supplies `m` and `generation_time` unless you give them.
    m
        Natural mortality, per year. It sets the default of `msst`.
    generation_time
        In years. It sets the time that a slow stock is allowed for rebuilding.
    msst
        The share of B_MSY below which the stock is overfished. The default, max(0.5, 1 - M),
        follows Restrepo et al. 1998, as do the next three defaults.
    optimum
        The target F, as a share of the F above which there is overfishing.
    rebuild_probability, rebuild_years
        The chance with which the stock must rebuild, and the years allowed for that.
    p_star
        The chances of overfishing for which next year's catch is given.
    implementation_cv
        The coefficient of variation of the catch taken, around its target.
    project, years
        Further policies to project, such as `f=0.1` or `catch=250`, and the years to project.
    regulations
        A table of rules and their dates. A series that crosses a rule gets a caution.
    about
        Your own words for the report on `boundary`, `catch` and each index.
    draws
        The number of bootstrap refits. 0 gives only the best fit and its profiles.
    seed
        The seed of the random numbers. The same seed gives the same result.
    threads
        The number of threads. By default every core is used. The result does not depend on it.
    pick
        The rows of the life-history table to use, each choice written as `COLUMN=VALUE`.
    life_sheet
        The sheet of a workbook that holds the life histories.
    decimal
        "point" or "comma", for a file in which a number such as 1,234 could be read either way.
    out
        A folder for the report and its tables. By default nothing is written.
    progress
        A function that is called with a `Progress` as the work advances.

    Returns
    -------
    ProductionResult
        Its `summary` has one row, which is `not_assessed` if the data cannot identify the model.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.

    Examples
    --------
    >>> import lengthwise as lw
    >>> fit = lw.production(lw.example_path("hogfish_catch.csv"), m=0.13, draws=0)
    >>> fit.summary["status"].item()  # This series cannot identify the model.
    'not_assessed'
    """
    series, reading = read_series(
        data, {"cpue", "index"}, arguments.texts(use), arguments.decimal_mark(decimal)
    )
    life = None
    if life_history is not None:
        life = only_life_history(
            arguments.one_stock(
                life_history, reading, pick=pick, life_sheet=life_sheet, decimal=decimal
            )
        )
    asked = arguments.management(
        one_number("m", m, 0, 50, above=True) if m is not None else life.m if life else None,
        generation_of(generation_time, life),
        msst=msst,
        optimum=optimum,
        rebuild_probability=rebuild_probability,
        rebuild_years=rebuild_years,
        p_star=p_star,
        implementation_cv=implementation_cv,
        project=project,
        years=years,
        draws=draws,
        seed=seed,
    )
    model = ProductionModel.of(
        series,
        shape=one_number("shape", shape, 0.2, 10),
        discrete=bool(discrete),
        fix={name: one_number(name, value, 0, math.inf) for name, value in (fix or {}).items()},
        bounds={name: bounds_of(name, pair) for name, pair in (bounds or {}).items()},
        threads=thread_count(threads),
    )
    rules = arguments.regulations_of(regulations, reading, life)
    found = FitTables.of(reading)
    found.record_series(series)
    found.record_about(about or {}, ["boundary", "catch", *(s.name for s in series.sources)])
    found.check_regulations(rules, series.years, {s.name: s.values for s in series.sources})
    advance = in_percent(progress)
    found = assess_production(model, asked, found, advance)
    advance(1)
    return ProductionResult._of(found, out)
