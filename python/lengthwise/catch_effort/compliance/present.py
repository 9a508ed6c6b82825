"""The sentence that sums up the breaches of one limit."""

from __future__ import annotations

import pandas as pd

_BREACH = {"size": "of fish were under the size limit", "bag": "of bags were over the bag limit"}


def breach_sentence(part: pd.DataFrame) -> str:
    pools = part[part["pooled"]]
    if pools.empty:
        return ""
    first, *later = pools[["percent", "period", "phase", "since"]].to_numpy()
    text = f"In {first[1]}, {first[0]:.1f}% {_BREACH[part['limit'].iloc[0]]}"
    return text + "".join(f"; from {s} on, {p:.1f}%" for p, _, _, s in later) + "."
