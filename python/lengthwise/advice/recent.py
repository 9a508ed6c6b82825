"""Advice rests on one period, and one lucky sample must not end the concern for a stock."""

from __future__ import annotations

from lengthwise.assessment.findings import Findings, Place

_PERIODS_BACK = 4


def overfished_lately(findings: Findings, place: Place) -> str | None:
    """If this row is reassuring, the last of the few periods before it that was not."""
    if findings.outcome(place).row["verdict"] != "unlikely_overfished":
        return None
    for period in reversed(range(max(0, place.period - _PERIODS_BACK), place.period)):
        row = findings.outcome(Place(place.stock, period, place.method)).row
        if row["verdict"] == "likely_overfished":
            return str(row["period"])
    return None


def recent_cautions(findings: Findings, place: Place) -> list[str]:
    if (period := overfished_lately(findings, place)) is None:
        return []
    return [
        f"It was likely overfished as lately as {period}, and mean length also moves with "
        "recruitment and with the sample: join the recent years with --pool before easing off."
    ]
