"""`assess` and its result."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import lengthwise
from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.assessment.community import community_table
from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.assessment.pool import thread_count
from lengthwise.assessment.present import assessment_summary, renamed_lines
from lengthwise.assessment.record import write_record
from lengthwise.assessment.run import Run, prepare
from lengthwise.assessment.scan import Progress, Scan, folder_for_fits, scan
from lengthwise.assessment.sensitivity.present import sensitivity_section, sensitivity_summary
from lengthwise.assessment.sensitivity.trials import Trials, base_progress, try_changes
from lengthwise.assessment.settings import USUAL_METHOD, Settings
from lengthwise.assessment.verdicts import UNLIKELY
from lengthwise.biology.assumptions import Assumptions
from lengthwise.display.blocks import Page, Section, Text
from lengthwise.errors import InputError
from lengthwise.protocols.estimators import Estimator, Figure
from lengthwise.protocols.models import take
from lengthwise.protocols.references import ReferenceRule
from lengthwise.protocols.wording import Reader
from lengthwise.tables import Source
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

    from lengthwise.api.catch import CatchResult
    from lengthwise.api.options import OptionsResult
    from lengthwise.api.sensitivity import SensitivityResult


@dataclass(frozen=True, repr=False, eq=False)
class Assessment(Result):
    """The result of `assess`.

    Its `summary` has a row for each stock, period, method and life history. `draws` gives the Monte
    Carlo draws behind a row. They are made again on demand, with the same numbers, or are read from
    the kept fit of a costly estimator.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=200)
    >>> result.draws()[["f", "spr"]].shape
    (200, 2)
    """

    _findings: Scan
    _trials: tuple[Trials, ...] = field(default=(), kw_only=True)
    """The sensitivity analysis that the report is to include."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._findings.run.dataset.warnings

    @property
    def checks(self) -> DataFrame:
        """The checklist behind each row's status. A program should test `code`, not `text`."""
        import pandas as pd

        rows = [
            (
                *(outcome.row[key] for key in KEY_COLUMNS),
                check.name,
                check.status,
                check.text,
                check.code,
            )
            for outcome in self._findings.outcomes
            for check in outcome.checks
        ]
        return pd.DataFrame(rows, columns=[*KEY_COLUMNS, "check", "status", "text", "code"])

    @property
    def community(self) -> DataFrame:
        """The share of stocks overfished, in all and by family, with a 90% interval."""
        return community_table(self._findings)

    @property
    def drivers(self) -> DataFrame:
        """For each row, the inputs ranked by their share of the uncertainty in SPR."""
        from lengthwise.assessment.drivers_table import drivers_table

        return drivers_table(self._findings)

    @property
    def ledger(self) -> DataFrame:
        """The rows of the files that were left out, and why."""
        return self._findings.run.dataset.ledger.to_frame()

    def draws(
        self,
        stock: str | None = None,
        *,
        period: str | int | None = None,
        method: str | None = None,
        life_history: str | None = None,
    ) -> DataFrame:
        """Give the Monte Carlo draws behind one row of the summary.

        Parameters
        ----------
        stock, period, method, life_history
            The keys of the row. You may leave out any key that has only one value.

        Returns
        -------
        pandas.DataFrame
            A row for each draw that was kept, with F, M, SPR, the reference and the life history.

        Raises
        ------
        InputError
            If the keys do not choose one row, or if the assessment has only point estimates.
        """
        import pandas as pd

        place = self._findings.find(
            stock=stock, period=period, method=method, life_history=life_history
        )
        case = self._findings.case(place)
        if not case.task.draws:
            raise InputError("This assessment has point estimates only: run it again with draws.")
        draws, life = case.draws, case.life_draws.take(case.draws.kept)
        reference = case.reference_draws if case.solves_each_draw else case.reference
        own = {
            name: take(values, draws.kept) for name, values in case.estimate.draw_columns.items()
        }
        spr = np.minimum(draws.spr, 1.0)  # A negative F can give an SPR far above 1.
        columns = {
            "z": np.asarray(case.estimate.f_draws)[draws.kept] + draws.model.m,
            "m": draws.model.m,
            "f": draws.f,
            "f_ref": reference.f_ref,
            "f_ratio": draws.f / reference.f_ref,
            "spr": spr,
            "spr_ref": reference.spr_ref,
            "b_ratio": spr / reference.spr_ref,
            "lifespan": life.lifespan,
            **{name: values for name, values in life._parameters().items() if name != "m"},
        }
        everything = own | columns
        return pd.DataFrame({k: np.broadcast_to(v, draws.f.shape) for k, v in everything.items()})

    def estimator_tables(
        self,
        stock: str | None = None,
        *,
        method: str | None = None,
        life_history: str | None = None,
    ) -> dict[str, DataFrame]:
        """Give an estimator's own tables for one stock, such as its comparison of models by AIC.

        Parameters
        ----------
        stock, method, life_history
            The keys of the fit. You may leave out any key that has only one value.

        Returns
        -------
        dict of str to pandas.DataFrame
            The tables by name. Many estimators have none.
        """
        findings = self._findings
        place = findings.find(stock=stock, method=method, life_history=life_history)
        estimator = findings.run.plan.methods[place.method].estimator
        found = findings.fit(place.stock, place.method)
        return dict(estimator.tables(found.task, list(found.estimates)))

    # These three go through the package, which loads its names late, because their results
    # import this class.
    def options(self, **arguments: Any) -> OptionsResult:
        """Try size limits and effort cuts on this assessment, without a new fit.

        Parameters
        ----------
        **arguments
            The keywords of `lengthwise.options`, such as `lc`. Those of `assess` are settled.

        Returns
        -------
        OptionsResult
            The same numbers as `lengthwise.options` gives for the same inputs.
        """
        return lengthwise.options(self, **arguments)

    def catch(self, **arguments: Any) -> CatchResult:
        """Find catch limits from this assessment, without a new fit.

        Parameters
        ----------
        **arguments
            The keywords of `lengthwise.catch`, such as `p_star`. Those of `assess` are settled.

        Returns
        -------
        CatchResult
            The same numbers as `lengthwise.catch` gives for the same inputs.
        """
        return lengthwise.catch(self, **arguments)

    def sensitivity(self, **arguments: Any) -> SensitivityResult:
        """Find which choices change the verdicts, with this assessment as the base.

        Parameters
        ----------
        **arguments
            The keywords of `lengthwise.sensitivity`. Those of `assess` are settled.

        Returns
        -------
        SensitivityResult
            The same numbers as `lengthwise.sensitivity` gives for the same inputs.
        """
        return lengthwise.sensitivity(self, **arguments)

    @folders.staged(folders.ASSESS)
    def report(self, out: str | os.PathLike[str], *, stock_pages: bool | None = None) -> Path:
        """Write the report, with its tables, its figures and the record of the run.

        Parameters
        ----------
        out
            The folder to write into.
        stock_pages
            Whether each stock has a page. By default it does if there are at most 200 stocks.

        Returns
        -------
        pathlib.Path
            The path of report.html.

        Raises
        ------
        OutputError
            If the report cannot be written.
        """
        return self._report(out, stock_pages=stock_pages)

    def _report(
        self,
        out: str | os.PathLike[str],
        *,
        stock_pages: bool | None = None,
        sections: Sequence[Section] = (),
        max_risk: float = UNLIKELY,
    ) -> Path:
        """Writes the report. `sections` follow the first screen, and the fixes meet `max_risk`."""
        from lengthwise.report.assessment import write_report

        folder, shares = Path(out), self.community
        self._write(folder, "summary")
        write_record(self._findings.run, folder)
        for name, table in ("checks", self.checks), ("community", shares), ("ledger", self.ledger):
            write_csv(folder / f"{name}.csv", table)
        if self._trials:
            sections = [*sections, sensitivity_section(self._trials)]
        return write_report(
            self._findings,
            shares,
            folder,
            stock_pages=stock_pages,
            sections=sections,
            max_risk=max_risk,
        )

    def _figures(self, stock: str | None) -> Iterator[Figure]:
        from lengthwise.report.figures import figures_of

        return figures_of(self._findings, stock)

    def _input_files(self) -> tuple[Path, ...]:
        read = folders.files_among(each.path for each in self._findings.run.inputs)
        return (*self._inputs, *read)

    def _page(self) -> Page:
        return self._with_trials(assessment_summary(self._findings), "terminal")

    def _columns_read(self) -> list[str]:
        return renamed_lines(self._findings)

    def _whole_page(self) -> Page:
        return self._with_trials(assessment_summary(self._findings, whole=True), "terminal")

    def _python_page(self) -> Page:
        return self._with_trials(assessment_summary(self._findings, "python"), "python")

    def _with_trials(self, page: Page, reader: Reader) -> Page:
        if not self._trials or reader == "page":  # a report gives them a section of their own
            return page
        more = sensitivity_summary(self._trials, reader)
        return replace(page, blocks=[*page.blocks, Text(more.headline, "lead"), *more.blocks])


