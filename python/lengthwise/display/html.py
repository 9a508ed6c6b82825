"""Writes a page as one HTML file that needs nothing else, with its figures and tables beside it."""

from __future__ import annotations

import base64
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path, PurePosixPath
from typing import Any

import jinja2
from markupsafe import Markup

from lengthwise._memory import stop_if_out_of_memory
from lengthwise._version import VERSION
from lengthwise.display import style
from lengthwise.display.blocks import (
    Block,
    Bullets,
    CsvFiles,
    Page,
    Section,
    SizedFigure,
    Table,
    Text,
    Widget,
    slug,
)
from lengthwise.display.chart import Chart, Panels
from lengthwise.display.svg import chart_svg, panels_svg
from lengthwise.protocols.estimators import Figure
from lengthwise.tables.manifest import PAGE
from lengthwise.tables.writing import write_csv, write_file

_TEMPLATES = Path(__file__).parent / "templates"


def write_page(page: Page, folder: str | os.PathLike[str]) -> Path:
    """Returns the page's path. Figures go into `figures/` as SVG, named tables into `tables/`.

    `folder` is a stage of `tables.folder`. A figure that fails is replaced by a line that says so.
    """
    writer = _Writer(Path(folder), page.numbered)
    body = writer.blocks(page.blocks, _Within())
    html = writer.templates.get_template("page.html").render(page=page, body=body, version=VERSION)
    write_file(writer.folder / PAGE, html)
    return writer.folder / PAGE


@dataclass(frozen=True)
class _Within:
    """Where in the page a block stands."""

    level: int = 2
    folder: PurePosixPath = field(default_factory=PurePosixPath)
    folded: bool = False


class _Writer:
    def __init__(self, folder: Path, numbered: bool) -> None:
        self.folder, self.numbered = folder, numbered
        self.counts: Counter[str] = Counter()
        self.templates = jinja2.Environment(
            loader=jinja2.FileSystemLoader(_TEMPLATES),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self.macros: Any = self.templates.get_template("blocks.html").module
        self.names: dict[Path, set[str]] = {}

    def blocks(self, blocks: Iterable[Block], within: _Within) -> Markup:
        return Markup("\n").join(self._rows(blocks, within))

    def _rows(self, blocks: Iterable[Block], within: _Within) -> Iterator[Markup]:
        for figures, run in groupby(blocks, lambda block: isinstance(block, Figure)):
            parts = [self._block(block, within) for block in run]
            yield from [self.macros.gallery(parts)] if figures else parts

    def _block(self, block: Block, within: _Within) -> Any:
        match block:
            case str():
                return self.macros.paragraph(block, "")
            case Text():
                return self.macros.paragraph(block.text, block.tone)
            case Bullets():
                return self.macros.bullets(block.items)
            case Table():
                if block.name and block.frame is not None:
                    write_csv(self._path("tables", within, block.name, ".csv"), block.frame)
                return self.macros.table(block, self._number("Table") if block.caption else "")
            case CsvFiles():
                paths = [self._path("tables", within, name, ".csv") for name in block.frames]
                for path, frame in zip(paths, block.frames.values(), strict=True):
                    write_csv(path, frame)
                return self.macros.files("tables" / within.folder, [path.name for path in paths])
            case Figure():
                return self._figure(block, within)
            case Widget():
                number = self._number("Table") if block.caption else ""
                body = Markup(self.templates.get_template(block.template).render(block.values))
                return self.macros.caption(block.caption, number) + body
            case Section():
                own = block.name if block.folder is None else block.folder
                folder = within.folder / slug(own) if own else within.folder
                inside = _Within(within.level + 1, folder, within.folded or block.folded)
                body = self.blocks(block.blocks, inside)
                return self.macros.section(block, min(within.level, 6), body)
        raise TypeError(f"A page cannot hold a {type(block).__name__}.")

    def _figure(self, figure: Figure, within: _Within) -> Any:
        try:
            svg, size = _picture(figure)
        except Exception as error:  # if a plugin's figure fails, only that figure is lost
            stop_if_out_of_memory(error)
            return self.macros.failed_figure(figure, f"{type(error).__name__}: {error}")
        write_file(
            self._path("figures", within, str(figure.name), ".svg"), svg.encode(errors="replace")
        )
        narrow = ""
        if isinstance(figure.draw, Panels):
            narrow = panels_svg(figure.draw.at_width(style.PHONE_WIDTH))
        pictures = [base64.b64encode(s.encode(errors="replace")).decode() for s in (svg, narrow)]
        return self.macros.picture(figure, self._number("Figure"), *pictures, size, within.folded)

    def _number(self, kind: str) -> str:
        self.counts[kind] += 1
        return f"{kind} {self.counts[kind]}. " if self.numbered else ""

    def _path(self, kind: str, within: _Within, name: str, suffix: str) -> Path:
        folder = self.folder / kind / within.folder
        return folder / (slug(name, self.names.setdefault(folder, set())) + suffix)


def _picture(figure: Figure) -> tuple[str, tuple[int, int]]:
    if isinstance(figure.draw, Chart):
        return chart_svg(figure.draw), figure.draw.size
    if isinstance(figure.draw, Panels):
        return panels_svg(figure.draw), figure.draw.size

    from lengthwise.display.plotting import drawn_svg

    if isinstance(figure, SizedFigure):
        return drawn_svg(figure.draw, figure.size, maths=figure.maths), figure.size
    return drawn_svg(figure.draw, style.SMALL), style.SMALL
