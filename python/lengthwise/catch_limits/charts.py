"""The figures that the pages of `catch` and `project` share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, Line, Mark, Points, band, horizontal, segments
from lengthwise.protocols.estimators import Figure

if TYPE_CHECKING:
    from pandas import DataFrame

YEAR = Axis("Year", years=True)
P_STAR = Axis("P*, the accepted chance of overfishing", 0.0, 0.52)


def series(x: object, y: object, index: int, label: str = "") -> list[Mark]:
    """Returns a line with points, in the colour and marker that `index` picks.

    The points keep a series of a single year visible.
    """
    x, y, colour = np.asarray(x, float), np.asarray(y, float), style.SERIES[index]
    known, marker = np.isfinite(y), style.MARKERS[index % len(style.MARKERS)]
    return [
        Line(x, y, colour),
        Points(x[known], y[known], colour, label=label, marker=marker, size=5.0),
    ]


def interval_figure(
    table: DataFrame, name: str, title: str, label: str, marks: Sequence[Mark] = ()
) -> Figure:
    year, low, high = table["year"], table[f"{name}_p05"], table[f"{name}_p95"]
    spread = (
        band(year, low, high, label="90% of draws")
        if len(table) > 1
        else segments(year, low, year, high, style.SKY, "90% of draws", width=10)
    )
    median = series(year, table[f"{name}_median"], 0, "Median")
    return Figure(name, title, Chart(YEAR, Axis(label, low=0), [spread, *median, *marks]))


def risk_figures(table: DataFrame) -> list[Figure]:
    """Returns the figures of the chance of overfishing. The table must hold only one P*."""
    p_star, managed = float(table["p_star"].iloc[0]), table[table["act"].notna()]
    independent = 1 - np.cumprod(1 - managed["p_overfishing"].to_numpy())
    chance = Axis("Chance", 0, 1.03, percent=True)
    yearly = [horizontal(p_star, label="P*"), *series(table["year"], table["p_overfishing"], 0)]
    once = [
        *series(managed["year"], managed["p_at_least_once"], 0, "Simulated"),
        Line(managed["year"], independent, style.GREY, label="If independent", dash="dashed"),
    ]
    figures = [Figure("risk", "Chance of overfishing in each year", Chart(YEAR, chance, yearly))]
    if len(managed) > 1:
        title = "Chance of overfishing at least once"
        caption = (
            "Over the managed years so far. Years are not independent: a stock that is smaller "
            "than thought stays at risk."
        )
        figures.append(Figure("at-least-once", title, Chart(YEAR, chance, once), caption))
    return figures


def limits_figure(table: DataFrame, label: str) -> Figure:
    marks = [
        *series(table["year"], table["acl"], 0, "Limit (ACL)"),
        *series(table["year"], table["act"], 1, "Target (ACT)"),
    ]
    return Figure("limits", "Catch limit and target", Chart(YEAR, Axis(label, low=0), marks))


def by_p_star_figure(table: DataFrame, column: str, title: str, label: str) -> Figure:
    """Plots a column against P*, for the first, middle and last managed years."""
    managed = table[table["act"].notna()].sort_values("p_star")
    years = np.unique(managed["year"])
    marks = []
    for index, year in enumerate(dict.fromkeys(years[[0, len(years) // 2, -1]])):
        rows = managed[managed["year"] == year]
        marks += series(rows["p_star"], rows[column], index, f"Year {year}")
    return Figure(f"{column}-by-p-star", title, Chart(P_STAR, Axis(label, low=0), marks))


def by_year_figure(
    table: DataFrame, by: str, name: str, column: str, title: str, y: Axis
) -> Figure:
    """Plots a column against the year, with a line for each value of the column `by`."""
    marks = []
    for index, (value, rows) in enumerate(table.groupby(by)):
        marks += series(rows["year"], rows[column], index, f"{name} {value:g}")
    return Figure(f"{column}-by-year-and-{by}", title, Chart(YEAR, y, marks))
