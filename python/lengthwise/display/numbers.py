"""Numbers as people read them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    pass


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
