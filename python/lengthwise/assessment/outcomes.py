"""One stock's rows of the summary, with the checks behind their status."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from lengthwise._core import Execution
from lengthwise.assessment.case import Case, Refusal, cases, scalar
from lengthwise.assessment.checks import checklist
from lengthwise.assessment.checks.disagreement import disagreement
from lengthwise.assessment.checks.life import m_rule, not_shown_healthy
from lengthwise.assessment.drivers import drivers_of
from lengthwise.assessment.fit_store import FitStore
from lengthwise.assessment.settings import Method, OnProgress, Plan
from lengthwise.assessment.verdicts import VERDICT_PHRASES, verdict_for
from lengthwise.biology.life_draws import stress_errors
from lengthwise.display.numbers import risk_text
from lengthwise.lengths import Sample, Stock
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    ESTIMATE,
    STATUSES,
    Check,
    Topic,
    paragraph,
    parts_of,
)
from lengthwise.protocols.wording import (
    Reader,
    say,
)

KEY_COLUMNS = ("stock", "period", "method", "life_history")
COLUMNS = (
    *KEY_COLUMNS,
    *("status", "verdict", "draws", "n", "lc", "mean_length", "mean_length_se", "z", "m", "f"),
    *("f_median", "f_ref", "f_ratio", "b_ratio", "spr", "spr_ref", "spr_median", "spr_p05"),
    *("spr_p95", "p_overfishing", "p_overfished", "p_overfished_stressed", "notes"),
    *("p_overfishing_mcse", "p_overfished_mcse", "p_negative_f", "n_effective"),
    *("model_mean_length", "ypr"),
)
_STRESS, _REMARK = Topic("stressed life history"), Topic("remark")


@dataclass(frozen=True, slots=True)
class Outcome:
    """A row of the summary. A value that is missing has no key in `row`, or is NaN."""

    row: Mapping[str, Any]
    checks: tuple[Check, ...]
    failed: bool = False
    """Whether a fault of the code caused the failure. A resumed scan then tries the row again."""
    remarks: tuple[Check, ...] = ()
    """Notes that change no status. They come after the cautions in the row's notes."""

    @property
    def cautions(self) -> list[Check]:
        """The checks that did not pass: the worst first, after any dispute among methods."""
        failed = (check for check in self.checks if check.status != "ok")
        return sorted(
            failed,
            key=lambda check: (check.code != codes.METHODS_DISAGREE, -STATUSES.index(check.status)),
        )

    def notes(self, reader: Reader) -> str:
        """Returns the cautions and remarks as one text, worded for this reader."""
        return paragraph([*self.cautions, *self.remarks], reader)

    @property
    def stress_tested(self) -> bool:
        return any(check.code in codes.STRESS for check in self.checks)

    def number(self, column: str) -> float:
        value = self.row.get(column)
        return math.nan if value is None else float(value)

    @property
    def assessed(self) -> bool:
        return bool(self.row["status"] != "not_assessed")

    @property
    def may_advise(self) -> bool:
        """Whether advice may be given. It may not if the row was refused or lost its verdict."""
        return self.assessed and _allow_a_verdict(self.checks)

    @property
    def reasons(self) -> list[Check]:
        """The checks that refused the row, or that took its verdict away."""
        return [
            c for c in self.cautions if c.status == "not_assessed" or c.code in codes.NO_VERDICT
        ]

    def found(self, code: str) -> Check | None:
        """The first check with this code."""
        return next((check for check in self.checks if check.code == code), None)


def _allow_a_verdict(checks: Sequence[Check]) -> bool:
    return not any(check.code in codes.NO_VERDICT for check in checks)


def assess_stock(
    plan: Plan,
    stock: Stock,
    execution: Execution,
    on_progress: OnProgress | None = None,
    *,
    last_only: bool = False,
    store: FitStore | None = None,
) -> list[Outcome]:
    """A row for each period and method, in that order.

    With `last_only` the estimators still get every period, but only the last is judged.
    """

    runs = 2 if plan.settings.stress else 1
    shares = [0.0] * (len(plan.methods) * runs)  # a method's plain and stressed runs take turns

    def stage(method: int, run: int) -> OnProgress | None:
        def advance(share: float) -> None:
            shares[: method * runs] = [1.0] * (method * runs)
            shares[method * runs + run] = max(share, shares[method * runs + run])
            if on_progress:
                on_progress(sum(shares) / len(shares))

        return on_progress and advance

    first = len(stock.samples) - 1 if last_only else 0
    by_method = []
    for index, method in enumerate(plan.methods):
        run = partial(cases, plan, stock, method, execution, store=store)
        plain = islice(run(on_progress=stage(index, 0)), first, None)
        stress = _Stress(islice(run(stress=True, on_progress=stage(index, 1)), first, None))
        judged = []
        samples = method.view_of(stock).samples[first:]
        for i, (sample, case) in enumerate(zip(samples, plain, strict=True)):
            if advance := stage(index, 0):  # an estimator in closed form reports nothing itself
                advance((first + i + 0.5) / len(stock.samples))
            row = _row_of_data(stock, sample, method)
            judged.append(_judge_safely(case, sample, row, partial(stress.risk, i)))
        by_method.append(judged)
    return [outcome for period in zip(*by_method, strict=True) for outcome in _compared(period)]


