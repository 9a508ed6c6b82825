"""The data against the model: length compositions, mean lengths, and the choice of Lc."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from lengthwise._core import Execution
from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.checks.checklist import observed_mean
from lengthwise.assessment.settings import Plan
from lengthwise.assessment.subjects import length_label
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.display import style
from lengthwise.display.chart import (
    Area,
    Axis,
    Chart,
    Dash,
    Line,
    Mark,
    Points,
    band,
    bars,
    horizontal,
    segments,
    vertical,
)
from lengthwise.errors import NotAssessableError
from lengthwise.lengths import MeanLength, Sample, Stock
from lengthwise.lengths.mean_length import FEW_FISH
from lengthwise.population.cohort import CohortModel
from lengthwise.population.mortality import MAX_Z, solve_z
from lengthwise.population.solving import f_at_spr
from lengthwise.protocols.models import FloatArray, PerRecruitModel, SizeLimit
from lengthwise.size_limits.limits import today_lc

_Z90 = 1.645
_MOST_CLASSES = 70
_MOST_SOURCES = 5
_SOURCES_IN_A_PERIOD = 12
_EXPECTED: tuple[tuple[str, str, Dash], ...] = (
    ("Unfished", style.BLUE, "dotted"),
    ("At Fref", style.GREEN, "dashed"),
    ("At the present F", style.INK, "solid"),
)


def composition(case: Case) -> Chart:
    """Charts the measured and expected lengths. Data with only a mean show the expected alone."""
    life, lc, edges = case.life, today_lc(case), _classes(case)
    mids = (edges[:-1] + edges[1:]) / 2
    caught, highest = mids > lc, 0.0
    marks: list[Mark] = []
    if case.sample.has_lengths:
        counts = case.sample.composition(edges=edges).counts
        observed = counts / (counts[caught].sum() or 1.0)
        marks.append(bars(edges, observed * caught, label="Measured", opacity=0.55))
        if observed[~caught].any():
            marks.append(bars(edges, observed * ~caught, style.GREY, "Below Lc", opacity=0.25))
        highest = observed[caught].max(initial=0.0)
    rates = (0.0, scalar(case.reference.f_ref), case.f if case.estimate.f >= 0 else math.nan)
    for f, (label, colour, dash) in zip(rates, _EXPECTED, strict=True):
        if math.isfinite(f):
            shares = case.model.composition(f, edges)[caught]
            marks.append(Line(mids[caught], shares, colour, label=label, dash=dash))
            highest = max(highest, shares.max(initial=0.0))
    x = Axis(length_label("Length", life), max(edges[0], 0.0), edges[-1])
    return Chart(x, Axis("Share of the fish", 0, 1.08 * highest, percent=True), marks)


def _classes(case: Case) -> FloatArray:
    """Returns the edges of the length classes for the chart.

    They follow the data's classes, have an edge at a knife-edge Lc, and reach the sizes of an
    unfished stock.
    """
    life, lc = case.life, today_lc(case)
    longest = 1.15 * life.length_at(life.max_age)
    if not case.sample.has_lengths:
        return np.linspace(lc, max(longest, 1.1 * lc), 25)
    own = case.sample.composition().edges
    start, top, width = own[0], max(own[-1], min(longest, 3 * own[-1])), own[1] - own[0]
    width *= math.ceil((top - start) / width / _MOST_CLASSES)
    if lc:
        start = lc - width * max(0, math.ceil((lc - start) / width - 1e-6))
    return np.asarray(start + width * np.arange(math.ceil((top - start) / width) + 1), float)


def z_against_lc(case: Case) -> Chart:
    """Charts Z against Lc. Z levels off at the length from which the gear takes every fish.

    Z comes from LBAR, whatever the method of the row is.
    """
    sample, life = case.sample, case.life
    edges = sample.composition().edges[:-1]
    edges = edges[edges < life.length_at(life.max_age)][:: 1 + len(edges) // 40]
    found: dict[float, MeanLength] = {}
    for lc in [*edges.tolist(), *([sample.lc] if sample.lc > 0 else [])]:
        with contextlib.suppress(NotAssessableError):
            mean = sample.mean_length_at(lc)
            if (mean.n or 0) >= FEW_FISH / 3 and mean.mean > mean.lc:
                found[mean.lc] = mean
    if len(found) < 2:
        raise NotAssessableError("There are too few fish to try other values of Lc.")
    lcs, means, errors = np.array([(m.lc, m.mean, m.se or 0.0) for _, m in sorted(found.items())]).T
    z, low, high = (
        solve_z(means + side * _Z90 * errors, lcs, case.life_point, case.task.execution)
        for side in (0, 1, -1)
    )
    marks: list[Mark] = [band(lcs, low, high, label="90% range"), Line(lcs, z)]
    marks += [horizontal(case.m, style.GREEN, "M"), vertical(sample.lc, label="Lc used")]
    top = 1.08 * max(case.m, min(high.max(), 3 * float(np.median(z))), *z[lcs <= sample.lc])
    y = Axis("Total mortality Z (per year)", 0, top)
    return Chart(Axis(length_label("Length at first capture Lc", life)), y, marks)


def mean_lengths(plan: Plan, stock: Stock, sample: Sample, case: Case | None) -> Chart:
    """Charts mean length by year and source. With only one year, it shows `sample` by source."""
    means = [(s.year, m) for s in stock.samples if s.year is not None and (m := observed_mean(s))]
    axis = Axis(length_label("Mean length", stock.life))
    if len({year for year, _ in means}) > 1:
        marks = [*_bands(plan, stock, case, means), *_by_year(means)]
        return Chart(Axis("Year", years=True), axis, marks)
    mean = sample.mean_length
    sources = mean.sources[:_SOURCES_IN_A_PERIOD] if len(mean.sources) > 1 else ()
    rows = [("Used" if sources else "Measured", mean.mean, mean.se or 0.0, style.INK, False)]
    rows += [(s.source, s.mean, s.se or 0.0, style.BLUE, not s.used) for s in reversed(sources)]
    marks = []
    if ends := _sustainable(plan, stock, case, mean.lc):
        marks.append(_sustainable_area(np.repeat(ends, 2), [-np.inf, np.inf, np.inf, -np.inf]))
    for y, (_, value, se, colour, hollow) in enumerate(rows):
        marks.append(segments(value - _Z90 * se, y, value + _Z90 * se, y, colour, width=1.6))
        marks.append(
            Points(value, y, colour, hollow=hollow, label="Too few fish" if hollow else "")
        )
    marks.append(vertical(mean.lc, label="Lc", dashed=False))
    return Chart(axis, Axis("", names=[style.shortened(row[0], 18) for row in rows]), marks)


def _by_year(means: list[tuple[float, MeanLength]]) -> Iterator[Mark]:
    by_source: dict[str, list[tuple[float, float]]] = {}
    for year, mean in means:
        for source in mean.sources:
            by_source.setdefault(source.source, []).append((year, source.mean))
    names = sorted(by_source, key=lambda name: -len(by_source[name])) if len(by_source) > 1 else []
    looks = zip(cycle(style.SERIES[1:]), cycle(style.MARKERS[1:]))
    for rank, (name, (colour, marker)) in enumerate(zip(names, looks, strict=False)):
        x, y = np.array(by_source[name]).T
        if rank < _MOST_SOURCES:
            yield Points(x, y, colour, label=style.shortened(name, 18), marker=marker, size=5)
        else:
            yield Points(x, y, style.GREY, label="Other sources", size=3)
    years, values, errors = np.array([(year, m.mean, m.se or 0.0) for year, m in means]).T
    yield segments(years, values - _Z90 * errors, years, values + _Z90 * errors, style.INK, width=1)
    yield Line(years, values, style.INK, width=1)
    yield Points(years, values, style.INK, label="Used" if names else "Measured", size=4)


def _bands(
    plan: Plan, stock: Stock, case: Case | None, means: list[tuple[float, MeanLength]]
) -> Iterator[Area]:
    """Yields a band of sustainable mean lengths for each run of years that share one Lc."""
    starts = [i for i in range(1, len(means)) if means[i][1].lc != means[i - 1][1].lc]
    cuts = [-np.inf, *((means[i - 1][0] + means[i][0]) / 2 for i in starts), np.inf]
    for first, left, right in zip([0, *starts], cuts, cuts[1:], strict=False):
        if ends := _sustainable(plan, stock, case, means[first][1].lc):
            yield _sustainable_area(np.array([left, right, right, left]), np.repeat(ends, 2))


def _sustainable_area(x: np.ndarray, y: np.ndarray | list[float]) -> Area:
    return Area(x, y, style.SKY, label="Sustainable", opacity=0.3)


def _sustainable(
    plan: Plan, stock: Stock, case: Case | None, lc: float
) -> tuple[float, float] | None:
    """Returns two mean lengths of the fish from `lc` upward: at the SPR limit, and unfished."""
    if stock.life is None or stock.faults:
        return None
    try:
        point = LifeDraws.point(stock.life, plan.settings.assumptions)
        model: PerRecruitModel = CohortModel(point, lc, execution=Execution(1))
        if case and case.estimate.model:
            model = case.estimate.model
        limit = plan.settings.spr_limit or scalar(plan.rule.solve(model, point.life).spr_ref)
    except NotAssessableError:
        return None
    if not 0 < limit < 1 or math.isnan(f := scalar(f_at_spr(model, limit))):
        return None
    above_lc = SizeLimit(lc, release_mortality=1)
    low, high = model.evaluate(np.array([min(f, MAX_Z), 0.0]), above_lc).mean_length
    return (low, high) if low < high else None
