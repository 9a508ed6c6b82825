"""Completed life histories for people: a summary, and a page that draws them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from lengthwise.biology.priors.description import Description
from lengthwise.display import style
from lengthwise.display.blocks import Block, Page, Section, Table, Text, slug, summary_page
from lengthwise.display.chart import Axis, Chart, Line, Points, band, bars, vertical
from lengthwise.display.numbers import cell_text
from lengthwise.protocols.checks import paragraph, worded
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Reader

_HEADER = ("Parameter", "Basis", "5%", "Median", "95%")
_MOST_POINTS, _MOST_DRAWN = 500, 200


def life_prior_summary(stocks: Sequence[Description], reader: Reader) -> Page:
    rows = [[each.name, *row] for each in stocks for row in _rows(each)]
    notes = [f"{each.name}: {paragraph(each.notes, reader)}" for each in stocks if each.notes]
    footer = ["Rates are per year, and ages are in years."]
    return summary_page(_headline(stocks), Table(["Stock", *_HEADER], rows, 3), notes, footer)


def life_prior_page(stocks: Sequence[Description]) -> Page:
    taken: set[str] = set()
    sections = (
        Section(each.name, _blocks(each, place < _MOST_DRAWN), name=slug(each.name, taken))
        for place, each in enumerate(stocks)
    )
    return Page("Life-history priors", _headline(stocks), sections)


def _headline(stocks: Sequence[Description]) -> str:
    usable = [each for each in stocks if each.quantiles]
    completed = sum(each.life._prior is not None for each in usable)
    if len(stocks) > 1:
        return (
            f"Of {len(stocks):,} life histories, priors complete {completed:,}. Already complete: "
            f"{len(usable) - completed:,}. Not usable: {len(stocks) - len(usable):,}."
        )
    if not usable:
        return "The life history cannot be completed."
    return "Priors complete the life history." if completed else "The life history is complete."


def _rows(stock: Description) -> list[list[str]]:
    unit = f" ({stock.life.unit})" if stock.life.unit else ""
    return [
        [name + unit * (name in ("linf", "lm")), str(stock.bases[name])]
        + [cell_text(value, 3) for value in values]
        for name, values in stock.quantiles.items()
    ]


def _blocks(stock: Description, with_figures: bool) -> Iterator[Block]:
    for note in stock.notes:
        yield worded(note, "page") if note.status == "ok" else Text(worded(note, "page"), "warning")
    if stock.quantiles:
        yield Table(_HEADER, _rows(stock), 2)
        yield from _figures(stock) if with_figures else ()


def _figures(stock: Description) -> Iterator[Figure]:
    draws, unit = stock.first_draws, f" ({stock.life.unit})" if stock.life.unit else ""
    caption = "The band holds 90% of the curves."
    yield Figure("growth", "Growth", _growth(stock, f"Length{unit}"), caption)
    if np.ptp(draws["linf"]) and np.ptp(draws["k"]):
        points = Points(
            draws["linf"][:_MOST_POINTS], draws["k"][:_MOST_POINTS], style.SKY, size=3.0
        )
        chart = Chart(Axis(f"Linf{unit}"), Axis("k (per year)", low=0), [points])
        yield Figure("linf-and-k", "Linf and k", chart, "Each point is one draw.")
    if (ratio := draws["m"] / draws["k"]).std() > 1e-9:
        caption = "A higher ratio means fewer large fish without fishing. The top 1% is not drawn."
        yield Figure("m-over-k", "M over k", _histogram(ratio), caption)


def _growth(stock: Description, length: str) -> Chart:
    draws, oldest = stock.first_draws, stock.quantiles["max_age"][1]
    age = np.linspace(0, oldest, 60)
    grown = -np.expm1(-draws["k"] * np.maximum(age[:, None] - draws["t0"], 0))
    low, middle, high = np.quantile(draws["linf"] * grown, [0.05, 0.5, 0.95], axis=1)
    lm = stock.quantiles["lm"][1]
    maturity = Line([0, oldest], [lm, lm], style.GREY, label="Median Lm", dash="dashed")
    marks = (band(age, low, high), Line(age, middle, style.BLUE, label="Median length"), maturity)
    return Chart(Axis("Age (years)", low=0), Axis(length, low=0), marks)


def _histogram(ratio: FloatArray) -> Chart:
    counts, edges = np.histogram(ratio, 30, (0, float(np.quantile(ratio, 0.99))))
    median = float(np.median(ratio))
    marks = (bars(edges, counts / len(ratio)), vertical(median, label=f"Median {median:.2g}"))
    return Chart(Axis("M / k", low=0), Axis("Share of draws", low=0, percent=True), marks)
