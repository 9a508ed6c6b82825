"""Describes how the lengths of a sample lie around Lc and around their mean."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths.composition import modal_edge
from lengthwise.lengths.records import SLACK, Records
from lengthwise.lengths.sample import Sample
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray

_UNKNOWN_SIZE = 30.0
"""Raised counts without a sample size are judged as if this few fish had been measured."""


@dataclass(frozen=True)
class Shape:
    """The fish of one source, from Lc upward."""

    fish: Records
    lc: float
    mean: float
    size: float
    """The effective sample size."""
    step: float
    """The width of the classes, or the step to which the lengths were rounded."""

    def shares_below(self, start: float, cell: float, cells: int) -> FloatArray:
        """The share of the records below `start`, `start + cell` and so on: `cells + 1` values."""
        place = (self.fish.length - start) / cell + 1
        index = np.minimum(np.maximum(place, 0.0), cells + 1.0).astype(np.intp)  # faster than clip
        totals = np.bincount(index, self.fish.number, cells + 2).cumsum()
        return np.asarray(totals[:-1] / totals[-1])

    def moment(self, power: int) -> float:
        """Returns the moment of the lengths about their mean."""
        return float(np.average((self.fish.length - self.mean) ** power, weights=self.fish.number))

    @property
    def mode(self) -> float:
        """The lower edge of the fullest class."""
        try:
            return modal_edge([self.fish]) or self.mean
        except InputError:  # too many classes: some length is absurd
            return self.mean


def shapes_of(sample: Sample) -> Iterator[Shape]:
    """Yields the shape of each source that enters the sample's mean length.

    The sample must have a mean length.
    """
    used = {source.source: source for source in sample.mean_length.sources if source.used}
    for part in _records(sample):
        if (source := used.get(part.source)) and len((fish := part.at_or_above(sample._lc)).length):
            number = fish.number
            mean = float(fish.length @ number / number.sum())
            step = source.class_width or part.resolution
            yield Shape(fish, source.lc, mean, source.n_effective or _UNKNOWN_SIZE, step)


def fish_around_lc(sample: Sample) -> tuple[float, float]:
    """How many fish were measured below Lc, and how many in all."""
    below = total = 0.0
    for part in _records(sample):
        short = float(part.count @ (part.length < sample._lc * (1 - SLACK)))
        below, total = below + short, total + float(part.count @ (part.length > 0))
    return below, total


def longest_fish(sample: Sample) -> float:
    """Returns the length of the longest fish, or 0 if the sample has no lengths."""
    parts = _records(sample)
    return max((p.length.max(initial=0, where=(p.count * p.length) > 0) for p in parts), default=0)


def sources_behind(sample: Sample, *, mean_length: bool) -> set[str]:
    """The sources that enter the sample's mean length, or else all that have fish."""
    if mean_length:
        try:
            return {source.source for source in sample.mean_length.sources if source.used}
        except NotAssessableError:
            return set()
    return {p.source for p in sample._parts if not isinstance(p, Records) or p.count.any()}


def lc_is_guessed(sample: Sample) -> bool:
    return sample.has_lengths and (sample._lc_guessed or math.isnan(sample._lc))


def sampling_cautions(sample: Sample) -> tuple[Check, ...]:
    """The doubts about how the fish of all sizes were sampled, which hold whatever Lc is."""
    return sample._of_all_fish._cautions if sample._of_all_fish else ()


def _records(sample: Sample) -> list[Records]:
    return [part for part in sample._parts if isinstance(part, Records)]
