"""The figures and tables of a fit, for the report."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.estimators.gedamke_hoenig.fits import PROFILE_LIMIT, Fit, Models
from lengthwise.protocols.estimators import Figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_GREY = "0.45"
_PROFILE_TOP = 12.0


def figures(models: Models) -> Iterator[Figure]:
    fit = models.chosen
    if len(models.series.year) < 2:
        return
    yield Figure(
        "fit",
        "Mean length and its fit",
        partial(_draw_fit, models),
        "Bars are 95% intervals by the fitted scatter. Thin lines have other numbers of changes.",
    )
    yield Figure(
        "residuals",
        "Residuals",
        partial(_draw_residuals, fit),
        "Long runs on one side point to a missed change, or to strong and weak year classes.",
    )
    yield Figure(
        "mortality",
        "Total mortality",
        partial(_draw_mortality, fit),
        "The band is an approximate 95% interval, with the life history taken as known.",
    )
    if fit.breaks:
        yield Figure(
            "change-profile",
            "When mortality changed",
            partial(_draw_profiles, fit),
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
    faults = [*fit.bounds_reached, *([] if fit.converged else ["not converged"])]
    return {
        "breaks": fit.breaks,
        "z": ", ".join(f"{z:.4g}" for z in fit.z),
        "change_years": ", ".join(f"{year:.2f}" for year in fit.change),
        "sigma": fit.sigma,
        "nll": fit.nll,
        "aic": fit.aic,
        "delta_aic": fit.aic - min(each.aic for each in models.fits),
        "share_of_draws": round(share, 4),
        "notes": "; ".join(["chosen"] * (fit is models.chosen) + faults),
    }


def _label(axes: Axes, quantity: str) -> None:
    from matplotlib.ticker import MaxNLocator

    axes.set(xlabel="Year", ylabel=quantity)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.ticklabel_format(axis="x", useOffset=False)


def _draw_fit(models: Models, axes: Axes) -> None:
    series, chosen = models.series, models.chosen
    error = 1.96 * chosen.noise / np.sqrt(series.weight)
    axes.errorbar(series.year, series.mean, error, fmt="o", ms=3, color=_GREY, elinewidth=0.6)
    time = np.linspace(series.year[0], series.year[-1], 300)
    for fit in models.fits:
        label = f"{fit.breaks} change{'' if fit.breaks == 1 else 's'}"
        width, order = (2.2, 4) if fit is chosen else (0.8, 3)
        axes.plot(time, fit.mean_lengths(time), lw=width, zorder=order, label=label)
    axes.legend(fontsize="small", frameon=False)
    unit = series.life.unit
    _label(axes, f"Mean length ({unit})" if unit else "Mean length")


def _draw_residuals(fit: Fit, axes: Axes) -> None:
    axes.axhline(0, color=_GREY, lw=0.8)
    axes.bar(fit.series.year, fit.residuals, width=0.6)
    _label(axes, "Observed - fitted (SD)")


def _draw_mortality(fit: Fit, axes: Axes) -> None:
    series = fit.series
    edges = [series.year[0], *fit.change, series.year[-1]]
    factor = np.exp(np.minimum(1.96 * fit.log_z_se, 10.0))
    axes.stairs(fit.z * factor, edges, baseline=fit.z / factor, fill=True, color="C0", alpha=0.2)
    axes.stairs(fit.z, edges, baseline=None, color="C0", lw=2, label="Z")
    axes.axhline(series.life.m, color=_GREY, ls="--", lw=1, label="M")
    highest = max(float(np.max(fit.z * np.minimum(factor, 2.0))), series.life.m)
    axes.set_ylim(0, 1.1 * highest)
    axes.legend(fontsize="small", frameon=False)
    _label(axes, "Mortality (per year)")


def _draw_profiles(fit: Fit, axes: Axes) -> None:
    for number, (years, rise) in enumerate(fit.profiles, 1):
        axes.plot(years, rise, "o-", ms=2.5, lw=1.2, label=f"Change {number}")
    axes.axhline(PROFILE_LIMIT, color=_GREY, ls="--", lw=1)
    axes.set(xlim=fit.series.year[[0, -1]], ylim=(-0.3, _PROFILE_TOP))
    if fit.breaks > 1:
        axes.legend(fontsize="small", frameon=False)
    _label(axes, "Rise in negative log-likelihood")
