"""Fitted life histories for people: a summary, and a page that draws each curve over its fish."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from lengthwise.biology.fits.curve import Curve
from lengthwise.biology.fits.growth import PARAMETERS, length_at
from lengthwise.biology.fits.logistic import LOGIT_95
from lengthwise.biology.fits.stock import StockFits
from lengthwise.display import style
from lengthwise.display.blocks import Block, Page, Section, Table, Text, slug, summary_page
from lengthwise.display.chart import (
    Axis,
    Chart,
    Line,
    Points,
    horizontal,
    share_intervals,
    vertical,
)
from lengthwise.display.numbers import cell_text
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.models import FloatArray
from lengthwise.tables.labels import listed, shown

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_POINTS = 1000
_CLASSES = 15
_SHARES = "Points are length classes, with 95% intervals."


def life_history_summary(
    stocks: Sequence[StockFits], parameters: DataFrame, unused: Sequence[str]
) -> Page:
    notes = [
        f"{fits.fish.stock}{', caution' * (note.status == 'caution')}: {note}"
        for fits in stocks
        for note in fits.notes
    ]
    return summary_page(
        _headline(stocks),
        Table(
            ["Stock", "Fit", "Parameter", "Estimate", "SE", "Fish"],
            [
                [stock, fit, name, cell_text(estimate), cell_text(se, 2), f"{n:,}"]
                for stock, fit, name, estimate, se, n in parameters.itertuples(index=False)
            ],
            text_columns=3,
        ),
        notes=notes,
        footer=[f"Columns not used: {listed(map(shown, unused))}."] if unused else [],
    )


def _headline(stocks: Sequence[StockFits]) -> str:
    fitted = [fits for fits in stocks if fits.curves]
    if not fitted:
        return "Nothing could be fitted."
    complete = sum(not fits.missing for fits in fitted)
    doubtful = sum(fits.status == "caution" for fits in fitted)
    if len(stocks) == 1:
        state = "has all that assess needs" if complete else "is not yet enough for assess"
        caution = " Use it with caution: see the notes." if doubtful else ""
        return f"Fitted {', '.join(fitted[0].curves)}. The life history {state}.{caution}"
    return (
        f"Fitted {len(fitted):,} of {len(stocks):,} stocks. With all that assess needs: "
        f"{complete:,}. Needing caution: {doubtful:,}."
    )


def life_history_page(stocks: Sequence[StockFits], parameters: DataFrame) -> Page:
    taken: set[str] = set()
    sections = (
        Section(
            fits.fish.stock,
            _blocks(fits, parameters[parameters["stock"] == fits.fish.stock]),
            name=slug(fits.fish.stock, taken),
        )
        for fits in stocks
    )
    return Page("Life history", _headline(stocks), sections)


def _blocks(fits: StockFits, parameters: DataFrame) -> Iterator[Block]:
    for note in fits.notes:
        yield Text(note.text, "warning") if note.status == "caution" else note.text
    yield from figures(fits)
    if len(parameters):
        yield Table.of(parameters.drop(columns="stock"))


def figures(fits: StockFits) -> Iterator[Figure]:
    scale = ", ".join(filter(None, (fits.fish.length_type, fits.fish.unit)))
    length = f"Length ({scale})" if scale else "Length"
    for name, curve in fits.curves.items():
        if name == "growth":
            chart = _growth(curve, length)
        elif name == "maturity":
            chart = _maturity(curve, length)
        elif name == "sex change":
            chart = _sex_change(curve, length)
        else:
            chart = _power(curve, length, "Eggs" if name == "fecundity" else "Weight")
        caption = f"{len(curve.x):,} fish."
        if name in ("maturity", "sex change"):
            caption += f" {_SHARES}"
        elif len(curve.x) > _MOST_POINTS:
            caption += f" {_MOST_POINTS:,} of them are drawn."
        yield Figure(slug(name), name.capitalize(), chart, caption)


def _span(curve: Curve) -> FloatArray:
    return np.linspace(curve.x.min(), curve.x.max(), 200, dtype=np.float64)


def _fish(curve: Curve) -> Points:
    """Picks points evenly in the order of x, so that the smallest and the largest are included."""
    places = np.linspace(0, len(curve.x) - 1, min(len(curve.x), _MOST_POINTS)).round().astype(int)
    drawn = np.argsort(curve.x, kind="stable")[places]
    return Points(curve.x[drawn], curve.y[drawn], style.SKY, size=3.0)


def _growth(curve: Curve, length: str) -> Chart:
    linf, k, t0 = (curve.values[name] for name in PARAMETERS)
    age = _span(curve)
    line = Line(age, length_at(age, linf, k, t0), style.INK)
    marks = (_fish(curve), line, horizontal(linf, style.GREY, f"linf {linf:.4g}"))
    return Chart(Axis("Age (years)", low=0), Axis(length, low=0), marks)


def _power(curve: Curve, length: str, amount: str) -> Chart:
    a, b = curve.estimates.values()
    line = Line(_span(curve), a * _span(curve) ** b, style.INK)
    return Chart(Axis(length), Axis(amount, low=0), [_fish(curve), line])


def _maturity(curve: Curve, length: str) -> Chart:
    lm, lm95 = curve.estimates["lm"], curve.estimates.get("lm95")
    beyond = _span(curve) - lm
    share = np.heaviside(beyond, 1) if lm95 is None else expit(LOGIT_95 * beyond / (lm95 - lm))
    marks = (*_shares(curve, share), vertical(lm, style.GREY, f"lm {lm:.4g}"))
    return Chart(Axis(length), Axis("Mature", -0.03, 1.03, percent=True), marks)


def _sex_change(curve: Curve, length: str) -> Chart:
    b0, b1 = curve.estimates.values()
    marks = _shares(curve, expit(b0 + b1 * _span(curve)))
    return Chart(Axis(length), Axis("Female", -0.03, 1.03, percent=True), marks)


def _shares(curve: Curve, fitted: FloatArray) -> tuple[Line, Points, Line]:
    """The observed share of each length class, with Wilson's interval, under the fitted curve."""
    fish, edges = np.histogram(curve.x, _CLASSES)
    n = fish[fish > 0]
    length, share = (
        np.histogram(curve.x, edges, weights=w)[0][fish > 0] / n for w in (curve.x, curve.y)
    )
    return (
        share_intervals(length, share, n, 1.96, style.SKY),
        Points(length, share, style.BLUE, size=5.0),
        Line(_span(curve), fitted, style.INK),
    )
