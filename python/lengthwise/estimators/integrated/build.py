"""Turns a problem and the priors into a model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, cast

import numpy as np

from lengthwise._core import integrated as core
from lengthwise.errors import NotAssessableError
from lengthwise.estimators.integrated import grids, model
from lengthwise.estimators.integrated.fishing import fishing_of
from lengthwise.estimators.integrated.model import Model, Uncertain
from lengthwise.estimators.integrated.posterior import Draws
from lengthwise.estimators.integrated.priors import Priors
from lengthwise.estimators.integrated.problem import (
    Fleet,
    FloatArray,
    Lengths,
    LifePrior,
    Measured,
    Problem,
    Regulation,
)

UNSEEN_FISHERY = "(fishery)"
"""The fishing fleet that is added when all the lengths come from surveys."""
LONGEST_HISTORY = 50
NEARBY_YEARS = 10
LOGIT_95 = math.log(19)


def build(problem: Problem, priors: Priors | None = None) -> Model:
    """The model of a problem. Past the core's limits it raises NotAssessableError."""
    priors = priors or Priors()
    fleets = list(problem.fleets)
    if all(fleet.survey for fleet in fleets):
        fleets.append(Fleet(UNSEEN_FISHERY, selectivity="flat"))
    names = [fleet.name for fleet in fleets]
    years, first_measured = _years(problem, priors)
    if len(fleets) > core.MAX_FLEETS:
        raise NotAssessableError(
            f"The stock has {len(fleets)} fleets, and the integrated model takes at most "
            f"{core.MAX_FLEETS}: join the fleets that catch fish of like sizes."
        )

    def source(seen: Measured) -> model.Source:
        return model.Source(
            names.index(seen.fleet),
            seen.start - years[0],
            seen.year - years[0],
            model.Sex[seen.sex],
        )

    edges = grids.class_edges(problem)
    steps, stage_steps = grids.age_stages(problem.life)
    fishing = fishing_of(fleets, years, first_measured, problem.life.m, priors)
    gears = _Gears(problem, priors, years, edges)
    gear_of = gears.of_fleets(fleets, fishing.patterns)
    concentration = Uncertain(priors.concentration, priors.concentration_sd)
    built = Model(
        years=len(years),
        steps_per_year=steps,
        stage_steps=stage_steps,
        edges=edges,
        floor=priors.floor,
        life=_life(problem, priors, edges),
        fishing=fishing.walk,
        recruitment=_recruitment(problem.life, priors, len(years), first_measured - years[0]),
        gears=gears.priors,
        fleets=[
            model.Fleet(gear, pattern, share_sd, concentration)
            for gear, pattern, share_sd in zip(
                gear_of, fishing.patterns, fishing.share_sds, strict=True
            )
        ],
        compositions=_compositions(problem.lengths, [*map(source, problem.lengths)], edges, priors),
        means=[model.MeanLength(source(m), m.lc, m.mean, m.se) for m in problem.means],
        series=fishing.series,
        first_year=years[0],
        fleet_names=names,
        guessed_shares=[name for name, sd in zip(names, fishing.share_sds, strict=True) if sd],
        borrowed_gears=gears.borrowed,
        unkept_limits=list(dict.fromkeys(gears.unkept)),
    )
    try:
        return cast("Model", _rounded(_with_even_odds(built, priors)))
    except ValueError as error:
        raise NotAssessableError(f"The integrated model cannot take this stock: {error}.") from None


def _rounded(part: Any) -> Any:
    """Rounds every number of a model to ten digits, so that all machines sample the same model.

    The last digit of NumPy's functions depends on the processor, and a sampler magnifies any
    difference until its draws are quite unlike.
    """
    if isinstance(part, float):
        return float(f"{part:.10g}")
    if isinstance(part, np.ndarray) and part.dtype.kind == "f":
        return np.reshape(_rounded(part.ravel().tolist()), part.shape)
    if isinstance(part, list | tuple):
        return type(part)(map(_rounded, part))
    if is_dataclass(part) and not isinstance(part, type):
        return replace(part, **{f.name: _rounded(getattr(part, f.name)) for f in fields(part)})
    return part


def _with_even_odds(built: Model, priors: Priors) -> Model:
    """Moves the median of F to where SPR is `even_spr`, with each parameter at its median."""
    medians = Draws(built, np.zeros((1, built.compiled().dimension)), np.ones(1))
    f = medians.quantities().f[0, -priors.anchor_years :].mean(axis=0)
    recent = sum(fleet.pattern[-priors.anchor_years :].mean() for fleet in built.fleets)
    if recent == 0:
        return built
    ratios = np.linspace(*priors.f_over_m, 55)
    spr = medians.equilibrium(built.first_year + built.years - 1, np.outer(ratios, f / recent)).spr
    median = float(np.interp(-priors.even_spr, -spr, ratios))
    if any(series.measure == model.Measure.landings for series in built.series):
        median *= priors.f_with_catch
    return replace(built, fishing=replace(built.fishing, f_over_m=Uncertain(median, priors.f_sd)))


