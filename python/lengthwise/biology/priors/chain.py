"""The general chain: from size to growth, lifespan, mortality and maturity, for any fish.

Each step is a straight line in natural logarithms, with lengths in cm.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lengthwise.biology.priors.sampling import Rows, accepted
from lengthwise.protocols.models import FloatArray, Numbers
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import Phrase, say


class Step(NamedTuple):
    intercept: float
    slopes: tuple[float, ...]
    sd: float

    def mean(self, *predictors: Numbers) -> Numbers:
        return self.intercept + sum(b * x for b, x in zip(self.slopes, predictors, strict=True))

    def draw(self, size: int, stream: Stream, *predictors: Numbers) -> FloatArray:
        return self.mean(*predictors) + self.sd * stream.normal(size)


_LN_10 = math.log(10)
# Fitted to the shelf species of Beukhof et al. 2019. bench/life_priors.py fits them again.
LINF_FROM_RECORD = Step(0.070, (0.955,), 0.23)
K_FROM_LINF = Step(0.879, (-0.621,), 0.57)
AGE_FROM_K_AND_LINF = Step(0.914, (-0.761, 0.148), 0.62)
ANY_LINF = Step(3.90, (), 0.89)
FAMILY_K = {
    "Carangidae": 0.51,
    "Carcharhinidae": 0.34,
    "Clupeidae": 0.46,
    "Salmonidae": 0.59,
    "Sciaenidae": 0.35,
    "Scombridae": 0.39,
    "Sebastidae": -0.66,
}
"""What is added to ln k in the families that clearly depart from `K_FROM_LINF`."""
# Froese and Binohlan 2000.
LINF_FROM_LARGE_FISH = Step(0.044 * _LN_10, (0.9841,), 0.074 * _LN_10)
LM_FROM_LINF = Step(-0.0782 * _LN_10, (0.8979,), 0.127 * _LN_10)
# Hamel and Cope 2022.
M_FROM_AGE = Step(math.log(5.4), (-1.0,), 0.31)

GENERAL = say("the general relations among fishes")
HAMEL_COPE = say("5.4 over the maximum age (Hamel and Cope 2022)")


@dataclass(frozen=True)
class Chain:
    linf: float
    linf_sd: float
    """The mean and the standard deviation of ln Linf, in the unit of the life history."""
    centimetres: float | None
    """The centimetres in one such unit. Without it, the size of the fish says nothing of growth."""
    k_shift: float = 0.0

    def sample(self, size: int, stream: Stream) -> FloatArray:
        linf = stream.child("linf").normal(size, self.linf, self.linf_sd)
        in_cm = linf_in_cm(linf, self.centimetres, stream)
        k = K_FROM_LINF.draw(size, stream.child("k"), in_cm) + self.k_shift
        age = AGE_FROM_K_AND_LINF.draw(size, stream.child("max_age"), k, in_cm)
        m = M_FROM_AGE.draw(size, stream.child("m"), age)
        lm = linf + maturity_ratio(LM_FROM_LINF.mean(in_cm) - in_cm, LM_FROM_LINF.sd, size, stream)
        return np.array([linf, k, m, age, lm])

    def basis(self, parameter: str) -> Phrase:
        return HAMEL_COPE if parameter == "m" else GENERAL


def linf_in_cm(linf: FloatArray, centimetres: float | None, stream: Stream) -> FloatArray:
    """Returns ln Linf in cm. Where the unit is unknown, it is that of any fish."""
    if centimetres is None:
        return ANY_LINF.draw(len(linf), stream.child("size"))
    return linf + math.log(centimetres)


def maturity_ratio(mean: Numbers, sd: float, size: int, stream: Stream) -> FloatArray:
    """Draws ln(Lm / Linf) from a normal distribution that is cut off at 0."""
    means = np.broadcast_to(mean, size)

    def attempt(rows: Rows, own: Stream) -> tuple[FloatArray, np.ndarray]:
        ratio = means[rows] + sd * own.normal(len(rows))
        return ratio, ratio < 0

    return np.minimum(accepted(attempt, size, stream.child("lm"))[0], -1e-6)


def k_shift(family: str | None) -> float:
    return FAMILY_K.get((family or "").strip().capitalize(), 0.0)
