"""The smallest size limit, and the smallest effort cut, that bring the risk down to a ceiling."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lengthwise.assessment.agreement import ADVICE
from lengthwise.assessment.case import Case
from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.verdicts import UNLIKELY, UNPROVEN, can_be_shown_healthy
from lengthwise.display.numbers import risk_text
from lengthwise.errors import NotAssessableError
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import NO_LIMIT, SizeLimit
from lengthwise.protocols.wording import say, setting
from lengthwise.size_limits.limits import (
    CLOSURE_SHARE,
    banned_text,
    shares_banned,
    stated_lc,
    today_lc,
)
from lengthwise.size_limits.outlook import Outlook
from lengthwise.size_limits.transition import Transition, Transitions

_EFFORT_STEPS = 1000
_LARGE_GAIN = 3.0
_QUICK_NANOSECONDS, _QUICK_DRAWS = 1.5e6, 1000
CLOSURE = ADVICE.caution(
    "closure",
    say(
        "The limit bans nearly every fish that is caught at present, so it is a closure until "
        "the fish grow."
    ),
    gist=say("The limit closes the fishery at first."),
)
_NO_REFERENCE = ADVICE.refusal(
    "no-reference",
    say(
        "The reference rule has no answer for this stock, so the risk of an option cannot be "
        "worked out."
    ),
    say("Choose another reference, or give a limit for SPR ({limit}).", limit=setting("spr_limit")),
)
_NO_DRAWS = ADVICE.refusal(
    "no-draws",
    say("Without draws, the risk of an option cannot be worked out."),
    say(
        "Use the default number of draws, or any number above 0 ({draws}).",
        draws=setting("draws", 0),
    ),
)

Measure = tuple[SizeLimit, float]
"""A size limit and an effort."""


@dataclass(frozen=True)
class Fix:
    limit: SizeLimit
    effort: float
    spr_median: float
    p_overfished: float
    yield_ratio: float
    transition: Transition | None
    """The catch and SPR in the years after the change. It is None if the model has no ages."""
    p_overfished_stressed: float = math.nan
    share_banned: float = math.nan
    """The share of the measured fish that the limit bans.

    It is NaN if their lengths are not known, or if the size rules do not change.
    """

    @property
    def closes(self) -> bool:
        """Whether the limit leaves almost none of the present catch."""
        if math.isnan(self.share_banned) and self.transition and self.effort == 1:
            return self.transition.first_year_yield_ratio <= 1 - CLOSURE_SHARE
        return self.share_banned >= CLOSURE_SHARE


@dataclass(frozen=True)
class Fixes:
    """The size limit and the effort cut that would each be enough alone.

    If the present risk is already low enough, both fixes are the present fishing.
    """

    max_risk: float
    draws: int
    needed: bool
    by_limit: Fix | None
    """The fix by a size limit. It is None if no limit below the oldest fish's length is enough."""
    by_effort: Fix | None
    """The fix by an effort cut. It is None if not even a closure is enough."""
    no_transition: Check | None = None
    """Why the fixes have no transition."""
    gear: str | None = None
    """The gear to which the fixes apply, or None if they apply to all gears."""
    unproven: bool = False
    """Whether the stock has no life history, so that a low risk does not show it to be safe."""

    def stressed(self, outlook: Outlook) -> Fixes:
        """Returns a copy in which each fix also has its risk under the stressed life history."""

        def tried(fix: Fix | None) -> Fix | None:
            if fix is None:
                return None
            risk = float(outlook.overfished(fix.limit, fix.effort).mean())
            return replace(fix, p_overfished_stressed=risk)

        return replace(self, by_limit=tried(self.by_limit), by_effort=tried(self.by_effort))


def quick_fixes(case: Case, max_risk: float = UNLIKELY) -> Fixes:
    """Returns the fixes for a report. It uses fewer draws if the model is slow."""
    return solve_fixes(Outlook.within(case, _QUICK_NANOSECONDS, _QUICK_DRAWS), max_risk)


