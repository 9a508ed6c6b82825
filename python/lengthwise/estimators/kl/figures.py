"""The figures of `kl`. Contours and rows of periods are drawn on matplotlib axes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, Line, bars, horizontal
from lengthwise.estimators.kl import diagnostics
from lengthwise.estimators.kl.model import LN_19
from lengthwise.estimators.kl.series import Year
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.models import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PERIODS_A_FIGURE = 9
_MOST_TICKS = 9
_SIZES = 16


def figures(years: Sequence[Year], unit: str | None) -> Iterator[Figure]:
    suffix, last = f" ({unit})" if unit else "", years[-1]
    pages = np.array_split(range(len(years)), -(-len(years) // _PERIODS_A_FIGURE))
    for number, page in enumerate(pages, 1):
        some = [years[i] for i in page]
        span = " to ".join(dict.fromkeys(year.sample.period for year in (some[0], some[-1])))
        yield Figure(
            f"fit-{number}" if len(pages) > 1 else "fit",
            f"Lengths and their fit, {span}",
            partial(_fits, some, suffix) if some[1:] else _one_fit(some[0], suffix),
            "Bars are the fish measured and lines the model. Each period has its own scale.",
        )
    yield Figure(
        "residuals",
        "Residuals of the fit",
        partial(_residuals, years, suffix) if years[1:] else _one_residuals(last, suffix),
        "These are deviance residuals, and chance seldom gives one above 2. A streak that climbs "
        "from year to year shows a strong or weak year class. A level band shows that growth or "
        "selectivity is wrong in the model.",
    )
    yield Figure(
        "selectivity",
        "Fitted selectivity, and maturity",
        _selectivity(years, suffix),
        "Selectivity to the left of maturity means that fish are caught before they can spawn.",
    )
    for against in ("sel50", "sel95"):
        yield Figure(
            f"surface-{against}",
            f"Likelihood of F and {against}, {last.sample.period}",
            partial(_surface, last, against, suffix),
            "The contours show the rise in deviance (twice the divergence) from the best fit, "
            "with the other parameters fixed. A long, slanting valley means that the data can "
            "hardly tell the two parameters apart.",
        )
    yield Figure(
        "sensitivity",
        f"Sensitivity of SPR to the life history, {last.sample.period}",
        partial(_sensitivity, last),
        "Each parameter is changed by 10% either way and the model refitted. The bar is the "
        "larger effect, with the sign that a rise in the parameter would give.",
    )


def _classes(years: Sequence[Year]) -> tuple[slice, FloatArray]:
    """Returns the slice of the classes to show, and the edges of those classes."""
    lower = years[0].fit.problem.edges
    first, stop = diagnostics.shown_classes(years)
    return slice(first, stop), np.append(lower, 2 * lower[-1] - lower[-2])[first : stop + 1]


def _name_periods(axes: Axes, years: Sequence[Year]) -> None:
    places = range(0, len(years), -(-len(years) // _MOST_TICKS))
    labels = [years[i].sample.period for i in places]
    axes.set_xticks(places, labels, parse_math=False)


def _one_fit(year: Year, suffix: str) -> Chart:
    shown, edges = _classes([year])
    marks = (
        bars(edges, year.fit.problem.fitted_counts[year.row, shown], opacity=0.6),
        Line((edges[:-1] + edges[1:]) / 2, year.fit.expected[year.row, shown]),
    )
    amount = "Fish" if year.sample._n_is_fish else "Input sample size"
    return Chart(Axis(f"Length{suffix}"), Axis(amount, low=0), marks, style.METHOD)


def _one_residuals(year: Year, suffix: str) -> Chart:
    shown, edges = _classes([year])
    residuals = year.fit.residuals[year.row, shown]
    marks = (
        bars(edges, np.maximum(residuals, 0), style.ORANGE, opacity=1),
        bars(edges, np.minimum(residuals, 0), style.BLUE, opacity=1),
        horizontal(-2, style.GREY),
        horizontal(2, style.GREY),
    )
    return Chart(Axis(f"Length{suffix}"), Axis("Residual"), marks, style.METHOD)


def _fits(years: Sequence[Year], suffix: str, axes: Axes) -> None:
    shown, edges = _classes(years)
    mids = (edges[:-1] + edges[1:]) / 2
    pairs = [
        (year.fit.problem.fitted_counts[year.row, shown], year.fit.expected[year.row, shown])
        for year in years
    ]
    for place, (counts, expected) in enumerate(pairs):
        scale = 0.9 / max(counts.max(), expected.max())
        axes.stairs(
            place + scale * counts,
            edges,
            orientation="horizontal",
            baseline=place,
            fill=True,
            color=style.SKY,
            alpha=0.6,
        )
        axes.plot(place + scale * expected, mids, color=style.BLUE, linewidth=1.2)
    _name_periods(axes, years)
    axes.set(ylabel=f"Length{suffix}", xlim=(-0.1, len(years)))


def _residuals(years: Sequence[Year], suffix: str, axes: Axes) -> None:
    shown, edges = _classes(years)
    residuals = np.array([year.fit.residuals[year.row, shown] for year in years])
    place, length = np.meshgrid(range(len(years)), (edges[:-1] + edges[1:]) / 2, indexing="ij")
    largest = abs(residuals).max()
    # In a few sizes, since an SVG file repeats the outline of each marker that differs.
    areas = np.round(_SIZES * abs(residuals) / max(largest, 3.0))
    for side, label, edge, face in (
        (residuals > 0, "More fish than expected", style.ORANGE, style.ORANGE),
        (residuals < 0, "Fewer", style.BLUE, "none"),
    ):
        mark = partial(axes.plot, marker="o", linestyle="", mew=0.6, mec=edge, mfc=face)
        mark([], [], label=label)
        for area in np.unique(areas[side & (areas > 0)]):
            chosen = side & (areas == area)
            mark(place[chosen], length[chosen], markersize=8.5 * np.sqrt(area / _SIZES))
    _name_periods(axes, years)
    axes.set(ylabel=f"Length{suffix}", xlabel=f"The largest residual is {largest:.1f}")
    axes.set_xlim(-0.7, len(years) - 0.3)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)


def _logistic(length: FloatArray, l50: float, l95: float | None) -> FloatArray:
    if l95 is None:
        return np.asarray(length >= l50, float)
    return np.asarray((1 + np.tanh(LN_19 * (length - l50) / (l95 - l50) / 2)) / 2)


def _selectivity(years: Sequence[Year], suffix: str) -> Chart:
    *earlier, last = dict.fromkeys(year.fit for year in years)
    population = last.problem.population
    length = np.linspace(0, population.longest, 400)
    curves = (_logistic(length, fit.sel50, fit.sel95) for fit in earlier)
    label = "Selectivity, last period" if earlier else "Selectivity"
    lm95 = None if population.lm95 is None else float(population.lm95)
    mature = _logistic(length, float(population.lm), lm95)
    marks = [
        *(
            Line(length, y, style.GREY, label="Earlier periods", width=1, opacity=0.4)
            for y in curves
        ),
        Line(length, _logistic(length, last.sel50, last.sel95), label=label),
        Line(length, mature, style.ORANGE, label="Maturity", dash="dashed"),
    ]
    return Chart(
        Axis(f"Length{suffix}", low=0),
        Axis("Share", -0.03, 1.03, percent=True),
        marks,
        style.METHOD,
    )


def _surface(year: Year, against: str, suffix: str, axes: Axes) -> None:
    found = diagnostics.surface(year, against)
    rise = 2 * (found.kl - year.fit.divergence.sum())
    if levels := [each for each in (1, 4, 10, 30, 100, 300) if rise.min() < each < rise.max()]:
        lines = axes.contour(found.f, found.lengths, rise, levels, colors=style.BLUE, linewidths=1)
        axes.clabel(lines, fmt="%g")
    axes.plot(year.f, getattr(year.fit, against), "o", color=style.INK, clip_on=False)
    axes.set(xlim=found.f[[0, -1]], ylim=found.lengths[[0, -1]])
    axes.set(xlabel="F (per year)", ylabel=f"{against}{suffix}")


def _sensitivity(year: Year, axes: Axes) -> None:
    """It refits the model, so the work waits until the figure is drawn."""
    (row,) = diagnostics.sensitivity([year])
    names = sorted(diagnostics.PARAMETERS, key=lambda name: abs(np.nan_to_num(row[name])))
    labels = [f"{name} (no fit)" if np.isnan(row[name]) else name for name in names]
    axes.barh(labels, [np.nan_to_num(row[name]) / 10 for name in names], 0.6, color=style.BLUE)
    axes.axvline(0, color=style.INK, linewidth=0.8)
    axes.set_xlabel(f"Change in SPR from {row['spr']:.3g}")
