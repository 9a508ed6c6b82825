"""What each source contributes to a penalised fit, and what happens without it."""

from __future__ import annotations

import math
from collections.abc import Mapping

import pandas as pd
from scipy.special import chdtrc

from lengthwise.catch_effort.common.columns import FIT
from lengthwise.catch_effort.common.fit_tables import FitTables, stacked
from lengthwise.catch_effort.common.penalised import PenalisedFit
from lengthwise.protocols.wording import say

ALL_SOURCES = "none"
"""What the fit to every source leaves out."""
_MISFIT = 0.001


def weigh_sources(
    fit: PenalisedFit, without: Mapping[str, PenalisedFit], found: FitTables
) -> list[str]:
    """Add the tables of shares, refits and profiles. Returns the sources that are in conflict."""
    shares = pd.DataFrame(
        [
            (name, len(fit.residuals[name]), part, part / max(fit.optimum.objective, 1e-300))
            for name, part in fit.objective_by_source.items()
            if part or name in without
        ],
        columns=["source", "values", "objective", "share"],
    )
    fits = {ALL_SOURCES: fit, **without}
    conflicting = [name for name, refit in without.items() if fit.conflicts_with(refit)]
    found.tables["sources"] = shares
    found.tables["leave_out"] = pd.DataFrame(
        [_row(name, each, name in conflicting) for name, each in fits.items()]
    )
    profiles = {name: each.profile.table() for name, each in fits.items()}
    found.tables["profiles"] = stacked(profiles, "left_out")

    if conflicting and not fit.faults:
        moves = "; ".join(f"{_last_f(without[name])} without {name}" for name in conflicting)
        text = say(
            "The sources conflict. The last F is {f} with all of them; {moves}.",
            f=_last_f(fit),
            moves=moves,
        )
        found.cautions.insert(0, FIT.caution("sources-conflict", text))
    for name, part in fit.objective_by_source.items():
        count = len(fit.residuals[name])
        if chdtrc(count, 2 * part) < _MISFIT:
            text = say(
                "The residuals of {source} are {times:.1f} times its stated error, so the "
                "intervals are too narrow.",
                source=name,
                times=math.sqrt(2 * part / count),
            )
            found.cautions.append(FIT.caution("large-residuals", text))
    return conflicting


def _last_f(fit: PenalisedFit) -> str:
    low, high = fit.profile.interval
    if not fit.faults:
        return f"{fit.optimum.f:.2g} ({low:.2g} to {high:.2g})"
    return f"not identifiable (at most {high:.2g})" if high < math.inf else "not identifiable"


def _row(left_out: str, fit: PenalisedFit, conflict: bool) -> dict[str, object]:
    low, high = fit.profile.interval
    return {
        "left_out": left_out,
        "identifiable": not fit.faults,
        "f": fit.optimum.f,
        "f_low": low,
        "f_high": high,
        "objective": fit.optimum.objective,
        "conflict": conflict,
        "notes": f"Not identifiable: {'; '.join(fit.faults)}." if fit.faults else "",
    }