def assess_period(
    plan: Plan,
    stock: Stock,
    period: str,
    execution: Execution,
    on_progress: OnProgress | None = None,
    store: FitStore | None = None,
) -> Outcome:
    """Assesses one period with the plan's only method. The plan must not ask for a stressed run."""
    (method,) = plan.methods
    samples = method.view_of(stock).samples
    found = cases(plan, stock, method, execution, on_progress=on_progress, store=store)
    if period not in (periods := [sample.period for sample in samples]):
        cause = say("No lengths are left for {period}.", period=period)
        row = _row_of_data(stock, samples[-1], method)
        row = {name: row[name] for name in (*KEY_COLUMNS, "verdict", "draws")}
        return _outcome(row | {"period": period}, [ESTIMATE.refusal(codes.REFUSED, cause)], ())
    index = periods.index(period)
    case, row = next(islice(found, index, None)), _row_of_data(stock, samples[index], method)
    return _judge_safely(case, samples[index], row, lambda: math.nan)


def _compared(outcomes: Sequence[Outcome]) -> Iterator[Outcome]:
    """The rows of one period, with a caution on each verdict if the methods disagree."""
    check = disagreement([outcome.row for outcome in outcomes])
    for outcome in outcomes:
        if check is None or outcome.row["verdict"] == "unknown":
            yield outcome
        else:
            yield _outcome(outcome.row, (*outcome.checks, check), outcome.remarks)


class _Stress:
    """The stressed run starts only when a period needs it. Periods must be requested in order."""

    def __init__(self, found: Iterator[Case | Refusal]) -> None:
        self._found = enumerate(found)

    def risk(self, period: int) -> float | Refusal:
        case = next(case for index, case in self._found if index == period)
        if isinstance(case, Refusal):
            return case
        try:
            return case.p_overfished()
        except Exception as error:
            return Refusal.of(error, case.method)


def _judge_safely(
    case: Case | Refusal,
    sample: Sample,
    row: dict[str, Any],
    stressed: Callable[[], float | Refusal],
) -> Outcome:
    if isinstance(case, Case):
        try:
            return _judge(case, row, stressed)
        except Exception as error:  # if a plugin's model or rule fails, only this row is lost
            case = Refusal.of(error, case.method)
    checks = [
        case.note,
        *checklist.data_checks(sample),
    ]
    return _outcome(row | _own_columns(case.columns), checks, (), failed=case.failed)


def _row_of_data(stock: Stock, sample: Sample, method: Method) -> dict[str, Any]:
    row: dict[str, Any] = {
        "stock": stock.name,
        "period": sample.period,
        "method": method.name,
        "life_history": stock.life.label if stock.life else "base",
        "verdict": "unknown",
        "draws": 0,
        "lc": sample.lc,
    }
    if observed := checklist.observed_mean(sample):
        row |= {
            "n": observed.n,
            "n_effective": observed.n_effective,
            "mean_length": observed.mean,
            "mean_length_se": observed.se,
        }
    return row


