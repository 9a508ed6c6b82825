"""The share of a community's stocks that is overfished, by family."""

from __future__ import annotations

from collections import defaultdict
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.assessment.scan import Scan
from lengthwise.assessment.verdicts import LIKELY
from lengthwise.protocols.models import FloatArray

if TYPE_CHECKING:
    from pandas import DataFrame

ALL_FAMILIES = "all"
_COLUMNS = (
    *("period", "method", "family", "stocks", "unknown", "likely_overfished"),
    *("share_overfished", "share_p05", "share_p95"),
)


def community_table(findings: Scan) -> DataFrame:
    """A row for each period, method and family, and for all families together.

    A stock with several life histories counts once, at the mean of their risks. Stocks with no
    verdict are counted in `unknown` and are in no other column. The interval treats the stocks'
    errors as independent, so it is too narrow where they share a bias. It moves in steps of one
    stock, and is widened where it would leave out the expected share.
    """
    import pandas as pd

    groups: dict[tuple[str, str, str], dict[str, list[float]]] = defaultdict(dict)
    for stock, outcomes in zip(findings.run.dataset.stocks, findings.by_stock, strict=True):
        family = stock.life.family if stock.life else None
        for outcome in outcomes:
            row = outcome.row
            for group in {ALL_FAMILIES, family or ALL_FAMILIES}:
                risks = groups[row["period"], row["method"], group].setdefault(stock.name, [])
                if row["verdict"] != "unknown":
                    risks.append(row["p_overfished"])
    order = sorted(groups, key=lambda key: (key[:2], key[2] != ALL_FAMILIES, key[2]))
    rows = [(*key, *_shares(list(groups[key].values()))) for key in order]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _shares(stocks: list[list[float]]) -> tuple[Any, ...]:
    risks = np.array([fmean(risks) for risks in stocks if risks])
    counts = len(risks), len(stocks) - len(risks), int(np.sum(risks >= LIKELY))
    if not len(risks):
        return (*counts, np.nan, np.nan, np.nan)
    low, high = np.searchsorted(np.cumsum(_count_distribution(risks)), [0.05, 0.95])
    share = risks.mean()
    return (*counts, share, min(low / len(risks), share), max(high / len(risks), share))


def _count_distribution(risks: FloatArray) -> FloatArray:
    """The chance that exactly 0, 1, 2, ... of the stocks are overfished."""
    if len(risks) == 1:
        return np.array([1 - risks[0], risks[0]])
    half = len(risks) // 2
    return np.convolve(_count_distribution(risks[:half]), _count_distribution(risks[half:]))
