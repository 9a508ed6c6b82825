"""All use of matplotlib: charts on a caller's axes, and any drawing function as SVG. No pyplot."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from lengthwise._version import VERSION
from lengthwise.display import labels, style
from lengthwise.display.marks import Area, Axis, Label, Line, Mark, Points

_PIXELS_AN_INCH = 96
_POINTS = 72 / _PIXELS_AN_INCH
_TEXT: dict[str, Any] = {"fontsize": style.FONT * _POINTS, "parse_math": False}
_PAGE_STYLE: dict[Any, Any] = {
    "font.size": style.FONT * _POINTS,
    "axes.titlesize": "medium",
    "axes.prop_cycle": f"cycler(color={list(style.SERIES)})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": style.GREY,
    "axes.labelcolor": style.INK,
    "text.color": style.INK,
    "lines.linewidth": 1.35,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "lengthwise",
    "svg.image_inline": True,
    "text.usetex": False,
}
_STYLE_LOCK = threading.Lock()  # The settings of matplotlib are shared by all threads.


def new_axes(size: tuple[int, int], scale: float = 1.0) -> Axes:
    width, height = (scale * pixels / _PIXELS_AN_INCH for pixels in size)
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


def drawn_svg(draw: Callable[[Axes], object], size: tuple[int, int], *, maths: bool = False) -> str:
    """Returns as SVG what `draw` puts on new axes, in the style of the pages.

    Text between dollar signs is set as mathematics only with `maths`.
    """
    with (
        _STYLE_LOCK,
        mpl.rc_context(_PAGE_STYLE | {"text.parse_math": maths}),
        warnings.catch_warnings(),
    ):
        # The text stays text, so it is the browser's fonts that need the glyphs.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        axes, out = new_axes(size), io.StringIO()
        draw(axes)
        assert isinstance(axes.figure, Figure)
        stamp = {"Creator": f"lengthwise {VERSION}", "Date": None}
        axes.figure.savefig(out, format="svg", metadata=stamp)
    return out.getvalue()


def draw_chart(
    x: Axis,
    y: Axis,
    marks: Sequence[Mark],
    keys: Sequence[Line | Area | Points],
    size: tuple[int, int],
    axes: Axes | None,
) -> Axes:
    """`keys` are the marks of the legend. Without `axes`, it makes a figure of this `size`."""
    own = axes is None
    axes = axes or new_axes(size, 1.25)
    drawn = {id(mark): _draw(mark, x, y, axes) for mark in marks if not isinstance(mark, Label)}
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    _rule(axes.xaxis, x)
    _rule(axes.yaxis, y)
    axes.set(xlim=x.ends, ylim=y.ends, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color=style.FAINT, linewidth=0.5)
    if keys:
        _legend(axes, [drawn[id(key)] for key in keys], [key.label for key in keys])
    texts = [mark for mark in marks if isinstance(mark, Label)]
    if own and texts:  # names are placed for the size that the axes end up with
        assert isinstance(axes.figure, Figure)
        axes.figure.draw_without_rendering()
    _labels(texts, x, y, axes)
    return axes


def _draw(mark: Line | Area | Points, x: Axis, y: Axis, axes: Axes) -> Artist:
    xs, ys = x.bounded(mark.x), y.bounded(mark.y)
    shared: dict[str, Any] = {"color": mark.colour, "label": mark.label, "zorder": 2}
    if isinstance(mark, Area):
        known = ~np.isnan(xs + ys)
        return axes.fill(xs[known], ys[known], alpha=mark.opacity, linewidth=0, **shared)[0]
    if isinstance(mark, Line):
        shared |= {"linewidth": mark.width * _POINTS, "linestyle": mark.dash}
        return axes.plot(xs, ys, alpha=mark.opacity, solid_capstyle="butt", **shared)[0]
    shared |= {"marker": mark.marker, "markerfacecolor": "white" if mark.hollow else mark.colour}
    return axes.plot(xs, ys, linestyle="none", markersize=mark.size * _POINTS, **shared)[0]


def _rule(ruler: Ruler, axis: Axis) -> None:
    ticks = axis.ticks(6)
    ruler.set_ticks([value for value, _ in ticks], [text for _, text in ticks], **_TEXT)
    ruler.set_ticks([], minor=True)
    ruler.set_label_text(axis.label, **_TEXT)


def _legend(axes: Axes, handles: list[Artist], names: list[str]) -> None:
    names = [style.shortened(name, 48) for name in names]
    columns = _size(axes)[0] // (max(map(style.text_width, names)) + 32)
    legend = axes.legend(
        handles,
        [" "] * len(names),  # matplotlib would drop a name that starts with an underscore
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(1, int(columns)),
        frameon=False,
        fontsize=_TEXT["fontsize"],
        borderaxespad=0.2,
        borderpad=0,
        columnspacing=1,
        handlelength=1.6,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)


def _size(axes: Axes) -> tuple[float, float]:
    """Returns the width and height of the axes in CSS pixels."""
    scale = _PIXELS_AN_INCH / axes.figure.dpi
    return scale * axes.bbox.width, scale * axes.bbox.height


def _labels(marks: list[Label], x: Axis, y: Axis, axes: Axes) -> None:
    def write(mark: Label, offset: Any, **more: Any) -> None:
        place = (x.bounded(mark.x)[0], y.bounded(mark.y)[0])
        more |= {"ha": "center", "va": "center", "color": mark.colour, "in_layout": False}
        axes.annotate(mark.text, place, tuple(offset), textcoords="offset points", **more, **_TEXT)

    for mark in marks:
        if mark.centred:
            write(mark, (0, 0), bbox={"color": "white", "alpha": 0.8, "pad": 0.5, "linewidth": 0})
    if not (floating := [mark for mark in marks if not mark.centred]):
        return
    size, halo = _size(axes), withStroke(linewidth=2, foreground="white")
    anchors = np.c_[x.share([m.x for m in floating]), y.share([m.y for m in floating])] * size
    centres = labels.place(anchors, [mark.text for mark in floating], size)
    for mark, anchor, centre in zip(floating, anchors, centres, strict=True):
        far = labels.leader(anchor, centre, mark.text) is not None
        line = {"arrowstyle": "-", "linewidth": 0.7, "shrinkA": 0} if far else None
        write(mark, (centre - anchor) * _POINTS, arrowprops=line, path_effects=[halo])
