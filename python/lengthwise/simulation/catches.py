"""What a simulated fleet reports: its catch, its effort and an index of abundance."""

from __future__ import annotations

import math

import numpy as np

from lengthwise.population.simulator import Trajectory, lognormal_errors
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream

SERIES = ("catch", "effort", "index", "index_cv")


def reported(
    path: Trajectory, f: FloatArray | None, sd: float, stream: Stream
) -> dict[str, FloatArray]:
    """Each of `SERIES`, with independent errors. `f` is the fleet's own, and None for a survey."""
    missing = np.full(len(path.biomass), math.nan)
    true = {
        "catch": missing if f is None else path.landings,
        "effort": missing if f is None else f,
        "index": np.where(path.biomass > 0, path.biomass, math.nan),
    }
    found = {
        name: values * lognormal_errors(stream.child(name), sd, len(values))
        for name, values in true.items()
    }
    cv = math.sqrt(math.expm1(sd * sd)) or math.nan
    return found | {"index_cv": np.where(path.biomass > 0, cv, math.nan)}
