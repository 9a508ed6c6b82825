"""LB-SPR as a lengthwise estimator."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import lengthwise as lw
from lengthwise_lbspr import checks, diagnostics
from lengthwise_lbspr.fit import Period, fit, refit

if TYPE_CHECKING:
    from pandas import DataFrame

_PADDED = (
    "The classes end below linf, which the R package refuses, so empty ones were added: give "
    "both the same table, reaching linf, to compare them."
)


class Lbspr(lw.Estimator):
    name = "lbspr"
    summary = "F/M and selectivity from a length composition (Hordyk et al. 2016)"
    options = (
        lw.Option("compat", bool, False, "Follow the conventions of the R package LBSPR 0.1.9."),
        lw.Option(
            "bin_width",
            float,
            None,
            "The width of the length classes. By default, it is that of the data.",
            minimum=1e-6,
        ),
    )
    columns = ("sel50", "sel95", "f_over_m")
    assumes_knife_edge = False
    assumes_max_age = False
    assumed_length_cv = 0.10

    def estimate(self, task: lw.Task) -> Iterator[lw.Estimate]:
        for index in range(len(task.samples)):
            task.progress(index / len(task.samples))
            try:
                yield _estimate(task, index)
            except lw.NotAssessableError as error:
                yield lw.Estimate.refused(error)

    def figures(self, task: lw.Task, estimates: Sequence[lw.Estimate]) -> list[lw.Figure]:
        return diagnostics.figures(task, estimates)

    def tables(self, task: lw.Task, estimates: Sequence[lw.Estimate]) -> Mapping[str, DataFrame]:
        return diagnostics.tables(task, estimates)


def _estimate(task: lw.Task, index: int) -> lw.Estimate:
    sample = task.samples[index]
    sample.require_fishery()
    period = Period.of(sample, task.life_point, task.options["bin_width"], task.options["compat"])
    checks.refuse_unfit_data(period)
    point = fit(period)
    estimate = lw.Estimate(
        f=point.f_over_m * task.life.m,
        model=point.model,
        n=sample.mean_length_at(0.0).n or round(period.data.n),
        checks=list(checks.checks(point)),
        remarks=[_PADDED] if period.compat and not period.truncated else [],
        columns={
            "sel50": point.model.sel50[0],
            "sel95": point.model.sel95[0],
            "f_over_m": point.f_over_m,
        },
        details=point,
    )
    if not task.draws or any(check.status == "not_assessed" for check in estimate.checks):
        return estimate

    rng = task.stream.child("bootstrap", sample.period).generator()
    refits = refit(
        point,
        task.life_draws,
        sample.resampled_counts(period.data.edges, task.draws, rng),
        lambda share_done: task.progress((index + share_done) / len(task.samples)),
    )
    return replace(
        estimate,
        f_draws=refits.f_over_m * task.life_draws.m,
        model_draws=refits.model,
        checks=[*estimate.checks, *checks.draw_checks(point, refits)],
        draw_columns={
            "sel50": refits.model.sel50,
            "sel95": refits.model.sel95,
            "f_over_m": refits.f_over_m,
        },
    )
