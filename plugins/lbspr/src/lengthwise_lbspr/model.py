"""The per-recruit model of LB-SPR. It knows lengths and has no ages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import lengthwise as lw
from lengthwise_lbspr.classes import Classes, Floats, leaving, logistic, rows, survivors

_NO_LIMIT = lw.SizeLimit()
_LEAST_F_OVER_M = -0.99  # with no maximum age, a Z of 0 would leave infinitely many fish


@dataclass(frozen=True, eq=False)
class LbsprModel(lw.PerRecruitModel):
    """`sel50` and `sel95` have a value for each draw of `life`."""

    life: lw.LifeDraws
    sel50: Floats
    sel95: Floats
    classes: Classes
    compat: bool = False
    _kept: list[_Batch] = field(default_factory=list, init=False, repr=False)
    """A model of one draw keeps its batch, since the search for a reference F calls it often."""

    @property
    def size(self) -> int:
        return len(self.sel50)

    @property
    def m(self) -> float | Floats:
        return self.life.m

    def take(self, index: Any) -> LbsprModel:
        life = self.life.take(index)
        return replace(self, life=life, sel50=self.sel50[index], sel95=self.sel95[index])

    def evaluate(self, f: float | Floats, limit: lw.SizeLimit = _NO_LIMIT) -> lw.PerRecruit:
        parts = [batch.state(rates, limit) for batch, rates in self._batches(f)]
        return lw.PerRecruit(*np.concatenate(parts, axis=-1))

    def spr(self, f: float | Floats) -> Floats:
        parts = [batch.spr(rates) for batch, rates in self._batches(f)]
        return np.concatenate(parts) if parts[1:] else parts[0]

    def spr_and_yield(
        self, f: float | Floats, limits: Sequence[lw.SizeLimit] = (_NO_LIMIT,)
    ) -> tuple[Floats, Floats]:
        parts = [
            [batch.state(rates, limit)[:2] for limit in limits] for batch, rates in self._batches(f)
        ]
        found = np.concatenate(parts, axis=-1)
        return found[:, 0], found[:, 1]

    def composition(self, f: float, edges: Floats) -> Floats:
        ((batch, rates),) = self._batches(f)
        catch = self.classes.shares @ batch.standing(rates, batch.killed)[0] * batch.caught[0]
        below = np.interp(edges[1:-1], self.classes.edges[1:], np.cumsum(catch) / catch.sum(), 0.0)
        return np.asarray(np.diff(below, prepend=0.0, append=1.0))

    def _batches(self, f: float | Floats) -> Iterator[tuple[_Batch, Floats]]:
        rates = np.array(f, float, ndmin=1)
        if self.size > 1:
            (draws,) = np.broadcast_shapes(rates.shape, (self.size,))
            for index in self.classes.batches(draws):
                yield _Batch(self.take(index)), rows(rates, index)
            return
        if not self._kept:
            self._kept.append(_Batch(self))
        for index in self.classes.batches(len(rates)):
            yield self._kept[0], rates[index]


class _Batch:
    """A few draws, with the work that all values of F and all size limits share."""

    def __init__(self, model: LbsprModel) -> None:
        self.classes = classes = model.classes
        life, mids = model.life, classes.mids
        self.m = np.array(life.m).reshape(-1, 1)
        self.least_f = _LEAST_F_OVER_M * self.m
        growth = classes.log_growth_left(np.array(life.linf, ndmin=1))
        self.growth = growth / np.array(life.k).reshape(-1, 1, 1)
        self.weight = (life.life.weight_a or 1.0) * mids**life.life.weight_b
        self.spawning = _mature(life, classes) * self.weight
        ogive = model.sel50[:, None], (model.sel95 - model.sel50)[:, None]
        self.caught = logistic(mids, *ogive)
        # The R package takes the mortality of a class from the midpoint of the one below.
        self.killed = logistic(mids - classes.widths, *ogive) if model.compat else self.caught
        self.unfished = self._ssb(self.standing(np.zeros(1), np.zeros(len(mids))))
        self.unfished[self.unfished == 0] = np.nan

    def standing(self, f: Floats, killed: Floats) -> Floats:
        """Fish-years in each group and class, for each recruit to that group."""
        z = self.m + np.maximum(f[:, None], self.least_f) * killed
        found = leaving(survivors(self.growth, z), 1.0)
        found /= z[:, None]
        return found

    def _ssb(self, standing: Floats) -> Floats:
        return np.asarray(np.vecdot(np.vecdot(standing, self.spawning), self.classes.shares))

    def spr(self, f: Floats) -> Floats:
        return self._ssb(self.standing(f, self.killed)) / self.unfished

    def state(self, f: Floats, limit: lw.SizeLimit) -> Floats:
        """The fields of `PerRecruit`. A limit within a class keeps that share of it."""
        lower, upper = self.classes.edges[:-1], self.classes.edges[1:]
        low, high = (np.minimum(np.maximum(end, lower), upper) for end in (limit.lc, limit.lc_max))
        legal = (high - low) / self.classes.widths
        standing = self.standing(f, self.killed * (legal + (1 - legal) * limit.release_mortality))
        ssb = self._ssb(standing)
        landed = self.classes.shares @ standing * self.caught * legal
        number, biomass = np.add.reduce(landed, 1), np.vecdot(landed, self.weight)
        number[number == 0] = np.nan
        means = np.vecdot(landed, (low + high) / 2) / number, biomass / number
        return np.array([ssb / self.unfished, f * biomass, ssb, biomass, *means])


def _mature(life: lw.LifeDraws, classes: Classes) -> Floats:
    """Each group matures at the same share of its Linf."""
    scale = classes.sizes[:, None]
    lm = np.array(life.lm).reshape(-1, 1, 1) * scale
    if life.lm95 is None:
        return np.asarray(np.clip((classes.edges[1:] - lm) / classes.widths, 0.0, 1.0))
    return logistic(classes.mids, lm, np.array(life.lm95).reshape(-1, 1, 1) * scale - lm)
