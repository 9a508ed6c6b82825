"""The indicators as a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lengthwise.ices.series import Series
from lengthwise.protocols.checks import paragraph

if TYPE_CHECKING:
    from pandas import DataFrame

_LENGTHS = ("lc", "l25", "l95", "lmean", "lmax5")
_SHARES = ("pmega", "pmat", "popt")
_RATIOS = ("lc_lm", "l25_lm", "lmax5_linf", "lmean_lopt", "lmean_lf_m", "immature")
_POINTS = (*_LENGTHS, "lopt", "lf_m", *_SHARES, *_RATIOS, "lmaxy", "n")
_ENDS = tuple(f"{name}_{end}" for name in _LENGTHS + _SHARES + _RATIOS for end in ("p05", "p95"))
_REST = ("linf", "lm", "mk", "mk_basis", "unit", "life_history", "status", "notes")


def indicator_table(every: Sequence[Series], by_gear: bool = False) -> DataFrame:
    import pandas as pd

    rows = [
        (
            *(series.stock, series.gear, row.period),
            *(row[name] for name in _POINTS + _ENDS),
            *(series.life.linf, series.life.lm, series.mk, series.mk_basis),
            *(series.life.unit or "", series.life.label, row.status, paragraph(row.notes)),
        )
        for series in every
        for row in series.rows
    ]
    table = pd.DataFrame(rows, columns=["stock", "gear", "period", *_POINTS, *_ENDS, *_REST])
    return table if by_gear else table.drop(columns="gear")
