"""From a stock's samples to the one series of mean lengths that is fitted."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lengthwise._core import Execution, gedamke_hoenig as core
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.estimators import Check, Task
from lengthwise.protocols.models import FloatArray

if TYPE_CHECKING:
    from lengthwise.biology.life_history import LifeHistory
    from lengthwise.lengths import MeanLength, Sample

_FEWEST_YEARS = 3
# Class edges move Lc a little from year to year. This share of mean - Lc moves Z by about as much.
_SAME_LC = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Series:
    """The periods that have a year and a mean length above one Lc."""

    year: FloatArray
    mean: FloatArray
    weight: FloatArray
    """A mean's variance is sigma squared over its weight."""
    sampling_sigma: float
    """The sigma that the standard errors alone would give; 0 without them."""
    lc: float
    life: LifeHistory
    max_age: float
    """Infinite in the published model."""
    execution: Execution
    observed: Mapping[str, MeanLength]
    left_out: Mapping[str, str]
    """The reason, by period."""
    checks: tuple[Check, ...]

    @property
    def phase(self) -> tuple[float, float, float, float, float, Execution]:
        """The last arguments of the core's functions."""
        return self.life.linf, self.life.k, self.life.t0, self.lc, self.max_age, self.execution


def series_of(task: Task) -> Series:
    """Raises `NotAssessableError` when the samples make no series."""
    left_out: dict[str, str] = {}
    found = _means(task.samples, left_out)
    found, checks = _at_one_lc(found, left_out)
    means = list(found.values())
    year = np.array([sample.year for sample in found], float)
    _require_a_series(year, left_out, task.options["breaks"])
    weight = _weights(means, task.options["weights"], checks)
    variances = [w * each.se**2 for w, each in zip(weight, means, strict=True) if each.se]
    lc = float(np.median([each.lc for each in means]))
    max_age = task.life.max_age if task.options["use_max_age"] else math.inf
    if lc >= (longest := task.life.length_at(max_age)):
        raise NotAssessableError(
            f"Lc ({lc:g}) is not below the length of the oldest fish ({longest:.4g}), so by this "
            "life history no fish is ever caught: check lc, linf, k and max_age."
        )
    return Series(
        year=year,
        mean=np.array([each.mean for each in means]),
        weight=weight,
        sampling_sigma=math.sqrt(sum(variances) / len(variances)) if variances else 0.0,
        lc=lc,
        life=task.life,
        max_age=max_age,
        execution=task.execution,
        observed={sample.period: each for sample, each in found.items()},
        left_out=left_out,
        checks=tuple(checks),
    )


def _means(samples: Sequence[Sample], left_out: dict[str, str]) -> dict[Sample, MeanLength]:
    found = {}
    for sample in samples:
        try:
            if sample.year is None:
                raise NotAssessableError(
                    "These lengths have no year, and gedamke-hoenig needs a series: give a "
                    "column year, or use lbar."
                )
            found[sample] = _above_lc(sample.mean_length)
        except NotAssessableError as error:
            left_out[sample.period] = str(error)
    return found


def _above_lc(observed: MeanLength) -> MeanLength:
    if observed.mean <= observed.lc:
        raise NotAssessableError(
            f"The mean length ({observed.mean:.6g}) is not above Lc ({observed.lc:g}): check that "
            "it counts only fish from Lc upward, and that both are in one unit."
        )
    return observed


def _at_one_lc(
    found: dict[Sample, MeanLength], left_out: dict[str, str]
) -> tuple[dict[Sample, MeanLength], list[Check]]:
    """Lengths are averaged again from the largest Lc. Published means cannot be."""
    lcs = [each.lc for each in found.values()]
    if all(_is_at(each, lcs[-1]) for each in found.values()):
        return found, []
    remade = all(sample.has_lengths for sample in found)
    lc = max(lcs) if remade else lcs[-1]
    kept = {}
    for sample, observed in found.items():
        try:
            again = _above_lc(sample.mean_length_at(lc)) if remade else observed
            if not _is_at(again, lc):
                raise NotAssessableError(
                    f"This mean length is of fish from {again.lc:g} up, and the fitted series is "
                    f"from {lc:g} up: assess the years of each Lc apart, with --where."
                )
            kept[sample] = again
        except NotAssessableError as error:
            left_out[sample.period] = str(error)
    text = (
        f"Lc varies from {min(lcs):g} to {max(lcs):g}, and the fit uses only the means from "
        f"{lc:g} up. A new size limit changes how many fish reach that length, which for some "
        "years reads as a change in Z: compare with lbar."
    )
    return kept, [Check("one Lc", "caution", text)]


def _is_at(observed: MeanLength, lc: float) -> bool:
    return abs(observed.lc - lc) <= _SAME_LC * (observed.mean - observed.lc)


def _require_a_series(year: FloatArray, left_out: Mapping[str, str], breaks: int | None) -> None:
    reasons = " ".join(list(dict.fromkeys(left_out.values()))[:1])
    if not len(year):
        raise NotAssessableError(reasons)
    if len(year) < _FEWEST_YEARS and breaks != 0:
        raise NotAssessableError(
            f"gedamke-hoenig needs mean lengths of at least {_FEWEST_YEARS} years with one Lc, "
            f"and there {'is 1' if len(year) == 1 else 'are 2'}: use lbar. {reasons}".strip()
        )
    if (np.diff(year) <= 0).any():
        twice = year[1:][np.diff(year) <= 0][0]
        raise NotAssessableError(
            f"Two periods are centred on {twice:g}, so they make no series: give periods that do "
            "not overlap."
        )
    if year[-1] - year[0] > core.MAX_SPAN:
        raise NotAssessableError(
            f"The series runs from {year[0]:g} to {year[-1]:g}, over {core.MAX_SPAN:g} years: "
            "check the years, or choose some with --where."
        )


def _weights(means: Sequence[MeanLength], kind: str, checks: list[Check]) -> FloatArray:
    offered: dict[str, list[float]] = {
        "n": [each.n or 0 for each in means],
        "se": [1 / each.se**2 if each.se else 0 for each in means],
        "equal": [1] * len(means),
    }
    complete = [name for name, weights in offered.items() if all(weights)]
    if kind == "auto":
        kind = complete[0]
        if kind == "equal" and any(offered["n"] + offered["se"]):
            text = (
                "Neither n nor se is given for every year, so all years weigh the same: fill in "
                "one of them, or accept this with -o weights=equal."
            )
            checks.append(Check("weights", "caution", text))
    elif kind not in complete:
        raise NotAssessableError(
            f"weights={kind} needs {kind} above 0 in every year, and {offered[kind].count(0)} of "
            f"{len(means)} lack it: fill it in, or leave the option out."
        )
    return np.array(offered[kind], float)
