"""A change of fishing, followed step by step and cell by cell."""

import math


def transition(shares, step, m, weight, spawning, before, after, years):
    """(catch, spawning output) of today's year and of each that follows.

    `before` and `after` are (f, landed, killed); all tables are indexed [group][age step].
    """
    ages = len(weight[0])
    numbers = [[share] + [0.0] * (ages - 1) for share in shares]

    def advance(f, landed, killed):
        catch = output = 0.0
        for g, alive in enumerate(numbers):
            survivors = [shares[g]]
            for j, n in enumerate(alive):
                z = m + f * killed[g][j]
                fish_years = n * (1 - math.exp(-z * step)) / z
                catch += f * landed[g][j] * weight[g][j] * fish_years
                output += spawning[g][j] * fish_years
                survivors.append(n * math.exp(-z * step))
            numbers[g] = survivors[:-1]
        return catch, output

    def year(fishing):
        steps = [advance(*fishing) for _ in range(round(1 / step))]
        return sum(each[0] for each in steps), sum(each[1] for each in steps)

    for _ in range(ages):
        advance(*before)
    return [year(before)] + [year(after) for _ in range(years)]
