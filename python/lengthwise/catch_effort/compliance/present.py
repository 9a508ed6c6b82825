"""The sentence that sums up the breaches of one limit."""

from __future__ import annotations

import pandas as pd

from lengthwise.catch_effort.common.fit_tables import FitTables

_BREACH = {"size": "of fish were under the size limit", "bag": "of bags were over the bag limit"}


def breach_sentence(part: pd.DataFrame) -> str:
    pools = part[part["pooled"]]
    if pools.empty:
        return ""
    first, *later = pools[["percent", "period", "phase", "since"]].to_numpy()
    text = f"In {first[1]}, {first[0]:.1f}% {_BREACH[part['limit'].iloc[0]]}"
    return text + "".join(f"; from {s} on, {p:.1f}%" for p, _, _, s in later) + "."


def lead_table(found: FitTables) -> pd.DataFrame:
    """The table that people see first."""
    table = found.tables["summary"]
    return table[table["pooled"]].drop(columns="pooled")


def footer(found: FitTables) -> list[str]:
    """The sentences that follow the notes."""
    return [
        "The 95% intervals are Wilson's. Fish from one trip are not independent, so the "
        "intervals are too narrow. The summary also has a row for each year."
    ]
