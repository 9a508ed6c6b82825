"""A stock's two sliders, and the grid of options behind them."""

from __future__ import annotations

import math

from lengthwise.assessment.case import Case
from lengthwise.assessment.verdicts import (
    UNPROVEN,
    VERDICT_WORDS,
    can_be_shown_healthy,
    verdict_for,
)
from lengthwise.display.blocks import Widget
from lengthwise.display.numbers import length_text, risk_text
from lengthwise.protocols.models import FloatArray, SizeLimit
from lengthwise.size_limits.fixes import Fixes
from lengthwise.size_limits.limits import CLOSURE_SHARE, banned_text, shares_banned
from lengthwise.size_limits.outlook import Grid, Outlook
from lengthwise.size_limits.surfaces import round_limits

# These are nanoseconds as `_cost_of_a_draw` estimates them. Nothing is timed, so the same run gives
# the same page on any machine.
_FOR_ALL_STOCKS, _AT_LEAST = 1.8e9, 3e7
_SLOW = 1000.0
_FEWEST_DRAWS = 200
# Each grid is an approximate number of size limits, and a list of efforts.
_FINE = 20, (*(i / 20 for i in range(21)), 1.25, 1.5)
_MEDIUM = 9, (*(i / 10 for i in range(11)), 1.25)
_COARSE = 7, (0.0, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.25)


def slider_grid(case: Case, fixes: Fixes | None, stocks: int) -> Grid:
    """Returns the grid of options behind the sliders. The two fixes are among its steps.

    To stay within the stock's share of the time, it first makes the grid coarser, and then uses
    fewer draws.
    """
    own_lc, own_effort = set(), set()
    if fixes and fixes.needed and fixes.by_limit:
        own_lc.add(fixes.by_limit.limit.lc)
    if fixes and fixes.needed and fixes.by_effort:
        own_effort.add(math.floor(100 * fixes.by_effort.effort + 1e-9) / 100)
    time, everything = max(_FOR_ALL_STOCKS / stocks, _AT_LEAST), Outlook.of(case)
    cost = everything.model._cost_of_a_draw()
    for about, steps in (_FINE, _MEDIUM, _COARSE)[: 3 if cost > _SLOW else 2]:
        limits = [SizeLimit(lc) for lc in sorted({*round_limits(case, about), *own_lc})]
        efforts = sorted({*steps, *own_effort})
        if len(limits) * len(efforts) * len(everything.f) * cost <= time:
            return everything.grid(limits, efforts)
    each = time / (len(limits) * len(efforts))
    return Outlook.within(case, each, _FEWEST_DRAWS).grid(limits, efforts)


def sliders(case: Case, fixes: Fixes | None, stocks: int) -> Widget:
    """Returns the sliders. Their script only looks values up, and words them as `_shown` does."""
    grid = slider_grid(case, fixes, stocks)
    sizes = [length_text(each.lc, case.life.unit) for each in grid.limits]
    sizes[0] = f"{sizes[0]} (present)" if grid.limits[0].lc else "as at present"
    for i, banned in enumerate(shares_banned(case.sample, grid.limits).tolist()):
        if i and not math.isnan(banned):
            closure = ": a closure" if banned >= CLOSURE_SHARE else ""
            sizes[i] += f" (bans {banned_text(banned)} of the fish measured{closure})"
    today = grid.efforts.index(1.0)
    life, names = case.stock.life, list(VERDICT_WORDS)
    verdicts = [[verdict_for(life, risk) for risk in row] for row in grid.p_overfished.tolist()]
    data = {
        "lc": [each.lc for each in grid.limits],
        "effort": grid.efforts,
        "sizes": sizes,
        "risk": _rounded(grid.p_overfished),
        "spr": _rounded(grid.spr_median),
        "yield": _rounded(grid.yield_ratio),
        "verdict": ["".join(str(names.index(each)) for each in row) for row in verdicts],
        "verdicts": list(VERDICT_WORDS.items()),
    }
    basis = _basis(case, grid) + ("" if can_be_shown_healthy(life) else f" {UNPROVEN}")
    now = _shown(grid, today, verdicts[0][today])
    values = {"data": data, "today": today, "now": now, "basis": basis}
    spr_name = "Median SPR of the draws" if grid.draws else "Spawning left"
    return Widget("sliders.html", {**values, "spr_name": spr_name})


def _rounded(values: FloatArray) -> list[list[float | None]]:
    return [[round(v, 5) if math.isfinite(v) else None for v in row] for row in values.tolist()]


def _shown(grid: Grid, today: int, verdict: str) -> dict[str, str]:
    return {
        "risk": risk_text(grid.p_overfished[0, today]) or "n/a",
        "verdict": verdict,
        "words": VERDICT_WORDS[verdict],
        "spr": f"{grid.spr_median[0, today]:.0%}",
    }


def _basis(case: Case, grid: Grid) -> str:
    if not grid.draws:
        return "These are point estimates: without draws there is no risk."
    if grid.draws == len(case.draws.f):
        return f"These figures come from all {grid.draws:,} draws."
    return (
        f"These figures come from {grid.draws:,} of the {len(case.draws.f):,} draws, so the risk "
        "may be off by a few percentage points."
    )
