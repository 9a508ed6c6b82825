"""Limits and targets (Restrepo et al. 1998), projections and rebuilding times."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

import numpy as np
import pandas as pd

from lengthwise.protocols.models import FloatArray

HORIZON = 200
"""Years. A stock that is not rebuilt by then is taken never to rebuild."""
# At Fmsy a stock only nears Bmsy. The margin keeps rounding from calling that rebuilt.
_REBUILT = 1 + 1e-9


class Stock(Protocol):
    """A fitted stock at the start of a year, with an entry for each draw."""

    @property
    def f_msy(self) -> FloatArray: ...

    @property
    def b_ratio(self) -> FloatArray: ...

    @property
    def max_f(self) -> float: ...

    def fished(self, f: FloatArray) -> tuple[Stock, FloatArray]:
        """The stock a year later, and the year's catch."""
        ...


Policy = Callable[[Stock], FloatArray]
"""The F to apply to each draw in the coming year."""


@dataclass(frozen=True)
class ControlRule:
    msst: float = 0.5
    """Minimum stock size threshold, as a share of Bmsy."""
    optimum: float = 0.75
    """The F of optimum yield, as a share of MFMT."""
    rebuild_probability: float = 0.5
    rebuild_years: float = 10.0

    def mfmt(self, stock: Stock) -> FloatArray:
        """Maximum fishing mortality threshold: Fmsy, falling in proportion below MSST."""
        return stock.f_msy * np.minimum(1, stock.b_ratio / self.msst)

    def optimum_f(self, stock: Stock) -> FloatArray:
        return self.optimum * self.mfmt(stock)


def default_msst(m: float | None) -> float:
    """max(0.5, 1 - M). Without M it is the floor, which is the most lenient threshold."""
    return 0.5 if m is None else max(0.5, 1 - m)


def constant_f(f: float | FloatArray) -> Policy:
    return lambda stock: np.minimum(np.broadcast_to(f, stock.f_msy.shape), stock.max_f)


def constant_catch(catch: float) -> Policy:
    """A draw that cannot supply the catch is fished at the model's highest F."""

    def policy(stock: Stock) -> FloatArray:
        low, high = np.zeros_like(stock.f_msy), np.full_like(stock.f_msy, stock.max_f)
        for _ in range(36):
            middle = (low + high) / 2
            short = stock.fished(middle)[1] < catch
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return low

    return policy


def _years(stock: Stock, policy: Policy) -> Iterator[tuple[FloatArray, FloatArray, Stock]]:
    while True:
        f = policy(stock)
        stock, catch = stock.fished(f)
        yield f, catch, stock


def _share_rebuilt(stock: Stock) -> float:
    return float(np.mean(stock.b_ratio >= _REBUILT))


def project(stock: Stock, policy: Policy, first_year: int, years: int) -> pd.DataFrame:
    """A row a year: median F and catch, and the biomass at the year's end."""
    rows = [
        (
            first_year + ahead,
            np.median(f),
            np.median(catch),
            *np.quantile(after.b_ratio, [0.5, 0.05, 0.95]),
            _share_rebuilt(after),
        )
        for ahead, (f, catch, after) in enumerate(islice(_years(stock, policy), years))
    ]
    columns = ["year", "f", "catch", "b_ratio", "b_ratio_p05", "b_ratio_p95", "p_rebuilt"]
    return pd.DataFrame(rows, columns=columns)


def years_to_rebuild(
    stock: Stock, policy: Policy, probability: float, within: int = HORIZON
) -> float:
    """Whole years until B is at Bmsy with this probability; infinity for never."""
    for years, (_, _, after) in enumerate(islice(_years(stock, policy), within), start=1):
        if _share_rebuilt(after) >= probability:
            return years
    return math.inf


@dataclass(frozen=True)
class RebuildingPlan:
    t_min: float
    t_max: float
    """The longest time allowed for rebuilding.

    It is NaN when it needs a generation time and none is known.
    """
    f_rebuild: float


def plan_rebuilding(stock: Stock, rule: ControlRule, generation: float | None) -> RebuildingPlan:
    """The time at F = 0, the longest time allowed, and the largest constant F that meets it."""
    chance = rule.rebuild_probability
    t_min = years_to_rebuild(stock, constant_f(0.0), chance)
    if t_min < rule.rebuild_years:
        t_max = rule.rebuild_years
    else:
        t_max = math.nan if generation is None else t_min + generation
    if not math.isfinite(t_max):
        return RebuildingPlan(t_min, t_max, math.nan)
    low, high = 0.0, stock.max_f
    for _ in range(30):
        middle = (low + high) / 2
        in_time = years_to_rebuild(stock, constant_f(middle), chance, int(t_max)) <= t_max
        low, high = (middle, high) if in_time else (low, middle)
    return RebuildingPlan(t_min, t_max, low)
