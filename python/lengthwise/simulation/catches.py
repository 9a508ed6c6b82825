"""What a simulated fleet reports: its catch, its effort and an index of abundance."""

from __future__ import annotations

import math

import numpy as np

from lengthwise.population.simulator import Trajectory, lognormal_errors
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream


def reported(path: Trajectory, survey: bool, sd: float, stream: Stream) -> dict[str, FloatArray]:
    """The columns of a catch series, with independent errors. A survey has only an index."""
    missing = np.full(len(path.biomass), math.nan)
    true = {
        "catch": missing if survey else path.landings,
        "effort": missing if survey else path.f,
        "index": np.where(path.biomass > 0, path.biomass, math.nan),
    }
    found = {
        name: values * lognormal_errors(stream.child(name), sd, len(values))
        for name, values in true.items()
    }
    cv = math.sqrt(math.expm1(sd * sd)) or math.nan
    return found | {"index_cv": np.where(path.biomass > 0, cv, math.nan)}
