"""Survey estimators written out from their definitions, on nested lists."""

from statistics import fmean, variance


def stratum_density(units, primary_units, stations_per_unit):
    """Mean and variance for one stratum; `units` holds a list of station counts for each unit."""
    n = len(units)
    means = [fmean(unit) for unit in units]
    m = fmean(len(unit) for unit in units)
    within = [variance(unit) for unit in units if len(unit) > 1]
    sampled = n / primary_units
    second = sampled * (1 - m / stations_per_unit) * (fmean(within) if within else 0) / (n * m)
    return fmean(means), (1 - sampled) * variance(means) / n + second


def density(strata):
    """`strata` holds (units, N, M) for each stratum."""
    area = sum(units * stations for _, units, stations in strata)
    parts = [(stratum[1] * stratum[2] / area, *stratum_density(*stratum)) for stratum in strata]
    return sum(w * mean for w, mean, _ in parts), sum(w * w * var for w, _, var in parts)


def two_stage_mean_length(strata):
    """As `density`, but each station is a list of the lengths of its fish."""

    def each_station(value):
        return density([([list(map(value, u)) for u in units], n, m) for units, n, m in strata])

    fish = each_station(len)[0]
    mean = each_station(sum)[0] / fish
    return mean, each_station(lambda lengths: sum(lengths) - mean * len(lengths))[1] / fish**2


def clustered_mean_length(strata):
    """`strata` holds trips, and each trip its fish as (length, weight)."""
    fish = [each for trips in strata for trip in trips for each in trip]
    total = sum(weight for _, weight in fish)
    mean = sum(length * weight for length, weight in fish) / total
    residuals = [
        [sum(weight * (length - mean) for length, weight in trip) for trip in trips]
        for trips in strata
    ]
    return mean, sum(len(each) * variance(map(float, each)) for each in residuals) / total**2
