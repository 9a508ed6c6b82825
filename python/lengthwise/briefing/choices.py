"""The choices that a briefing offers: round size limits, a round cut in fishing, and both.

The thresholds here are judgements of what people can accept, and were not fitted to data.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lengthwise.assessment.scan import Scan
from lengthwise.briefing.stocks import Standing
from lengthwise.display.marks import round_step
from lengthwise.errors import NotAssessableError
from lengthwise.protocols import codes
from lengthwise.protocols.models import NO_LIMIT, SizeLimit
from lengthwise.size_limits.what_if import WhatIf
from lengthwise.tables.headers import MILLIMETRES

NO_CHANGE, SIZE, EFFORT, BOTH = "no_change", "size", "effort", "both"
_EFFORTS = (0.9, 0.8, 0.7, 0.6, 0.5)
_FIRST_YEAR_KEPT, _LATER_KEPT = 0.5, 0.9
"""A limit is raised above maturity only while these shares of the catch remain."""
_MOST_BANNED = 2 / 3
"""Nor is it raised so far that it bans more than this share of the fish measured."""
_WORTHWHILE, _MANY_YOUNG = 0.02, 0.1
"""A limit must lower the risk or raise SPR by the first, or spare the second share of the fish."""
_TOO_CHEAP = 0.9
"""If half the fishing would keep this share of the first year's catch, F is beyond belief."""
_MORE_RISK, _LESS_LATER, _LESS_AT_FIRST = 0.05, 0.05, 0.15
"""What a stock may lose by taking a group's limit in place of its own."""
_MOST_OF_THE_GAIN, _MOST_STEPS = 0.8, 12


@dataclass(frozen=True)
class Effect:
    """What a minimum size and a level of fishing do to one stock. A size of 0 is no limit."""

    size: float
    effort: float
    risk: float
    spr: float
    first_year: float
    """The catch of the first year, over that year's catch without a change."""
    later: float
    years: float
    """Until most of the gain in spawning has come."""
    banned: float
    """The share by number of the fish measured that are below the size."""


@dataclass(frozen=True)
class Advice:
    """For one stock."""

    effects: dict[str, Effect]
    """By choice, starting with no change."""
    alone: Effect | None
    """The stock's own limit, which a group's limit may have replaced."""


@dataclass(frozen=True)
class Choices:
    efforts: dict[str, float]
    """The choices on offer, each with its level of fishing."""
    advice: dict[Standing, Advice]
    max_risk: float
    release_mortality: float

    def size_of(self, stock: Standing) -> float:
        effect = self.advice[stock].effects.get(SIZE) if stock in self.advice else None
        return effect.size if effect else 0.0


class _Trials:
    """One stock's answers, each worked out once."""

    def __init__(self, findings: Scan, stock: Standing, release_mortality: float) -> None:
        self._ask, self._dying = WhatIf(findings, stock.place), release_mortality
        self.gears = self._ask.gears
        self._unchanged = self._ask().transition
        self._known: dict[tuple[float, float], Effect] = {}
        self._fish = stock.fish if stock.fish and stock.fish.caught else None
        self._knows_catch = stock.outcome.found(codes.EXTREME_F) is None
        if self._effect(0.0, 0.5).first_year > _TOO_CHEAP:
            self._knows_catch = False

    def __call__(self, size: float = 0.0, effort: float = 1.0) -> Effect:
        if (size, effort) not in self._known:
            self._known[size, effort] = self._effect(size, effort)
        return self._known[size, effort]

    def _effect(
        self, size: float, effort: float, by_gear: Mapping[str, float] | None = None
    ) -> Effect:
        """`by_gear` multiplies `effort` for the gears that it names."""
        efforts = {gear: effort * by_gear.get(gear, 1) for gear in self.gears} if by_gear else None
        limit = SizeLimit(size, release_mortality=self._dying) if size else NO_LIMIT
        found, first, years = self._ask(limit, efforts or effort), math.nan, math.nan
        if (path := found.transition) and (same := self._unchanged):
            first = path.first_year_yield_ratio / (same.first_year_yield_ratio or math.nan)
            gain = path.spr - same.spr
            if gain[-1] > _WORTHWHILE / 10:
                years = float(np.argmax(gain >= _MOST_OF_THE_GAIN * gain[-1]))
        risk, spr = found.p_overfished, found.spr_median
        banned = self._fish.share_below(size) if self._fish and size else math.nan
        if not self._knows_catch:
            return Effect(size, effort, risk, spr, math.nan, math.nan, math.nan, banned)
        return Effect(size, effort, risk, spr, first, found.yield_ratio, years, banned)


