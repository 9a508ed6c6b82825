"""The model of Beckensteiner et al. 2016 in plain NumPy, a matrix of ages by growth groups."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize, special, stats

LN_19 = math.log(19)


@dataclass(frozen=True)
class Fish:
    linf: float
    k: float
    t0: float
    m: float
    lm: float
    lm95: float | None
    max_age: float
    weight_a: float = 1.0
    weight_b: float = 3.0
    length_cv: float = 0.1
    steps_per_year: int = 2
    census: str = "end"

    @property
    def dt(self):
        return 1 / self.steps_per_year

    @cached_property
    def length(self):
        age = np.arange(round(self.max_age * self.steps_per_year) + 1)[:, None] * self.dt
        cv2 = self.length_cv**2
        linf = stats.gamma.ppf((np.arange(61) + 0.5) / 61, 1 / cv2, scale=self.linf * cv2)
        return np.maximum(linf * (1 - np.exp(-self.k * (age - self.t0))), 0)

    @cached_property
    def weight(self):
        return self.weight_a * self.length**self.weight_b

    @cached_property
    def spawning(self):
        if self.lm95 is None:
            return self.weight * (self.length >= self.lm)
        return self.weight * self.logistic(self.lm, (self.lm95 - self.lm) / LN_19)

    def logistic(self, mu, sigma):
        return special.expit((self.length - mu) / sigma)

    def numbers(self, f, killed, steps_fished=math.inf, census=None):
        ages = len(killed)
        last = np.arange(ages) - ((census or self.census) == "start")
        first = np.maximum(last - min(steps_fished, ages) + 1, 0).astype(int)
        before = np.vstack([np.zeros(61), np.cumsum(killed, axis=0)])
        fished = before[last + 1] - before[first]
        return np.exp(-self.dt * (self.m * (last[:, None] + 1) + f * fished))

    def mean_alive(self, f, killed):
        return special.exprel(-(self.m + f * killed) * self.dt)

    def binned(self, catch, edges):
        place = np.searchsorted(edges, self.length.ravel(), side="right")
        sums = np.bincount(place, catch.ravel(), len(edges) + 1)[1:]
        return sums / sums.sum()

    def shares(self, edges, f, mu, sigma, steps_fished=math.inf):
        s = self.logistic(mu, sigma)
        return self.binned(self.numbers(f, s, steps_fished) * s * self.mean_alive(f, s), edges)

    def per_recruit(self, f, mu, sigma, lc=0.0, lc_max=math.inf, release_mortality=0.0):
        s = self.logistic(mu, sigma)
        landed = s * (self.length >= lc) * (self.length <= lc_max)
        killed = landed + (s - landed) * release_mortality
        exposure = landed * self.mean_alive(f, killed) * self.dt / 61
        counted = self.numbers(f, killed)
        biomass = (self.numbers(f, killed, census="start") * exposure * self.weight).sum()
        catch = counted * exposure
        with np.errstate(invalid="ignore"):
            return {
                "spr": (counted * self.spawning).sum() / (self.numbers(0, s) * self.spawning).sum(),
                "ypr": f * biomass,
                "ssb": (counted * self.spawning).sum() * self.dt / 61,
                "biomass": biomass,
                "mean_length": (catch * self.length).sum() / catch.sum(),
                "mean_weight": (catch * self.weight).sum() / catch.sum(),
            }

    def divergence(self, edges, counts, steps_fished, f, mu, sigma):
        s = self.logistic(mu, sigma)
        total = 0.0
        for observed, steps, rate in zip(counts, steps_fished, f, strict=True):
            p = self.binned(self.numbers(rate, s, steps) * s * self.mean_alive(rate, s), edges)
            seen = observed > 0
            total += observed[seen] @ np.log(
                observed[seen] / (observed.sum() * np.maximum(p[seen], 1e-300))
            )
        return total

    def nelder_mead(self, edges, counts, steps_fished, start, max_f=5.0, **options):
        """Over an F for each year, mu and sigma, as in the paper."""
        bounds = [(0, max_f)] * len(counts) + [(0, self.linf), (0.002 * self.linf, self.linf / 2)]
        return optimize.minimize(
            lambda x: self.divergence(edges, counts, steps_fished, x[:-2], x[-2], x[-1]),
            start,
            method="Nelder-Mead",
            bounds=bounds,
            options=options,
        )

    def simulate(self, edges, years, f, mu, sigma, *, limited=False, recruits=lambda: 1.0):
        """Each year's shares of the catch, from an unfished stock that is fished from year 1."""
        s = self.logistic(mu, sigma)
        survival = np.exp(-(self.m + f * s) * self.dt)
        unfished = self.numbers(0, s, census="end")
        numbers = unfished * np.array([[recruits()] for _ in s])
        virgin = (unfished * self.spawning)[1:].sum()
        found = []
        for _ in range(years):
            found.append(self.binned(numbers * s * self.mean_alive(f, s), edges))
            for _ in range(self.steps_per_year):
                older = numbers[:-1] * survival[1:]
                x = (older * self.spawning[1:]).sum() / virgin
                born = recruits() * (recruitment(x) if limited else 1.0)
                numbers = np.vstack([born * survival[0], older])
        return np.array(found)


def recruitment(spawning_share):
    return spawning_share / (0.35 + 0.65 * spawning_share)


KOB = Fish(1856.1, 0.11, -1.75, 0.12, 928.86, 1287.5221, 11, 4e-9, 3.14)
LEERFISH = Fish(1065.37, 0.31, -1.16, 0.28, 626.13, 926.8456, 11, 1e-9, 3.36)
KOB_EDGES = 50.0 * np.arange(32)
KOB_TRUTH = (1.0, 792.0, 111.0)
