"""Beverton and Holt's curve of recruits against spawners, in terms of its steepness."""

from __future__ import annotations

import numpy as np

from lengthwise.protocols.models import FloatArray


def beverton_holt(depletion: FloatArray, steepness: float) -> FloatArray:
    """Returns the recruits over R0. `depletion` is spawning output over its unfished value."""
    if steepness == 1:
        return np.ones_like(depletion)
    return 4 * steepness * depletion / (1 - steepness + depletion * (5 * steepness - 1))


def balanced_recruits(spr: FloatArray, steepness: float) -> FloatArray:
    """Returns the recruits, as a share of R0, of a stock that is held at this SPR.

    The share is negative where the stock dies out.
    """
    return (4 * steepness - (1 - steepness) / np.maximum(spr, 1e-300)) / (5 * steepness - 1)


def balanced_recruits_of_draws(spr: FloatArray, steepness: float) -> FloatArray:
    """Gives `balanced_recruits` written as one fraction, for an SPR above 0.

    The two forms round differently. Catch limits use this one, so that a seed keeps its digits.
    """
    return (4 * steepness * spr - (1 - steepness)) / ((5 * steepness - 1) * spr)
