"""Gedamke and Hoenig's model in plain Python, summed back through the regimes as they print it."""

import itertools
import math

MIN_Z, MAX_Z, SPACING = 0.01, 5.0, 3


def mean_length(t, z, change, linf, k, t0, lc, max_age):
    oldest = max_age - (t0 - math.log(1 - lc / linf) / k)
    ages = [0.0, *(min(max(0.0, t - year), oldest) for year in reversed(change)), oldest]
    alive, number, shortfall = 1.0, 0.0, 0.0
    for rate, young, old in zip(reversed(z), ages, ages[1:], strict=False):
        span = old - young
        number += alive * -math.expm1(-rate * span) / rate
        shortfall += alive * math.exp(-k * young) * -math.expm1(-(rate + k) * span) / (rate + k)
        alive *= math.exp(-rate * span)
    return linf - (linf - lc) * shortfall / number


def sum_of_squares(years, weights, means, z, change, life):
    return sum(
        weight * (mean - mean_length(year, z, change, *life)) ** 2
        for year, weight, mean in zip(years, weights, means, strict=True)
    )


def whole_year_changes(years, breaks):
    candidates = range(math.ceil(years[1]), math.floor(years[-2]))
    return [
        change
        for change in itertools.combinations(candidates, breaks)
        if all(later - earlier >= SPACING for earlier, later in itertools.pairwise(change))
    ]


def allowed(years, z, change, slack=1e-9):
    return (
        all(MIN_Z <= rate <= MAX_Z for rate in z)
        and all(years[1] - slack <= year <= years[-2] - 1 + slack for year in change)
        and all(b - a >= SPACING - slack for a, b in itertools.pairwise(change))
    )


def polish(years, weights, means, z, change, life, smallest=1e-4, moves=40):
    """A compass search, which needs no slopes. Neighbouring change points may also move as one."""
    regimes = len(z)
    groups = [[i] for i in range(regimes)]
    ends = range(regimes, regimes + len(change) + 1)
    groups += [range(first, last) for first, last in itertools.combinations(ends, 2)]

    def cost(x):
        if not allowed(years, x[:regimes], x[regimes:]):
            return math.inf
        return sum_of_squares(years, weights, means, x[:regimes], x[regimes:], life)

    best, step = [*z, *change], 0.1
    lowest = cost(best)
    while step > smallest and moves:
        before = lowest
        for group, sign in itertools.product(groups, (-1, 1)):
            trial = [x + sign * step * (i in group) for i, x in enumerate(best)]
            if (found := cost(trial)) < lowest:
                best, lowest = trial, found
        step, moves = (step / 4, moves) if lowest == before else (step, moves - 1)
    return lowest


def search(years, weights, means, breaks, life):
    """The least sum of squares from a start at every set of whole years."""
    return min(
        polish(years, weights, means, [0.5] * (breaks + 1), change, life)
        for change in whole_year_changes(years, breaks)
    )
