"""Writes a page as plain text, or as the small HTML of a notebook. Figures are left out.

The terminal's writer, in `cli.output`, starts from `passages` too.
"""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from lengthwise.display.blocks import Badge, Block, Bullets, Page, Section, Table, Text

_WIDTH = 100
_TAGS = {"lead": "strong", "warning": "em", "small": "small", "code": "code"}


class Passage(NamedTuple):
    """Paragraphs that are printed with no blank line between them."""

    tone: str
    """The tone of a `Text`, or empty for ordinary text."""
    texts: Sequence[str]


def passages(page: Page) -> Iterator[Passage | Table]:
    """The words and the tables of a page, in order. A table without rows is left out."""
    parts = _parts([Text(page.headline, "lead"), *page.blocks])
    for tone, run in groupby(parts, lambda part: getattr(part, "tone", None)):
        if tone is None:
            yield from run
        elif texts := [text for part in run if isinstance(part, Passage) for text in part.texts]:
            yield Passage(tone, texts)


def _parts(blocks: Iterable[Block]) -> Iterator[Passage | Table]:
    for block in blocks:
        match block:
            case str():
                yield Passage("", [block])
            case Text() if block.text:
                yield Passage(block.tone, [block.text])
            case Bullets():
                yield Passage("", block.items)
            case Table() if block.rows:
                yield from _parts([block.caption] if block.caption else [])
                yield block
            case Section():
                yield from _parts([Text(block.title, "lead"), *block.blocks])


def cell_texts(table: Table) -> list[list[str]]:
    """The rows of a table, with each badge as its words."""
    return [[cell.text if isinstance(cell, Badge) else cell for cell in row] for row in table.rows]


def plain_text(page: Page) -> str:
    return "\n\n".join("\n".join(_lines(part)) for part in passages(page))


def _lines(part: Passage | Table) -> Iterator[str]:
    if isinstance(part, Passage):
        yield from (t if part.tone == "code" else textwrap.fill(t, _WIDTH) for t in part.texts)
        return
    rows = [part.header, *cell_texts(part)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(
            cell.ljust(widths[i]) if part.side(i) == "left" else cell.rjust(widths[i])
            for i, cell in enumerate(row)
        ).rstrip()


def notebook_html(page: Page) -> str:
    """HTML without a style sheet, so that it takes the look of the notebook."""
    return f"<div>{''.join(map(_html, passages(page)))}</div>"


def _html(part: Passage | Table) -> str:
    if isinstance(part, Passage):
        form = f"<p><{tag}>{{}}</{tag}></p>" if (tag := _TAGS.get(part.tone)) else "<p>{}</p>"
        return "".join(form.format(html.escape(text)) for text in part.texts)

    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>{}</tr>".format(
            "".join(
                f'<{tag} style="text-align:{part.side(i)}">{html.escape(cell)}</{tag}>'
                for i, cell in enumerate(cells)
            )
        )

    body = "".join(row(cells, "td") for cells in cell_texts(part))
    return f"<table><thead>{row(part.header, 'th')}</thead><tbody>{body}</tbody></table>"
