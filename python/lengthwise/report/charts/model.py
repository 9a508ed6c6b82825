"""The per-recruit model of one row at its point estimate: growth, curves and isopleths."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.subjects import length_label
from lengthwise.display import style
from lengthwise.display.chart import (
    Area,
    Axis,
    Chart,
    Label,
    Line,
    Mark,
    Points,
    horizontal,
    round_values,
    vertical,
)
from lengthwise.display.numbers import length_text
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import FloatArray
from lengthwise.size_limits.fixes import Fixes, cut_text
from lengthwise.size_limits.limits import today_lc
from lengthwise.size_limits.surfaces import Isopleths

CURVES = ("ypr", "biomass", "spr", "mean_length")
SURFACES = ("spr", "ypr")
_F_LABEL = "Fishing mortality F (per year)"
_GROUPS_SHOWN = 11
_TRANSITION_YEARS = 25


def growth(case: Case) -> Chart:
    life = case.life
    marks: list[Mark] = [*_growth_groups(case)]
    ages = life.max_age * np.linspace(0, 1, 30) ** 1.5
    marks.append(Line(ages, [life.length_at(age) for age in ages], label="Average fish"))
    marks.append(horizontal(life.lm, style.GREEN, "Mature"))
    if case.sample.lc > 0:
        marks.append(horizontal(case.sample.lc, style.INK, "Lc", dashed=False))
    return Chart(Axis("Age (years)", 0, life.max_age), Axis(length_label("Length", life), 0), marks)


def _growth_groups(case: Case) -> Iterator[Line]:
    try:
        cells = case.model.age_schedules()
    except NotAssessableError:
        return
    groups, steps = len(cells.shares), np.shape(cells.length)[-1]
    lengths = np.broadcast_to(cells.length, (1, groups, steps))[0]
    shown = np.unique(((steps - 1) * np.linspace(0, 1, 20) ** 1.5).astype(int))
    for group in np.unique(np.linspace(0, groups - 1, _GROUPS_SHOWN).round().astype(int)):
        weight = round(0.25 + 0.75 * cells.shares[group] / cells.shares.max(), 2)
        yield Line(
            (shown + 0.5) * cells.step, lengths[group, shown], style.SKY, width=1, opacity=weight
        )


def curve(case: Case, quantity: str) -> Chart:
    """Charts one of the quantities in `CURVES` against F."""
    life, f_ref = case.life, scalar(case.reference.f_ref)
    highest = 1.3 * max(case.f, 2 * case.m, f_ref if f_ref < 10 * case.m else 0.0)
    f = highest * np.linspace(0, 1, 40) ** 2
    values = getattr(case.model.evaluate(f), quantity)
    today, what = scalar(getattr(case.point, quantity)), "Yield" if quantity == "ypr" else "Biomass"
    if quantity == "spr":
        axis = Axis("SPR (% of unfished)", 0, percent=True)
    elif quantity == "mean_length":
        axis = Axis(length_label("Mean length", life))
    elif life.weight_a is None:
        axis, top = Axis(f"{what} (% of highest)", 0, percent=True), values.max() or 1.0
        values, today = values / top, today / top
    else:
        axis = Axis(f"{what} (unit of weight_a)", 0)
    marks: list[Mark] = [Line(f, values)]
    if f_ref <= highest:
        marks.append(vertical(f_ref, label=f"Fref {f_ref:.3g}"))
    if case.estimate.f >= 0:
        marks.append(Points(case.f, today, style.INK, label=f"Present F {case.f:.3g}"))
    return Chart(Axis(_F_LABEL, 0, highest), axis, marks)


def isopleth(case: Case, surface: Isopleths, quantity: str) -> Chart:
    from contourpy import contour_generator

    f, lc, limit = surface.f, surface.lc, scalar(case.reference.spr_ref)
    x = Axis(_F_LABEL, 0, f[-1])
    y = Axis(
        length_label("Size at first capture" if today_lc(case) else "Minimum size", case.life),
        lc[0],
        lc[-1],
    )
    spr = contour_generator(f, lc, surface.spr, line_type="Separate", fill_type="OuterOffset")
    marks: list[Mark] = []
    if not math.isnan(limit):
        for outline, offsets in zip(*spr.filled(-1.0, limit), strict=True):
            edge = np.asarray(outline)[: offsets[1]]
            marks.append(Area(edge[:, 0], edge[:, 1], style.RED, label="Overfished", opacity=0.16))
    if quantity == "spr":
        contours, levels = spr, round_values(0.1, 0.9, 8)
    else:
        share = surface.ypr / (surface.ypr.max() or 1.0)
        contours = contour_generator(f, lc, share, line_type="Separate")
        levels = [0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 0.97]
    today = (case.f, today_lc(case) or lc[0])
    lines = [(level, np.asarray(line)) for level in levels for line in contours.lines(level)]
    name = "SPR" if quantity == "spr" else "Yield"
    marks += [Line(xy[:, 0], xy[:, 1], style.GREY, label=name, width=0.9) for _, xy in lines]
    marks.append(Line(f, surface.eumetric_lc, style.BLUE, label="Eumetric", dash="dashed"))
    if case.estimate.f >= 0 and today_lc(case):
        label = "Present (Lc guessed)" if case.sample._lc_guessed else "Present"
        marks.append(Points(*today, style.INK, label=label, size=9))
    elif case.estimate.f >= 0:  # A fitted selectivity has no single Lc.
        marks.append(vertical(case.f, label="Present F", dashed=False))
    return Chart(x, y, [*marks, *_contour_labels(lines, x, y, today)])


def _contour_labels(
    lines: Sequence[tuple[float, FloatArray]], x: Axis, y: Axis, today: tuple[float, float]
) -> Iterator[Label]:
    """Yields a label for each contour that has room for one, near the middle of the plot."""

    def spots(points: FloatArray) -> FloatArray:  # The unit is the size of a label.
        return np.column_stack([x.share(points[:, 0]) * 9, y.share(points[:, 1]) * 12])

    taken = spots(np.array([today]))
    for level, line in lines:
        along = spots(line)
        free = np.abs(along[:, None] - taken).max(axis=2).min(axis=1) >= 1
        free &= ((along > 0.5) & (along < (8.5, 11.5))).all(axis=1)
        if free.any():
            best = np.where(free, np.hypot(*(along - (5, 6)).T), np.inf).argmin()
            taken = np.vstack([taken, along[best]])
            yield Label(line[best, 0], line[best, 1], f"{level:.0%}", centred=True)


def transition(case: Case, fixes: Fixes) -> Chart:
    """The catch, year by year, under each of the two fixes."""
    marks: list[Mark] = []
    for fix, colour in ((fixes.by_limit, style.BLUE), (fixes.by_effort, style.ORANGE)):
        if fixes.needed and fix and fix.transition:
            by_limit, catch = fix is fixes.by_limit, fix.transition.yield_ratio
            catch = catch[: _TRANSITION_YEARS + 1]
            size = length_text(fix.limit.lc, case.life.unit)
            label = (
                f"{'Closure below' if fix.closes else 'Minimum'} {size}"
                if by_limit
                else f"Effort cut {cut_text(fix.effort)}"
            )
            years = np.arange(len(catch))
            marks.append(
                Line(years, catch, colour, label=label, dash="solid" if by_limit else "dashed")
            )
    if not marks:
        raise NotAssessableError("There is no transition to follow.")
    y = Axis("Catch (% of the present level)", 0, percent=True)
    today = horizontal(1.0, style.GREY, dashed=False)
    return Chart(Axis("Years after the change", 0, years=True), y, [today, *marks])
