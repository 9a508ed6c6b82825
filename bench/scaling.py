"""How the cost of a command grows with its job, on simulated data and with default settings.

    python bench/scaling.py [NAME ...] [--series 6] [--rounds 2]

Each line compares a small job with a large one. A time is the mean over several simulated series,
by processor time on one thread. The last column is the growth in time over the growth of the job,
so a value of 1 or less means that the cost grows no faster than the job.
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Callable
from functools import partial

from timing import best_seconds  # isort: skip

import numpy as np
import pandas as pd

import lengthwise as lw
from lengthwise.protocols.models import FloatArray

Job = Callable[[], object]
LIFE = {"stock": "simulated", "linf": 80.0, "k": 0.15, "t0": -0.5, "m": 0.2, "max_age": 20}
LIFE |= {"lm": 40.0, "lc": 32.0, "weight_a": 1e-5, "weight_b": 3.0}


def fishing(years: int, rng: np.random.Generator) -> FloatArray:
    """Returns each year's F, which rises from a low level to a peak and then falls."""
    turns = [0, rng.uniform(0.35, 0.55), rng.uniform(0.7, 0.85), 1]
    levels = [0.04, rng.uniform(0.25, 0.4), rng.uniform(0.1, 0.2), rng.uniform(0.08, 0.2)]
    return np.interp(np.linspace(0, 1, years), turns, levels) * rng.lognormal(0, 0.1, years)


def production_series(years: int, seed: int, shape: float) -> pd.DataFrame:
    """Simulates the catch and one index of a stock with a K of 1,000 and an Fmsy of 0.2."""
    rng = np.random.default_rng([seed, years])
    steps, x, p = 50, 0.85, shape - 1
    f, biomass = fishing(years, rng), np.zeros(years)
    for year in range(years):
        for _ in range(steps):
            x += x * (0.2 * shape * ((1 - x**p) / p if p else -np.log(x)) - f[year]) / steps
            biomass[year] += 1000 * x / steps
    cpue = 0.01 * biomass * rng.lognormal(0, 0.15, years)
    return pd.DataFrame({"year": 1800 + np.arange(years), "catch": f * biomass, "cpue": cpue})


def age_series(years: int, seed: int) -> pd.DataFrame:
    """Simulates the catch, CPUE and mean length of a stock with the life history `LIFE`."""
    rng = np.random.default_rng([seed, years])
    life = pd.Series(LIFE)
    ages = np.arange(1.0, life.max_age + 1)
    share = np.clip(ages + 1 - life.t0 + np.log1p(-life.lc / life.linf) / life.k, 0, 1)
    length = life.linf * -np.expm1(-life.k * (ages + 1 - share / 2 - life.t0))
    weight = life.weight_a * length**life.weight_b
    numbers, rows = np.zeros(len(ages)), []
    for f in np.concatenate([np.full(60, 0.04), fishing(years, rng)]):
        z = life.m + f * share
        selected = share * numbers * -np.expm1(-z) / z
        rows.append((f * selected @ weight, selected @ weight, selected @ length, selected.sum()))
        alive = numbers * np.exp(-z)
        numbers = np.concatenate([[1e5 * rng.lognormal(0, 0.4)], alive[:-2], [alive[-2:].sum()]])
    catch, biomass, lengths, fish = np.array(rows[-years:]).T
    columns = {"year": 1800 + np.arange(years), "catch": catch}
    columns["cpue"] = 1e-4 * biomass * rng.lognormal(0, 0.2, years)
    columns["mean_length"] = lengths / fish * rng.lognormal(0, 0.03, years)
    return pd.DataFrame(columns)


def production(years: int, seed: int, shape: float, discrete: bool = False) -> Job:
    series = production_series(years, seed, shape)
    return partial(lw.production, series, shape=shape, discrete=discrete, threads=1)


def age_structured(years: int, seed: int) -> Job:
    return partial(lw.age_structured, age_series(years, seed), pd.DataFrame([LIFE]))


_YEARS = ((15, 50), (30, 100), (60, 200))
CASES: dict[str, tuple[Callable[[int, int], Job], str, tuple[tuple[int, int], ...]]] = {
    "schaefer": (partial(production, shape=2), "years", _YEARS),
    "fox": (partial(production, shape=1), "years", _YEARS),
    "pella": (partial(production, shape=3), "years", _YEARS),
    "discrete": (partial(production, shape=2, discrete=True), "years", _YEARS),
    "age-structured": (age_structured, "years", ((10, 30), (20, 60), (50, 150))),
}


def compare(name: str, series: int, rounds: int) -> None:
    make, unit, pairs = CASES[name]
    make(pairs[0][0], 0)()  # The first call imports modules.
    for small, large in pairs:
        jobs = {
            f"{size} {seed}": make(size, seed) for seed in range(series) for size in (small, large)
        }
        seconds = np.reshape(list(best_seconds(jobs, rounds).values()), (series, 2))
        before, after = seconds.mean(axis=0)
        growth = after / before
        print(
            f"{name:<15}{small:>7,} to {large:>7,} {unit:<8}{before * 1e3:>8,.0f} to"
            f"{after * 1e3:>8,.0f} ms{growth:>7.2f} x{growth / (large / small):>7.2f}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(CASES)}")
    parser.add_argument("--series", type=int, default=6)
    parser.add_argument("--rounds", type=int, default=2)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(CASES):
        parser.error(f"choose from {', '.join(CASES)}, not {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore")
    for name in arguments.names or CASES:
        compare(name, arguments.series, arguments.rounds)


if __name__ == "__main__":
    main()
