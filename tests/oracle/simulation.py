"""The simulator of docs/simulation.md, one cohort at a time."""

import math
from statistics import NormalDist


def _through_cell(stock, killed, f, g, j):
    """The share that survives a cell, and the fish-years that one fish spends in it."""
    dt = 1 / stock["steps_per_year"]
    z = stock["m"][g][j] + f * killed[g][j]
    return math.exp(-z * dt), -math.expm1(-z * dt) / z if z else dt


def _steady(stock, killed, f):
    numbers = []
    for g, share in enumerate(stock["shares"]):
        row = [share]
        for j in range(len(killed[g]) - 1):
            row.append(row[-1] * _through_cell(stock, killed, f, g, j)[0])
        numbers.append(row)
    return numbers


def _fish_years(stock, numbers, killed, f):
    return {
        (g, j): alive * _through_cell(stock, killed, f, g, j)[1]
        for g, row in enumerate(numbers)
        for j, alive in enumerate(row)
    }


def _total(stock, name, by_cell):
    return sum(amount * stock[name][g][j] for (g, j), amount in by_cell.items())


def simulate(stock, patterns, years, initial_f, earlier):
    """`patterns` are (landed, killed); `years` are (f, pattern, recruitment)."""
    per_year, h = stock["steps_per_year"], stock["steepness"]

    def output(numbers, killed, f):
        return _total(stock, "spawning", _fish_years(stock, numbers, killed, f))

    killed = patterns[years[0][1]][1]
    unfished = output(_steady(stock, killed, 0), killed, 0)
    spr = output(_steady(stock, killed, initial_f), killed, initial_f) / unfished
    # R = S / (alpha + beta S), through (1, 1) and (0.2, h).
    alpha = (1 - h) / (4 * h)
    level = max(0.0, (spr - alpha) / ((1 - alpha) * spr))
    luck = [x for x in earlier for _ in range(per_year)]
    luck = luck[:1] + luck + [1.0] * (len(killed[0]) + 1)
    numbers = [
        [level * n * luck[j] for j, n in enumerate(row)]
        for row in _steady(stock, killed, initial_f)
    ]
    spawners = output(numbers, killed, initial_f) / unfished

    rows = []
    for f, pattern, multiplier in years:
        landed, killed = patterns[pattern]
        row = {"recruits": 0.0, "spawners": 0.0, "caught": {}}
        for _ in range(per_year):
            recruits = multiplier * (spawners / (alpha + (1 - alpha) * spawners) if alpha else 1)
            for g, share in enumerate(stock["shares"]):
                numbers[g][0] = recruits * share
            spawners = output(numbers, killed, f) / unfished
            row["recruits"] += recruits / per_year
            row["spawners"] += spawners / per_year
            for (g, j), amount in _fish_years(stock, numbers, killed, f).items():
                row["caught"][g, j] = (
                    row["caught"].get((g, j), 0) + amount * landed[g][j] / per_year
                )
            numbers = [
                [0.0]
                + [n * _through_cell(stock, killed, f, g, j)[0] for j, n in enumerate(ages[:-1])]
                for g, ages in enumerate(numbers)
            ]
        number = sum(row["caught"].values())
        row["spr"] = output(_steady(stock, killed, f), killed, f) / unfished
        row["landings"] = f * _total(stock, "weight", row["caught"])
        row["mean_length"] = _total(stock, "length", row["caught"]) / number if number else math.nan
        rows.append(row)
    return rows


def clustered_sample(stock, caught, correlation, of_trips, of_fish):
    """Lengths from standard normal numbers, one for each trip and one for each fish."""
    cells = sorted((stock["length"][g][j], amount) for (g, j), amount in caught.items())
    total, sample = sum(caught.values()), []
    for i, own in enumerate(of_fish):
        shared = of_trips[i * len(of_trips) // len(of_fish)]
        left = total * NormalDist().cdf(correlation**0.5 * shared + (1 - correlation) ** 0.5 * own)
        for length, amount in cells:
            left -= amount
            if left < 0:
                sample.append(length)
                break
    return sample
