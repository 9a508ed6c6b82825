"""From a risk to a verdict, and the words for both."""

from __future__ import annotations

import math

from lengthwise.protocols.wording import say

LIKELY, UNLIKELY = 0.75, 0.25

VERDICT_PHRASES = {
    "likely_overfished": say("likely overfished"),
    "uncertain": say("uncertain"),
    "unlikely_overfished": say("probably not overfished"),
    "unknown": say("unknown"),
}
VERDICT_WORDS = {verdict: str(phrase) for verdict, phrase in VERDICT_PHRASES.items()}

MEANING = (
    '"Overfished" here means that the present fishing, if it continues, leaves a spawning '
    "potential ratio (SPR) below the limit. It is not a measured biomass."
)


def verdict_of(p_overfished: float) -> str:
    if math.isnan(p_overfished):
        return "unknown"
    if p_overfished >= LIKELY:
        return "likely_overfished"
    return "unlikely_overfished" if p_overfished <= UNLIKELY else "uncertain"
