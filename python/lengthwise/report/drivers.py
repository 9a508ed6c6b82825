"""The drivers of the uncertainty in SPR, drawn."""

from __future__ import annotations

import numpy as np

from lengthwise.assessment.drivers import WORDS, Drivers
from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, segments
from lengthwise.protocols.estimators import Figure

_SHORT = WORDS | {
    "lm": "Maturity",
    "fish": "Sample: fish",
    "trips": "Sample: trips",
    "length_cv": "Spread of lengths",
    "male_linf_ratio": "Size of males",
    "dome_strength": "Large fish missed",
    "history": "Past years",
    "model_error": "Model error",
}


def drivers_chart(drivers: Drivers) -> Chart:
    """Returns a bar chart of the drivers, with the largest on top.

    Call the chart with matplotlib axes to draw it there.
    """
    names = drivers.ranked[::-1]
    series = [(drivers.stated, style.BLUE, "As stated" if drivers.stressed else "")]
    if drivers.stressed:
        series.append((drivers.stressed, style.ORANGE, "With assumed errors"))
    marks = []
    for (split, colour, label), shift in zip(
        series, (0.18, -0.18) if drivers.stressed else (0.0,), strict=True
    ):
        shares, places = [split.shares.get(name, 0.0) for name in names], np.arange(len(names))
        width = min(14.0, 100 / len(names) / len(series))
        marks.append(segments(0, places + shift, shares, places + shift, colour, label, width))
    return Chart(
        Axis("Share of the uncertainty in SPR", 0, 1.04, percent=True),
        Axis("", names=[_SHORT[name] for name in names]),
        marks,
    )


def drivers_figure(drivers: Drivers) -> Figure:
    return Figure("drivers", "What drives the uncertainty", drivers_chart(drivers), drivers.text)
