"""`options` and its result."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.assess import Assessment, assessment_of, findings_of, run_of
from lengthwise.api.results import Result
from lengthwise.arguments import one_number
from lengthwise.assessment.scan import Progress, Scan
from lengthwise.display.blocks import Page
from lengthwise.errors import InputError
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.wording import Reader
from lengthwise.size_limits.arguments import MAX_EFFORT, MAX_ROWS, gear_argument, menu_of
from lengthwise.size_limits.charts import risk_figures
from lengthwise.size_limits.gears import gear_named, require_known_gear
from lengthwise.size_limits.grid import DEFAULT_LIMITS, Advice, Menu, try_options
from lengthwise.size_limits.outlook import require_verdict
from lengthwise.size_limits.present import options_section, options_summary
from lengthwise.size_limits.tables import community_table, fixes_table, gears_table, options_table
from lengthwise.size_limits.transition import Transitions, spread
from lengthwise.tables import Source
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class OptionsResult(Result):
    """The result of `options`.

    Its `summary` has a row for each row of the assessment, size limit and effort.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.options(data, life, lc=450, draws=100).transition(lc=450).columns.tolist()
    ['year', 'yield_ratio', 'spr']
    """

    _findings: Scan
    _menu: Menu
    _advice: tuple[Advice, ...]
    _protect: float
    _assessment: Assessment

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._findings.run.dataset.warnings

    @property
    def assessment(self) -> Assessment:
        """Where the stocks stand today."""
        return self._assessment

    @property
    def fixes(self) -> DataFrame:
        """The smallest size limit, and the smallest effort cut, that alone meet `max_risk`."""
        return fixes_table(self._advice)

    @property
    def community(self) -> DataFrame:
        """For each method, the one effort cut that protects the share `protect` of the stocks."""
        return community_table(self._advice, self._protect)

    @property
    def gears(self) -> DataFrame:
        """Each gear's share of the catch and of the lost spawning, where a stock has several."""
        return gears_table(self._advice)

    def transition(
        self,
        stock: str | None = None,
        *,
        lc: float | None = None,
        effort: float = 1.0,
        period: str | int | None = None,
        method: str | None = None,
        life_history: str | None = None,
    ) -> DataFrame:
        """Follow the catch and SPR year by year after a change, at the point estimate.

        Parameters
        ----------
        stock, period, method, life_history
            The keys of the row. You may leave out any key that has only one value.
        lc
            The new minimum size, in the unit of the life history. It is used with the run's
            `lc_max` and release mortality. By default there is no new minimum.
        effort
            The new fishing mortality, as a multiple of today's. If the run names a `gear`, both
            `lc` and `effort` act on that gear alone.

        Returns
        -------
        pandas.DataFrame
            The columns `year`, `yield_ratio` and `spr`. Year 0 is today. A method that estimates
            the numbers at age also gives each year's 90% intervals and `p_overfished`.

        Raises
        ------
        NotAssessableError
            If the stock has no verdict, or its method's model has no ages.
        """
        import pandas as pd

        lc, effort = (
            one_number("lc", lc or 0.0, 0.0, math.inf),
            one_number("effort", effort, 0.0, MAX_EFFORT),
        )
        keys = {"stock": stock, "period": period, "method": method, "life_history": life_history}
        place = self._findings.find(**keys)
        case = self._findings.case(place, draws=0)
        require_verdict(self._findings.outcome(place))
        gear = None if self._menu.gear is None else gear_named(case, self._menu.gear)
        limit = replace(self._menu.slot, lc=lc)
        path = Transitions(case, self._menu.lowers(case), gear).to(limit, effort)
        years, spr = range(len(path.spr)), path.spr.clip(max=1.0)
        table = pd.DataFrame({"year": years, "yield_ratio": path.yield_ratio, "spr": spr})
        if case.estimate.state and (drawn := self._findings.case(place)).task.draws:
            return table.assign(**spread(drawn, gear, limit, effort))
        return table

    @folders.staged(folders.OPTIONS)
    def report(self, out: str | os.PathLike[str], *, stock_pages: bool | None = None) -> Path:
        """Write the assessment's report, with a section on the options and their tables.

        Parameters
        ----------
        out, stock_pages
            As in `Assessment.report`.

        Returns
        -------
        pathlib.Path
            The path of report.html.
        """
        folder = Path(out)
        self._write(folder, "options")
        write_csv(folder / "fixes.csv", self.fixes)
        write_csv(folder / "community_cut.csv", self.community)
        if len(gears := self.gears):
            write_csv(folder / "gears.csv", gears)
        return self.assessment._report(
            folder,
            stock_pages=stock_pages,
            max_risk=self._menu.max_risk,
            sections=[options_section(self._page("page", whole=True))],
        )

    def _with_table(self, name: str) -> OptionsResult:
        """Returns a copy whose printed table is `fixes`, `community` or `gears`."""
        return replace(self, _table=getattr(self, name))

    def _figures(self, stock: str | None) -> Iterator[Figure]:
        name = self._findings.outcome(self._findings.find(stock=stock)).row["stock"]
        yield from risk_figures(self._table[self._table["stock"] == name], self._menu.max_risk)
        yield from self.assessment._figures(name)

    def _input_files(self) -> tuple[Path, ...]:
        return (*self._inputs, *self.assessment._input_files())

    def _answered(self) -> bool:
        return any(each.grid for each in self._advice)

    def _page(self, reader: Reader = "terminal", *, whole: bool = False) -> Page:
        page = options_summary(
            self._findings, self._menu, self._advice, self._protect, reader, whole=whole
        )
        return self._assessment._with_trials(page, reader)

    def _columns_read(self) -> list[str]:
        return self.assessment._columns_read()

    def _whole_page(self) -> Page:
        return self._page(whole=True)

    def _python_page(self) -> Page:
        return self._page("python")


