"""What an estimator is shown of one replicate of the self-test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lengthwise.biology.life_history import LifeHistory
from lengthwise.lengths import Sample, Stock
from lengthwise.population.simulator import Trajectory, trips_of
from lengthwise.protocols.estimators import Estimator
from lengthwise.protocols.streams import Stream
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
        assert life.lc is not None
        years = [range(back, back + 1) for back in range(-self.years, 0)]
        if estimator.assumes_equilibrium and self.pooled_years > 1:
            years = [range(-min(self.years, self.pooled_years), 0)]
        return Stock(life.stock, life, tuple(self._sample(0, span, life.lc) for span in years))

    def _sample(self, fleet: int, span: range, lc: float) -> Sample:
        """`span` counts back from the end, so that -1 is the last year."""
        fish, trips = self.fleets[fleet].fish, self.fleets[fleet].trips
        lengths = np.concatenate([self.paths[fleet].lengths[back] for back in span])
        labels = None
        if trips:
            labels = np.add.outer(trips * np.arange(len(span)), trips_of(fish, trips)).ravel()
            labels = labels[lengths > 0]
        period = "-".join(str(_LAST_YEAR + 1 + back) for back in sorted({span[0], span[-1]}))
        return Sample.from_lengths(lengths[lengths > 0], lc=lc, trips=labels, period=period)
