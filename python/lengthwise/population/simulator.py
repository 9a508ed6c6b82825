"""A population followed through time, and samples from its catch. See docs/simulation.md."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lengthwise._core import simulation as core
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import AgeSchedules, FloatArray
from lengthwise.protocols.streams import Stream


@dataclass(frozen=True, kw_only=True)
class History:
    """What happens to a stock. `f` has a value for each year, and other lists broadcast with it."""

    f: Sequence[float] | FloatArray
    initial_f: float
    """The stock starts in equilibrium with this F."""
    pattern: Sequence[int] | int = 0
    """The index of the age schedules that say which fish are caught."""
    fish: Sequence[int] | int = 0
    """The number of fish to measure."""
    trips: int = 0
    """The number of trips in each year that is sampled. With 0, the fish are independent."""
    trip_correlation: float = 0.0
    steepness: float = 1.0
    recruitment: Sequence[float] | FloatArray | float = 1.0
    """A multiplier of the recruits that the spawners produce."""
    earlier_recruitment: FloatArray = field(default_factory=lambda: np.empty(0))
    """The same multiplier for the year classes that are alive at the start, youngest first."""
    season: Sequence[float] = ()
    """Multiplies the recruits of each step of the year. Without it they enter evenly."""


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """One of several fleets. Its `pattern`, `fish` and `trips` replace those of the history."""

    share: Sequence[float] | FloatArray | float
    """The fleet's share of each year's F. It is 0 for a survey.

    The share of the first year also applies to the initial F.
    """
    stream: Stream
    pattern: Sequence[int] | int = 0
    fish: Sequence[int] | int = 0
    trips: int = 0


@dataclass(frozen=True)
class Trajectory:
    """The truth in each year, as in the table of docs/simulation.md, and each year's sample.

    F, and all the fields after it, are those of one fleet.
    """

    spr: FloatArray
    recruits: FloatArray
    spawners: FloatArray
    f: FloatArray
    landings: FloatArray
    mean_length: FloatArray
    numbers: FloatArray
    """The number of fish that are landed for each unit of the fleet's F."""
    biomass: FloatArray
    """The weight that is landed for each unit of the fleet's F. An abundance index follows it."""
    lengths: list[FloatArray]
    """The sampled lengths of each year. They are NaN in a year when no fish can be landed."""


def follow(patterns: Sequence[AgeSchedules], history: History, stream: Stream) -> Trajectory:
    """Follows a stock that one fleet fishes."""
    fleet = Fleet(
        share=1.0, stream=stream, pattern=history.pattern, fish=history.fish, trips=history.trips
    )
    return follow_fleets(patterns, history, [fleet])[0]


def follow_fleets(
    patterns: Sequence[AgeSchedules], history: History, fleets: Sequence[Fleet]
) -> list[Trajectory]:
    """Follows a stock that several fleets fish, and returns a trajectory for each fleet.

    `patterns` are the schedules of one draw. The first also gives the biology. The others only say
    which fish are caught.
    """
    first = patterns[0]
    shape = (1, len(first.shares), first.length.shape[-1])

    def cells(values: FloatArray) -> FloatArray:
        return np.ascontiguousarray(np.broadcast_to(values, shape))

    def yearly(values: ArrayLike) -> NDArray[Any]:
        return np.broadcast_to(values, len(history.f))

    def argument(fleet: Fleet) -> tuple[list[tuple[float, int, int, int]], float, int]:
        share, fish = yearly(fleet.share), yearly(fleet.fish)
        columns = (share * history.f, yearly(fleet.pattern), fish, np.minimum(fleet.trips, fish))
        years = list(zip(*(column.tolist() for column in columns), strict=True))
        return years, history.initial_f * share[0], fleet.stream.key

    try:
        table, lengths = core.run(
            first.shares,
            cells(first.length),
            cells(first.weight),
            cells(first.spawning),
            cells(first.m),
            round(1 / first.step),
            history.steepness,
            [(cells(each.landed), cells(each.killed)) for each in patterns],
            [argument(fleet) for fleet in fleets],
            yearly(history.recruitment).astype(float),
            history.earlier_recruitment,
            np.array(history.season, float),
            history.trip_correlation,
            fleets[0].stream.execution,
        )
    except ValueError as error:
        raise NotAssessableError(f"The simulator cannot run: {error}.") from None
    fish = np.concatenate([yearly(fleet.fish) for fleet in fleets])
    samples, years = np.split(lengths, np.cumsum(fish)[:-1]), len(history.f)
    paths = []
    for fleet, start in zip(fleets, range(0, len(fish), years), strict=True):
        spr, recruits, spawners, landings, mean, numbers, biomass = table[start : start + years].T
        f, own = yearly(fleet.share) * history.f, samples[start : start + years]
        paths.append(Trajectory(spr, recruits, spawners, f, landings, mean, numbers, biomass, own))
    return paths


def both_sexes(females: AgeSchedules, males: AgeSchedules, males_spawn: bool) -> AgeSchedules:
    """Joins the schedules of the sexes. Each has half the recruits, and only one sex spawns."""
    shape = (1, len(females.shares), females.length.shape[-1])

    def joined(name: str, of_females: float = 1.0, of_males: float = 1.0) -> FloatArray:
        parts = (of_females * getattr(females, name), of_males * getattr(males, name))
        return np.concatenate([np.broadcast_to(part, shape) for part in parts], axis=1)

    return AgeSchedules(
        step=females.step,
        shares=np.concatenate([females.shares, males.shares]) / 2,
        spawning=joined("spawning", not males_spawn, males_spawn),
        **{name: joined(name) for name in ("m", "length", "weight", "landed", "killed")},
    )


def season_of(months: Collection[int]) -> list[float]:
    """The season in which all recruits enter in these months, counted from 1."""
    return [12 / len(months) if month in months else 0.0 for month in range(1, 13)]


def trips_of(fish: int, trips: int) -> NDArray[np.int64]:
    """Returns the trip of each of a year's fish. Trips are numbered from 0."""
    return np.arange(fish, dtype=np.int64) * min(trips, fish) // fish


def lognormal_errors(stream: Stream, sd: float, size: int) -> FloatArray:
    """Independent multipliers with mean 1."""
    return exp_of(stream.normal(size, -sd * sd / 2, sd))


def exp_of(logs: FloatArray) -> FloatArray:
    """Returns exp of each value. It avoids NumPy's exp, whose last bit depends on the processor."""
    return np.array([math.exp(each) for each in logs.tolist()])


def recruitment_noise(
    stream: Stream, sd: float, years: int, max_age: float, correlation: float = 0.0
) -> tuple[FloatArray, FloatArray]:
    """Lognormal multipliers with mean 1: for `years` years, and for the year classes before.

    The logarithms of two neighbouring years have the given correlation.
    """
    before, mean = math.ceil(max_age), -sd * sd / 2
    earlier = stream.child("earlier recruitment").normal(before, mean, sd)
    logs = np.concatenate([earlier[::-1], stream.child("recruitment").normal(years, mean, sd)])
    fresh = math.sqrt(1 - correlation**2)
    for year in range(1, len(logs)) if correlation else ():
        logs[year] = mean + correlation * (logs[year - 1] - mean) + fresh * (logs[year] - mean)
    noise = exp_of(logs)
    return noise[before:], noise[:before][::-1].copy()
