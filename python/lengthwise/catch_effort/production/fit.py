"""Fitting the non-equilibrium production model: many starts, profiles, and the verdict."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lengthwise.catch_effort.common.profile import RISE_95, Profile
from lengthwise.catch_effort.common.progress import Advance, ignore, open_ended
from lengthwise.catch_effort.production.model import (
    CONVERGED,
    LAST_F,
    PARAMETERS,
    SS,
    SUPPLIED,
    ProductionModel,
)
from lengthwise.protocols.models import FloatArray

F_LIMITS = (1e-3, 5.0)
"""The profile of the last year's F runs between these limits."""
_ON_BOUND = 1e-3
_PIN_WEIGHT = 10.0
"""The weight of the penalty that holds a quantity at a value. It must equal the core's."""
_EXACT = 1e-18
"""A sum of squares below this is rounding."""


@dataclass(frozen=True)
class ProductionFit:
    model: ProductionModel
    best: FloatArray
    """A row as `ProductionModel.solve` gives it."""
    starts: int
    starts_agreeing: int
    profiles: dict[str, Profile]

    @property
    def sigma(self) -> float:
        return float(np.sqrt(self.best[SS] / self.model.observations))

    @property
    def unfished_start(self) -> bool:
        """Whether the estimated starting biomass ran up to K."""
        return bool(self.model.free[2] and self.best[2] > 1 - _ON_BOUND)

    @property
    def faults(self) -> list[str]:
        """Why the model is not identifiable; empty when it is."""
        low, high = on_bounds(self.model, self.best[None])
        faults = []
        for index, name in enumerate(PARAMETERS):
            if low[0, index] or high[0, index]:
                side = "lower" if low[0, index] else "upper"
                faults.append(f"{name} runs to its {side} bound ({self.best[index]:.3g})")
            elif index < 2 and name in self.profiles and (why := self.profiles[name].openness()):
                faults.append(why)
        if not self.best[SUPPLIED]:
            faults.append("the best fit runs out of fish before it has supplied the catch")
        if not self.best[CONVERGED] and not faults:
            faults.append("the optimiser did not settle")
        return faults


def on_bounds(model: ProductionModel, fits: FloatArray) -> tuple[np.ndarray, np.ndarray]:
    """Which estimates are on their lower and upper bounds. An unfished start does not count."""
    low = fits[:, :3] < model.lower * (1 + _ON_BOUND)
    high = fits[:, :3] > model.upper * (1 - _ON_BOUND)
    high[:, 2] &= model.upper[2] < 1
    return low & model.free, high & model.free


def default_starts(model: ProductionModel) -> FloatArray:
    msy = np.array([0.8, 1.3, 3.0]) * model.series.catch.mean()
    starts = np.array(list(itertools.product(msy, (0.05, 0.2, 0.6), (0.2, 0.5, 0.9))))
    return np.unique(np.clip(starts, model.lower, model.upper), axis=0)


def fit_production(model: ProductionModel, advance: Advance = ignore) -> ProductionFit:
    step = open_ended(advance, 8)
    tried = model.solve(default_starts(model))
    best = tried[tried[:, SS].argmin()]
    quantities = [index for index in range(3) if model.free[index]]
    traces = {quantity: _trace(model, best, quantity, step) for quantity in quantities}

    # A profile tries far more starts than the fit did, and may come upon a better optimum.
    lowest = min((row for rows in traces.values() for row in rows), key=_score, default=best)
    if _score(lowest) < _score(best) * (1 - 1e-4):
        best = model.solve(lowest[None, :3])[0]
        traces = {quantity: _trace(model, best, quantity, step) for quantity in quantities}
    profiles = [_profile(model, best, quantity, rows) for quantity, rows in traces.items()]
    fit = ProductionFit(
        model=model,
        best=best,
        starts=len(tried),
        starts_agreeing=int(np.sum(_rise(model, best, tried) < 0.01)),
        profiles={profile.quantity: profile for profile in profiles},
    )
    # Where the stock's size is open, fits with a high F lie in valleys too narrow for a search to
    # follow, and a profile of F would show an upper limit that is not there.
    if fit.faults or not quantities or model.series.catch[-1] == 0:
        return fit
    of_f = _profile(model, best, LAST_F, _trace(model, best, LAST_F, step))
    return replace(fit, profiles=fit.profiles | {"f": of_f})


def _score(row: FloatArray) -> float:
    return max(float(row[SS]), _EXACT)


def _rise(model: ProductionModel, best: FloatArray, rows: FloatArray) -> FloatArray:
    """Returns how far each row's negative log-likelihood lies above that of the best fit.

    Sigma is at its best value for each row.
    """
    return model.observations / 2 * np.log(np.maximum(rows[:, SS] / _score(best), 1))


def _profile(model: ProductionModel, best: FloatArray, quantity: int, rows: FloatArray) -> Profile:
    rows = np.vstack([rows, best])
    rows = rows[np.argsort(rows[:, quantity], kind="stable")]
    name = "f" if quantity == LAST_F else PARAMETERS[quantity]
    return Profile(name, rows[:, quantity], _rise(model, best, rows))


def _trace(
    model: ProductionModel, best: FloatArray, quantity: int, step: Callable[[], None]
) -> FloatArray:
    """Best fits along one quantity: a coarse grid from cold starts, then three finer passes."""
    low, high = F_LIMITS if quantity == LAST_F else (model.lower[quantity], model.upper[quantity])
    values = np.union1d(np.geomspace(low, high, 13), [best[quantity]])
    cold = default_starts(model)
    if quantity != LAST_F:
        cold[:, quantity] = best[quantity]
    cold = np.unique(np.vstack([cold, best[:3]]), axis=0)
    rows = _held(model, quantity, values, np.broadcast_to(cold, (len(values), *cold.shape)))
    for _ in range(3):
        step()
        finer = np.union1d(values, _where_to_look(values, _rise(model, best, rows)))
        # Each value starts from the fits of its neighbours, so a good optimum is passed along.
        near = np.searchsorted(values, finer)[:, None] + [-1, 0, 1]
        starts = rows[np.clip(near, 0, len(values) - 1), :3]
        values, rows = finer, _held(model, quantity, finer, starts)
    return rows


def _where_to_look(values: FloatArray, rise: FloatArray) -> FloatArray:
    """Cuts each step across the 95% line into four, and each long step inside it into two."""
    inside = rise <= max(RISE_95, rise.min())
    steps = np.flatnonzero(inside[:-1] != inside[1:])
    crossing = np.geomspace(values[steps], values[steps + 1], 5)[1:-1].ravel()
    within = values[inside]
    long = np.diff(np.log(within)) > np.log(within[-1] / within[0]) / 8
    return np.concatenate([crossing, np.sqrt(within[:-1] * within[1:])[long]])


def _held(
    model: ProductionModel, quantity: int, values: FloatArray, starts: FloatArray
) -> FloatArray:
    """Returns the best fit with `quantity` held at each of `values`.

    Each value has its own row of `starts`.
    """
    each = np.repeat(values, starts.shape[1])
    rows = model.solve(starts.reshape(-1, 3), (quantity, each))
    score = rows[:, SS] + (_PIN_WEIGHT * np.log(rows[:, quantity] / each)) ** 2
    winners = score.reshape(len(values), -1).argmin(axis=1)
    return np.asarray(rows[np.arange(len(values)) * starts.shape[1] + winners])
