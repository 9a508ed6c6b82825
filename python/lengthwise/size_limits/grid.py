"""Tries the options on every row of an assessment."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import repeat
from typing import Any

import numpy as np

from lengthwise._core import Execution
from lengthwise.assessment.agreement import ADVICE, collapse_caution, disagreements, with_notes
from lengthwise.assessment.case import Case, Refusal
from lengthwise.assessment.outcomes import KEY_COLUMNS, Outcome
from lengthwise.assessment.pool import run_jobs
from lengthwise.assessment.recent import recent_cautions
from lengthwise.assessment.scan import Place, Scan
from lengthwise.assessment.settings import OnProgress
from lengthwise.biology.life_draws import stress_errors
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray, SizeLimit
from lengthwise.protocols.wording import Phrase, say, setting
from lengthwise.size_limits.fixes import CLOSURE, Fixes, gain_cautions, in_doubt, solve_fixes
from lengthwise.size_limits.gears import (
    NO_GEARS,
    UNKNOWN_GEAR,
    GearCost,
    gear_costs,
    gear_named,
    guessed,
    unseen_lately,
)
from lengthwise.size_limits.limits import CLOSURE_SHARE, shares_banned, stated_lc, today_lc
from lengthwise.size_limits.outlook import NO_ADVICE, Grid, Outlook
from lengthwise.size_limits.surfaces import round_limits
from lengthwise.size_limits.transition import TRANSITION_COLUMNS, Transitions

DEFAULT_LIMITS = 5
_LEAST_YIELD = 1e-9


@dataclass(frozen=True)
class Menu:
    """The options to try: each limit at each effort."""

    lc: Sequence[float] | None
    """The limits to try, where 0 is the present limit. None picks round limits for each stock."""
    efforts: Sequence[float]
    slot: SizeLimit
    """Each limit takes its `lc_max` and release mortality from this one."""
    max_risk: float
    transitions: bool
    lower_limit: bool = False
    """Whether a stated Lc is a legal limit, which a lower limit replaces."""
    gear: str | None = None
    """The one gear on which the options act, as the user typed it."""

    def lowers(self, case: Case) -> bool:
        return self.lower_limit and stated_lc(case) > 0

    def limits(self, case: Case) -> list[SizeLimit]:
        lengths = self.lc or round_limits(case, DEFAULT_LIMITS, self.slot.lc_max)
        return [replace(self.slot, lc=lc or stated_lc(case)) for lc in lengths]


@dataclass(frozen=True)
class Advice:
    """The results of the options for one row of the assessment."""

    row: Mapping[str, Any]
    """The row's key columns, `status`, `notes` and present `p_overfished`."""
    unit: str | None
    grid: Grid | None = None
    transitions: FloatArray | None = None
    """The array has the shape (limits, efforts, `TRANSITION_COLUMNS`)."""
    fixes: Fixes | None = None
    banned: FloatArray | None = None
    """For each limit, the share of the fish measured that it bans."""
    in_doubt: bool = False
    """Whether the fixes are too uncertain to set the effort cut of the community."""
    disputed: bool = False
    """Another method or life history gives other advice."""
    gear: str | None = None
    """The one gear on which the options act, as the model spells it."""
    costs: Sequence[GearCost] = ()
    from_state: bool = False
    """Whether its transitions start from estimated numbers at age."""


def try_options(findings: Scan, menu: Menu, on_progress: OnProgress) -> list[Advice]:
    """Tries the options on every row of the assessment, and returns advice in the same order."""
    stocks, methods = len(findings.by_stock), len(findings.run.plan.methods)
    jobs = [(stock, method) for stock in range(stocks) for method in range(methods)]
    under_way: dict[tuple[int, int], float] = {}
    done: dict[tuple[int, int], list[Advice]] = {}

    def work(job: tuple[int, int], execution: Execution) -> list[Advice]:
        def advance(share_done: float) -> None:
            under_way[job] = share_done
            on_progress((len(done) + sum(under_way.copy().values())) / len(jobs))

        return list(_by_period(findings, *job, menu, execution, advance))

    with closing(run_jobs(work, jobs, findings.threads)) as results:
        for number, advice in results:
            del under_way[jobs[number]]
            done[jobs[number]] = advice
    rows = [done[place.stock, place.method][place.period] for place in findings.places()]
    _require_gear(rows)
    return _compared(rows, findings.outcomes)


