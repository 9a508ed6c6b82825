"""What all results share: a table, and one view that feeds the terminal, text and HTML alike."""

from __future__ import annotations

import html
import os
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.report.page import cell_text as cell_text
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_REPR_ROWS = 40


@dataclass(frozen=True, kw_only=True)
class View:
    """A result for people, as plain text. The headline gives the verdict."""

    headline: str = ""
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    text_columns: int = 1
    """How many columns, from the left, hold words. The rest hold numbers and align right."""
    notes: Sequence[str] = ()
    """On particular rows, each starting with the row's name."""
    footer: Sequence[str] = ()

    def shortened(self, most: int) -> View:
        def cut(items: Sequence[Any], what: str) -> list[str]:
            extra = len(items) - most
            return [f"... and {extra:,} more {what} in the full table."] if extra > 0 else []

        return View(
            headline=self.headline,
            header=self.header,
            rows=self.rows[:most],
            text_columns=self.text_columns,
            notes=[*cut(self.rows, "rows"), *self.notes[:most], *cut(self.notes, "notes")],
            footer=self.footer,
        )

    def as_text(self) -> str:
        table = [self.header, *self.rows] if self.rows else []
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if i < self.text_columns else cell.rjust(width)
                for i, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in table
        ]
        prose = [[textwrap.fill(t, 100) for t in part] for part in (self.notes, self.footer)]
        parts = [textwrap.fill(self.headline, 100), *("\n".join(p) for p in (lines, *prose))]
        return "\n\n".join(part for part in parts if part)

    def as_html(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            sides = ["left"] * self.text_columns + ["right"] * len(cells)
            return "<tr>{}</tr>".format(
                "".join(
                    f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
                    for cell, side in zip(cells, sides, strict=False)
                )
            )

        body = "".join(row(cells, "td") for cells in self.rows)
        return (
            f"<div><p><strong>{html.escape(self.headline)}</strong></p>"
            f"<table><thead>{row(self.header, 'th')}</thead><tbody>{body}</tbody></table>"
            + "".join(f"<p>{html.escape(text)}</p>" for text in self.notes)
            + "".join(f"<p><small>{html.escape(text)}</small></p>" for text in self.footer)
            + "</div>"
        )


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


def stock_name(row: Mapping[str, Any]) -> str:
    """A row's stock, with its life history where that has a name of its own."""
    label = row["life_history"]
    return f"{row['stock']}" + ("" if label in ("", "base") else f" ({label})")
