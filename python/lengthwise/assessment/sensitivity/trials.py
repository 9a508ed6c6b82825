"""Runs the changes, and holds each result beside the row that it is to be compared with."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING

from lengthwise._core import Execution
from lengthwise.assessment.outcomes import Outcome, assess_period
from lengthwise.assessment.pool import run_jobs
from lengthwise.assessment.scan import Place, Progress, Scan
from lengthwise.assessment.sensitivity.changes import PEEL, Change, changes_of
from lengthwise.assessment.subjects import has_spr
from lengthwise.errors import LengthwiseError
from lengthwise.protocols import codes

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBERS = ("spr_median", "spr_p05", "spr_p95", "p_overfished")
_MORE_NUMBERS = ("spr", "spr_ref", "f", "m", "lc")
_BASE_SHARE = 0.1


@dataclass(frozen=True)
class Trial:
    name: str
    kind: str
    outcome: Outcome
    base: Outcome
    """The unchanged run in the same period."""

    @property
    def verdict(self) -> str:
        return str(self.outcome.row["verdict"])

    @property
    def changes_verdict(self) -> bool:
        both = {self.verdict, self.base.row["verdict"]}
        return len(both) == 2 and "unknown" not in both

    @property
    def loses_verdict(self) -> bool:
        return self.verdict == "unknown" != self.base.row["verdict"]


@dataclass(frozen=True)
class Trials:
    """The trials of one stock, life history and method. The first trial is the base run."""

    trials: tuple[Trial, ...]
    left_out: tuple[str, ...]
    """A sentence for each change that does not apply."""

    @property
    def base(self) -> Outcome:
        return self.trials[0].outcome

    @property
    def drifts(self) -> list[float]:
        """For each peel (a fit without the last years), its SPR relative to the full fit's."""
        pairs = ((spr_of(t.outcome), spr_of(t.base)) for t in self.trials if t.kind == PEEL)
        return [peel / full - 1 for peel, full in pairs if peel >= 0 and full > 0]

    @property
    def rho(self) -> float:
        """Mohn's rho of SPR."""
        return fmean(self.drifts or [math.nan])


def spr_of(outcome: Outcome) -> float:
    """Returns the median SPR, or else its point estimate. It is NaN if the row must show no SPR."""
    if outcome.row["verdict"] == "unknown" and not has_spr(outcome):
        return math.nan
    return outcome.number("spr_median" if outcome.row["draws"] else "spr")


def base_progress(progress: Callable[[Progress], None] | None) -> Callable[[Progress], None] | None:
    """Reports the progress of the scan. `try_changes` then continues the same count."""
    if progress is None:
        return None
    return lambda step: progress(replace(step, done=_BASE_SHARE * step.done))


def try_changes(
    findings: Scan, progress: Callable[[Progress], None] | None = None
) -> tuple[Trials, ...]:
    stocks, methods = findings.run.dataset.stocks, range(len(findings.run.plan.methods))
    places = [
        _latest(findings, stock, method) for stock in range(len(stocks)) for method in methods
    ]
    planned = [_planned(findings, place) for place in places]
    jobs = [each for changes in planned for each in changes if isinstance(each, Change)]
    under_way: dict[Change, float] = {}
    done: dict[Change, Outcome] = {}

    def report() -> None:
        if progress:
            share = min((len(done) + sum(under_way.copy().values())) / len(jobs), 1) if jobs else 1
            progress(Progress((_BASE_SHARE + (1 - _BASE_SHARE) * share) * len(stocks), len(stocks)))

    def advance(change: Change, share: float) -> None:
        under_way[change] = max(share, under_way.get(change, 0.0))
        report()

    def work(change: Change, execution: Execution) -> Outcome:
        store = findings.fits if change.same_fit else None
        step = partial(advance, change)
        return assess_period(change.plan, change.stock, change.period, execution, step, store)

    report()
    with closing(run_jobs(work, jobs, findings.threads)) as results:
        for index, outcome in results:
            under_way.pop(jobs[index], None)
            done[jobs[index]] = outcome
            report()

    def gathered(place: Place, changes: list[Change | str]) -> Trials:
        rows = findings.by_stock[place.stock][place.method :: len(methods)]
        full, base = {row.row["period"]: row for row in rows}, findings.outcome(place)
        tried = (
            Trial(each.name, each.kind, done[each], full.get(each.period, base))
            for each in changes
            if isinstance(each, Change)
        )
        left_out = tuple(each for each in changes if isinstance(each, str))
        return Trials((Trial("base", "base", base, base), *tried), left_out)

    return tuple(map(gathered, places, planned))


def _latest(findings: Scan, stock: int, method: int) -> Place:
    """The last period or, if that was not assessed, the latest one with an SPR."""
    periods = range(len(findings.run.dataset.stocks[stock].samples))
    last, *earlier = (Place(stock, period, method) for period in reversed(periods))
    if findings.outcome(last).assessed:
        return last
    return next((place for place in earlier if has_spr(findings.outcome(place))), last)


def _planned(findings: Scan, place: Place) -> list[Change | str]:
    plan, outcome = findings.run.plan, findings.outcome(place)
    method = plan.methods[place.method]
    stock = method.view_of(findings.run.dataset.stocks[place.stock])
    if stock.life is None or stock.faults or stock.life.faults():
        return ["No change was tried, because the data or the life history cannot be used."]
    rests_on_lc = method.estimator.assumes_knife_edge
    with suppress(LengthwiseError):
        rests_on_lc = findings.case(place, draws=0).rests_on_lc
    plan = replace(plan, methods=(method,), settings=replace(plan.settings, stress=False))
    changes = changes_of(Change(plan, stock, outcome.row["period"]), rests_on_lc)
    misfit = outcome.found(codes.SHAPE) or outcome.found(codes.SHAPE_FLATTERS)
    if misfit and method.estimator.models_its_data:
        # The fit itself then decides, from the limit, whether the misfit leaves a verdict.
        return [replace(c, same_fit=False) if isinstance(c, Change) else c for c in changes]
    return list(changes)


def trials_table(groups: Sequence[Trials]) -> DataFrame:
    import pandas as pd

    def row(group: Trials, trial: Trial) -> dict[str, object]:
        found, peel = trial.outcome, trial.kind == PEEL
        return {
            **{name: found.row[name] for name in ("stock", "method")},
            "change": trial.name,
            **{name: found.number(name) for name in _NUMBERS},
            "verdict": trial.verdict,
            "changes_verdict": trial.changes_verdict,
            "kind": trial.kind,
            **{name: found.row[name] for name in ("period", "life_history")},
            **{name: found.number(name) for name in _MORE_NUMBERS},
            "spr_full_fit": spr_of(trial.base) if peel else math.nan,
            "mohn_rho": group.rho if peel else math.nan,
            "status": found.row["status"],
            "notes": " ".join(
                filter(None, [found.row["notes"], *(group.left_out * (trial.kind == "base"))])
            ),
        }

    return pd.DataFrame([row(group, trial) for group in groups for trial in group.trials])
