"""A chart as SVG. `plotting` draws the same marks with matplotlib."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

import numpy as np

from lengthwise._version import VERSION
from lengthwise.display import labels, style
from lengthwise.display.chart import Area, Axis, Chart, Label, Line, Panels, Points
from lengthwise.protocols.models import FloatArray

_FINE = 10  # paths are in whole tenths of a pixel, which keeps them short
_ROW = 15
_DASHES = {
    "solid": "",
    "dashed": ' stroke-dasharray="50 30"',
    "dotted": ' stroke-dasharray="15 25"',
}
_SHAPES = {
    "o": "m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0-{d} 0",
    "s": "m-{r}-{r}h{d}v{d}h-{d}z",
    "^": "m0-{R}l{R} {d}h-{D}z",
    "v": "m0 {R}l{R}-{d}h-{D}z",
    "D": "m0-{R}l{R} {R}-{R} {R}-{R}-{R}z",
}
_HALO = ' stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'


@dataclass(frozen=True)
class _Plot:
    """The rectangle that holds the marks."""

    x: Axis
    y: Axis
    left: float
    top: float
    width: float
    height: float

    def pixels(self, mark: Line | Area | Points | Label) -> FloatArray:
        """Returns the positions of a mark in pixels, from the top left corner of the plot."""
        shares = np.column_stack([self.x.share(mark.x), 1 - self.y.share(mark.y)])
        return np.clip(shares, -50, 50) * (self.width, self.height)


def panels_svg(panels: Panels) -> str:
    (width, height), parts, top = panels.size, [], 0
    for title, chart in panels.charts.items():
        parts.append(f'<g transform="translate(0 {top})">{chart_svg(chart, title)}</g>')
        top += chart.size[1]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}">{"".join(parts)}</svg>'
    )


def chart_svg(chart: Chart, title: str = "") -> str:
    """Returns the chart as SVG. A `title` is written before the legend."""
    (width, height), (x, y) = chart.size, chart.settled()
    y_ticks = y.ticks(max(4, height // 40))
    left = round(max((style.text_width(text) for _, text in y_ticks), default=0))
    left += 26 if y.label else 10
    legend, rows = _legend(chart, title, 4, width)
    top = 8 + _ROW * rows
    plot = _Plot(x, y, left, top, width - left - 14, height - top - 38)
    marks = "".join(_mark(m, plot.pixels(m)) for m in chart.marks if not isinstance(m, Label))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="Helvetica,Arial,sans-serif" '
        f'font-size="{style.FONT:g}" fill="{style.INK}"><desc>lengthwise {VERSION}</desc>'
        f'<path d="M0 0H{width}V{height}H0z" fill="#fff"/>{legend}'
        f'<g transform="translate({left} {top})" text-anchor="middle">{_axes(plot, y_ticks)}'
        f'<svg width="{plot.width}" height="{plot.height}">{_fine(marks)}</svg>'
        f"{_labels([m for m in chart.marks if isinstance(m, Label)], plot)}</g></svg>"
    )


def _fine(paths: str) -> str:
    return f'<g transform="scale({1 / _FINE})" fill="none" stroke-linejoin="round">{paths}</g>'


def _text(x: float, y: float, text: str, more: str = "") -> str:
    """Returns an SVG text element. `y` is the vertical middle of the text."""
    safe = escape(style.shortened(text, 200), quote=False)
    return f'<text x="{x:.0f}" y="{y + 4:.0f}"{more}>{safe}</text>'


def _axes(plot: _Plot, y_ticks: list[tuple[float, str]]) -> str:
    width, height = plot.width, plot.height
    x_ticks = plot.x.ticks(max(4, int(width // 48)))
    if sum(style.text_width(text) + 6 for _, text in x_ticks) > width:
        x_ticks = x_ticks[::2]
    across = (plot.x.share([value for value, _ in x_ticks]) * width).tolist()
    down = ((1 - plot.y.share([value for value, _ in y_ticks])) * height).tolist()
    grid = "".join(f"M0 {y:.1f}h{width}" for y in down)
    ticks = "".join(f"M{x:.1f} {height}v4" for x in across)
    return "".join(
        [
            f'<path d="{grid}" stroke="{style.FAINT}" stroke-width=".7"/>',
            f'<path d="M0 0V{height}H{width}{ticks}" fill="none" stroke="{style.GREY}"/>',
            *(_text(x, height + 12, text) for x, (_, text) in zip(across, x_ticks, strict=True)),
            '<g text-anchor="end">',
            *(_text(-5, y, text) for y, (_, text) in zip(down, y_ticks, strict=True)),
            "</g>",
            _text(width / 2, height + 28, plot.x.label),
            _text(-height / 2, 9 - plot.left, plot.y.label, ' transform="rotate(-90)"'),
        ]
    )


def _mark(mark: Line | Area | Points, pixels: FloatArray) -> str:
    known = ~np.isnan(pixels[:, 0] + pixels[:, 1])
    points = np.rint(pixels[known] * _FINE).astype(int)
    if not len(points):
        return ""
    colour = escape(mark.colour)
    if isinstance(mark, Points):
        r = round(mark.size * _FINE * (0.43 if mark.marker == "s" else 0.5))
        shape = _SHAPES[mark.marker].format(r=r, d=2 * r, R=r + r // 5, D=2 * (r + r // 5))
        path = "".join(f"M{x} {y}{shape}" for x, y in points.tolist())
        fill = "#fff" if mark.hollow else colour
        return f'<path d="{path}" fill="{fill}" stroke="{colour}" stroke-width="12"/>'
    # An area closes over its gaps; a line starts again after each.
    joined = np.r_[False, known[:-1]][known] | isinstance(mark, Area)
    joined[0] = False
    steps = np.diff(points, axis=0, prepend=0).tolist()
    path = "".join(
        _step(dx, dy) if join else f"m{dx} {dy}"
        for (dx, dy), join in zip(steps, joined.tolist(), strict=True)
    )
    opacity = f' opacity="{mark.opacity:g}"' if mark.opacity < 1 else ""
    if isinstance(mark, Area):
        return f'<path d="{path}z" fill="{colour}"{opacity}/>'
    stroke = f'stroke="{colour}" stroke-width="{mark.width * _FINE:.0f}"{_DASHES[mark.dash]}'
    return f'<path d="{path}" {stroke}{opacity}/>'


def _step(dx: int, dy: int) -> str:
    if dx and dy:
        return f"l{dx} {dy}"
    return f"h{dx}" if dx else f"v{dy}" if dy else ""


def _legend(chart: Chart, title: str, left: float, right: float) -> tuple[str, int]:
    """Returns the SVG of the legend, and the number of rows that it takes."""
    keys, texts, x, rows = [], [], right, 0
    if title:
        texts.append(_text(left, _ROW - 6, title, ' font-weight="bold"'))
        x, rows = left + style.text_width(title) + 20, 1
    for mark in chart.legend:
        label = style.shortened(mark.label, 48)
        width = 20 + 0.9 * style.text_width(label)
        if x + width > right:
            x, rows = left, rows + 1
        y = _ROW * rows - 6
        if isinstance(mark, Area):
            key = [(x, y - 5), (x + 16, y - 5), (x + 16, y + 5), (x, y + 5)]
        else:
            key = [(x + 8, y)] if isinstance(mark, Points) else [(x, y), (x + 16, y)]
        keys.append(_mark(mark, np.array(key, float)))
        texts.append(_text(x + 20, y, label))
        x += width + 10
    return _fine("".join(keys)) + "".join(texts), rows


def _labels(marks: list[Label], plot: _Plot) -> str:
    parts = [
        _text(x, y, mark.text, f' fill="{escape(mark.colour)}"{_HALO}')
        for mark in marks
        if mark.centred
        for x, y in plot.pixels(mark)
    ]
    if not (floating := [mark for mark in marks if not mark.centred]):
        return "".join(parts)
    anchors = np.concatenate([plot.pixels(mark) for mark in floating])
    centres = labels.place(anchors, [mark.text for mark in floating], (plot.width, plot.height))
    leaders = ""
    for mark, anchor, centre in zip(floating, anchors, centres, strict=True):
        if (end := labels.leader(anchor, centre, mark.text)) is not None:
            leaders += "M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*anchor, *end)
        parts.append(
            _text(centre[0], centre[1], mark.text, f' fill="{escape(mark.colour)}"{_HALO}')
        )
    return f'<path d="{leaders}" stroke="{style.INK}" stroke-width=".9"/>' + "".join(parts)
