"""What catches, effort, shares and indices say about each fleet's fishing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lengthwise.errors import InputError, NotAssessableError
from lengthwise.estimators.integrated import grids
from lengthwise.estimators.integrated.model import Fishing, Measure, Series, Uncertain
from lengthwise.estimators.integrated.priors import Priors
from lengthwise.estimators.integrated.problem import Fleet, FloatArray

LEAST_SHARE = 0.05
"""The share of the catch for fleets without a stated share, if the stated shares leave less."""
SMOOTHING = 4
"""Years this far from a knot do not count in the catch's trend there."""
LEAST_TREND = 0.1
"""This share of the recent catch is added to the trend, so that a catch of 0 has a logarithm."""


@dataclass(frozen=True)
class FishingHistory:
    """The parts of a model that concern F."""

    patterns: FloatArray
    """The pattern of fishing, with a row for each fleet and a column for each year."""
    share_sds: list[float]
    walk: Fishing
    series: list[Series]
    """The total catch first, if there is one."""


def fishing_of(
    fleets: Sequence[Fleet], years: range, first_measured: int, m: float, priors: Priors
) -> FishingHistory:
    """Each fleet's pattern of fishing, the walk of F about the patterns, and the series."""
    patterns, share_sds = _patterns(fleets, years, m, priors)
    series = _series(fleets, years, patterns, priors)
    gap = int(np.clip(round(0.4 / m), 1, 3))
    knots = grids.cuts(len(years) - 1, first_measured - years[0], gap, 8)
    variance = np.full(len(years), priors.f_step**2)
    if series and series[0].measure == Measure.landings:
        variance[np.isfinite(series[0].values)] = priors.f_step_with_catch**2
        patterns = _less_trend(patterns, knots, priors)
        dated = [year for fleet in fleets for year in (*fleet.effort, *fleet.index)]
        before = np.maximum(min([first_measured, *dated]) - np.array(years), 0)
        growth = np.exp(priors.catch_fading * np.minimum(m * before, priors.history))
        series[0] = replace(series[0], log_sd=series[0].log_sd * growth)
    steps = np.sqrt(np.diff(np.cumsum(variance)[knots]))
    walk = Fishing(Uncertain(1.0, priors.f_sd), knots, steps)
    return FishingHistory(patterns, share_sds, walk, series)


def _less_trend(patterns: FloatArray, knots: Sequence[int], priors: Priors) -> FloatArray:
    """Removes the part of the catch's trend that the prior attributes to the size of the stock."""
    total = patterns.sum(axis=0)
    years = np.arange(len(total))
    weights = np.maximum(SMOOTHING - abs(np.subtract.outer(knots, years)), 0)
    trend = (weights * total).sum(axis=1) / weights.sum(axis=1) + LEAST_TREND
    level = patterns * np.exp(-priors.catch_from_stock * np.interp(years, knots, np.log(trend)))
    return np.asarray(level / _anchor(level.sum(axis=0), priors))


def _by_year(values: Mapping[int, float], years: range, gap: float = np.nan) -> FloatArray:
    return np.array([values.get(year, gap) for year in years], dtype=float)


def _filled(values: Mapping[int, float], years: range, m: float) -> FloatArray:
    """Interpolates across gaps, and stays constant beyond the ends.

    The stock starts in equilibrium with its first year. That year therefore takes the mean of the
    earlier values, each discounted by the deaths since then.
    """
    known = np.array(sorted(values))
    amounts = np.array([values[year] for year in known], dtype=float)
    filled = np.interp(years, known, amounts, left=amounts[:3].mean())
    earlier = known <= years[0]
    if earlier.any():
        weights = (1 + m) ** (known[earlier] - known[earlier][-1]).astype(float)
        filled[0] = np.average(amounts[earlier], weights=weights)
    return np.asarray(filled)


def _patterns(
    fleets: Sequence[Fleet], years: range, m: float, priors: Priors
) -> tuple[FloatArray, list[float]]:
    patterns = np.zeros((len(fleets), len(years)))
    for pattern, fleet in zip(patterns, fleets, strict=True):
        if fleet.catch:
            pattern[:] = _filled(fleet.catch, years, m)
    caught = patterns.sum(axis=0)
    rest = [i for i, fleet in enumerate(fleets) if not (fleet.survey or fleet.catch)]
    with_catch = sum(bool(fleet.catch) for fleet in fleets)
    stated = sum(fleets[i].share or 0.0 for i in rest)
    if stated > 1.02:
        raise InputError(f"The catch shares add up to {stated:g}: give shares of at most 1 in all.")
    unstated = [i for i in rest if fleets[i].share is None]
    each = max(1 - stated, LEAST_SHARE) / max(len(unstated) + with_catch, 1)
    whole = caught / (each * with_catch) if caught.any() else np.ones(len(years))
    guesses = {i: fleets[i].guessed_share for i in unstated}
    peers = [fleet.guessed_share for fleet in fleets if fleet.catch] or [*guesses.values()]
    usual = float(np.mean(peers)) if peers and all((*peers, *guesses.values())) else 0.0
    for i in rest:
        share = fleets[i].share
        if share is None:
            share = each * guesses[i] / usual if usual else each
        effort = _filled(fleets[i].effort, years, m) if fleets[i].effort else np.zeros(1)
        shape = effort * _anchor(whole, priors) / _anchor(effort, priors) if effort.any() else whole
        patterns[i] = shape * share
    if not patterns.any():
        raise NotAssessableError(
            "Every catch or catch share in the years that are fitted is 0, so there is no fishing "
            "to estimate: correct them, or leave them out."
        )
    alone = len(rest) + with_catch == 1
    share_sds = [priors.share_sd * (i in unstated and not alone) for i in range(len(fleets))]
    return patterns / _anchor(patterns.sum(axis=0), priors), share_sds


def _anchor(pattern: FloatArray, priors: Priors) -> float:
    """The level of a pattern that the prior on F describes: that of its last years of fishing."""
    return float(pattern[pattern > 0][-priors.anchor_years :].mean())


def _series(
    fleets: Sequence[Fleet], years: range, patterns: FloatArray, priors: Priors
) -> list[Series]:
    """A catch or an effort of 0 acts through the pattern, where it makes F 0."""
    found = []

    def add(measure: Measure, whose: list[int], values: FloatArray, sd: float | FloatArray) -> None:
        usable = values > 0
        if measure != Measure.biomass_index:
            usable &= patterns[whose].any(axis=0)
        if usable.any():
            spread = np.ones(len(years)) * sd
            found.append(Series(measure, whose, np.where(usable, values, np.nan), spread))

    if landing := [i for i, fleet in enumerate(fleets) if fleet.catch]:
        # A year in which only some fleets have a catch counts for as much as those fleets catch.
        known = np.isfinite([_by_year(fleets[i].catch, years) for i in landing])
        known[:, 0] = False
        total = patterns[landing].sum(axis=0)
        covered = (patterns[landing] * known).sum(axis=0) / np.where(total > 0, total, 1.0)
        filled = np.sum([_filled(fleets[i].catch, years, 0.0) for i in landing], axis=0)
        values = np.where(covered > 0, filled, np.nan)
        add(Measure.landings, landing, values, priors.catch_sd + (1 - covered))
    for i, fleet in enumerate(fleets):
        add(Measure.effort, [i], _by_year(fleet.effort, years), priors.effort_sd)
        cv = _by_year(fleet.index_cv, years, priors.index_cv)
        add(Measure.biomass_index, [i], _by_year(fleet.index, years), np.sqrt(np.log1p(cv**2)))
    return found
