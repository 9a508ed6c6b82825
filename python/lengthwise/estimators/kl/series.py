"""A stock's periods as counts in common length classes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lengthwise._core import length_frequency as core
from lengthwise.errors import NotAssessableError
from lengthwise.estimators.kl.fitting import Fit, Problem
from lengthwise.estimators.kl.model import Population
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    ESTIMATE,
    Check,
)
from lengthwise.protocols.estimators import Task
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import option, say, setting

if TYPE_CHECKING:
    from lengthwise.lengths import Sample

_NARROWEST = 1 / 60  # of Linf: about the spacing of the growth groups' tails
_MOST_TOO_LONG, _MOST_LEFT_OUT = 0.10, 0.25


@dataclass(frozen=True, eq=False)
class Series:
    """The periods that can be fitted."""

    samples: tuple[Sample, ...]
    problem: Problem
    """The problem to fit, which has one year for each sample."""

    def fits(self, selectivity: str) -> list[Fit]:
        """Their years, one fit after another, are the samples."""
        problem = self.problem
        if selectivity == "shared":
            return [problem.solve()]
        return [problem.only([year]).solve() for year in range(problem.years)]

    def since(self, fishing_start: float | None) -> Series:
        """Returns the series fished from `fishing_start` on, or at equilibrium if it is None."""
        per_year = self.problem.population.steps_per_year
        steps = [_steps_fished(sample, fishing_start, per_year) for sample in self.samples]
        return replace(self, problem=replace(self.problem, steps_fished=np.array(steps)))


@dataclass(frozen=True, eq=False)
class Year:
    """One period's place in its fit. It is the `details` of an estimate."""

    series: Series
    sample: Sample
    fit: Fit
    row: int

    @property
    def f(self) -> float:
        return float(self.fit.f[self.row])


def gather(task: Task) -> tuple[Series | None, dict[Sample, Check]]:
    """The series, and the reason for each sample that is not in it."""
    options = task.options
    population = Population.of(
        task.life_point, options["steps_per_year"], options["census"], task.execution
    )
    refusals: dict[Sample, Check] = {}
    own_edges: dict[Sample, FloatArray] = {}
    for sample in task.samples:
        try:
            sample.require_fishery()
            _steps_fished(sample, options["fishing_start"], population.steps_per_year)
            own_edges[sample] = sample.composition(options["bin_width"]).edges
        except NotAssessableError as error:
            refusals[sample] = ESTIMATE.adopt(error, "not_assessed", codes.REFUSED)
    if not own_edges:
        return None, refusals
    if len(own_edges) > core.MAX_YEARS:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "too-large-to-fit",
                say(
                    "There are {periods:,} periods, and kl fits at most {most:,}.",
                    periods=len(own_edges),
                    most=core.MAX_YEARS,
                ),
                say(
                    "Pool the periods ({pool}), or pick some of them ({where}).",
                    pool=setting("pool"),
                    where=setting("where"),
                ),
                gist=say("There are too many periods."),
            )
        )
    samples = list(own_edges)
    edges = _common_edges(list(own_edges.values()), population, options["bin_width"])
    counts = np.array([sample.composition(edges=edges).counts for sample in samples])
    problem = Problem(
        population, edges[:-1], counts, np.full(len(samples), math.inf), options["max_f"]
    )
    refusals |= {
        sample: reason
        for year, sample in enumerate(samples)
        if (reason := _beyond_the_model(problem, year))
    }
    kept = [year for year, sample in enumerate(samples) if sample not in refusals]
    if not kept:
        return None, refusals
    series = Series(tuple(samples[year] for year in kept), problem.only(kept))
    return series.since(options["fishing_start"]), refusals


def _steps_fished(sample: Sample, fishing_start: float | None, per_year: int) -> float:
    if fishing_start is None:
        return math.inf
    if sample.year is None:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "no-series",
                say(
                    "A start of fishing ({start}) needs the year of each sample, and this one has "
                    "none.",
                    start=option("fishing_start"),
                ),
                say("Add a column year, or leave the option out."),
                gist=say("The lengths have no year."),
            )
        )
    steps = round(per_year * (sample.year - fishing_start))
    if steps < 0:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "before-fishing",
                say("This period is before fishing began in {year:g}.", year=fishing_start),
                say(
                    "Give an earlier start ({start}), or leave the period out.",
                    start=option("fishing_start"),
                ),
                gist=say("This period is before fishing began."),
            )
        )
    return float(steps)


def _common_edges(
    own: Sequence[FloatArray], population: Population, bin_width: float | None
) -> FloatArray:
    """The coarsest of the samples' classes, carried on from 0 to past the model's longest fish."""
    coarsest = max(own, key=lambda edges: edges[-1] - edges[-2])
    width = float(f"{coarsest[-1] - coarsest[-2]:.12g}")
    if bin_width is None:
        width *= math.ceil(_NARROWEST * float(population.linf) / width - 1e-9)
    # A draw of the life history may reach fish that the point does not, so they keep their classes.
    longest_fish = min(max(float(edges[-1]) for edges in own), 2 * population.longest)
    origin = float(coarsest[min(1, len(coarsest) - 1) if coarsest[0] == 0 else 0]) % width
    count = math.ceil((max(population.longest, longest_fish) - origin) / width) + 2
    if count > core.MAX_CLASSES:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "too-large-to-fit",
                say(
                    "Classes {width:g} wide would number {count:,}, and kl fits at most {most:,}.",
                    width=width,
                    count=count,
                    most=core.MAX_CLASSES,
                ),
                say(
                    "Give wider classes ({width}), in the unit of the life history.",
                    width=option("bin_width"),
                ),
                gist=say("The length classes are too narrow."),
            )
        )
    edges = origin + width * np.arange(max(count, 2))
    return np.append(0.0, edges[edges > 1e-6 * width])


def _beyond_the_model(problem: Problem, year: int) -> Check | None:
    total = problem.counts[year].sum()
    strays = say("Many fish have lengths that the growth curve does not allow.")
    if (share := problem.too_long[year] / total) > _MOST_TOO_LONG:
        return ESTIMATE.refusal(
            "stray-fish",
            say(
                "The fish outgrow the life history: {share:.0%} are longer than any in the model "
                "({longest:.4g}).",
                share=share,
                longest=problem.population.longest,
            ),
            say("Check linf, k, length_cv and max_age, and the unit and type of length."),
            gist=strays,
        )
    if (share := problem.left_out[year] / total) > _MOST_LEFT_OUT:
        return ESTIMATE.refusal(
            "stray-fish",
            say(
                "{share:.0%} of the fish have lengths that the growth curve does not allow.",
                share=share,
            ),
            say(
                "Check t0, linf and the unit of length. Otherwise give wider classes ({width}) or "
                "more steps in a year ({steps}).",
                width=option("bin_width"),
                steps=option("steps_per_year"),
            ),
            gist=strays,
        )
    if problem.reached.sum() < 4:
        return ESTIMATE.refusal(
            "coarse-classes",
            say("The length classes are too wide: the model's fish span fewer than four of them."),
            say(
                "Measure more finely, or give narrower classes ({width}), in the unit of the life "
                "history.",
                width=option("bin_width"),
            ),
            gist=say("The length classes are too wide."),
        )
    return None
