"""The axes and marks of a chart. Code that makes a chart imports them from `chart`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from lengthwise.display import style
from lengthwise.protocols.models import FloatArray

Dash: TypeAlias = Literal["solid", "dashed", "dotted"]
_MARGIN = 0.05


@dataclass(frozen=True)
class Axis:
    label: str
    """The title of the axis, including the unit."""
    low: float | None = None
    high: float | None = None
    """By default the ends lie just beyond the marks."""
    _: KW_ONLY
    percent: bool = False
    """Shows fractions as percentages."""
    log: bool = False
    years: bool = False
    """Whether the ticks are whole numbers with no thousands mark."""
    names: Sequence[str] = ()
    """The names of categories, which are placed at 0, 1, 2 and so on."""

    def spanning(self, values: FloatArray) -> Axis:
        """Returns this axis with both ends set. An end that was not given is fitted to `values`."""
        if self.names:
            return replace(self, low=-0.6, high=len(self.names) - 0.4)
        ends = [end for end in (self.low, self.high) if end is not None]
        values = np.concatenate([values, ends])
        values = self.scaled(values[np.isfinite(values) & ((values > 0) | (not self.log))])
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
        margin = _MARGIN * (high - low if high - low > 1e-9 * abs(high) else abs(high) or 1.0)
        margin = max(margin, 0.5) if self.years and high - low < 2 else margin
        low, high = low - margin, high + margin
        if self.log:
            low, high = 10**low, 10**high
        fixed = (low if self.low is None else self.low, high if self.high is None else self.high)
        low, high = fixed if -math.inf < fixed[0] < fixed[1] < math.inf else (low, high)
        return replace(self, low=low, high=high)

    @property
    def ends(self) -> tuple[float, float]:
        assert self.low is not None
        assert self.high is not None
        return self.low, self.high

    def scaled(self, values: ArrayLike) -> FloatArray:
        array = np.asarray(values, float)
        return np.log10(np.maximum(array, 1e-300)) if self.log else array

    def share(self, values: ArrayLike) -> FloatArray:
        """How far along the axis the values lie, from 0 to 1."""
        low, high = self.scaled(self.ends)
        shares: FloatArray = (self.scaled(self.bounded(values)) - low) / (high - low)
        return shares

    def bounded(self, values: ArrayLike) -> FloatArray:
        """Returns the values as an array, with infinite values moved to the ends of the axis."""
        array = np.array(values, float, ndmin=1)
        array[array == -np.inf], array[array == np.inf] = self.ends
        return array

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Round values and their text."""
        if self.names:
            return [(i, style.shortened(name)) for i, name in enumerate(self.names)]
        values = (_log_ticks if self.log else round_values)(*self.ends, most)
        if self.years:
            return [(value, f"{value:.0f}") for value in values if value == round(value)]
        return [(v, f"{100 * v:,.8g}%" if self.percent else f"{v:,.8g}") for v in values]


def round_step(span: float, most: int) -> float:
    """The least of 1, 2 or 5 times a power of ten that cuts `span` into at most `most` parts."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(m * power for m in (1, 2, 5, 10) if m * power * most >= span * (1 - 1e-9))


def round_values(low: float, high: float, most: int) -> list[float]:
    step = round_step(high - low, most)
    multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [float(f"{i * step:.12g}") for i in multiples]


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for multiples in ((1, 2, 5), (1,)):
        values = [v for p in powers for m in multiples if low <= (v := m * 10.0**p) <= high]
        if len(values) <= most + 2:
            break
    return values[:: 1 + len(values) // (most + 3)]


@dataclass(frozen=True, eq=False)
class Line:
    """A NaN leaves a gap in the line."""

    x: ArrayLike
    y: ArrayLike
    colour: str = style.BLUE
    _: KW_ONLY
    label: str = ""
    width: float = 1.8
    dash: Dash = "solid"
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Area:
    """A filled polygon."""

    x: ArrayLike
    y: ArrayLike
    colour: str = style.SKY
    _: KW_ONLY
    label: str = ""
    opacity: float = 0.35


@dataclass(frozen=True, eq=False)
class Points:
    x: ArrayLike
    y: ArrayLike
    colour: str = style.BLUE
    _: KW_ONLY
    label: str = ""
    marker: str = "o"
    """One of `style.MARKERS`."""
    size: float = 7.0
    hollow: bool = False


@dataclass(frozen=True)
class Label:
    """Text near a point, which is moved until it overlaps no other label.

    With `centred`, the text is placed on the point itself.
    """

    x: float
    y: float
    text: str
    colour: str = style.INK
    centred: bool = False


Mark: TypeAlias = Line | Area | Points | Label
