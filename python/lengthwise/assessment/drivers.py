"""What drives the uncertainty in SPR, and so what is most worth measuring next.

It reads the draws that a case already has, so it costs no refits and suits any estimator.
docs/uncertainty.md gives the method.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement
from statistics import NormalDist

import numpy as np

from lengthwise.assessment.case import Case
from lengthwise.assessment.checks.checklist import observed_mean
from lengthwise.biology.life_draws import DRAWN, stress_errors
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Phrase, say

_DRAWS_A_TERM = 20
_HIGHEST_DEGREE = 3


def normal_scores(values: FloatArray) -> FloatArray:
    """Returns the normal quantile of each value's rank. Tied values get their mean quantile."""
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    sums = np.add.reduceat(_quantiles(len(values)), np.cumsum(sizes) - sizes)
    return np.asarray((sums / sizes)[group])


@lru_cache(maxsize=4)
def _quantiles(count: int) -> FloatArray:
    quantile = NormalDist().inv_cdf
    return np.array([quantile((rank + 0.5) / count) for rank in range(count)])


def variance_shares(inputs: Sequence[FloatArray], output: FloatArray) -> list[float]:
    """A share for each input, and last the share that none explains. They total 1.

    A polynomial in the inputs' normal scores is fitted to the output's. An input's share is its
    Shapley value: what it adds to the adjusted R squared, averaged over every order of adding
    them, which splits fairly what correlated inputs explain together.
    """
    count = len(inputs)
    explained = _explained_by_subset(
        [normal_scores(each) for each in inputs], normal_scores(output)
    )
    shares = [
        sum(
            (explained[subset | 1 << i] - explained[subset])
            / (count * math.comb(count - 1, subset.bit_count()))
            for subset in range(1 << count)
            if not subset >> i & 1
        )
        for i in range(count)
    ]
    # By chance, an input that does nothing may come out just below 0.
    shares = [max(share, 0.0) for share in (*shares, 1 - explained[-1])]
    return [share / sum(shares) for share in shares]


def _explained_by_subset(inputs: list[FloatArray], output: FloatArray) -> list[float]:
    """Returns the share of the output's variance that each subset of the inputs explains.

    Entry s belongs to the inputs whose bits are set in s.
    """
    draws, count = len(output), len(inputs)
    terms = [
        term
        for degree in range(1, _HIGHEST_DEGREE + 1)
        if degree == 1 or math.comb(count + degree, degree) * _DRAWS_A_TERM <= draws
        for term in combinations_with_replacement(range(count), degree)
    ]
    columns = np.array([*(math.prod(inputs[i] for i in term) for term in terms), output])
    columns -= columns.mean(axis=1, keepdims=True)
    products = np.einsum("ij,kj->ik", columns, columns)  # not BLAS, which would start threads
    needs = np.array([sum(1 << i for i in set(term)) for term in terms], int)
    explained = [0.0]
    for subset in range(1, 1 << count):
        used = np.flatnonzero(needs & ~subset == 0)
        slopes, _, rank, _ = np.linalg.lstsq(
            products[np.ix_(used, used)], products[used, -1], 1e-10
        )
        left = 1 - float(slopes @ products[used, -1] / products[-1, -1])
        explained.append(1 - left * (draws - 1) / (draws - 1 - int(rank)))
    return explained


DRIVER_DRAWS = 4000
"""This many draws give the shares to within about two percentage points."""

