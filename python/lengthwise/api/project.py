"""`project`: catch limits for a stock that was assessed elsewhere."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.arguments import whole_number
from lengthwise.assessment.pool import thread_count
from lengthwise.catch_limits.age_table import read_age_table
from lengthwise.catch_limits.draw_arrays import flat_array
from lengthwise.catch_limits.from_ages import draws_of, f_ref_samples_of, setting_of, stock_of
from lengthwise.catch_limits.p_star import P_STAR_GRID, chances, p_star_warnings
from lengthwise.catch_limits.present_projection import projection_page, projection_summary
from lengthwise.catch_limits.projection import Noise, Policy, ProjectionDraws
from lengthwise.catch_limits.scenario import Scenario
from lengthwise.display.blocks import Page
from lengthwise.errors import InputError
from lengthwise.tables import Source

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class ProjectionResult(Result):
    """The result of `project`, whose `summary` has a row for each P* and year.

    Examples
    --------
    >>> import lengthwise as lw
    >>> stock = lw.example_path("invented_stock_at_age.csv")
    >>> recruits = {"r0": 1000, "steepness": 0.8, "recruitment_sd": 0.5}
    >>> lw.project(stock, p_star=0.25, f_ref=0.2, draws=500, **recruits).draws().f.shape
    (500, 1)
    """

    _scenario: Scenario
    _warnings: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._warnings

    @property
    def curve(self) -> DataFrame:
        """The advice at each P* from 0.05 to 0.5, in the columns of `summary`."""
        return self._scenario.advised().by_p_star(P_STAR_GRID)

    def draws(self, p_star: float | None = None) -> ProjectionDraws:
        """Give every draw of the projection at one chance of overfishing.

        Parameters
        ----------
        p_star
            The chance of overfishing. The default is the first one that was asked for.

        Returns
        -------
        ProjectionDraws
            The limits for each year, and the path of every draw.
        """
        return (self._scenario if p_star is None else self._scenario.at(p_star)).run()

    @folders.staged(folders.PROJECT)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Write the tables and figures of the projection.

        Parameters
        ----------
        out
            The folder to write into.

        Returns
        -------
        pathlib.Path
            The path of report.html.
        """
        from lengthwise.display.html import write_page

        self._write(out, "projection")
        return write_page(self._report_page(), out)

    def _report_page(self) -> Page:
        return projection_page(self._scenario, self._table, self.warnings)

    def _page(self) -> Page:
        return projection_summary(self._scenario, self._table)