def _judge(case: Case, row: dict[str, Any], stressed: Callable[[], float | Refusal]) -> Outcome:
    checks = list(dict.fromkeys(checklist.checklist(case)))
    row = row | {"draws": case.task.draws, "n": checklist.fish_measured(case), "m": case.m}
    if any(check.status == "not_assessed" for check in checks):
        return _outcome(row, checks, ())

    row |= _point_columns(case)
    remarks: list[Check | str] = [*checklist.data_remarks(case), *case.estimate.remarks]
    if math.isinf(row["f_ref"]):
        remarks.append(
            _REMARK.remark(
                "infinite-reference",
                say("No F brings SPR down to the target, so F_ref is infinite."),
            )
        )
    if case.task.draws:
        row |= _risk_columns(case)
        risk = row["p_overfished"]
        if _allow_a_verdict(checks):
            row["verdict"] = verdict_for(case.stock.life, risk)
        if (
            case.plan.settings.stress
            and case.method.estimator.takes_stress
            and not math.isnan(risk)
        ):
            assert case.stock.life is not None
            errors = stress_errors(case.stock.life, case.plan.joint_draws(case.stock))
            under_stress = stressed() if errors else risk
            if not isinstance(under_stress, Refusal):
                row["p_overfished_stressed"] = under_stress
            if errors and row["verdict"] != "unknown":
                checks.append(_stress_check(case, errors, row["verdict"], under_stress))
        if row["verdict"] != "unknown" and (other_m := m_rule(case, row["verdict"])):
            checks.append(other_m)
        if row["verdict"] != "unknown" and (unproven := not_shown_healthy(risk, row["verdict"])):
            checks.append(unproven)
    if case.stock.life and (prior := case.stock.life._prior):
        advice = found.study_next if prior.notes and (found := drivers_of(case)) else []
        sources = prior.sources(case.plan.settings.assumptions)
        remarks += [note for note in prior.notes if note.status == "ok"]
        remarks.append(_REMARK.remark("life-history-basis", sources, advice))
    row |= _own_columns(case.estimate.columns)
    return _outcome(row, checks, remarks)


def _own_columns(columns: Mapping[str, float | str]) -> dict[str, float | str]:
    own = {name: value for name, value in columns.items() if name not in COLUMNS}
    return {name: value if isinstance(value, str) else float(value) for name, value in own.items()}


def _point_columns(case: Case) -> dict[str, float]:
    # A negative F would add fish to the stock, so the per-recruit values then mean nothing.
    spr, ypr = (scalar(v) if case.f >= 0 else math.nan for v in (case.point.spr, case.point.ypr))
    f_ref, spr_ref = scalar(case.reference.f_ref), scalar(case.reference.spr_ref)
    return {
        "z": float(case.estimate.f) + case.m,
        "f": case.f,
        "f_ref": f_ref,
        "f_ratio": case.f / f_ref if f_ref else math.nan,
        "b_ratio": spr / spr_ref if spr_ref else math.nan,
        "spr": spr,
        "spr_ref": spr_ref,
        "model_mean_length": case.model_mean_length,
        "ypr": ypr,
    }


def _risk_columns(case: Case) -> dict[str, float]:
    risk, reference = case.risk, case.reference
    columns = {
        "f_median": risk.f_median,
        "spr_median": min(risk.spr_median, 1.0),
        "spr_p05": min(risk.spr_p05, 1.0),
        "spr_p95": min(risk.spr_p95, 1.0),
        "p_negative_f": checklist.negative_share(case),
    }
    for name, p, limit in (
        ("p_overfishing", risk.p_overfishing, reference.f_ref),
        ("p_overfished", risk.p_overfished, reference.spr_ref),
    ):
        columns[name] = p = math.nan if math.isnan(limit) else p
        columns[f"{name}_mcse"] = math.sqrt(p * (1 - p) / len(case.draws.f))
    return columns


def _stress_check(
    case: Case, errors: Mapping[str, float], verdict: str, risk: float | Refusal
) -> Check:
    if isinstance(risk, Refusal):
        gist, why = say("The stress test gave no answer."), parts_of(risk.note)
        return _STRESS.caution(codes.STRESS_FAILED, [gist, *why.cause], why.cure, gist=gist)
    assumed = [
        say("{error:.0%} in {name}", error=error, name=name) for name, error in errors.items()
    ]
    found = say(
        "With assumed errors of {errors}, the risk is {risk}.", errors=assumed, risk=risk_text(risk)
    )
    if (stressed := verdict_for(case.stock.life, risk)) == verdict:
        return _STRESS.ok(codes.STRESS_HOLDS, [found, say("The verdict stands.")])
    return _STRESS.caution(
        codes.STRESS_CHANGES,
        [
            found,
            say('The verdict would be "{verdict}".', verdict=VERDICT_PHRASES[stressed]),
        ],
        say(
            "Give the real errors, in the columns {columns}.",
            columns=[f"{name}_se" for name in errors],
        ),
        gist=say("Allowing for errors in growth, the risk is {risk}.", risk=risk_text(risk)),
    )


def _outcome(
    row: Mapping[str, Any],
    checks: Sequence[Check],
    remarks: Sequence[Check | str],
    failed: bool = False,
) -> Outcome:
    kept = tuple(_REMARK.adopt(each, "ok") for each in remarks)
    outcome = Outcome(row, tuple(checks), failed, kept)
    status = max((check.status for check in checks), key=STATUSES.index)
    return replace(outcome, row={**row, "status": status, "notes": outcome.notes("terminal")})
