"""The checks that compare any method's fit with the lengths themselves."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.checks import misfits
from lengthwise.assessment.verdicts import verdict_of
from lengthwise.lengths.shape import fish_around_lc, lc_is_guessed, shapes_of
from lengthwise.protocols import codes
from lengthwise.protocols.estimators import Check

SHAPE_CHECK = "shape of the lengths"
_MOSTLY, _FEW_LEFT = 0.75, 30
_HIGH_F_OVER_M = 5.0
_NO_VERDICT = "Such lengths do not show how healthy the stock is, so there is no verdict."


def length_checks(case: Case) -> Iterator[Check]:
    """For a sample that has lengths, and a mean length."""
    if misfit := shape_misfit(case):
        if _looks_overfished(case) and not misfit.one_size:
            text = f"{misfit.text} The true F may be far from this estimate."
            yield Check(SHAPE_CHECK, "caution", text, codes.SHAPE)
        else:
            yield Check(
                SHAPE_CHECK, "caution", f"{misfit.text} {_NO_VERDICT}", codes.SHAPE_FLATTERS
            )
    else:
        yield Check(SHAPE_CHECK, "ok", "The lengths from Lc upward show no gap and no second peak.")
    yield from filter(None, (_below_lc(case), _extreme_f(case)))


def shape_misfit(case: Case) -> misfits.Misfit | None:
    task, shapes = case.task, list(shapes_of(case.sample))
    # A method that fits its own gear is held to an Lc that the user stated, but not to a guess.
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
            named = f"{shape.fish.source}: " if len(shapes) > 1 else ""
            return found._replace(text=named + found.text)
    return None


def _looks_overfished(case: Case) -> bool:
    if case.estimate.f < 0:
        return False
    if case.task.draws:
        return verdict_of(case.risk.p_overfished) == "likely_overfished"
    return bool(scalar(case.point.spr) < case.reference.spr_ref)


def _below_lc(case: Case) -> Check | None:
    name, sample = "fish below Lc", case.sample
    guessed = lc_is_guessed(sample)
    below, total = fish_around_lc(sample)
    if below <= _MOSTLY * total or (guessed and not case.rests_on_lc):
        return None
    if sample.surveys and not guessed:  # a survey is meant to see the fish that fishers leave
        return None
    many = f"{below:,.0f} of {total:,.0f}" if sample.n_is_fish else f"{below / total:.0%} of the"
    found = f"{many} fish are below Lc ({sample.lc:g})"
    if not case.rests_on_lc:
        text = f"{found}, and this method takes them as caught: check lc, and the unit of length."
        return Check(name, "caution", text, codes.BELOW_LC)
    if guessed or (total - below < _FEW_LEFT and not _looks_overfished(case)):
        text = (
            f"{found}. The rest are a remnant of the sample, so there is no verdict: set lc, or "
            "pick one source with --where source=NAME."
        )
        return Check(name, "caution", text, codes.REMNANT)
    text = (
        f"{found}, and are left out. If the fishery kills fish of that size, Lc is too high and "
        "SPR leaves out their deaths: check lc, and the unit of length."
    )
    return Check(name, "caution", text, codes.BELOW_LC)


def _extreme_f(case: Case) -> Check | None:
    ratio = case.f / case.m
    if ratio <= _HIGH_F_OVER_M:
        return None
    text = (
        f"F/M is {ratio:.3g}, over {_HIGH_F_OVER_M:g}. A gear that misses large fish, or too high "
        "a linf, gives the same lengths: check both."
    )
    stated = case.rests_on_lc and not lc_is_guessed(case.sample)
    if stated or _looks_overfished(case):
        return Check("F/M", "caution", text, codes.EXTREME_F)
    text += (
        " At this F, only the small fish that the gear is inferred to spare keep SPR up, so there "
        "is no verdict."
    )
    return Check("F/M", "caution", text, codes.SHAPE_FLATTERS)
