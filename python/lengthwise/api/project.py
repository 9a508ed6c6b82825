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
    """`summary` has a row for each P* and year. The draws are made again on demand."""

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
        """Every draw at `p_star`; by default, at the first that was asked for."""
        return (self._scenario if p_star is None else self._scenario.at(p_star)).run()

    @folders.staged(folders.PROJECT)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Writes the tables and figures into the folder `out`; returns the path of report.html."""
        from lengthwise.display.html import write_page

        self._write(out, "projection")
        page = projection_page(self._scenario, self._table, self.warnings)
        return write_page(page, out)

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
    """Each year's catch whose chance of overfishing is `p_star` (Shertzer et al. 2008).

    Parameters
    ----------
    at_age
        A table with `age`, `numbers`, `m`, `weight`, `selectivity`, and `spawning` or `maturity`;
        perhaps `discard_selectivity` and `discard_weight`. With a column `draw` it holds an
        assessment's joint draws. `f_ref`, `r0`, `steepness` and `recruitment_sd` may be columns.
    f_ref, f_ref_sd, f_ref_samples
        The F above which there is overfishing, with a log-sd; or samples of it that are
        independent of the stock's draws.
    r0, steepness, recruitment_sd, bias_correction
        Beverton-Holt recruitment and its log-sd. Without the correction the curve gives the
        median of recruits, not their mean.
    numbers_sd, numbers_shared
        The log-sd of the starting numbers: by default `recruitment_sd`, as in the paper, or 0 for
        a table of draws. An error for each age averages out; one shared by all ages does not.
    years, landings, first_year
        The managed years, the landings of each year before them, and the name of the first of all.
    targets
        A catch for each managed year to try in place of the advised target.
    implementation_cv, implementation_bias, implementation_lognormal
        The spread and the mean of the catch taken over its target.
    p_exceed
        Set the target for this chance of a catch above the limit.
    draws
        By default those of the table, or else 10,000. Each of the table's is used equally often.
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
