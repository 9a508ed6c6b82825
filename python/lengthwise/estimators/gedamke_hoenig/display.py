"""The figures and tables of a fit, for the report."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, Line, Mark, Points, band, horizontal, segments
from lengthwise.estimators.gedamke_hoenig.fits import PROFILE_LIMIT, Fit, Models
from lengthwise.protocols.estimators import Figure

if TYPE_CHECKING:
    from pandas import DataFrame

_YEAR = Axis("Year", years=True)
_PROFILE_TOP = 12.0


def figures(models: Models) -> Iterator[Figure]:
    fit = models.chosen
    if len(models.series.year) < 2:
        return
    yield Figure(
        "fit",
        "Mean length and its fit",
        _fit_chart(models),
        "Bars are 95% intervals by the fitted scatter. Thin lines have other numbers of changes.",
    )
    yield Figure(
        "residuals",
        "Residuals",
        _residuals_chart(fit),
        "Long runs on one side point to a missed change, or to strong and weak year classes.",
    )
    yield Figure(
        "mortality",
        "Total mortality",
        _mortality_chart(fit),
        "The band is an approximate 95% interval, with the life history taken as known.",
    )
    if fit.breaks:
        yield Figure(
            "change-profile",
            "When mortality changed",
            _profiles_chart(fit),
            "Years below the dashed line fit about as well as the best (a 95% interval).",
        )


def tables(models: Models) -> dict[str, DataFrame]:
    import pandas as pd

    fit, series = models.chosen, models.series
    unknown = (np.nan, np.nan)
    earliest, latest = zip(unknown, *fit.change_intervals, strict=True)
    found = {
        "models": pd.DataFrame(map(partial(_model_row, models), models.fits, models.shares)),
        "mortality": pd.DataFrame(
            {
                "change_year": [np.nan, *fit.change],
                "earliest": earliest,
                "latest": latest,
                "z": fit.z,
                "z_se": fit.z * fit.log_z_se,
            }
        ),
        "fit": pd.DataFrame(
            {
                "period": list(series.observed),
                "mean_length": series.mean,
                "weight": series.weight,
                "fitted": fit.fitted,
                "residual": fit.residuals,
            }
        ),
    }
    if fit.breaks:
        found["change_profile"] = pd.concat(
            pd.DataFrame({"change": number, "year": years.astype(int), "delta_nll": rise})
            for number, (years, rise) in enumerate(fit.profiles, 1)
        ).reset_index(drop=True)
    return found


def _model_row(models: Models, fit: Fit, share: float) -> dict[str, object]:
    faults = [*map(str, fit.bounds_reached), *([] if fit.converged else ["It did not converge."])]
    return {
        "breaks": fit.breaks,
        "z": ", ".join(f"{z:.4g}" for z in fit.z),
        "change_years": ", ".join(f"{year:.2f}" for year in fit.change),
        "sigma": fit.sigma,
        "nll": fit.nll,
        "aic": fit.aic,
        "delta_aic": fit.aic - min(each.aic for each in models.fits),
        "share_of_draws": round(share, 4),
        "notes": " ".join(["This fit is chosen."] * (fit is models.chosen) + faults),
    }


def _fit_chart(models: Models) -> Chart:
    series, chosen = models.series, models.chosen
    year, mean, error = series.year, series.mean, 1.96 * chosen.noise / np.sqrt(series.weight)
    marks: list[Mark] = [
        segments(year, mean - error, year, mean + error, style.GREY, width=0.8),
        Points(year, mean, style.GREY, size=4),
    ]
    time = np.linspace(year[0], year[-1], 300)
    for fit, colour in zip(models.fits, cycle(style.SERIES)):
        label = f"{fit.breaks} change{'' if fit.breaks == 1 else 's'}"
        width = 2.8 if fit is chosen else 1.0
        marks.append(Line(time, fit.mean_lengths(time), colour, label=label, width=width))
    unit = series.life.unit
    return Chart(
        _YEAR, Axis(f"Mean length ({unit})" if unit else "Mean length"), marks, style.METHOD
    )


def _residuals_chart(fit: Fit) -> Chart:
    year = fit.series.year
    width = min(12.0, 170 / (np.ptp(year) + 1))
    marks = [
        horizontal(0, style.GREY, dashed=False),
        segments(year, 0, year, fit.residuals, width=width),
    ]
    return Chart(_YEAR, Axis("Observed - fitted (SD)"), marks, style.METHOD)


def _mortality_chart(fit: Fit) -> Chart:
    series = fit.series
    year = np.repeat([series.year[0], *fit.change, series.year[-1]], 2)[1:-1]
    z, factor = np.repeat(fit.z, 2), np.repeat(np.exp(np.minimum(1.96 * fit.log_z_se, 10.0)), 2)
    top = 1.1 * max(float(np.max(z * np.minimum(factor, 2.0))), series.life.m)
    marks = (
        band(year, z / factor, np.minimum(z * factor, top)),
        Line(year, z, label="Z", width=2.6),
        horizontal(series.life.m, style.GREY, "M"),
    )
    return Chart(_YEAR, Axis("Mortality (per year)", 0, top), marks, style.METHOD)


def _profiles_chart(fit: Fit) -> Chart:
    marks: list[Mark] = [horizontal(PROFILE_LIMIT, style.GREY)]
    for index, ((years, rise), colour) in enumerate(zip(fit.profiles, cycle(style.SERIES))):
        label = f"Change {index + 1}" if fit.breaks > 1 else ""
        marks += [Line(years, rise, colour, label=label), Points(years, rise, colour, size=3.5)]
    span = replace(_YEAR, low=fit.series.year[0], high=fit.series.year[-1])
    return Chart(
        span, Axis("Rise in negative log-likelihood", -0.3, _PROFILE_TOP), marks, style.METHOD
    )
