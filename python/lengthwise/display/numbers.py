"""Numbers as people read them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable


def cell_text(value: object, digits: int = 4) -> str:
    """A cell for people: `digits` significant figures, and nothing for a missing value."""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"
    return "" if value is None or str(value) == "<NA>" else str(value)


def risk_text(risk: float) -> str:
    """A percentage that never claims certainty, which no model can give."""
    if math.isnan(risk):
        return ""
    return ">99%" if risk > 0.99 else "<1%" if risk < 0.01 else f"{risk:.0%}"


def amount_text(value: float) -> str:
    """Three significant figures, or whole units: the draws support no more."""
    if value != value:
        return ""
    return f"{value:,.0f}" if 99.95 <= value < 1e12 else f"{value:#.3g}"


def percent_text(share: float) -> str:
    """A whole percentage, and nothing for a missing value."""
    return "" if math.isnan(share) else f"{share:.0%}"


def share_text(spr: float) -> str:
    """An SPR as a percentage. It never reads as zero, or as more than the unfished spawning."""
    return "100% or more" if spr >= 1 else "<1%" if spr < 0.005 else f"{spr:.0%}"


def spr_range_text(spr: float, low: float, high: float) -> str:
    """An SPR with its range, for a table: 24% (18-31%). A missing range is left out."""
    if high < 0.005:
        return share_text(high)
    if math.isnan(low):
        return f"{spr:.0%}"
    limits = f"{100 * low:.0f}-{high:.0%}" if high < 1 else f"{low:.0%} or more"
    return f"{'<1%' if spr < 0.005 else f'{spr:.0%}'} ({limits})"


def span_text(values: Iterable[float], text: Callable[[float], str]) -> str:
    """The lowest and the highest value, or one figure where they read the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(text, ordered[:1] + ordered[-1:])))


def length_text(length: float, unit: str | None) -> str:
    return f"{length:,.5g} {unit or ''}".rstrip()
