"""Writes a page as one HTML file that needs nothing else, with its figures and tables beside it."""

from __future__ import annotations

import base64
import contextlib
import hashlib
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, islice
from pathlib import Path, PurePosixPath
from typing import Any

import jinja2
from markupsafe import Markup

from lengthwise._version import VERSION
from lengthwise.protocols.estimators import Figure
from lengthwise.report import style
from lengthwise.report.chart import Chart
from lengthwise.report.page import Block, Bullets, Page, Section, SizedFigure, Table, Text, Widget
from lengthwise.report.svg import chart_svg
from lengthwise.tables.writing import write_csv, write_file

FILE_NAME = "report.html"
_TEMPLATES = Path(__file__).parent / "templates"
_LISTING = '<meta name="lengthwise-files"'
_OWN_FILE = re.compile(
    r"(?P<name>([a-z0-9_-]+/)*[a-z0-9_-]+\.(svg|csv|json|html)):(?P<digest>[0-9a-f]{16})"
)
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def write_page(page: Page, folder: str | os.PathLike[str], beside: Iterable[str] = ()) -> Path:
    """Returns the page's path. Figures go into `figures/` as SVG, named tables into `tables/`.

    `beside` names what this run has already written into the folder; another page there brings
    its own files. A figure that fails is replaced by a line that says so.

    The page is written last, so one that exists has all its files. It lists each with a digest,
    by which the next page in this folder can delete those, and only those, that are still ours.
    """
    writer = _Writer(Path(folder))
    path = writer.folder / FILE_NAME
    earlier = _files_of(path)
    writer.files += beside
    body = writer.blocks(page.blocks, _Within())
    files = {name: _digest(writer.folder / name) for name in writer.files}
    for inner in (PurePosixPath(name) for name in writer.files if name.endswith(FILE_NAME)):
        listed = _files_of(writer.folder / inner)
        files |= {str(inner.parent / name): digest for name, digest in listed.items()}
    html = writer.templates.get_template("page.html").render(
        page=page, body=body, version=VERSION, files=map(":".join, files.items())
    )
    write_file(path, html)
    for name in earlier.keys() - files.keys():
        if _digest(writer.folder / name) == earlier[name]:
            _delete(writer.folder, PurePosixPath(name))
    return path


def _files_of(page: Path) -> dict[str, str]:
    """The files that a page of ours lists in its head, with their digests."""
    try:
        with page.open(encoding="utf-8", errors="replace") as file:
            listing = next((line for line in islice(file, 10) if line.startswith(_LISTING)), "")
    except OSError:
        return {}
    entries = map(_OWN_FILE.fullmatch, re.split(r'[ "]', listing))
    return {entry["name"]: entry["digest"] for entry in entries if entry}


def _digest(path: Path) -> str:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()[:16]
    except OSError:
        return ""


def _delete(folder: Path, name: PurePosixPath) -> None:
    """With the folders within `folder` that this leaves empty."""
    with contextlib.suppress(OSError):
        (folder / name).unlink()
        for parent in name.parents[:-1]:
            (folder / parent).rmdir()


def slug(text: str, taken: set[str] | None = None) -> str:
    """A name for a file or an anchor on any system, which is not among `taken` and joins them."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall(r"[a-z0-9_]+", plain))[:60].strip("-") or "unnamed"
    stem += "_" if _WINDOWS_DEVICES.fullmatch(stem) else ""
    name, number = stem, 1
    if taken is not None:
        while name in taken:
            name = f"{stem}-{(number := number + 1)}"
        taken.add(name)
    return name


@dataclass(frozen=True)
class _Within:
    """Where in the page a block stands."""

    level: int = 2
    folder: PurePosixPath = field(default_factory=PurePosixPath)
    folded: bool = False


class _Writer:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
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
        self.files: list[str] = []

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
                return self.macros.table(block)
            case Figure():
                return self._figure(block, within)
            case Widget():
                return Markup(self.templates.get_template(block.template).render(block.values))
            case Section():
                self.files += block.beside
                folder = within.folder / slug(block.name) if block.name else within.folder
                inside = _Within(within.level + 1, folder, within.folded or block.folded)
                body = self.blocks(block.blocks, inside)
                return self.macros.section(block, min(within.level, 6), body)
        raise TypeError(f"A page cannot hold a {type(block).__name__}.")

    def _figure(self, figure: Figure, within: _Within) -> Any:
        try:
            svg, size = _picture(figure)
        except Exception as error:  # it may be a plugin's, and costs this figure alone
            return self.macros.failed_figure(figure, f"{type(error).__name__}: {error}")
        content = svg.encode(errors="replace")
        write_file(self._path("figures", within, str(figure.name), ".svg"), content)
        return self.macros.picture(figure, base64.b64encode(content).decode(), size, within.folded)

    def _path(self, kind: str, within: _Within, name: str, suffix: str) -> Path:
        folder = self.folder / kind / within.folder
        path = folder / (slug(name, self.names.setdefault(folder, set())) + suffix)
        self.files.append(path.relative_to(self.folder).as_posix())
        return path


def _picture(figure: Figure) -> tuple[str, tuple[int, int]]:
    if isinstance(figure.draw, Chart):
        return chart_svg(figure.draw), figure.draw.size

    from lengthwise.report.plotting import drawn_svg

    if isinstance(figure, SizedFigure):
        return drawn_svg(figure.draw, figure.size, maths=figure.maths), figure.size
    return drawn_svg(figure.draw, style.SMALL), style.SMALL
