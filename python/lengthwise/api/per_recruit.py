"""`per_recruit`: the cohort model at chosen values of F and Lc."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lengthwise._core import Execution
from lengthwise.api.results import Result
from lengthwise.arguments import number_list
from lengthwise.assessment.pool import thread_count
from lengthwise.biology.assumptions import Assumptions
from lengthwise.display.blocks import Page
from lengthwise.lengths import ReadOptions, load_life_histories
from lengthwise.population.gear import gear_of
from lengthwise.population.mortality import MAX_Z
from lengthwise.population.per_recruit import per_recruit_table
from lengthwise.population.present import per_recruit_summary
from lengthwise.protocols.models import SizeLimit
from lengthwise.tables import Source


@dataclass(frozen=True, repr=False, eq=False)
class PerRecruitResult(Result):
    """`summary` has a row for each stock, Lc and F."""

    def _page(self) -> Page:
        return per_recruit_summary(self._table)


def per_recruit(
    life_history: Source,
    f: float | Sequence[float],
    lc: float | Sequence[float] | None = None,
    *,
    lc_max: float | None = None,
    release_mortality: float = 0.0,
    sel50: float | None = None,
    sel95: float | None = None,
    dome: Sequence[float] | None = None,
    m_rule: str = Assumptions.m_rule,
    survivorship: float = Assumptions.survivorship,
    lorenzen: bool = Assumptions.lorenzen,
    spawning: str = Assumptions.spawning,
    threads: int | None = None,
    pick: str | Sequence[str] = (),
    life_sheet: str | None = None,
    decimal: str | None = None,
    **assumptions: Any,
) -> PerRecruitResult:
    """SPR, yield and mean size for each life history, size limit `lc` and fishing mortality `f`.

    The gear takes fish from `sel50` upward (by default the life history's `lc`): as a knife edge,
    or along a logistic curve that reaches 95% at `sel95`. `dome` holds the lengths at which it has
    fallen again to 95% and to 50%. Fish below `lc` or above `lc_max` are put back, and
    `release_mortality` of them die. The other arguments are those of `assess`.
    """
    rates = np.array(number_list("f", f, 0.0, MAX_Z))
    limits = None if lc is None else number_list("lc", lc, 0.0, math.inf, above=True)
    slot = SizeLimit(0.0, math.inf if lc_max is None else lc_max, release_mortality)
    gear = gear_of(sel50, sel95, dome, None)
    assumed = Assumptions(
        m_rule=m_rule,
        survivorship=survivorship,
        lorenzen=lorenzen,
        spawning=spawning,
        **assumptions,
    )
    reading: dict[str, Any] = {"pick": pick, "life_sheet": life_sheet, "decimal": decimal}
    lives = load_life_histories(life_history, ReadOptions(**reading))
    execution = Execution(thread_count(threads))
    table = per_recruit_table(lives, rates, limits, slot, gear, assumed, execution)
    return PerRecruitResult(table)
