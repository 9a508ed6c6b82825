"""From a stock's samples to the one series of mean lengths that is fitted."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lengthwise._core import Execution, gedamke_hoenig as core
from lengthwise.errors import NotAssessableError
from lengthwise.estimators import notes
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    ESTIMATE,
    Check,
    Topic,
    parts_of,
)
from lengthwise.protocols.estimators import Task
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import option, say, say_count, setting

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
    """The maximum age. It is infinite in the published model."""
    execution: Execution
    observed: Mapping[str, MeanLength]
    left_out: Mapping[str, Check]
    """Maps each period that was left out to the reason."""
    checks: tuple[Check, ...]

    @property
    def phase(self) -> tuple[float, float, float, float, float, Execution]:
        """The last arguments of the core's functions."""
        return self.life.linf, self.life.k, self.life.t0, self.lc, self.max_age, self.execution


def series_of(task: Task) -> Series:
    """Raises `NotAssessableError` when the samples make no series."""
    left_out: dict[str, Check] = {}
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
        raise NotAssessableError(notes.lc_beyond_the_oldest(lc, longest))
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


def _means(samples: Sequence[Sample], left_out: dict[str, Check]) -> dict[Sample, MeanLength]:
    found = {}
    for sample in samples:
        try:
            if sample.year is None:
                raise NotAssessableError(
                    ESTIMATE.refusal(
                        "no-series",
                        say("These lengths have no year, and this method needs a series of years."),
                        say(
                            "Give a column year, or use the mean-length method ({method}).",
                            method=setting("method", "lbar"),
                        ),
                        gist=say("The lengths have no year."),
                    )
                )
            found[sample] = _above_lc(sample.mean_length)
        except NotAssessableError as error:
            left_out[sample.period] = ESTIMATE.adopt(error, "not_assessed", codes.REFUSED)
    return found


def _above_lc(observed: MeanLength) -> MeanLength:
    if observed.mean <= observed.lc:
        raise NotAssessableError(notes.mean_not_above_lc(observed.mean, observed.lc))
    return observed


def _at_one_lc(
    found: dict[Sample, MeanLength], left_out: dict[str, Check]
) -> tuple[dict[Sample, MeanLength], list[Check]]:
    """Averages the lengths again from the largest Lc. That is not possible for published means."""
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
                    ESTIMATE.refusal(
                        "lc-varies",
                        say(
                            "This mean length is of fish from {own:g} up, and the fitted series "
                            "is from {lc:g} up.",
                            own=again.lc,
                            lc=lc,
                        ),
                        say("Assess the years of each Lc apart ({where}).", where=setting("where")),
                        gist=say("This year has another Lc than the series."),
                    )
                )
            kept[sample] = again
        except NotAssessableError as error:
            left_out[sample.period] = ESTIMATE.adopt(error, "not_assessed", codes.REFUSED)
    return kept, [
        Topic("one Lc").caution(
            "lc-varies",
            say(
                "Lc varies from {least:g} to {most:g}, and the fit uses only the means from "
                "{lc:g} up. A new size limit changes how many fish reach that length, and for "
                "some years this looks like a change in Z.",
                least=min(lcs),
                most=max(lcs),
                lc=lc,
            ),
            notes.COMPARE_WITH_LBAR,
            gist=say("The size at which fish are first caught has changed."),
        )
    ]


def _is_at(observed: MeanLength, lc: float) -> bool:
    return abs(observed.lc - lc) <= _SAME_LC * (observed.mean - observed.lc)


def _require_a_series(year: FloatArray, left_out: Mapping[str, Check], breaks: int | None) -> None:
    reasons = list(left_out.values())[:1]
    if not len(year):
        raise NotAssessableError(reasons[0])
    if len(year) < _FEWEST_YEARS and breaks != 0:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "short-series",
                [
                    say_count(
                        "This method needs mean lengths of at least {fewest} years with one Lc, "
                        "and there is {n}.",
                        "This method needs mean lengths of at least {fewest} years with one Lc, "
                        "and there are {n}.",
                        n=len(year),
                        fewest=_FEWEST_YEARS,
                    ),
                    *(each for reason in reasons for each in parts_of(reason).cause),
                ],
                [*(each for reason in reasons for each in parts_of(reason).cure), notes.USE_LBAR],
                gist=say("There are too few years for this method."),
            )
        )
    if (np.diff(year) <= 0).any():
        twice = year[1:][np.diff(year) <= 0][0]
        raise NotAssessableError(
            ESTIMATE.refusal(
                "no-series",
                say("Two periods are centred on {year:g}, so they make no series.", year=twice),
                say("Give periods that do not overlap."),
                gist=say("Two periods overlap."),
            )
        )
    if year[-1] - year[0] > core.MAX_SPAN:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "too-large-to-fit",
                say(
                    "The series runs from {first:g} to {last:g}, which is over {most:g} years.",
                    first=year[0],
                    last=year[-1],
                    most=core.MAX_SPAN,
                ),
                say("Check the years, or choose some of them ({where}).", where=setting("where")),
                gist=say("The series is too long."),
            )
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
            checks.append(
                Topic("weights").caution(
                    "missing-weights",
                    say("Neither n nor se is given for every year, so all years weigh the same."),
                    say(
                        "Fill in one of them, or accept equal weights ({weights}).",
                        weights=option("weights", "equal"),
                    ),
                    gist=say("Small and large samples were given the same weight."),
                )
            )
    elif kind not in complete:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "missing-weights",
                say(
                    "The chosen weights ({weights}) need {column} above 0 in every year, and "
                    "{lacking} of {years} lack it.",
                    weights=option("weights", kind),
                    column=kind,
                    lacking=offered[kind].count(0),
                    years=len(means),
                ),
                say("Fill it in, or leave the option out."),
                gist=say("Some years have no weight."),
            )
        )
    return np.array(offered[kind], float)
