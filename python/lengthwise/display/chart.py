"""A chart as plain data: two axes and some marks.

Calling a chart with matplotlib axes draws it there, so it can be the `draw` of a `Figure`. A page
writes it straight to SVG instead (`svg`), because a report holds thousands of charts and
matplotlib takes tens of milliseconds to lay out each.

    chart = Chart(Axis("Year"), Axis("Catch (t)", low=0), [Line(years, catch, label="Landed")])
    Figure("catch", "Catch by year", chart)

Marks are drawn in order and clipped to the axes. An infinite coordinate means the edge. A mark
with a `label` is in the legend, which stands above the plot.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lengthwise.display import style
from lengthwise.display.marks import (
    Area,
    Axis,
    Dash,
    Label,
    Line,
    Mark,
    Points,
    round_step,
    round_values,
)
from lengthwise.protocols.models import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "Area",
    "Axis",
    "Chart",
    "Dash",
    "Label",
    "Line",
    "Mark",
    "Panels",
    "Points",
    "band",
    "bars",
    "horizontal",
    "round_step",
    "round_values",
    "segments",
    "share_intervals",
    "vertical",
]


@dataclass(frozen=True, eq=False)
class Chart:
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    size: tuple[int, int] = style.SMALL

    def __call__(self, axes: Axes | None = None) -> Axes:
        """Draws on `axes`, or on those of a new figure, and returns them."""
        from lengthwise.display.plotting import draw_chart

        return draw_chart(*self.settled(), self.marks, self.legend, self.size, axes)

    def settled(self) -> tuple[Axis, Axis]:
        def values(name: str) -> FloatArray:
            return np.concatenate([[], *(np.ravel(getattr(mark, name)) for mark in self.marks)])

        return self.x.spanning(values("x")), self.y.spanning(values("y"))

    @property
    def legend(self) -> list[Line | Area | Points]:
        """The first mark of each label."""
        found: dict[str, Line | Area | Points] = {}
        for mark in self.marks:
            if not isinstance(mark, Label) and mark.label:
                found.setdefault(mark.label, mark)
        return list(found.values())


@dataclass(frozen=True, eq=False)
class Panels:
    """Charts of one width above one another, by their titles. A title may be empty."""

    charts: Mapping[str, Chart]

    @property
    def size(self) -> tuple[int, int]:
        widths, heights = zip(*(chart.size for chart in self.charts.values()), strict=True)
        return max(widths), sum(heights)

    def __call__(self, axes: Axes) -> None:
        """Draws them in the place of `axes`."""
        axes.set_axis_off()
        share = 1 / len(self.charts)
        for row, (title, chart) in enumerate(reversed(list(self.charts.items()))):
            panel = chart(axes.inset_axes((0, share * (row + 0.2), 1, 0.65 * share)))
            panel.set_title(title, loc="right", parse_math=False)

    def at_width(self, width: int) -> Panels:
        charts = self.charts.items()
        return Panels({title: replace(each, size=(width, each.size[1])) for title, each in charts})


def vertical(x: float, colour: str = style.INK, label: str = "", dashed: bool = True) -> Line:
    dash: Dash = "dashed" if dashed else "solid"
    return Line([x, x], [-np.inf, np.inf], colour, label=label, width=1.3, dash=dash)


def horizontal(y: float, colour: str = style.INK, label: str = "", dashed: bool = True) -> Line:
    line = vertical(y, colour, label, dashed)
    return replace(line, x=line.y, y=line.x)


def band(
    x: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    colour: str = style.SKY,
    label: str = "",
    opacity: float = 0.35,
) -> Area:
    """The area between two curves."""
    x, low, high = np.broadcast_arrays(x, low, high)
    return Area(np.r_[x, x[::-1]], np.r_[low, high[::-1]], colour, label=label, opacity=opacity)


def bars(
    edges: ArrayLike,
    heights: ArrayLike,
    colour: str = style.SKY,
    label: str = "",
    opacity: float = 0.75,
) -> Area:
    """Bars that touch, as in a histogram."""
    y = np.r_[0.0, np.repeat(heights, 2), 0.0]
    return Area(np.repeat(edges, 2), y, colour, label=label, opacity=opacity)


def segments(
    x0: ArrayLike,
    y0: ArrayLike,
    x1: ArrayLike,
    y1: ArrayLike,
    colour: str = style.BLUE,
    label: str = "",
    width: float = 1.2,
    opacity: float = 1.0,
) -> Line:
    """Returns separate strokes. They serve as error bars or, when wide, as the bars of a chart."""
    x0, y0, x1, y1, gap = np.broadcast_arrays(x0, y0, x1, y1, np.nan)
    x, y = np.stack([x0, x1, gap], -1).ravel(), np.stack([y0, y1, gap], -1).ravel()
    return Line(x, y, colour, label=label, width=width, opacity=opacity)


def share_intervals(
    x: ArrayLike, share: FloatArray, count: ArrayLike, z: float, colour: str = style.BLUE
) -> Line:
    """Returns Wilson's intervals of `z` standard errors. Their width is never zero."""
    pad = z**2 / np.asarray(count, float)
    middle = (share + pad / 2) / (1 + pad)
    half = np.sqrt(pad * share * (1 - share) + pad**2 / 4) / (1 + pad)
    return segments(x, middle - half, x, middle + half, colour)
