"""Reference points of any per-recruit model, solved for all its draws at once."""

from __future__ import annotations

import numpy as np

from lengthwise import arguments
from lengthwise._core import reference as core
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray, Index, PerRecruitModel


def f_at_spr(model: PerRecruitModel, spr: float) -> FloatArray:
    """Find the fishing mortality at which the spawning potential ratio (SPR) has a given value.

    Parameters
    ----------
    model
        The per-recruit model, with one draw or many.
    spr
        The SPR to reach, between 0 and 1.

    Returns
    -------
    numpy.ndarray
        F per year for each draw. It is infinite where no F up to 50 brings SPR that low.

    Raises
    ------
    InputError
        If `spr` is not between 0 and 1.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> model = lw.CohortModel(lw.LifeDraws.point(life), sel50=250)
    >>> lw.f_at_spr(model, 0.4).round(2).tolist()
    [0.18]
    """
    spr = arguments.share("spr", spr)
    return core.f_at_spr(model.spr, spr, model.m, model.size)


def f_at_yield_slope(model: PerRecruitModel, share: float) -> FloatArray:
    """Find the fishing mortality at which the slope of yield has fallen to a given share.

    Parameters
    ----------
    model
        The per-recruit model, with one draw or many.
    share
        The slope as a share of the slope at F = 0. 0.1 gives F0.1, and 0 gives Fmax.

    Returns
    -------
    numpy.ndarray
        F per year for each draw. It is infinite where the slope never falls that far.

    Raises
    ------
    InputError
        If `share` is below 0, or is 1 or more.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> model = lw.CohortModel(lw.LifeDraws.point(life), sel50=250)
    >>> lw.f_at_yield_slope(model, 0.1).round(2).tolist()
    [0.18]
    """
    if (share := arguments.one_number("share", share, 0.0, 1.0)) == 1:
        raise InputError("share is 1, which is the slope at F = 0: give a number below 1.")

    def yield_at(f: FloatArray) -> FloatArray:
        return np.ravel(model.spr_and_yield(f)[1])

    return core.f_at_yield_slope(yield_at, share, model.m, model.size)


def take_draws(model: PerRecruitModel, index: Index) -> PerRecruitModel:
    """Returns the model of the chosen draws. A model that all draws share is returned as it is."""
    return model.take(index) if model.size > 1 else model
