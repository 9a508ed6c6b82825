"""Ready-made axes of size limits, and the surfaces that a report draws over them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lengthwise.assessment.case import Case, scalar
from lengthwise.protocols.models import FloatArray, SizeLimit
from lengthwise.size_limits.limits import stated_lc, today_lc

_HIGHEST_SHARE = 0.9  # This is a share of the oldest fish's length. Few fish are landed above it.
_ISOPLETH_POINTS = 48


@dataclass(frozen=True)
class Isopleths:
    """SPR and yield per recruit at the point life history.

    `spr` and `ypr` have a row for each `lc` and a column for each `f`.
    """

    f: FloatArray
    lc: FloatArray
    spr: FloatArray
    ypr: FloatArray
    eumetric_lc: FloatArray
    """For each F, the limit of greatest yield. NaN at F = 0."""


def round_limits(case: Case, about: int, below: float = math.inf) -> list[float]:
    """Returns the present limit, followed by roughly `about` limits at round lengths.

    They end at a length above which few fish are left to land.
    """
    life, today = case.life, stated_lc(case)
    oldest = life.length_at(life.max_age)
    start = today_lc(case) or _first_caught(case)
    end = min(max(_HIGHEST_SHARE * oldest, (start + oldest) / 2, 1.1 * start), below)
    if end <= start:
        return [today]
    wanted = (end - start) / about
    power = 10.0 ** math.floor(math.log10(wanted))
    step = power * min((1, 2, 2.5, 5, 10), key=lambda m: abs(math.log(m * power / wanted)))
    rungs = range(math.floor(start / step + 1e-9) + 1, math.ceil(end / step) + 1)
    return [today, *(lc for i in rungs if (lc := float(f"{i * step:.12g}")) < min(below, oldest))]


def isopleths(case: Case) -> Isopleths:
    """Returns isopleths over a range that includes the present fishing and the reference point."""
    life, f_ref = case.life, scalar(case.reference.f_ref)
    highest_f = max(1.25 * case.f, 3 * case.m, 1.25 * f_ref if f_ref < 10 * case.m else 0.0)
    f = highest_f * np.linspace(0, 1, _ISOPLETH_POINTS) ** 1.5  # SPR is steepest near 0
    oldest, start = life.length_at(life.max_age), today_lc(case) or _first_caught(case)
    lowest = min(0.2 * oldest, 0.8 * start)
    lc = np.linspace(lowest, max(0.95 * oldest, 1.05 * start), _ISOPLETH_POINTS)
    spr, ypr = case.model.spr_and_yield(f, [SizeLimit(each) for each in lc.tolist()])
    return Isopleths(f, lc, spr, ypr, _peaks(lc, ypr))


def _peaks(lc: FloatArray, ypr: FloatArray) -> FloatArray:
    """Returns the `lc` of greatest yield for each column.

    It is the top of a parabola through the greatest yield and its two neighbours.
    """
    best = ypr.argmax(axis=0)
    inner = np.clip(best, 1, len(lc) - 2)
    left, middle, right = (ypr[inner + i, np.arange(ypr.shape[1])] for i in (-1, 0, 1))
    bend = left - 2 * middle + right
    shift = np.divide(
        left - right, 2 * bend, out=np.zeros(len(bend)), where=(best == inner) & (bend < 0)
    )
    return np.where(ypr.max(axis=0) > 0, lc[best] + shift * (lc[1] - lc[0]), math.nan)


def _first_caught(case: Case) -> float:
    """Returns the length at which a limit starts to matter under a fitted selectivity."""
    for length in (case.estimate.columns.get("sel50"), case.sample.lc):
        if isinstance(length, float) and length > 0:
            return length
    return case.life.lm / 2
