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
from lengthwise.advice.fixes import Fixes, gain_cautions, solve_fixes
from lengthwise.advice.outlook import Grid, Outlook, today_lc
from lengthwise.advice.recent import recent_cautions
from lengthwise.advice.surfaces import round_limits
from lengthwise.advice.transition import TRANSITION_COLUMNS, Transitions
from lengthwise.assessment.cases import Case, Refusal
from lengthwise.assessment.findings import Findings, Place
from lengthwise.assessment.outcomes import KEY_COLUMNS, Outcome
from lengthwise.assessment.plan import OnProgress
from lengthwise.assessment.pool import run_jobs
from lengthwise.biology.life_draws import stress_errors
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import FloatArray, SizeLimit

DEFAULT_LIMITS = 5
_LEAST_YIELD = 1e-9


@dataclass(frozen=True)
class Menu:
    """The options to try: each limit at each effort."""

    lc: Sequence[float] | None
    """None for round ones that suit each stock. 0 stands for today's."""
    efforts: Sequence[float]
    slot: SizeLimit
    """Lends each limit its `lc_max` and release mortality."""
    max_risk: float
    transitions: bool

    def limits(self, case: Case) -> list[SizeLimit]:
        lengths = self.lc or round_limits(case, DEFAULT_LIMITS, self.slot.lc_max)
        return [replace(self.slot, lc=lc or today_lc(case)) for lc in lengths]


@dataclass(frozen=True)
class Advice:
    """For one row of the assessment."""

    row: Mapping[str, Any]
    """Its key columns, `status`, `notes` and today's `p_overfished`."""
    unit: str | None
    grid: Grid | None = None
    transitions: FloatArray | None = None
    """(limits, efforts, `TRANSITION_COLUMNS`)."""
    fixes: Fixes | None = None


def try_options(findings: Findings, menu: Menu, on_progress: OnProgress) -> list[Advice]:
    """In the order of the assessment's rows."""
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
    return [done[place.stock, place.method][place.period] for place in findings.places()]


def _by_period(
    findings: Findings,
    stock: int,
    method: int,
    menu: Menu,
    execution: Execution,
    advance: OnProgress,
) -> Iterator[Advice]:
    plan, of = findings.run.plan, findings.run.dataset.stocks[stock]
    stressed: Iterator[Case | None] = repeat(None)
    stress = plan.settings.stress and plan.draws(plan.methods[method]) > 0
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
        if case is not None:
            if lately := recent_cautions(findings, Place(stock, period, method)):
                notes = " ".join(filter(None, [*lately, advice.row["notes"]]))
                advice = replace(advice, row={**advice.row, "status": "caution", "notes": notes})
            try:
                advice = _advised(advice, case, under_stress, menu, stage(period))
            except Exception as error:  # a plugin's model costs this row alone
                reason = Refusal.of(error, case.method).reason
                advice = replace(advice, row={**advice.row, "notes": reason})
        if advice.grid is None:
            refused = {"status": "not_assessed", "p_overfished": math.nan}
            advice = replace(advice, row={**advice.row, **refused})
        yield advice


def _row(outcome: Outcome) -> dict[str, Any]:
    kept = {name: outcome.row[name] for name in (*KEY_COLUMNS, "status", "notes")}
    return kept | {"p_overfished": outcome.number("p_overfished")}


def _advised(
    advice: Advice, case: Case, stressed: Case | None, menu: Menu, on_progress: OnProgress
) -> Advice:
    outlook = Outlook.of(case)
    grid = outlook.grid(menu.limits(case), menu.efforts, on_progress)
    fixes = solve_fixes(outlook, menu.max_risk, menu.slot) if outlook.has_risk else None
    if fixes and stressed:
        with suppress(NotAssessableError):  # the assessment's own notes tell of it
            fixes = fixes.stressed(Outlook.of(stressed))

    cautions, remarks = [*_cautions(case, grid), *gain_cautions(fixes)], []
    transitions = None
    try:
        if menu.transitions:
            transitions = _transitions(case, grid)
    except NotAssessableError as error:
        remarks.append(str(error))
    if fixes and fixes.no_transition:
        remarks.append(fixes.no_transition)
    notes = " ".join(
        text for text in dict.fromkeys([*cautions, advice.row["notes"], *remarks]) if text
    )
    row = {**advice.row, "notes": notes, "status": "caution" if cautions else advice.row["status"]}
    return replace(advice, row=row, grid=grid, transitions=transitions, fixes=fixes)


def _transitions(case: Case, grid: Grid) -> FloatArray:
    paths = Transitions(case)
    found = np.empty((len(grid.limits), len(grid.efforts), len(TRANSITION_COLUMNS)))
    for row, limit in enumerate(grid.limits):
        for column, effort in enumerate(grid.efforts):
            case.task.progress(0.0)  # lets Ctrl-C in
            path = paths.to(limit, effort)
            found[row, column] = [getattr(path, name) for name in TRANSITION_COLUMNS]
    return found


def _cautions(case: Case, grid: Grid) -> Iterator[str]:
    today, life = today_lc(case), case.task.life
    if min(limit.lc for limit in grid.limits) < today:
        yield (
            f"A limit below today's ({today:g}) assumes that the gear takes the smaller fish as "
            "readily as the larger, which these lengths cannot show. Check the unit of --lc."
        )
    if any(grid.efforts):
        closed = grid.yield_ratio.max(axis=1) < _LEAST_YIELD
        if lengths := [each.lc for each, no in zip(grid.limits, closed, strict=True) if no]:
            yield (
                f"A limit of {min(lengths):g} leaves next to no fish to land (linf is "
                f"{life.linf:g}), so it is a closure. Check the unit of --lc."
            )
