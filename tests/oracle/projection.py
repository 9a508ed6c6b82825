"""The projection one fish-year at a time, with F found by bisection and risk counted from F."""

import math

MAX_F = 5.0


def quantile(values, p):
    ordered = sorted(values)
    position = p * (len(ordered) - 1)
    below = math.floor(position)
    if position == below or ordered[below] == ordered[below + 1]:
        return ordered[below]
    return ordered[below] + (position - below) * (ordered[below + 1] - ordered[below])


def mortality(stock, f):
    columns = (stock["m"], stock["selectivity"], stock["discard_selectivity"])
    return [m + f * (kept + released) for m, kept, released in zip(*columns, strict=True)]


def harvest(stock, numbers, f):
    """Landings and dead discards."""
    landings = discards = 0.0
    for age, z in enumerate(mortality(stock, f)):
        mean_number = numbers[age] * -math.expm1(-z) / z
        landings += f * stock["selectivity"][age] * stock["weight"][age] * mean_number
        discards += (
            f * stock["discard_selectivity"][age] * stock["discard_weight"][age] * mean_number
        )
    return landings, discards


def f_for(stock, numbers, wanted, with_discards):
    low, high = 0.0, MAX_F
    for _ in range(70):
        middle = (low + high) / 2
        landings, discards = harvest(stock, numbers, middle)
        if landings + with_discards * discards < wanted:
            low = middle
        else:
            high = middle
    return high if wanted > 0 else 0.0


def survivorship(stock, f):
    alive, z = [1.0], mortality(stock, f)
    for rate in z[:-1]:
        alive.append(alive[-1] * math.exp(-rate))
    alive[-1] /= -math.expm1(-z[-1])
    return alive


def spawning(stock, numbers):
    return sum(n * each for n, each in zip(numbers, stock["spawning"], strict=True))


def next_year(stock, numbers, f, multiplier):
    h, r0, ssb = stock["steepness"], stock["r0"], spawning(stock, numbers)
    unfished = r0 * spawning(stock, survivorship(stock, 0.0))
    recruits = 4 * h * r0 * ssb / (unfished * (1 - h) + ssb * (5 * h - 1))
    older = [recruits * multiplier]
    older += [n * math.exp(-z) for n, z in zip(numbers, mortality(stock, f), strict=True)]
    past_the_end = older.pop()
    older[-1] += past_the_end
    return older


def limits(ofl, errors, p_star, p_exceed=None):
    acl = quantile(ofl, p_star)
    if p_exceed is not None:
        overshoot = quantile(errors, 1 - p_exceed)
        return acl, acl / max(overshoot, 1.0)
    tolerated = [each / e if e else math.inf for each, e in zip(ofl, errors, strict=True)]
    return acl, min(acl, quantile(tolerated, p_star))


def project(stocks, p_star, landings, years, p_exceed=None, targets=None):
    """A stock is a dict for one draw, with its `recruitment` and `implementation` multipliers.

    Returns a dict of lists for each year, and the numbers that are left.
    """
    alive, found = [stock["numbers"] for stock in stocks], []
    for year in range(len(landings) + years):
        managed = year - len(landings)
        pairs = list(zip(stocks, alive, strict=True))
        row = {"ofl": [sum(harvest(s, n, min(s["f_ref"], MAX_F))) for s, n in pairs]}
        if managed < 0:
            row["acl"] = row["act"] = math.nan
            wanted = [landings[year]] * len(stocks)
        else:
            errors = [stock["implementation"][managed] for stock in stocks]
            row["acl"], row["act"] = limits(row["ofl"], errors, p_star, p_exceed)
            row["act"] = targets[managed] if targets else row["act"]
            wanted = [row["act"] * e for e in errors]
        rates = [f_for(*pair, w, managed >= 0) for pair, w in zip(pairs, wanted, strict=True)]
        taken = [harvest(*pair, f) for pair, f in zip(pairs, rates, strict=True)]
        row["f"], row["ssb"] = rates, [spawning(*pair) for pair in pairs]
        row["landings"], row["discards"] = zip(*taken, strict=True)
        found.append(row)
        alive = [
            next_year(stock, numbers, f, stock["recruitment"][year])
            for (stock, numbers), f in zip(pairs, rates, strict=True)
        ]
    return found, alive
