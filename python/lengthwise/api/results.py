"""What all results share: a table, and a page that the terminal, `repr` and notebooks show."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from lengthwise.display.blocks import Page, Table, Text, shortened, summary_page
from lengthwise.display.text import notebook_html, plain_text
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_REPR_ROWS = 40


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The base of all results, which cannot be changed and can be pickled.

    Print a result to read it, or take its `summary` as a DataFrame.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> isinstance(lw.per_recruit(life, f=0.2), lw.Result)
    True
    """

    _table: DataFrame
    _inputs: tuple[Path, ...] = field(default=(), kw_only=True)
    """The files among the function's arguments, which a later report must not replace."""

    @property
    def summary(self) -> DataFrame:
        """The command's table. It is a copy, so changing it changes nothing here."""
        return self._table.copy()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know about the inputs as a whole."""
        return ()

    def _page(self) -> Page:
        """The summary for people. By default it is the whole table, rounded."""
        return summary_page("", Table.whole(self._table))

    def _whole_page(self) -> Page:
        """The summary with every row and note, where `_page` leaves some out."""
        return self._page()

    def _python_page(self) -> Page:
        """The summary for `repr` and notebooks, whose notes name arguments in place of flags."""
        return self._page()

    def _answered(self) -> bool:
        """False makes the command exit with status 3."""
        table = self._table
        return "status" not in table or bool((table["status"] != "not_assessed").any())

    def _input_files(self) -> tuple[Path, ...]:
        return self._inputs

    def _write(self, folder: str | os.PathLike[str], name: str) -> None:
        write_csv(Path(folder) / f"{name}.csv", self._table)

    def _short_page(self) -> Page:
        """The first rows of the summary, followed by the warnings."""
        page = shortened(self._python_page(), _REPR_ROWS)
        return replace(page, blocks=[*page.blocks, *(Text(t, "warning") for t in self.warnings)])

    def __repr__(self) -> str:
        return plain_text(self._short_page())

    def _repr_html_(self) -> str:
        return notebook_html(self._short_page())
