"""A population followed through time, and samples from its catch. See docs/simulation.md."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from lengthwise._core import simulation as core
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import AgeSchedules, FloatArray
from lengthwise.protocols.streams import Stream


@dataclass(frozen=True, kw_only=True)
class History:
    """What happens to a stock. `f` has a value a year; the other lists broadcast with it."""

    f: Sequence[float] | FloatArray
    initial_f: float
    """The stock starts in equilibrium with it."""
    pattern: Sequence[int] | int = 0
    """Which of the schedules says who is caught."""
    fish: Sequence[int] | int = 0
    """To measure."""
    trips: int = 0
    """In each year that is sampled. With 0 the fish are independent."""
    trip_correlation: float = 0.0
    steepness: float = 1.0
    recruitment: Sequence[float] | FloatArray | float = 1.0
    """Multiplies what the spawners give."""
    earlier_recruitment: FloatArray = field(default_factory=lambda: np.empty(0))
    """Likewise for the year classes alive at the start, youngest first."""


@dataclass(frozen=True)
class Trajectory:
    """The truth in each year, as in the table of docs/simulation.md, and each year's sample."""

    spr: FloatArray
    recruits: FloatArray
    spawners: FloatArray
    landings: FloatArray
    mean_length: FloatArray
    lengths: list[FloatArray]
    """NaN in a year when no fish can be landed."""


def follow(patterns: Sequence[AgeSchedules], history: History, stream: Stream) -> Trajectory:
    """`patterns` are the schedules of one draw, and differ only in `landed` and `killed`."""
    first = patterns[0]
    shape = (1, len(first.shares), first.length.shape[-1])

    def cells(values: FloatArray) -> FloatArray:
        return np.ascontiguousarray(np.broadcast_to(values, shape))

    f, pattern, recruitment, fish = (
        np.broadcast_to(each, len(history.f)).tolist()
        for each in (history.f, history.pattern, history.recruitment, history.fish)
    )
    trips = [min(history.trips, count) for count in fish]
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
            list(zip(f, pattern, recruitment, fish, trips, strict=True)),
            history.initial_f,
            history.earlier_recruitment,
            history.trip_correlation,
            stream.key,
            stream.execution,
        )
    except ValueError as error:
        raise NotAssessableError(f"The simulator cannot run: {error}.") from None
    spr, recruits, spawners, landings, mean_length = table
    by_year = np.split(lengths, np.cumsum(fish)[:-1])
    return Trajectory(spr, recruits, spawners, landings, mean_length, by_year)


def trips_of(fish: int, trips: int) -> NDArray[np.int64]:
    """The trip, from 0, of each of a year's fish."""
    return np.arange(fish, dtype=np.int64) * min(trips, fish) // fish


def recruitment_noise(
    stream: Stream, sd: float, years: int, max_age: float
) -> tuple[FloatArray, FloatArray]:
    """Lognormal multipliers with mean 1: for `years` years, and for the year classes before."""

    def draw(name: str, size: int) -> FloatArray:
        # Not NumPy's exp, whose last bit depends on the processor.
        logs = stream.child(name).normal(size, -sd * sd / 2, sd).tolist()
        return np.array([math.exp(each) for each in logs])

    return draw("recruitment", years), draw("earlier recruitment", math.ceil(max_age))
