"""The integrated model: all years and fleets of a stock in one Bayesian fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from lengthwise.estimators.integrated.priors import Priors
from lengthwise.protocols.estimators import Estimate, Estimator, Figure, Option, Task
from lengthwise.protocols.hooks import hookimpl

if TYPE_CHECKING:
    from pandas import DataFrame

    from lengthwise.estimators.integrated.diagnosis import Diagnosis


class Integrated(Estimator):
    name = "integrated"
    summary = "One Bayesian model of all years and fleets, with uncertain growth, M and selectivity"
    options = (
        Option(
            "selectivity",
            str,
            "unknown",
            "Whether the gears miss large fish, where the table of fleets does not say.",
            choices=("unknown", "flat", "dome"),
        ),
        Option(
            "model_error",
            float,
            Priors.model_error,
            "The standard deviation of an extra error in log F, which stands for all that the "
            "model leaves out.",
            minimum=0,
            maximum=5,
        ),
        Option(
            "average_years",
            int,
            3,
            "The F of each row is the mean of this many years, up to and including the row's year.",
            minimum=1,
            maximum=50,
        ),
        Option(
            "m_rule",
            str,
            None,
            "How M follows from max_age for this method alone; by default as in the run.",
            choices=("survivorship", "then", "hamel-cope"),
        ),
    )
    columns = ("sel50", "sel95", "dome", "p_overfished_prior", "ess", "r_hat")
    assumes_equilibrium = assumes_knife_edge = assumes_max_age = False
    assumed_length_cv = Priors.length_cv
    costly = takes_fleets = estimates_growth = models_its_data = True
    takes_stress = False
    default_m_rule = "hamel-cope"

    def estimate(self, task: Task) -> list[Estimate]:
        from lengthwise.estimators.integrated.estimates import estimates_of

        return estimates_of(task)

    def figures(self, task: Task, estimates: Sequence[Estimate]) -> Iterator[Figure]:
        from lengthwise.estimators.integrated.figures import figures

        if found := _latest_fit(estimates):
            yield from figures(found, task.life.unit)

    def tables(self, task: Task, estimates: Sequence[Estimate]) -> dict[str, DataFrame]:
        found = _latest_fit(estimates)
        return found.tables() if found else {}


def _latest_fit(estimates: Sequence[Estimate]) -> Diagnosis | None:
    return next((each.details for each in reversed(estimates) if each.details), None)


@hookimpl
def lengthwise_estimators() -> list[Estimator]:
    return [Integrated()]