def choices_for(
    findings: Scan, stocks: Sequence[Standing], max_risk: float, release_mortality: float
) -> Choices:
    trials = {}
    for stock in stocks:
        if stock.verdict != "unknown":
            with suppress(NotAssessableError):
                trials[stock] = _Trials(findings, stock, release_mortality)
    at_risk = [stock for stock in trials if stock.risk > max_risk]
    own = {each: size for each in at_risk if (size := _own_size(each, trials[each], max_risk))}
    sizes = _shared(own, trials, max_risk)
    urgent = [each for each in at_risk if each.verdict == "likely_overfished"] or at_risk

    def least_cut(size_of: Callable[[Standing], float], levels: Sequence[float]) -> float:
        def enough(effort: float) -> bool:
            return all(trials[each](size_of(each), effort).risk <= max_risk for each in urgent)

        return next(filter(enough, levels), levels[-1])

    efforts = {NO_CHANGE: 1.0} | ({SIZE: 1.0} if sizes else {})
    if at_risk:
        efforts[EFFORT] = least_cut(lambda _: 0.0, _EFFORTS)
    if sizes and (effort := least_cut(lambda each: sizes.get(each, 0.0), (1.0, *_EFFORTS))) < 1:
        efforts[BOTH] = effort
    advice = {
        stock: Advice(
            {
                name: ask(sizes.get(stock, 0.0) if name in (SIZE, BOTH) else 0.0, effort)
                for name, effort in efforts.items()
            },
            ask(own[stock]) if stock in own else None,
        )
        for stock, ask in trials.items()
    }
    return Choices(efforts, advice, max_risk, release_mortality)


def _step(stock: Standing) -> float:
    """5 cm or 2 inches, and less for small fish and more for very large ones."""
    if not stock.unit:
        return round_step(stock.maturity, 10)
    centimetres = stock.maturity * MILLIMETRES[stock.unit] / 10
    size = int(np.searchsorted([4, 12, 100], centimetres))
    steps = (0.25, 0.5, 2, 4) if stock.unit == "in" else (0.5, 1, 5, 10)
    return steps[size] * (10.0 if stock.unit == "mm" else 1.0)


def _own_size(stock: Standing, ask: _Trials, max_risk: float) -> float:
    """The round size at maturity, or a larger one if that is needed and the catch can bear it."""
    if math.isnan(stock.maturity):
        return 0.0
    step = _step(stock)
    size = step * math.ceil(round(stock.maturity / step, 9))
    for _ in range(_MOST_STEPS):
        larger = ask(size + step)
        if ask(size).risk <= max_risk or larger.first_year < _FIRST_YEAR_KEPT:
            break
        if larger.banned > _MOST_BANNED or not larger.later >= _LATER_KEPT:
            break
        size += step
    gain = max(ask().risk - ask(size).risk, ask(size).spr - ask().spr)
    return size if gain >= _WORTHWHILE or stock.immature >= _MANY_YOUNG else 0.0


def _shared(
    own: dict[Standing, float], trials: dict[Standing, _Trials], max_risk: float
) -> dict[Standing, float]:
    """Takes the limit that suits the most stocks, and then does the same for the rest."""

    def suits(stock: Standing, leader: Standing) -> bool:
        size = own[leader]
        if (stock.unit, stock.length_type) != (leader.unit, leader.length_type):
            return False
        if size == own[stock]:
            return True
        if not stock.maturity <= size <= 1.5 * own[stock]:
            return False
        alone, shared = trials[stock](own[stock]), trials[stock](size)
        return (
            shared.risk <= max(max_risk, alone.risk + _MORE_RISK)
            and not shared.banned > max(_MOST_BANNED, alone.banned)
            and shared.spr >= alone.spr - _MORE_RISK
            and shared.later >= alone.later - _LESS_LATER
            and not shared.first_year < alone.first_year - _LESS_AT_FIRST
        )

    sizes: dict[Standing, float] = {}
    while left := [stock for stock in own if stock not in sizes]:
        groups = {leader: [each for each in left if suits(each, leader)] for leader in left}
        best = max(left, key=lambda leader: (len(groups[leader]), own[leader]))
        sizes |= dict.fromkeys(groups[best], own[best])
    return sizes
