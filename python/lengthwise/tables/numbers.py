"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lengthwise.protocols.models import FloatArray
from lengthwise.tables.arrays import Mask
from lengthwise.tables.headers import LENGTH_UNITS
from lengthwise.tables.labels import MISSING_WORDS, tidy

_PLAIN = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-]")
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SUFFIX = re.compile(r"(.*[0-9.]) ?([a-zA-Z]+|%|\")\.?")
_SPACED = re.compile(r"[+-]?[0-9]{1,3}(?:[ '\u2019][0-9]{3})+(?:[.,][0-9]*)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}
_FULL_WIDTH = {0xFEE0 + ord(plain): plain for plain in "0123456789.,+-"}
_TYPED_OTHERWISE = {0x2212: "-", 0x2013: "-", **_FULL_WIDTH}
_LONGEST = 64


class Numbers(NamedTuple):
    """A parsed column. `values` is NaN where a cell is missing or unreadable."""

    values: FloatArray
    unreadable: Mask
    unit: str | None = None
    """The unit of length typed in the cells, if any."""


class AmbiguousNumberError(Exception):
    """A cell such as 1,234 that nothing else in its table explains. Holds the cell's index."""


class _Cell(NamedTuple):
    with_point: float | None
    """The value if the decimal mark is a point."""
    with_comma: float | None
    unit: str | None = None


def _read(text: str, mark: str) -> float | None:
    other = "," if mark == "." else "."
    if other in text:
        if not _GROUPED[mark].fullmatch(text):
            return None
        text = text.replace(other, "")
    text = text.replace(mark, ".")
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def _cell(text: str) -> _Cell:
    text = tidy(text)
    if text.lower() in MISSING_WORDS:
        return _Cell(math.nan, math.nan)
    if len(text) > _LONGEST:
        return _Cell(None, None)
    text = text.translate(_TYPED_OTHERWISE).removeprefix("'")
    unit, divisor = None, 1
    if suffixed := _SUFFIX.fullmatch(text):
        text, suffix = suffixed[1], suffixed[2].lower()
        unit = "in" if suffix == '"' else LENGTH_UNITS.get(suffix)
        if suffix == "%":
            divisor = 100
        elif unit is None:
            return _Cell(None, None)
    if _SPACED.fullmatch(text):
        text = re.sub("[ '\u2019]", "", text)
    point, comma = (_read(text, mark) for mark in ".,")
    return _Cell(point and point / divisor, comma and comma / divisor, unit)


def is_number(text: str) -> bool:
    point, comma, _ = _cell(text)
    value = comma if point is None else point
    return value is not None and not math.isnan(value)


def marks_in(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    return _marks(_cell(text) for text in texts if "." in text or "," in text)


def _marks(cells: Iterable[_Cell]) -> set[str]:
    return {
        "," if point is None else "."
        for point, comma, _ in cells
        if (point is None) != (comma is None)
    }


def _plain(texts: Sequence[str]) -> FloatArray | None:
    """The quick way, for a column that holds nothing but bare numbers and blanks."""
    if _NOT_PLAIN.search("".join(texts)):
        return None
    try:
        values = np.array([float(text or "nan") for text in texts])
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def parse_numbers(
    texts: Sequence[str], *, decimal: str | None, separator: str, marks: Callable[[], set[str]]
) -> Numbers:
    """Parse the distinct cells of one column.

    Only a cell like 1.234 or 1,234 can be read two ways. It follows `decimal`, or else the rest of
    its column, the rest of its table (`marks`), and last the custom that goes with `separator`.
    """
    values = _plain(texts)
    if values is not None and decimal != ",":
        dotted = (text for text in texts if "." in text)
        if (
            decimal
            or not all(_EITHER.fullmatch(text) for text in dotted)
            or "." not in "".join(texts)
        ):
            return Numbers(values, np.zeros(len(texts), bool))
    cells = [_cell(text) for text in texts]
    two_ways = [
        index
        for index, (point, comma, _) in enumerate(cells)
        if point is not None and comma is not None and abs(point - comma) > 0
    ]
    if two_ways and decimal is None:
        proven = _marks(cells) or marks()
        decimal = _decimal_mark([texts[i] for i in two_ways], proven, separator, len(cells))
        if decimal is None:
            raise AmbiguousNumberError(two_ways[0])
    return _chosen(cells, decimal or ".")


def _decimal_mark(doubtful: list[str], proven: set[str], separator: str, cells: int) -> str | None:
    if len(proven) == 1:
        return next(iter(proven))
    seen = {"," if "," in text else "." for text in doubtful}
    if seen == {"."} and separator != ";" and not proven:
        return "."
    if seen == {","} and not proven:
        if separator == ";":
            return ","
        if separator == "," and cells > len(doubtful) + 1:  # 870, 950, "1,020"
            return "."
    return None


def _chosen(cells: list[_Cell], decimal: str) -> Numbers:
    units = {cell.unit for cell in cells if cell.unit}
    readings = [(c[1], c[0]) if decimal == "," else (c[0], c[1]) for c in cells]
    chosen = [second if first is None else first for first, second in readings]
    if len(units) > 1:
        chosen = [None if cell.unit else value for cell, value in zip(cells, chosen, strict=True)]
    return Numbers(
        np.array([math.nan if value is None else value for value in chosen], float),
        np.array([value is None for value in chosen], bool),
        units.pop() if len(units) == 1 else None,
    )
