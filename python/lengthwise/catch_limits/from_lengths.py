"""Catch limits for the stocks of an assessment, from their joint draws and a recent catch."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lengthwise._core import Execution
from lengthwise.assessment.agreement import ADVICE, collapse_caution, disagreements, with_notes
from lengthwise.assessment.case import Case, Refusal
from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.assessment.pool import run_jobs
from lengthwise.assessment.recent import recent_cautions
from lengthwise.assessment.scan import Place, Progress, Scan
from lengthwise.biology.life_draws import stress_errors
from lengthwise.catch_limits.p_star import P_STAR_GRID, catch_limits
from lengthwise.catch_limits.projection import (
    CV_GRID,
    Noise,
    Policy,
    ProjectionDraws,
    run_projection,
    yearly_intervals,
    yearly_limits,
)
from lengthwise.catch_limits.recent_catch import catch_in_series
from lengthwise.catch_limits.scaling import Amount, Scaled, one_age_stock, scale
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.checks import Check
from lengthwise.protocols.combining import merged
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import Phrase, say

Columns = dict[str, FloatArray]
_MOST_CAPPED = 0.01
_LARGE_RISE = 2.0
_UNKNOWN = ADVICE.refusal(
    "status-unknown", say("The stock's status is unknown, so the lengths set no catch limit.")
)


@dataclass(frozen=True, kw_only=True)
class Request:
    policies: tuple[Policy, ...]
    """There is one policy for each P*."""
    noise: Noise
    steepness: float
    catch_cv: float
    catches: Mapping[str, float]
    """The recent catch by stock name. Other stocks get advice as multiples of their catch."""
    surveys: Mapping[str, Amount]

    @property
    def years(self) -> int:
        return self.policies[0].years


@dataclass(frozen=True, eq=False)
class Advice:
    """The catch advice for one stock, method and life history. A refusal has only a `row`."""

    row: Mapping[str, Any]
    """The columns that are the same in every year."""
    yearly: Sequence[Columns] = ()
    """For each policy, the columns that have a value for each year."""
    curve: Columns = field(default_factory=dict)
    """The results of the first year, with a value for each P* in `P_STAR_GRID`."""
    act_by_cv: Sequence[float] = ()
    """The first year's catch target at the first P*, for each implementation CV in `CV_GRID`."""
    disputed: bool = False
    """Another method or life history gives other advice."""
    from_state: bool = False
    """Whether the projection starts from estimated numbers at age, and not from an equilibrium."""


def advise(
    findings: Scan, request: Request, progress: Callable[[Progress], None] | None = None
) -> list[Advice]:
    """Uses each stock's latest period, because a catch limit is set for the present stock."""
    places = [
        Place(index, len(stock.samples) - 1, method)
        for index, stock in enumerate(findings.run.dataset.stocks)
        for method in range(len(findings.run.plan.methods))
    ]
    done: dict[int, Advice] = {}
    results = run_jobs(
        lambda place, execution: _advise(findings, place, request, execution),
        places,
        findings.threads,
    )
    with closing(results):
        for index, advice in results:
            done[index] = advice
            if progress:
                progress(Progress(len(done), len(places)))
    return _compared([done[index] for index in range(len(places))])


def _compared(advice: Sequence[Advice]) -> list[Advice]:
    answers = [
        (each.row, each.row["verdict"], each.yearly[0]["acl"][0] / _recent(each.row))
        if each.yearly
        else None
        for each in advice
    ]
    cautions = disagreements(answers, _first_limits, "{:.0%}".format)
    return [
        replace(each, row=with_notes(each.row, caution), disputed=bool(caution))
        for each, caution in zip(advice, cautions, strict=True)
    ]


def _first_limits(shares: list[Phrase]) -> Phrase:
    return say("The first limit, as a share of the recent catch, is {shares}.", shares=shares)


def _recent(row: Mapping[str, Any]) -> float:
    return 1.0 if math.isnan(row["recent_catch"]) else float(row["recent_catch"])


def _advise(findings: Scan, place: Place, request: Request, execution: Execution) -> Advice:
    outcome = findings.outcome(place)
    row = {key: outcome.row[key] for key in (*KEY_COLUMNS, "status", "verdict", "notes")}
    row["each_note"] = (*outcome.cautions, *outcome.remarks)
    row["recent_catch"] = request.catches.get(row["stock"], math.nan)

    def latest(stress: bool) -> Case:
        every = findings.cases(place.stock, place.method, stress=stress, execution=execution)
        if (case := deque(every, 1)[0][1]) is None:
            raise NotAssessableError("The method gave no estimate.")
        return case

    if not outcome.assessed:
        return Advice(row)
    if row["verdict"] == "unknown":
        return _refused(row, _UNKNOWN)
    method = findings.run.plan.methods[place.method]
    try:
        case = latest(False)
        if math.isnan(row["recent_catch"]):
            row["recent_catch"], source = catch_in_series(case)
            row = dict(with_notes(row, source))
        advice, cautions = _from_case(case, request, row)
    except Exception as error:  # if a plugin's model or rule fails, only this stock is lost
        return _refused(row, Refusal.of(error, method).note)

    if case.plan.settings.stress and method.estimator.takes_stress:
        assert case.stock.life is not None
        assumed = stress_errors(case.stock.life, case.plan.joint_draws(case.stock))
        try:
            stressed = _from_case(latest(True), request, row)[0] if assumed else advice
            advice = _beside(advice, stressed, "stressed")
        except Exception as error:
            gist = say("With assumed errors, the life history gives no catch limit.")
            reason = Refusal.of(error, method).note
            cautions.append(merged([ADVICE.caution("stress-failed", gist, gist=gist), reason]))
    cautions += [
        *recent_cautions(findings, place),
        *_large_rise(advice),
    ]
    return replace(advice, row=with_notes(advice.row, *cautions, collapse_caution(outcome)))


