"""The figures and the table that show how well the model fits."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

import lengthwise as lw
from lengthwise_lbspr.classes import Floats, logistic
from lengthwise_lbspr.fit import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

# From Okabe and Ito's set, which stays apart under colour blindness.
_BLUE, _SKY, _RED, _GREY = "#0072b2", "#56b4e9", "#d55e00", "#6b7785"
_FITS_SHOWN, _MOST_TICKS = 3, 6
_LARGEST_RESIDUAL = 4.0


def figures(task: lw.Task, estimates: Sequence[lw.Estimate]) -> list[lw.Figure]:
    fits = _fits(task, estimates)
    if not fits:
        return []
    length = f"Length ({task.life.unit})" if task.life.unit else "Length"
    latest = [
        lw.Figure(f"fit-{i}", f"LB-SPR fit, {period}", partial(_composition, fits[period], length))
        for i, period in enumerate(list(fits)[-_FITS_SHOWN:], 1)
    ]
    return [
        *latest,
        lw.Figure(
            "residuals",
            "LB-SPR residuals",
            partial(_residuals, fits, length),
            "A filled circle shows more fish than the model expects, and a hollow circle shows "
            f"fewer. The area grows with the Pearson residual, up to {_LARGEST_RESIDUAL:g}. Many "
            "circles of one kind together show a poor fit.",
        ),
        lw.Figure(
            "selectivity",
            "LB-SPR selectivity",
            partial(_selectivity, fits, task.life, length),
            "Where selectivity lies left of maturity, fish are caught before they spawn.",
        ),
    ]


def tables(task: lw.Task, estimates: Sequence[lw.Estimate]) -> dict[str, DataFrame]:
    import pandas as pd

    parts = [
        pd.DataFrame(
            {
                "period": period,
                "lower": fit.model.classes.edges[:-1],
                "upper": fit.model.classes.edges[1:],
                "observed": fit.observed * fit.period.data.n,
                "expected": fit.expected * fit.period.data.n,
                "residual": _pearson(fit),
            }
        )
        for period, fit in _fits(task, estimates).items()
    ]
    return {"fit": pd.concat(parts, ignore_index=True)} if parts else {}


def _fits(task: lw.Task, estimates: Sequence[lw.Estimate]) -> dict[str, Fit]:
    pairs = zip(task.samples, estimates, strict=True)
    return {sample.period: each.details for sample, each in pairs if each.details is not None}


def _pearson(fit: Fit) -> Floats:
    """The variance is at least that of one fish.

    Otherwise one fish in a tail would have a far larger residual than all the rest.
    """
    n = fit.period.data.n
    return np.asarray(n * (fit.observed - fit.expected) / np.sqrt(np.maximum(n * fit.expected, 1)))


def _shown(fit: Fit) -> slice:
    filled = np.flatnonzero((fit.observed > 0) | (fit.expected > 1e-3))
    return slice(max(filled[0] - 1, 0), filled[-1] + 2)


def _legend(axes: Axes) -> None:
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, borderaxespad=0)


def _composition(fit: Fit, length: str, axes: Axes) -> None:
    classes, shown = fit.model.classes, _shown(fit)
    mids, widths = classes.mids[shown], classes.widths[shown]
    axes.bar(mids, 100 * fit.observed[shown], 0.9 * widths, color=_SKY, label="Observed")
    axes.plot(mids, 100 * fit.expected[shown], color=_RED, label="Fitted")
    axes.set(xlabel=length, ylabel="Share of the fish (%)")
    _legend(axes)


def _residuals(fits: dict[str, Fit], length: str, axes: Axes) -> None:
    largest = min(8.0, 120 / len(fits)) ** 2  # square points, so that rows do not overlap
    for row, fit in enumerate(fits.values()):
        mids, residuals = fit.model.classes.mids[_shown(fit)], _pearson(fit)[_shown(fit)]
        axes.scatter(
            mids,
            np.full(len(mids), row),
            s=largest * np.minimum(np.abs(residuals) / _LARGEST_RESIDUAL, 1),
            facecolors=np.where(residuals > 0, _BLUE, "none").tolist(),
            edgecolors=np.where(residuals > 0, _BLUE, _RED).tolist(),
            linewidths=0.7,
        )
    every = 1 + (len(fits) - 1) // _MOST_TICKS
    axes.set_yticks(range(0, len(fits), every), list(fits)[::every])
    axes.set(xlabel=length, ylabel="Period", ylim=(-0.7, len(fits) - 0.3))


def _selectivity(fits: dict[str, Fit], life: lw.LifeHistory, length: str, axes: Axes) -> None:
    def ogive(l50: float, l95: float) -> Floats:
        return 100 * logistic(lengths, np.array(l50), np.array(max(l95 - l50, 1e-9)))

    lengths = np.linspace(0, life.linf, 300)
    *earlier, last = (ogive(fit.model.sel50[0], fit.model.sel95[0]) for fit in fits.values())
    for i, curve in enumerate(earlier):
        axes.plot(lengths, curve, color=_SKY, linewidth=0.8, label=None if i else "Earlier")
    axes.plot(lengths, last, color=_BLUE, label=list(fits)[-1] if earlier else "Selected")
    mature = ogive(life.lm, life.lm95 or life.lm)
    axes.plot(lengths, mature, color=_GREY, linestyle="--", label="Mature")
    axes.set(xlabel=length, ylabel="Selected or mature (%)")
    _legend(axes)
