"""What a size limit means for a stock: how it acts on the model, and which fish it bans."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lengthwise.assessment.case import Case, scalar
from lengthwise.errors import NotAssessableError
from lengthwise.lengths import Sample
from lengthwise.lengths.composition import MAX_CLASSES
from lengthwise.lengths.records import SLACK
from lengthwise.protocols.models import FloatArray, PerRecruitModel, SizeLimit

CLOSURE_SHARE = 0.99
"""A limit that bans this share of the fish measured is called a closure."""


def today_lc(case: Case) -> float:
    """Returns the length at which the model's fishing starts, or 0 for a fitted selectivity."""
    return scalar(case.model._knife_edge_length())


def stated_lc(case: Case) -> float:
    """Returns the `lc` that stands for the present fishing.

    A guessed Lc is not a rule, so it gives 0.
    """
    return 0.0 if case.sample._lc_guessed else today_lc(case)


def as_release(limit: SizeLimit, edge: float) -> SizeLimit:
    """Returns the limit in a form that can only take fish out of the catch.

    An `lc` below the knife edge becomes 0. Otherwise the model would move its knife edge down to
    that `lc`, and so catch more fish.
    """
    return replace(limit, lc=0.0) if limit.lc < edge else limit


def for_gear(model: PerRecruitModel, gear: str, limit: SizeLimit, effort: float) -> PerRecruitModel:
    """The model in which one gear has this limit and effort, and the others stay as they are."""
    return model.with_gears({gear: effort}, {gear: limit})


def spr_and_yield_under(
    model: PerRecruitModel, f: FloatArray, limits: Sequence[SizeLimit]
) -> tuple[FloatArray, FloatArray]:
    """Works like `model.spr_and_yield`, but applies `as_release` to each limit in every draw."""
    edges = model._knife_edge_length()
    lowest, highest = float(np.min(edges)), float(np.max(edges))
    spr, ypr = model.spr_and_yield(f, [as_release(limit, lowest) for limit in limits])
    for row, limit in enumerate(limits):
        if lowest <= limit.lc < highest:  # A plugin's knife edge may differ among draws.
            unchanged = model.spr_and_yield(f, [as_release(limit, highest)])
            for found, same in zip((spr, ypr), unchanged, strict=True):
                found[row] = np.where(limit.lc < edges, same[0], found[row])
    return spr, ypr


def shares_banned(
    sample: Sample, limits: Sequence[SizeLimit], gear: str | None = None
) -> FloatArray:
    """For each limit, the share by number of all the fish measured that lie outside it.

    With `gear`, only its fish count. A survey's fish never count, because they are not the catch.
    The share is NaN where no fish of the catch were measured.
    """
    if sample.surveys:
        caught = tuple(part for part in sample._parts if part.source not in sample.surveys)
        sample = replace(sample, _parts=caught)
    if gear is not None:
        own = sample.sources.get(gear)
        return np.full(len(limits), math.nan) if own is None else shares_banned(own, limits)
    ends = np.array([(each.lc, each.lc_max * (1 + 3 * SLACK)) for each in limits])
    cuts = np.unique(ends[(ends > 0) & np.isfinite(ends)])
    below = [np.zeros(1)]
    try:
        for start in range(0, len(cuts) or 1, MAX_CLASSES - 1):
            edges = [0.0, *cuts[start : start + MAX_CLASSES - 1], math.inf]
            total = sample.composition(edges=edges).counts.cumsum()
            below.append(total[:-1] / total[-1])
    except NotAssessableError:
        return np.full(len(limits), math.nan)
    shares = np.concatenate([*below, [1.0]])[np.searchsorted([0.0, *cuts, math.inf], ends)]
    return np.asarray(shares[:, 0] + (1 - shares[:, 1]))


def banned_text(share: float) -> str:
    """Returns the share as a percentage. It says 0% only for no fish, and 100% only for all."""
    if math.isnan(share):
        return ""
    return "<1%" if 0 < share < 0.005 else ">99%" if 0.995 <= share < 1 else f"{share:.0%}"
