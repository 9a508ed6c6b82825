"""`brief` and its result."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.assess import Assessment
from lengthwise.api.results import Result
from lengthwise.arguments import one_number
from lengthwise.assessment.run import prepare
from lengthwise.assessment.scan import Progress, folder_for_fits, scan
from lengthwise.assessment.settings import USUAL_METHOD
from lengthwise.assessment.verdicts import UNLIKELY
from lengthwise.briefing.choices import choices_for
from lengthwise.briefing.present import Content, Heading, Writer
from lengthwise.briefing.stocks import METHOD, common_names, standings
from lengthwise.briefing.tables import choices_table, stocks_table
from lengthwise.display.blocks import Page
from lengthwise.display.languages import Language
from lengthwise.errors import InputError
from lengthwise.protocols.estimators import Figure
from lengthwise.tables import Source
from lengthwise.tables.writing import write_csv, write_file

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Briefing(Result):
    """The result of `brief`.

    Its `summary` has a row for each stock, in its last year, with the highest risk first.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> briefing = lw.brief(lw.assess(data, life, draws=200))
    >>> briefing.choices["choice"].iloc[0]
    'no_change'
    """

    _assessment: Assessment
    _content: Content
    _heading: Heading

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._assessment.warnings

    @property
    def assessment(self) -> Assessment:
        """The assessment behind the briefing, with all its years."""
        return self._assessment

    @property
    def choices(self) -> DataFrame:
        """What each choice does to each stock that has a verdict."""
        return choices_table(self._content.choices)

    @folders.staged(folders.BRIEFING)
    def write(
        self,
        out: str | os.PathLike[str],
        *,
        language: str | None = None,
        title: str | None = None,
        author: str | None = None,
        paragraph: str | None = None,
    ) -> Path:
        """Write briefing.html and briefing.docx alone. Nothing is fitted again.

        Parameters
        ----------
        out
            The folder to write into.
        language, title, author, paragraph
            As in `brief`. By default they stay as they were given there.

        Returns
        -------
        pathlib.Path
            The path of briefing.html.

        Raises
        ------
        OutputError
            If the files cannot be written, or would replace a briefing that was edited.
        """
        given = {"language": language, "title": title, "author": author, "paragraph": paragraph}
        changes = {name: str(value) for name, value in given.items() if value is not None}
        return self._files(Path(out), replace(self._heading, **changes))

    @folders.staged(folders.BRIEF)
    def report(self, out: str | os.PathLike[str], *, stock_pages: bool | None = None) -> Path:
        """Write the briefing and its tables, with the full report beside them.

        Parameters
        ----------
        out, stock_pages
            As in `Assessment.report`.

        Returns
        -------
        pathlib.Path
            The path of briefing.html.
        """
        folder = Path(out)
        self._write(folder, "briefing")
        write_csv(folder / "choices.csv", self.choices)
        max_risk = self._content.choices.max_risk
        self._assessment._report(folder, stock_pages=stock_pages, max_risk=max_risk)
        return self._files(folder, self._heading)

    def _files(self, folder: Path, heading: Heading) -> Path:
        from lengthwise.briefing.html import briefing_html
        from lengthwise.briefing.word import briefing_docx

        writer = Writer(self._content, heading)
        page, code = writer.page(), writer.text.code
        write_file(folder / "briefing.docx", briefing_docx(page, code))
        write_file(folder / "briefing.html", briefing_html(page, code).encode(errors="replace"))
        return folder / "briefing.html"

    def _figures(self, stock: str | None) -> Iterator[Figure]:
        return self._assessment._figures(stock)

    def _input_files(self) -> tuple[Path, ...]:
        return (*self._inputs, *self._assessment._input_files())

    def _page(self) -> Page:
        return Writer(self._content, self._heading).terminal_page()


@folders.writes(folders.BRIEF)
def brief(
    data: Source | Sequence[Source] | Assessment,
    life_history: Source | None = None,
    *,
    language: str = "en",
    title: str | None = None,
    author: str | None = None,
    paragraph: str | None = None,
    names: Mapping[str, str] | None = None,
    max_risk: float = UNLIKELY,
    release_mortality: float = 0.0,
    threads: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    stock_pages: bool | None = None,
    progress: Callable[[Progress], None] | None = None,
    **assessing: Any,
) -> Briefing:
    """Make a short briefing for managers and fishers: how each stock stands, and what can be done.

    It fits the method `integrated` once to each stock, with all years and gears. Several life
    histories of a stock are pooled, and priors fill what the life history leaves out.

    Parameters
    ----------
    data, life_history
        As in `assess`. `data` may instead be an `Assessment`, which is then not fitted again.
    language
        "en", "es", "fr", "pt" or "id". The translations are model-made.
    title, author, paragraph
        Your own title, name and opening words. They are shown as plain text.
    names
        Local names, as `{"stock": "name"}`. By default the life history's common names are used.
    max_risk
        The highest chance of being overfished that the choices aim for.
    release_mortality
        The share of the fish put back that die, from 0 to 1.
    out
        A folder for briefing.html, briefing.docx and the full report. Fits saved there are reused.
    threads, executor, stock_pages, progress
        As in `assess`.
    **assessing
        The other keywords of `assess`.

    Returns
    -------
    Briefing
        Its `summary` has a row for each stock.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.
    OutputError
        If the briefing cannot be written.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.brief(lw.assess(data, life, draws=200), language="es").summary["verdict"].item()
    'likely_overfished'
    """
    heading = Heading(Language(language).code, *(str(t or "") for t in (title, author, paragraph)))
    max_risk = one_number("max_risk", max_risk, 0.0, 1.0, above=True)
    release_mortality = one_number("release_mortality", release_mortality, 0.0, 1.0)
    if isinstance(data, Assessment):
        if unused := [*assessing, *["life_history"] * (life_history is not None)]:
            raise InputError(
                f"An assessment is already fitted, so {unused[0]} cannot change it: give that to "
                "assess, or give brief the files."
            )
        assessment, run = data, data._findings.run
    else:
        if assessing.get("method", USUAL_METHOD) is USUAL_METHOD:
            assessing["method"] = METHOD
        assessing.setdefault("pool_life_histories", True)
        run = prepare(data, life_history, threads=threads, **assessing)
    if run.plan.settings.draws == 0:
        raise InputError(
            "A briefing must say how sure its result is, and that needs draws: do not set draws "
            "to 0."
        )
    shown = common_names(run.dataset, names or {})
    if not isinstance(data, Assessment):
        folder = folder_for_fits(run, out)
        found = scan(run, threads=threads, executor=executor, out=folder, progress=progress)
        assessment = Assessment(found.summary(), found)
    findings = assessment._findings
    stocks = standings(findings, shown)
    choices = choices_for(findings, stocks, max_risk, release_mortality)
    content = Content(findings, stocks, choices)
    result = Briefing(stocks_table(stocks, choices), assessment, content, heading)
    if out is not None:
        result.report(out, stock_pages=stock_pages)
    return result
