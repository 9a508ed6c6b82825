"""Looks at the data before an assessment: their range, the choice of Lc, and comparisons."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lengthwise.data.composition import choose_edges
from lengthwise.data.mean_length import MeanLength, SourceMean, mean_length_of
from lengthwise.data.records import Records
from lengthwise.data.sample import Sample
from lengthwise.data.welch import Difference, Side, welch_test
from lengthwise.errors import NotAssessableError

_FEWEST_FISH = 10
_MOST_TRIALS = 50


class Extent(NamedTuple):
    """Of all the fish, not only those above Lc."""

    fish: float
    shortest: float
    longest: float
    above_linf: float
    """A share."""


def _measured(sample: Sample) -> list[Records]:
    parts = (part.measured() for part in sample._parts if isinstance(part, Records))
    return [part for part in parts if len(part.length)]


def extent(sample: Sample, linf: float) -> Extent:
    parts = _measured(sample)
    if not parts:
        return Extent(0 if sample.has_lengths else math.nan, math.nan, math.nan, math.nan)
    length, count = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("length", "count")
    )
    fish = math.nan if any(part.raised for part in parts) else float(count.sum())
    above = float(count[length > linf].sum() / count.sum()) if linf > 0 else math.nan
    return Extent(fish, float(length.min()), float(length.max()), above)


def mean_as_given(sample: Sample) -> MeanLength:
    """As `sample.mean_length`, but a published mean is shown even when its Lc is unknown."""
    if sample.has_lengths or sample._fault:
        return sample.mean_length
    return mean_length_of(sample._parts, sample._lc)


def lc_is_suggested(sample: Sample) -> bool:
    return sample.has_lengths and bool(sample._lc_cautions)


def means_against_lc(sample: Sample) -> list[MeanLength]:
    """The mean length at the present Lc, and at class edges for as long as enough fish remain."""
    found = {sample.lc: sample.mean_length}
    parts = _measured(sample)
    edges = choose_edges(parts)[:-1] if parts else np.zeros(0)
    edges = edges[edges > 0]
    for edge in edges[:: 1 + len(edges) // _MOST_TRIALS].tolist():
        try:
            mean = sample.mean_length_at(float(f"{edge:.12g}"))
        except NotAssessableError:
            break
        if mean.n is not None and mean.n < _FEWEST_FISH:
            break
        found.setdefault(mean.lc, mean)
    return [found[lc] for lc in sorted(found)]


def at_one_lc(first: Sample, second: Sample) -> tuple[MeanLength, MeanLength]:
    """Both mean lengths at the larger Lc, since means from different Lc do not compare."""
    one, other = mean_as_given(first), mean_as_given(second)
    if math.isnan(one.lc + other.lc) or math.isclose(one.lc, other.lc):
        return one, other
    lower, lc = (first, other.lc) if one.lc < other.lc else (second, one.lc)
    moved = lower.mean_length_at(lc) if lower.has_lengths else None
    if moved is None or not math.isclose(moved.lc, lc):
        raise NotAssessableError(
            f"The means are from different Lc ({one.lc:g} and {other.lc:g}), and cannot be "
            "brought to one: give the lengths themselves, in the same classes."
        )
    return (moved, other) if lower is first else (one, moved)


def welch(first: MeanLength | SourceMean, second: MeanLength | SourceMean) -> Difference:
    """Welch's two-sided t-test of the second mean less the first.

    Each has one degree of freedom fewer than its sample units, or its fish if those are fewer.
    """
    return welch_test(_side(first), _side(second))


def _side(mean: MeanLength | SourceMean) -> Side:
    df = max(1, min(mean.units or math.inf, mean.n or math.inf) - 1)
    return Side(mean.mean, math.nan if mean.se is None else mean.se * mean.se, df)