def run_of(
    data: Source | Sequence[Source] | Assessment,
    life_history: Source | None,
    threads: int | None,
    assessing: Mapping[str, Any],
) -> Run:
    """Returns the run for a command that starts from files or from a finished assessment."""
    if not isinstance(data, Assessment):
        return prepare(data, life_history, threads=threads, **assessing)
    if given := [*assessing, *["life_history"] * (life_history is not None)]:
        raise InputError(
            f"The argument {given[0]} cannot be used with a finished assessment. Check its "
            "spelling or, if it is an argument of assess, call assess again with it."
        )
    return data._findings.run


def assessment_of(data: object, findings: Scan, sensitivity: bool) -> Assessment:
    """The assessment behind some advice. It keeps the trials of `data`, if that has any."""
    trials = data._trials if isinstance(data, Assessment) else ()
    trials = trials or (try_changes(findings) if sensitivity else ())
    return Assessment(findings.summary(), findings, _trials=trials)


def findings_of(
    data: object,
    run: Run,
    threads: int | None,
    executor: Executor | None,
    out: str | os.PathLike[str] | None,
    progress: Callable[[Progress], None] | None,
) -> Scan:
    """Returns the scan of `data` if that is an assessment, and otherwise a new scan of the run."""
    if isinstance(data, Assessment):
        found = data._findings
        return found if threads is None else replace(found, threads=thread_count(threads))
    folder = folder_for_fits(run, out)
    return scan(run, threads=threads, executor=executor, out=folder, progress=progress)


