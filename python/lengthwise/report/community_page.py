"""The stocks together."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lengthwise.assessment.community import ALL_FAMILIES
from lengthwise.assessment.scan import Scan
from lengthwise.assessment.subjects import Subject
from lengthwise.display.blocks import Block, Table, Text
from lengthwise.report.charts import status
from lengthwise.report.stock_figures import figure
from lengthwise.size_limits.community import community_cut
from lengthwise.size_limits.fixes import Fixes, in_doubt

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_ROWS = 100


def community_blocks(
    findings: Scan,
    subjects: Sequence[Subject],
    shares: DataFrame,
    f_ranges: Mapping[str, status.Range | None],
    fixes: Mapping[str, Fixes | None],
) -> Iterator[Block]:
    if len(subjects) > 1 and (some := next(filter(None, fixes.values()), None)):
        ceiling = f"A stock is protected when its risk is {100 * some.max_risk:g}% or less."
        cut = community_cut(
            (each.name, fixes[each.name], in_doubt(each.outcome, fixes[each.name]))
            for each in subjects
        )
        yield f"{cut.sentence} {ceiling}"
    yield from figure(
        "kobe",
        "Fishing pressure and spawning left (Kobe plot)",
        lambda: status.kobe(subjects, f_ranges),
        "Stocks in the upper left are fished too hard and overfished; those in the lower right are "
        "neither. The axes are logarithmic. Stocks with no estimate are left out.",
    )
    if len(subjects) == 1:
        return
    yield from figure(
        "ranking",
        "The stocks ranked by spawning left",
        lambda: status.ranking(subjects),
        "Each stock is shown in its latest period that could be assessed.",
    )
    yield from _shares(subjects, shares)


def community_appendix(findings: Scan) -> Iterator[Block]:
    """Yields the figure of SPR by family, unless no species has a family."""
    if any(life.family for life in findings.run.dataset.life_histories):
        yield from figure(
            "family_spr",
            "A guide to the limit: SPR at F = M, by family",
            lambda: status.family_spr(findings.run),
            "Each circle is a species of the life-history table. It shows the spawning that is "
            "left if adults are fished at the rate at which they die naturally. No lengths are "
            "used. The number of species is in brackets, and up to 25 families are shown.",
        )


def _shares(subjects: Sequence[Subject], shares: DataFrame) -> Iterator[Block]:
    leading = {subject.outcome.row["period"] for subject in subjects}
    table = shares[shares["period"].isin(leading)]
    if not any(subject.stock.life and subject.stock.life.family for subject in subjects):
        table = table[table["family"] == ALL_FAMILIES]
    table = table.sort_values("period", ascending=False, kind="stable")
    keys = [key for key in ("period", "method") if shares[key].nunique() > 1]
    rows = [
        [*(row[key] for key in keys), *_cells(row)]
        for row in table.head(_MOST_ROWS).to_dict("records")
    ]
    header = [*(key.capitalize() for key in keys), "Family", "Stocks with a verdict"]
    header += ["Likely overfished", "Expected share overfished", "90% range", "Unknown"]
    yield Table(header, rows, len(keys) + 1, caption="The share of the stocks that is overfished.")
    more = " The file community.csv has every period and family." if len(rows) < len(shares) else ""
    yield Text(
        "The expected share is the average of the stocks' risks. Its range assumes that their "
        "errors are independent, so it is too narrow if they share a bias. Stocks of unknown "
        f"status are not counted.{more}",
        "small",
    )


def _cells(row: Mapping[Any, Any]) -> list[str]:
    share = ["", ""]
    if not math.isnan(row["share_overfished"]):
        share = [
            f"{row['share_overfished']:.0%}",
            f"{row['share_p05']:.0%} to {row['share_p95']:.0%}",
        ]
    family = "All families" if row["family"] == ALL_FAMILIES else row["family"]
    counts = [f"{row[name]:,}" for name in ("stocks", "likely_overfished", "unknown")]
    return [family, *counts[:2], *share, counts[2]]
