"""The production model, a year at a time in plain Python."""

import math

MAX_F = 8.0


def carrying_capacity(msy, f_msy, shape):
    return msy / f_msy / (1 / math.e if shape == 1 else shape ** (1 / (1 - shape)))


def biomass_at(t, start, f, r, k, shape):
    if shape == 1:
        return k * math.exp(-f / r + (math.log(start / k) + f / r) * math.exp(-r * t))
    p = shape - 1
    a = r - p * f
    added = r * t if a == 0 else -r * math.expm1(-a * t) / a
    return k * ((start / k) ** -p * math.exp(-a * t) + added) ** (-1 / p)


def mean_biomass(start, f, r, k, shape):
    if shape == 2:
        a = r - f
        return k / r * math.log1p(r / k * start * (1 if a == 0 else math.expm1(a) / a))
    weights = [1, *[4, 2] * 7, 4, 1]
    return sum(w * biomass_at(i / 16, start, f, r, k, shape) for i, w in enumerate(weights)) / 48


def continuous_year(start, catch, r, k, shape):
    """F, mean biomass, end biomass and penalty."""
    most = MAX_F * mean_biomass(start, MAX_F, r, k, shape)
    if most < catch:
        f, penalty = MAX_F, 10 * math.log(catch / most)
    else:
        low, high = 0.0, MAX_F
        for _ in range(60):
            middle = (low + high) / 2
            if middle * mean_biomass(start, middle, r, k, shape) < catch:
                low = middle
            else:
                high = middle
        f, penalty = low, 0.0
    end = max(biomass_at(1, start, f, r, k, shape), 1e-20 * k)
    return f, mean_biomass(start, f, r, k, shape), end, penalty


def discrete_year(start, catch, r, k, shape):
    if shape == 1:
        growth = -r * start * math.log(start / k)
    else:
        growth = r / (shape - 1) * start * (1 - (start / k) ** (shape - 1))
    end = start + growth - catch
    missing = max(0.001 * k - end, 0)
    return catch / start, start, end + missing, 10 * math.log1p(missing / start)


def path(catches, msy, f_msy, depletion, shape=2, discrete=False):
    """A tuple a year of F, the biomass that indices follow, end biomass and penalty."""
    k = carrying_capacity(msy, f_msy, shape)
    year = discrete_year if discrete else continuous_year
    biomass, years = depletion * k, []
    for catch in catches:
        years.append(year(biomass, catch, f_msy * shape, k, shape))
        biomass = years[-1][2]
    return years


def log_residuals(index, weights, biomass):
    """By year, for the years with a value."""
    ratios = {t: math.log(v / biomass[t]) for t, v in enumerate(index) if not math.isnan(v)}
    log_q = sum(weights[t] * ratio for t, ratio in ratios.items()) / sum(weights[t] for t in ratios)
    return {t: ratio - log_q for t, ratio in ratios.items()}


def sum_of_squares(catches, indices, weights, *parameters, **model):
    years = path(catches, *parameters, **model)
    total = sum(year[3] ** 2 for year in years)
    for index, weight in zip(indices, weights, strict=True):
        residuals = log_residuals(index, weight, [year[1] for year in years])
        total += sum(weight[t] * residual**2 for t, residual in residuals.items())
    return total
