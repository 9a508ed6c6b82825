"""From a risk to a verdict, and the words for both."""

from __future__ import annotations

import math

from lengthwise.biology.life_history import LifeHistory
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


UNPROVEN = say("Without a life history, a low risk does not show that the fishing is safe.")


def can_be_shown_healthy(life: LifeHistory | None) -> bool:
    """Whether a low risk may reassure. Without a life history, it was wrong too often."""
    return not (life and life._size_is_guessed)


def verdict_for(life: LifeHistory | None, p_overfished: float) -> str:
    """Returns the verdict that a user may be shown for a stock with this life history."""
    verdict = verdict_of(p_overfished)
    if verdict == "unlikely_overfished" and not can_be_shown_healthy(life):
        return "uncertain"
    return verdict


def verdict_of(p_overfished: float) -> str:
    """Returns the verdict by the risk alone."""
    if math.isnan(p_overfished):
        return "unknown"
    if p_overfished >= LIKELY:
        return "likely_overfished"
    return "unlikely_overfished" if p_overfished <= UNLIKELY else "uncertain"
