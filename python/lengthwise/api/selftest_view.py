"""A self-test for people."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from lengthwise.api.results import View, stock_name
from lengthwise.assessment.scenarios import SCENARIOS

if TYPE_CHECKING:
    from pandas import DataFrame

_HEADER = (
    *("Stock", "Method", "Scenario", "Coverage", "SPR bias", "F bias"),
    *("Wrong", "Missed", "Uncertain", "Unknown", "Refused"),
)
_KEY = (
    "Coverage is how often the 90% interval held the true SPR. Biases are medians: SPR's in "
    "points, F's relative. Wrong verdicts include the missed: overfished stocks called unlikely "
    "overfished. Unknown and refused are counts."
)


def selftest_view(table: DataFrame) -> View:
    rows: list[Any] = table.to_dict("records")
    scenarios = [f"{name}: {SCENARIOS[name]}." for name in dict.fromkeys(table["scenario"])]
    notes: dict[tuple[str, str, str], list[str]] = {}
    for row in rows:
        if row["notes"]:
            notes.setdefault((stock_name(row), row["method"], row["notes"]), []).append(
                row["scenario"]
            )
    return View(
        headline=_headline(table),
        header=_HEADER,
        rows=[_cells(row) for row in rows],
        text_columns=3,
        notes=[
            f"{stock} ({method}; {', '.join(where)}): {text}"
            for (stock, method, text), where in notes.items()
        ],
        footer=[f"{rows[0]['replicates']:,} simulated stocks a row. {_KEY}", *scenarios],
    )


def _headline(table: DataFrame) -> str:
    if (table["status"] == "not_assessed").all():
        return "No simulated stock could be assessed."
    if table["coverage_90"].isna().all():
        return "Point estimates only, so there is bias to see but no coverage and no verdict."

    def span(column: str) -> str:
        low, high = (f"{value:.0%}" for value in (table[column].min(), table[column].max()))
        return low if low == high else f"{low} to {high}"

    return (
        f"On simulated stocks, the 90% interval held the true SPR {span('coverage_90')} of the "
        f"time, and the verdict was wrong {span('wrong_verdict')} of the time."
    )


def _cells(row: dict[str, Any]) -> list[str]:
    def text(column: str, form: str, scale: float = 1.0) -> str:
        return "" if math.isnan(row[column]) else format(scale * row[column], form)

    return [
        *(stock_name(row), row["method"], row["scenario"]),
        *(text("coverage_90", ".0%"), text("spr_bias", "+.1f", 100), text("f_bias", "+.0%")),
        *(text(column, ".0%") for column in ("wrong_verdict", "missed", "uncertain")),
        *(f"{row[column]:,}" for column in ("unknown", "refused")),
    ]
