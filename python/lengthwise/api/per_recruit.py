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
    """The result of `per_recruit`, whose `summary` has a row for each stock, Lc and F.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> len(lw.per_recruit(life, f=[0.1, 0.2, 0.3], lc=[300, 400]).summary)
    6
    """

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
    """Calculate SPR, yield and mean size for each life history, size limit and F.

    Parameters
    ----------
    life_history
        The growth, maturity and mortality of each stock: a path or a DataFrame.
    f
        One or more values of fishing mortality, per year.
    lc
        One or more minimum sizes, in the unit of the life history. Shorter fish are put back.
    lc_max
        The longest fish that may be landed. Longer fish are put back.
    release_mortality
        The share of the fish put back that die, from 0 to 1.
    sel50
        The length from which the gear takes fish. The default is the life history's `lc`.
    sel95
        The length at which a logistic selectivity reaches 95%. Without it, the gear takes every
        fish from `sel50` upward and none below (a knife edge).
    dome
        The two lengths at which selectivity has fallen again, to 95% and to 50%.
    m_rule, survivorship, lorenzen, spawning, threads
        As in `assess`.
    pick
        The rows of the life-history table to use, each choice written as `COLUMN=VALUE`.
    life_sheet
        The sheet of a workbook that holds the life histories.
    decimal
        "point" or "comma", for a file in which a number such as 1,234 could be read either way.
    **assumptions
        Any other assumption about mortality or spawning that `assess` takes.

    Returns
    -------
    PerRecruitResult
        Its `summary` has a row for each stock, Lc and F.

    Raises
    ------
    InputError
        If the file or an argument cannot be used.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.per_recruit(life, f=[0, 0.2]).summary["spr"].round(2).tolist()
    [1.0, 0.24]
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
