"""One set of rules at a time, quickly enough for a slider, and without a new fit."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from lengthwise.arguments import one_number
from lengthwise.assessment.scan import Place, Scan
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import NO_LIMIT, SizeLimit
from lengthwise.size_limits.arguments import MAX_EFFORT
from lengthwise.size_limits.gears import gear_named, gears_of
from lengthwise.size_limits.outlook import Outlook, require_verdict
from lengthwise.size_limits.transition import Transition, Transitions

_NANOSECONDS, _LEAST_DRAWS = 2e7, 400


@dataclass(frozen=True)
class Answer:
    """The result of one option. The first three fields are long-run values, as in `options`."""

    spr_median: float
    p_overfished: float
    yield_ratio: float
    transition: Transition | None
    """The catch and SPR of each year. None where the model has no ages."""


class WhatIf:
    """Make it once for a row of a result, and then call it for each set of rules.

    It works with every method. It raises `NotAssessableError` if the row allows no advice.
    """

    def __init__(self, findings: Scan, place: Place) -> None:
        case = findings.case(place)
        require_verdict(findings.outcome(place))
        self.gears = gears_of(case)
        self._outlook = Outlook.within(case, _NANOSECONDS, _LEAST_DRAWS)
        self._transitions = None
        with suppress(NotAssessableError):
            self._transitions = Transitions(case)

    def __call__(
        self,
        limit: SizeLimit = NO_LIMIT,
        effort: float | Mapping[str, float] = 1.0,
        gear_limits: Mapping[str, SizeLimit] | None = None,
    ) -> Answer:
        """`limit` acts on all gears. `effort` is a multiple of today's, for all or by gear."""
        outlook, transitions, case = self._outlook, self._transitions, self._outlook.case
        by_gear, shared = (effort, 1.0) if isinstance(effort, Mapping) else ({}, effort)
        efforts = {gear_named(case, name): _checked(each) for name, each in by_gear.items()}
        limits = {gear_named(case, name): each for name, each in (gear_limits or {}).items()}
        shared = _checked(shared)
        changed, point = outlook, case.model
        if efforts or limits:
            changed = replace(outlook, model=outlook.model.with_gears(efforts, limits))
            point = point.with_gears(efforts, limits)
        spr, ypr = changed._states(shared, [limit])
        median, risk, catch = outlook.summarise(spr[0], ypr[0])
        path = transitions.to(limit, shared, point) if transitions else None
        return Answer(median, float(risk) if outlook.has_risk else math.nan, catch, path)


def _checked(effort: float) -> float:
    return one_number("effort", effort, 0.0, MAX_EFFORT)
