"""Compliance with a size limit and a bag limit, by year and before and after they began."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lengthwise.lengths.regulations import Regulation
from lengthwise.protocols.models import FloatArray

LIMITS = ("size", "bag")


def count_breaches(rows: pd.DataFrame, limit: str, value: float) -> pd.DataFrame:
    """Counts each year's `breaches` among its `n` fish or bags.

    `rows` has the columns `year`, `amount` (a length or a bag) and `count`. A fish or a bag exactly
    at the limit complies, to within the rounding of a unit conversion.
    """
    excess = value - rows["amount"] if limit == "size" else rows["amount"] - value
    counted = rows.assign(breaches=rows["count"] * (excess > 1e-9 * value), n=rows["count"])
    return counted.groupby("year")[["breaches", "n"]].sum().reset_index()


def wilson(breaches: FloatArray, n: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The 95% score interval of a share."""
    z2 = ndtri(0.975) ** 2
    centre = (breaches + z2 / 2) / (n + z2)
    half = np.sqrt(z2 * (breaches * (n - breaches) / n + z2 / 4)) / (n + z2)
    return np.where(breaches == 0, 0, centre - half), np.where(breaches == n, 1, centre + half)


def compliance_table(counts: pd.DataFrame, limit: str, rule: Regulation | None) -> pd.DataFrame:
    """A row a year, then the counts pooled before the rule and from it on.

    A year that the rule divides keeps its own row but joins neither pool.
    """
    counts = counts[counts["n"] > 0].sort_values("year")
    years = counts["year"].to_numpy()
    phases = np.array(["" if rule is None else rule.phase(year) for year in years], dtype=object)
    rows = [
        (str(year), phase, False, years == year) for year, phase in zip(years, phases, strict=True)
    ]
    for phase in ("",) if rule is None else ("before", "after"):
        if (pool := phases == phase).any():
            rows.append((_span(list(years[pool])), phase, True, pool))
    breaches, n = (
        np.array([counts[column].to_numpy(np.float64)[row[3]].sum() for row in rows])
        for column in ("breaches", "n")
    )
    low, high = wilson(breaches, n)
    table = pd.DataFrame([row[:3] for row in rows], columns=["period", "phase", "pooled"])
    table.insert(0, "limit", limit)
    return table.assign(
        breaches=breaches,
        n=n,
        percent=100 * breaches / n,
        percent_low=100 * low,
        percent_high=100 * high,
    )


def _span(years: Sequence[int]) -> str:
    return str(years[0]) if len(years) == 1 else f"{years[0]}-{years[-1]}"