def _require_gear(advice: Sequence[Advice]) -> None:
    """Raises `InputError` if no row could use the chosen gear, since the argument is then wrong."""
    notes = [note for each in advice for note in each.row["each_note"]]
    missing = [note for note in notes if note.code in (NO_GEARS, UNKNOWN_GEAR)]
    if missing and not any(each.grid for each in advice):
        raise InputError(max(missing, key=lambda n: (n.code == UNKNOWN_GEAR, len(n.text))))


def _compared(advice: Sequence[Advice], outcomes: Sequence[Outcome]) -> list[Advice]:
    answers = [
        (each.row, outcome.row["verdict"], getattr(each.fixes.by_effort, "effort", 0.0))
        if each.fixes
        else None
        for each, outcome in zip(advice, outcomes, strict=True)
    ]
    cautions = disagreements(answers, _effort_left, "{:.0%}".format)
    return [
        replace(each, row=with_notes(each.row, caution), disputed=bool(caution))
        for each, caution in zip(advice, cautions, strict=True)
    ]


def _effort_left(shares: list[Phrase]) -> Phrase:
    return say("The share of the present effort that may stay is {shares}.", shares=shares)


def _by_period(
    findings: Scan,
    stock: int,
    method: int,
    menu: Menu,
    execution: Execution,
    advance: OnProgress,
) -> Iterator[Advice]:
    plan, of = findings.run.plan, findings.run.dataset.stocks[stock]
    stressed: Iterator[Case | None] = repeat(None)
    stress = plan.settings.stress and plan.draws(plan.methods[method]) > 0
    stress = stress and plan.methods[method].estimator.takes_stress
    assumed = stress and of.life and stress_errors(of.life, plan.joint_draws(of))
    if assumed:
        again = findings.cases(stock, method, stress=True, execution=execution)
        stressed = (case for _, case in again)

    def stage(period: int) -> Callable[[float], None]:
        return lambda share_done: advance((period + share_done) / len(of.samples))

    advance(0.0)
    for period, (outcome, case) in enumerate(findings.cases(stock, method, execution=execution)):
        advice = Advice(_row(outcome), of.life.unit if of.life else None)
        under_stress = case if stress and not assumed else next(stressed)
        if case is not None and not outcome.may_advise:
            advice = replace(advice, row=with_notes(advice.row, NO_ADVICE))
        elif case is not None:
            lately = recent_cautions(findings, Place(stock, period, method))
            advice = replace(advice, row=with_notes(advice.row, *lately, collapse_caution(outcome)))
            try:
                advice = _advised(advice, case, under_stress, menu, stage(period))
                advice = replace(advice, in_doubt=in_doubt(outcome, advice.fixes))
            except Exception as error:  # if a plugin's model fails, only this row is lost
                reason = Refusal.of(error, case.method).note
                blank = {**advice.row, "notes": "", "each_note": ()}
                advice = replace(advice, row=with_notes(blank, reason))
        if advice.grid is None:
            refused = {"status": "not_assessed", "p_overfished": math.nan}
            advice = replace(advice, row={**advice.row, **refused})
        yield advice


def _row(outcome: Outcome) -> dict[str, Any]:
    kept = {name: outcome.row[name] for name in (*KEY_COLUMNS, "status", "notes")}
    notes = (*outcome.cautions, *outcome.remarks)
    return kept | {"p_overfished": outcome.number("p_overfished"), "each_note": notes}


def _advised(
    advice: Advice, case: Case, stressed: Case | None, menu: Menu, on_progress: OnProgress
) -> Advice:
    gear = None if menu.gear is None else gear_named(case, menu.gear)
    outlook = replace(Outlook.of(case), gear=gear)
    costs = gear_costs(outlook.model, outlook.f, bool(outlook.draws))
    lowers, limits = menu.lowers(case), menu.limits(case)
    grid = replace(outlook, lowers=lowers).grid(limits, menu.efforts, on_progress)
    banned = shares_banned(case.sample, limits, gear)
    fixes = solve_fixes(outlook, menu.max_risk, menu.slot) if outlook.has_risk else None
    if fixes and stressed:
        with suppress(NotAssessableError):  # The assessment's notes give the reason.
            fixes = fixes.stressed(replace(Outlook.of(stressed), gear=gear))

    cautions = [*_cautions(case, grid, banned, menu), *gain_cautions(fixes)]
    if gear in guessed(costs):
        cautions.append(_guessed_share(gear))
    remarks = [fixes.no_transition if fixes else None]
    transitions = None
    try:
        if menu.transitions:
            transitions = _transitions(case, grid, Transitions(case, lowers, gear))
    except NotAssessableError as error:
        remarks.append(ADVICE.adopt(error, "ok", "no-transition"))
    row = with_notes(advice.row, *cautions, unseen_lately(case, costs), *remarks)
    advice = replace(advice, gear=gear, costs=costs, from_state=case.estimate.state is not None)
    return replace(advice, row=row, grid=grid, transitions=transitions, fixes=fixes, banned=banned)


