"""The tables of `check`: the range of the data, the choice of Lc, and comparisons."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lengthwise._core import Execution
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.priors.completion import all_faults
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import Dataset, Stock
from lengthwise.lengths.composition import choose_edges
from lengthwise.lengths.mean_length import (
    FEW_FISH,
    Difference,
    MeanLength,
    Side,
    SourceMean,
    mean_length_of,
    welch_test,
)
from lengthwise.lengths.records import DATA, Records
from lengthwise.lengths.sample import Sample
from lengthwise.population.mortality import MAX_Z, MIN_Z, solve_z
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Check, paragraph
from lengthwise.protocols.combining import merged
from lengthwise.protocols.wording import say, setting
from lengthwise.tables.labels import listed

_FEWEST_FISH = 10
_MOST_TRIALS = 50


class Extent(NamedTuple):
    """The number and the range of lengths of all the fish, including those below Lc."""

    fish: float
    shortest: float
    longest: float
    above_linf: float
    """The share of the fish that are longer than Linf."""


def _measured(sample: Sample) -> list[Records]:
    parts = (part.measured() for part in sample._parts if isinstance(part, Records))
    return [part for part in parts if len(part.length)]


def extent(sample: Sample, linf: float) -> Extent:
    parts = _measured(sample)
    if not parts:
        return Extent(0 if sample.has_lengths else math.nan, math.nan, math.nan, math.nan)
    length, count = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("length", "count")
    )
    fish = math.nan if any(part.raised for part in parts) else float(count.sum())
    above = float(count[length > linf].sum() / count.sum()) if linf > 0 else math.nan
    return Extent(fish, float(length.min()), float(length.max()), above)


def mean_as_given(sample: Sample) -> MeanLength:
    """Returns `sample.mean_length`, but gives a published mean even when its Lc is unknown."""
    if sample.has_lengths or sample._fault:
        return sample.mean_length
    return mean_length_of(sample._parts, sample._lc)


def lc_is_suggested(sample: Sample) -> bool:
    return sample.has_lengths and bool(sample._lc_cautions)


def means_against_lc(sample: Sample) -> list[MeanLength]:
    """The mean length at the present Lc, and at class edges for as long as enough fish remain."""
    found = {sample.lc: sample.mean_length}
    parts = _measured(sample)
    edges = choose_edges(parts)[:-1] if parts else np.zeros(0)
    edges = edges[edges > 0]
    for edge in edges[:: 1 + len(edges) // _MOST_TRIALS].tolist():
        try:
            mean = sample.mean_length_at(float(f"{edge:.12g}"))
        except NotAssessableError:
            break
        if mean.n is not None and mean.n < _FEWEST_FISH:
            break
        found.setdefault(mean.lc, mean)
    return [found[lc] for lc in sorted(found)]


def at_one_lc(first: Sample, second: Sample) -> tuple[MeanLength, MeanLength]:
    """Returns both mean lengths at the larger Lc, since only means at one Lc are comparable."""
    one, other = mean_as_given(first), mean_as_given(second)
    if math.isnan(one.lc + other.lc) or math.isclose(one.lc, other.lc):
        return one, other
    lower, lc = (first, other.lc) if one.lc < other.lc else (second, one.lc)
    moved = lower.mean_length_at(lc) if lower.has_lengths else None
    if moved is None or not math.isclose(moved.lc, lc):
        raise NotAssessableError(
            f"The means are from different Lc ({one.lc:g} and {other.lc:g}), and cannot be "
            "brought to the same Lc: give the lengths themselves, in the same classes."
        )
    return (moved, other) if lower is first else (one, moved)


def welch(first: MeanLength | SourceMean, second: MeanLength | SourceMean) -> Difference:
    """Welch's two-sided t-test of the second mean less the first.

    Each has one degree of freedom fewer than its sample units, or its fish if those are fewer.
    """
    return welch_test(_side(first), _side(second))


def _side(mean: MeanLength | SourceMean) -> Side:
    df = max(1, min(mean.units or math.inf, mean.n or math.inf) - 1)
    return Side(mean.mean, math.nan if mean.se is None else mean.se * mean.se, df)


Row = dict[str, Any]

_KEY = "stock period life_history"
_MEAN = "n units n_effective lc mean_length mean_length_se z"
COLUMNS = {
    "stocks": f"{_KEY} status {_MEAN} m fish shortest longest linf above_linf notes",
    "files": "file format layout rows stocks periods unit length_type columns unused notes",
    "ledger": "file reason count rows",
    "sources": f"{_KEY} source used {_MEAN} difference p_value",
    "lc": f"{_KEY} chosen {_MEAN}",
    "periods": "stock life_history first second lc mean_first mean_second difference se t df "
    "p_value notes",
    "density": f"{_KEY} source units density density_se cv abundance abundance_se notes",
}
_MANY_ABOVE_LINF = 0.25
_SHORT_OF_LINF = 0.45


@dataclass(frozen=True)
class Inspection:
    dataset: Dataset
    assumptions: Assumptions
    unlimited_age: bool
    """Whether Z comes from Beverton and Holt's equation, and not from LBAR."""
    compare: tuple[str, ...]
    sizes: tuple[float, float]

    def rows(self, table: str) -> Iterator[Row]:
        rows: Iterator[Row] = getattr(self, f"_{table}")()
        return rows

    def _samples(self) -> Iterator[tuple[Row, Stock, Sample, LifeDraws | None]]:
        for stock in self.dataset.stocks:
            life = None
            if stock.life is not None and not stock.faults:
                with contextlib.suppress(NotAssessableError):
                    life = LifeDraws.point(stock.life, self.assumptions)
            for sample in stock.samples:
                yield _key(stock) | {"period": sample.period}, stock, sample, life

    def _mean(self, mean: MeanLength | SourceMean, life: LifeDraws | None) -> Row:
        z = math.nan
        if life is not None and mean.mean > mean.lc:
            age = math.inf if self.unlimited_age else life.life.max_age
            if mean.lc < life.life.length_at(age):
                z = float(solve_z(mean.mean, mean.lc, life, Execution(1), age)[0])
        return {
            "n": mean.n,
            "units": mean.units,
            "n_effective": mean.n_effective,
            "lc": mean.lc,
            "mean_length": mean.mean,
            "mean_length_se": mean.se,
            "z": z if MIN_Z < z < MAX_Z else math.nan,
        }

    def _stocks(self) -> Iterator[Row]:
        judged = bool(self.dataset.life_histories)
        for row, stock, sample, life in self._samples():
            linf = stock.life.linf if stock.life else math.nan
            row |= extent(sample, linf)._asdict() | {"linf": linf, "m": life and life.m}
            faults = list(all_faults(stock.life, stock.faults)) * judged
            cautions, remarks = list(sample._cautions), list(sample._remarks)
            for note in stock.life._prior.notes if stock.life and stock.life._prior else ():
                (remarks if note.status == "ok" else cautions).append(note)
            try:
                mean = sample.mean_length if judged else mean_as_given(sample)
            except NotAssessableError as error:
                faults += [] if faults else [DATA.adopt(error, "not_assessed")]
            else:
                row |= self._mean(mean, life)
                cautions += mean._cautions
                remarks += mean._remarks
                for note in _misfits(row, life, sample._n_is_fish):
                    (cautions if note.status == "caution" else faults).append(note)
            status = "not_assessed" if faults else "caution" if cautions else "ok"
            notes = tuple(faults or [*cautions, *remarks])
            yield row | {"status": status, "notes": paragraph(notes), "each_note": notes}

    def _files(self) -> Iterator[Row]:
        for each in self.dataset.readings:
            yield {
                "file": each.file,
                "format": each.format,
                "layout": each.layout,
                "rows": each.rows,
                "stocks": each.stocks,
                "periods": ", ".join(each.periods),
                "unit": ", ".join(each.units),
                "length_type": ", ".join(each.length_types),
                "columns": "; ".join(
                    ours if ours == theirs else f"{ours} = {theirs}"
                    for ours, theirs in each.columns.items()
                ),
                "unused": ", ".join(each.unused),
                "notes": " ".join(each.remarks),
            }

    def _ledger(self) -> Iterator[Row]:
        for each in self.dataset.ledger:
            yield {
                "file": each.file,
                "reason": each.reason,
                "count": each.count,
                "rows": each.examples,
            }

    def _sources(self) -> Iterator[Row]:
        """Yields a row for each source, with a test of its mean against the largest source."""
        for key, _, sample, life in self._samples():
            with contextlib.suppress(NotAssessableError):
                sources = mean_as_given(sample).sources
                largest = max(sources, key=lambda each: (each.n or 0, -(each.se or math.inf)))
                for source in sources:
                    test = {} if source is largest else welch(largest, source)._asdict()
                    own = {"source": source.source, "used": source.used}
                    yield test | key | own | self._mean(source, life)

    def _lc(self) -> Iterator[Row]:
        for key, _, sample, life in self._samples():
            yield from (key | row for row in self.against_lc(sample, life))

    def against_lc(self, sample: Sample, life: LifeDraws | None) -> Iterator[Row]:
        with contextlib.suppress(NotAssessableError):
            for mean in means_against_lc(sample):
                yield {"chosen": mean.lc == sample.lc} | self._mean(mean, life)

    def suggestions(self) -> Iterator[tuple[Row, list[Row]]]:
        """Z against Lc in the last period of each stock whose Lc is only suggested."""
        for key, stock, sample, life in self._samples():
            if life is not None and sample is stock.samples[-1] and lc_is_suggested(sample):
                yield key, list(self.against_lc(sample, life))

    def _periods(self) -> Iterator[Row]:
        """Compares each period with the one before it, or compares the two that the user named."""
        known = {sample.period: None for stock in self.dataset.stocks for sample in stock.samples}
        if unknown := [period for period in self.compare if period not in known]:
            raise InputError(
                f"There is no period {listed(unknown)} to compare: choose from "
                f"{listed(known, 40)}, or make it with --pool."
            )
        for stock in self.dataset.stocks:
            by_period = {sample.period: sample for sample in stock.samples}
            for first, second in [self.compare] if self.compare else pairwise(by_period):
                row = _key(stock) | {"first": first, "second": second, "notes": ""}
                try:
                    if first not in by_period or second not in by_period:
                        raise NotAssessableError("The stock has no data in one of the periods.")
                    one, other = at_one_lc(by_period[first], by_period[second])
                except NotAssessableError as error:
                    yield row | {"notes": str(error)}
                    continue
                if one.se is None or other.se is None:
                    row["notes"] = "There is no test without both standard errors."
                means = {"lc": one.lc, "mean_first": one.mean, "mean_second": other.mean}
                yield row | means | welch(one, other)._asdict()

    def _density(self) -> Iterator[Row]:
        for key, stock, sample, _ in self._samples():
            try:
                if stock.life and stock.faults and self.sizes != (0, math.inf):
                    raise NotAssessableError(merged(stock.faults))
                found = sample.density(*self.sizes)
            except NotAssessableError as error:
                yield key | {"source": "", "notes": str(error)}
                continue
            for each in found:
                yield key | {
                    "source": each.source,
                    "units": each.units,
                    "density": each.mean,
                    "density_se": each.se,
                    "cv": each.cv,
                    "abundance": each.abundance,
                    "abundance_se": each.abundance_se,
                    "notes": " ".join(sample.cautions),
                }


