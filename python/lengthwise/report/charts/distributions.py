"""The draws of one row, as histograms."""

from __future__ import annotations

import math

import numpy as np

from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.subjects import length_label
from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, Mark, bars, vertical
from lengthwise.display.numbers import risk_text
from lengthwise.errors import NotAssessableError
from lengthwise.population.solving import take_draws
from lengthwise.protocols.models import FloatArray, Numbers, take

QUANTITIES = ("mean_length", "z", "lifespan", "m", "f", "f_ratio", "spr")
_CLASSES = 44
_FEW = 4000
"""This many draws suffice for a range, or for a histogram of a quantity that is slow to find."""
_SHARE = Axis("Share of draws", 0, percent=True)


def distribution(case: Case, quantity: str) -> Chart:
    if not case.task.draws:
        raise NotAssessableError("There are point estimates only: assess again with draws.")
    if quantity in ("spr", "f_ratio") and case.estimate.f < 0:
        raise NotAssessableError(
            "The fish are larger than the life history expects even without fishing, so there is "
            "no risk to show: check the life history, and the unit and type of length."
        )
    if quantity == "spr":
        return _spr(case)
    if quantity == "f_ratio":
        return _f_ratio(case)
    label, draws, point = _plain(case, quantity)
    if np.ptp(draws) == 0:
        raise NotAssessableError(f"{quantity} is the same in every draw, so it has no spread.")
    values = np.asarray(draws)
    edges = _edges(values, 0.0 if quantity == "f" else point)
    marks: list[Mark] = [bars(edges, _shares(values, edges))]
    if quantity == "f" and edges[0] < 0:
        negative = _shares(values, edges, values < 0)
        marks.append(bars(edges, negative, style.GREY, "Negative", opacity=1))
    marks.append(vertical(point, label=f"Point value {point:.4g}", dashed=False))
    return Chart(Axis(label), _SHARE, marks)


def f_ratios(case: Case) -> FloatArray:
    """Returns F / F_ref for each draw. It is NaN where the rule has no answer.

    If each draw needs its own F_ref, only the first `_FEW` draws are used.
    """
    f, f_ref = case.draws.f, case.reference.f_ref
    if case.solves_each_draw:
        few = slice(_FEW)
        f = f[few]
        f_ref = case.plan.rule.solve(take_draws(case.draws.model, few), case.life).f_ref
    with np.errstate(divide="ignore", invalid="ignore"):
        return f / f_ref


def _plain(case: Case, quantity: str) -> tuple[str, Numbers, float]:
    """The axis label, the draws and the point value."""
    draws, life = case.draws, case.life
    if quantity == "mean_length":
        if (means := case.estimate.draw_columns.get("mean_length")) is None:
            raise NotAssessableError(f"The method {case.method.name} draws no mean lengths.")
        label = length_label("Mean length", life)
        return label, take(means, draws.kept), case.sample.mean_length.mean
    if quantity == "lifespan":
        if case.stock.life and not math.isnan(case.stock.life.m):
            raise NotAssessableError("M is given, so no lifespan is drawn.")
        lifespans = take(case.life_draws.lifespan, draws.kept)
        return "Lifespan (years)", lifespans, life.max_age
    if quantity == "z":
        z = np.asarray(case.estimate.f_draws)[draws.kept] + draws.model.m
        return "Total mortality Z (per year)", z, case.estimate.f + case.m
    if quantity == "m":
        return "Natural mortality M (per year)", draws.model.m, case.m
    return "Fishing mortality F (per year)", draws.f, case.f


def _spr(case: Case) -> Chart:
    spr, limit = case.draws.spr, scalar(case.reference.spr_ref)
    spr = np.minimum(spr, 1 - 1e-9)  # A negative F gives an SPR above 1.
    edges = _edges(spr, limit)
    drawn = np.minimum(edges, max(1.0, edges[-2] + (edges[-1] - edges[-2]) / 2))
    marks: list[Mark] = [bars(drawn, _shares(spr, edges))]
    if not math.isnan(limit):
        risk = f"Overfished: {risk_text(case.risk.p_overfished)}"
        marks.append(bars(drawn, _shares(spr, edges, spr < case.spr_ref_draws), style.RED, risk, 1))
        marks.append(vertical(limit, label=f"Limit {limit:.0%}"))
    end = 1.03 if max(edges[-1], limit) > 0.85 else None
    return Chart(Axis("SPR (% of unfished spawning)", 0, end, percent=True), _SHARE, marks)


def _f_ratio(case: Case) -> Chart:
    if not math.isfinite(scalar(case.reference.f_ref)):
        raise NotAssessableError("F_ref is not finite for this stock, so there is no F ratio.")
    ratios = f_ratios(case)
    edges, risk = _edges(ratios, 1.0), f"Overfishing: {risk_text(case.risk.p_overfishing)}"
    marks: list[Mark] = [
        bars(edges, _shares(ratios, edges)),
        bars(edges, _shares(ratios, edges, ratios > 1), style.RED, risk, 1),
        vertical(1.0, label="F = Fref"),
    ]
    return Chart(Axis("F / Fref (ratio)", 0 if edges[0] >= 0 else None), _SHARE, marks)


def _edges(values: FloatArray, boundary: float) -> FloatArray:
    """Returns the edges of equal classes that cover all values except the far tails.

    No class lies on both sides of `boundary`.
    """
    some = np.sort(values[:_FEW][np.isfinite(values[:_FEW])])
    if not len(some):
        raise NotAssessableError("No draw has a finite value.")
    low, first, third, high = some[(np.array([0.002, 0.25, 0.75, 0.998]) * len(some)).astype(int)]
    low, high = max(low, first - 4 * (third - first)), min(high, third + 5 * (third - first))
    classes = min(_CLASSES, max(8, round(math.sqrt(len(values)))))
    width = max((high - low) / classes, 0.005 * abs(boundary - low)) or 0.01 * abs(low) or 0.01
    origin = boundary if math.isfinite(boundary) else 0.0
    start, end = math.floor((low - origin) / width), math.floor((high - origin) / width)
    return np.asarray(origin + width * np.arange(start, end + 2), float)


def _shares(values: FloatArray, edges: FloatArray, chosen: np.ndarray | None = None) -> FloatArray:
    counted = values if chosen is None else values[chosen]
    classes = (counted - edges[0]) / (edges[1] - edges[0])
    inside = classes[(classes >= 0) & (classes < len(edges) - 1)].astype(np.intp)
    return np.bincount(inside, minlength=len(edges) - 1) / len(values)
