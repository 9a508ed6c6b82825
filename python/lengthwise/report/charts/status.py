"""Rows of the summary side by side: stocks, methods and periods."""

from __future__ import annotations

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import TypeAlias

import numpy as np

from lengthwise.assessment.case import Case
from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.rules import spr_at_f_equal_m
from lengthwise.assessment.run import Run
from lengthwise.assessment.subjects import Subject, has_spr
from lengthwise.assessment.verdicts import VERDICT_WORDS
from lengthwise.display import style
from lengthwise.display.chart import (
    Area,
    Axis,
    Chart,
    Label,
    Mark,
    Points,
    horizontal,
    segments,
    vertical,
)
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import FloatArray
from lengthwise.report.charts.distributions import f_ratios
from lengthwise.tables import name_key

_NAMED_POINTS = 30
_NAMED_ROWS = 60
_MOST_FAMILIES = 25
_ROW = 17
_RATIOS = (0.01, 100.0)
"""A value beyond these limits, such as 0, is drawn at the limit on the Kobe plot's log axes."""
_SPR = "SPR (% of unfished spawning)"
_SPR_RANGE = ("spr_p05", "spr_p95")

Range: TypeAlias = tuple[float, float]


def f_ratio_range(case: Case) -> Range | None:
    """Returns the 5th and 95th percentiles of F / F_ref, or None if no draw has a value."""
    ratios = f_ratios(case) if case.task.draws else np.empty(0)
    if not len(ratios := ratios[np.isfinite(ratios)]):
        return None
    low, high = np.quantile(ratios, [0.05, 0.95])
    return low, high


def f_ratio_ranges(subjects: Sequence[Subject]) -> dict[str, Range | None]:
    """Returns each stock's range of F / F_ref for `kobe`, by making its draws again.

    The result is empty if there are too many stocks for the plot to show ranges.
    """
    shown = [subject for subject in subjects if has_spr(subject.outcome)]
    if len(shown) > _NAMED_POINTS:
        return {}
    return {each.name: f_ratio_range(each.findings.case(each.place)) for each in shown}


def kobe(subjects: Sequence[Subject], f_ranges: Mapping[str, Range | None]) -> Chart:
    shown = [
        subject
        for subject in subjects
        if has_spr(outcome := subject.outcome)
        and math.isfinite(outcome.number("f_ratio") + outcome.number("b_ratio"))
    ]
    if not shown:
        raise NotAssessableError("No stock has both an F ratio and a B ratio.")
    outcomes = [subject.outcome for subject in shown]
    b, f = (np.clip(_column(outcomes, name), *_RATIOS) for name in ("b_ratio", "f_ratio"))
    marks: list[Mark] = [*_quadrants(), vertical(1.0, style.GREY), horizontal(1.0, style.GREY)]
    named = len(shown) <= _NAMED_POINTS
    low, high = np.array([f_ranges.get(each.name) or (math.nan,) * 2 for each in shown]).T
    if named:
        left, right = (_column(outcomes, n) / _column(outcomes, "spr_ref") for n in _SPR_RANGE)
        across = segments(np.maximum(left, 1e-3), f, right, f, style.GREY, "90% ranges", 1, 0.5)
        upward = segments(b, np.maximum(low, 1e-3), b, high, style.GREY, "", 1, 0.5)
        marks += [across, upward] if np.isfinite(left).any() else []
        marks += [Label(b[i], f[i], style.shortened(s.name, 24)) for i, s in enumerate(shown)]
    marks += _by_verdict(outcomes, b, f, 8 if named else 4)
    top = min(np.nanmax([2.0, *f, *high]), 2 * f.max() + 2)
    ends = min(0.3, b.min() / 2.2), max(3.0, 1.6 * b.max())
    x = Axis("SPR / its limit (ratio; overfished below 1)", *ends, log=True)
    y = Axis("F / Fref (ratio; overfishing above 1)", min(0.3, f.min() / 1.5), 1.3 * top, log=True)
    return Chart(x, y, marks, (style.WIDE[0], _height(len(shown) if named else 0)))


def _quadrants() -> Iterator[Area]:
    for x, y, colour in (
        (-np.inf, np.inf, style.RED),
        (np.inf, np.inf, style.ORANGE),
        (-np.inf, -np.inf, style.ORANGE),
        (np.inf, -np.inf, style.BLUE),
    ):
        yield Area(
            [1, x, x, 1], [1, 1, y, y], colour, opacity=0.16 if colour == style.RED else 0.09
        )