def _key(stock: Stock) -> Row:
    return {"stock": stock.name, "life_history": stock.life.label if stock.life else ""}


def _misfits(row: Row, life: LifeDraws | None, fish: bool) -> Iterator[Check]:
    """The ways in which the lengths do not fit the life history, or are too few."""
    if row["n"] is not None and row["n"] < FEW_FISH:
        yield DATA.note(
            "not_assessed" if row["n"] < 2 else "caution",
            "few-fish",
            say("Under {few} fish are at or above Lc.", few=FEW_FISH)
            if fish
            else say("The input sample size is under {few} at or above Lc.", few=FEW_FISH),
            say("Measure more fish, or pool several years ({pool}).", pool=setting("pool")),
        )
    if life is None:
        return
    cure = say("Check Lc, the life history, and the unit and type of length.")
    if math.isnan(row["z"]):
        text = say("No mortality gives this mean length under this life history.")
        yield DATA.refusal("no-mortality-fits", text, cure)
    elif row["z"] < life.m:
        text = say("The fish are larger than the life history expects even unfished.")
        yield DATA.caution(codes.NO_FISHING, text, cure)
    elif row["above_linf"] > _MANY_ABOVE_LINF:
        text = say("Over a quarter of the fish are longer than Linf.")
        yield DATA.caution("many-above-linf", text, cure)
    elif row["longest"] < _SHORT_OF_LINF * life.linf and row["fish"] >= FEW_FISH:
        text = say("Even the longest fish is under half of Linf.")
        yield DATA.caution("far-below-linf", text, cure)
