"""The estimator `kl`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from lengthwise.errors import NotAssessableError
from lengthwise.estimators.kl import checks, diagnostics
from lengthwise.estimators.kl.bootstrap import Refits, refit
from lengthwise.estimators.kl.figures import figures
from lengthwise.estimators.kl.model import DEFAULT_LENGTH_CV
from lengthwise.estimators.kl.series import Series, Year, gather
from lengthwise.protocols.checks import (
    ESTIMATE,
)
from lengthwise.protocols.estimators import Estimate, Estimator, Figure, Option, Task
from lengthwise.protocols.wording import say, setting

if TYPE_CHECKING:
    from pandas import DataFrame

    from lengthwise.lengths import Sample

_NOT_CONVERGED = ESTIMATE.refusal(
    "not-converged",
    say("The fit did not converge, so these lengths do not determine F and selectivity."),
    say(
        "Measure more fish, check the life history, or use the mean-length method ({method}).",
        method=setting("method", "lbar"),
    ),
    gist=say("The fit did not converge."),
)


class Kl(Estimator):
    name = "kl"
    summary = "F and logistic selectivity from length frequencies (Beckensteiner et al. 2016)"
    columns = ("sel50", "sel95", "kl")
    assumes_knife_edge = False
    assumed_length_cv = DEFAULT_LENGTH_CV
    options = (
        Option(
            "selectivity",
            str,
            "shared",
            "Whether all periods share one selectivity, or each has its own.",
            ("shared", "yearly"),
        ),
        Option(
            "fishing_start",
            float,
            None,
            "The year in which a young fishery began. Without it, the stock is in equilibrium.",
            minimum=0,
            maximum=9999,
        ),
        Option("steps_per_year", int, 12, "The model's time steps", minimum=1, maximum=365),
        Option(
            "census",
            str,
            "end",
            "Whether the fish of a time step are counted after or before that step's deaths.",
            ("end", "start"),
        ),
        Option(
            "bin_width",
            float,
            None,
            "The width of the length classes, in the unit of the life history.",
            minimum=1e-6,
        ),
        Option("max_f", float, 5.0, "The upper bound of F, per year.", minimum=0.01, maximum=100),
    )

    def estimate(self, task: Task) -> Iterator[Estimate]:
        series, refusals = gather(task)
        fitted = _estimates(task, series) if series else iter(())
        for sample in task.samples:
            yield Estimate.refused(refusals[sample]) if sample in refusals else next(fitted)

    def figures(self, task: Task, estimates: Sequence[Estimate]) -> Iterator[Figure]:
        if years := _fitted(estimates):
            yield from figures(years, task.life.unit)

    def tables(self, task: Task, estimates: Sequence[Estimate]) -> dict[str, DataFrame]:
        import pandas as pd

        if not (years := _fitted(estimates)):
            return {}
        chosen = task.options["selectivity"], task.options["fishing_start"]
        rows = {
            "aic": diagnostics.approaches(years[0].series, *chosen),
            "sensitivity": diagnostics.sensitivity(years),
            "identifiability": diagnostics.identifiability(years),
            "fit": diagnostics.classes(years),
            "surface": diagnostics.surface_rows(years[-1]),
        }
        return {name: pd.DataFrame(list(each)) for name, each in rows.items()}


def _fitted(estimates: Sequence[Estimate]) -> list[Year]:
    return [estimate.details for estimate in estimates if estimate.details is not None]


def _estimates(task: Task, series: Series) -> Iterator[Estimate]:
    fits = series.fits(task.options["selectivity"])
    waiting = iter(series.samples)
    for done, fit in enumerate(fits):
        samples = list(islice(waiting, fit.problem.years))
        if not fit.converged:
            yield from (Estimate.refused(_NOT_CONVERGED) for _ in samples)
            continue

        def progress(share: float, done: int = done) -> None:
            task.progress((done + share) / len(fits))

        refits = refit(task, fit, samples, progress) if task.draws else None
        for row, sample in enumerate(samples):
            yield _estimate(Year(series, sample, fit, row), refits)


def _estimate(year: Year, refits: Refits | None) -> Estimate:
    fit = year.fit
    f_draws = refits.f[year.row] if refits else None
    return Estimate(
        f=year.f,
        f_draws=f_draws,
        model=fit.model,
        model_draws=refits.model if refits else None,
        n=_fish_measured(year.sample),
        checks=tuple(checks.judge(year, f_draws)),
        remarks=checks.remarks(year),
        columns={"sel50": fit.sel50, "sel95": fit.sel95, "kl": fit.divergence[year.row]},
        draw_columns={"sel50": refits.sel50, "sel95": refits.sel95} if refits else {},
        at_equilibrium=math.isinf(fit.problem.steps_fished[year.row]),
        details=year,
    )


def _fish_measured(sample: Sample) -> int:
    """Returns the number of fish measured of all sizes, since the fit also uses those below Lc."""
    try:
        measured = sample.mean_length_at(0.0).n
    except NotAssessableError:
        measured = None
    return round(sample.composition().n) if measured is None else measured