def _refused(row: Mapping[str, Any], reason: Check) -> Advice:
    return Advice(with_notes(row, reason))


def _from_case(case: Case, request: Request, row: Mapping[str, Any]) -> tuple[Advice, list[Check]]:
    stream = case.task.stream.child("catch")
    recent = Amount(_recent(row), request.catch_cv)
    scaled = scale(case, recent, request.years, request.steepness, stream)
    yearly = []
    for policy in request.policies:
        found = run_projection(scaled.stock, policy, request.noise, stream)
        yearly.append(yearly_limits(found, policy) | _intervals(found, stream.execution))

    ofl, taken = found.ofl[:, 0], found.implementation[:, 0]  # the same under every policy
    advice = Advice(
        {**row, "draws": len(ofl), "p_negative_f": scaled.p_negative_f},
        yearly,
        _curve(ofl, taken, request, stream.execution),
        [_act_at(cv, ofl, request, stream) for cv in CV_GRID],
        from_state=case.estimate.state_draws is not None,
    )
    if survey := request.surveys.get(case.stock.name):
        advice = _beside(advice, _from_survey(survey, scaled, request, stream), "survey")
    return advice, [*scaled.cautions, *_cautions(yearly, ofl)]


def _intervals(found: ProjectionDraws, execution: Execution) -> Columns:
    """Returns the yearly intervals of a projection.

    Spawning output is relative to the present, because its absolute size is uncertain.
    """
    ssb = found.ssb[found.ssb[:, 0] > 0]
    return yearly_intervals(
        execution, ofl=found.ofl, f=found.f, landings=found.landings, ssb_ratio=ssb / ssb[:, :1]
    )


def _curve(ofl: FloatArray, taken: FloatArray, request: Request, execution: Execution) -> Columns:
    p_exceed = request.policies[0].p_exceed
    acl, act = np.array([catch_limits(ofl, taken, p, execution, p_exceed) for p in P_STAR_GRID]).T
    return {"acl": acl, "act": act}


def _act_at(cv: float, ofl: FloatArray, request: Request, stream: Stream) -> float:
    policy = request.policies[0]
    taken = replace(request.noise, implementation_cv=cv).implementation(stream, len(ofl))
    return catch_limits(ofl, taken, policy.p_star, stream.execution, policy.p_exceed)[1]


def _from_survey(survey: Amount, scaled: Scaled, request: Request, stream: Stream) -> Advice:
    """Returns advice for the first year only, from a survey's biomass and a model without ages."""
    biomass = survey.draw(stream.child("biomass"), scaled.stock.draws)
    stock = one_age_stock(biomass, scaled.m, scaled.stock.f_ref)
    later = np.full(request.years - 1, np.nan)
    yearly: list[Columns] = []
    for policy in request.policies:
        found = run_projection(stock, replace(policy, years=1), request.noise, stream)
        yearly.append({"acl": np.r_[found.acl, later], "act": np.r_[found.act, later]})
    curve = _curve(found.ofl[:, 0], found.implementation[:, 0], request, stream.execution)
    return Advice({}, yearly, curve)


def _beside(advice: Advice, other: Advice, suffix: str) -> Advice:
    def joined(own: Columns, theirs: Columns) -> Columns:
        return own | {f"{name}_{suffix}": theirs[name] for name in ("acl", "act")}

    yearly = [joined(*pair) for pair in zip(advice.yearly, other.yearly, strict=True)]
    return replace(advice, yearly=yearly, curve=joined(advice.curve, other.curve))


def _cautions(yearly: Sequence[Columns], ofl: FloatArray) -> list[Check]:
    found = []
    if ofl.min() == ofl.max():
        found.append(
            ADVICE.caution(
                "no-margin",
                say("All draws are alike, so P* leaves no margin."),
                say("Give the errors of the mean length and of the life history."),
                gist=say("The limit has no margin for error."),
            )
        )
    if (capped := max(each["p_capped"].max() for each in yearly)) >= _MOST_CAPPED:
        found.append(
            ADVICE.caution(
                "catch-not-supplied",
                say(
                    "In up to {share:.0%} of the draws the stock cannot supply the advised catch.",
                    share=capped,
                ),
                say("Use a lower P* or fewer years."),
                gist=say("The stock may not supply this catch."),
            )
        )
    return found


def _large_rise(advice: Advice) -> list[Check]:
    found = []
    if max(each["acl"][0] for each in advice.yearly) > _LARGE_RISE * _recent(advice.row):
        found.append(
            ADVICE.caution(
                "large-rise",
                say(
                    "A limit over twice the recent catch rests on a small F, which lengths "
                    "measure poorly."
                ),
                say("Raise the catch in steps, and measure again."),
                gist=say("So large a rise in catch is uncertain."),
            )
        )
    return found
