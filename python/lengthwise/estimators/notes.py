"""The notes and cures that several estimators share."""

from __future__ import annotations

from lengthwise.protocols.checks import ESTIMATE, Check, Topic
from lengthwise.protocols.wording import Phrase, say, setting

USE_LBAR = say("Use the mean-length method ({method}).", method=setting("method", "lbar"))
COMPARE_WITH_LBAR = say(
    "Compare with the mean-length method ({method}).", method=setting("method", "lbar")
)
CHECK_GROWTH = say("Check Lc and the growth parameters.")


def lc_beyond_the_oldest(lc: float, longest: float) -> Check:
    return ESTIMATE.refusal(
        "lc-too-large",
        say(
            "Lc ({lc:g}) is not below the length of the oldest fish ({longest:.4g}), so by this "
            "life history no fish is ever caught.",
            lc=lc,
            longest=longest,
        ),
        say("Check lc, linf, k and max_age."),
        gist=say("By the life history, no fish grows large enough to be caught."),
    )


def mean_not_above_lc(mean: float, lc: float) -> Check:
    return ESTIMATE.refusal(
        "mean-not-above-lc",
        say("The mean length ({mean:.6g}) is not above Lc ({lc:g}).", mean=mean, lc=lc),
        say("Check that it counts only fish from Lc upward, and that both are in one unit."),
        gist=say("The mean length is not above the size at which fish are first caught."),
    )


def coarse_classes(cause: Phrase) -> Check:
    return Topic("length classes").caution(
        "coarse-classes",
        cause,
        say("Measure the fish more finely."),
        gist=say("The length classes are too wide."),
    )
