"""The posterior beside the data and the prior, as the tables that the checks and figures read."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lengthwise.estimators.integrated.build import LOGIT_95
from lengthwise.estimators.integrated.model import Measure, Model
from lengthwise.estimators.integrated.observed import Observed
from lengthwise.estimators.integrated.posterior import LIFE, Draws, Quantities, mean_f
from lengthwise.estimators.integrated.problem import FloatArray, Measured

_LEVELS = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_REPLICATES = 200
_MEASURES = {Measure.landings: "catch", Measure.biomass_index: "index", Measure.effort: "effort"}


@dataclass(frozen=True)
class Diagnosis:
    """The tables that describe a fit. docs/integrated-guide.md explains each."""

    years: pd.DataFrame
    fleets: pd.DataFrame
    selectivity: pd.DataFrame
    parameters: pd.DataFrame
    samples: pd.DataFrame
    lengths: pd.DataFrame
    series: pd.DataFrame
    spr_limit: float
    dated: bool

    def tables(self) -> dict[str, pd.DataFrame]:
        found = {name: each for name, each in vars(self).items() if isinstance(each, pd.DataFrame)}
        return {name: table for name, table in found.items() if len(table)}


def diagnose(
    observed: Observed,
    draws: Draws,
    found: Quantities,
    prior: Quantities,
    f: FloatArray,
    spr_limit: float,
    average_years: int,
    key: int,
) -> Diagnosis:
    """`f` is draws by years, on the scale of the summary."""
    model = draws.model
    replicates = draws.take(slice(_REPLICATES)).simulate(key)
    years: dict[str, Any] = {"year": model.first_year + np.arange(model.years)}
    recruits = found.recruits / found.recruits.mean(axis=1, keepdims=True)
    by_year = {"spr": found.spr, "f": f, "recruits": recruits, "spawning": found.spawning}
    for name, values in by_year.items():
        years |= _interval(values, f"{name}_")
    years["p_overfished"] = np.mean(found.spr < spr_limit, axis=0)
    years["has_lengths"] = np.isin(years["year"], list(observed.years.values()))
    return Diagnosis(
        pd.DataFrame(years),
        pd.DataFrame(_fleets(observed, model, found, average_years)),
        pd.concat(_selectivity(model, found), ignore_index=True),
        pd.DataFrame(_parameters(model, found, prior)),
        pd.DataFrame(_samples(observed, draws, found, replicates)),
        pd.concat([*_lengths(observed, model, found)] or [pd.DataFrame()], ignore_index=True),
        pd.concat([*_series(model, found)] or [pd.DataFrame()], ignore_index=True),
        spr_limit,
        observed.dated,
    )


def _interval(values: FloatArray, prefix: str = "") -> dict[str, Any]:
    found = np.quantile(values, list(_LEVELS.values()), axis=0)
    return {prefix + name: each for name, each in zip(_LEVELS, found, strict=True)}


def gear_columns(model: Model, found: Quantities, gear: int) -> dict[str, float]:
    """`dome` is the share of the fish of length Linf that the gear misses for being large."""
    l50, scale, dome = found.gears[:, gear].T
    beyond = np.maximum(found.life[:, 0] - l50, 0.0) / (model.life.median[0] / 2)
    return {
        "sel50": float(np.median(l50)),
        "sel95": float(np.median(l50 + LOGIT_95 * scale)),
        "dome": -math.expm1(-float(np.median(dome * beyond**2))),
    }


def _fleets(
    observed: Observed, model: Model, found: Quantities, average_years: int
) -> Iterator[dict[str, Any]]:
    last = max(observed.years.values()) - model.first_year
    landed = mean_f(found.f * found.biomass, last, average_years)
    shares = landed / np.maximum(landed.sum(axis=1, keepdims=True), 1e-300)
    surveys = {fleet.name for fleet in observed.problem.fleets if fleet.survey}
    for i, name in enumerate(model.fleet_names):
        yield {
            "fleet": name,
            "kind": "survey" if name in surveys else "fishery",
            "n": sum(s.counts.sum() for s in observed.problem.lengths if s.fleet == name),
            **gear_columns(model, found, model.fleets[i].gear[last]),
            **_interval(shares[:, i], "catch_share_"),
        }


def _selectivity(model: Model, found: Quantities) -> Iterator[pd.DataFrame]:
    """Yields each gear's selectivity for the fish that are landed, scaled to peak at 1."""
    lower, upper = model.edges[:-1], model.edges[1:]
    for name, fleet in zip(model.fleet_names, model.fleets, strict=True):
        for gear in dict.fromkeys(fleet.gear):
            kept = ((upper - model.gears[gear].minimum_size) / (upper - lower)).clip(0, 1)
            curves = found.selectivity[:, gear] * kept
            curves /= np.maximum(curves.max(axis=1, keepdims=True), 1e-300)
            since = model.first_year + list(fleet.gear).index(gear)
            keys = {"fleet": name, "since": since, "length": (lower + upper) / 2}
            yield pd.DataFrame(keys | _interval(curves))


