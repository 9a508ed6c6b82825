"""Shapes of the lengths that one gear and one total mortality cannot give.

Each misfit must be both large and beyond chance: enough fish reject any model, and a few fish can
show any shape. docs/results.md gives the rules, and bench/shape.py measures them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lengthwise._core import Execution
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.lengths.shape import Shape
from lengthwise.population.mortality import solve_z
from lengthwise.protocols.models import Numbers

# _GAP, _EVIDENCE and _LEAST_EXPECTED were tuned on seed 1 of bench/shape.py.
_GAP, _TROUGH = 0.55, 1 / 3
"""A range of lengths must hold less than this share of the fish that are expected in it."""
_EVIDENCE = 2.25
"""The least log likelihood ratio of the observed share against the expected share."""
_LEAST_EXPECTED = 0.05
_CELLS = 40
_AROUND_THE_MEAN = math.exp(-0.5) - math.exp(-1.5)
"""The share of fish that exceed Lc by 0.5 to 1.5 times the mean excess, if their numbers fall
exponentially with length. That is the limit of a very high Z. A lower Z gives a larger share."""
_FEWEST_ALIKE = 10


class Misfit(NamedTuple):
    text: str
    one_size: bool = False
    """The fish are nearly all of one size, so they say nothing of mortality in either direction."""


def of_one_length(shape: Shape) -> Misfit | None:
    fish = shape.fish
    if fish.count.sum() < _FEWEST_ALIKE or np.ptp(fish.length) > 0:
        return None
    return Misfit(
        f"All the fish from Lc upward have the same length, {shape.mean:.4g}, which no stock can "
        "give. Check that the column holds each fish's own length, and that it is not too coarse.",
        one_size=True,
    )


def of_two_peaks(shape: Shape, sources: int) -> Misfit | None:
    excess = shape.mean - shape.lc
    low, width = shape.lc + (excess - shape.step) / 2, excess + shape.step
    if excess <= 0:
        return None
    below, through = shape.shares_below(low, width, 1)
    if through - below >= _TROUGH * _AROUND_THE_MEAN:
        return None
    # Two unlike trips can give a trough by chance, so a trough needs three times the evidence.
    if not _beyond_chance(through - below, _AROUND_THE_MEAN, shape.size / 3, sources):
        return None
    return Misfit(
        f"The lengths fall into separate groups: {_few(through - below)} of the fish lie "
        f"around their mean, from {low:.4g} to {low + width:.4g}. One gear and one mortality "
        "cannot give that. Look for mixed gears, species or units, and assess each apart; if the "
        "groups are year classes, pool several years with --pool."
    )


def of_missing_small_fish(
    shape: Shape, sources: int, life: LifeDraws, max_age: float, execution: Execution
) -> Misfit | None:
    """Compares the fish just above Lc with the number that the mean length implies.

    The expected shares allow no spread of length at age. Any spread would put more fish near Lc
    for the same mean, so an unknown spread cannot raise a false alarm.
    """
    point, lc = life.life, shape.lc
    oldest = point.length_at(max_age)
    if not lc < shape.mean < oldest:
        return None
    cell = (shape.mean - lc) / _CELLS
    # A fish that is recorded below a length was surely caught below that length plus half a step.
    ends = lc + cell * np.arange(_CELLS + 1) - shape.step / 2
    z = float(solve_z(shape.mean, lc, life, execution, max_age)[0])
    rate = max(z, point.m / 2) / point.k  # even an unfished stock has that many small fish

    def dead_by(length: Numbers) -> Numbers:
        return 1 - ((point.linf - length) / (point.linf - lc)) ** rate

    expected = np.maximum(dead_by(ends) / dead_by(oldest), 0.0)
    observed = shape.shares_below(lc, cell, _CELLS)
    suspects = np.flatnonzero((observed < _GAP * expected) & (expected >= _LEAST_EXPECTED))
    found = [i for i in suspects if _beyond_chance(observed[i], expected[i], shape.size, sources)]
    if not found:
        return None
    worst = max(found, key=lambda i: expected[i] - observed[i])
    finding = (
        f"{_few(observed[worst]).capitalize()} of the fish lie between Lc ({lc:g}) and "
        f"{lc + cell * worst:.4g}, where their mean length implies {expected[worst]:.0%}."
    )
    if _narrow_peak(shape):
        return Misfit(
            f"{finding} They form a narrow peak near {shape.mean:.4g}, as from a selective gear "
            "such as a gillnet, or from one year class. Sample a gear that takes all sizes.",
            one_size=True,
        )
    return Misfit(
        f"{finding} The gear, or the sampling, seems to start above Lc: the data suggest an Lc "
        f"of {shape.mode:.4g}. See `check --show lc`, and set lc."
    )


def _few(share: float) -> str:
    return "none" if share == 0 else "under 1%" if share < 0.01 else f"only {share:.0%}"


def _narrow_peak(shape: Shape) -> bool:
    """Mortality gives a long tail of large fish. A selective gear gives a symmetric peak."""
    spread = math.sqrt(shape.moment(2))
    return spread < (shape.mean - shape.lc) / 4 and shape.moment(3) < spread**3 / 2


def _beyond_chance(observed: float, expected: float, size: float, sources: int) -> bool:
    """Each of several sources has its own chance of a false alarm, so each needs more evidence."""
    inside = observed * math.log(observed / expected) if observed > 0 else 0.0
    outside = (1 - observed) * math.log((1 - observed) / max(1 - expected, 1e-12))
    return size * (inside + outside) > _EVIDENCE + math.log(sources)
