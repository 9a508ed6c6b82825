"""The grids of length, age and time that the model uses."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from lengthwise._core import integrated as core
from lengthwise.estimators.integrated.problem import FloatArray, Lengths, LifePrior, Problem

INNER_CLASSES = 25
"""The most classes over the measured fish. The rest lie below and above them."""
FINEST = 1 / 45
"""The least width of a class, over Linf."""
TAIL = 0.001
"""This share of a fleet's fish at each end is ignored when the range of the classes is set."""
GROWTH_IN_STEP = 0.16
DEATHS_IN_STEP = 0.5
EVEN_STAGES = 12


def closed_edges(seen: Lengths) -> FloatArray:
    """A sample's edges, with an open class made as wide as its neighbour."""
    edges = np.array(seen.edges, dtype=float)
    if math.isinf(edges[0]):
        edges[0] = 2 * edges[1] - edges[2]
    if math.isinf(edges[-1]):
        edges[-1] = 2 * edges[-2] - edges[-3]
    return edges


def counted_below(seen: Lengths, lengths: FloatArray) -> FloatArray:
    """The fish below each length, when they are spread evenly within each class."""
    return np.asarray(np.interp(lengths, closed_edges(seen), np.append(0.0, seen.counts.cumsum())))


def quantiles(samples: Sequence[Lengths], shares: Sequence[float]) -> FloatArray:
    """Returns the length quantiles of several samples together.

    The weight of each sample is the square root of its number of fish.
    """
    edges = np.unique(np.concatenate([closed_edges(seen) for seen in samples]))
    below = np.sum([counted_below(s, edges) / math.sqrt(s.counts.sum()) for s in samples], axis=0)
    return np.asarray(np.interp(np.multiply(shares, below[-1]), below, edges))


def class_edges(problem: Problem) -> FloatArray:
    """Even classes over the measured fish, on the data's own edges, and wider ones beyond."""
    life = problem.life
    largest_linf = max(life.linf, life.linf_male or 0.0)
    if problem.lengths:
        fleets = dict.fromkeys(seen.fleet for seen in problem.lengths)
        groups = [[seen for seen in problem.lengths if seen.fleet == name] for name in fleets]
        ends = np.array([quantiles(group, [TAIL, 1 - TAIL]) for group in groups])
        low, high = ends[:, 0].min(), ends[:, 1].max()
        unit, origin = _lattice(problem.lengths)
    else:
        low = origin = min(seen.lc for seen in problem.means)
        high = max(1.15 * largest_linf, 1.2 * max(seen.mean for seen in problem.means))
        unit = (high - low) / (INNER_CLASSES - 1)
    low = origin + unit * math.floor((low - origin) / unit + 1e-9)
    least = max((high - low) / INNER_CLASSES, FINEST * min(life.linf, 1.5 * high))
    width = unit * math.ceil(least / unit - 1e-9)
    inner = low + width * np.arange(max(math.ceil((high - low) / width - 1e-9), 2) + 1)
    inner = np.append(0.0, inner[inner > 0]) if low <= 0 else inner

    spare = core.MAX_CLASSES + 1 - len(inner)
    below = min(math.ceil(inner[0] / width - 1e-9), 3 * spare // 7)
    top = max(1.3 * largest_linf * math.exp(2 * math.sqrt(life.covariance[0][0])), 1.15 * high)
    above = max(min(math.ceil((top - inner[-1]) / width), spare - below), 1)
    widths = _widening(width, above, top - inner[-1])
    return np.concatenate(
        [np.linspace(0.0, inner[0], below + 1)[:-1], inner, inner[-1] + np.cumsum(widths)]
    )


def _lattice(samples: Sequence[Lengths]) -> tuple[float, float]:
    """The class width of the middle sample, by number of fish, and one of its edges."""
    widths = np.array([np.median(np.diff(closed_edges(seen))) for seen in samples])
    order = np.argsort(widths, kind="stable")
    weights = np.cumsum([math.sqrt(samples[i].counts.sum()) for i in order])
    middle = order[np.searchsorted(weights, weights[-1] / 2)]
    return float(widths[middle]), float(closed_edges(samples[middle])[1])


def _widening(first: float, count: int, total: float) -> FloatArray:
    """Widths that grow from `first` by equal amounts, and add up to at least `total`."""
    rise = np.arange(1, count + 1)
    return np.asarray(first + rise * max(total - first * count, 0.0) / rise.sum())


def age_stages(life: LifePrior) -> tuple[int, FloatArray]:
    """The steps in a year, and the steps from each stage to the next."""
    k = max(life.k, life.k_male or 0.0)
    steps = math.ceil(max(k / GROWTH_IN_STEP, life.m / DEATHS_IN_STEP))
    steps = min(steps, core.MAX_STEPS_PER_YEAR)
    slow = math.exp(math.sqrt(life.covariance[1][1]))
    oldest = slow * min(7 / life.m, 4 / min(life.k, life.k_male or math.inf))
    later = _widening(1.0, core.STAGES - 1 - EVEN_STAGES, oldest * steps - EVEN_STAGES)
    return steps, np.append(np.ones(EVEN_STAGES), later)


def cuts(years: int, even_from: int, gap: int, widest: int) -> list[int]:
    """Years from 0 to `years`, `gap` apart from `even_from` on, and ever further apart before."""
    found = [years]
    step = float(gap)
    while found[-1] > 0:
        if found[-1] <= even_from:
            step = min(1.3 * step, widest)
        found.append(max(found[-1] - round(step), 0))
    return found[::-1]
