"""A briefing as one HTML file, for a phone, a screen or a printer. It holds no script."""

from __future__ import annotations

import base64
from pathlib import Path

import jinja2

from lengthwise._version import VERSION
from lengthwise.display.blocks import Page
from lengthwise.display.chart import Chart
from lengthwise.display.svg import chart_svg


def briefing_html(page: Page, language: str) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"kind": lambda block: type(block).__name__, "picture": _picture}
    return templates.get_template("page.html").render(page=page, language=language, version=VERSION)


def _picture(chart: Chart) -> str:
    content = base64.b64encode(chart_svg(chart).encode(errors="replace")).decode()
    return f"data:image/svg+xml;base64,{content}"
