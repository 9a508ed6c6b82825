"""What `per_recruit` says to a person."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lengthwise.display.blocks import Page, Table, summary_page
from lengthwise.display.words import stock_name
from lengthwise.population.per_recruit import COLUMNS

if TYPE_CHECKING:
    from pandas import DataFrame


def per_recruit_summary(table: DataFrame) -> Page:
    rows: list[Any] = table[["stock", "life_history", "notes"]].to_dict("records")
    notes = dict.fromkeys(f"{stock_name(row)}: {row['notes']}" for row in rows if row["notes"])
    return summary_page(
        "",
        Table.whole(table.assign(stock=list(map(stock_name, rows)))[list(COLUMNS[:8])]),
        list(notes),
        ["All figures are per recruit and in the long run. Weights are in the unit of weight_a."],
    )
