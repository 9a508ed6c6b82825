"""The parts of a page. Every result is shown as a page, and all of its text is plain.

    page = Page("Catch limits", "Hogfish: cut the catch by 40%.", [
        Section("Limits", ["A paragraph.", Table.of(frame, name="limits"), Figure(...)]),
    ])

A writer turns the page into one form: `html.write_page` into a report, `text.plain_text` into a
`repr`, `text.notebook_html` into a cell's output, and `cli.output.print_page` prints it.

A figure is `protocols.estimators.Figure`. Its `draw` is a `Chart`, which is quick, or any function
of matplotlib axes, which gets the colours and type of `style`. Figures that follow one another
share a row.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from lengthwise.display import style
from lengthwise.display.numbers import cell_text
from lengthwise.protocols.estimators import Figure

if TYPE_CHECKING:
    from pandas import DataFrame

_TABLE_ROWS = 200
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


@dataclass(frozen=True)
class Text:
    """A paragraph with more or less emphasis than usual. An ordinary paragraph is just a `str`."""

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
    """The indices of any other columns that hold words, counted from 0."""
    name: str = ""
    frame: DataFrame | None = None
    """The full data. If the table has a `name`, they are saved beside the page as CSV."""

    def side(self, column: int) -> Literal["left", "right"]:
        """Words align left, and numbers align right."""
        return "left" if column < self.text_columns or column in self.more_text_columns else "right"

    @classmethod
    def whole(cls, frame: DataFrame, digits: int = 4) -> Table:
        """All the rows of `frame`, rounded."""
        numeric = [dtype.kind in "fiu" for dtype in frame.dtypes]
        return cls(
            [str(column) for column in frame.columns],
            [[cell_text(cell, digits) for cell in row] for row in frame.itertuples(index=False)],
            numeric.index(True) if any(numeric) else len(numeric),
            more_text_columns=[i for i, is_number in enumerate(numeric) if not is_number],
        )

    @classmethod
    def of(cls, frame: DataFrame, *, caption: str = "", name: str = "", digits: int = 4) -> Table:
        """The first rows of `frame`, rounded."""
        if len(frame) > _TABLE_ROWS:
            caption = f"{caption} The first {_TABLE_ROWS} of {len(frame):,} rows.".strip()
        first = cls.whole(frame.head(_TABLE_ROWS), digits)
        return replace(first, caption=caption, name=name, frame=frame)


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
    caption: str = ""
    """A widget that has a caption is numbered as a table."""


@dataclass(frozen=True, eq=False)
class CsvFiles:
    """Tables that are saved beside the page, by name. The page only says where they are."""

    frames: Mapping[str, DataFrame]


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Iterable[Block] = ()
    """The blocks may include sections. A generator is run once, when the page is written."""
    _: KW_ONLY
    name: str = ""
    """The section's anchor and folder name. It comes from `slug`, and is unique in the page."""
    folder: str | None = None
    """The folder of its files, if that is not its name. An empty one adds no folder."""
    folded: bool = False
    """Whether the section stays closed until it is clicked, linked to or printed."""
    new_page: bool = False
    """Whether it starts a new page in print."""


Block: TypeAlias = "str | Text | Bullets | Table | CsvFiles | Figure | Widget | Section"


@dataclass(frozen=True)
class Page:
    title: str
    """What kind of page it is."""
    headline: str
    """The answer, in a sentence."""
    blocks: Iterable[Block] = field(default_factory=tuple)
    """The content of the page, which is usually a list of sections."""
    numbered: bool = False
    """Whether the report numbers its figures, and its tables that have a caption."""


def summary_page(
    headline: str, table: Table | None = None, notes: Sequence[str] = (), footer: Sequence[str] = ()
) -> Page:
    """The usual summary of a result: the answer, a table, notes on its rows, and small print."""
    blocks: list[Block] = [table] if table and table.rows else []
    blocks += [Bullets(notes)] if notes else []
    return Page("Summary", headline, [*blocks, *(Text(text, "small") for text in footer)])


def shortened(page: Page, most: int) -> Page:
    """The page with at most `most` rows in each table and list. It says how many are left out."""

    def rest(items: Sequence[object], what: str) -> list[str]:
        extra = len(items) - most
        return [f"... and {extra:,} more {what} in the full table."] if extra > 0 else []

    def blocks() -> Iterator[Block]:
        for block in page.blocks:
            if isinstance(block, Table) and len(block.rows) > most:
                yield replace(block, rows=block.rows[:most])
                yield Bullets(rest(block.rows, "rows"))
            elif isinstance(block, Bullets):
                yield Bullets([*block.items[:most], *rest(block.items, "notes")])
            else:
                yield block

    return replace(page, blocks=list(blocks()))


def captioned(page: Page, caption: str) -> list[Block]:
    """The blocks of a summary, with a caption on its table so that a report can number it."""
    return [
        replace(block, caption=block.caption or caption) if isinstance(block, Table) else block
        for block in page.blocks
    ]


def slug(text: str, taken: set[str] | None = None) -> str:
    """Returns a safe name for a file or an anchor that is not in `taken`, and adds it there."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall(r"[a-z0-9_]+", plain))[:60].strip("-") or "unnamed"
    stem += "_" if _WINDOWS_DEVICES.fullmatch(stem) else ""
    name, number = stem, 1
    if taken is not None:
        while name in taken:
            name = f"{stem}-{(number := number + 1)}"
        taken.add(name)
    return name