def _years(problem: Problem, priors: Priors) -> tuple[range, int]:
    """The model's years, and the first of them that has lengths."""
    first = min(seen.start for seen in problem.measured)
    dated = [year for fleet in problem.fleets for year in (*fleet.effort, *fleet.index)]
    caught = [year for fleet in problem.fleets for year in fleet.catch]
    last = max([seen.year for seen in problem.measured] + dated + caught)
    history = min(max(math.ceil(priors.history / problem.life.m), 3), LONGEST_HISTORY)
    years = range(min([first - history, *dated]), last + 1)
    if len(years) > core.MAX_YEARS:
        raise NotAssessableError(
            f"The model would run from {years[0]} to {last}, and it takes at most "
            f"{core.MAX_YEARS} years: correct any year that is wrong, or leave out the oldest data."
        )
    return years, first


def _recruitment(life: LifePrior, priors: Priors, years: int, first: int) -> model.Recruitment:
    gap = 1 if life.k >= 0.25 or life.m >= 0.25 else 2
    blocks = grids.cuts(years, first - round(1 / life.k), gap, 10)[:-1]
    return model.Recruitment(
        blocks, priors.recruitment_sd, priors.autocorrelation, *priors.steepness
    )


def _cholesky(covariance: FloatArray) -> FloatArray:
    """Returns the lower Cholesky factor. NumPy's routine fails if a parameter has no error."""
    factor = np.zeros((4, 4))
    for j in range(4):
        rest = covariance[j:, j] - (factor[j:, :j] * factor[j, :j]).sum(axis=1)
        if rest[0] > 1e-12:
            factor[j:, j] = rest / math.sqrt(rest[0])
    return factor


def _life(problem: Problem, priors: Priors, edges: FloatArray) -> model.Life:
    life = problem.life
    middle = (edges[:-1] + edges[1:]) / 2
    weight = life.weight_a * middle**life.weight_b
    output = life.fecundity[0] * middle ** life.fecundity[1] if life.spawning == "eggs" else weight
    told_apart = life.linf_male is not None or any(s.sex != "both" for s in problem.measured)
    if life.sex_change is None:
        sexes, shares = (
            2,
            np.array([[0.0], [1.0]] if life.spawning == "male-biomass" else [[1], [0]]),
        )
    else:
        female = (1 + np.tanh((life.sex_change[0] + life.sex_change[1] * middle) / 2)) / 2
        share = {"biomass": 1.0, "male-biomass": 1 - female}.get(life.spawning, female)
        sexes = 2 if told_apart else 1
        shares = np.ones((sexes, 1)) * share
    m_power = priors.lorenzen_power * life.weight_b if life.lorenzen else 0.0
    return model.Life(
        median=np.array([life.linf, life.k, life.m, life.lm]),
        factor=_cholesky(np.asarray(life.covariance, dtype=float)).ravel(),
        t0=life.t0,
        length_cv=Uncertain(life.length_cv or priors.length_cv, priors.length_cv_sd),
        maturity_scale=0.0 if life.lm95 is None else max(life.lm95 - life.lm, 0.0) / LOGIT_95,
        m_power=m_power,
        m_length=_mature_length(life),
        sexes=sexes,
        male_linf=Uncertain(priors.male_linf, priors.male_linf_sd)
        if life.linf_male is None
        else Uncertain(life.linf_male / life.linf, priors.stated_male_linf_sd),
        male_k=(life.k_male or life.k) / life.k,
        male_m=Uncertain((life.m_male or life.m) / life.m, priors.male_m_sd),
        male_t0=life.t0 if life.t0_male is None else life.t0_male,
        weight=weight,
        fecundity=(shares * output).ravel(),
    )


def _mature_length(life: LifePrior) -> float:
    """The mean length of the mature fish of an unfished stock, over Linf."""
    return (life.k + life.m * min(life.lm / life.linf, 1.0)) / (life.k + life.m)


