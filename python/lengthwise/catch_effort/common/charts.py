"""Figures of the catch and effort models, each drawn from one of a fit's tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import cycle
from typing import Literal

import numpy as np
from pandas import DataFrame

from lengthwise.catch_effort.common.profile import RISE_95
from lengthwise.catch_effort.common.sources import ALL_SOURCES
from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, Line, Mark, Points, band, horizontal, segments
from lengthwise.protocols.estimators import Figure

YEAR = Axis("Year", years=True)
_QUANTITIES = {
    "msy": "MSY (unit of the catch)",
    "f_msy": "Fmsy (per year)",
    "depletion": "First biomass / K",
    "f": "F in the last year (per year)",
}
_DASHES: tuple[Literal["solid", "dashed", "dotted"], ...] = ("solid", "dashed", "dotted")


def _lines(table: DataFrame, by: str, x: str, y: str) -> list[Mark]:
    """A line for each value of `by`, told apart by dash as well as by colour."""
    groups = zip(table.groupby(by, sort=False), cycle(style.SERIES), cycle(_DASHES), strict=False)
    return [
        Line(rows[x], rows[y], colour, label=style.shortened(str(name)), dash=dash)
        for (name, rows), colour, dash in groups
    ]


def _by_year(table: DataFrame, label: str, lines: dict[str, str], *more: Mark) -> Chart:
    marks: list[Mark] = [
        Line(table["year"], table[column], colour, label=name, dash=dash)
        for (column, name), colour, dash in zip(lines.items(), style.SERIES, _DASHES, strict=False)
    ]
    return Chart(YEAR, Axis(label, low=0), [*marks, *more])


def fits(table: DataFrame) -> Iterator[Figure]:
    for source, rows in table.groupby("source", sort=False):
        marks: list[Mark] = [
            Line(rows["year"], rows["predicted"], label="Fitted"),
            Points(rows["year"], rows["observed"], style.INK, label="Observed", size=5),
        ]
        low = None if str(source).startswith("mean_length") else 0
        y = Axis(f"{style.shortened(str(source), 20)} (unit of the data)", low=low)
        yield Figure(f"fit-{source}", f"Fit to {source}", Chart(YEAR, y, marks))


def profiles(table: DataFrame) -> Iterator[Figure]:
    top = 4 * RISE_95
    names = table.get("left_out", "")
    table = table.assign(fit=np.where(names == ALL_SOURCES, "Full fit", "Without " + names))
    for quantity, rows in table.groupby("quantity", sort=False):
        several = rows["fit"].nunique() > 1
        marks = _lines(rows.assign(fit=rows["fit"] if several else ""), "fit", "value", "rise")
        near = rows["value"][rows["rise"] <= top]
        span = near.max() / near.min()
        margin = max(span**0.05, 1.001)
        x = Axis(
            _QUANTITIES[str(quantity)], near.min() / margin, near.max() * margin, log=span > 10
        )
        y = Axis("Rise in negative log-likelihood", -0.2, top)
        yield Figure(
            f"profile-{quantity}",
            f"{x.label.partition(' (')[0]}: profile",
            Chart(x, y, [*marks, horizontal(RISE_95)], style.WIDE if several else style.SMALL),
            "Values below the dashed line are in the 95% set. Where a curve ends below it, the "
            "data set no limit.",
        )


def history(table: DataFrame) -> Iterator[Figure]:
    if "b_ratio" in table and table["b_ratio"].notna().any():
        ratios = {"b_ratio": "B / Bmsy", "f_ratio": "F / Fmsy"}
        yield Figure(
            "status", "Status", _by_year(table, "Ratio", ratios, horizontal(1, style.GREY))
        )
    charts = {
        "Fishing mortality": ("F (per year)", {"f": ""}),
        "Catch": ("Catch (unit of the data)", {"catch": ""}),
        "Spawning biomass": (
            "Biomass (unit of the catch)",
            {"ssb_mature": "All mature", "ssb_female": "Females"},
        ),
        "Recruitment": ("Recruits (relative number)", {"recruits": ""}),
    }
    for title, (label, lines) in charts.items():
        if set(lines) <= set(table):
            yield Figure(title, title, _by_year(table, label, lines))


def length_mortality(table: DataFrame) -> Iterator[Figure]:
    lines = {"f": "Model", "f_from_length": "Mean length", "f_from_smoothed": "Smoothed"}
    for source, rows in table.groupby("source", sort=False):
        chart = _by_year(rows, "F (per year)", lines)
        yield Figure(f"f-from-{source}", f"F from {source} alone", chart)


def projections(table: DataFrame) -> Iterator[Figure]:
    for column, label in (
        ("b_ratio", "Median B / Bmsy"),
        ("catch", "Median catch (unit of the data)"),
    ):
        marks = _lines(table, "policy", "year", column)
        marks += [horizontal(1, style.GREY)] * (column == "b_ratio")
        chart = Chart(YEAR, Axis(label, low=0), marks, style.WIDE)
        yield Figure(
            f"projected-{column}", f"Projected {'catch' if column == 'catch' else 'biomass'}", chart
        )


def gears(table: DataFrame) -> Iterator[Figure]:
    table = table.nlargest(20, "n").sort_values("gcf")
    place = np.arange(len(table))
    marks: list[Mark] = [
        segments(table["gcf_low"], place, table["gcf_high"], place),
        Points(table["gcf"], place),
    ]
    wide = bool(table["gcf"].max() > 20 * table["gcf"].min())
    x = Axis("Power of a unit of effort (standard = 1)", None if wide else 0, log=wide)
    chart = Chart(x, Axis("", names=list(table["gear"])), marks, (360, 130 + 20 * len(table)))
    yield Figure("fishing-power", "Fishing power", chart, "With 95% intervals; at most 20 gears.")


def durations(table: DataFrame) -> Iterator[Figure]:
    table = table.nlargest(20, "trips")
    names = table[[key for key in ("gear", "mode") if key in table]].agg(", ".join, axis=1)
    place = np.arange(len(table))
    marks: list[Mark] = [
        segments(table["shortest"], place, table["longest"], place, style.GREY, "Range"),
        segments(table["p25"], place, table["p75"], place, style.SKY, "Middle half", width=10),
        Points(table["median"], place, style.INK, label="Median", size=5),
    ]
    size = (360, 150 + 20 * len(table))
    chart = Chart(Axis("Duration (hours)", low=0), Axis("", names=list(names)), marks, size)
    yield Figure("durations", "Trip durations", chart, "Measured trips; at most 20 groups.")


def summary(table: DataFrame) -> Iterator[Figure]:
    """Draws the yearly summaries of `standardize` and `compliance`."""
    if "cpue" in table:
        yield Figure("cpue", "CPUE", _by_year(table, "Catch per standard effort", {"cpue": ""}))
    if "percent" not in table:
        return
    for (limit, since), rows in table[~table["pooled"]].groupby(["limit", "since"], sort=False):
        years = rows["period"].astype(int)
        marks: list[Mark] = [band(years, rows["percent_low"] / 100, rows["percent_high"] / 100)]
        for phase, part in rows.groupby("phase", sort=False):
            label = {"before": "Before the rule", "after": f"From {since}"}.get(str(phase), "")
            points = years[part.index], part["percent"] / 100
            marks.append(Points(*points, label=label, size=5, hollow=phase != "after"))
        what = "Fish under the size limit" if limit == "size" else "Bags over the bag limit"
        chart = Chart(YEAR, Axis(what, low=0, percent=True), marks)
        yield Figure(f"compliance-{limit}", what, chart, "The band is the 95% interval.")


FIGURES: dict[str, Callable[[DataFrame], Iterator[Figure]]] = {
    "summary": summary,
    "fits": fits,
    "profiles": profiles,
    "years": history,
    "length_mortality": length_mortality,
    "projections": projections,
    "gears": gears,
    "durations": durations,
}
"""The function that draws each table, by the name of the table."""
