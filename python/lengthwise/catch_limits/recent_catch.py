"""The recent catch of a stock, from the catch series that its method was fitted to."""

from __future__ import annotations

import math

from lengthwise.assessment.agreement import ADVICE
from lengthwise.assessment.case import Case
from lengthwise.lengths.periods import parse_period
from lengthwise.protocols.checks import Check
from lengthwise.protocols.wording import say, setting


def catch_in_series(case: Case) -> tuple[float, Check | None]:
    """Returns the total catch in the year of the estimated state, and a remark about it.

    The total is NaN if the catch of a fleet is missing, because a partial catch would give limits
    that are too low without showing it.
    """
    state, fleets = case.estimate.state_draws, case.task.fleets
    if state is None or not any(fleet.catch for fleet in fleets):
        return math.nan, None
    dated = (year for fleet in fleets for year in (*fleet.catch, *fleet.effort, *fleet.index))
    period = parse_period(case.sample.period.partition(" (")[0])
    year = max([*dated, int(period[1]) if period else 0])
    known = {fleet.name: fleet.catch[year] for fleet in fleets if year in fleet.catch}
    needed = {fleet.name for fleet in fleets if fleet.catch}
    if any(name for sample in case.task.samples for name in sample.sources):
        needed |= state.f_by_fleet.keys()
    if "" in known:
        total = known[""]
    elif known and known.keys() >= needed:
        total = math.fsum(known.values())
    else:
        cause = say(
            "The catch series lacks the catch of one or more fleets in {year}, so the limits are "
            "multiples of the total catch of that year.",
            year=year,
        )
        cure = say("For weights, give that total ({catch}).", catch=setting("catch"))
        return math.nan, ADVICE.remark("series-incomplete", cause, cure)
    if not total > 0:
        return math.nan, None
    cause = say(
        "The recent catch is {total:,.6g}, which is the total of the catch series in {year}. The "
        "limits have the unit of that series.",
        total=total,
        year=year,
    )
    return total, ADVICE.remark("catch-from-series", cause)
