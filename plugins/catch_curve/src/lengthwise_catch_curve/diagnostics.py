"""The figure and the table of the catch curve's points."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import lengthwise as lw
from lengthwise_catch_curve.curve import Curve, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_BLUE, _GREY = "#0072b2", "#6b7785"
_CURVES_SHOWN = 3


class Details(NamedTuple):
    period: str
    mids: Floats
    counts: Floats
    t0: float
    curve: Curve

    @property
    def age(self) -> Floats:
        ages: Floats = self.curve.age[0] + self.t0
        return ages


def figures(estimates: Sequence[lw.Estimate]) -> list[lw.Figure]:
    caption = "The slope of the line is -Z. The filled points should lie close to it."
    return [
        lw.Figure(f"curve-{number}", f"Catch curve, {each.period}", partial(_draw, each), caption)
        for number, each in enumerate(_details(estimates)[-_CURVES_SHOWN:], 1)
    ]


def tables(estimates: Sequence[lw.Estimate]) -> dict[str, DataFrame]:
    import pandas as pd

    parts = [
        pd.DataFrame(
            {
                "period": each.period,
                "mid": each.mids,
                "count": each.counts,
                "age": each.age,
                "log_rate": each.curve.log_rate[0],
                "used": each.curve.chosen[0],
            }
        )
        for each in _details(estimates)
    ]
    return {"points": pd.concat(parts, ignore_index=True)} if parts else {}


def _details(estimates: Sequence[lw.Estimate]) -> list[Details]:
    return [each.details for each in estimates if each.details is not None]


def _draw(details: Details, axes: Axes) -> None:
    curve, age = details.curve, details.age
    used, y, z = curve.chosen[0], curve.log_rate[0], curve.z[0]
    axes.plot(age[~used], y[~used], "o", color=_GREY, fillstyle="none", label="Not used")
    axes.plot(age[used], y[used], "o", color=_BLUE, label="Used")
    line = curve.intercept[0] - z * curve.age[0][used]
    axes.plot(age[used], line, color=_BLUE, label=f"Z = {z:.2f}")
    axes.set(xlabel="Age from length (years)", ylabel="ln(fish / years in the class)")
    axes.legend()
