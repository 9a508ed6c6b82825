"""Total mortality that changes in steps, from a series of mean lengths: `gedamke-hoenig`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from lengthwise._core import gedamke_hoenig as core
from lengthwise.estimators.gedamke_hoenig import display
from lengthwise.estimators.gedamke_hoenig.checks import Review
from lengthwise.estimators.gedamke_hoenig.fits import fit_models
from lengthwise.estimators.gedamke_hoenig.resampling import refit
from lengthwise.estimators.gedamke_hoenig.series import series_of
from lengthwise.protocols.estimators import Estimate, Estimator, Figure, Option, Task
from lengthwise.protocols.hooks import hookimpl

if TYPE_CHECKING:
    from pandas import DataFrame


class GedamkeHoenig(Estimator):
    name = "gedamke-hoenig"
    summary = "Z that changes in steps, from a series of mean lengths (Gedamke and Hoenig 2006)"
    options = (
        Option(
            "breaks",
            int,
            None,
            "The number of changes in Z. By default AIC chooses from 0 to 3.",
            minimum=0,
            maximum=core.MAX_BREAKS,
        ),
        Option("use_max_age", bool, False, "Let no fish outlive max_age, as lbar does."),
        Option(
            "weights",
            str,
            "auto",
            "Weigh each year by its number of fish, by its standard error, or equally. "
            "auto takes the first of these that every year has.",
            choices=("auto", "n", "se", "equal"),
        ),
    )
    columns = ("breaks", "change_year")
    assumes_equilibrium = False
    assumes_max_age = False
    assumed_length_cv = 0.0

    def estimate(self, task: Task) -> Iterator[Estimate]:
        series = series_of(task)
        models = fit_models(series, task.options["breaks"])
        review = Review(models)
        draws = refit(models, task) if task.draws else None
        steps = models.chosen.steps
        for sample in task.samples:
            if reason := series.left_out.get(sample.period):
                yield Estimate.refused(reason)
                continue
            assert sample.year is not None
            z, since = steps.in_force(sample.year)
            f_draws, draw_columns = None, {}
            if draws:
                z_draws, since_draws = draws.in_force(sample.year)
                f_draws = z_draws - task.life_draws.m
                draw_columns = {"breaks": draws.breaks, "change_year": since_draws}
            yield Estimate(
                f=float(z[0]) - task.life.m,
                f_draws=f_draws,
                checks=review.checks(sample),
                remarks=review.remarks(sample),
                columns={"breaks": models.chosen.breaks, "change_year": float(since[0])},
                draw_columns=draw_columns,
            )

    def figures(self, task: Task, estimates: Sequence[Estimate]) -> Iterable[Figure]:
        return display.figures(fit_models(series_of(task), task.options["breaks"]))

    def tables(self, task: Task, estimates: Sequence[Estimate]) -> Mapping[str, DataFrame]:
        return display.tables(fit_models(series_of(task), task.options["breaks"]))


@hookimpl
def lengthwise_estimators() -> list[Estimator]:
    return [GedamkeHoenig()]
