"""What an estimator is shown of one replicate of the self-test."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lengthwise.biology.life_history import LifeHistory
from lengthwise.lengths import Sample, Stock
from lengthwise.lengths.fleets import Fleet
from lengthwise.population.simulator import Trajectory, trips_of
from lengthwise.protocols.estimators import Estimator
from lengthwise.protocols.streams import Stream
from lengthwise.simulation.catches import reported
from lengthwise.simulation.fleets import FleetDesign

_LAST_YEAR = 2000


@dataclass(frozen=True)
class Observed:
    """The fleets and their paths. The first fleet is the main fishery."""

    fleets: Sequence[FleetDesign]
    paths: Sequence[Trajectory]
    years: int
    """The number of last years that have lengths."""
    catch_years: int
    catch_sd: float
    stream: Stream
    pooled_years: int = 1
    """The number of last years that a method which assumes equilibrium gets as one sample."""

    def stock(self, life: LifeHistory, estimator: Estimator, catches: bool) -> Stock:
        """Returns the stock as the estimator gets it.

        A method that takes no fleets gets only the lengths of the main fishery.
        """
        assert life.lc is not None
        years = [range(back, back + 1) for back in range(-self.years, 0)]
        if estimator.assumes_equilibrium and self.pooled_years > 1:
            years = [range(-min(self.years, self.pooled_years), 0)]
        if not estimator.takes_fleets:
            return Stock(life.stock, life, tuple(self._sample(0, span, life.lc) for span in years))
        samples = tuple(self._of_all_fleets(span, life.lc) for span in years)
        fleets = tuple(self._described(fleet, catches) for fleet in range(len(self.fleets)))
        return Stock(life.stock, life, samples, fleets=fleets)

    def _described(self, fleet: int, catches: bool) -> Fleet:
        design, path = self.fleets[fleet], self.paths[fleet]
        series: dict[str, Any] = {}
        if catches:
            stream = self.stream.child("reports", design.name)
            values = reported(path, design.survey, self.catch_sd, stream)
            for name in ("index", "index_cv") if design.survey else ("catch",):
                last = enumerate(
                    values[name][-self.catch_years :].tolist(), _LAST_YEAR + 1 - self.catch_years
                )
                series[name] = {year: value for year, value in last if not math.isnan(value)}
        return Fleet(design.name, kind=design.kind, **series)

    def _of_all_fleets(self, span: range, lc: float) -> Sample:
        samples = [self._sample(fleet, span, lc) for fleet in range(len(self.fleets))]
        parts = tuple(
            replace(records, source=design.name, survey=design.survey)
            for design, sample in zip(self.fleets, samples, strict=True)
            for records in sample._records()
        )
        return replace(samples[0], _parts=parts)

    def _sample(self, fleet: int, span: range, lc: float) -> Sample:
        """Returns one fleet's sample for the years in `span`, where -1 is the last year."""
        fish, trips = self.fleets[fleet].fish, self.fleets[fleet].trips
        lengths = np.concatenate([self.paths[fleet].lengths[back] for back in span])
        labels = None
        if trips:
            labels = np.add.outer(trips * np.arange(len(span)), trips_of(fish, trips)).ravel()
            labels = labels[lengths > 0]
        period = "-".join(str(_LAST_YEAR + 1 + back) for back in sorted({span[0], span[-1]}))
        return Sample.from_lengths(lengths[lengths > 0], lc=lc, trips=labels, period=period)
