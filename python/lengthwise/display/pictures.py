"""One figure of a result, for a notebook or a script."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from lengthwise.display import style
from lengthwise.display.blocks import Block, Section
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.protocols.estimators import Figure
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PIXELS_AN_INCH = 80


def figures_in(blocks: Iterable[Block], stock: str | None = None) -> Iterator[Figure]:
    """All the figures, or those in the sections whose title is the stock's name."""
    found = False
    titles: list[str] = []
    for path, figure in _titled(blocks, ()):
        titles += path[-1:]
        if stock is None or any(name_key(stock) in _keys(title) for title in path):
            found = True
            yield figure
    if stock is not None and not found:
        choices = f"try {listed(dict.fromkeys(titles), 12)}" if titles else "leave out stock"
        raise InputError(f"There is no figure of the stock {stock!r}: {choices}.")


def _keys(title: str) -> set[str]:
    """Returns the stock names that a title may start with, as keys.

    A title may have a method or a life history after the name.
    """
    return {name_key(title.partition(mark)[0]) for mark in (",", " (", ":")}


def _titled(
    blocks: Iterable[Block], path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], Figure]]:
    for block in blocks:
        if isinstance(block, Section):
            yield from _titled(block.blocks, (*path, block.title))
        elif isinstance(block, Figure):
            yield path, block


def chosen(figures: Iterable[Figure], name: str | None) -> Figure:
    names = []
    for figure in figures:
        if name is None or name_key(str(name)) == name_key(figure.name):
            return figure
        names.append(figure.name)
    if not names:
        raise NotAssessableError("This result has no figure. Its numbers are in its summary.")
    raise InputError(f"There is no figure {name!r}: choose from {', '.join(dict.fromkeys(names))}.")


def drawn(figure: Figure, axes: Axes | None) -> Axes:
    """Draws the figure on `axes`, or on new axes, and returns them.

    New axes come from pyplot, because notebooks and `show` know only pyplot's figures.
    """
    if axes is None:
        from matplotlib import pyplot as plt

        width, height = getattr(figure.draw, "size", getattr(figure, "size", style.METHOD))
        size = (max(width, style.METHOD[0]) / _PIXELS_AN_INCH, (height + 30) / _PIXELS_AN_INCH)
        axes = plt.figure(figsize=size, layout="constrained").add_subplot()
        axes.figure.suptitle(figure.title, parse_math=False)
    figure.draw(axes)
    return axes
