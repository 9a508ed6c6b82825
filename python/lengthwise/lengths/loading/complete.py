"""Completes a life history, before a stock's lengths are screened by it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lengthwise.biology.life_history import LIFE, LifeHistory
from lengthwise.biology.priors.completion import (
    Unstudied,
    filled,
    has_gaps,
    states,
    states_a_size,
    with_notes,
)
from lengthwise.biology.priors.studies import Pooled
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths.loading.split import Piece
from lengthwise.lengths.records import Records, Summary
from lengthwise.lengths.units import likely_slip
from lengthwise.protocols.checks import Check
from lengthwise.protocols.wording import say, setting
from lengthwise.tables.labels import listed

FROM_LENGTHS = say(
    "For a rough answer from the lengths alone, use the integrated model ({method}).",
    method=setting("method", "integrated"),
)
NO_SIZE = LIFE.refusal(
    "missing-parameter",
    say("The life history gives no length: linf, lmax and lm are all missing."),
    [say("Give at least the record length, as lmax."), FROM_LENGTHS],
)
_SAMPLING_SLACK = 1.1  # One sample's 99th percentile may pass another's by this much.
_TINY, _SLIP = 0.15, 2.0


class _Fish(NamedTuple):
    large: float
    """The 99th percentile of the lengths, or NaN without lengths."""
    longest: float


def with_unit(life: LifeHistory, pieces: Sequence[Piece]) -> LifeHistory:
    """Gives the life history the unit of the data, if it states no unit of its own."""
    if life.unit is not None:
        return life
    units = {unit for piece in pieces for unit, _ in piece.scales if unit}
    if len(units) > 1:
        raise InputError(
            f"The data are in {listed(sorted(units))}, and the life history states no unit: add "
            "a column unit to it, or give --life-unit."
        )
    return replace(life, unit=units.pop()) if units else life


def completed(
    life: LifeHistory, studies: Pooled | None, pieces: Sequence[Piece], unsized: Check | None
) -> LifeHistory:
    """`life` with the prior's medians in its gaps. `pieces` are in its unit.

    Where it states no length, the fish give a wide prior only if `unsized` is given: the refusal
    for the methods that cannot estimate growth. Raises `NotAssessableError` if there is no prior.
    """
    if not has_gaps(life):
        return life
    if not (studies or states_a_size(life)):
        if unsized is None:
            raise NotAssessableError(NO_SIZE)
        if math.isnan(large := _fish(pieces).large):
            cause = say("Nothing is known of the species' size, and mean lengths cannot show it.")
            cure = say("Give the record length, as lmax, or give the lengths of the fish.")
            raise NotAssessableError(LIFE.refusal("no-life-history", cause, cure))
        return filled(life, unstudied=Unstudied(large, unsized))
    found = filled(life, studies)
    if studies or states(life, "linf") or not life.lmax:
        return found
    return with_notes(found, _lmax_cautions(life, life.lmax, pieces))


def _fish(pieces: Sequence[Piece]) -> _Fish:
    parts = [piece.part for piece in pieces if isinstance(piece.part, Records)]
    length = np.concatenate([[], *(part.length for part in parts)])
    count = np.concatenate([[], *(part.count for part in parts)])
    measured = np.flatnonzero((length > 0) & (count > 0))
    if not len(measured):
        return _Fish(math.nan, math.nan)
    order = measured[np.argsort(length[measured], kind="stable")]
    below = np.cumsum(count[order])
    # In a small sample the longest fish is the 99th percentile, and it may be a typing error.
    place = min(int(np.searchsorted(below, 0.99 * below[-1])), len(order) - 1)
    large, median = length[order[place]], length[order[np.searchsorted(below, below[-1] / 2)]]
    if place and below[-1] - below[place - 1] <= 1 and large > 5 * median:
        large = length[order[place - 1]]
    return _Fish(float(large), float(length[order[-1]]))


def _lmax_cautions(life: LifeHistory, lmax: float, pieces: Sequence[Piece]) -> list[Check]:
    """Raises `NotAssessableError` where `lmax` cannot belong to these fish."""
    large, longest = _fish(pieces)
    if math.isnan(large):
        means = [piece.part.mean for piece in pieces if isinstance(piece.part, Summary)]
        large = longest = max(means, default=math.nan)
    is_record, error = life.lmax_type != "p99", 2 * (life.lmax_se or 0.0)
    found = {"lmax": lmax, "large": large}
    if large < _TINY * lmax or large > _SLIP * lmax:
        slip, cure = likely_slip(large / (0.7 * lmax))
        cause = say("The lengths (up to about {large:.4g}) do not fit lmax ({lmax:g}).", **found)
        other = say("If the tables already state their units, correct lmax or its unit there.")
        raise NotAssessableError(LIFE.refusal("lmax-unit", [cause, slip], [cure, other]))
    cure = say("Give the greatest length known for the species, in the same unit and length type.")
    if large > (1 if is_record else _SAMPLING_SLACK) * lmax + error:
        cause = say(
            "lmax ({lmax:g}) is below the fish measured, many of which reach {large:.4g}. That "
            "would make the stock look healthy.",
            **found,
        )
        raise NotAssessableError(LIFE.refusal("lmax-below-fish", cause, cure))
    if is_record and longest > lmax + error:
        cause = say(
            "lmax ({lmax:g}) is below the longest fish measured ({longest:.4g}).",
            lmax=lmax,
            longest=longest,
        )
        return [LIFE.caution("lmax-below-fish", cause, cure, gist=cause)]
    if lmax <= _SAMPLING_SLACK * (longest if is_record else large) and (
        not is_record or math.isclose(lmax, longest, rel_tol=0.01)
    ):
        cause = say(
            "lmax ({lmax:g}) is about the size of the largest of these fish. If it was taken from "
            "a fished sample, it is too low and makes the stock look healthy.",
            lmax=lmax,
        )
        cure = say("Take lmax from an unfished place or an old sample, or leave it out.")
        gist = say("The maximum length may come from the fished sample.")
        return [LIFE.caution("lmax-from-sample", cause, cure, gist=gist)]
    return []