def solve_fixes(outlook: Outlook, max_risk: float, slot: SizeLimit = NO_LIMIT) -> Fixes:
    """Finds the smallest size limit and effort cut that each bring the risk down to `max_risk`.

    The size limit takes its `lc_max` and release mortality from `slot`.
    """
    case = outlook.case
    if not outlook.has_risk:
        raise NotAssessableError(_NO_REFERENCE if outlook.draws else _NO_DRAWS)
    transitions, no_transition = None, None
    try:
        transitions = Transitions(case, gear=outlook.gear)
    except NotAssessableError as error:
        no_transition = ADVICE.adopt(error, "ok", "no-transition")

    today = SizeLimit(stated_lc(case))

    def described(measure: Measure | None) -> Fix | None:
        if measure is None:
            return None
        grid = outlook.grid([measure[0]], [measure[1]])
        figures = (grid.spr_median.item(), grid.p_overfished.item(), grid.yield_ratio.item())
        path = transitions.to(*measure) if transitions else None
        banned = math.nan
        if measure[0] != today:
            banned = shares_banned(case.sample, [measure[0]], outlook.gear)[0]
        return Fix(*measure, *figures, path, share_banned=float(banned))

    about = no_transition, outlook.gear, not can_be_shown_healthy(case.stock.life)
    allowed = math.floor(max_risk * outlook.draws + 1e-9)
    failing = outlook.overfished(NO_LIMIT, 1.0)
    if np.count_nonzero(failing) <= allowed:
        same = described((today, 1.0))
        return Fixes(max_risk, outlook.draws, False, same, same, *about)
    at_risk = outlook.take(failing)
    by_limit = _smallest_limit(at_risk, allowed, slot)
    by_effort = _first_safe(
        at_risk, allowed, 0, _EFFORT_STEPS, lambda i: (today, (_EFFORT_STEPS - i) / _EFFORT_STEPS)
    )
    return Fixes(max_risk, outlook.draws, True, described(by_limit), described(by_effort), *about)


def _smallest_limit(at_risk: Outlook, allowed: int, slot: SizeLimit) -> Measure | None:
    """Returns the smallest size limit that is safe enough, or None.

    The search moves in steps of about a millimetre for most fish. It stops at the length of the
    oldest fish, because a higher limit is in effect a closure.
    """
    life, lowest = at_risk.case.life, today_lc(at_risk.case)
    digits = 2 - math.floor(math.log10(life.linf / 3))
    highest = min(life.length_at(life.max_age), slot.lc_max)
    first, last = math.floor(lowest * 10.0**digits), math.ceil(highest * 10.0**digits - 1e-9) - 1

    def measure(i: int) -> Measure:
        return replace(slot, lc=max(round(i / 10.0**digits, digits), lowest)), 1.0

    if last < first or lowest >= highest:
        return None
    return _first_safe(at_risk, allowed, first - 1, last, measure)


def _first_safe(
    open_draws: Outlook, allowed: int, low: int, high: int, measure: Callable[[int], Measure]
) -> Measure | None:
    """The first of the ever stricter measures `low + 1` to `high` that leaves at most `allowed`
    draws overfished.

    SPR never falls as they tighten, so each step of the bisection settles the draws on one side of
    it for good, and the whole search costs about as much as three passes over the draws.
    """
    found, high = None, high + 1
    while high - low > 1:
        middle = (low + high) // 2
        tried = measure(middle)
        failing = open_draws.overfished(*tried) if len(open_draws.f) else np.zeros(0, bool)
        count = int(np.count_nonzero(failing))
        if count <= allowed:
            found, high, allowed, still_open = tried, middle, allowed - count, ~failing
        else:
            low, still_open = middle, failing
        if not still_open.all():
            open_draws = open_draws.take(np.flatnonzero(still_open))
    return found


def in_doubt(outcome: Outcome, fixes: Fixes | None) -> bool:
    """Whether the size of the fix is too unsure to impose on other stocks."""
    if fixes is None or not fixes.needed:
        return False
    checks = map(outcome.found, (codes.IMPLAUSIBLE_LIFE, codes.EXTREME_F, codes.NOT_CONVERGED))
    closure = fixes.by_limit is not None and fixes.by_limit.share_banned >= CLOSURE_SHARE
    return any(checks) or closure or bool(gain_cautions(fixes))


