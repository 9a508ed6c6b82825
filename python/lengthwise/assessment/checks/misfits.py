"""Shapes of the lengths that one gear and one total mortality cannot give.

Each misfit must be both large and beyond chance: enough fish reject any model, and a few fish can
show any shape. docs/checks.md gives the rules, and bench/shape.py measures them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lengthwise._core import Execution
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.lengths.shape import Shape
from lengthwise.population.mortality import solve_z
from lengthwise.protocols.checks import (
    Check,
    Topic,
)
from lengthwise.protocols.models import Numbers
from lengthwise.protocols.wording import Phrase, Setting, say, setting

# _GAP, _EVIDENCE and _LEAST_EXPECTED were tuned on seed 1 of bench/shape.py.
_GAP, _TROUGH = 0.55, 1 / 3
"""A range of lengths is a gap or a trough if it holds less than this share of its expected fish."""
_EVIDENCE = 2.25
"""The least log likelihood ratio of the observed share against the expected share."""
_LEAST_EXPECTED = 0.05
_CELLS = 40
_AROUND_THE_MEAN = math.exp(-0.5) - math.exp(-1.5)
"""The share of fish that exceed Lc by 0.5 to 1.5 times the mean excess, if their numbers fall
exponentially with length. That is the limit of a very high Z. A lower Z gives a larger share."""
_ABOVE_THE_MEAN, _FAR_ABOVE = math.exp(-1.5) - math.exp(-2.5), math.exp(-2.5)
"""These are the same shares for 1.5 to 2.5 times the mean excess, and for more than 2.5 times."""
_FEWEST_ALIKE = 10
SHAPE = Topic("shape of the lengths")


class Misfit(NamedTuple):
    cause: tuple[Phrase, ...]
    cure: Phrase
    gist: Phrase
    one_size: bool = False
    """The fish are nearly all of one size, so they say nothing of mortality in either direction."""

    def caution(self, code: str, *consequences: Phrase) -> Check:
        return SHAPE.caution(code, (*self.cause, *consequences), self.cure, gist=self.gist)


def of_one_length(shape: Shape) -> Misfit | None:
    fish = shape.fish
    if fish.count.sum() < _FEWEST_ALIKE or np.ptp(fish.length) > 0:
        return None
    return Misfit(
        (
            say(
                "All the fish from Lc upward have the same length, {length:.4g}, which no stock "
                "can give.",
                length=shape.mean,
            ),
        ),
        say("Check that the column holds each fish's own length, and that it is not too coarse."),
        say("All the fish have the same length."),
        one_size=True,
    )


def of_two_peaks(shape: Shape, sources: int) -> Misfit | None:
    if shape.mean <= shape.lc:
        return None
    return _trough_at_the_mean(shape, sources) or _trough_above_the_mean(shape, sources)


def _trough_above_the_mean(shape: Shape, sources: int) -> Misfit | None:
    """Looks for a separate group of much larger fish, such as another species, which raises the
    mean.
    """
    excess = shape.mean - shape.lc
    low, width = shape.lc + 1.5 * excess - shape.step / 2, excess + shape.step
    below, through = shape.shares_below(low, width, 1)
    inside, beyond = through - below, 1 - through
    if inside >= _TROUGH * _ABOVE_THE_MEAN or beyond <= _FAR_ABOVE:
        return None
    if not _beyond_chance(inside, _ABOVE_THE_MEAN, shape.size / 3, sources):
        return None
    cause = say(
        "The lengths fall into separate groups: only {share} of the fish lie from {low:.4g} to "
        "{high:.4g}, but {beyond:.0%} are longer. One gear and one mortality cannot give that.",
        share=_few(inside),
        low=low,
        high=low + width,
        beyond=beyond,
    )
    return _separate_groups(cause)


def _trough_at_the_mean(shape: Shape, sources: int) -> Misfit | None:
    excess = shape.mean - shape.lc
    low, width = shape.lc + (excess - shape.step) / 2, excess + shape.step
    below, through = shape.shares_below(low, width, 1)
    if through - below >= _TROUGH * _AROUND_THE_MEAN:
        return None
    # Two unlike trips can give a trough by chance, so a trough needs three times the evidence.
    if not _beyond_chance(through - below, _AROUND_THE_MEAN, shape.size / 3, sources):
        return None
    cause = say(
        "The lengths fall into separate groups: only {share} of the fish lie around their "
        "mean, from {low:.4g} to {high:.4g}. One gear and one mortality cannot give that.",
        share=_few(through - below),
        low=low,
        high=low + width,
    )
    return _separate_groups(cause)


def _separate_groups(cause: Phrase) -> Misfit:
    return Misfit(
        (cause,),
        say(
            "Look for mixed gears, species or units, and assess each apart. If the groups are "
            "year classes, pool several years ({pool}).",
            pool=setting("pool"),
        ),
        say("The lengths fall into separate groups."),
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
    finding = say(
        "Only {share} of the fish lie between Lc ({lc:g}) and {length:.4g}, where their mean "
        "length implies {expected:.0%}.",
        share=_few(observed[worst]),
        lc=lc,
        length=lc + cell * worst,
        expected=expected[worst],
    )
    if not observed[worst]:
        finding = say(
            "None of the fish lie between Lc ({lc:g}) and {length:.4g}, where their mean length "
            "implies {expected:.0%}.",
            lc=lc,
            length=lc + cell * worst,
            expected=expected[worst],
        )
    if _narrow_peak(shape):
        return Misfit(
            (
                finding,
                say(
                    "They form a narrow peak near {length:.4g}, as from a selective gear such as "
                    "a gillnet, or from one year class.",
                    length=shape.mean,
                ),
            ),
            say("Sample a gear that takes all sizes."),
            say("Nearly all the fish are of one size."),
            one_size=True,
        )
    return Misfit(
        (
            finding,
            say(
                "The gear, or the sampling, seems to start above Lc: the data suggest an Lc of "
                "{lc:.4g}.",
                lc=shape.mode,
            ),
        ),
        say(
            "Look at how the result changes with Lc ({show}), and set lc.",
            show=Setting("check --show lc", 'check(...).table("lc")'),
        ),
        say("Small fish are missing from the sample."),
    )


def _few(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.01 else f"{share:.0%}"


def _narrow_peak(shape: Shape) -> bool:
    """Whether the lengths form a narrow, symmetric peak, as a selective gear gives.

    Mortality alone would give a long tail of large fish.
    """
    spread = math.sqrt(shape.moment(2))
    return spread < (shape.mean - shape.lc) / 4 and shape.moment(3) < spread**3 / 2


def _beyond_chance(observed: float, expected: float, size: float, sources: int) -> bool:
    """Whether the observed share is too far from the expected share to be due to chance.

    More sources give more chances of a false alarm, so more evidence is then needed.
    """
    inside = observed * math.log(observed / expected) if observed > 0 else 0.0
    outside = (1 - observed) * math.log((1 - observed) / max(1 - expected, 1e-12))
    return size * (inside + outside) > _EVIDENCE + math.log(sources)
