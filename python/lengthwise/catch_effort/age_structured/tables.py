"""The tables and notes of an age-structured fit."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from scipy.stats import linregress

from lengthwise._core import Execution, mean_length as lbar
from lengthwise.biology.assumptions import SPAWNING_WORDS
from lengthwise.catch_effort.age_structured.fit import age_problem, fit_ages, leave_each_out
from lengthwise.catch_effort.age_structured.model import AgeModel, AgePath
from lengthwise.catch_effort.age_structured.stock import AgeStock, Fishery
from lengthwise.catch_effort.common.columns import FIT
from lengthwise.catch_effort.common.fit_tables import FitTables, fitted_table, stacked
from lengthwise.catch_effort.common.management import STATUS_COLUMNS, Fitted, Management, manage
from lengthwise.catch_effort.common.penalised import PenalisedFit
from lengthwise.catch_effort.common.profile import not_identifiable
from lengthwise.catch_effort.common.progress import Advance, ignore, part
from lengthwise.catch_effort.common.series import catch_name
from lengthwise.catch_effort.common.sources import weigh_sources
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import say

COLUMNS = (
    *("status", "verdict", "f", "f_low", "f_high", "msy", "f_msy", "b_msy", "f_ratio", "b_ratio"),
    *("notes", "ssb_mature", "ssb_female", *STATUS_COLUMNS, "year", "draws", "objective"),
)
_TREND_YEARS = 10


def assess_ages(
    model: AgeModel, asked: Management, smooth: int, found: FitTables, advance: Advance = ignore
) -> FitTables:
    series = model.series
    first = 0.9 / (len(series.sources) + 1 if len(series.sources) > 1 else 1)
    fit = fit_ages(model, advance=part(advance, 0, first))
    without = leave_each_out(model, part(advance, first, 0.9))
    advance(0.9)
    x, path = fit.optimum.x, model.path(fit.optimum.x[None])
    _record_model(model, found)
    conflicting = weigh_sources(fit, without, found)
    predicted, q = zip(*(model.predict(source, path) for source in series.sources), strict=True)
    found.tables["fits"] = fitted_table(series, [values[0] for values in predicted])
    found.tables["parameters"] = _parameter_table(model, fit, [each[0] for each in q])
    found.tables["ages"] = _age_table(model)
    row: dict[str, object] = {"year": int(series.years[-1]), "draws": 0}
    row["objective"] = fit.optimum.objective
    if fit.faults:
        found.refuse(not_identifiable(fit.faults))
        return found.finish_row(COLUMNS, row)

    fishery = Fishery.at(model, x)
    years = found.tables["years"] = _year_table(fishery, x, path)
    _check_recruitment(years, found)
    _compare_with_lengths(model, years, smooth, found)
    if age_problem(model).on_bounds(x)[0][1]:
        found.cautions.append(
            FIT.caution(
                "unfished-start",
                say("The stock starts unfished."),
                say("Check that fishing began then."),
            )
        )
    row |= dict(zip(("f_low", "f_high"), fit.profile.interval, strict=True))
    row |= {name: years[name].iloc[-1] for name in ("f", "ssb_mature", "ssb_female")}
    if math.isnan(fishery.f_msy):
        found.cautions.append(
            FIT.caution(
                "no-fmsy", say("Yield keeps rising with F, so there is no Fmsy to judge by.")
            )
        )
        found.give_no_status(found.cautions[-1])
        return found.finish_row(COLUMNS, row)

    msy, b_msy = math.exp(x[0]) * np.array(fishery.at_msy)
    row |= {"msy": msy, "f_msy": fishery.f_msy, "b_msy": b_msy}
    status = _status(model, x, asked)
    if any(_status(model, without[name].optimum.x, asked) != status for name in conflicting):
        found.tables["years"] = years.drop(columns=["f_ratio", "b_ratio"])
        found.give_no_status(found.cautions[0], "Status unknown, as it depends on the source.")
        return found.finish_row(COLUMNS, row)
    row |= {name: years[name].iloc[-1] for name in ("f_ratio", "b_ratio")}
    row |= manage(_fitted(fishery, x, asked.draws, asked.stream.child("ages")), asked, found)
    return found.finish_row(COLUMNS, row | {"draws": asked.draws})


def _status(model: AgeModel, x: FloatArray, asked: Management) -> tuple[bool, bool]:
    """Whether the stock is overfished, and whether there is overfishing, at these parameters."""
    stock, f = AgeStock.of(Fishery.at(model, x), model.last_state(x[None]))
    return stock.b_ratio[0] < asked.rule.msst, f[0] > asked.rule.mfmt(stock)[0]


def _fitted(fishery: Fishery, x: FloatArray, draws: int, stream: Stream) -> Fitted:
    normals = stream.normal(draws * len(x)).reshape(draws, len(x))
    model, state = fishery.model, fishery.model.last_state(x[None])
    states = age_problem(model).scatter(x, model.last_state, normals) if draws else state
    best, f = AgeStock.of(fishery, state)
    return Fitted(int(model.series.years[-1]), best, f[0], *AgeStock.of(fishery, states))


def _year_table(fishery: Fishery, x: FloatArray, path: AgePath) -> pd.DataFrame:
    """Builds the table of years. Its spawning biomass is that at the end of each year."""
    model, end = fishery.model, path.end_numbers[0]
    return pd.DataFrame(
        {
            "year": model.series.years,
            "catch": model.series.catch,
            "f": path.f[0],
            "recruits": path.start_numbers[0, :, 0],
            "ssb_mature": end @ model.ages.mature_weight,
            "ssb_female": end @ model.ages.female_weight,
            "f_ratio": path.f[0] / fishery.f_msy,
            "b_ratio": end @ model.output / (math.exp(x[0]) * fishery.at_msy[1]),
        }
    )


def _parameter_table(model: AgeModel, fit: PenalisedFit, q: list[float]) -> pd.DataFrame:
    x, series = fit.optimum.x, model.series
    values = {"r0": math.exp(x[0]), "initial_f": math.exp(x[1])}
    for source, value in zip(series.sources, q, strict=True):
        if source.kind != "mean_length":
            values[f"q_{source.name}"] = value
    values |= {f"deviation_{year}": e for year, e in zip(series.years, x[2:], strict=True)}
    role = "not identifiable" if fit.faults else "estimated"
    return pd.DataFrame({"parameter": list(values), "value": list(values.values()), "role": role})


def _age_table(model: AgeModel) -> pd.DataFrame:
    """How lengths and ages convert, and what each fleet and survey selects."""
    ages = model.ages
    columns = {
        "age": ages.ages.astype(int),
        "length": ages.length(ages.ages),
        "mature_weight": ages.mature_weight,
        "female_weight": ages.female_weight,
    }
    for name, selectivity in model.selectivity.items():
        columns[f"selectivity_{name}".strip("_")] = selectivity.share
    return pd.DataFrame(columns)


def _check_recruitment(years: pd.DataFrame, found: FitTables) -> None:
    recent = years.tail(_TREND_YEARS)
    if len(recent) < 5 or np.ptp(np.log(recent["recruits"])) < 1e-6:
        return
    trend = linregress(recent["year"], np.log(recent["recruits"]))
    if trend.pvalue < 0.05 and abs(trend.slope) > 0.02:
        values = {"rate": abs(math.expm1(trend.slope)), "n": len(recent)}
        if trend.slope > 0:
            text = say(
                "Fitted recruitment rose by {rate:.0%} a year over the last {n} years, so "
                "mortality read from mean length alone overstates F.",
                **values,
            )
        else:
            text = say(
                "Fitted recruitment fell by {rate:.0%} a year over the last {n} years, so "
                "mortality read from mean length alone understates F.",
                **values,
            )
        found.cautions.append(FIT.caution("recruitment-trend", text))


def _compare_with_lengths(
    model: AgeModel, years: pd.DataFrame, smooth: int, found: FitTables
) -> None:
    """The F that each mean length gives by itself, as it stands and as a running mean."""
    life, tables = model.ages.life, {}
    if life.lc is None:
        return
    growth = life.linf, life.k, life.t0, life.lc, life.max_age

    def f_from(means: pd.Series[float]) -> FloatArray:
        return lbar.total_mortality(np.array(means, np.float64), *growth, Execution()) - life.m

    for source in model.series.sources:
        if source.kind == "mean_length":
            table = years[["year", "f"]].assign(mean_length=source.values)
            table["smoothed"] = table["mean_length"].rolling(smooth, 1, center=True).mean()
            table = table.dropna()
            tables[source.name] = table.assign(
                f_from_length=f_from(table["mean_length"]),
                f_from_smoothed=f_from(table["smoothed"]),
            )
    if tables:
        found.tables["length_mortality"] = stacked(tables, "source")


def _record_model(model: AgeModel, found: FitTables) -> None:
    life, h = model.ages.life, model.steepness
    equations = {
        "Numbers": "N[a+1, t+1] = N exp(-Z), with Z = M + sum of F s[a]",
        "Ages": f"1 to {model.ages.ages[-1]:g}, the last a plus group",
        "Catch": "C = F x sum of s Nbar W for each fleet, solved for F",
        "Recruits": "Beverton-Holt: 4 h R0 S / (S0 (1 - h) + S (5 h - 1)) x exp(e)",
        "Spawning output": f"S = {SPAWNING_WORDS[model.spawning]} at the start of the year",
        "First year": "in balance at initial_f",
        "Length and age": f"L = {life.linf:g} (1 - exp(-{life.k:g} (age - {life.t0:g})))",
        "Weight": f"W = {life.weight_a or 1:g} L^{life.weight_b:g}",
        "Indices": "cpue = q sum(s Nbar W); index = q sum(s Nbar)",
        "Mean length": "sum(s Nbar L) / sum(s Nbar)",
        "Objective": (
            "sum of (ln(observed / predicted) / sd)^2 / 2 "
            f"+ sum of (e / {model.recruitment_sd:g})^2 / 2"
        ),
    }
    found.record("equation", equations)
    fixed = {"m": f"{life.m:.5g}", "steepness": f"{h:g}", "lm": f"{life.lm:g}"}
    for name, selectivity in model.selectivity.items():
        column = catch_name(name) if name in model.series.catches else name
        fixed[f"Selectivity of {column}"] = selectivity.description
    for source in model.series.sources:
        given = "the values given" if source.sd is not None else f"{model.sd(source)[0]:g}"
        fixed[f"sd of {source.name}"] = given
    found.record("parameter", {name: f"fixed: {value}" for name, value in fixed.items()})
    found.record("parameter", {"r0, initial_f, q, e": "estimated"})
    assumptions = {
        "Catch": "complete and exact",
        "Sex": "half are female" if life.female_b0 is None else "changes with length, as given",
        "Draws": "lognormal, by the delta method, with no error in the fixed values",
        "Future recruits": "at their median",
    }
    found.record("assumption", assumptions)
