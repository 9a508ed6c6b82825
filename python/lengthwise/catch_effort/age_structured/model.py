"""An age-structured stock under several fleets, with F solved from their catches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from lengthwise._caching import cached_property
from lengthwise._core import Execution, age_structure as core
from lengthwise.biology.life_history import LifeHistory
from lengthwise.catch_effort.age_structured.ages import Ages, Selectivity, survivorship
from lengthwise.catch_effort.common.series import Series, Source, catch_name, match_name
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.population.recruitment import balanced_recruits
from lengthwise.protocols.models import FloatArray
from lengthwise.tables.headers import MILLIMETRES

MAX_F = core.MAX_F
SHORTFALL = "catch shortfall"
DEFAULT_SD = {"cpue": 0.2, "index": 0.2, "mean_length": 0.05}
"""Log standard deviations for a source that comes without its own."""
_NEARBY = 2e-7
"""Parameter sets this close serve a slope, so the model to first order is exact for them."""


@dataclass(frozen=True)
class AgePath:
    """Arrays by parameter set, year, and then age or group of fleets."""

    end_numbers: FloatArray
    """The numbers at age at the end of each year, including the next year's recruits.

    After the last year, recruitment is at its median.
    """
    mean_numbers: FloatArray
    group_f: FloatArray
    share: FloatArray
    """The selectivity, by group of fleets and age."""
    shortfall: FloatArray
    """ln(catch reported / catch the stock could give)."""
    first_numbers: FloatArray

    @property
    def f(self) -> FloatArray:
        """The fishing mortality of the most heavily fished age."""
        return np.asarray((self.group_f @ self.share).max(axis=-1))

    @property
    def last_f(self) -> FloatArray:
        return np.asarray((self.group_f[:, -1] @ self.share).max(axis=-1))

    @property
    def start_numbers(self) -> FloatArray:
        return np.concatenate([self.first_numbers[:, None], self.end_numbers[:, :-1]], axis=1)


@dataclass(frozen=True)
class AgeModel:
    """Its parameters are ln R0, ln Finit and a recruitment deviation a year."""

    series: Series
    ages: Ages
    selectivity: Mapping[str, Selectivity]
    """The selectivity of each fleet, and of each source that has its own, by name."""
    steepness: float = 1.0
    recruitment_sd: float = 0.6
    spawning: str = "biomass"

    @cached_property
    def output(self) -> FloatArray:
        return self.ages.output(self.spawning)

    @cached_property
    def unfished_output(self) -> float:
        """Returns the spawning output per recruit of the unfished stock."""
        return float(survivorship(np.full(len(self.output), self.ages.life.m)) @ self.output)

    @cached_property
    def groups(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Selectivity, selected weight and yearly catch, with fleets that select alike joined."""
        joined: dict[bytes, tuple[FloatArray, FloatArray, FloatArray]] = {}
        for fleet, catch in self.series.catches.items():
            gear = self.selectivity[fleet]
            key = gear.share.tobytes() + gear.weight.tobytes()
            so_far = joined[key][2] if key in joined else 0.0
            joined[key] = gear.share, gear.share * gear.weight, so_far + catch
        share, weight, catches = (np.array(part) for part in zip(*joined.values(), strict=True))
        return share, weight, catches

    @cached_property
    def _first_selectivity(self) -> FloatArray:
        """Returns the selectivity of all fleets, mixed as in the first year with a catch."""
        share, _, catch = self.groups
        mixed = catch[:, catch.any(axis=0).argmax()] @ share
        return np.asarray(mixed / mixed.max())

    def path(self, sets: FloatArray) -> AgePath:
        share, weight, catch = self.groups
        m, r0 = self.ages.life.m, np.exp(sets[:, 0])
        luck = np.exp(np.column_stack([sets[:, 2:], np.zeros(len(sets))]))
        start = survivorship(m + np.exp(sets[:, 1, None]) * self._first_selectivity)
        spr = start @ self.output / self.unfished_output
        start *= (r0 * np.maximum(0.001, balanced_recruits(spr, self.steepness)))[:, None]
        start[:, 0] *= luck[:, 0]
        stock = m, self.steepness, self.output / self.unfished_output, share, weight, catch
        nearby = len(sets) > 1 and bool(np.abs(sets - sets[0]).max() < _NEARBY)
        end, mean, group_f = core.run(*stock, r0, start, luck[:, 1:], nearby, Execution())
        shortfall = np.zeros(group_f.shape[:2])
        if (capped := group_f >= MAX_F).any():
            taken = np.where(capped, np.maximum(group_f * (mean @ weight.T), 1e-300), 1.0)
            shortfall = (np.log(np.where(capped, catch.T, 1.0)) - np.log(taken)).sum(axis=-1)
        return AgePath(end, mean, group_f, share, shortfall, start)

    def last_state(self, sets: FloatArray) -> FloatArray:
        """Returns a row for each set: the last F, R0, and the final numbers at age."""
        path = self.path(sets)
        return np.column_stack([path.last_f, np.exp(sets[:, 0]), path.end_numbers[:, -1]])

    def seen_through(self, source: Source) -> list[tuple[float, Selectivity]]:
        """A source's own selectivity, else its fleet's, else all fleets' by share of the catch."""
        for name in (source.name, source.fleet):
            if name in self.selectivity:
                return [(1.0, self.selectivity[name])]
        total = self.series.catch.sum()
        return [(c.sum() / total, self.selectivity[n]) for n, c in self.series.catches.items()]

    def sd(self, source: Source) -> FloatArray:
        default = np.full(len(source.values), DEFAULT_SD[source.kind])
        return default if source.sd is None else source.sd

    def predict(self, source: Source, path: AgePath) -> tuple[FloatArray, FloatArray]:
        """The source's predicted values by set and year, and each set's q (1 for a length)."""
        gears = self.seen_through(source)
        by_weight = source.kind == "cpue"
        counted = sum(p * g.share * (g.weight if by_weight else 1.0) for p, g in gears)
        numbers = path.mean_numbers @ counted
        if source.kind == "mean_length":
            lengths = path.mean_numbers @ sum(p * g.share * g.length for p, g in gears)
            return lengths / numbers, np.ones(len(numbers))
        seen = source.seen
        ratios = np.log(source.values[seen] / numbers[:, seen])
        q = np.exp(np.average(ratios, axis=1, weights=self.sd(source)[seen] ** -2.0))
        return q[:, None] * numbers, q

    def residuals(self, sets: FloatArray) -> tuple[dict[str, FloatArray], FloatArray]:
        """Scaled residuals by source, and the last year's F."""
        path = self.path(sets)
        parts = {}
        for source in self.series.sources:
            seen = source.seen
            predicted = self.predict(source, path)[0][:, seen]
            parts[source.name] = np.log(source.values[seen] / predicted) / self.sd(source)[seen]
        parts["recruitment"] = sets[:, 2:] / self.recruitment_sd
        parts[SHORTFALL] = 100 * path.shortfall
        return parts, path.last_f