MEASURES = {
    **dict.fromkeys(("linf", "k", "t0", "length_cv"), "a growth study"),
    "m": "an ageing study",
    "lm": "a maturity study",
    "fish": "more fish",
    "trips": "more trips",
    "male_linf_ratio": "a growth study",
    "dome_strength": "a selectivity study",
    "history": "more years and catches",
    "model_error": "none",
}
"""The values of the columns `measure` and `measure_next`. They are codes, and do not change."""
_COUNTED = (MEASURES["fish"], MEASURES["trips"])
_MEASURE_PHRASES = {
    MEASURES["linf"]: say("a growth study"),
    MEASURES["m"]: say("an ageing study"),
    MEASURES["lm"]: say("a maturity study"),
    MEASURES["fish"]: say("more fish"),
    MEASURES["trips"]: say("more trips"),
    MEASURES["dome_strength"]: say("a study of whether the gear misses large fish"),
    MEASURES["history"]: say("more years of lengths, with the catches"),
}
WORDS = {
    "linf": "Linf",
    "k": "k",
    "t0": "t0",
    "length_cv": "the spread of length at age",
    "m": "M",
    "lm": "maturity",
    "fish": "sampling of fish",
    "trips": "differences among trips",
    "male_linf_ratio": "the size of males",
    "dome_strength": "large fish that the gear may miss",
    "history": "recruitment, past fishing and sampling",
    "model_error": "what the model leaves out",
}
_OF_THE_MODEL = ("male_linf_ratio", "dome_strength", "model_error")
_FEWEST_DRAWS = 100
_Z_95 = 1.6448536269514722
_WORTH_NAMING = 0.1
_WORTH_NARROWING = 0.01  # This is a width of the interval of SPR.


@dataclass(frozen=True, eq=False)
class Split:
    """The uncertainty of one set of draws, split among its drivers."""

    shares: Mapping[str, float]
    """The share of the uncertainty that each driver causes, with the largest first."""
    spr: FloatArray

    def removable(self, measure: str) -> float:
        """The share of the uncertainty that `measure` reduces. More trips also bring more fish."""
        if measure == MEASURES["model_error"]:
            return 0.0
        helped = _COUNTED if measure == MEASURES["trips"] else (measure,)
        return sum(share for name, share in self.shares.items() if MEASURES[name] in helped)

    def interval(self, measure: str = "") -> tuple[float, float]:
        """Returns the 90% interval of SPR.

        With a `measure`, it is the interval after the errors that this measure reduces are halved.
        """
        tail = NormalDist().cdf(-_Z_95 * math.sqrt(1 - 0.75 * self.removable(measure)))
        low, high = np.quantile(self.spr, [tail, 1 - tail]).clip(max=1.0)  # F may be below 0
        return float(low), float(high)

    def width(self, measure: str = "") -> float:
        low, high = self.interval(measure)
        return high - low


@dataclass(frozen=True)
class Drivers:
    stated: Split
    stressed: Split | None
    """The split with assumed errors in place of those that the user did not state."""
    assumed: Mapping[str, float]

    @property
    def fullest(self) -> Split:
        """The stressed split if there is one, or else the stated split.

        The advice uses it, because errors exist even when they are not stated.
        """
        return self.stressed or self.stated

    @property
    def ranked(self) -> list[str]:
        return list(dict.fromkeys([*self.fullest.shares, *self.stated.shares]))

    @property
    def measure_next(self) -> str:
        split = self.fullest
        useful = (MEASURES[name] for name in split.shares if name != "model_error")
        best = max(useful, key=split.removable)
        # More trips always help at least as much as more fish, but they cost more.
        fish_will_do = best == MEASURES["trips"] and split.shares["trips"] < split.shares["fish"]
        return MEASURES["fish"] if fish_will_do else best

    @property
    def study_next(self) -> list[Phrase]:
        """A sentence on the study that would narrow the answer most, if any would."""
        studies = [MEASURES[name] for name in self.fullest.shares if name in DRAWN]
        if not studies:
            return []
        best = _MEASURE_PHRASES[max(studies, key=self.fullest.removable)]
        return [
            say("Of all studies of the species, {study} would narrow the answer most.", study=best)
        ]

    @property
    def text(self) -> str:
        sentences = [
            say(
                "The uncertainty in SPR comes mostly from {drivers}.", drivers=_leaders(self.stated)
            )
        ]
        if stressed := self.stressed:
            errors = " and ".join(f"{e:.0%} in {WORDS[name]}" for name, e in self.assumed.items())
            share = sum(stressed.shares.get(name, 0.0) for name in self.assumed)
            sentences.append(
                say(
                    "That leaves out errors that were not stated. Assumed errors of {errors} "
                    "would take the 90% interval from {now} points wide to {then}, and make up "
                    "{share:.0%} of the uncertainty.",
                    errors=errors,
                    now=_points(self.stated.width()),
                    then=_points(stressed.width()),
                    share=share,
                )
            )
        measure, split = self.measure_next, self.fullest
        sentences.append(
            say(
                "The most useful thing to get next is {measure}.", measure=_MEASURE_PHRASES[measure]
            )
        )
        if split.width() >= _WORTH_NARROWING:
            widths = {"now": _points(split.width()), "then": _points(split.width(measure))}
            sentences.append(
                say(
                    "A sample four times as large would narrow the interval from {now} points to "
                    "about {then}.",
                    **widths,
                )
                if measure in _COUNTED
                else say(
                    "Halving its errors would narrow the interval from {now} points to about "
                    "{then}.",
                    **widths,
                )
            )
        return " ".join(map(str, sentences))


