"""`sensitivity` and its result."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lengthwise.api import folders
from lengthwise.api.assess import Assessment, findings_of, run_of
from lengthwise.api.results import Result
from lengthwise.assessment.scan import Progress
from lengthwise.assessment.sensitivity.present import changes_figure, sensitivity_summary
from lengthwise.assessment.sensitivity.trials import base_progress, trials_table, try_changes
from lengthwise.display.blocks import Page
from lengthwise.protocols.estimators import Figure
from lengthwise.tables import Source
from lengthwise.tables.folder import Layout

_LAYOUT = Layout((*folders.ASSESS.names, "sensitivity.csv"))


@dataclass(frozen=True, repr=False, eq=False)
class SensitivityResult(Result):
    """The result of `sensitivity`.

    Its `summary` has a row for each stock, life history, method and change. The first change is
    `base`, which is the latest row of the assessment.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.sensitivity(data, life, draws=200).assessment.summary["verdict"].item()
    'likely_overfished'
    """

    _assessment: Assessment

    @property
    def assessment(self) -> Assessment:
        """The unchanged run."""
        return self._assessment

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._assessment.warnings

    @folders.staged(_LAYOUT)
    def report(self, out: str | os.PathLike[str], *, stock_pages: bool | None = None) -> Path:
        """Write the assessment's report, with a section on the changes.

        Parameters
        ----------
        out, stock_pages
            As in `Assessment.report`.

        Returns
        -------
        pathlib.Path
            The path of report.html.
        """
        self._write(out, "sensitivity")
        return self._assessment._report(out, stock_pages=stock_pages)

    def _figures(self, stock: str | None) -> Iterator[Figure]:
        findings, groups = self._assessment._findings, self._assessment._trials
        name = findings.outcome(findings.find(stock=stock)).row["stock"]
        own = [group for group in groups if group.base.row["stock"] == name]
        for group in own:
            if figure := changes_figure(group):
                which = "{method} {life_history}".format(**group.base.row)
                yield (
                    replace(figure, name=which, title=f"{figure.title} ({which})")
                    if own[1:]
                    else figure
                )

    def _input_files(self) -> tuple[Path, ...]:
        return (*self._inputs, *self._assessment._input_files())

    def _page(self) -> Page:
        return sensitivity_summary(self._assessment._trials, "terminal")

    def _python_page(self) -> Page:
        return sensitivity_summary(self._assessment._trials, "python")


@folders.writes(_LAYOUT)
def sensitivity(
    data: Source | Sequence[Source] | Assessment,
    life_history: Source | None = None,
    *,
    threads: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    stock_pages: bool | None = None,
    progress: Callable[[Progress], None] | None = None,
    **assessing: Any,
) -> SensitivityResult:
    """Find which choices change each stock's latest verdict.

    Natural mortality, growth, selectivity and the reference are changed one at a time. Each source
    of data is left out in turn, and so are the last years. All changes use the same random numbers.

    Parameters
    ----------
    data, life_history
        As in `assess`. `data` may also be a result of `assess`, which then serves as the base.
    threads, executor, out, stock_pages, progress
        As in `assess`. An `executor` runs only the base; the changes are tried locally.
    **assessing
        The other keywords of `assess`.

    Returns
    -------
    SensitivityResult
        Its `summary` has a row for each change. A change without an answer gives its reason.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.sensitivity(data, life, draws=200).summary["change"].tolist()[:4]
    ['base', 'M rule then', 'M rule hamel-cope', 'Linf -5%']
    """
    run = run_of(data, life_history, threads, assessing)
    findings = findings_of(data, run, threads, executor, out, base_progress(progress))
    groups = try_changes(findings, progress)
    result = SensitivityResult(
        trials_table(groups), Assessment(findings.summary(), findings, _trials=groups)
    )
    if out is not None:
        result.report(out, stock_pages=stock_pages)
    return result