def on_scale_of(life: LifeHistory, series: Series) -> Series:
    """The series with its mean lengths in the unit of the life history, which they must fit."""

    def scaled(source: Source) -> Source:
        if source.kind != "mean_length":
            return source
        if source.length_type and life.length_type and source.length_type != life.length_type:
            raise InputError(
                f"{source.name} is in {source.length_type} and the life history in "
                f"{life.length_type}: convert one of them."
            )
        values = source.values
        if source.unit and life.unit:
            values = values * MILLIMETRES[source.unit] / MILLIMETRES[life.unit]
        least = 0.8 * (life.lc or 0.125 * life.linf)
        if (odd := (values <= least) | (values >= life.linf)).any():
            raise NotAssessableError(
                f"{source.name} is {values[odd][0]:g} in {series.years[odd][0]}, outside the "
                f"{least:.4g} to {life.linf:g} that lc and linf allow: check the units."
            )
        return replace(source, values=values, unit=life.unit)

    return replace(series, sources=tuple(map(scaled, series.sources)))


def selectivities(
    series: Series, ages: Ages, given: Mapping[str, float | Sequence[float]]
) -> dict[str, Selectivity]:
    """Resolve the user's selectivities: a number is a knife-edge age, a list is shares by age.

    Fleets default to a knife edge at the age of `lc`, and survey indices to all ages.
    """
    columns = {catch_name(fleet): fleet for fleet in series.catches}
    columns |= {fleet: fleet for fleet in series.catches if fleet}
    columns |= {source.name: source.name for source in series.sources}
    chosen = {
        columns[match_name(name, list(columns))]: (
            ages.knife_edge(value) if isinstance(value, float) else ages.by_age(value)
        )
        for name, value in ((name, _floats(name, value)) for name, value in given.items())
    }
    for fleet in series.catches:
        if fleet in chosen:
            continue
        if ages.life.lc is None:
            raise InputError(
                f"The age at first capture is unknown: give lc in the life history, or a "
                f"selectivity for {fleet or 'catch'}."
            )
        chosen[fleet] = ages.knife_edge(ages.age_at(ages.life.lc))
    surveys = (source.name for source in series.sources if source.kind == "index")
    return dict.fromkeys(surveys, ages.by_age([1.0])) | chosen


def _floats(name: str, value: object) -> float | list[float]:
    try:
        return cast("float | list[float]", np.asarray(value, dtype=np.float64).tolist())
    except (TypeError, ValueError):
        raise InputError(f"The selectivity of {name} must be an age, or shares by age.") from None