class _Gears:
    """Makes a gear for each fleet and each set of regulations."""

    def __init__(self, problem: Problem, priors: Priors, years: range, edges: FloatArray) -> None:
        self._problem, self._priors, self._years, self._edges = problem, priors, years, edges
        self.priors: list[model.Gear] = []
        self.borrowed: list[str] = []
        self.unkept: list[str] = []

    def of_fleets(self, fleets: Sequence[Fleet], patterns: FloatArray) -> list[list[int]]:
        """The index of each fleet's gear in each year."""
        seen = {each.fleet for each in self._problem.measured}
        sampled = [i for i, fleet in enumerate(fleets) if fleet.name in seen and not fleet.survey]
        main = max(sampled, key=lambda i: patterns[i, -10:].sum(), default=None)
        own = {
            i: self._of_fleet(fleet)
            for i, fleet in enumerate(fleets)
            if fleet.name in seen or main is None or fleet.minimum_size or fleet.changes
        }
        self.borrowed = [fleet.name for i, fleet in enumerate(fleets) if i not in own]
        return [own[i if i in own or main is None else main] for i in range(len(fleets))]

    def _of_fleet(self, fleet: Fleet) -> list[int]:
        changes = sorted(fleet.changes, key=lambda change: change.year)
        rules = [Regulation(self._years[0], fleet.minimum_size), *changes]
        ends = [*(change.year for change in changes), self._years.stop]
        found: list[int] = []
        for rule, end in zip(rules, ends, strict=True):
            span = range(max(rule.year, self._years[0]), min(end, self._years.stop))
            if span:
                found += [len(self.priors)] * len(span)
                self.priors.append(self._gear(fleet, rule.minimum_size, span))
        return found

    def _gear(self, fleet: Fleet, minimum_size: float, span: range) -> model.Gear:
        problem, priors = self._problem, self._priors
        own = [seen for seen in problem.measured if seen.fleet == fleet.name]
        then = [seen for seen in own if seen.year in span]
        classed = [seen for seen in then if isinstance(seen, Lengths)]
        short = sum(grids.counted_below(seen, np.array([minimum_size]))[0] for seen in classed)
        if minimum_size and short > priors.undersized * sum(s.counts.sum() for s in classed):
            self.unkept.append(fleet.name)
            minimum_size = 0.0
        dome = priors.stated_dome if fleet.selectivity == "dome" else priors.unknown_dome
        gear = model.Gear(
            Uncertain(1.0, priors.l50_sd),
            Uncertain(priors.scale, priors.scale_sd),
            fleet.selectivity != "flat",
            *dome,
            minimum_size,
            fleet.release_mortality,
        )
        stated = None if own or fleet.survey else minimum_size or problem.lc
        if stated:
            return replace(gear, l50=Uncertain(stated, priors.lc_sd))
        guides = then or own or problem.measured
        if classed := [seen for seen in guides if isinstance(seen, Lengths)]:
            l50 = float(grids.quantiles(classed, [priors.l50_quantile])[0])
            return replace(gear, l50=Uncertain(l50, priors.l50_sd))
        lc = min(seen.lc for seen in guides if not isinstance(seen, Lengths))
        return replace(gear, l50=Uncertain(max(lc, self._edges[1] / 2), priors.lc_sd))


def _compositions(
    samples: Sequence[Lengths], sources: Sequence[model.Source], edges: FloatArray, priors: Priors
) -> list[model.Composition]:
    """Each fleet's end classes are open, and lie where its lengths from all years end."""
    ends, spread, years = {}, {}, {}
    for name in dict.fromkeys(seen.fleet for seen in samples):
        own = [seen for seen in samples if seen.fleet == name]
        ends[name] = grids.quantiles(own, [grids.TAIL, 1 - grids.TAIL])
        years[name] = {seen.year for seen in own}
        below, above = grids.quantiles(own, [0.16, 0.84])
        spread[name] = max((above - below) / 2, np.diff(edges).min())
    found = []
    for seen, source in zip(samples, sources, strict=True):
        low, high = ends[seen.fleet]
        if math.isinf(seen.edges[0]):
            low = max(low, seen.edges[1] * (1 - 1e-9))
        if math.isinf(seen.edges[-1]):
            high = min(high, seen.edges[-2] * (1 + 1e-9))
        first, last = map(int, np.searchsorted(edges[1:-1], sorted([low, high])))
        fish = float(seen.counts.sum())
        counts = np.zeros(len(edges) - 1)
        below = grids.counted_below(seen, edges[first + 1 : last + 1])
        counts[first : last + 1] = np.maximum(np.diff([0.0, *below, fish]), 0.0)
        tilt = math.sqrt(priors.tilt**2 + max(seen.design_effect - 1, 0.0) / fish)
        nearby = sum(abs(year - seen.year) < NEARBY_YEARS for year in years[seen.fleet])
        power = priors.power / (1 + priors.lasting * (min(nearby, NEARBY_YEARS) - 1))
        found.append(
            model.Composition(source, counts, first, last, tilt / spread[seen.fleet], power)
        )
    return found
