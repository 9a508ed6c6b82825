"""The simulator of docs/simulation.md, one cohort at a time."""

import math
from statistics import NormalDist


def _through_cell(stock, fishing, g, j):
    """The share that survives a cell, and the fish-years that one fish spends in it."""
    dt = 1 / stock["steps_per_year"]
    z = stock["m"][g][j] + fishing[g][j]
    return math.exp(-z * dt), -math.expm1(-z * dt) / z if z else dt


def _steady(stock, fishing):
    numbers = []
    for g, share in enumerate(stock["shares"]):
        row = [share]
        for j in range(len(fishing[g]) - 1):
            row.append(row[-1] * _through_cell(stock, fishing, g, j)[0])
        numbers.append(row)
    return numbers


def _fish_years(stock, numbers, fishing):
    return {
        (g, j): alive * _through_cell(stock, fishing, g, j)[1]
        for g, row in enumerate(numbers)
        for j, alive in enumerate(row)
    }


def _total(stock, name, by_cell):
    return sum(amount * stock[name][g][j] for (g, j), amount in by_cell.items())


def _all_fleets(patterns, fleets):
    """The fishing mortality in each cell."""
    first = patterns[0][1]
    return [
        [sum(f * patterns[p][1][g][j] for f, p in fleets) for j in range(len(first[g]))]
        for g in range(len(first))
    ]


def simulate(stock, patterns, years, initial_f, earlier):
    """One fleet. `years` are (f, pattern, recruitment)."""
    plan = [([(f, pattern)], multiplier) for f, pattern, multiplier in years]
    rows = simulate_fleets(stock, patterns, plan, [(initial_f, years[0][1])], earlier)
    return [fleets[0] for fleets in rows]


def simulate_fleets(stock, patterns, years, initial, earlier, season=None):
    """Gives a row for each year and fleet. `patterns` are (landed, killed).

    `years` are (fleets, recruitment). Those fleets, and `initial`, are lists of (f, pattern).
    """
    per_year, h = stock["steps_per_year"], stock["steepness"]

    season = season or [1.0] * per_year

    def output(numbers, fishing):
        return _total(stock, "spawning", _fish_years(stock, numbers, fishing))

    none, fishing = _all_fleets(patterns, []), _all_fleets(patterns, initial)
    unfished = output(_steady(stock, none), none)
    spr = output(_steady(stock, fishing), fishing) / unfished
    # R = S / (alpha + beta S), through (1, 1) and (0.2, h).
    alpha = (1 - h) / (4 * h)
    level = max(0.0, (spr - alpha) / ((1 - alpha) * spr))
    luck = [x for x in earlier for _ in range(per_year)]
    luck = luck[:1] + luck + [1.0] * (len(fishing[0]) + 1)
    numbers = [
        [level * n * luck[j] * season[-j % per_year] for j, n in enumerate(row)]
        for row in _steady(stock, fishing)
    ]
    spawners = output(numbers, fishing) / unfished

    rows = []
    for fleets, multiplier in years:
        fishing = _all_fleets(patterns, fleets)
        row, present = {"recruits": 0.0, "spawners": 0.0}, {}
        for weight in season:
            recruits = multiplier * (spawners / (alpha + (1 - alpha) * spawners) if alpha else 1)
            recruits *= weight
            for g, share in enumerate(stock["shares"]):
                numbers[g][0] = recruits * share
            spawners = output(numbers, fishing) / unfished
            row["recruits"] += recruits / per_year
            row["spawners"] += spawners / per_year
            for cell, amount in _fish_years(stock, numbers, fishing).items():
                present[cell] = present.get(cell, 0) + amount / per_year
            numbers = [
                [0.0]
                + [n * _through_cell(stock, fishing, g, j)[0] for j, n in enumerate(ages[:-1])]
                for g, ages in enumerate(numbers)
            ]
        row["spr"] = output(_steady(stock, fishing), fishing) / unfished
        rows.append([row | _landed(stock, present, patterns[p][0], f) for f, p in fleets])
    return rows


def _landed(stock, present, landed, f):
    caught = {(g, j): amount * landed[g][j] for (g, j), amount in present.items()}
    number, biomass = sum(caught.values()), _total(stock, "weight", caught)
    return {
        "caught": caught,
        "numbers": number,
        "biomass": biomass,
        "landings": f * biomass,
        "mean_length": _total(stock, "length", caught) / number if number else math.nan,
    }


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
