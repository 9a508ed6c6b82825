"""From a risk to a verdict, and the words for both."""

from __future__ import annotations

import math

LIKELY, UNLIKELY = 0.75, 0.25

VERDICT_WORDS = {
    "likely_overfished": "likely overfished",
    "uncertain": "uncertain",
    "unlikely_overfished": "unlikely overfished",
    "unknown": "unknown",
}

MEANING = (
    '"Overfished" here means that today\'s fishing, kept up, leaves a spawning potential ratio '
    "(SPR) below the limit. It is not a measured biomass."
)


def verdict_of(p_overfished: float) -> str:
    if math.isnan(p_overfished):
        return "unknown"
    if p_overfished >= LIKELY:
        return "likely_overfished"
    return "unlikely_overfished" if p_overfished <= UNLIKELY else "uncertain"
