"""The non-equilibrium production model (Prager 1994), as the core is asked to run it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lengthwise._caching import cached_property
from lengthwise._core import Execution, production as core
from lengthwise.catch_effort.common.progress import Advance, ignore
from lengthwise.catch_effort.common.series import Series, plain_name
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream

PARAMETERS = ("msy", "f_msy", "depletion")
SS, LAST_F, B_RATIO, CONVERGED, SUPPLIED = range(3, 8)
"""The columns that follow the parameters in a row of results."""

_ALLOWED = {"msy": (1e-30, 1e30), "f_msy": (1e-4, 4.0), "depletion": (1e-4, 1.0)}
_SPELLINGS = {"fmsy": "f_msy", "d": "depletion", "b1_k": "depletion", "b1k": "depletion"}
_PART = 1024
"""Refits for each thread between two reports of progress."""


@dataclass(frozen=True)
class ProductionModel:
    """A series with its model and bounds. A parameter with equal bounds is fixed."""

    series: Series
    shape: float
    discrete: bool
    lower: FloatArray
    upper: FloatArray
    execution: Execution

    @classmethod
    def of(
        cls,
        series: Series,
        *,
        shape: float = 2.0,
        discrete: bool = False,
        fix: Mapping[str, float] | None = None,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        threads: int = 1,
    ) -> ProductionModel:
        catch = series.catch
        limits = {
            "msy": (0.05 * catch.mean(), 20 * catch.max()),
            "f_msy": (0.005, 1.5),
            "depletion": (0.02, 1.0),
        }
        limits.update(_limit(name, *pair) for name, pair in (bounds or {}).items())
        limits.update(_limit(name, value, value) for name, value in (fix or {}).items())
        lower, upper = np.array(list(limits.values()), dtype=np.float64).T
        return cls(series, float(shape), discrete, lower, upper, Execution(threads))

    @property
    def name(self) -> str:
        family = {1.0: "Fox", 2.0: "Schaefer"}.get(self.shape, f"Pella-Tomlinson {self.shape:g}")
        return f"{'discrete' if self.discrete else 'continuous'} {family}"

    @property
    def free(self) -> np.ndarray:
        return self.lower < self.upper

    @cached_property
    def observations(self) -> int:
        return sum(int(source.seen.sum()) for source in self.series.sources)

    @property
    def estimated(self) -> int:
        """Returns the number of estimated parameters, including the q of each source."""
        return int(self.free.sum()) + len(self.series.sources)

    @property
    def weighted(self) -> bool:
        """Weights need a common scale, so they are used only when every index has its sd."""
        return all(source.sd is not None for source in self.series.sources)

    @cached_property
    def weights(self) -> FloatArray:
        """1, or 1/sd^2 scaled to a mean of 1."""
        seen = np.array([source.seen for source in self.series.sources])
        if not self.weighted:
            return np.ones(seen.shape)
        precision = np.where(seen, np.array([s.sd for s in self.series.sources]), 1.0) ** -2.0
        return np.asarray(precision / precision[seen].mean())

    @property
    def bmsy_over_k(self) -> float:
        return 1 / math.e if self.shape == 1 else float(self.shape ** (1 / (1 - self.shape)))

    def path(self, parameters: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Each year's F, the biomass that indices follow, end biomass, and penalty."""
        msy, f_msy, depletion = parameters[:3]
        return core.path(
            self.shape, self.discrete, self.series.catch, msy, f_msy, depletion, self.execution
        )

    def catchability(self, biomass: FloatArray) -> list[float]:
        return [
            math.exp(np.average(np.log(s.values / biomass)[s.seen], weights=weights[s.seen]))
            for s, weights in zip(self.series.sources, self.weights, strict=True)
        ]

    def solve(self, starts: FloatArray, held: tuple[int, FloatArray] | None = None) -> FloatArray:
        """A row of results for each start. `held` is a column, and a value of it for each."""
        searches = self._searches(starts)
        if held is not None:
            column, values = held
            searches[:, [9] if column == LAST_F else [3 + column, 6 + column]] = values[:, None]
        return core.fit(*self._data(), searches, self.execution)

    def bootstrap(
        self, best: FloatArray, draws: int, seed: int, advance: Advance = ignore
    ) -> FloatArray:
        key = Stream(seed).child("production bootstrap").key
        search = self._searches(best[None, :3])
        refit, step = partial(core.bootstrap, *self._data(), search), _PART * self.execution.threads
        parts = [refit(min(step, draws), key, self.execution)]
        for first in range(step, draws, step):
            advance(first / draws)
            parts.append(refit(min(step, draws - first), key, self.execution, first))
        return np.vstack(parts)

    def _searches(self, starts: FloatArray) -> FloatArray:
        rest = np.concatenate([self.lower, self.upper, [np.nan]])
        return np.hstack([starts, np.tile(rest, (len(starts), 1))])

    def _data(self) -> tuple[float, bool, FloatArray, FloatArray, FloatArray]:
        indices = np.array([source.values for source in self.series.sources])
        return self.shape, self.discrete, self.series.catch, indices, self.weights


def _limit(typed: str, low: float, high: float) -> tuple[str, tuple[float, float]]:
    name = _SPELLINGS.get(plain_name(typed), plain_name(typed))
    if name not in PARAMETERS:
        raise InputError(f"'{typed}' is not a parameter: choose from {', '.join(PARAMETERS)}.")
    least, most = _ALLOWED[name]
    if not least <= low <= high <= most:
        given = f"{low:g}" if low == high or math.isnan(low) else f"{low:g} to {high:g}"
        raise InputError(f"{name} is given as {given}: keep it from {least:g} up to {most:g}.")
    return name, (low, high)


@dataclass(frozen=True)
class ProductionStock:
    """The `control.Stock` of a production fit."""

    model: ProductionModel
    msy: FloatArray
    f_msy: FloatArray
    b_ratio: FloatArray

    @classmethod
    def after(cls, model: ProductionModel, fits: FloatArray) -> ProductionStock:
        """The stock of each row of results at the end of the last year."""
        return cls(model, fits[:, 0], fits[:, 1], fits[:, B_RATIO])

    @property
    def max_f(self) -> float:
        return 1.0 if self.model.discrete else core.MAX_F

    def fished(self, f: FloatArray) -> tuple[ProductionStock, FloatArray]:
        model = self.model
        mean, end = core.year(
            model.shape, model.discrete, self.f_msy, self.b_ratio, f, model.execution
        )
        return replace(self, b_ratio=end), f * mean * self.msy / self.f_msy


def time_to_bmsy(shape: float, f_msy: float, b_ratio: float, f: float) -> float:
    """Years that the continuous model takes to grow to Bmsy at a constant F; infinity for never.

    u = ((B/K)^-p - 1)/p, with p = shape - 1, decays at the rate r - p F towards F/(r - p F),
    and it is 1 at Bmsy.
    """
    if b_ratio >= 1:
        return 0.0
    if f >= f_msy:
        return math.inf
    p = shape - 1
    rate = shape * f_msy - p * f
    start = 1 - math.log(b_ratio) if p == 0 else (shape * b_ratio**-p - 1) / p
    return math.log((start * rate - f) / (rate - f)) / rate
