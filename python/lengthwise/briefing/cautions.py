"""A stock's cautions in a few plain words, and what to collect where the data cannot tell."""

from __future__ import annotations

from lengthwise.assessment.drivers import MEASURES
from lengthwise.briefing.stocks import Standing
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Check, parts_of
from lengthwise.protocols.wording import Phrase, say

_UNSTEADY = say("The calculation did not settle on one answer.")
_ODD_BIOLOGY = say("The values given for growth and lifespan are hard to believe.")
_NO_BIOLOGY = say("The values for this species' growth are missing or cannot be used.")
_UNIT = say("The lengths and the values for growth do not seem to be measured in the same way.")
_ASSUMED_GROWTH = say("Small errors in the values for growth would change the result.")
PLAIN = {
    **dict.fromkeys(("not-converged", "divergences", "failed-draws", "few-draws"), _UNSTEADY),
    **dict.fromkeys((codes.IMPLAUSIBLE_LIFE, "never-mature", "few-mature"), _ODD_BIOLOGY),
    **dict.fromkeys(("no-life-history", "missing-parameter", "impossible-parameter"), _NO_BIOLOGY),
    **dict.fromkeys(("wrong-unit", "mixed-units", "length-type", "lmax-unit"), _UNIT),
    **dict.fromkeys((codes.STRESS_CHANGES, "draws-not-lognormal"), _ASSUMED_GROWTH),
    **dict.fromkeys(
        ("prior-conflict", codes.FISH_TOO_LARGE, codes.NO_FISHING, "too-large-earlier"),
        say("The fish measured do not agree with the values given for growth."),
    ),
    **dict.fromkeys(
        ("survey-lc", "lc-guessed", "lc-conflict", codes.BELOW_LC, codes.REMNANT),
        say("The size at which fishers start to catch this fish is not well known."),
    ),
    **dict.fromkeys(
        ("no-finite-f", "method-failed", codes.INDICATORS_ONLY, "no-reference", "own-model"),
        say("The calculation could not be completed as planned."),
    ),
    **dict.fromkeys(
        ("unused-counts", "looks-raised", "raised-counts", "no-standard-error"),
        say("It is not clear how many fish were really measured."),
    ),
    **dict.fromkeys(
        ("unused-dates", "undated-lengths"), say("The years of the measurements are not known.")
    ),
    **dict.fromkeys(("few-fish", "no-fish"), say("Too few fish were measured.")),
    "unnamed-trips": say("Some fish are not linked to a fishing trip."),
    "near-name": say("The name of the species may be misspelt."),
    codes.EXTREME_F: say("The level of fishing that was calculated is too high to believe."),
    codes.M_RULE: say("Another common estimate of natural deaths would change the result."),
    "lmax-below-fish": say("Some fish are longer than the greatest length given for the species."),
    "unlike-groups": say(
        "The data mix groups of fish that differ in size, such as from two areas."
    ),
    "borrowed-life-history": say("Some values for growth or lifespan come from other species."),
    "pooled-studies": say("The values for growth come from several studies, which may differ."),
    "unknown-family": say("Some values for growth or lifespan come from other species."),
    "overfished-earlier": say("It was probably overfished only a few years earlier."),
    codes.METHODS_DISAGREE: say("Another way of calculating gives a different answer."),
}
"""For the notes whose own gist is missing, or is written for an analyst."""
_OTHER = say("The full report describes a problem with the data.")
_COLLECT = {
    MEASURES["linf"]: say("Study how fast and how large the fish grow here"),
    MEASURES["m"]: say("Find the ages of the largest fish"),
    MEASURES["lm"]: say("Find the size at which the fish first spawn here"),
    MEASURES["fish"]: say("Measure more fish, from many trips"),
    MEASURES["trips"]: say("Measure more fish, from many trips"),
    MEASURES["dome_strength"]: say("Find out whether there are large fish that the gears miss"),
    MEASURES["history"]: say("Keep measuring fish every year, and record the total catch"),
}
_CHECK = say("Check the species, the lengths and the values for growth")
_SHARES = say("Record how much each gear catches")


def doubts(stock: Standing) -> list[Phrase]:
    """Every caution gets a sentence, since any could change the verdict.

    A stock without a verdict gets only the reasons for that.
    """
    reasons = [
        check
        for check in stock.cautions
        if check.status == "not_assessed" or check.code in codes.NO_VERDICT
    ]
    found = [_gist(check) for check in reasons or stock.cautions]
    return list({each.template: each for each in found}.values())


def _gist(check: Check) -> Phrase:
    return PLAIN.get(check.code) or parts_of(check).gist or _OTHER


def to_collect(stock: Standing) -> list[Phrase]:
    found = {check.code for check in stock.cautions}
    tasks = []
    if stock.measure_next in _COLLECT and (found or stock.verdict == "uncertain"):
        tasks.append(_COLLECT[stock.measure_next])
    if found & {"few-fish", "no-fish", "one-trip", "few-trips"}:
        tasks.append(_COLLECT[MEASURES["fish"]])
    elif stock.verdict == "unknown" or codes.IMPLAUSIBLE_LIFE in found:
        tasks.append(_CHECK)
    if "growth-from-lengths" in found:
        tasks.append(_COLLECT[MEASURES["linf"]])
    if any(each.share_guessed for each in stock.gears):
        tasks.append(_SHARES)
    return tasks
