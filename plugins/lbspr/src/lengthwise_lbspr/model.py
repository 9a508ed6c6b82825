"""The per-recruit model of LB-SPR. It knows lengths and has no ages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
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
        parts = [batch.state(limit) for batch in self._batches(f)]
        return lw.PerRecruit(*np.concatenate(parts, axis=-1))

    def spr_and_yield(
        self, f: float | Floats, limits: Sequence[lw.SizeLimit] = (_NO_LIMIT,)
    ) -> tuple[Floats, Floats]:
        parts = [[batch.state(limit)[:2] for limit in limits] for batch in self._batches(f)]
        found = np.concatenate(parts, axis=-1)
        return found[:, 0], found[:, 1]

    def composition(self, f: float, edges: Floats) -> Floats:
        (batch,) = self._batches(f)
        catch = batch.standing(batch.killed)[0].sum(axis=0) * batch.caught[0]
        below = np.interp(edges[1:-1], self.classes.edges[1:], np.cumsum(catch) / catch.sum(), 0.0)
        return np.asarray(np.diff(below, prepend=0.0, append=1.0))

    def _batches(self, f: float | Floats) -> Iterator[_Batch]:
        rates = np.atleast_1d(np.asarray(f, float))
        (draws,) = np.broadcast_shapes(rates.shape, (self.size,))
        for index in self.classes.batches(draws):
            yield _Batch(self.take(index) if self.size > 1 else self, rows(rates, index))


class _Batch:
    """A few draws at their F, with the work that all size limits share."""

    def __init__(self, model: LbsprModel, f: Floats) -> None:
        self.model, self.classes, self.f = model, model.classes, f
        life, mids = model.life, self.classes.mids
        self.k, m = np.reshape(life.k, (-1, 1)), np.reshape(life.m, (-1, 1))
        self.m_over_k, self.f_over_m = m / self.k, np.maximum(f[:, None] / m, _LEAST_F_OVER_M)
        self.growth = self.classes.log_growth_left(np.atleast_1d(life.linf))
        self.weight = (life.life.weight_a or 1.0) * mids**life.life.weight_b
        self.spawning = self._mature() * self.weight
        ogive = model.sel50[:, None], (model.sel95 - model.sel50)[:, None]
        self.caught = logistic(mids, *ogive)
        # The R package takes the mortality of a class from the midpoint of the one below.
        self.killed = logistic(mids - self.classes.widths, *ogive) if model.compat else self.caught

    def _mature(self) -> Floats:
        """Each group matures at the same share of its Linf."""
        life, classes = self.model.life, self.classes
        scale = classes.sizes[:, None]
        lm = np.reshape(life.lm, (-1, 1, 1)) * scale
        if life.lm95 is None:
            return np.asarray(np.clip((classes.edges[1:] - lm) / classes.widths, 0.0, 1.0))
        return logistic(classes.mids, lm, np.reshape(life.lm95, (-1, 1, 1)) * scale - lm)

    def standing(self, killed: Floats) -> Floats:
        """Fish-years in each group and class, for each recruit."""
        return self._standing(self.m_over_k * (1 + self.f_over_m * killed))

    def _standing(self, z: Floats) -> Floats:
        found = leaving(survivors(self.growth, z), 1.0)
        found *= self.classes.shares[:, None]
        found /= (z * self.k)[:, None, :]
        return found

    @cached_property
    def unfished(self) -> Floats:
        z = self.m_over_k * np.ones(len(self.classes.mids))
        return np.asarray(np.sum(self._standing(z) * self.spawning, axis=(1, 2)))

    def state(self, limit: lw.SizeLimit) -> Floats:
        """The fields of `PerRecruit`. A limit within a class keeps that share of it."""
        edges = self.classes.edges
        low, high = (np.clip(end, edges[:-1], edges[1:]) for end in (limit.lc, limit.lc_max))
        legal = (high - low) / self.classes.widths
        standing = self.standing(self.killed * (legal + (1 - legal) * limit.release_mortality))
        ssb = np.sum(standing * self.spawning, axis=(1, 2))
        landed = standing.sum(axis=1) * self.caught * legal
        number, biomass, length = (
            np.sum(landed * each, axis=1) for each in (1.0, self.weight, (low + high) / 2)
        )
        with np.errstate(invalid="ignore", divide="ignore"):
            spr, mean_length, mean_weight = ssb / self.unfished, length / number, biomass / number
        return np.array([spr, self.f * biomass, ssb, biomass, mean_length, mean_weight])