def _parameters(model: Model, found: Quantities, prior: Quantities) -> Iterator[dict[str, Any]]:
    """`shift` and `spread` are the posterior's mean and SD, in SDs of the prior's logarithm."""
    for name, after, before in zip(LIFE, found.life.T, prior.life.T, strict=True):
        sd = np.log(before).std()
        if sd > 1e-9 and (model.life.sexes == 2 or not name.endswith("_male")):
            yield {
                "parameter": name,
                **_interval(before, "prior_"),
                **_interval(after),
                "shift": (np.log(after).mean() - np.log(before).mean()) / sd,
                "spread": np.log(after).std() / sd,
            }


def _keys(seen: Measured) -> dict[str, Any]:
    return {"fleet": seen.fleet, "year": seen.year, "sex": seen.sex}


def _samples(
    observed: Observed, draws: Draws, found: Quantities, replicates: dict[str, FloatArray]
) -> Iterator[dict[str, Any]]:
    """`p_value` is the share of the replicated samples that fit worse than the real one."""
    model, problem = draws.model, observed.problem
    middle = (model.edges[:-1] + model.edges[1:]) / 2
    tilted = [i for i, each in enumerate(model.compositions) if each.tilt_sd > 0]
    tilts = dict(zip(tilted[::-1], draws.parameters.T[::-1], strict=False))
    for i, (seen, own) in enumerate(zip(problem.lengths, model.compositions, strict=True)):
        shares, expected = own.counts / own.counts.sum(), found.compositions[:, i]
        again = replicates["compositions"][:, i]
        again = again / np.maximum(again.sum(axis=1, keepdims=True), 1e-300)
        real, replicated = (np.abs(s - expected[: len(again)]).sum(axis=1) for s in (shares, again))
        untilted = expected
        if i in tilts:
            untilted = expected * np.exp(-np.outer(own.tilt_sd * tilts[i], middle - middle.mean()))
        yield _keys(seen) | {
            "n": seen.counts.sum(),
            "n_effective": seen.counts.sum() / seen.design_effect,
            "mean_length": shares @ middle,
            **_interval((untilted * middle).sum(axis=1) / untilted.sum(axis=1), "fitted_"),
            "residual": tilts[i].mean() if i in tilts else 0.0,
            "misplaced": np.abs(shares - expected.mean(axis=0)).sum() / 2,
            "p_value": np.mean(replicated >= real),
        }
    for i, mean in enumerate(problem.means):
        expected, again = found.means[:, i], replicates["means"][:, i]
        real, replicated = (np.abs(each - expected[: len(again)]) for each in (mean.mean, again))
        yield _keys(mean) | {
            "mean_length": mean.mean,
            **_interval(expected, "fitted_"),
            "residual": (mean.mean - expected.mean()) / mean.se,
            "p_value": np.mean(replicated >= real),
        }


def _lengths(observed: Observed, model: Model, found: Quantities) -> Iterator[pd.DataFrame]:
    expected = found.compositions.mean(axis=0)
    for seen, own, fitted in zip(
        observed.problem.lengths, model.compositions, expected, strict=True
    ):
        used = slice(own.first_class, own.last_class + 1)
        columns = {
            "lower": model.edges[:-1][used],
            "upper": model.edges[1:][used],
            "observed": own.counts[used],
            "fitted": fitted[used] * own.counts.sum(),
        }
        yield pd.DataFrame(_keys(seen) | columns)


def _series(model: Model, found: Quantities) -> Iterator[pd.DataFrame]:
    for i, series in enumerate(model.series):
        known = np.isfinite(series.values)
        fitted = _interval(found.series[:, i, known], "fitted_")
        whose = model.fleet_names[series.fleets[0]] if len(series.fleets) == 1 else "all fleets"
        columns = {
            "series": _MEASURES[Measure(series.measure)],
            "fleet": whose,
            "year": model.first_year + np.flatnonzero(known),
            "observed": series.values[known],
            **fitted,
            "residual": np.log(series.values[known] / fitted["fitted_p50"]) / series.log_sd[known],
        }
        yield pd.DataFrame(columns)
