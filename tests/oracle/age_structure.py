"""An age-structured stock under several fleets, an age at a time in plain Python."""

import math

MAX_F = 5.0


def one_year(numbers, m, shares, f):
    """Mean numbers and survivors at age."""
    z = [m + sum(fj * s[a] for fj, s in zip(f, shares, strict=True)) for a in range(len(numbers))]
    mean = [n * (1 - math.exp(-za)) / za for n, za in zip(numbers, z, strict=True)]
    return mean, [n * math.exp(-za) for n, za in zip(numbers, z, strict=True)]


def catches_at(numbers, m, shares, weights, f):
    mean, _ = one_year(numbers, m, shares, f)
    return [
        fj * sum(s * w * n for s, w, n in zip(share, weight, mean, strict=True))
        for fj, share, weight in zip(f, shares, weights, strict=True)
    ]


def solve_f(numbers, m, shares, weights, catches):
    """Scale each fleet's F by observed over predicted catch until nothing moves."""
    f = [0.1 if catch else 0.0 for catch in catches]
    for _ in range(5000):
        predicted = catches_at(numbers, m, shares, weights, f)
        scaled = [
            min(fj * catch / got, MAX_F) if catch else 0.0
            for fj, catch, got in zip(f, catches, predicted, strict=True)
        ]
        if all(abs(new - old) <= 1e-13 * old for new, old in zip(scaled, f, strict=True)):
            break
        f = scaled
    return f


def per_recruit(m, f, share):
    alive = [1.0]
    for s in share[:-1]:
        alive.append(alive[-1] * math.exp(-m - f * s))
    alive[-1] /= 1 - math.exp(-m - f * share[-1])
    return alive


def history(m, h, output, shares, r0, initial_f, first_share, deviations, rule):
    """A tuple a year of numbers, mean numbers and F by fleet. `rule(year, numbers)` gives F."""

    def spawning(numbers):
        return sum(n * o for n, o in zip(numbers, output, strict=True))

    phi0 = spawning(per_recruit(m, 0, first_share))
    alive = per_recruit(m, initial_f, first_share)
    recruits = r0 * max(0.001, (4 * h - (1 - h) * phi0 / spawning(alive)) / (5 * h - 1))
    numbers, years = [recruits * a for a in alive], []
    for year, deviation in enumerate(deviations):
        numbers[0] *= math.exp(deviation)
        f = rule(year, numbers)
        mean, survivors = one_year(numbers, m, shares, f)
        years.append((numbers, mean, f))
        s = spawning(numbers)
        young = 4 * h * r0 * s / (r0 * phi0 * (1 - h) + s * (5 * h - 1))
        numbers = [young, *survivors[:-2], survivors[-2] + survivors[-1]]
    return years
