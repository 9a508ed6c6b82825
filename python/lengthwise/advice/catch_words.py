"""What a reader of catch advice must be told, in the terminal and on the page alike."""

from __future__ import annotations

from lengthwise.advice.projection import Noise, Policy

MEANING = (
    "P* is the chance of overfishing (F above F_ref) that is accepted in each year. The limit "
    "(ACL) allows for scientific uncertainty; the target (ACT) also for catches that miss their "
    "target. Both count landings and dead discards. P* is not a rebuilding plan."
)
FROM_LENGTHS = (
    "The advice assumes a stock in equilibrium, flat-topped selection, and a recent catch that "
    "covers all sectors and the years of the lengths. It is proportional to that catch, so "
    "unreported catch carries straight through. Rising recruitment inflates F and lowers it.",
    "Do not apply it again to a reduced catch with the same lengths: it would ratchet down.",
)
STRESSED = (
    "The stressed limit assumes errors in growth and M where the life history states none. Where "
    "it is lower, it is the safer choice."
)


def amount_text(value: float) -> str:
    """Three significant figures, or whole units: the draws support no more."""
    if value != value:
        return ""
    return f"{value:,.0f}" if 99.95 <= value < 1e12 else f"{value:#.3g}"


def implementation_line(noise: Noise, policy: Policy) -> str:
    if noise.implementation_cv == 0 and noise.implementation_bias == 1:
        return "Catches are taken to meet their target exactly (see --implementation-cv)."
    shape = "lognormal" if noise.implementation_lognormal else "normal"
    text = f"Implementation error: {shape}, CV {noise.implementation_cv:g}"
    if noise.implementation_bias != 1:
        text += f", with catches {noise.implementation_bias:g} times their target on average"
    if policy.p_exceed is not None:
        text += f"; the target leaves a {policy.p_exceed:.3g} chance of exceeding the limit"
    return f"{text}."
