"""A briefing as a Word file, with Word's own styles so that it is easy to edit."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from lengthwise._version import VERSION
from lengthwise.briefing.charts import SMALL
from lengthwise.display.blocks import Badge, Block, Bullets, Page, Section, Table, Text
from lengthwise.display.chart import Chart
from lengthwise.display.plotting import new_axes
from lengthwise.protocols.estimators import Figure

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_WIDTH, _MARGIN, _PICTURE = 210, 16, 66
"""In millimetres: an A4 page, and the column of a picture that has text beside it."""
_PROPERTY = 255
"""The longest title or author that the properties of a file can hold."""
_COLOURS = {"likely_overfished": "A83C00", "unlikely_overfished": "005A8D"}


def briefing_docx(page: Page, language: str) -> bytes:
    document = docx.Document()
    paper = document.sections[0]
    paper.page_width, paper.page_height = Mm(_WIDTH), Mm(297)
    paper.left_margin = paper.right_margin = paper.top_margin = paper.bottom_margin = Mm(_MARGIN)
    _set_styles(document.styles, language)
    about = document.core_properties
    about.title, about.author = (_clean(each)[:_PROPERTY] for each in (page.title, page.headline))
    about.language, about.comments, about.last_modified_by = language, f"lengthwise {VERSION}", ""
    about.created = about.modified = datetime.now(UTC)
    document.add_paragraph(_clean(page.title), "Title")
    if page.headline:
        document.add_paragraph(_clean(page.headline), "Subtitle")
    _add(document, page.blocks, 1, _WIDTH - 2 * _MARGIN)
    out = io.BytesIO()
    document.save(out)
    return out.getvalue()


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def _set_styles(styles: Any, language: str) -> None:
    normal = styles["Normal"]
    normal.font.name, normal.font.size = "Calibri", Pt(10)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(4), 1.0
    for each in styles.element.iter(qn("w:lang")):
        each.set(qn("w:val"), language)
    styles["Title"].font.size, styles["Title"].paragraph_format.space_after = Pt(20), Pt(6)
    for name in ("Heading 1", "Heading 2"):
        styles[name].paragraph_format.space_before = Pt(8)
    for name, space in (("Small print", 4), ("Table text", 0)):
        own = styles.add_style(name, normal.type)
        own.base_style, own.font.size, own.paragraph_format.space_after = normal, Pt(9), Pt(space)
    styles["Small print"].paragraph_format.space_before = Pt(3)


def _add(place: Any, blocks: Iterable[Block], level: int, width: float) -> None:
    """`place` is the document or a cell, and `width` is its width."""
    for block in blocks:
        match block:
            case str():
                place.add_paragraph(_clean(block))
            case Text(tone="small"):
                place.add_paragraph(_clean(block.text), "Small print")
            case Text():
                style = "Emphasis" if block.tone == "warning" else "Strong" if level > 1 else None
                place.add_paragraph().add_run(_clean(block.text), style)
            case Bullets():
                for item in block.items:
                    place.add_paragraph(_clean(item), "List Bullet")
            case Table():
                _table(place, block, width)
            case Section():
                if block.title:
                    place.add_paragraph(_clean(block.title), f"Heading {level}")
                first, *rest = block.blocks
                if isinstance(first, Figure):
                    _beside(place, first, rest, level + 1, width)
                else:
                    _add(place, block.blocks, level + 1, width)


def _beside(place: Any, figure: Figure, blocks: list[Block], level: int, width: float) -> None:
    """The picture at the left, and the blocks at its right."""
    assert isinstance(figure.draw, Chart)
    grid, wide = place.add_table(1, 2), _PICTURE * figure.draw.size[0] / SMALL[0]
    _set_widths(grid, [wide + 5, width - wide - 5])
    row = grid.rows[0]
    row._tr.get_or_add_trPr().append(row._tr.makeelement(qn("w:cantSplit")))
    left, right = row.cells
    content = _png(figure.draw)
    picture = left.paragraphs[0].add_run().add_picture(content, Mm(wide))
    picture._inline.docPr.set("descr", _clean(figure.title))
    _add(right, blocks, level, width - wide - 9)
    for each in right.paragraphs[:-1]:  # a new cell, and a table in it, bring an empty one
        if not each.text:
            each._p.getparent().remove(each._p)


def _png(chart: Chart) -> io.BytesIO:
    out, axes = io.BytesIO(), new_axes(chart.size)
    figure: Any = chart(axes).figure
    figure.savefig(out, format="png", dpi=200, facecolor="white")
    return out


def _table(place: Any, table: Table, width: float) -> None:
    rows = [table.header, *table.rows]
    grid = place.add_table(len(rows), len(table.header))
    grid.style = "Light List Accent 1"
    grid._tbl.tblPr.find(qn("w:tblLook")).set(qn("w:firstColumn"), "0")
    texts = [[_clean(cell if isinstance(cell, str) else cell.text) for cell in row] for row in rows]
    needs = [
        3 + max(map(len, [*top.split(), *cells])) ** 0.9 for top, *cells in zip(*texts, strict=True)
    ]
    _set_widths(grid, [width * each / sum(needs) for each in needs])
    for row, own, words in zip(grid.rows, rows, texts, strict=True):
        for column, cell in enumerate(row.cells):
            paragraph = cell.paragraphs[0]
            paragraph.style = "Table text"
            paragraph.paragraph_format.keep_with_next = own is not rows[-1]
            if table.side(column) == "right":
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            run, value = paragraph.add_run(words[column]), own[column]
            run.bold = own is table.header
            if isinstance(value, Badge) and value.kind in _COLOURS:
                run.bold, run.font.color.rgb = True, RGBColor.from_string(_COLOURS[value.kind])


def _set_widths(grid: Any, widths: list[float]) -> None:
    """Word reads the widths of the cells, and LibreOffice those of the columns."""
    grid.autofit = False
    for column, width in zip(grid.columns, widths, strict=True):
        for each in (column, *column.cells):
            each.width = Mm(width)