def gain_cautions(fixes: Fixes | None) -> list[Check]:
    """Returns a caution if a fix promises a very large gain in catch.

    Lengths cannot show whether the large fish were caught, or whether the gear misses them.
    """
    found = (fixes.by_limit, fixes.by_effort) if fixes else ()
    gain = max((fix.yield_ratio for fix in found if fix), default=0.0)
    if not gain > _LARGE_GAIN:
        return []
    return [
        ADVICE.caution(
            "large-gain",
            say(
                "A long-run catch of {gain:,.1f} times the present catch holds only if the large "
                "fish are missing because they were caught. If the gear or the grounds miss "
                "them, both F and the gain are overstated.",
                gain=gain,
            ),
            say("Compare with lengths from another gear or a survey."),
            gist=say("The gain in catch may be overstated."),
        )
    ]


def cut_text(effort: float) -> str:
    """Returns the cut in effort as a percentage. It is rounded up, so the printed cut is enough."""
    return f"{math.ceil(100 * (1 - effort) - 1e-9)}%"


def limit_text(limit: SizeLimit, unit: str | None) -> str:
    if limit.lc == 0 and math.isinf(limit.lc_max):
        return "as at present"
    upper = f"-{limit.lc_max:g}" if math.isfinite(limit.lc_max) else ""
    return f"{limit.lc:g}{upper} {unit or ''}".strip()


def fix_sentences(fixes: Fixes, unit: str | None) -> list[str]:
    """Describes the fixes: one text if none is needed, or else one each for limit and effort."""
    *first, last = _fix_sentences(fixes, unit)
    return [*first, f"{last} {UNPROVEN}" if fixes.unproven else last]


def _fix_sentences(fixes: Fixes, unit: str | None) -> list[str]:
    ceiling = f"{100 * fixes.max_risk:g}%"
    limit, effort = fixes.by_limit, fixes.by_effort
    whose = "" if fixes.gear is None else f" for {fixes.gear}"
    if not fixes.needed and effort is not None:
        stress = _stress_text(effort, fixes.max_risk)
        return [f"The present fishing already keeps the risk at or below {ceiling}{stress}."]
    if limit is None:
        by_limit = f"No size limit{whose} alone brings the risk down to {ceiling}."
    else:
        kind = "slot" if math.isfinite(limit.limit.lc_max) else "minimum size"
        name = f"A {kind} of {limit_text(limit.limit, unit)}{whose}"
        by_limit = _sentence(name, limit, fixes.max_risk)
        if banned := banned_text(limit.share_banned):
            by_limit += f" It bans {banned} of the fish measured{whose}, by number."
        if limit.closes:
            by_limit += f" {CLOSURE}"
    if effort is None and whose:
        return [by_limit, f"Closing {fixes.gear} is not enough, so other gears must change too."]
    if effort is None:
        return [by_limit, "Not even a closure does that: check the life history and its errors."]
    return [
        by_limit,
        _sentence(f"Cutting effort{whose} by {cut_text(effort.effort)}", effort, fixes.max_risk),
    ]


def _sentence(name: str, fix: Fix, max_risk: float) -> str:
    text = f"{name} brings the risk down to {100 * max_risk:g}%{_stress_text(fix, max_risk)}. "
    if fix.transition is None:
        return f"{text}The long-run catch is {fix.yield_ratio:.0%} of the present catch."
    text += (
        f"The catch is {fix.transition.first_year_yield_ratio:.0%} of its present level in the "
        f"first year and {fix.yield_ratio:.0%} in the long run"
    )
    years = fix.transition.years_to_recover
    return f"{text}; SPR recovers in year {years:g}." if 0 < years < math.inf else f"{text}."


def _stress_text(fix: Fix, max_risk: float) -> str:
    risk = fix.p_overfished_stressed
    if not round(risk, 2) > max_risk:
        return ""
    return f" ({risk_text(risk)} with assumed errors in the life history)"