def ranking(subjects: Sequence[Subject]) -> Chart:
    shown = [subject for subject in subjects if has_spr(subject.outcome)]
    shown.sort(key=lambda subject: -subject.outcome.number("spr"))
    size = (style.WIDE[0], _height(len(shown) if len(shown) <= _NAMED_ROWS else 0))
    return _spr_rows([s.name for s in shown], [s.outcome for s in shown], size)


def comparison(subject: Subject) -> Chart:
    """Charts the SPR of each method and life history in the leading period."""
    peers = [peer for peer in reversed(subject.peers) if has_spr(peer)]
    size = (style.WIDE[0], 110 + 24 * min(len(peers), _MOST_FAMILIES))
    return _spr_rows([subject.variant(peer) for peer in peers], peers, size)


def _spr_rows(names: Sequence[str], outcomes: Sequence[Outcome], size: tuple[int, int]) -> Chart:
    if not outcomes:
        raise NotAssessableError("No stock has an SPR.")
    named = len(outcomes) <= _NAMED_ROWS
    rows = np.arange(len(outcomes)) if named else np.linspace(1, 0, len(outcomes))
    spr, limits = _column(outcomes, "spr"), _column(outcomes, "spr_ref")
    low, high = (_column(outcomes, name) for name in _SPR_RANGE)
    marks: list[Mark] = []
    if np.isfinite(low).any():
        every = slice(None, None, 1 + len(rows) // 300)
        ends = (low[every], rows[every], high[every], rows[every])
        marks.append(segments(*ends, style.GREY, "90% range", *((1.6, 1) if named else (1, 0.35))))
    if np.ptp(limits) == 0:
        marks.append(vertical(limits[0], label="Limit"))
    elif named:
        marks.append(segments(limits, rows - 0.4, limits, rows + 0.4, style.INK, "Limit"))
    marks += _by_verdict(outcomes, spr, rows, 8 if named else 3)
    y = Axis("", names=names) if named else Axis("Share of stocks with a lower SPR", percent=True)
    return Chart(Axis(_SPR, 0, 1.02, percent=True), y, marks, size)


def family_spr(run: Run) -> Chart:
    """Charts the SPR at F = M by family, as the rule `community` uses it.

    It includes every species of the life-history table.
    """
    families: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    spellings: dict[str, str] = {}
    for life in run.dataset.life_histories:
        with contextlib.suppress(NotAssessableError):
            if not math.isnan(
                spr := spr_at_f_equal_m(run.plan.settings.assumptions.complete(life))
            ):
                family = life.family or "No family given"
                family = spellings.setdefault(name_key(family), family)
                families[family][name_key(life.scientific_name or life.stock)].append(spr)
    if not families:
        raise NotAssessableError("No life history is complete enough for an SPR.")
    names = sorted(families, key=lambda name: -len(families[name]))[:_MOST_FAMILIES][::-1]
    marks: list[Mark] = []
    for row, name in enumerate(names):
        values = np.sort([fmean(each) for each in families[name].values()])
        shown = values[:: 1 + len(values) // 200]
        spread = row + 0.12 * (np.arange(len(shown)) % 3 - 1) * (len(shown) > 3)
        marks.append(Points(shown, spread, label="A species", size=6, hollow=True))
        mean = values.mean()
        marks.append(segments(mean, row - 0.3, mean, row + 0.3, style.INK, "Family mean", 2.5))
    y = Axis("", names=[f"{name} ({len(families[name])})" for name in names])
    x = Axis("SPR at F = M and Lc = Lm (% of unfished)", 0, percent=True)
    return Chart(x, y, marks, (style.WIDE[0], 90 + max(3, len(names)) * 24))


def _by_verdict(
    outcomes: Sequence[Outcome], x: FloatArray, y: np.ndarray, size: float
) -> Iterator[Points]:
    verdicts = np.array([outcome.row["verdict"] for outcome in outcomes])
    for verdict, words in VERDICT_WORDS.items():
        if (chosen := verdicts == verdict).any():
            colour, marker = style.VERDICT_COLOURS[verdict], style.VERDICT_MARKERS[verdict]
            label = words.capitalize()
            yield Points(x[chosen], y[chosen], colour, label=label, marker=marker, size=size)


def _column(outcomes: Sequence[Outcome], name: str) -> FloatArray:
    return np.array([outcome.number(name) for outcome in outcomes])


def _height(rows: int) -> int:
    return max(340, 80 + _ROW * rows)
