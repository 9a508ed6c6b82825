"""The checks that compare any method's fit with the lengths themselves."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.checks import misfits
from lengthwise.assessment.verdicts import verdict_of
from lengthwise.lengths.shape import fish_around_lc, lc_is_guessed, shapes_of
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    Check,
    Topic,
)
from lengthwise.protocols.wording import say, setting

PICK_SOURCE = setting("where", "NAME", key="source")
_MOSTLY, _FEW_LEFT = 0.75, 30
_HIGH_F_OVER_M = 5.0
_NO_VERDICT = say("Such lengths do not show how healthy the stock is, so there is no verdict.")
_USUAL_SHAPE = misfits.SHAPE.ok(
    codes.PASSED, say("The lengths from Lc upward show no gap and no second peak.")
)


def length_checks(case: Case) -> Iterator[Check]:
    """Yields the checks of the lengths. The sample must have lengths and a mean length."""
    if misfit := shape_misfit(case):
        if _looks_overfished(case) and not misfit.one_size:
            yield misfit.caution(codes.SHAPE, say("The true F may be far from this estimate."))
        else:
            yield misfit.caution(codes.SHAPE_FLATTERS, _NO_VERDICT)
    else:
        yield _USUAL_SHAPE
    yield from filter(None, (_below_lc(case), extreme_f(case)))


def shape_misfit(case: Case) -> misfits.Misfit | None:
    task, shapes = case.task, list(shapes_of(case.sample))
    # A method that fits its own selectivity is checked against an Lc that the user stated, but not
    # against a guessed Lc.
    held_to_lc = case.rests_on_lc or not lc_is_guessed(case.sample)
    endless = case.rests_on_lc and not case.method.estimator.assumes_max_age
    max_age = math.inf if endless else case.life.max_age
    for shape in shapes:
        found = misfits.of_one_length(shape) or misfits.of_two_peaks(shape, len(shapes))
        if not found and held_to_lc:
            found = misfits.of_missing_small_fish(
                shape, len(shapes), case.life_point, max_age, task.execution
            )
        if found:
            named = say("This concerns the source {source}.", source=shape.fish.source)
            return found._replace(cause=(named, *found.cause)) if len(shapes) > 1 else found
    return None


def _looks_overfished(case: Case) -> bool:
    if case.estimate.f < 0:
        return False
    if case.task.draws:
        return verdict_of(case.risk.p_overfished) == "likely_overfished"
    return bool(scalar(case.point.spr) < case.reference.spr_ref)


def _below_lc(case: Case) -> Check | None:
    topic, sample = Topic("fish below Lc"), case.sample
    guessed = lc_is_guessed(sample)
    below, total = fish_around_lc(sample)
    if below <= _MOSTLY * total or (guessed and not case.rests_on_lc):
        return None
    if sample.surveys and not guessed:  # a survey is meant to see the fish that fishers leave
        return None
    if sample._n_is_fish:
        found = say(
            "{below:,.0f} of {total:,.0f} fish are below Lc ({lc:g}).",
            below=below,
            total=total,
            lc=sample.lc,
        )
    else:
        found = say(
            "{share:.0%} of the fish are below Lc ({lc:g}).", share=below / total, lc=sample.lc
        )
    code, cure = codes.BELOW_LC, say("Check lc, and the unit of length.")
    if not case.rests_on_lc:
        effect = say("This method assumes that the fishery catches such fish.")
    elif guessed or (total - below < _FEW_LEFT and not _looks_overfished(case)):
        effect = say(
            "The other fish are only a small remnant of the sample, so there is no verdict."
        )
        code, cure = codes.REMNANT, say("Set lc, or pick one source ({where}).", where=PICK_SOURCE)
    else:
        effect = say(
            "They are left out. If the fishery kills fish of that size, Lc is too high and SPR "
            "leaves out their deaths."
        )
    return topic.caution(
        code,
        [found, effect],
        cure,
        gist=say("Most fish are below the size at which fishing is taken to start."),
    )


def extreme_f(case: Case) -> Check | None:
    ratio = case.f / case.m
    if ratio <= _HIGH_F_OVER_M:
        return None
    cause = [
        say(
            "F/M is {ratio:.3g}, which is over {high:g}. A gear that misses large fish, or too "
            "high a linf, gives the same lengths.",
            ratio=ratio,
            high=_HIGH_F_OVER_M,
        )
    ]
    code = codes.EXTREME_F
    stated = case.rests_on_lc and not lc_is_guessed(case.sample)
    if not (stated or _looks_overfished(case)):
        code = codes.SHAPE_FLATTERS
        cause.append(
            say(
                "At this F, SPR stays high only because the gear is inferred to spare small "
                "fish, so there is no verdict."
            )
        )
    return Topic("F/M").caution(
        code,
        cause,
        say("Check the gear and linf."),
        gist=say("The estimate of fishing is extremely high."),
    )
