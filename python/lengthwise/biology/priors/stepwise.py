"""The stepwise models of ten groups of warm-water fish. All their lengths are in mm.

The method is that of Nadon and Ault 2016 and of Erickson and Nadon 2021. The coefficients in
stepwise_families.csv are those of NOAA's StepwiseLH 1.21, a work of the US government.
"""

from __future__ import annotations

import csv
import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from lengthwise.biology.priors.chain import M_FROM_AGE
from lengthwise.biology.priors.sampling import Rows, accepted, exp, log
from lengthwise.protocols.models import FloatArray, Numbers
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import Phrase, say

T0 = -0.6
RECORD_SHARE, RECORD_SD = 0.8, 0.2
"""Lmax over the record length, and its log-SD. Both were chosen on Morais and Bellwood 2018."""
_FASTEST = 2.0  # the upper limit of k and of M
_SURVIVORS = -math.log(0.05)


class Sizes(NamedTuple):
    """Approximate bounds of Lmax. They are wide, because they only have to catch a wrong unit."""

    least: float
    modelled: float
    """Smaller species are unlike those that the model was fitted to."""
    most: float


SIZES = {
    "Acanthuridae": Sizes(80, 150, 1200),
    "Carangidae": Sizes(120, 200, 3000),
    "Haemulidae": Sizes(80, 200, 1500),
    "Labridae": Sizes(30, 200, 2800),
    "Lethrinidae": Sizes(120, 200, 1300),
    "Lutjanidae": Sizes(130, 200, 2000),
    "Mullidae": Sizes(70, 150, 800),
    "Scaridae": Sizes(70, 150, 1600),
    "Serranidae": Sizes(20, 200, 3200),
    "Shark": Sizes(200, 700, 15000),
}
_SHARKS = (
    "sharks carcharhiniformes lamniformes carcharhinidae galeocerdonidae sphyrnidae triakidae "
    "hemigaleidae lamnidae alopiidae odontaspididae carchariidae"
)
_GROUPS = {
    **{name.casefold(): name for name in SIZES},
    **dict.fromkeys(_SHARKS.split(), "Shark"),
    "epinephelidae": "Serranidae",
}
_PARROTFISHES = frozenset(
    [
        "bolbometopon",
        "calotomus",
        "cetoscarus",
        "chlorurus",
        "cryptotomus",
        "hipposcarus",
        "leptoscarus",
        "nicholsina",
        "scarus",
        "sparisoma",
    ]
)
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def group_of(family: str | None, *names: str | None) -> str | None:
    """The model for a family. A parrotfish keeps its own where it is listed among the wrasses."""
    group = _GROUPS.get((family or "").strip().casefold())
    genera = {word for name in names for word in (name or "").casefold().split()[:1]}
    return "Scaridae" if group == "Labridae" and genera & _PARROTFISHES else group


@cache
def _table() -> list[dict[str, str]]:
    text = files(__package__).joinpath("stepwise_families.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def _applies(condition: str, lmax: float) -> bool:
    if condition == "all":
        return True
    sign = condition.rstrip("0123456789")
    return bool(_COMPARISONS[sign](lmax, float(condition[len(sign) :])))


def _drawn(
    row: Mapping[str, str],
    known: Mapping[str, FloatArray],
    below: Numbers,
    stream: Stream,
) -> tuple[FloatArray, Rows]:
    """Draws one step of the chain, and draws again until the value lies between 0 and `below`.

    Returns the values, and the draws for which that never happened.
    """
    size = len(known["lmax"])
    x = [np.ones(size)] + [
        log(known[name[3:]]) if name.startswith("ln_") else known[name]
        for name in (row["x1"], row["x2"])
        if name
    ]
    mean = sum((float(row[f"b{i}"]) * each for i, each in enumerate(x)), np.zeros(size))
    # The line is linear in its normal coefficients, so one normal number stands for them all.
    variance = sum(
        float(row[f"v{min(i, j)}{max(i, j)}"]) * one * other
        for i, one in enumerate(x)
        for j, other in enumerate(x)
    )
    spread, limit = np.sqrt(np.maximum(variance, 0.0)), np.broadcast_to(below, size)

    def attempt(rows: Rows, own: Stream) -> tuple[FloatArray, np.ndarray]:
        line = mean[rows] + spread[rows] * own.child("line").normal(len(rows))
        error = float(row["sd"]) * own.child("error").normal(len(rows))
        if row["error"] == "multiply":
            value = line * exp(error)
        else:
            value = line + error if row["error"] == "add" else exp(line + error)
        return value, (value > 0) & (value < limit[rows])

    values, failed = accepted(attempt, size, stream.child(row["step"]))
    values[failed] = 1.0  # The later steps need a number. The whole draw is then made again.
    return values, failed


@dataclass(frozen=True)
class Stepwise:
    group: str
    length: float
    """Lmax, or Linf where `is_linf`. It chooses the rows of the table."""
    millimetres: float
    """The millimetres in one unit of the life history."""
    sd: float = 0.0
    log_sd: float = 0.0
    """The error of `length` may be normal, log-normal or both."""
    is_linf: bool = False

    def sample(self, size: int, stream: Stream) -> FloatArray:
        logs = log(accepted(self._attempt, size, stream, most=20)[0])
        linf, k, age, lm = logs
        unit = math.log(self.millimetres)
        m = M_FROM_AGE.draw(size, stream.child("m"), age)
        return np.array([linf - unit, k, m, age, lm - unit])

    def basis(self, parameter: str) -> Phrase:
        return say("the stepwise model for {family}", family=self.group)

    def _attempt(self, rows: Rows, stream: Stream) -> tuple[FloatArray, np.ndarray]:
        steps = {
            row["step"]: row
            for row in _table()
            if row["family"] == self.group and _applies(row["when_lmax_mm"], self.length)
        }
        passed = np.ones(len(rows), bool)
        length = self.length + self.sd * stream.child("lmax").normal(len(rows))
        length *= exp(self.log_sd * stream.child("lmax", "log").normal(len(rows)))
        passed &= length > 0
        known = {"lmax": np.where(passed, length, self.length)}

        def step(name: str, below: Numbers) -> FloatArray:
            known[name], failed = _drawn(steps[name], known, below, stream)
            passed[failed] = False
            return known[name]

        if self.is_linf:
            linf = known["linf"] = known["lmax"]
            line = steps["linf"]
            known["lmax"] = np.maximum((linf - float(line["b0"])) / float(line["b1"]), linf / 2)
        else:
            linf = step("linf", math.inf)
        k = step("k", _FASTEST)
        age = _SURVIVORS / step("m05", _FASTEST)
        known["l_old"] = linf * (1 - exp(-k * (age - T0)))
        return np.array([linf, k, age, step("lm", linf)]), passed
