"""The table of what drives the uncertainty in each row of a run."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import TYPE_CHECKING

from lengthwise.assessment.case import Case
from lengthwise.assessment.drivers import DRIVER_DRAWS, MEASURES, Drivers, drivers_of
from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.assessment.scan import Scan
from lengthwise.biology.life_draws import stress_errors

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = (
    *KEY_COLUMNS,
    *("driver", "share", "share_stressed", "measure", "interval_width", "interval_width_stressed"),
    *("interval_width_measured", "measure_next"),
)


def drivers_table(findings: Scan) -> DataFrame:
    """A row for each driver of each assessed row of the summary, the largest first."""
    import pandas as pd

    rows = [
        (
            *(keys[name] for name in KEY_COLUMNS),
            driver,
            found.stated.shares.get(driver, 0.0),
            found.stressed.shares.get(driver, 0.0) if found.stressed else math.nan,
            MEASURES[driver],
            found.stated.width(),
            found.stressed.width() if found.stressed else math.nan,
            found.fullest.width(MEASURES[driver]),
            found.measure_next,
        )
        for keys, found in _of_all_rows(findings)
        for driver in found.ranked
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _of_all_rows(findings: Scan) -> Iterator[tuple[Mapping[str, str], Drivers]]:
    plan = findings.run.plan
    for index, stock in enumerate(findings.run.dataset.stocks):
        unstated = stock.life and stress_errors(stock.life, plan.joint_draws(stock))
        for method in range(len(plan.methods)):
            draws = _draws(findings, method)
            plain = findings.cases(index, method, draws=draws)
            stressed: Iterator[Case | None] = repeat(None)
            if unstated and plan.settings.stress:
                stressed = (c for _, c in findings.cases(index, method, draws=draws, stress=True))
            for (outcome, case), other in zip(plain, stressed, strict=False):
                if case and (found := drivers_of(case, other)):
                    yield outcome.row, found


def _draws(findings: Scan, method: int) -> int:
    plan = findings.run.plan
    return min(plan.draws(plan.methods[method]), DRIVER_DRAWS)
