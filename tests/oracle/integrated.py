"""The integrated model, as the equations of docs/integrated.md write it.

A draw may be complex, so that a complex step gives the exact slope of the density.
"""

import math
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
from scipy.special import loggamma

STAGES = 32
NO_LIMIT = SimpleNamespace(lc=0.0, lc_max=math.inf, release_mortality=0.0)


def at_least(x, low):
    return np.where(np.real(x) < np.real(low), low, x)


def at_most(x, high):
    return -at_least(-x, -high)


def sigma(x):
    return 1 / (1 + np.exp(-at_least(x, -600)))


def below(z):
    z = at_most(at_least(z, -8), 8)
    return sigma(1.5976 * z + 0.070566 * z**3)


class Stock:
    """One draw of a model. Arrays of fish are sexes by stages."""

    def __init__(self, model, u):
        self.model, self.u, self.unread = model, np.asarray(u), iter(u)
        self.edges = np.asarray(model.edges, dtype=float)
        self.middle = (self.edges[1:] + self.edges[:-1]) / 2
        self.width = np.diff(self.edges)
        self.step = 1 / model.steps_per_year
        self.move = np.append(1 / np.asarray(model.stage_steps), 0)
        self.read_life()
        self.gears = [self.read_gear(gear) for gear in model.gears]
        self.share, self.alpha = [], []
        for fleet in model.fleets:
            self.share.append(np.exp(fleet.share_log_sd * next(self.unread)))
            self.alpha.append(at_most(self.uncertain(fleet.concentration), 1e9))
        self.walk = self.read_walk()
        self.deviation = self.read_deviations()
        self.tilt = [
            seen.tilt_sd * next(self.unread) if seen.tilt_sd > 0 else 0
            for seen in model.compositions
        ]
        assert next(self.unread, None) is None, "the draw has too many parameters"
        self.grow()
        self.unfished = (self.steady(self.m)[1] * self.output).sum()
        self.f = self.fishing()
        self.live()

    def uncertain(self, prior):
        return prior.median * np.exp(prior.log_sd * next(self.unread))

    def read_life(self):
        life, recruitment = self.model.life, self.model.recruitment
        four = np.array([next(self.unread) for _ in range(4)])
        linf, k, m, lm = life.median * np.exp(np.reshape(life.factor, (4, 4)) @ four)
        cv = self.uncertain(life.length_cv)
        male_linf, male_m = linf * self.uncertain(life.male_linf), m * self.uncertain(life.male_m)
        logit = recruitment.steepness_mean + recruitment.steepness_sd * next(self.unread)
        self.life = [linf, k, m, lm, cv, male_linf, male_m, 0.2 + 0.8 * sigma(logit)]

    def read_gear(self, gear):
        l50 = self.uncertain(gear.l50)
        scale = l50 * self.uncertain(gear.scale)
        dome = np.log(1 + np.exp(3 * (gear.dome_mean + gear.dome_sd * next(self.unread)))) / 3
        return l50, scale, dome if gear.domed else 0

    def read_walk(self):
        fishing = self.model.fishing
        u = [next(self.unread) for _ in fishing.knots]
        at_knots = [fishing.f_over_m.log_sd * u[-1]]
        for i in reversed(range(len(u) - 1)):
            at_knots.insert(0, at_knots[0] + fishing.step_sd[i] * u[i])
        return np.interp(range(self.model.years), fishing.knots, at_knots)

    def read_deviations(self):
        prior = self.model.recruitment
        rho, z, last_g, by_year = prior.autocorrelation, 0, 0, []
        for start, end in pairwise([*prior.blocks, self.model.years]):
            n = end - start
            variance = sum(rho ** abs(i - j) for i in range(n) for j in range(n)) / n**2
            g = sum(rho**j for j in range(n)) / (n * math.sqrt(variance))
            carried, last_g = rho * g * last_g, g
            z = carried * z + math.sqrt(1 - carried**2) * next(self.unread)
            tau = prior.log_sd * math.sqrt(variance)
            by_year += [np.exp(tau * z - tau**2 / 2)] * n
        return by_year

    def logistic(self, half, scale):
        return sigma((self.middle - half) / np.sqrt(scale**2 + (self.width / 4) ** 2))

    def grow(self):
        life = self.model.life
        linf, k, m, lm, cv, male_linf, male_m, _ = self.life
        age = self.step * np.cumsum([0.5, *self.model.stage_steps])
        birth = max(life.t0, 0)
        sexes = [
            (linf, k, m, age + birth - life.t0),
            (male_linf, life.male_k * k, male_m, age + max(birth - life.male_t0, 0)),
        ]
        lengths, rates, keys = [], [], []
        for linf, k, m, time in sexes[: life.sexes]:
            length = linf * (1 - np.exp(-k * time))
            sd = np.sqrt((cv * length) ** 2 + (k * self.step * linf * np.exp(-k * time)) ** 2 / 12)
            inner = [below((edge - length) / sd) for edge in self.edges[1:-1]]
            keys.append(np.diff([np.zeros(STAGES), *inner, np.ones(STAGES)], axis=0).T)
            lengths.append(length)
            rates.append(m * (length / (life.m_length * linf)) ** -life.m_power)
        self.length, self.m, self.key = np.array(lengths), np.array(rates), np.array(keys)
        fecundity = np.reshape(life.fecundity, (life.sexes, 1, -1))
        self.output = (self.key * self.logistic(lm, life.maturity_scale) * fecundity).sum(axis=2)

    def taken(self, gear):
        l50, scale, dome = self.gears[gear]
        q = at_least(self.middle - l50, 0) / (self.model.life.median[0] / 2)
        return self.logistic(l50, scale) * np.exp(-dome * q**2)

    def between(self, low, high=math.inf):
        """The share of each class's width."""
        return np.diff(np.clip(self.edges, low, max(low, high))) / self.width

    def caught(self, fleet, year, limit=NO_LIMIT):
        """The shares of each class that are landed, and that are killed."""
        index = self.model.fleets[fleet].gear[year]
        gear, taken = self.model.gears[index], self.taken(index)
        legal = self.between(gear.minimum_size)
        kept = self.between(max(gear.minimum_size, limit.lc), limit.lc_max)
        lost = gear.release_mortality * (1 - legal) + limit.release_mortality * (legal - kept)
        return taken * kept, taken * (kept + lost)

    def landed_weight(self, fleet, year):
        return self.key @ (self.caught(fleet, year)[0] * self.model.life.weight)

    def z(self, year, f, limits=()):
        limits = limits or [NO_LIMIT] * len(f)
        killed = sum(f[i] * self.caught(i, year, limit)[1] for i, limit in enumerate(limits))
        return self.m + self.key @ killed

    def steady(self, z):
        """The numbers at the start of a step, and their mean over the year."""
        v, n = np.exp(-z * self.step), np.zeros_like(z)
        n[:, 0] = self.step / len(z)
        for a in range(1, STAGES):
            n[:, a] = n[:, a - 1] * v[:, a - 1] * self.move[a - 1]
            n[:, a] /= 1 - v[:, a] * (1 - self.move[a])
        return n, n * (1 - v) / z / self.step

    def spr(self, z):
        return (self.steady(z)[1] * self.output).sum() / self.unfished

    def fishing(self):
        model, last = self.model, self.model.years - 1
        reference = self.steady(np.full(self.m.shape, 1.5 * model.life.median[2]))[0]
        pattern = np.array([fleet.pattern for fleet in model.fleets])
        g = np.array(self.share) / [
            (reference * self.landed_weight(i, last)).sum() for i in range(len(pattern))
        ]
        anchor = pattern @ 0.8 ** (last - np.arange(model.years))
        level = self.life[2] * model.fishing.f_over_m.median * np.exp(self.walk)
        return level[:, None] * pattern.T * g / (anchor @ g / anchor.sum())

    def live(self):
        h = self.life[7]
        c = (1 - h) / (4 * h)
        first = self.z(0, self.f[0])
        x = (1 - c / self.spr(first)) / (1 - c)
        root = np.sqrt(x**2 + 0.01)
        # The two forms are equal. The second keeps its digits when the stock has collapsed.
        recruits = (x + root) / 2 if x.real > 0 else 0.005 / (root - x)
        spawning, n = recruits * self.spr(first), recruits * self.steady(first)[0]
        n[:, 0] = 0
        self.recruits, self.spawning, self.present = [], [], []
        for year in range(self.model.years):
            z = self.z(year, self.f[year])
            v, total = np.exp(-z * self.step), 0
            recruits = self.deviation[year] * spawning / (c + (1 - c) * spawning)
            for _ in range(self.model.steps_per_year):
                n[:, 0] += recruits * self.step / len(n)
                total = total + n
                moving = n * v * self.move
                n = n * v - moving
                n[:, 1:] += moving[:, :-1]
            self.present.append(total * (1 - v) / z)
            spawning = (self.present[-1] * self.output).sum() / self.unfished
            self.recruits.append(recruits)
            self.spawning.append(spawning)
        self.numbers = n

    def fish(self, source):
        sexes = range(len(self.m)) if source.sex == 0 else [source.sex - 1]
        return sum(
            self.caught(source.fleet, year)[0] * (self.present[year][s] @ self.key[s])
            for year in range(source.first_year, source.last_year + 1)
            for s in sexes
        )

    def composition(self, seen, tilt):
        """The expected share of each class, and the log likelihood."""
        first, last, floor = seen.first_class, seen.last_class, self.model.floor
        fish = self.fish(seen.source) * np.exp(tilt * self.middle)
        shares = np.zeros_like(fish)
        for c, each in enumerate(fish / fish.sum()):
            shares[min(max(c, first), last)] += each
        inside = slice(first, last + 1)
        shares[inside] = (1 - floor) * shares[inside] + floor / (last + 1 - first)
        alpha, counts = self.alpha[seen.source.fleet], seen.counts[inside]
        term = (loggamma(counts + alpha * shares[inside]) - loggamma(alpha * shares[inside])).sum()
        return shares, seen.weight * (term - loggamma(counts.sum() + alpha) + loggamma(alpha))

    def mean(self, seen):
        fish = self.fish(seen.source) * self.between(seen.lc)
        mean = fish @ (np.maximum(self.edges[:-1], seen.lc) + self.edges[1:]) / 2 / fish.sum()
        return mean, -(((seen.mean - mean) / seen.se) ** 2) / 2

    def biomass(self):
        return np.array(
            [
                [(present * self.landed_weight(i, year)).sum() for i in range(len(self.share))]
                for year, present in enumerate(self.present)
            ]
        )

    def series(self, seen, biomass):
        """The expected values, the scale, and the log likelihood."""
        values = [self.f * biomass, biomass, self.f][seen.measure][:, seen.fleets].sum(axis=1)
        known = ~np.isnan(seen.values)
        misfit, sd = np.log(seen.values[known] / values[known]), seen.log_sd[known]
        centre = np.average(misfit, weights=sd**-2)
        return values * np.exp(centre), np.exp(centre), -(((misfit - centre) / sd) ** 2).sum() / 2

    def observations(self):
        model, biomass = self.model, self.biomass()
        return (
            [self.composition(*both) for both in zip(model.compositions, self.tilt, strict=True)],
            [self.mean(seen) for seen in model.means],
            [self.series(seen, biomass) for seen in model.series],
        )

    def log_density(self):
        return sum(each[-1] for kind in self.observations() for each in kind) - self.u @ self.u / 2

    def quantities(self, average_years, f_factor):
        compositions, means, series = self.observations()
        recent = [self.f[: y + 1][-average_years:].mean(axis=0) for y in range(len(self.f))]
        return {
            "life": self.life,
            "gears": self.gears,
            "selectivity": [self.taken(gear) for gear in range(len(self.gears))],
            "concentration": self.alpha,
            "f": self.f,
            "biomass": self.biomass(),
            "spr": [self.spr(self.z(year, f_factor * f)) for year, f in enumerate(recent)],
            "recruits": self.recruits,
            "spawning": self.spawning,
            "numbers": self.numbers,
            "compositions": [each[0] for each in compositions],
            "means": [each[0] for each in means],
            "series": [each[0] for each in series],
            "scales": [each[1] for each in series],
            "log_likelihood": [each[-1] for each in compositions + means + series],
        }

    def landed(self, year, limits):
        limits = limits or [NO_LIMIT] * len(self.share)
        return np.array([self.caught(i, year, limit)[0] for i, limit in enumerate(limits)])

    def equilibrium(self, year, f, limits):
        z = at_least(self.z(year, f, limits), 0.01 * self.m)
        fish = self.landed(year, limits) * np.einsum("sa,sac->c", self.steady(z)[1], self.key)
        return {
            "spr": self.spr(z),
            "spawning": self.spr(z) * self.unfished,
            "yields": f * (fish @ self.model.life.weight),
            "biomass": fish @ self.model.life.weight,
            "numbers": fish.sum(axis=1),
            "lengths": fish @ self.middle,
        }

    def schedules(self, year, limits):
        landed, weight = self.landed(year, limits), self.model.life.weight
        return {
            "m": self.m,
            "length": self.length,
            "weight": self.key @ weight,
            "spawning": self.output,
            "killed": [self.z(year, one, limits) - self.m for one in np.eye(len(landed))],
            "landed": [self.key @ each for each in landed],
            "landed_weight": [self.key @ (each * weight) for each in landed],
        }


def slope(model, u, direction):
    """Of the log density, along a direction."""
    return Stock(model, u + 1e-30j * np.asarray(direction)).log_density().imag / 1e-30
