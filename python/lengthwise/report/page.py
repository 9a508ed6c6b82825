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

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from lengthwise.protocols.estimators import Figure
from lengthwise.report import style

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


def cell_text(value: object, digits: int = 4) -> str:
    """A cell for people: `digits` significant figures, and nothing for a missing value."""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"
    return "" if value is None or str(value) == "<NA>" else str(value)