@folders.writes(folders.ASSESS)
def assess(
    data: Source | Sequence[Source],
    life_history: Source | None = None,
    *,
    method: str | Estimator | Sequence[str | Estimator] = USUAL_METHOD,
    options: Mapping[str, Any] | None = None,
    reference: str | ReferenceRule = Settings.reference,
    spr_limit: float | None = None,
    stress: bool = Settings.stress,
    draws: int | None = None,
    seed: int = Settings.seed,
    m_rule: str = Assumptions.m_rule,
    survivorship: float = Assumptions.survivorship,
    lorenzen: bool = Assumptions.lorenzen,
    spawning: str = Assumptions.spawning,
    floor_f: bool = Settings.floor_f,
    reference_per_draw: bool = Settings.reference_per_draw,
    life_draws: Source | None = None,
    regulations: Source | None = None,
    catch_series: Source | None = None,
    fleets: Source | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    stock_pages: bool | None = None,
    sensitivity: bool = False,
    progress: Callable[[Progress], None] | None = None,
    plugins: Sequence[object] = (),
    **reading: Any,
) -> Assessment:
    """Estimate how likely each stock is to be overfished.

    A stock that cannot be assessed gets a row that says why, and the other stocks still run.

    Parameters
    ----------
    data
        Lengths or mean lengths: a path, a DataFrame, or a list of them. It may also be an array of
        lengths, a dict from each year to its lengths, or a dict of columns.
    life_history
        The growth, maturity and mortality of each stock: a path, a DataFrame, a dict or a
        `LifeHistory`. What it leaves out is drawn from priors.
        Without it, the default method is `integrated`.
    method
        One or more estimators; `plugins()` lists them. The default needs only a mean length.
    options
        The estimators' settings, as `{"name": value}`, or `{"kl.name": value}` for one of several.
    reference
        The rule for F_ref, the fishing mortality above which there is overfishing. The default is
        the F that leaves a spawning potential ratio (SPR) of 40%.
    spr_limit
        The SPR, from 0 to 1, below which a stock is overfished. By default the rule sets it.
    stress
        Also give the risk under assumed errors in growth and M, where the life history states none.
        This is the default because growth that is taken as exact is the largest source of false
        confidence.
    draws
        The number of Monte Carlo draws. The default is 90,000 for estimators in closed form, as in
        Ault et al. 2019, and 1,000 for those that refit. 0 gives point estimates only.
    seed
        The same seed gives the same numbers, for any threads, processor or order of stocks.
    m_rule
        How natural mortality (M) follows from `max_age` where `m` is not given: "survivorship",
        "then" or "hamel-cope".
    survivorship
        The share of unfished fish that reach `max_age`, for the rule "survivorship".
    lorenzen
        Whether M falls as a fish gains weight.
    spawning
        What SPR counts: "biomass", "female-biomass", "male-biomass" or "eggs".
    floor_f
        Whether to set a negative F to 0. By default it is kept, as in the published method.
    reference_per_draw
        Whether to solve the reference within each draw, even where only M is drawn.
    life_draws
        A table of your own joint draws of any of `linf`, `k`, `t0`, `lm` and `m`.
    regulations
        A table of rules and their dates. A series that crosses a rule gets a caution. The method
        `integrated` instead fits a new selectivity from each rule on.
    catch_series
        For `integrated`: a table with `stock`, `year`, perhaps `fleet`, and any of `catch`,
        `effort`, `index` and `index_cv`.
    fleets
        For `integrated`: a table with `fleet`, perhaps `stock`, and any of `kind` ("fishery" or
        "survey"), `selectivity`, `catch_share` and `minimum_size`.
    threads
        The number of threads. By default every core is used. The result does not depend on it.
    executor
        A `concurrent.futures.Executor` to send the stocks to, such as that of a cluster.
    out
        A folder for the report. A run that was killed resumes from it.
    stock_pages
        Whether the report has a page for each stock. By default it does for up to 200 stocks.
    sensitivity
        Whether the summary and the report also show which choices change the verdict, as
        `lengthwise.sensitivity` does. This repeats the assessment about twenty times.
    progress
        A function that is called with a `Progress` as the work advances.
    plugins
        Modules or objects with hooks, to use beside the installed plugins.
    **reading
        How to read the files, such as `where`, `pool` and `unit`. `ReadOptions` lists them all.

    Returns
    -------
    Assessment
        Its `summary` has a row for each stock, period, method and life history.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.
    OutputError
        If the report cannot be written.
    PluginError
        If a plugin breaks its contract.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=500)
    >>> result.summary["verdict"].item()
    'likely_overfished'
    """
    run = prepare(
        data,
        life_history,
        threads=threads,
        method=method,
        options=options,
        reference=reference,
        spr_limit=spr_limit,
        stress=stress,
        draws=draws,
        seed=seed,
        m_rule=m_rule,
        survivorship=survivorship,
        lorenzen=lorenzen,
        spawning=spawning,
        floor_f=floor_f,
        reference_per_draw=reference_per_draw,
        life_draws=life_draws,
        regulations=regulations,
        catch_series=catch_series,
        fleets=fleets,
        plugins=plugins,
        **reading,
    )
    folder = None if out is None else Path(out)
    steps = base_progress(progress) if sensitivity else progress
    findings = scan(run, threads=threads, executor=executor, out=folder, progress=steps)
    trials = try_changes(findings, progress) if sensitivity else ()
    result = Assessment(findings.summary(), findings, _trials=trials)
    if folder is not None:
        result.report(folder, stock_pages=stock_pages)
    return result
