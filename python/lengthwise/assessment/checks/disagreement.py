"""Whether the methods that assessed one stock and period agree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from lengthwise.assessment.verdicts import VERDICT_PHRASES
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    Check,
    Topic,
)
from lengthwise.protocols.wording import say

_FAR_APART = 0.1  # This is a difference in median SPR.


def disagreement(rows: Sequence[Mapping[str, Any]]) -> Check | None:
    """Returns a caution if the methods disagree.

    They disagree if their verdicts differ, or if their 90% intervals of SPR do not overlap and
    their medians are far apart.
    """
    judged = [row for row in rows if row["verdict"] != "unknown"]
    if len(judged) < 2:
        return None
    medians = [row["spr_median"] for row in judged]
    distinct = max(row["spr_p05"] for row in judged) > min(row["spr_p95"] for row in judged)
    far_apart = distinct and max(medians) - min(medians) > _FAR_APART
    if len({row["verdict"] for row in judged}) == 1 and not far_apart:
        return None
    each = [
        say(
            'The method {method} gives "{verdict}", with a median SPR of {spr:.0%}.',
            method=row["method"],
            verdict=VERDICT_PHRASES[row["verdict"]],
            spr=row["spr_median"],
        )
        for row in judged
    ]
    gist = say("The methods disagree.")
    return Topic("agreement of methods").caution(
        codes.METHODS_DISAGREE, [gist, *each], say("Do not rely on one method alone."), gist=gist
    )
