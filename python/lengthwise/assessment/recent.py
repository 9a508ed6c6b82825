"""Advice rests on one period. Where that one reassures, the earlier ones may say otherwise."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from lengthwise.assessment.scan import Place, Scan
from lengthwise.protocols import codes

_PERIODS_BACK = 4


class Doubt(NamedTuple):
    finding: str
    cure: str


def doubts_from_the_past(findings: Scan, place: Place) -> Iterator[Doubt]:
    """None unless the row is unlikely to be overfished."""
    if findings.outcome(place).row["verdict"] != "unlikely_overfished":
        return
    earlier = [
        findings.outcome(Place(place.stock, period, place.method))
        for period in reversed(range(place.period))
    ]
    for outcome in earlier[:_PERIODS_BACK]:
        if outcome.row["verdict"] == "likely_overfished":
            yield Doubt(
                f"It was likely overfished in {outcome.row['period']}.",
                "Mean length also moves with recruitment and with the sample: join the recent "
                "years with --pool before easing off.",
            )
            break
    if refuting := next((each for each in earlier if each.found(codes.FISH_TOO_LARGE)), None):
        yield Doubt(
            f"In {refuting.row['period']} the fish were larger than the life history allows.",
            "If it is wrong, F is too low in this period too: check linf, k, and max_age or m.",
        )


def recent_cautions(findings: Scan, place: Place) -> list[str]:
    return [" ".join(doubt) for doubt in doubts_from_the_past(findings, place)]
