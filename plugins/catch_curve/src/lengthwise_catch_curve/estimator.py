"""The catch curve as a lengthwise estimator.

Its notes name no flag, because the same text is shown in the terminal, in Python and on pages.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

import lengthwise as lw
from lengthwise_catch_curve import diagnostics
from lengthwise_catch_curve.curve import (
    FEWEST_FISH,
    NEAR_LINF,
    Curve,
    Floats,
    Rule,
    fit,
    z_of_halves,
)
from lengthwise_catch_curve.diagnostics import Details

if TYPE_CHECKING:
    from pandas import DataFrame

_VAGUE = 0.2  # the standard error of the slope, over Z
_BENT, _FLATTENED, _POINTS_TO_SEE_A_BEND = 2.0, 4.0, 8
_OPTIMISTIC = (
    "On simulated stocks that broke its assumptions, the catch curve's interval was too narrow. "
    "Compare it with another method."
)
_CELLS_AT_ONCE = 500_000


class CatchCurve(lw.Estimator):
    name = "catch-curve"
    summary = "Z from the length-converted catch curve (Pauly; Sparre and Venema 1998)"
    options = (
        lw.Option(
            "compat", bool, False, "Choose the points as the R package TropFishR 1.6.5 does."
        ),
        lw.Option("first", float, None, "A length in the first class of the line.", minimum=0),
        lw.Option("last", float, None, "A length in the last class of the line.", minimum=0),
        lw.Option(
            "bin_width",
            float,
            None,
            "The width of the length classes. By default, it is that of the data.",
            minimum=1e-6,
        ),
    )
    columns = (
        *("sel50", "sel95", "exploitation_rate", "first_mid", "last_mid", "points"),
        *("line_se", "line_z_low", "line_z_high"),
    )
    assumes_knife_edge = False
    assumes_max_age = (
        True  # The line needs no maximum age, but the SPR of `CohortModel` ends there.
    )
    assumed_length_cv = 0.0

    def estimate(self, task: lw.Task) -> Iterator[lw.Estimate]:
        for index, sample in enumerate(task.samples):
            task.progress(index / len(task.samples))
            try:
                yield _estimate(task, sample)
            except lw.NotAssessableError as error:
                yield lw.Estimate.refused(error)

    def figures(self, task: lw.Task, estimates: Sequence[lw.Estimate]) -> list[lw.Figure]:
        return diagnostics.figures(estimates)

    def tables(self, task: lw.Task, estimates: Sequence[lw.Estimate]) -> Mapping[str, DataFrame]:
        return diagnostics.tables(estimates)


def _estimate(task: lw.Task, sample: lw.Sample) -> lw.Estimate:
    sample.require_fishery()
    life, rule = task.life, Rule(*(task.options[name] for name in ("compat", "first", "last")))
    data = sample.composition(task.options["bin_width"])
    # The rules for the last point count the fish that were measured, not the effective sample.
    fish = sample.mean_length_at(0.0).n or round(data.n)
    counts = data.counts * (fish / data.n)
    curve = fit(data.edges, counts[None, :], life.linf, life.k, rule)
    _refuse_unusable(curve, rule)

    z, used = float(curve.z[0]), np.flatnonzero(curve.chosen[0])
    logistic = not math.isnan(curve.sel50[0])
    # Without a rising limb, the gear is a knife edge at the class before the first point.
    sel50 = float(curve.sel50[0] if logistic else data.edges[max(used[0] - 1, 0)] or data.mids[0])
    sel95 = float(curve.sel95[0]) if logistic else None
    estimate = lw.Estimate(
        f=z - life.m,
        model=lw.CohortModel(task.life_point, sel50, sel95, execution=task.execution),
        n=fish,
        remarks=[_OPTIMISTIC],
        checks=list(_checks(curve, rule, float(data.edges[used[-1] + 1]) / life.linf)),
        columns={
            "sel50": sel50,
            "sel95": math.nan if sel95 is None else sel95,
            "exploitation_rate": 1 - life.m / z,
            "first_mid": data.mids[used[0]],
            "last_mid": data.mids[used[-1]],
            "points": len(used),
            **_line_interval(z, float(curve.z_se[0]), len(used)),
        },
        details=Details(sample.period, data.mids, counts, life.t0, curve),
    )
    if not task.draws or any(check.status == "not_assessed" for check in estimate.checks):
        return estimate

    # Choosing the points again in each draw would add the bias of that choice a second time.
    same_points = replace(rule, first=data.mids[used[0]], last=data.mids[used[-1]])
    zs, sel50s, sel95s = _refits(task, sample, data, fish, same_points)
    own = logistic & ~np.isnan(sel50s)  # any other draw takes the selectivity of the estimate
    gear = np.where(own, sel50s, sel50), None if sel95 is None else np.where(own, sel95s, sel95)
    return replace(
        estimate,
        f_draws=np.where(zs > 0, zs, np.nan) - task.life_draws.m,
        model_draws=lw.CohortModel(task.life_draws, *gear, execution=task.execution),
        draw_columns={"sel50": gear[0]},
    )


def _refits(
    task: lw.Task, sample: lw.Sample, data: lw.Composition, fish: float, rule: Rule
) -> Floats:
    """Z, sel50 and sel95 of each draw, which has its own growth and fish."""
    rng = task.stream.child("bootstrap", sample.period).generator()
    life, size, found = task.life_draws, max(1, _CELLS_AT_ONCE // len(data.edges)), []
    linf, k = (np.broadcast_to(each, task.draws) for each in (life.linf, life.k))
    for start in range(0, task.draws, size):
        batch = slice(start, start + size)
        counts = sample.resampled_counts(data.edges, len(linf[batch]), rng) * (fish / data.n)
        curve = fit(data.edges, counts, linf[batch], k[batch], rule)
        found.append([curve.z, curve.sel50, curve.sel95])
    return np.concatenate(found, axis=1)


def _line_interval(z: float, se: float, points: int) -> dict[str, float]:
    """The 95% interval that textbooks give, which knows only the scatter about the line."""
    from scipy.special import stdtrit

    half = float(stdtrit(points - 2, 0.975)) * se
    return {"line_se": se, "line_z_low": z - half, "line_z_high": z + half}


def _refuse_unusable(curve: Curve, rule: Rule) -> None:
    if math.isnan(curve.z[0]):
        text = (
            f"The catch curve needs {rule.fewest_points} length classes on its falling side, and "
            f"has {curve.chosen.sum()}."
        )
        if rule.first is not None or rule.last is not None:
            text += " Check the options first and last, which are in the unit of the life history."
        elif not rule.compat:
            text += (
                f" The last class must hold {FEWEST_FISH} fish and end below {NEAR_LINF:.0%} of "
                "Linf."
            )
        text += " Measure more fish, pool several years, or check Linf."
        raise lw.NotAssessableError(lw.Check("catch curve", "not_assessed", text, "few-points"))
    if curve.z[0] <= 0:
        text = (
            "The catch curve rises with age, so it gives no mortality. Check Linf and the choice "
            "of points. The sample may also be mostly one year class."
        )
        raise lw.NotAssessableError(lw.Check("catch curve", "not_assessed", text, "rising-curve"))


def _checks(curve: Curve, rule: Rule, end_over_linf: float) -> Iterator[lw.Check]:
    error = float(curve.z_se[0] / curve.z[0])
    text = f"The scatter of the {curve.chosen.sum()} points gives Z an error of {error:.0%}."
    if error > _VAGUE:
        text += " Look at the figure for a strong year class or mixed gears."
        gist = "The catch curve is far from a straight line."
        yield lw.Check("catch curve", "caution", text, "poor-fit", gist)
    else:
        yield lw.Check("catch curve", "ok", text, "passed")
    if curve.chosen.sum() >= _POINTS_TO_SEE_A_BEND:
        young, old = z_of_halves(curve)
        if max(young, old) > _BENT * min(young, old):
            text = (
                f"The catch curve bends: Z is {young:.2g} for the younger half of its points, and "
                f"{old:.2g} for the older half. Check Linf and the largest fish, and see whether "
                "the gear misses large fish. The options first and last choose the points."
            )
            gist = "The catch curve bends, so no single mortality fits it."
            # A long flat tail makes Z far too low, unless the user has decided to keep it.
            refused = young > _FLATTENED * old and not rule.compat and rule.last is None
            yield lw.Check(
                "straightness", "not_assessed" if refused else "caution", text, "bent-curve", gist
            )
    if end_over_linf >= NEAR_LINF:
        text = (
            f"The line uses lengths up to {end_over_linf:.0%} of Linf, where length says little "
            "about age. That usually makes Z too low. End the line sooner, with the option last."
        )
        gist = "The catch curve uses fish whose age is very uncertain."
        yield lw.Check("last point", "caution", text, "near-linf", gist)
    if math.isnan(curve.sel50[0]):
        text = (
            "The classes below the first point show no gradual rise in selectivity, so the gear is "
            "taken to catch all fish from one class before that point. That is usual under a size "
            "limit. Otherwise, use narrower classes."
        )
        gist = "The sizes that the gear catches are poorly known."
        yield lw.Check("selectivity", "caution", text, "vague-selectivity", gist)
