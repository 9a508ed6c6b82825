"""The figures of a fit, for the report."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.display import style
from lengthwise.display.chart import (
    Area,
    Axis,
    Chart,
    Line,
    Mark,
    Points,
    band,
    horizontal,
    segments,
    vertical,
)
from lengthwise.estimators.integrated.diagnosis import Diagnosis
from lengthwise.protocols.estimators import Figure

if TYPE_CHECKING:
    from pandas import DataFrame

_YEAR = Axis("Year", years=True)
_MOST_FLEETS, _MOST_YEARS, _MOST_SERIES = 6, 10, 6
_YEARS_BEFORE = 5
_Z_95 = 1.645
_BANDS = "The line is the median, the band is the 90% interval, and dots mark years with lengths."
_PARAMETERS = {
    "linf": "Linf",
    "k": "k",
    "m": "M",
    "lm": "Length at maturity",
    "length_cv": "Spread of length at age",
    "linf_male": "Linf of males",
    "m_male": "M of males",
    "steepness": "Steepness",
}


def figures(found: Diagnosis, unit: str | None) -> Iterator[Figure]:
    length = f"Length ({unit})" if unit else "Length"
    fleets = list(found.fleets.sort_values("n", ascending=False, kind="stable")["fleet"])
    colours = dict(zip(fleets[:_MOST_FLEETS], style.SERIES, strict=False))
    if found.dated:
        yield from _through_time(found)
    yield Figure(
        "selectivity",
        "The sizes that each gear takes",
        _selectivity(found, colours, length),
        "Medians with 90% intervals. A curve that falls shows a gear that misses large fish. "
        "Dashed lines are from before a change of the rules.",
    )
    for number, fleet in enumerate(fleets if len(found.lengths) else (), 1):
        own = found.lengths[found.lengths["fleet"] == fleet]
        yield from _length_fits(own, f"lengths-{number}", fleet, length, found.dated)
    means = _mean_lengths if found.dated else _undated_means
    yield Figure(
        "mean-lengths",
        "Fit to the mean lengths",
        means(found.samples, colours, f"Mean {length.lower()}"),
        "Dots are the samples. Bars are the 90% intervals of the model's stock.",
    )
    series = found.series.groupby(["series", "fleet"]) if len(found.series) else ()
    for number, ((kind, whose), own) in zip(range(1, _MOST_SERIES + 1), series, strict=False):
        marks = [*_trend(own, "fitted"), Points(own["year"], own["observed"], style.INK, size=4.5)]
        yield Figure(
            f"series-{number}",
            f"Fit to the {kind}: {whose}",
            Chart(_YEAR, Axis(str(kind).capitalize(), 0), marks, style.METHOD),
            "Dots are the data. The line and its band are the model's median and 90% interval.",
        )
    if len(found.parameters):
        yield Figure(
            "priors",
            "The life history before and after the fit",
            _priors(found.parameters),
            "Bars are 90% intervals. A short blue bar shows that the data reduced the "
            "uncertainty. A blue bar outside the grey one shows that the data disagree with the "
            "prior.",
        )


def _trend(table: DataFrame, name: str) -> list[Mark]:
    low, middle, high = (table[f"{name}_{level}"] for level in ("p05", "p50", "p95"))
    return [band(table["year"], low, high), Line(table["year"], middle, width=2.4)]


def _through_time(found: Diagnosis) -> Iterator[Figure]:
    first = min([*found.samples["year"] - _YEARS_BEFORE, *found.series.get("year", ())])
    years = found.years[found.years["year"] >= first]
    seen = years[years["has_lengths"]]
    top = 1.1 * min(years["f_p95"].max(), 4 * years["f_p50"].max()) or None
    limit = horizontal(found.spr_limit, style.RED, "Limit")
    average = horizontal(1.0, style.GREY, "Average of all years")
    for name, title, axis, lines in (
        ("spr", "SPR through time", Axis("SPR", 0, 1, percent=True), [limit]),
        ("f", "Fishing mortality through time", Axis("F (per year)", 0, top), []),
        ("recruits", "Recruitment through time", Axis("Relative recruitment", 0), [average]),
    ):
        marks = [*_trend(years, name), *lines, Points(seen["year"], seen[f"{name}_p50"], size=5)]
        yield Figure(name, title, Chart(_YEAR, axis, marks, style.METHOD), _BANDS)


def _selectivity(found: Diagnosis, colours: dict[str, str], label: str) -> Chart:
    marks: list[Mark] = []
    for fleet, colour in colours.items():
        own = found.selectivity[found.selectivity["fleet"] == fleet]
        for since, gear in own.groupby("since"):
            x, middle = gear["length"], gear["p50"]
            if since == own["since"].max():
                marks.insert(0, band(x, gear["p05"], gear["p95"], colour, opacity=0.12))
                marks.append(Line(x, middle, colour, label=style.shortened(fleet), width=2.2))
            else:
                marks.append(Line(x, middle, colour, width=1.2, dash="dashed"))
    linf = found.parameters.loc[found.parameters["parameter"] == "linf", "p50"]
    longest = 1.15 * linf.iloc[0] if len(linf) else None
    share = Axis("Selectivity", 0, 1.03, percent=True)
    return Chart(Axis(label, 0, longest), share, marks, style.METHOD)


def _length_fits(
    own: DataFrame, name: str, fleet: str, label: str, dated: bool
) -> Iterator[Figure]:
    """Every year of one fleet, in as many figures as that takes."""
    years = sorted(set(own["year"]))
    if not years:
        return
    for part, some in enumerate(np.array_split(years, math.ceil(len(years) / _MOST_YEARS)), 1):
        span = f", {some[0]} to {some[-1]}" if len(some) < len(years) else ""
        yield Figure(
            name if part == 1 else f"{name}-{part}",
            f"Fit to the lengths: {fleet}{span}",
            _lengths(own[own["year"].isin(some)], label, dated),
            "The bars are the fish measured and the lines are the model. Each year has its own "
            "scale.",
        )


def _lengths(own: DataFrame, label: str, dated: bool) -> Chart:
    years = sorted(set(own["year"]))[::-1]
    marks: list[Mark] = []
    for row, year in enumerate(years):
        classes = own[own["year"] == year].groupby(["lower", "upper"], as_index=False)
        fish = classes[["observed", "fitted"]].sum()
        scale, base = 0.9 / fish[["observed", "fitted"]].to_numpy().max(), row - 0.45
        x = fish[["lower", "upper"]].to_numpy().ravel()
        heights = np.r_[0.0, np.repeat(fish["observed"].to_numpy(), 2), 0.0]
        marks += [
            Area(np.r_[x[0], x, x[-1]], base + scale * heights, label="Measured", opacity=0.7),
            Line(x.reshape(-1, 2).mean(1), base + scale * fish["fitted"], style.INK, label="Model"),
        ]
    names = [str(year) if dated else "All" for year in years]
    return Chart(Axis(label), Axis("", names=names), marks, style.METHOD)


def _mean_lengths(samples: DataFrame, colours: dict[str, str], label: str) -> Chart:
    marks: list[Mark] = []
    for (fleet, colour), marker in zip(colours.items(), cycle(style.MARKERS)):
        for _, own in samples[samples["fleet"] == fleet].groupby("sex"):
            year, name = own["year"], style.shortened(fleet)
            marks += [
                segments(year, own["fitted_p05"], year, own["fitted_p95"], colour, opacity=0.6),
                Line(year, own["fitted_p50"], colour),
                Points(year, own["mean_length"], colour, label=name, marker=marker, size=6),
            ]
    return Chart(_YEAR, Axis(label), marks, style.METHOD)


def _undated_means(samples: DataFrame, colours: dict[str, str], label: str) -> Chart:
    own = samples[samples["fleet"].isin(colours)]
    places = np.arange(len(own))
    marks: list[Mark] = [
        segments(own["fitted_p05"], places, own["fitted_p95"], places, label="Model", width=5),
        Points(own["mean_length"], places, style.INK, label="Measured"),
    ]
    return Chart(Axis(label), Axis("", names=list(own["fleet"])), marks, style.METHOD)


def _priors(parameters: DataFrame) -> Chart:
    rows = parameters[::-1]
    places, shift, half = np.arange(len(rows)), rows["shift"], _Z_95 * rows["spread"]
    marks = [
        vertical(0, style.GREY),
        segments(-_Z_95, places + 0.15, _Z_95, places + 0.15, style.GREY, "Prior", 6),
        segments(shift - half, places - 0.15, shift + half, places - 0.15, label="Fit", width=6),
    ]
    names = Axis("", names=[_PARAMETERS[name] for name in rows["parameter"]])
    return Chart(Axis("Standard deviations from the prior's centre"), names, marks, style.METHOD)
