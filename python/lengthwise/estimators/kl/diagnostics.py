"""What else to know of a fit: rival models, sensitivity, identifiability and surfaces."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lengthwise._core import length_frequency as core
from lengthwise.estimators.kl.fitting import Fit
from lengthwise.estimators.kl.model import LN_19, Population
from lengthwise.estimators.kl.series import Series, Year
from lengthwise.protocols.models import FloatArray

Row = dict[str, Any]

PARAMETERS = ("linf", "k", "t0", "length_cv", "m", "weight_b", "lm", "maturity_spread")
_CHANGE = 0.1
_LEAST_EIGENVALUE = 0.01
_GRID, _GRID_ERRORS = 31, 4


def approaches(series: Series, selectivity: str, fishing_start: float | None) -> list[Row]:
    """The four approaches by AIC. Without `fishing_start`, the last two start in the first year."""
    dates = [sample.year for sample in series.samples if sample.year is not None]
    starts: list[float | None] = [None]
    if len(dates) == len(series.samples):
        starts.append(min(dates) if fishing_start is None else fishing_start)
    rivals = [(start, kind) for start in starts for kind in ("yearly", "shared")]
    rows: list[Row] = []
    for approach, (start, kind) in zip(("i", "ii", "iii", "iv"), rivals, strict=False):
        fits = series.since(start).fits(kind)
        converged = all(fit.converged for fit in fits)
        kl = sum(float(fit.divergence.sum()) for fit in fits) if converged else math.nan
        parameters = sum(len(fit.parameters) for fit in fits)
        rows.append(
            {
                "approach": approach,
                "selectivity": kind,
                "fishing_start": math.nan if start is None else start,
                "used": (start, kind) == (fishing_start, selectivity),
                "parameters": parameters,
                "kl": kl,
                "aic": 2 * (kl + parameters),
                "delta_aic": math.nan,
                "last_f": fits[-1].f[-1] if converged else math.nan,
                "last_spr": _spr(fits[-1])[-1],
            }
        )
    best = min((row["aic"] for row in rows if not math.isnan(row["aic"])), default=math.nan)
    return [row | {"delta_aic": row["aic"] - best} for row in rows]


def sensitivity(years: Sequence[Year]) -> Iterator[Row]:
    """For each period, the change of SPR for a relative change of each parameter, after a refit.

    Of the changes by +10% and -10%, the one with the larger effect is given.
    """
    slopes = {fit: _slopes(fit) for fit in dict.fromkeys(year.fit for year in years)}
    for year in years:
        yield {
            "period": year.sample.period,
            "spr": _spr(year.fit)[year.row],
            **{name: slope[year.row] for name, slope in slopes[year.fit].items()},
        }


def _slopes(fit: Fit) -> dict[str, FloatArray]:
    spr, problem = _spr(fit), fit.problem

    def slope(name: str, change: float) -> FloatArray:
        other = replace(problem, population=changed(problem.population, name, 1 + change))
        return (_spr(other.solve(fit.parameters)) - spr) / change

    pairs = {name: (slope(name, _CHANGE), slope(name, -_CHANGE)) for name in PARAMETERS}
    return {
        name: np.where((abs(up) >= abs(down)) | np.isnan(up), up, down) + 0.0
        for name, (up, down) in pairs.items()
    }


def changed(population: Population, name: str, factor: float) -> Population:
    """Returns the population with one of `PARAMETERS` multiplied by `factor`.

    The spread of maturity is lm95 - lm.
    """
    lm, lm95 = population.lm, population.lm95
    if name == "lm":
        shift = lm * (factor - 1)
        return replace(population, lm=lm + shift, lm95=None if lm95 is None else lm95 + shift)
    if name == "maturity_spread":
        return replace(population, lm95=None if lm95 is None else lm + (lm95 - lm) * factor)
    return replace(population, **{name: getattr(population, name) * factor})


def _spr(fit: Fit) -> FloatArray:
    return fit.model.spr(fit.f) if fit.converged else np.full(fit.problem.years, math.nan)


def identifiability(years: Sequence[Year]) -> Iterator[Row]:
    counts = {fit: _identifiable(fit) for fit in dict.fromkeys(year.fit for year in years)}
    for year in years:
        fit = year.fit
        yield {
            "period": year.sample.period,
            "f": year.f,
            "f_se": fit.errors[year.row],
            "sel50": fit.sel50,
            "sel50_se": fit.errors[-2],
            "f_sel50_corr": fit.correlations[year.row, -2],
            "f_scale_corr": fit.correlations[year.row, -1],
            "parameters": len(fit.parameters),
            "identifiable": counts[fit],
        }


def _identifiable(fit: Fit) -> int:
    """Uses the scale itself and not its logarithm, as Beckensteiner et al. do."""
    units = np.append(np.ones(fit.problem.years + 1), fit.scale)
    eigenvalues = np.linalg.eigvalsh(fit.information / np.outer(units, units))
    return int(np.count_nonzero(eigenvalues > _LEAST_EIGENVALUE))


def classes(years: Sequence[Year]) -> Iterator[Row]:
    """Observed and expected counts, for the classes from the first to the last with any to show."""
    for year in years:
        fit, row = year.fit, year.row
        counts, expected, residuals = (
            fit.problem.fitted_counts[row],
            fit.expected[row],
            fit.residuals[row],
        )
        for each in range(*shown_classes([year])):
            yield {
                "period": year.sample.period,
                "lower": fit.problem.edges[each],
                "observed": counts[each],
                "expected": expected[each],
                "residual": residuals[each],
            }


def shown_classes(years: Sequence[Year]) -> tuple[int, int]:
    """The range of classes that hold fish, or a thousandth of those expected."""
    shown = np.flatnonzero(
        np.any(
            [
                (year.fit.problem.fitted_counts[year.row] > 0)
                | (year.fit.expected[year.row] > 1e-3 * year.fit.expected[year.row].sum())
                for year in years
            ],
            axis=0,
        )
    )
    return int(shown[0]), int(shown[-1]) + 1


@dataclass(frozen=True, eq=False)
class Surface:
    f: FloatArray
    lengths: FloatArray
    kl: FloatArray
    """(lengths, f): the divergence of all the fit's years."""