@folders.writes(folders.PROJECT)
def project(
    at_age: Source,
    *,
    p_star: float | Sequence[float],
    f_ref: float | None = None,
    f_ref_sd: float = 0.0,
    f_ref_samples: Source | Sequence[float] | None = None,
    r0: float | None = None,
    steepness: float | None = None,
    recruitment_sd: float | None = None,
    bias_correction: bool = True,
    numbers_sd: float | None = None,
    numbers_shared: bool = False,
    years: int = 1,
    landings: Sequence[float] = (),
    targets: Sequence[float] = (),
    first_year: int = 1,
    implementation_cv: float = 0.0,
    implementation_bias: float = 1.0,
    implementation_lognormal: bool = False,
    p_exceed: float | None = None,
    draws: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
) -> ProjectionResult:
    """Find each year's catch whose chance of overfishing is `p_star` (Shertzer et al. 2008).

    Parameters
    ----------
    at_age
        A table with `age`, `numbers`, `m`, `weight`, `selectivity`, and `spawning` or `maturity`.
        It may have `discard_selectivity` and `discard_weight`. With a column `draw`, it holds an
        assessment's joint draws. `f_ref`, `r0`, `steepness` and `recruitment_sd` may be columns.
        Catches are in the unit of `numbers` times `weight`.
    p_star
        One or more chances of overfishing in a year, each above 0 and at most 0.5.
    f_ref, f_ref_sd
        The F per year above which there is overfishing, and the standard deviation of its
        logarithm.
    f_ref_samples
        Samples of that F, in place of `f_ref`. They are independent of the stock's draws.
    r0, steepness
        The recruits of the unfished stock, and the steepness of Beverton-Holt recruitment.
    recruitment_sd
        The standard deviation of the logarithm of recruitment.
    bias_correction
        Whether the curve gives the mean number of recruits. Otherwise it gives the median.
    numbers_sd
        The standard deviation of the logarithm of the starting numbers. The default is
        `recruitment_sd`, as in the paper, or 0 for a table of draws.
    numbers_shared
        Whether all ages share that error. Separate errors average out; a shared one does not.
    years
        The number of managed years.
    landings
        The landings of each year between the table and the first managed year.
    targets
        A catch for each managed year, to try in place of the advised target.
    first_year
        The calendar year at whose start the table gives the numbers.
    implementation_cv
        The coefficient of variation of the catch taken, around its target.
    implementation_bias
        The mean of the catch taken divided by its target. 1 means that there is no bias.
    implementation_lognormal
        Whether the error in meeting the target is lognormal. Otherwise it is normal.
    p_exceed
        The chance of a catch above the limit that you accept. The catch target is set to meet it.
    draws
        The number of draws. The default is those of the table, or else 10,000. Each of the table's
        draws is used equally often.
    seed
        The seed of the random numbers. The same seed gives the same result.
    threads
        The number of threads. By default every core is used. The result does not depend on it.
    out
        A folder for the report and its tables. By default nothing is written.

    Returns
    -------
    ProjectionResult
        Its `summary` has a row for each P* and year.

    Raises
    ------
    InputError
        If the table or an argument cannot be used, or if a needed value is missing.

    Examples
    --------
    >>> import lengthwise as lw
    >>> stock = lw.example_path("invented_stock_at_age.csv")
    >>> recruits = {"r0": 1000, "steepness": 0.8, "recruitment_sd": 0.5}
    >>> result = lw.project(stock, p_star=0.25, f_ref=0.2, years=3, draws=500, **recruits)
    >>> result.summary["year"].tolist()
    [1, 2, 3]
    """
    p_stars = chances("p_star", p_star)
    policy = Policy(
        p_star=p_stars[0],
        years=years,
        landings=flat_array("landings", landings).tolist(),
        targets=flat_array("targets", targets).tolist(),
        p_exceed=p_exceed,
    )
    table = read_age_table(at_age)
    size = draws_of(table, draws)
    sd = setting_of(table, size, "recruitment_sd", recruitment_sd, "the log-sd of recruitment")
    if f_ref_samples is not None and (f_ref is not None or "f_ref" in table.by_draw):
        raise InputError("Give f_ref or f_ref_samples, not both.")
    limit = f_ref if f_ref_samples is None else 0.0  # the samples take its place
    stock = stock_of(table, size, r0, steepness, limit)
    if numbers_sd is None:
        numbers_sd = 0.0 if table.draws > 1 else float(np.max(sd))
    noise = Noise(
        recruitment_sd=sd,
        numbers_sd=numbers_sd,
        numbers_shared=numbers_shared,
        f_ref_samples=f_ref_samples_of(f_ref_samples),
        f_ref_sd=f_ref_sd,
        bias_correction=bias_correction,
        implementation_cv=implementation_cv,
        implementation_bias=implementation_bias,
        implementation_lognormal=implementation_lognormal,
    )
    first_year = whole_number("first_year", first_year, -9999, 9999)
    scenario = Scenario(stock, policy, noise, seed, thread_count(threads), first_year)
    independent = size if table.draws == 1 else table.draws
    warnings = (*table.warnings, *p_star_warnings(p_stars, independent))
    result = ProjectionResult(scenario.by_p_star(p_stars), scenario, warnings)
    if out is not None:
        result.report(out)
    return result
