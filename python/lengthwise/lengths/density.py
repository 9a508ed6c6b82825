"""Density and abundance from a mapped survey (Cochran 1977; SEDAR 6, 2004)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lengthwise.lengths.records import SLACK, Records


@dataclass(frozen=True)
class Density:
    """Fish a station, and in the whole mapped area if every fish at a station is seen."""

    source: str
    mean: float
    se: float
    abundance: float
    abundance_se: float
    units: int

    @property
    def cv(self) -> float | None:
        return self.se / self.mean if self.mean else None


def density_of(records: Records, shortest: float, longest: float) -> Density | None:
    """Estimates the density of the fish that are at least `shortest` and below `longest`.

    Returns None if the sizes of the strata are unknown.
    """
    clusters = records.clusters
    if clusters is None or clusters.size is None:
        return None
    number = records.number
    if shortest > 0 or longest < math.inf:
        length = records.length * (1 + SLACK)
        number = np.where((length >= shortest) & (length < longest), number, 0.0)
    total, se = float(number.sum()), math.sqrt(clusters.variance(number))
    stations = float(clusters.size.sum())
    abundance = (total / clusters.years, se / clusters.years)
    return Density(records.source, total / stations, se / stations, *abundance, clusters.units)