def surface(year: Year, against: str) -> Surface:
    """Evaluates the fit on a grid of one period's F and the parameter `against`.

    The other parameters stay at the optimum. When "sel50" moves, the curve keeps its shape. When
    "sel95" moves, sel50 stays where it is.
    """
    fit, problem = year.fit, year.fit.problem
    linf = float(problem.population.linf)
    f = _around(year.f, fit.errors[year.row], 0.0, problem.max_f)
    if against == "sel50":
        lengths = _around(fit.sel50, fit.errors[-2], 0.0, linf)
        curves = [(sel50, sel50 + LN_19 * fit.scale) for sel50 in lengths]
    else:
        bounds = (math.log(share * linf) for share in (core.MIN_SCALE, core.MAX_SCALE))
        lengths = fit.sel50 + LN_19 * np.exp(_around(math.log(fit.scale), fit.errors[-1], *bounds))
        curves = [(fit.sel50, sel95) for sel95 in lengths]

    def shares(steps_fished: FloatArray, f: FloatArray, curve: tuple[float, float]) -> FloatArray:
        return problem.population.predict(problem.edges, steps_fished, np.append(f, curve))[0]

    kl = []
    for curve in curves:
        held = problem.divergence(slice(None), shares(problem.steps_fished, fit.f, curve))
        moved = shares(np.full(_GRID, problem.steps_fished[year.row]), f, curve)
        kl.append(held.sum() - held[year.row] + problem.divergence(year.row, moved))
    return Surface(f, lengths, np.array(kl))


def _around(centre: float, error: float, low: float, high: float) -> FloatArray:
    reach = _GRID_ERRORS * error
    return np.linspace(max(centre - reach, low), min(centre + reach, high), _GRID)


def surface_rows(year: Year) -> Iterator[Row]:
    found = surface(year, "sel50")
    for sel50, row in zip(found.lengths, found.kl, strict=True):
        for f, kl in zip(found.f, row, strict=True):
            yield {"period": year.sample.period, "f": f, "sel50": sel50, "kl": kl}
