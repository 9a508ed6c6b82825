"""What the results of the catch and effort commands share."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

from pandas import DataFrame

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.present import fit_page, fit_summary
from lengthwise.display.blocks import Page
from lengthwise.errors import InputError
from lengthwise.tables.labels import shown


@dataclass(frozen=True, repr=False, eq=False)
class CatchEffortResult(Result):
    """A summary, with the further tables named in `tables`."""

    _findings: FitTables
    _title: ClassVar[str]

    @classmethod
    def _of(cls, findings: FitTables, out: str | os.PathLike[str] | None) -> Self:
        result = cls(findings.tables["summary"], findings)
        if out is not None:
            result.report(out)
        return result

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `table` takes. A fit has only the tables that its data can support."""
        return tuple(self._findings.tables)

    def table(self, name: str) -> DataFrame:
        """Give a copy of one of the result's tables.

        Parameters
        ----------
        name
            One of the names in `tables`.

        Returns
        -------
        pandas.DataFrame
            The table.

        Raises
        ------
        InputError
            If this result has no such table.
        """
        if name not in self._findings.tables:
            why = _ABSENT.get(name, "") if self._answered() else "The fit gave no status. "
            raise InputError(
                f"This result has no table {shown(name)}. {why}Choose from "
                f"{', '.join(self.tables)}."
            )
        return self._findings.tables[name].copy()

    @folders.staged(folders.CATCH_EFFORT)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Write the report and the tables.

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

        self._write(out, "summary")
        return write_page(self._report_page(), out)

    def _report_page(self) -> Page:
        return fit_page(self._title, self._findings, self._shown(), self._footer())

    def _shown(self) -> DataFrame:
        """The table that people see first."""
        return self._table.drop(columns=["status", "notes"], errors="ignore")

    def _footer(self) -> list[str]:
        return []

    def _page(self) -> Page:
        return fit_summary(self._findings, self._shown(), self._footer(), self.warnings)


_ABSENT = {
    "rebuilding": "Rebuilding times are only for a stock that is likely overfished. ",
    "catch": "Catch at P* needs draws and a status. ",
    "regulations": "It needs a table of regulations. ",
}
