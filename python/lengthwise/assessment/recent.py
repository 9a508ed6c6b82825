"""Checks the earlier periods before advice is given.

The advice uses only one period. If that period looks healthy, earlier periods may still give a
reason for caution.
"""

from __future__ import annotations

from collections.abc import Iterator

from lengthwise.assessment.scan import Place, Scan
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    Check,
    Topic,
)
from lengthwise.protocols.wording import say, setting

_PERIODS_BACK = 4
_EARLIER = Topic("earlier periods")


def recent_cautions(findings: Scan, place: Place) -> Iterator[Check]:
    """Returns the cautions from earlier periods, for a stock that is probably not overfished."""
    if findings.outcome(place).row["verdict"] != "unlikely_overfished":
        return
    earlier = [
        findings.outcome(Place(place.stock, period, place.method))
        for period in reversed(range(place.period))
    ]
    for outcome in earlier[:_PERIODS_BACK]:
        if outcome.row["verdict"] == "likely_overfished":
            cause = say("It was likely overfished in {period}.", period=outcome.row["period"])
            cure = say(
                "Mean length also moves with recruitment and with the sample. Pool the recent "
                "years ({pool}) before you allow more fishing.",
                pool=setting("pool"),
            )
            yield _EARLIER.caution("overfished-earlier", cause, cure, gist=cause)
            break
    if refuting := next((each for each in earlier if each.found(codes.FISH_TOO_LARGE)), None):
        cause = say(
            "In {period} the fish were larger than the life history allows.",
            period=refuting.row["period"],
        )
        effect = say("If the life history is wrong, F is too low in this period too.")
        cure = say("Check linf, k, and max_age or m.")
        yield _EARLIER.caution("too-large-earlier", [cause, effect], cure, gist=cause)
