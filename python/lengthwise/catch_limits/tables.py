"""The table of the catch limits that come from lengths."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.catch_limits.from_lengths import Advice, Request
from lengthwise.catch_limits.projection import INTERVAL

if TYPE_CHECKING:
    from pandas import DataFrame


LIMITS = ("acl", "act", "acl_stressed", "act_stressed", "acl_survey", "act_survey")


_COLUMNS = (
    *(*KEY_COLUMNS, "status", "year", "p_star", *LIMITS, "recent_catch", "verdict", "notes"),
    *("draws", "act_mcse", "p_overfishing", "p_at_least_once", "p_capped", "p_negative_f"),
    *(f"{name}_{end}" for name in ("ofl", "f", "landings", "ssb_ratio") for end in INTERVAL),
)


def advice_table(advice: Sequence[Advice], request: Request) -> DataFrame:
    import pandas as pd

    rows = [
        {"draws": 0, **each.row, "year": year + 1, "p_star": policy.p_star}
        | {name: values[year] for name, values in (each.yearly[i] if each.yearly else {}).items()}
        for each in advice
        for i, policy in enumerate(request.policies)
        for year in range(request.years)
    ]
    return pd.DataFrame({name: [row.get(name, math.nan) for row in rows] for name in _COLUMNS})
