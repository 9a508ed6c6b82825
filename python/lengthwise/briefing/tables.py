"""The numbers of a briefing, at full precision."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lengthwise.briefing.choices import Choices
from lengthwise.briefing.stocks import Standing

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBERS = ("p_overfished", "spr_median", "spr_p05", "spr_p95")
_CHOICE_COLUMNS = (
    *("stock", "life_history", "choice", "minimum_size", "effort", "first_year_yield_ratio"),
    *("yield_ratio", "p_overfished", "spr_median", "share_banned"),
)


def stocks_table(stocks: Sequence[Standing], choices: Choices) -> DataFrame:
    import pandas as pd

    return pd.DataFrame(
        {
            "stock": each.stock.name,
            "name": each.name,
            **{key: each.outcome.row[key] for key in ("period", "life_history", "status")},
            "verdict": each.verdict,
            **{key: each.outcome.number(key) for key in _NUMBERS},
            "share_immature": each.immature,
            "lm": each.maturity,
            "minimum_size": choices.size_of(each) or math.nan,
            "unit": each.unit,
            "notes": each.outcome.row["notes"],
        }
        for each in stocks
    )


def choices_table(choices: Choices) -> DataFrame:
    import pandas as pd

    rows = [
        (
            *(stock.stock.name, stock.outcome.row["life_history"], name, each.size or math.nan),
            *(each.effort, each.first_year, each.later, each.risk, each.spr, each.banned),
        )
        for stock, advice in choices.advice.items()
        for name, each in advice.effects.items()
    ]
    return pd.DataFrame(rows, columns=list(_CHOICE_COLUMNS))
