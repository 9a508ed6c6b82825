"""The self-test's replicates: draw a truth, sample it, and assess the sample as a user would."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lengthwise._core import Execution, draws as core
from lengthwise.assessment.case import Refusal, scalar
from lengthwise.assessment.outcomes import assess_stock
from lengthwise.assessment.pool import run_jobs
from lengthwise.assessment.scan import Progress
from lengthwise.assessment.settings import Method, Plan
from lengthwise.biology.life_draws import DRAWN, LifeDraws, draw_life
from lengthwise.biology.life_history import MALE_COLUMNS, LifeHistory
from lengthwise.errors import NotAssessableError
from lengthwise.population.gear import Gear
from lengthwise.population.simulator import follow
from lengthwise.protocols.streams import Stream
from lengthwise.simulation import scenarios
from lengthwise.simulation.everything import MOST_YEARS, Everything
from lengthwise.simulation.fleets import FleetDesign
from lengthwise.simulation.observed import Observed
from lengthwise.tables import name_key

KEYS = ("stock", "method", "scenario", "life_history")
_TRUTH = ("true_f", "true_spr", "true_spr_ref", *(f"true_{name}" for name in DRAWN))
_ASSESSED = (
    *("status", "verdict", "draws", "f", "f_median", "spr", "spr_median", "spr_p05", "spr_p95"),
    *("p_overfished", "p_overfished_stressed", "notes"),
)
_FISHERY = ("true_spr_last_year", "years", "features")
COLUMNS = (*KEYS, "replicate", *_TRUTH, *_ASSESSED, "redrawn", *_FISHERY)
F_OVER_M = (0.3, 4.0)

_SERIES_YEARS = 20
_CATCH_SD = 0.2
_CANDIDATES = 32
_BATCH = 10
_M_DRAWS = 4000

Row = dict[str, Any]


@dataclass(frozen=True)
class Design:
    """The user's fishery and sampling. None leaves the choice to the self-test."""

    f: float | None
    fish: int
    trips: int | None
    trip_correlation: float
    years: int | None
    catches: bool = True
    """Whether an estimator that takes catches gets them."""


