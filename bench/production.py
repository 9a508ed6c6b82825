"""A 1,000-refit production bootstrap: the core beside a plain NumPy and SciPy version.

    python bench/production.py [--refits 1000] [--plain-refits 1000]

The plain version is what a careful analyst would write: scalar maths with `brentq` for each
year's F, and `least_squares` from the best fit. Both run on one thread and are timed by CPU.
"""

from __future__ import annotations

import argparse
import math

from timing import best_seconds, print_ratios  # isort: skip

import numpy as np
from scipy.optimize import brentq, least_squares

from lengthwise.catch_effort.common.series import Series, Source
from lengthwise.catch_effort.production.fit import fit_production
from lengthwise.catch_effort.production.model import ProductionModel
from lengthwise.protocols.models import FloatArray

SIMPSON = np.array([1, *[4, 2] * 7, 4, 1]) / 48
TIMES = np.linspace(0, 1, 17)


def schaefer_year(x: float, f: float, r: float) -> tuple[float, float]:
    """Mean and end biomass over K."""
    a = r - f
    crowding = r * x * (math.expm1(a) / a if a else 1.0)
    return math.log1p(crowding) / r, x * math.exp(a) / (1 + crowding)


def fox_year(x: float, f: float, r: float) -> tuple[float, float]:
    path = np.exp((math.log(x) + f / r) * np.exp(-r * TIMES) - f / r)
    return float(SIMPSON @ path), max(float(path[-1]), 1e-20)


def plain_path(logs: FloatArray, catches: FloatArray, shape: int) -> tuple[FloatArray, FloatArray]:
    """Each year's mean biomass over K, and its penalty."""
    msy, f_msy, x = (math.exp(value) for value in logs)
    year = schaefer_year if shape == 2 else fox_year
    r, k = shape * f_msy, msy / f_msy * (2 if shape == 2 else math.e)

    def excess(f: float, x: float, catch: float) -> float:
        return f * year(x, f, r)[0] - catch

    means, penalties = [], []
    for catch in (catches / k).tolist():
        spare = excess(8.0, x, catch)
        f = 8.0 if spare < 0 else brentq(excess, 0, 8, args=(x, catch))
        penalties.append(10 * math.log(catch / (catch + spare)) if spare < 0 else 0.0)
        mean, x = year(x, f, r)
        means.append(mean)
    return np.array(means), np.array(penalties)


def plain_bootstrap(
    model: ProductionModel, best: FloatArray, refits: int, seed: int = 1
) -> FloatArray:
    """MSY, Fmsy and depletion of each refit, for one index with no missing years."""
    catches, free = model.series.catch, model.free
    logs, bounds = np.log(best[:3]), (np.log(model.lower[free]), np.log(model.upper[free]))

    def residuals(x: FloatArray, log_index: FloatArray) -> FloatArray:
        trial = logs.copy()
        trial[free] = x
        means, penalties = plain_path(trial, catches, int(model.shape))
        ratios = log_index - np.log(means)
        return np.concatenate([ratios - ratios.mean(), penalties])

    observed = np.log(model.series.sources[0].values)
    n = len(observed)
    errors = residuals(logs[free], observed)[:n]
    widened = errors * math.sqrt(n / (n - free.sum() - 1))
    rng = np.random.default_rng(seed)
    found = np.tile(logs, (refits, 1))
    for row in found:
        resampled = observed - errors + rng.choice(widened, n)
        row[free] = least_squares(residuals, logs[free], bounds=bounds, args=(resampled,)).x
    return np.asarray(np.exp(found))


def simulated(shape: int) -> ProductionModel:
    """Thirty years in which a stock is fished down and partly recovers."""
    catches = np.interp(np.arange(30), [0, 10, 15, 20, 29], [60, 150, 120, 45, 80])
    means, _ = plain_path(np.log([100, 0.2, 0.8]), catches, shape)
    index = means * np.exp(np.random.default_rng(1).normal(0, 0.1, 30))
    series = Series(np.arange(1990, 2020), {"": catches}, (Source("cpue", "cpue", index),))
    return ProductionModel.of(series, shape=shape, threads=1)


def compare(name: str, shape: int, refits: int, plain_refits: int) -> None:
    model = simulated(shape)
    best = fit_production(model).best
    draws: dict[str, FloatArray] = {}

    def core() -> None:
        draws["core"] = model.bootstrap(best, refits, seed=1)

    def plain() -> None:
        draws["plain"] = plain_bootstrap(model, best, plain_refits)

    seconds = best_seconds({"core": core}) | best_seconds({"plain": plain}, rounds=1)
    seconds["plain"] *= refits / plain_refits
    print_ratios(f"{name}, {refits:,} refits", seconds, "ms", 1e3)
    for label, found in draws.items():
        low, high = np.quantile(found[:, 0], [0.1, 0.9])
        print(f"  80% interval of MSY, {label}: {low:.1f} to {high:.1f} ({len(found):,} refits)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--refits", type=int, default=1000)
    parser.add_argument("--plain-refits", type=int, help="time fewer, and scale the time up")
    arguments = parser.parse_args()
    for name, shape in (("Schaefer", 2), ("Fox", 1)):
        compare(name, shape, arguments.refits, arguments.plain_refits or arguments.refits)


if __name__ == "__main__":
    main()
