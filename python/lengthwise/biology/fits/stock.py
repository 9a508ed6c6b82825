"""All the fits of one stock, as a row of the life-history table and as joint draws."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from lengthwise._caching import cached_property
from lengthwise.biology.fits.curve import CURVE, Curve
from lengthwise.biology.fits.growth import fit_growth
from lengthwise.biology.fits.logistic import fit_maturity, fit_sex_change
from lengthwise.biology.fits.power import fit_fecundity, fit_weight
from lengthwise.biology.fits.samples import Fish
from lengthwise.biology.life_draws import DRAWN
from lengthwise.biology.life_history import MISSING_PARAMETER, NUMERIC_COLUMNS, LifeHistory
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.checks import Check
from lengthwise.protocols.combining import labelled
from lengthwise.protocols.estimators import Status
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import say, setting

_NEEDED = ("linf", "k", "lm")
_ERRORS = ("linf", "k", "lm")  # The life-history table has a column for their errors.
_OLDEST = CURVE.remark(
    "oldest-sampled",
    say(
        "max_age is the age of the oldest fish sampled. In a fished stock that is too low, which "
        "raises M and hides overfishing."
    ),
    say("Give the oldest age known ({fix}).", fix=setting("fix", "X", key="max_age")),
)


@dataclass(frozen=True, eq=False)
class StockFits:
    fish: Fish
    fixed: Mapping[str, float]
    curves: Mapping[str, Curve]
    failures: Mapping[str, Check]
    """Why a fit that had data gave no answer. Both are keyed by the name of the fit."""

    @cached_property
    def values(self) -> dict[str, float]:
        """The numeric columns of the life history that are known."""
        values = {"max_age": float(np.nanmax(self.fish.age))} if self._aged_by_sample else {}
        for curve in self.curves.values():
            values |= curve.values
            values |= {f"{name}_se": se for name, se in curve.se.items() if name in _ERRORS}
            if not math.isnan(correlation := curve.correlation("linf", "k")):
                values["linf_k_corr"] = correlation
        return values | dict(self.fixed)

    @property
    def missing(self) -> list[str]:
        """What `assess` needs and the row lacks."""
        ages = [] if {"max_age", "m"} & set(self.values) else ["max_age"]
        return [name for name in _NEEDED if name not in self.values] + ages

    @cached_property
    def cautions(self) -> list[Check]:
        return [
            *(labelled(f"No {name} fit", reason) for name, reason in self.failures.items()),
            *_notes(self.curves, lambda curve: curve.cautions),
            *self._contradictions(),
        ]

    @property
    def status(self) -> Status:
        if not self.curves:
            return "not_assessed"
        return "caution" if self.cautions else "ok"

    @property
    def notes(self) -> list[Check]:
        notes = [*self.cautions, *_notes(self.curves, lambda curve: curve.remarks)]
        if not (self.curves or self.failures):
            notes.append(
                CURVE.refusal(
                    "nothing-to-fit",
                    say("There is nothing to fit."),
                    say("Add ages, weights, maturity, sex or eggs."),
                )
            )
        elif self.missing:
            cause = say("assess also needs {names}.", names=self.missing)
            flags = [setting("fix", "X", key=name) for name in self.missing]
            cure = say("Fill in the row, or fix the values ({fix}).", fix=flags)
            notes.append(CURVE.remark(MISSING_PARAMETER, cause, cure))
        return notes + [_OLDEST] * self._aged_by_sample

    def draws(self, size: int, stream: Stream) -> dict[str, FloatArray]:
        """Normal in t0 and in the logarithms of the rest, with the covariance of each fit."""
        draws = {}
        for curve in self.curves.values():
            if not (names := [name for name in curve.estimates if name in DRAWN]):
                continue
            correlations = [[curve.correlation(a, b) for b in names] for a in names]
            roots, vectors = np.linalg.eigh(np.nan_to_num(correlations))
            root = vectors * np.sqrt(np.maximum(roots, 0)) @ vectors.T
            normals = root @ np.array([stream.child(name).normal(size) for name in names])
            for name, normal in zip(names, normals, strict=True):
                value, se = curve.estimates[name], curve.se[name]
                if name == "t0":
                    draws[name] = np.maximum(value + se * normal, -99.5)
                else:
                    draws[name] = value * np.exp(math.sqrt(math.log1p((se / value) ** 2)) * normal)
        return draws

    @property
    def _aged_by_sample(self) -> bool:
        """Whether the maximum age is taken from the aged fish.

        It is not if `max_age` or `m` is given. From `m`, `assess` finds a better maximum age than a
        sample shows.
        """
        return bool((self.fish.age > 0).any()) and not {"max_age", "m"} & set(self.fixed)

    def _contradictions(self) -> list[Check]:
        numbers = {name: value for name, value in self.values.items() if name in NUMERIC_COLUMNS}
        return [CURVE.adopt(fault, "caution") for fault in faults_besides_gaps(numbers)]


def faults_besides_gaps(values: Mapping[str, float]) -> list[Check]:
    faults = LifeHistory(**values)._faults  # type: ignore[arg-type]
    return [fault for fault in faults if fault.code != MISSING_PARAMETER]


def fit_stock(fish: Fish, fixed: Mapping[str, float]) -> StockFits:
    """Growth is fitted around its fixed parameters. Any other fit is skipped if one is fixed."""
    fitters: dict[str, tuple[Callable[[Fish], Curve | None], tuple[str, ...]]] = {
        "growth": (partial(fit_growth, fixed=fixed), ()),
        "weight": (fit_weight, ("weight_a", "weight_b")),
        "maturity": (fit_maturity, ("lm", "lm95")),
        "sex change": (fit_sex_change, ("female_b0", "female_b1")),
        "fecundity": (fit_fecundity, ("fecundity_a", "fecundity_b")),
    }
    curves, failures = {}, {}
    for name, (fit, parameters) in fitters.items():
        try:
            if fixed.keys().isdisjoint(parameters) and (curve := fit(fish)):
                curves[name] = curve
        except NotAssessableError as error:
            failures[name] = CURVE.adopt(error, "caution", "no-fit")
    return StockFits(fish, fixed, curves, failures)


def _notes(
    curves: Mapping[str, Curve], of: Callable[[Curve], tuple[Check, ...]]
) -> Iterator[Check]:
    for name, curve in curves.items():
        yield from (labelled(name.capitalize(), note) for note in of(curve))
