"""The sliders: what a minimum size and a level of fishing do to a stock, without a new fit."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from lengthwise.assessment.verdicts import verdict_for
from lengthwise.briefing.choices import _MOST_BANNED, Effect
from lengthwise.briefing.stocks import Standing
from lengthwise.browser.job import Job
from lengthwise.display.marks import round_step

MOST_PERCENT = 150


@dataclass(frozen=True)
class Trial:
    stock: Standing
    step: float
    largest: float
    percent: float
    """Of the last year's fishing, for all gears."""
    gears: dict[str, float]
    """A further percentage for each gear, where there are several."""
    unchanged: Effect
    effect: Effect

    @property
    def verdict(self) -> str:
        return verdict_for(self.stock.stock.life, self.effect.risk)

    @property
    def bans_most(self) -> bool:
        """The briefing proposes no such size."""
        return self.effect.banned > _MOST_BANNED


def trial_of(job: Job, stock: Standing, query: Mapping[str, str]) -> Trial:
    """A slider that the query leaves out stands at "no change"."""

    def position(name: str, usual: float, most: float) -> float:
        with suppress(KeyError, ValueError):
            if 0 <= (value := float(query[name])) <= most:
                return value
        return usual

    assert stock.stock.life is not None
    trials = job.trials(stock)
    linf = stock.stock.life.linf
    step = round_step(linf, 100)
    largest = step * math.floor(0.9 * linf / step)
    size, percent = position("size", 0, largest), position("effort", 100, MOST_PERCENT)
    names = trials.gears if len(trials.gears) > 1 else []
    gears = {name: position(f"gear{i}", 100, MOST_PERCENT) for i, name in enumerate(names)}
    by_gear = {name: each / 100 for name, each in gears.items() if each != 100}
    # As in the briefing, "no change" shows the risk from all the draws.
    unchanged = replace(trials(), risk=stock.risk, spr=stock.outcome.number("spr_median"))
    changed = size or percent != 100 or by_gear
    effect = trials._effect(size, percent / 100, by_gear) if changed else unchanged
    return Trial(stock, step, largest, percent, gears, unchanged, effect)