@dataclass(frozen=True)
class Trial:
    """One life history, scenario and method to test. `plan` holds only that method."""

    plan: Plan
    life: LifeHistory
    scenario: str
    design: Design

    @property
    def method(self) -> Method:
        return self.plan.methods[0]

    @property
    def keys(self) -> Row:
        values = (self.life.stock, self.method.name, self.scenario, self.life.label)
        return dict(zip(KEYS, values, strict=True))

    @property
    def years(self) -> int:
        """The years sampled. In `everything` each replicate draws its own, up to this number."""
        usual = 1 if self.method.estimator.assumes_equilibrium else _SERIES_YEARS
        return self.design.years or (MOST_YEARS if self.scenario == "everything" else usual)

    @property
    def stated(self) -> LifeHistory:
        """The life history that the estimator gets. The sexes differ in `everything` alone."""
        alike: dict[str, Any] = dict.fromkeys(() if self.scenario == "everything" else MALE_COLUMNS)
        life = replace(self.life, **alike)
        if self.method.name != "integrated" or not math.isnan(life.m):
            return life
        # Otherwise the method would take M from max_age by a different rule than the simulation
        # uses.
        point = LifeDraws.point(life, self.plan.settings.assumptions)
        m = draw_life(life, point, _M_DRAWS, Stream(0).child("stated m")).m
        return replace(life, m=float(np.median(m)), m_se=float(np.std(m)))

    def replicate(self, number: int, execution: Execution) -> Row:
        """Simulates and assesses one replicate.

        Every method and scenario gets the same random numbers, so that the comparison is fair.
        """
        root = Stream(self.plan.settings.seed, execution)
        stream = root.child(name_key(self.life.stock), "selftest", str(number))
        row = self.keys | {"replicate": number + 1, "redrawn": False}
        try:
            world, truth = self._truth(stream)
            row |= truth
            observed = self._observed(world, truth["true_f"], stream)
            row["years"] = observed.years
            stock = observed.stock(self.stated, self.method.estimator, self.design.catches)
        except Exception as error:  # if a plugin's rule fails, only this replicate is lost
            notes = Refusal.of(error, self.method).reason
            return row | {"status": "not_assessed", "verdict": "unknown", "notes": notes}
        settings = replace(self.plan.settings, seed=stream.child("assessment").key)
        plan = replace(self.plan, settings=settings)
        (outcome,) = assess_stock(plan, stock, execution, last_only=True)
        return row | {name: outcome.row.get(name, math.nan) for name in _ASSESSED}

    def _truth(self, stream: Stream) -> tuple[scenarios.World | Everything, Row]:
        """Returns the true population and its columns, from the first draw that can be fished."""
        settings = self.plan.settings
        point = LifeDraws.point(self.life, settings.assumptions)
        life = point.life
        if life.lc is None:
            raise NotAssessableError("lc is missing: give it in the life history, or with --lc.")
        low, high = F_OVER_M
        f = self.design.f
        if f is None:
            f = life.m * low * (high / low) ** float(stream.child("f").uniform(1)[0])
        for tried, drawn in enumerate(self._candidates(point, stream)):
            if drawn.length_at(life.max_age - 1 / 12) <= life.lc:
                continue
            values = {name: getattr(drawn, name) for name in DRAWN}
            truth = replace(point, **values)
            world, spr, more = self._world(truth, f, stream)
            if math.isnan(spr):
                continue
            limit = settings.spr_limit or self.plan.rule.spr_target(life)
            limit = limit or scalar(self.plan.rule.solve(world.yardstick, life).spr_ref)
            row = dict(zip(_TRUTH, (f, spr, limit, *values.values()), strict=True))
            return world, row | more | {"redrawn": tried > 0}
        raise NotAssessableError(
            "By this life history no fish lives to reach both lc and lm: check them against linf, "
            "k and max_age."
        )

    def _world(
        self, truth: LifeDraws, f: float, stream: Stream
    ) -> tuple[scenarios.World | Everything, float, Row]:
        """The population, its true SPR, and more columns about it."""
        if self.scenario == "everything":
            design = self.design
            mixed = Everything.drawn(truth, design.fish, design.trips, design.years, stream)
            more = {"true_spr_last_year": mixed.spr(f * mixed.f[:, -1]), "features": mixed.features}
            return mixed, mixed.spr(f * mixed.recent_shares), more
        world = scenarios.world_of(self.scenario, self.method.estimator, truth, stream.execution)
        spr = scalar(world.yardstick.spr(f))
        return world, spr, {"true_spr_last_year": spr, "features": ""}

    def _candidates(self, point: LifeDraws, stream: Stream) -> Iterator[LifeHistory]:
        joint = self.plan.joint.get(name_key(self.life.stock))
        draws = draw_life(self.life, point, _CANDIDATES, stream.child("truth"), joint)
        if self.scenario == "growth-error":
            linf, k = (stream.child("growth error", name).key for name in ("linf", "k"))
            linf_error, k_error = scenarios.GROWTH_ERRORS
            rest = (_CANDIDATES, stream.execution)
            draws = replace(
                draws,
                linf=draws.linf * core.lognormal(linf, 1.0, linf_error, *rest),
                k=draws.k * core.lognormal(k, 1.0, k_error, *rest, linf, self.life.linf_k_corr),
            )
        return map(draws.at, range(_CANDIDATES))

    def _observed(self, world: scenarios.World | Everything, f: float, stream: Stream) -> Observed:
        if isinstance(world, Everything):
            return world.observed(f, self.design.trip_correlation)
        fish, trips, years = self.design.fish, self.design.trips or 0, self.years
        if self.scenario == "small-sample":
            fish = min(fish, scenarios.SMALL_FISH)
            trips = min(trips or fish, scenarios.SMALL_TRIPS)
        stated, oldest = self.plan.settings.assumptions.complete(self.life), world.population.life
        history = scenarios.history_of(self.scenario, f, years, stated, oldest.life.max_age, stream)
        history = replace(
            history,
            fish=[0] * (len(history.f) - years) + [fish] * years,
            trips=trips,
            trip_correlation=self.design.trip_correlation if trips else 0.0,
        )
        path = follow([world.population.age_schedules()], history, stream.child("samples"))
        fleet = FleetDesign("main", Gear(), fish, trips)
        return Observed([fleet], [path], years, len(history.f), _CATCH_SD, stream)


def run_trials(
    trials: Sequence[Trial],
    replicates: int,
    threads: int,
    executor: Executor | None,
    progress: Callable[[Progress], None] | None,
) -> list[Row]:
    """Runs the replicates of all trials, and returns their rows in the order of the trials."""
    jobs = []
    for trial in trials:
        size = 1 if trial.method.estimator.costly else _BATCH
        jobs += [(trial, range(i, min(i + size, replicates))) for i in range(0, replicates, size)]
    found: dict[int, list[Row]] = {}
    done = 0
    plans = [trial.plan for trial in trials]
    with closing(run_jobs(_run_batch, jobs, threads, executor, plans)) as results:
        for index, rows in results:
            found[index], done = rows, done + len(rows)
            if progress:
                progress(Progress(done, len(trials) * replicates))
    return [row for index in range(len(jobs)) for row in found[index]]


def _run_batch(job: tuple[Trial, range], execution: Execution) -> list[Row]:
    trial, numbers = job
    return [trial.replicate(number, execution) for number in numbers]
