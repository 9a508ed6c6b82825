"""The tables and notes of a production fit."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np
import pandas as pd

from lengthwise.catch_effort.common.columns import FIT
from lengthwise.catch_effort.common.fit_tables import FitTables, fitted_table
from lengthwise.catch_effort.common.management import STATUS_COLUMNS, Fitted, Management, manage
from lengthwise.catch_effort.common.profile import not_identifiable
from lengthwise.catch_effort.common.progress import Advance, ignore, part
from lengthwise.catch_effort.production import equilibrium
from lengthwise.catch_effort.production.fit import ProductionFit, fit_production, on_bounds
from lengthwise.catch_effort.production.model import (
    B_RATIO,
    CONVERGED,
    LAST_F,
    PARAMETERS,
    SS,
    SUPPLIED,
    ProductionModel,
    ProductionStock,
    time_to_bmsy,
)
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import say, setting

COLUMNS = (
    *("status", "msy", "f_msy", "b_msy", "f_ratio", "b_ratio", "notes", "verdict", "f"),
    *STATUS_COLUMNS,
    *("year", "model", "draws", "sum_of_squares", "sigma"),
)
_SHAKY_REFITS = 0.05
_FEW_SPARE_VALUES = 5
_REFITS_LIKE_A_FIT = 3000
"""The bootstrap refits that take about as long as the fit. This affects only the progress bar."""


def assess_production(
    model: ProductionModel, asked: Management, found: FitTables, advance: Advance = ignore
) -> FitTables:
    series, draws = model.series, asked.draws
    _record_model(model, found)
    row: dict[str, object] = {"year": int(series.years[-1]), "model": model.name, "draws": 0}
    found.tables["equilibrium"] = _equilibrium_table(model)
    if model.observations <= model.estimated:
        reason = f"{model.observations} index values cannot determine {model.estimated} parameters"
        found.refuse(not_identifiable([reason]))
        return found.finish_row(COLUMNS, row)

    fitting = 0.8 * _REFITS_LIKE_A_FIT / (_REFITS_LIKE_A_FIT + draws)
    fit = fit_production(model, part(advance, 0, fitting))
    refits = model.bootstrap(fit.best, draws, asked.stream.key, part(advance, fitting, 0.8))
    advance(0.8)
    row |= {"draws": draws, "sum_of_squares": fit.best[SS], "sigma": fit.sigma}
    _check(fit, refits, found)
    biomass = model.path(fit.best)[1]
    found.tables["parameters"] = _parameter_table(fit, refits[:0] if fit.faults else refits)
    found.tables["fits"] = fitted_table(series, [q * biomass for q in model.catchability(biomass)])
    if fit.profiles:
        tables = [profile.table() for profile in fit.profiles.values()]
        found.tables["profiles"] = pd.concat(tables, ignore_index=True)
    if fit.faults:
        found.refuse(not_identifiable(fit.faults))
    else:
        row |= _status(fit, refits, asked, found)
    return found.finish_row(COLUMNS, row)


def _status(
    fit: ProductionFit, refits: FloatArray, asked: Management, found: FitTables
) -> dict[str, object]:
    model, best = fit.model, fit.best[None]
    drawn = refits if len(refits) else best
    fitted = Fitted(
        year=int(model.series.years[-1]),
        best=ProductionStock.after(model, best),
        f=fit.best[LAST_F],
        draws=ProductionStock.after(model, drawn),
        draw_f=drawn[:, LAST_F],
    )
    values = {name: column[0] for name, column in _quantities(model, best).items()}
    f, _, end, _ = model.path(fit.best)
    found.tables["years"] = pd.DataFrame(
        {
            "year": model.series.years,
            "catch": model.series.catch,
            "f": f,
            "biomass": end,
            "f_ratio": f / values["f_msy"],
            "b_ratio": end / values["b_msy"],
        }
    )
    if len(refits):
        found.tables["draws"] = pd.DataFrame(_quantities(model, refits))
    status = manage(fitted, asked, found)
    if "rebuilding" in found.tables and not model.discrete:
        table = found.tables["rebuilding"]
        rates = table["first_f"].mask(table["policy"] == "current F", values["f"])
        varying = table["policy"].str.match("catch|optimum")
        exact = [time_to_bmsy(model.shape, values["f_msy"], values["b_ratio"], f) for f in rates]
        table["years_at_best_fit"] = np.where(varying, np.nan, exact)
    return values | status


def _quantities(model: ProductionModel, fits: FloatArray) -> dict[str, FloatArray]:
    msy, f_msy, depletion = fits[:, :3].T
    return {
        "msy": msy,
        "f_msy": f_msy,
        "depletion": depletion,
        "r": model.shape * f_msy,
        "carrying_capacity": msy / f_msy / model.bmsy_over_k,
        "b_msy": msy / f_msy,
        "f": fits[:, LAST_F],
        "f_ratio": fits[:, LAST_F] / f_msy,
        "b_ratio": fits[:, B_RATIO],
    }


def _parameter_table(fit: ProductionFit, refits: FloatArray) -> pd.DataFrame:
    """Builds the table of parameters.

    If the model is not identifiable, the values only say where the best fit lies.
    """
    model = fit.model
    estimated = "not identifiable" if fit.faults else "estimated"
    drawn = _quantities(model, refits)
    rows = []
    for index, (name, value) in enumerate(_quantities(model, fit.best[None]).items()):
        if fit.faults and name in ("b_msy", "f", "f_ratio", "b_ratio"):
            continue
        derived = estimated if fit.faults else "derived"
        role = (estimated if model.free[index] else "fixed") if index < 3 else derived
        low, high = fit.profiles[name].interval if name in fit.profiles else (math.nan, math.nan)
        high = min(high, 1.0) if name == "depletion" else high
        spread = np.quantile(drawn[name], [0.05, 0.1, 0.9, 0.95]) if len(refits) else [math.nan] * 4
        rows.append((name, value[0], role, low, high, *spread))
    catchability = model.catchability(model.path(fit.best)[1])
    for source, q in zip(model.series.sources, catchability, strict=True):
        rows.append((f"q_{source.name}", q, estimated, *[math.nan] * 6))
    columns = ["parameter", "value", "role", "profile_low", "profile_high"]
    return pd.DataFrame(rows, columns=[*columns, "p05", "p10", "p90", "p95"])


def _check(fit: ProductionFit, refits: FloatArray, found: FitTables) -> None:
    model, sources = fit.model, fit.model.series.sources
    agreeing = f"{fit.starts_agreeing} of {fit.starts}"
    found.record("check", {"Starts that reach the best fit": agreeing})
    if len(refits):
        failed = np.mean(refits[:, CONVERGED] * refits[:, SUPPLIED] == 0)
        bounded = np.mean(np.any(on_bounds(model, refits), axis=(0, 2)))
        shares = f"{failed:.1%} fail and {bounded:.1%} hit a bound"
        found.record("check", {"Bootstrap refits": f"of {len(refits):,}, {shares}"})
        if failed + bounded > _SHAKY_REFITS:
            found.cautions.append(
                FIT.caution(
                    "shaky-refits",
                    say(
                        "Of the bootstrap refits, {failed:.1%} fail and {bounded:.1%} hit a bound.",
                        failed=failed,
                        bounded=bounded,
                    ),
                )
            )
    if fit.unfished_start:
        found.cautions.append(
            FIT.caution(
                "unfished-start",
                say("The starting biomass runs up to K."),
                say("Check that fishing began then."),
            )
        )
    if (spare := model.observations - model.estimated) < _FEW_SPARE_VALUES:
        found.cautions.append(
            FIT.caution(
                "few-values", say("There are only {n} more index values than parameters.", n=spare)
            )
        )
    if fixed := [PARAMETERS[i] for i in range(2) if not model.free[i]]:
        found.cautions.append(
            FIT.caution(
                "fixed-parameters",
                say("The status rests on the value given for {names}.", names=fixed),
            )
        )
    if not model.weighted and any(source.sd is not None for source in sources):
        found.remarks.append(
            FIT.remark("equal-weights", say("Not every index has a CV, so all are weighted alike."))
        )
    for one, other in combinations(sources, 2):
        pair = np.log([one.values, other.values])[:, one.seen & other.seen]
        if pair.shape[1] >= 5 and np.cov(pair)[0, 1] < -1e-12:
            found.cautions.append(
                FIT.caution(
                    "opposed-indices",
                    say(
                        "{one} and {other} move in opposite directions, so they cannot both "
                        "follow the stock.",
                        one=one.name,
                        other=other.name,
                    ),
                    say("Fit each alone ({use}).", use=setting("use")),
                )
            )


def _equilibrium_table(model: ProductionModel) -> pd.DataFrame:
    """Fits the equilibrium model to each index, with effort averaged over 1 to 10 years."""
    rows = []
    for source in model.series.sources:
        for years in range(1, 11):
            try:
                fit = equilibrium.fit_equilibrium(
                    model.series.catch, source.values, model.shape, years
                )
            except NotAssessableError:
                break
            notes = (
                equilibrium.WARNING if fit.has_msy else "No MSY: CPUE does not fall with effort."
            )
            rows.append((source.name, years, fit.msy, fit.effort_msy, fit.a, fit.b, notes))
    columns = ["source", "years_averaged", "msy", "effort_msy", "a", "b", "notes"]
    return pd.DataFrame(rows, columns=columns)


def _record_model(model: ProductionModel, found: FitTables) -> None:
    n = model.shape
    growth = "-r B ln(B/K)" if n == 1 else f"r B (1 - (B/K)^{n - 1:g}) / {n - 1:g}"
    growth = "r B (1 - B/K)" if n == 2 else growth
    weights = "1/sd^2, scaled to a mean of 1" if model.weighted else "1"
    equations = {
        "Biomass": f"B[t+1] = B + G - C, with G = {growth}"
        if model.discrete
        else f"dB/dt = {growth} - F B",
        "Catch": "F = C / B" if model.discrete else "C = F x the year's mean B, solved for F",
        "Index": f"I = q x {'B at the start of the year' if model.discrete else 'mean B'}",
        "Objective": f"sum of w ln(observed / predicted)^2, with w = {weights}",
        "References": f"Fmsy = r / {n:g}; Bmsy = {model.bmsy_over_k:.4g} K; MSY = Fmsy Bmsy",
    }
    found.record("equation", equations)
    for name, low, high in zip(PARAMETERS, model.lower, model.upper, strict=True):
        text = f"fixed at {low:g}" if low == high else f"estimated within {low:.4g} to {high:.4g}"
        found.record("parameter", {name: text})
    found.record("parameter", {"shape": f"fixed at {n:g}", "q": "estimated for each index"})
    assumptions = {
        "Catch": "complete and exact",
        "Index": "proportional to biomass, with a constant q and independent lognormal errors",
        "Production": "the same every year; the bootstrap leaves out chance in recruitment",
    }
    found.record("assumption", assumptions)
