"""What all results share: a table, and a page that the terminal, `repr` and notebooks show."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from lengthwise.display.blocks import Page, Table, Text, shortened, summary_page
from lengthwise.display.text import notebook_html, plain_text
from lengthwise.protocols.estimators import Figure
from lengthwise.tables import name_key
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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

    def plot(
        self, figure: str | None = None, *, stock: str | None = None, ax: Axes | None = None
    ) -> Axes:
        """Draw the result's main figure, or another figure of its report.

        Parameters
        ----------
        figure
            The name of a figure, which is that of its file in the report. A wrong name gives the
            list of names.
        stock
            The stock whose figure to draw, where there are several.
        ax
            The Matplotlib axes to draw on. By default pyplot makes a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Raises
        ------
        InputError
            If there is no such figure or stock.
        NotAssessableError
            If the result has no figure at all.
        """
        from lengthwise.display.pictures import chosen, drawn

        return drawn(chosen(self._figures(stock), figure), ax)

    def _figures(self, stock: str | None) -> Iterator[Figure]:
        """Returns the figures that `plot` offers, with the main one first."""
        from lengthwise.display.pictures import figures_in

        names = list(self._table["stock"].unique()) if "stock" in self._table else []
        if len(names) == 1 and stock is not None and name_key(stock) == name_key(names[0]):
            stock = None
        return figures_in(self._report_page().blocks, stock)

    def _report_page(self) -> Page:
        """The page that `report` writes, if the result has a page of its own."""
        return self._page()

    def _page(self) -> Page:
        """The summary for people. By default it is the whole table, rounded."""
        return summary_page("", Table.whole(self._table))

    def _whole_page(self) -> Page:
        """The summary with every row and note, where `_page` leaves some out."""
        return self._page()

    def _python_page(self) -> Page:
        """The summary for `repr` and notebooks, whose notes name arguments in place of flags."""
        return self._page()

    def _columns_read(self) -> list[str]:
        """The columns that were read under another name, for output that has no footer."""
        return []

    def _answered(self) -> bool:
        """Whether the result holds an answer. If not, the command exits with status 3."""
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
