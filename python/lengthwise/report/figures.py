"""The figures of an assessment's report, one at a time, for `Assessment.plot`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from lengthwise.assessment.scan import Scan
from lengthwise.assessment.subjects import subjects_of
from lengthwise.assessment.verdicts import UNLIKELY
from lengthwise.display.pictures import figures_in
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.estimators import Figure
from lengthwise.report.charts import status
from lengthwise.report.stock_page import stock_page


def figures_of(findings: Scan, stock: str | None) -> Iterator[Figure]:
    """Yields the figures that compare several stocks, or else the figures of the one stock."""
    subjects = subjects_of(findings, stock=stock)
    if len(subjects) > 1:
        with suppress(NotAssessableError):
            yield Figure("ranking", "The spawning left in each stock", status.ranking(subjects))
        # Any other figure needs one stock. This call raises an error that lists the stocks.
        findings.find(stock=None)
    page = stock_page(subjects[0], 1, UNLIKELY)
    for figure in figures_in([*page.blocks, *page.appendix]):
        yield replace(figure, title=f"{subjects[0].name}: {figure.title}")
