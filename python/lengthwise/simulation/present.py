"""Simulations for people: the summary of `simulate`, and the summary and page of `selftest`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.display import style
from lengthwise.display.blocks import Page, Section, Table, Text, summary_page
from lengthwise.display.chart import Axis, Chart, Line, Points, share_intervals
from lengthwise.display.numbers import percent_text, span_text
from lengthwise.display.words import stock_name
from lengthwise.protocols.estimators import Figure
from lengthwise.simulation.scenarios import SCENARIOS
from lengthwise.simulation.scores import Rows, reliability

if TYPE_CHECKING:
    from pandas import DataFrame

_HEADER = (
    *("Stock", "Method", "Scenario", "Coverage", "SPR bias", "F bias"),
    *("Wrong", "Missed", "Uncertain", "Unknown", "Refused"),
)
_KEY = (
    "Coverage is how often the 90% interval held the true SPR. Each bias is a median: that of "
    "SPR is in percentage points, and that of F is relative. The wrong verdicts include the "
    "missed stocks, which are overfished but were called probably not overfished. Unknown and "
    "refused are counts."
)
_MOST_POINTS = 600
_DIAGONAL = Line([0, 1], [0, 1], style.GREY, width=1, dash="dashed")


def simulation_summary(fish: int, truth: DataFrame) -> Page:
    return summary_page(
        f"Simulated lengths of {fish:,} fish. The truth behind them:",
        Table.whole(truth.astype({"year": str})),
        footer=[
            "Spawners and recruits are shares of their unfished values. SPR is the long-run value "
            "at that year's fishing. The lengths are in `summary`, or come with --format csv or "
            "--out."
        ],
    )


def selftest_summary(table: DataFrame) -> Page:
    rows: list[Any] = table.to_dict("records")
    scenarios = [f"{name}: {SCENARIOS[name]}." for name in dict.fromkeys(table["scenario"])]
    notes: dict[tuple[str, str, str], list[str]] = {}
    for row in rows:
        if row["notes"]:
            notes.setdefault((stock_name(row), row["method"], row["notes"]), []).append(
                row["scenario"]
            )
    return summary_page(
        _headline(table),
        Table(_HEADER, [_cells(row) for row in rows], text_columns=3),
        notes=[
            f"{stock} ({method}; {', '.join(where)}): {text}"
            for (stock, method, text), where in notes.items()
        ],
        footer=[f"{rows[0]['replicates']:,} simulated stocks for each row. {_KEY}", *scenarios],
    )


def _headline(table: DataFrame) -> str:
    if (table["status"] == "not_assessed").all():
        return "No simulated stock could be assessed."
    if table["coverage_90"].isna().all():
        return "Point estimates only, so there is bias to see but no coverage and no verdict."

    def span(column: str) -> str:
        return span_text(table[column].dropna(), percent_text)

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


def selftest_page(summary: Page, warnings: Sequence[str], replicates: DataFrame) -> Page:
    scores = Section("Scores", [*(Text(text, "warning") for text in warnings), *summary.blocks])
    return Page("Self-test", summary.headline, [scores, *_sections(replicates)])


def _sections(replicates: DataFrame) -> Iterator[Section]:
    groups = replicates[replicates["spr_p05"].notna()].groupby(["method", "scenario"], sort=False)
    for number, ((method, scenario), frame) in enumerate(groups, 1):
        rows: list[Any] = frame.to_dict("records")
        figures = [
            Figure(
                "recovery",
                "Estimated against true SPR",
                recovery_chart(rows),
                f"The answers for all stocks together, at most {_MOST_POINTS}. SPR over 100% is "
                "drawn at 100%.",
            ),
            Figure(
                "reliability",
                "Stated risk against what happened",
                reliability_chart(rows),
                "A risk that can be trusted lies on the diagonal. Bars are 90% intervals.",
            ),
        ]
        yield Section(f"{method}: {scenario}", figures, name=f"test-{number}")


def recovery_chart(rows: Rows) -> Chart:
    shown = rows[:: 1 + (len(rows) - 1) // _MOST_POINTS]
    names = ("true_spr", "spr_median", "spr_p05", "spr_p95")
    truth, median, low, high = np.array([[row[name] for name in names] for row in shown]).T
    held, median = (low <= truth) & (truth <= high), np.minimum(median, 1.0)
    return Chart(
        Axis("True SPR", 0, 1.03, percent=True),
        Axis("Median estimate of SPR", 0, 1.03, percent=True),
        [
            _DIAGONAL,
            Points(truth[held], median[held], label="Interval holds the truth", size=3),
            Points(truth[~held], median[~held], style.RED, label="It does not", marker="D", size=4),
        ],
    )


def reliability_chart(rows: Rows) -> Chart:
    stated, happened, count = reliability(rows)
    return Chart(
        Axis("Stated risk", -0.03, 1.03, percent=True),
        Axis("Really overfished", -0.03, 1.03, percent=True),
        [
            _DIAGONAL,
            share_intervals(stated, happened, count, 1.645),
            Points(stated, happened),
        ],
    )