def drivers_of(case: Case, stressed: Case | None = None) -> Drivers | None:
    """Returns the drivers of the uncertainty, or None if the draws are too few or all equal."""
    stated = _split(case)
    if stated is None:
        return None
    return Drivers(stated, _split(stressed) if stressed else None, _assumed(case))


def _assumed(case: Case) -> dict[str, float]:
    if not (case.plan.settings.stress and case.method.estimator.takes_stress and case.stock.life):
        return {}
    return stress_errors(case.stock.life, case.plan.joint_draws(case.stock))


def _split(case: Case) -> Split | None:
    try:
        draws = case.draws if case.task.draws else None
    except NotAssessableError:  # most refits failed
        return None
    if draws is None or len(draws.spr) < _FEWEST_DRAWS:
        return None
    spr, life = draws.spr[:DRIVER_DRAWS], case.life_draws.take(draws.kept)
    if spr.min() == spr.max():
        return None
    drawn, modelled = life._parameters(), case.method.estimator.models_its_data
    if modelled:
        drawn |= {name: case.estimate.draw_columns[name][draws.kept] for name in _OF_THE_MODEL}
    given = {name: np.ravel(each)[:DRIVER_DRAWS] for name, each in drawn.items()}
    inputs = {name: values for name, values in given.items() if values.min() < values.max()}
    *of_life, sampling = variance_shares(list(inputs.values()), spr)
    rest = {"history": sampling} if modelled else _sampling(case, sampling)
    shares = dict(zip(inputs, of_life, strict=True)) | rest
    return Split(dict(sorted(shares.items(), key=lambda item: -item[1])), spr)


def _sampling(case: Case, share: float) -> dict[str, float]:
    """Divides the share of sampling error between the number of fish and the number of trips.

    Independent fish would give n_effective / n of the variance. The trips cause the rest.
    """
    observed = observed_mean(case.sample)
    if not (observed and observed.units and observed.n and observed.n_effective):
        return {"fish": share}
    among_fish = min(observed.n_effective / observed.n, 1.0)
    return {"fish": share * among_fish, "trips": share * (1 - among_fish)}


def _leaders(split: Split) -> str:
    """Names up to three of the largest drivers.

    The growth parameters count as one driver, because they are measured together.
    """
    topics: dict[str, float] = defaultdict(float)
    for name, share in split.shares.items():
        topics["growth" if MEASURES[name] == MEASURES["linf"] else WORDS[name]] += share
    largest = sorted(topics.items(), key=lambda item: -item[1])[:3]
    named = [f"{topic} ({share:.0%})" for topic, share in largest if share >= _WORTH_NAMING]
    return " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))


def _points(width: float) -> str:
    return f"{100 * width:.{0 if width >= 0.1 else 1}f}"
