"""The figure of the options: how the risk falls with the size limit or with effort."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, Line, Mark, Points, horizontal
from lengthwise.protocols.estimators import Figure

if TYPE_CHECKING:
    from pandas import DataFrame

_NAMED_SIZES = 12


def risk_figures(options: DataFrame, max_risk: float) -> Iterator[Figure]:
    """Yields a figure of one stock's latest period for each method and life history."""
    known = options.dropna(subset="p_overfished")
    groups = known.groupby(["method", "life_history"], sort=False)
    for (method, life), rows in groups:
        period, stock = rows["period"].iloc[-1], rows["stock"].iloc[-1]
        chart = _risk_chart(rows[rows["period"] == period], max_risk)
        which = f"{method} {life}" * (len(groups) > 1)
        title = ", ".join(filter(None, [stock, period * (period != "all"), which]))
        yield Figure(f"risk {which}".strip(), f"{title}: the risk under each option", chart)


def _risk_chart(rows: DataFrame, max_risk: float) -> Chart:
    by_size = rows["lc"].nunique() > 1
    along, x = "effort", Axis("Effort, as a share of the present effort", percent=True)
    lines = [("", rows)]
    if by_size:
        along, x = "lc", Axis("Minimum size")
        if len(sizes := np.unique(rows["lc"])) <= _NAMED_SIZES:
            x = Axis(
                "Minimum size", names=[f"{size:g}" if size else "no new limit" for size in sizes]
            )
            rows = rows.assign(lc=np.searchsorted(sizes, rows["lc"]))
        else:  # 0 stands for no new limit, and a line from it would suggest false gains
            rows = rows[rows["lc"] > 0]
        lines = [(f"Effort {effort:.0%}", own) for effort, own in rows.groupby("effort")][::-1]
    shown = np.unique(np.linspace(0, len(lines) - 1, len(style.SERIES)).round().astype(int))
    marks: list[Mark] = [horizontal(max_risk, label="Accepted risk")]
    for number, (index, colour) in enumerate(zip(shown, style.SERIES, strict=False)):
        label, own = lines[index]
        at, risk = own.sort_values(along)[[along, "p_overfished"]].to_numpy(float).T
        marker = style.MARKERS[number % len(style.MARKERS)]
        marks += [Line(at, risk, colour), Points(at, risk, colour, label=label, marker=marker)]
    y = Axis("Chance of being overfished", -0.02, 1.02, percent=True)
    return Chart(x, y, marks, style.METHOD)
