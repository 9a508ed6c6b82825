"""The tables and notes of an abundance fit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lengthwise.catch_effort.abundance.model import (
    AbundanceModel,
    fit_abundance,
    leave_each_catch_out,
)
from lengthwise.catch_effort.common.columns import FIT
from lengthwise.catch_effort.common.fit_tables import FitTables, stacked
from lengthwise.catch_effort.common.profile import not_identifiable
from lengthwise.catch_effort.common.series import catch_name
from lengthwise.catch_effort.common.sources import weigh_sources
from lengthwise.protocols.wording import say

COLUMNS = ("status", "f", "f_low", "f_high", "abundance", "recruits", "notes", "year", "objective")


def assess_abundance(model: AbundanceModel, found: FitTables) -> FitTables:
    series, fit = model.series, fit_abundance(model)
    _record_model(model, found)
    weigh_sources(fit, leave_each_catch_out(model), found)
    if zeros := int(np.sum(np.isnan(model.observed) & (model.effort > 0))):
        found.cautions.append(
            FIT.caution(
                "zero-catch", say("{n} catches of 0 have no logarithm and are not fitted.", n=zeros)
            )
        )
    path = model.path(fit.optimum.x[None])
    fits = {
        catch_name(fleet): pd.DataFrame({"year": series.years, "observed": seen, "predicted": made})
        for fleet, seen, made in zip(series.catches, model.observed, path.catch[0], strict=True)
    }
    found.tables["fits"] = stacked(fits, "source")
    recruits = np.exp(fit.optimum.x[len(fits)])
    found.tables["parameters"] = pd.DataFrame(
        {
            "parameter": [*(f"q_{fleet}".strip("_") for fleet in series.catches), "recruits"],
            "value": [*path.q[0], recruits],
            "role": "not identifiable" if fit.faults else "estimated",
        }
    )
    row: dict[str, object] = {"year": int(series.years[-1]), "objective": fit.optimum.objective}
    if fit.faults:
        found.refuse(not_identifiable(fit.faults))
        return found.finish_row(COLUMNS, row)

    found.tables["years"] = pd.DataFrame(
        {
            "year": series.years,
            "catch": series.catch,
            "f": path.f[0].sum(axis=0),
            "abundance": path.mean_numbers[0],
            "recruits": path.recruits[0],
        }
    )
    f, (low, high) = fit.optimum.f, fit.profile.interval
    found.headline = (
        f"F in {series.years[-1]} was {f:.3g} (95%: {low:.3g} to {high:.3g}), against an M of "
        f"{model.m:.3g}. This model has no reference points, so it gives no status."
    )
    row |= {"f": f, "f_low": low, "f_high": high, "recruits": recruits}
    return found.finish_row(COLUMNS, row | {"abundance": path.mean_numbers[0, -1]})


def _record_model(model: AbundanceModel, found: FitTables) -> None:
    equations = {
        "Numbers": "dN/dt = R - Z N, with Z = M + sum of q x effort; N[1] = Rbar / Z[1]",
        "Recruits": "R = Rbar exp(e), entering steadily through the year",
        "Catch": "C = q x effort x the year's mean N",
        "Objective": (
            f"sum of (ln(observed / predicted) / {model.catch_sd:g})^2 / 2 "
            f"+ sum of (e / {model.recruitment_sd:g})^2 / 2"
        ),
    }
    found.record("equation", equations)
    found.record("parameter", {"m": f"fixed at {model.m:.5g}", "q, Rbar, e": "estimated"})
    assumptions = {
        "Catch": "in numbers of fish",
        "Effort": "exact, with a constant q for each fleet",
        "Recruits": "independent of the stock",
    }
    found.record("assumption", assumptions)
