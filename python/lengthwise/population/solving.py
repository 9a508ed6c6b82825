"""Reference points of any per-recruit model, solved for all its draws at once."""

from __future__ import annotations

import numpy as np

from lengthwise._core import reference as core
from lengthwise.protocols.models import FloatArray, Index, PerRecruitModel


def f_at_spr(model: PerRecruitModel, spr: float) -> FloatArray:
    """The F at which SPR is `spr`; infinite where no F up to 50 brings it that low."""
    return core.f_at_spr(model.spr, spr, model.m, model.size)


def f_at_yield_slope(model: PerRecruitModel, share: float) -> FloatArray:
    """The F at which the slope of yield is `share` of its slope at F = 0; infinite if none."""

    def yield_at(f: FloatArray) -> FloatArray:
        return np.ravel(model.spr_and_yield(f)[1])

    return core.f_at_yield_slope(yield_at, share, model.m, model.size)


def take_draws(model: PerRecruitModel, index: Index) -> PerRecruitModel:
    """The model of the chosen draws, also where they all share one."""
    return model.take(index) if model.size > 1 else model