@folders.writes(folders.OPTIONS)
def options(
    data: Source | Sequence[Source] | Assessment,
    life_history: Source | None = None,
    *,
    lc: float | Sequence[float] | None = None,
    effort: float | Sequence[float] | None = None,
    gear: str | None = None,
    max_risk: float = 0.25,
    lc_max: float | None = None,
    release_mortality: float = 0.0,
    lower_limit: bool = False,
    protect: float = 1.0,
    transitions: bool | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    stock_pages: bool | None = None,
    progress: Callable[[Progress], None] | None = None,
    **assessing: Any,
) -> OptionsResult:
    """Find what each size limit and effort level would do, and the least change that is enough.

    Parameters
    ----------
    data, life_history
        As in `assess`. `data` may also be a result of `assess`, which is not fitted again.
    lc, effort
        Minimum sizes in the unit of the life history, and multiples of today's fishing mortality.
        Each limit is tried at each effort. If you give only one, the other stays as it is today. If
        you give neither, each stock gets a grid of round numbers that suits it.
    gear
        The one gear on which the limits and efforts act, while the others fish as today. It needs
        a method that tells gears apart, such as `integrated`. By default they act on all gears.
    max_risk
        The highest chance of being overfished that you accept. The default is the chance at which
        the verdict becomes `unlikely_overfished`.
    lc_max
        The longest fish that may be landed, for a slot limit.
    release_mortality
        The share of the fish put back that die, from 0 to 1.
    lower_limit
        A limit only takes fish out of the catch, so one below today's Lc changes nothing. Give True
        if the stated Lc is a legal limit, and a lower one would open smaller fish to fishing.
    protect
        The share of the stocks that one effort cut for the whole community must protect.
    transitions
        Whether to follow each option year by year. By default this is done for up to 100 options a
        stock. It is always done for the rows of `OptionsResult.fixes`.
    threads, executor, out, stock_pages, progress
        As in `assess`. An `executor` runs only the assessment; the options are tried locally.
    **assessing
        The other keywords of `assess`.

    Returns
    -------
    OptionsResult
        Its `summary` has a row for each row of the assessment, size limit and effort.

    Raises
    ------
    InputError
        If a file or an argument cannot be used, or if the grid is too large.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.options(data, life, lc=[350, 450], draws=200)
    >>> result.summary["lc"].tolist()
    [350.0, 450.0]
    """
    menu = menu_of(lc, effort, max_risk, lc_max, release_mortality, transitions)
    menu = replace(menu, lower_limit=bool(lower_limit), gear=gear_argument(gear))
    protect = one_number("protect", protect, 0.0, 1.0, above=True)
    sensitivity = assessing.pop("sensitivity", False)
    run = run_of(data, life_history, threads, assessing)
    require_known_gear(run, menu.gear)
    rows = sum(len(stock.samples) for stock in run.dataset.stocks) * len(run.plan.methods)
    if rows * len(menu.efforts) * (len(menu.lc or ()) or DEFAULT_LIMITS) > MAX_ROWS:
        raise InputError(
            f"The result would have over {MAX_ROWS:,} rows: give fewer values of lc or effort, or "
            "choose stocks and years with --where."
        )

    stocks = len(run.dataset.stocks)

    def advance(halves_done: float) -> None:
        if progress:
            progress(Progress(halves_done * stocks / 2, stocks))

    findings = findings_of(
        data, run, threads, executor, out, lambda step: advance(step.done / stocks)
    )
    advice = tuple(try_options(findings, menu, lambda done: advance(1 + done)))
    advance(2)
    assessment = assessment_of(data, findings, sensitivity)
    result = OptionsResult(options_table(advice, menu), findings, menu, advice, protect, assessment)
    if out is not None:
        result.report(out, stock_pages=stock_pages)
    return result
