"""The risk Monte Carlo in NumPy alone: the baselines that bench/risk.py times.

Each does the whole job for one stock: draw, solve for Z, SPR, risks and quantiles.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

DT = 1 / 12
DEVIATIONS = np.linspace(-3, 3, 31)
SIZES = 1 + 0.07 * DEVIATIONS
SHARES = np.array([math.erf((z + 0.1) / 2**0.5) - math.erf((z - 0.1) / 2**0.5) for z in DEVIATIONS])


@dataclass(frozen=True)
class Stock:
    linf: float
    k: float
    t0: float
    max_age: float
    b: float
    lm: float
    lc: float
    mean: float
    se: float
    f_ref: float

    @property
    def ages(self) -> Array:
        return (np.arange(round(12 * self.max_age)) + 0.5) * DT

    @property
    def lengths(self) -> Array:
        return self.linf * np.maximum(0, -np.expm1(-self.k * (self.ages - self.t0)))


def cell_by_cell(stock: Stock, draws: int, rng: np.random.Generator) -> Array:
    """The equations as they are written."""
    means, m = _draw(stock, draws, rng)
    f = _solve(means, stock.linf, stock.k, stock, 6) - m
    length = SIZES[:, None] * stock.lengths
    spawning, caught = length**stock.b * (length >= stock.lm), length >= stock.lc

    def ssb(z: Array) -> float:
        alive = np.exp(z * DT - np.cumsum(z * DT, axis=1))
        return float(np.sum(SHARES[:, None] * alive * _fish_years(z) * spawning))

    spr = [ssb(mi + fi * caught) / ssb(mi + 0 * length) for fi, mi in zip(f, m, strict=True)]
    return _summary(stock, f, np.array(spr))


def tuned(stock: Stock, draws: int, rng: np.random.Generator, blocked: bool = False) -> Array:
    """Running sums in place, in chunks that stay in the cache, and Z from a fine table.

    With `blocked`, the sums advance many steps at a time through a BLAS matrix product.
    """
    means, m = _draw(stock, draws, rng)
    low, high = means.min(), means.max()
    table = _solve(np.linspace(low, high, 2049), stock.linf, stock.k, stock, 6)
    place = (means - low) * (2047.999999 / (high - low))
    index = place.astype(np.intp)
    z = table.take(index) + np.diff(table).take(index) * (place - index)
    sums = (_BlockedSums if blocked else _RunningSums)(stock)
    chunks = (slice(i, i + sums.CHUNK) for i in range(0, draws, sums.CHUNK))
    spr = np.concatenate([sums.spr(m[c], z[c]) for c in chunks])
    return _summary(stock, z - m, spr)


class _RunningSums:
    CHUNK = 16384  # draws; the fastest power of two in trials, as is the one below

    def __init__(self, stock: Stock) -> None:
        lengths = stock.lengths
        self.weights = lengths**stock.b
        self.factors = (SHARES * SIZES**stock.b).tolist()
        self.mature, self.entry = (
            np.searchsorted(lengths, length / SIZES).tolist() for length in (stock.lm, stock.lc)
        )
        self.marks = sorted({*self.mature, *self.entry, len(lengths)})

    def tails(self, survival: Array, marks: list[int]) -> dict[int, Array]:
        tail = np.zeros(len(survival))
        found = {marks[-1]: tail.copy()}
        for first, last in reversed(list(pairwise(marks))):
            for weight in self.weights[first:last][::-1].tolist():
                tail *= survival
                tail += weight
            found[first] = tail.copy()
        return found

    def spr(self, m: Array, z: Array) -> Array:
        x, y = np.exp(m * -DT), np.exp(z * -DT)
        under_m = self.tails(x, self.marks)
        under_z = self.tails(y, [mark for mark in self.marks if mark >= min(self.entry)])
        reached = {mark: np.exp(m * (-DT * mark)) for mark in self.marks}
        for mark, tail in under_m.items():
            tail *= reached[mark]
        unfished, before, after = np.zeros((3, len(m)))
        for factor, mature, entry in zip(self.factors, self.mature, self.entry, strict=True):
            unfished += factor * under_m[mature]
            if mature <= entry:
                before += factor * (under_m[mature] - under_m[entry])
                after += factor * reached[entry] * under_z[entry]
            else:
                waiting = np.exp(z * (-DT * (mature - entry)))
                after += factor * reached[entry] * waiting * under_z[mature]
        return np.asarray((before + after * ((1 - y) * m / ((1 - x) * z))) / unfished)


class _BlockedSums(_RunningSums):
    """Each sum is a polynomial in the survival per step, split into blocks of BLOCK terms."""

    CHUNK = 4096
    BLOCK = 20

    def __init__(self, stock: Stock) -> None:
        super().__init__(stock)
        steps = np.arange(len(self.weights))
        mature, entry = np.array(self.mature)[:, None], np.array(self.entry)[:, None]
        cells = np.array(self.factors)[:, None] * self.weights * (steps >= mature)
        self.natural = self._blocks(np.array([cells.sum(0), (cells * (steps < entry)).sum(0)]))
        self.starts = [max(pair) for pair in zip(self.mature, self.entry, strict=True)]
        self.marks = sorted(
            {*self.starts, *range(min(self.starts), len(steps), self.BLOCK), len(steps)}
        )
        self.segments = np.zeros((len(self.marks) - 1, self.BLOCK))
        for row, (first, last) in zip(self.segments, pairwise(self.marks), strict=True):
            row[: last - first] = self.weights[first:last]

    def _blocks(self, terms: Array) -> Array:
        padded = np.pad(terms, ((0, 0), (0, -terms.shape[1] % self.BLOCK)))
        return np.asarray(padded.reshape(2, -1, self.BLOCK).swapaxes(0, 1).reshape(-1, self.BLOCK))

    def _powers(self, base: Array) -> Array:
        powers = np.empty((self.BLOCK + 1, len(base)))
        powers[0] = 1
        for n in range(self.BLOCK):
            np.multiply(powers[n], base, out=powers[n + 1])
        return powers

    def spr(self, m: Array, z: Array) -> Array:
        x, y = self._powers(np.exp(m * -DT)), self._powers(np.exp(z * -DT))
        blocks = (self.natural @ x[:-1]).reshape(-1, 2, len(m))
        natural = blocks[-1]
        for block in blocks[-2::-1]:
            natural *= x[-1]
            natural += block
        tails = self.segments @ y[:-1]
        for i in range(len(tails) - 2, -1, -1):
            tails[i] += tails[i + 1] * y[self.marks[i + 1] - self.marks[i]]
        # The groups enter in order, so survival to entry nests like a polynomial too.
        after, previous = np.zeros(len(m)), self.entry[0]
        for factor, entry, start in zip(self.factors, self.entry, self.starts, strict=True):
            if previous > entry:
                after *= self._power(x, previous - entry)
            if start < self.marks[-1]:
                tail = factor * tails[self.marks.index(start)]
                after += tail if start == entry else tail * self._power(y, start - entry)
            previous = entry
        after *= self._power(x, previous) * (1 - y[1]) * m / ((1 - x[1]) * z)
        return np.asarray((natural[1] + after) / natural[0])

    def _power(self, powers: Array, n: int) -> Array:
        return powers[n] if n <= self.BLOCK else powers[-1] * self._power(powers, n - self.BLOCK)


def tuned_with_growth(stock: Stock, draws: int, rng: np.random.Generator) -> Array:
    """As `tuned`, with errors of 5% in Linf and 15% in k, so each draw has its own weights."""
    means, m = _draw(stock, draws, rng)
    first, second = rng.standard_normal((2, draws))
    linf = stock.linf * np.exp(math.sqrt(math.log1p(0.05**2)) * first)
    k = stock.k * np.exp(math.sqrt(math.log1p(0.15**2)) * (0.51**0.5 * second - 0.7 * first))
    z = _solve(means, linf, k, stock, 4)
    chunks = (slice(i, i + 1024) for i in range(0, draws, 1024))
    spr = np.concatenate([_spr_with_growth(stock, linf[c], k[c], m[c], z[c]) for c in chunks])
    return _summary(stock, z - m, spr)


def _spr_with_growth(stock: Stock, linf: Array, k: Array, m: Array, z: Array) -> Array:
    ages, size = stock.ages, len(m)
    survival = np.exp(np.array([m, z]) * -DT)
    tails = np.zeros((len(ages) + 1, 2, size))
    left, quickening, weight = np.exp(k * (stock.t0 - ages[-1])), np.exp(k * DT), np.empty(size)
    for step in range(len(ages) - 1, -1, -1):
        np.power(np.subtract(1, left, out=weight), stock.b, out=weight)
        np.multiply(tails[step + 1], survival, out=tails[step])
        tails[step] += weight
        left *= quickening

    def first_step(length: float) -> NDArray[np.intp]:
        short = np.maximum(1 - length / SIZES[:, None] / linf, 1e-300)
        steps = np.ceil(12 * stock.t0 - 0.5 - np.log(short) * (12 / k))
        return np.asarray(steps.clip(0, len(ages)), np.intp)

    mature, entry, lanes = first_step(stock.lm), first_step(stock.lc), np.arange(size)
    start, flat = np.maximum(mature, entry), tails.ravel()
    unfished = np.exp(mature * (m * -DT)) * flat.take(mature * 2 * size + lanes)
    reached, at_start = np.exp(start * (m * -DT)), start * 2 * size + lanes
    spared = unfished - reached * flat.take(at_start)
    fished = reached * np.exp((start - entry) * ((m - z) * DT)) * flat.take(at_start + size)
    factors = SHARES * SIZES**stock.b
    ratio = _fish_years(z) / _fish_years(m)
    return np.asarray((factors @ spared + ratio * (factors @ fished)) / (factors @ unfished))


def _draw(stock: Stock, draws: int, rng: np.random.Generator) -> tuple[Array, Array]:
    excess = (math.log(0.001) / math.log(0.05) - 1) * stock.max_age / -math.log(0.001)
    lifespan = stock.max_age + rng.exponential(excess, draws)
    return rng.normal(stock.mean, stock.se, draws), -math.log(0.05) / lifespan


def _solve(means: Array, linf: float | Array, k: float | Array, stock: Stock, steps: int) -> Array:
    """Newton's method from Beverton and Holt's Z, with no safeguards beyond the bounds."""
    years = stock.max_age - stock.t0 + np.log(1 - stock.lc / linf) / k
    growth_left, target = (
        np.exp(-k * years),
        np.maximum((means - stock.lc) / (linf - stock.lc), 1e-9),
    )
    z = (k / target - k).clip(1e-3, 50)
    for _ in range(steps):
        decay = np.exp(-z * years)
        a, b = (1 - decay) / z, (1 - decay * growth_left) / (z + k)
        ratio = b / a
        slope = ((years * decay * growth_left - b) / (z + k) - ratio * (years * decay - a) / z) / a
        z = (z + (1 - ratio - target) * (1 - ratio) / (target * slope)).clip(-1, 50)
    return np.asarray(z)


def _fish_years(z: Array) -> Array:
    return -np.expm1(z * -DT) / z


def _summary(stock: Stock, f: Array, spr: Array) -> Array:
    """p_overfishing, p_overfished, the median F, and the 5th, 50th and 95th percentiles of SPR."""
    n = len(f)
    risks = np.count_nonzero(f > stock.f_ref) / n, np.count_nonzero(spr < 0.4) / n
    f.partition(n // 2)
    spr.sort()  # vectorised in NumPy 2, and quicker than three partitions
    return np.array([*risks, f[n // 2], *spr[[n // 20, n // 2, n - 1 - n // 20]]])
