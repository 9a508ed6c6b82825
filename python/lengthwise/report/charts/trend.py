"""A stock through time: its SPR by each method, and its density in surveys."""

from __future__ import annotations

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np

from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.subjects import Subject, has_spr
from lengthwise.display import style
from lengthwise.display.chart import (
    Area,
    Axis,
    Chart,
    Line,
    Mark,
    Panels,
    Points,
    horizontal,
    segments,
)
from lengthwise.errors import NotAssessableError
from lengthwise.lengths import Stock

_Z90 = 1.645
_SPR = Axis("SPR (% of unfished)", 0, 1.03, percent=True)
_Dated = Sequence[tuple[float, Outcome]]


def trend(subject: Subject) -> Panels:
    """A panel for each method that has an SPR, with a series for each life history."""
    findings = subject.findings
    methods: dict[str, dict[str, list[tuple[float, Outcome]]]] = {}
    years, judged = set(), set()
    for place in subject.places:
        year = findings.run.dataset.stocks[place.stock].samples[place.period].year
        if year is not None:
            outcome = findings.outcome(place)
            lives = methods.setdefault(outcome.row["method"], defaultdict(list))
            lives[outcome.row["life_history"]].append((year, outcome))
            years.add(year)
            judged |= {year} if has_spr(outcome) else set()
    if len(judged) < 2:
        raise NotAssessableError("Fewer than two periods have an SPR.")
    shown = {name: marks for name, lives in methods.items() if (marks := list(_panel(lives)))}
    x = Axis("Year", min(years) - 0.6, max(years) + 0.6, years=True)
    size = (style.FULL_WIDTH, 230 if len(shown) == 1 else 175)
    return Panels(
        {
            f"Method {name}" if len(methods) > 1 else "": Chart(x, _SPR, marks, size)
            for name, marks in shown.items()
        }
    )


def _panel(lives: dict[str, list[tuple[float, Outcome]]]) -> Iterator[Mark]:
    rows = [row for each in lives.values() for row in each]
    judged = {year: outcome for year, outcome in rows if has_spr(outcome)}
    if not judged:
        return
    for year in sorted({year for year, _ in rows} - judged.keys()):
        x, y = year + np.array([-0.5, 0.5, 0.5, -0.5]), [-np.inf, -np.inf, np.inf, np.inf]
        yield Area(x, y, style.GREY, label="No estimate", opacity=0.15)
    if not math.isnan(limit := judged[max(judged)].number("spr_ref")):
        yield horizontal(limit, style.RED, "Limit")
    looks = zip(cycle(style.SERIES), cycle(style.MARKERS))
    for index, ((name, own), look) in enumerate(zip(lives.items(), looks, strict=False)):
        shift = 0.5 * (index - (len(lives) - 1) / 2) / len(lives)
        yield from _series(own, name if len(lives) > 1 else "SPR", shift, *look)


def _series(rows: _Dated, label: str, shift: float, colour: str, marker: str) -> Iterator[Mark]:
    years = np.array([year for year, _ in rows]) + shift
    spr, low, high = (
        np.array([each.number(name) if has_spr(each) else math.nan for _, each in rows])
        for name in ("spr", "spr_p05", "spr_p95")
    )
    yield segments(years, low, years, high, colour, width=3, opacity=0.35)
    yield Line(years, spr, colour, width=1.2)
    yield Points(years, spr, colour, label=label, marker=marker, size=4.5)


def survey_density(stock: Stock) -> Chart:
    """Charts the density of fish of all sizes, for each survey whose strata have known sizes."""
    surveys: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for sample in stock.samples:
        if sample.year is not None:
            with contextlib.suppress(NotAssessableError):
                for each in sample.density():
                    surveys[each.source].append((sample.year, each.mean, each.se))
    if all(len(rows) < 2 for rows in surveys.values()):
        raise NotAssessableError("No survey has a density in two periods.")
    marks: list[Mark] = []
    looks = zip(cycle(style.SERIES), cycle(style.MARKERS))
    for (name, rows), (colour, marker) in zip(surveys.items(), looks, strict=False):
        year, mean, se = np.array(rows).T
        marks += [
            segments(year, mean - _Z90 * se, year, mean + _Z90 * se, colour),
            Line(year, mean, colour, width=1.2),
            Points(year, mean, colour, label=style.shortened(name), marker=marker, size=5),
        ]
    return Chart(Axis("Year", years=True), Axis("Density (fish per station)", 0), marks)
