"""The picture of the fish."""

from __future__ import annotations

import math

import numpy as np

from lengthwise.briefing.stocks import Fish
from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, Line, Mark, bars, vertical
from lengthwise.display.languages import Language
from lengthwise.protocols.wording import say

LARGE, SMALL = (400, 200), (310, 170)


def fish_chart(
    fish: Fish, maturity: float, limit: float, unit: str, language: Language, size: tuple[int, int]
) -> Chart:
    """Its ticks are whole numbers without marks, which read the same in every language."""
    edges, shares = fish.edges, 100 * fish.counts / fish.counts.sum()
    marks: list[Mark] = [bars(edges, shares)]
    if not math.isnan(maturity):
        young = language(say("Too young to spawn"))
        marks = [
            bars(np.minimum(edges, maturity), shares, style.ORANGE, young, 0.9),
            bars(np.maximum(edges, maturity), shares),
            vertical(maturity, label=language(say("Starts to spawn"))),
        ]
    if limit:
        label = language(say("Proposed minimum"))
        marks.append(Line([limit] * 2, [-np.inf, np.inf], style.BLUE, label=label, width=2.6))
    length = say("Length ({unit})", unit=unit) if unit else say("Length")
    across = Axis(language(length), 0, max(edges[-1], 1.1 * limit), years=True)
    return Chart(across, Axis(language(say("% of fish")), 0, years=True), marks, size)
