"""`check`: how the files were read, and whether the lengths fit the life history."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from inspect import signature
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.assess import assess
from lengthwise.api.results import Result
from lengthwise.assessment.fleets import FLEET_TABLES, load_for
from lengthwise.assessment.run import make_plan
from lengthwise.assessment.settings import Settings, choose_methods
from lengthwise.display.blocks import Page
from lengthwise.errors import InputError
from lengthwise.lengths import ReadOptions
from lengthwise.lengths.present import stocks_summary, table_summary, templates_summary
from lengthwise.lengths.review import Inspection
from lengthwise.lengths.review_tables import (
    TABLES,
    review_table,
    size_range,
    two_periods,
)
from lengthwise.lengths.templates import write_templates
from lengthwise.registry import Registry
from lengthwise.tables import Source
from lengthwise.tables.folder import Layout
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_LAYOUT = Layout(tuple(f"check_{name}.csv" for name in TABLES), "check")


@dataclass(frozen=True, repr=False, eq=False)
class CheckResult(Result):
    """The result of `check`.

    Its `summary` is the table that `show` chose. By default it has a row for each stock and period.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> len(lw.check(data, life).table("files"))
    2
    """

    _inspection: Inspection | None
    """None when only templates were written."""
    _shown: str

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._inspection.dataset.warnings if self._inspection else ()

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `table` takes."""
        return TABLES if self._inspection else ()

    def table(self, name: str) -> DataFrame:
        """Give one of the tables that describe the data.

        Parameters
        ----------
        name
            "stocks", "files", "ledger", "sources", "lc", "periods" or "density".

        Returns
        -------
        pandas.DataFrame
            The table.

        Raises
        ------
        InputError
            If there is no such table, or no data were given.
        """
        if self._inspection is None:
            raise InputError("No data were given, so there is no such table.")
        return review_table(self._inspection, name)

    @folders.staged(_LAYOUT)
    def _save(self, out: str | os.PathLike[str]) -> Path:
        for name in TABLES:
            write_csv(Path(out) / f"check_{name}.csv", self.table(name))
        return Path(out)

    def _page(self) -> Page:
        if self._inspection is None:
            return templates_summary(list(self._table["file"]))
        if self._shown == "stocks":
            return stocks_summary(self._inspection)
        return table_summary(self._shown, self._table)

    def _answered(self) -> bool:
        judged = self._inspection is not None and self._inspection.dataset.life_histories
        return not judged or super()._answered()


@folders.writes(_LAYOUT)
def check(
    data: Source | Sequence[Source] = (),
    life_history: Source | None = None,
    *,
    show: str | None = None,
    compare: Sequence[str | int] | None = None,
    shortest: float | None = None,
    longest: float | None = None,
    templates: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    plugins: Sequence[object] = (),
    **keywords: Any,
) -> CheckResult:
    """Show how each file was read, and whether the lengths fit the life history.

    Parameters
    ----------
    data, life_history
        As in `assess`. The life history may be left out.
    show
        The table for `summary`: "stocks" (the default), "files", "ledger", "sources", "lc" (Z
        against Lc), "periods" (Welch's t-tests) or "density". `CheckResult.table` gives any.
    compare
        Two periods to test against each other. By default each is tested against the next.
    shortest, longest
        Density and abundance count only fish from `shortest` up to, but short of, `longest`.
    templates
        A folder to write blank input files into. No data are needed for this.
    out
        A folder to write every table into.
    plugins
        Modules or objects with hooks, to use beside the installed plugins.
    **keywords
        The keywords of `assess`. Nothing is drawn, so only the reading options, the rule for M and
        `method="beverton-holt"` change the tables.

    Returns
    -------
    CheckResult
        The tables that describe the data, and the rows that were left out.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.check(data, life).summary["stock"].tolist()
    ['Hogfish']
    """
    import pandas as pd

    written = [] if templates is None else write_templates(Path(templates))
    if isinstance(data, list | tuple) and not data:
        if not written:
            raise InputError("Give files of lengths to check, or --templates DIR for blank ones.")
        return CheckResult(pd.DataFrame({"file": written}), None, "")
    reading, chosen = _split(keywords)
    registry, tables = Registry(plugins), {name: keywords.get(name) for name in FLEET_TABLES}
    methods = choose_methods(chosen.get("method", Settings.method), {}, registry)
    dataset = load_for(methods, data, life_history, reading, registry.readers, 1, **tables)
    settings = make_plan(dataset.life_histories, plugins, **chosen).settings
    sizes, periods = size_range(shortest, longest), two_periods(compare)
    unlimited = settings.method[0] == "beverton-holt"
    inspection = Inspection(dataset, settings.assumptions, unlimited, periods, sizes)
    shown = show or ("periods" if periods else "stocks" if sizes == (0, math.inf) else "density")
    result = CheckResult(review_table(inspection, shown), inspection, shown)
    if out is not None:
        result._save(out)
    return result


def _split(keywords: dict[str, Any]) -> tuple[ReadOptions, dict[str, Any]]:
    reading, settings = {each.name for each in fields(ReadOptions)}, Settings.defaults().keys()
    if unknown := sorted(
        keywords.keys() - reading - settings - signature(assess).parameters.keys()
    ):
        raise InputError(f"There is no argument {unknown[0]}: see the help of lengthwise.check.")
    options = ReadOptions(**{name: keywords[name] for name in reading & keywords.keys()})
    return options, {name: keywords[name] for name in settings & keywords.keys()}
