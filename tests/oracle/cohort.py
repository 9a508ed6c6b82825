"""The per-recruit model, cell by cell, as docs/methods.md writes it."""

import math
from dataclasses import dataclass
from statistics import NormalDist

DT = 1 / 12
DEVIATIONS = [(g - 15) / 5 for g in range(31)]
_MASSES = [NormalDist().cdf(z + 0.1) - NormalDist().cdf(z - 0.1) for z in DEVIATIONS]
SHARES = [mass / sum(_MASSES) for mass in _MASSES]


@dataclass(frozen=True)
class Stock:
    linf: float
    k: float
    t0: float
    m: float
    max_age: float
    length_cv: float
    weight: tuple
    maturity: tuple
    selectivity: tuple
    dome: tuple | None = None
    lorenzen: bool = False
    spawning: str = "biomass"
    sex_change: tuple | None = None
    fecundity: tuple = (1.0, 3.0)


def logistic(x):
    return 1 / (1 + math.exp(-x)) if x > -700 else 0.0


def ogive(length, l50, l95):
    if l95 is None:
        return float(length >= l50)
    return logistic(math.log(19) * (length - l50) / (l95 - l50))


def mean_lengths(stock):
    ages = [(step + 0.5) * DT for step in range(round(12 * stock.max_age))]
    return [max(0.0, stock.linf * (1 - math.exp(-stock.k * (age - stock.t0)))) for age in ages]


def selected(stock, length, lc=0.0):
    l50, l95 = stock.selectivity
    if l95 is None and lc > 0:
        l50 = min(l50, lc)
    return ogive(length, l50, l95) * (ogive(length, *stock.dome) if stock.dome else 1.0)


def output(stock, length):
    a, b = stock.fecundity if stock.spawning == "eggs" else stock.weight
    share = 1.0
    if stock.sex_change and stock.spawning != "biomass":
        odds = stock.sex_change[0] + stock.sex_change[1] * length
        share = logistic(-odds if stock.spawning == "male_biomass" else odds)
    return ogive(length, *stock.maturity) * share * a * length**b


def cells(stock, limit=(0.0, math.inf, 0.0)):
    """For each group and step: length, weight, spawning, landed, killed and relative M."""
    lc, lc_max, release_mortality = limit
    means = mean_lengths(stock)

    def by_weight(length):
        return (length ** stock.weight[1]) ** -0.288 if stock.lorenzen else 1.0

    floored = [max(mean, 0.01 * stock.linf) for mean in means]
    caught = [selected(stock, mean) for mean in means]
    exploited = by_weight(floored[-1])
    if sum(caught) > 0:
        exploited = sum(s * by_weight(x) for s, x in zip(caught, floored, strict=True)) / sum(
            caught
        )

    def cell(size, mean, for_m):
        length = size * mean
        s = selected(stock, length, lc)
        landed = s if lc <= length <= lc_max else 0.0
        killed = landed + (s - landed) * release_mortality
        weight = stock.weight[0] * length ** stock.weight[1]
        relative_m = by_weight(size * for_m) / exploited
        return length, weight, output(stock, length), landed, killed, relative_m

    sizes = [1 + stock.length_cv * z for z in DEVIATIONS]
    return [[cell(size, *pair) for pair in zip(means, floored, strict=True)] for size in sizes]


def _sums(table, m, f):
    ssb = biomass = lengths = number = 0.0
    for share, group in zip(SHARES, table, strict=True):
        alive = share
        for length, weight, spawning, landed, killed, relative_m in group:
            z = m * relative_m + f * killed
            fish_years = alive * (-math.expm1(-z * DT) / z if abs(z) > 1e-100 else DT)
            ssb += fish_years * spawning
            biomass += fish_years * landed * weight
            lengths += fish_years * landed * length
            number += fish_years * landed
            alive *= math.exp(-z * DT)
    return ssb, biomass, lengths, number


def per_recruit(stock, f, limit=(0.0, math.inf, 0.0)):
    """SPR, yield, spawning output, exploitable biomass, mean length and mean weight."""

    def ratio(a, b):
        return a / b if b else math.nan

    table = cells(stock, limit)
    ssb, biomass, lengths, number = _sums(table, stock.m, f)
    spr = ratio(ssb, _sums(table, stock.m, 0.0)[0])
    return spr, f * biomass, ssb, biomass, ratio(lengths, number), ratio(biomass, number)
