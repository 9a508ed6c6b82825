"""The self-test's page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.assessment.scores import Rows, reliability
from lengthwise.protocols.estimators import Figure
from lengthwise.report import style
from lengthwise.report.chart import Axis, Chart, Line, Points, segments
from lengthwise.report.page import Bullets, Page, Section, Table
from lengthwise.report.writer import write_page

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_POINTS = 600
_DIAGONAL = Line([0, 1], [0, 1], style.GREY, width=1, dash="dashed")


def write_selftest(
    folder: Path,
    headline: str,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    notes: Sequence[str],
    replicates: DataFrame,
) -> None:
    scores = Section("Scores", [Table(header, rows, 3), Bullets(notes)])
    page = Page("Self-test", headline, [scores, *_sections(replicates)])
    write_page(page, folder)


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
    # Wilson's interval, which does not vanish at 0 and 1.
    pad = 1.645**2 / count
    middle = (happened + pad / 2) / (1 + pad)
    half = np.sqrt(pad * happened * (1 - happened) + pad**2 / 4) / (1 + pad)
    return Chart(
        Axis("Stated risk", -0.03, 1.03, percent=True),
        Axis("Really overfished", -0.03, 1.03, percent=True),
        [
            _DIAGONAL,
            segments(stated, middle - half, stated, middle + half),
            Points(stated, happened),
        ],
    )
