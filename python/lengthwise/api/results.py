"""What all results share: a table, and one view that feeds the terminal, text and HTML alike."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from lengthwise.display.blocks import View
from lengthwise.display.numbers import cell_text
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_REPR_ROWS = 40


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """The base of all results. They are immutable and picklable."""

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

    def _view(self) -> View:
        """By default the whole table, rounded."""
        table = self._table
        numeric = [dtype.kind in "fiu" for dtype in table.dtypes]
        return View(
            header=[str(name) for name in table.columns],
            rows=[[cell_text(cell) for cell in row] for row in table.itertuples(index=False)],
            text_columns=numeric.index(True) if any(numeric) else len(numeric),
        )

    def _answered(self) -> bool:
        """False makes the command exit with status 3."""
        table = self._table
        return "status" not in table or bool((table["status"] != "not_assessed").any())

    def _input_files(self) -> tuple[Path, ...]:
        return self._inputs

    def _write(self, folder: str | os.PathLike[str], name: str) -> None:
        write_csv(Path(folder) / f"{name}.csv", self._table)

    def _short_view(self) -> View:
        view = self._view().shortened(_REPR_ROWS)
        return replace(view, footer=[*self.warnings, *view.footer])

    def __repr__(self) -> str:
        return self._short_view().as_text()

    def _repr_html_(self) -> str:
        return self._short_view().as_html()
