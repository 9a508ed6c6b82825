"""The parts of a page. All text is plain, and is escaped when the page is written.

    page = Page("Catch limits", "Hogfish: cut the catch by 40%.", [
        Section("Limits", ["A paragraph.", Table.of(frame, name="limits"), Figure(...)]),
    ])
    write_page(page, folder)  # in `writer`

A figure is `protocols.estimators.Figure`. Its `draw` is a `Chart`, which is quick, or any function
of matplotlib axes, which gets the colours and type of `style`. Figures that follow one another
share a row.
"""

from __future__ import annotations

import html
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from lengthwise.display import style
from lengthwise.display.numbers import cell_text
from lengthwise.protocols.estimators import Figure

if TYPE_CHECKING:
    from pandas import DataFrame

_TABLE_ROWS = 200


@dataclass(frozen=True)
class Text:
    """A paragraph that stands out or stands back. An ordinary one is just a `str`."""

    text: str
    tone: Literal["lead", "warning", "small", "code"]


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Badge:
    """A cell that shows a verdict or a status. `kind` is its value in the summary."""

    text: str
    kind: str


@dataclass(frozen=True, eq=False)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str | Badge]]
    text_columns: int = 1
    """How many columns, from the left, hold words. The rest hold numbers and align right."""
    _: KW_ONLY
    caption: str = ""
    more_text_columns: Collection[int] = ()
    """Any further right that hold words, counted from 0."""
    name: str = ""
    frame: DataFrame | None = None
    """With a `name`, it is saved beside the page as CSV, whole and at full precision."""

    @classmethod
    def of(cls, frame: DataFrame, *, caption: str = "", name: str = "", digits: int = 4) -> Table:
        """The first rows of `frame`, rounded."""
        numeric = [dtype.kind in "fiu" for dtype in frame.dtypes]
        shown = frame.head(_TABLE_ROWS).itertuples(index=False)
        if len(frame) > _TABLE_ROWS:
            caption = f"{caption} The first {_TABLE_ROWS} of {len(frame):,} rows.".strip()
        return cls(
            [str(column) for column in frame.columns],
            [[cell_text(cell, digits) for cell in row] for row in shown],
            numeric.index(True) if any(numeric) else len(numeric),
            caption=caption,
            more_text_columns=[i for i, is_number in enumerate(numeric) if not is_number],
            name=name,
            frame=frame,
        )


@dataclass(frozen=True)
class SizedFigure(Figure):
    """A matplotlib figure that needs more room than `style.SMALL`. A chart has its own size."""

    size: tuple[int, int] = style.WIDE
    maths: bool = False
    """Whether text between dollar signs is set as mathematics."""


@dataclass(frozen=True)
class Widget:
    """A block with a template of its own, in templates/."""

    template: str
    values: Mapping[str, Any]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Iterable[Block] = ()
    """They may be sections in turn. A generator is run once, as the page is written."""
    _: KW_ONLY
    name: str = ""
    """Its anchor, and the folder of its files: from `slug`, and unique in the page."""
    folded: bool = False
    """Closed until it is clicked, linked to or printed."""
    new_page: bool = False
    """In print."""


Block: TypeAlias = "str | Text | Bullets | Table | Figure | Widget | Section"


@dataclass(frozen=True)
class Page:
    title: str
    """What kind of page it is."""
    headline: str
    """The answer, in a sentence."""
    blocks: Iterable[Block] = field(default_factory=tuple)
    """Usually sections."""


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