def _guessed_share(gear: str | None) -> Check:
    return ADVICE.caution(
        "gear-share-guessed",
        say(
            "The share of the catch that {gear} takes is a guess, and the effect of any rule for "
            "that gear rests on it.",
            gear=gear,
        ),
        say("Give each gear's share of the catch ({fleets}).", fleets=setting("fleets")),
        gist=say("The gear's share of the catch is a guess."),
    )


def _transitions(case: Case, grid: Grid, paths: Transitions) -> FloatArray:
    found = np.empty((len(grid.limits), len(grid.efforts), len(TRANSITION_COLUMNS)))
    for row, limit in enumerate(grid.limits):
        for column, effort in enumerate(grid.efforts):
            case.task.progress(0.0)  # lets Ctrl-C interrupt the work
            path = paths.to(limit, effort)
            found[row, column] = [getattr(path, name) for name in TRANSITION_COLUMNS]
    return found


_CHECK_UNIT = say("Check the unit of the limit ({lc}).", lc=setting("lc"))


def _below_lc(case: Case, menu: Menu) -> Check:
    today, lower = today_lc(case), setting("lower_limit", True)
    if menu.lowers(case):
        code, cure = "limit-lowered", [_CHECK_UNIT]
        cause = say(
            "A limit below the present one ({lc:g}) assumes that the gear takes the smaller fish "
            "as readily as the larger, which these lengths cannot show.",
            lc=today,
        )
    elif case.sample._lc_guessed:
        code = "limit-below-guessed-lc"
        cause = say(
            "This method counts no fishing below the guessed Lc ({lc:g}), so it shows neither the "
            "gain in SPR nor the loss of catch from a lower limit.",
            lc=today,
        )
        cure = [say("Try a method that fits the selectivity ({kl}).", kl=setting("method", "kl"))]
        if menu.lower_limit:
            cure.append(
                say(
                    "To lower a limit ({lower}), state the present Lc ({lc}).",
                    lower=lower,
                    lc=setting("current_lc"),
                )
            )
    else:
        code = "limit-below-lc"
        cause = say(
            "A limit below the present Lc ({lc:g}) changes nothing, since this method counts no "
            "fishing of smaller fish.",
            lc=today,
        )
        cure = [
            _CHECK_UNIT,
            say("If you mean to lower a legal limit, say so ({lower}).", lower=lower),
        ]
    return ADVICE.caution(
        code, cause, cure, gist=say("The data cannot show what a limit this low would do.")
    )


def _cautions(case: Case, grid: Grid, banned: FloatArray, menu: Menu) -> Iterator[Check]:
    life = case.life
    if any(0 < limit.lc < today_lc(case) for limit in grid.limits):
        yield _below_lc(case, menu)
    if any(grid.efforts):
        closed = grid.yield_ratio.max(axis=1) < _LEAST_YIELD
        if lengths := [each.lc for each, no in zip(grid.limits, closed, strict=True) if no]:
            cause = say(
                "A limit of {lc:g} leaves almost no fish to land (linf is {linf:g}), so it is a "
                "closure.",
                lc=min(lengths),
                linf=life.linf,
            )
            yield ADVICE.caution(
                "nothing-to-land", cause, _CHECK_UNIT, gist=say("The limit closes the fishery.")
            )
            return
    # The default grid always reaches the largest fish, so only the user's own limits get this note.
    closing = [each for each, b in zip(grid.limits, banned, strict=True) if b >= CLOSURE_SHARE]
    if closing and menu.lc:
        cause = say(
            "A limit of {lc:g} bans nearly every fish measured, so it is a closure until fish "
            "grow to that size.",
            lc=min(each.lc for each in closing),
        )
        yield ADVICE.caution(
            CLOSURE.code, cause, gist=say("The limit closes the fishery at first.")
        )
