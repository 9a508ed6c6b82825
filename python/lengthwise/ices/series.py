"""The indicators of one stock in each of its periods, with their intervals and notes."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from lengthwise.biology.life_history import MISSING_PARAMETER, LifeHistory
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.ices import notes
from lengthwise.ices.formulas import ICES_MK, Target, first_capture, indicators_of
from lengthwise.ices.life import usable
from lengthwise.ices.tally import Grid, Tally
from lengthwise.lengths import Sample, Stock
from lengthwise.lengths.mean_length import FEW_FISH
from lengthwise.lengths.records import DATA, Records
from lengthwise.protocols.checks import STATUSES, Check, Status
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream

_BATCH = 250
Light = Literal["met", "probably_met", "probably_missed", "missed"]


@dataclass(frozen=True)
class Choices:
    yearly_lc: bool = False
    lc: float | None = None
    mk: float | None = None
    draws: int = 0
    seed: int = 0


@dataclass(frozen=True)
class Row:
    """One period. `values` holds the indicators, and the ends of their intervals as NAME_p05."""

    period: str
    year: float | None
    notes: tuple[Check, ...]
    values: dict[str, float] = field(default_factory=dict)

    def __getitem__(self, name: str) -> float:
        return self.values.get(name, math.nan)

    @property
    def status(self) -> Status:
        return max((note.status for note in self.notes), key=STATUSES.index, default="ok")

    def light(self, target: Target) -> Light | None:
        """The result is only probable if its interval spans the target, or its basis is weak."""
        name = target.column
        if math.isnan(self[name]):
            return None
        met = target.is_met(self[name])
        ends = (self[f"{name}_p05"], self[f"{name}_p95"])
        spanned = any(target.is_met(end) != met for end in ends if not math.isnan(end))
        guessed = math.isnan(ends[0]) and any(note.code == notes.BORROWED for note in self.notes)
        if spanned or guessed or self["n"] < FEW_FISH:
            return "probably_met" if met else "probably_missed"
        return "met" if met else "missed"


@dataclass(frozen=True)
class Series:
    stock: str
    life: LifeHistory
    gear: str
    """The name of the gear. It is empty for all the gears together."""
    mk: float
    mk_basis: Literal["argument", "life_history", "ices"]
    rows: tuple[Row, ...]
    borrowed: tuple[str, ...]
    """The names of those parameters, among Linf and Lm, that come from a prior."""

    @property
    def name(self) -> str:
        details = [(self.life.scientific_name or "") * self.stock.isdigit()]  # as in DATRAS
        details += [self.life.label * (self.life.label != "base"), self.gear]
        return f"{self.stock} ({', '.join(filter(None, details))})" if any(details) else self.stock

    @property
    def answered(self) -> list[Row]:
        return [row for row in self.rows if row.values]


def series_of(stock: Stock, choices: Choices, gear: str = "", unit: str | None = None) -> Series:
    """`unit` is that of the lengths of a stock without a life history."""
    life, borrowed = usable(stock.life or LifeHistory(unit=unit))
    series = Series(stock.name, life, gear, *_mk(life, choices.mk), (), borrowed)
    found = (*stock.faults, *life._faults) if stock.life else ()
    faults = [each for each in found if each.code != MISSING_PARAMETER]
    refused: dict[int, Sequence[Check]] = {}
    fish: dict[int, list[Records]] = {}
    for index, sample in enumerate(stock.samples):
        try:
            if faults:
                refused[index] = faults
            else:
                fish[index] = sample._measured
        except NotAssessableError as error:
            refused[index] = [DATA.adopt(error, "not_assessed")]
    try:
        values = dict(zip(fish, _values(series, [*fish.values()], choices), strict=True))
    except InputError as error:  # some length is absurd, so there would be too many classes
        values = {}
        refused |= {index: [DATA.adopt(error, "not_assessed", "classes")] for index in fish}
    rows = [
        _row(sample, fish[index], values[index], series, choices)
        if index in values
        else Row(sample.period, sample.year, tuple(refused[index]))
        for index, sample in enumerate(stock.samples)
    ]
    return replace(series, rows=tuple(rows))


def series_by_gear(stock: Stock, choices: Choices, unit: str | None = None) -> Iterator[Series]:
    """Yields a series for each gear or other source, with its own Lc.

    It yields nothing if the stock has only one source.
    """
    sources = [sample.sources for sample in stock.samples]
    names = sorted({name for each in sources for name in each})
    for name in names if len(names) > 1 else ():
        own = replace(stock, samples=tuple(each[name] for each in sources if name in each))
        yield series_of(own, choices, name or "(not named)", unit)


def _mk(life: LifeHistory, chosen: float | None) -> tuple[float, Any]:
    if chosen is not None:
        return chosen, "argument"
    if life.mk and life.mk > 0:
        return life.mk, "life_history"
    if life.m > 0 and life.k > 0:
        return life.m / life.k, "life_history"
    return ICES_MK, "ices"


def _row(
    sample: Sample, fish: list[Records], values: dict[str, float], series: Series, choices: Choices
) -> Row:
    found = (
        *sample._cautions,
        *notes.of_fish(fish, values["n"], choices.draws > 0),
        *notes.of_values(values, series.life, series.borrowed),
    )
    return Row(sample.period, sample.year, found, values)


def _values(
    series: Series, periods: Sequence[Sequence[Records]], choices: Choices
) -> list[dict[str, float]]:
    if not periods:
        return []
    grid, life = Grid([part for parts in periods for part in parts]), series.life
    tallies = [[Tally(part, grid) for part in parts] for parts in periods]

    def worked_out(
        counts: list[FloatArray], linf: FloatArray, lm: FloatArray
    ) -> list[dict[str, FloatArray]]:
        return [
            indicators_of(grid.lengths, each, lc, linf, lm, series.mk)
            for each, lc in zip(counts, _lcs(grid, counts, choices), strict=True)
        ]

    counts = [np.sum([each.counts for each in period], axis=0) for period in tallies]
    points = worked_out(counts, np.array([life.linf]), np.array([life.lm]))
    found = [{name: float(value[0]) for name, value in point.items()} for point in points]
    for values, parts, each in zip(found, periods, counts, strict=True):
        weight = grid.by_class(each * grid.lengths**life.weight_b)
        values["lmaxy"] = float(grid.class_lengths[weight.argmax()])
        values["n"] = math.nan if any(part.raised for part in parts) else float(each.sum().round())
    if not choices.draws:
        return found

    stream = Stream(choices.seed).child(series.stock, "indicators")
    rng, batches = stream.child("fish", series.gear).generator(), []
    linf = _drawn(life.linf, life.linf_se, stream.child("linf"), choices.draws)
    lm = _drawn(life.lm, life.lm_se, stream.child("lm"), choices.draws)
    for start in range(0, choices.draws, _BATCH):
        batch, size = slice(start, start + _BATCH), min(_BATCH, choices.draws - start)
        counts = [np.sum([t.replicates(size, rng) for t in period], axis=0) for period in tallies]
        batches.append(worked_out(counts, linf[batch], lm[batch]))
    for values, period, draws in zip(found, tallies, zip(*batches, strict=True), strict=True):
        if all(tally.effective_size is not None for tally in period) and not values["n"] < 2:
            values |= _intervals(draws)
    return found


def _lcs(grid: Grid, counts: list[FloatArray], choices: Choices) -> list[FloatArray]:
    if choices.lc is not None:
        return [np.full(len(each), choices.lc) for each in counts]
    classes = [grid.by_class(each) for each in counts]
    if choices.yearly_lc:
        return [first_capture(grid.class_lengths, each) for each in classes]
    return [first_capture(grid.class_lengths, np.sum(classes, axis=0))] * len(counts)


def _drawn(value: float, se: float | None, stream: Stream, draws: int) -> FloatArray:
    """Lognormal draws with `value` as their median."""
    spread = math.sqrt(math.log1p((se / value) ** 2)) if se and value > 0 else 0.0
    return value * np.exp(spread * stream.normal(draws))


def _intervals(batches: Sequence[dict[str, FloatArray]]) -> dict[str, float]:
    names = list(batches[0])
    draws = np.array([np.concatenate([batch[name] for batch in batches]) for name in names])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # an indicator that is NaN in every draw
        low, high = np.nanquantile(draws, [0.05, 0.95], axis=1).tolist()
    return {
        f"{name}_{end}": value
        for end, values in (("p05", low), ("p95", high))
        for name, value in zip(names, values, strict=True)
    }
