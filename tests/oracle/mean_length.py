"""LBAR and the reference points, by bisection."""

import math


def bisect(falling, low, high, steps=80):
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return (low + high) / 2


def exploited_years(linf, k, t0, lc, max_age):
    return max_age - (t0 - math.log(1 - lc / linf) / k) if lc < linf else -1.0


def expected_mean_length(z, linf, k, t0, lc, max_age):
    years = exploited_years(linf, k, t0, lc, max_age)
    if years <= 0 or (years == math.inf and z <= 0):
        return math.nan

    def fish_years(rate):
        return -math.expm1(-rate * years) / rate if abs(rate) > 1e-100 else years

    return linf - (linf - lc) * fish_years(z + k) / fish_years(z)


def total_mortality(mean, linf, k, t0, lc, max_age):
    if exploited_years(linf, k, t0, lc, max_age) <= 0:
        return -1.0
    if mean <= lc:
        return 50.0
    if max_age == math.inf:
        return min(max(k * (linf - mean) / (mean - lc), -1.0), 50.0)
    return bisect(lambda z: expected_mean_length(z, linf, k, t0, lc, max_age) - mean, -1.0, 50.0)


def f_at_spr(spr, target):
    return math.inf if spr(50.0) >= target else bisect(lambda f: spr(f) - target, 0.0, 50.0, 50)


def f_at_yield_slope(ypr, share):
    initial = ypr(1e-9) / 1e-9

    def excess(f):
        return (ypr(f * 1.0001) - ypr(f * 0.9999)) / (0.0002 * f) / initial - share

    return math.inf if excess(50.0) >= 0 else bisect(excess, 0.0, 50.0, 45)
