"""Two threads against one, for every method: python bench/threads.py [METHOD ...]

Each time is that of a whole `assess` with default settings, by the clock, on 60 simulated stocks.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial

from timing import best_seconds  # isort: skip

import numpy as np
import pandas as pd

import lengthwise as lw
from lengthwise._core import Execution

STOCKS = 60
YEARS_OF_MEANS = {"lbar": 1, "beverton-holt": 1, "gedamke-hoenig": 25}
_PUBLISHED = ("mean_length", "mean_length_se")
ENOUGH_SECONDS = 15
"""The rounds of a method take about this long together, unless one round takes longer."""


def many_stocks() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Copies of the simulated example's stocks under new names, so each gets its own draws."""
    lengths, lives = (
        pd.read_csv(lw.example_path(f"simulated_{name}.csv"))
        for name in ("lengths", "life_history")
    )
    lengths = lengths[(lengths["source"] == "landings") & (lengths["year"] >= 2022)]
    lives = lives[lives["stock"].isin(lengths["stock"])]
    chosen = lives.iloc[[index % len(lives) for index in range(STOCKS)]]
    names = [f"stock {index}" for index in range(STOCKS)]
    copies = [
        lengths[lengths["stock"] == old].assign(stock=new)
        for old, new in zip(chosen["stock"], names, strict=True)
    ]
    return pd.concat(copies, ignore_index=True), chosen.assign(stock=names)


def many_means(years: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Copies of the Florida stocks, with simulated noise about each published mean length."""
    published = lw.demo(draws=0).summary
    lives = pd.read_csv(lw.example_path("florida_life_history.csv"))
    rows = np.arange(STOCKS) % len(lives)
    names = [f"stock {index}" for index in range(STOCKS)]
    mean, se = (published[name].to_numpy()[rows].repeat(years) for name in _PUBLISHED)
    means = {"stock": np.repeat(names, years), "year": np.tile(2000 + np.arange(years), STOCKS)}
    means |= {"mean_length": np.random.default_rng(1).normal(mean, se / 2), "se": se}
    return pd.DataFrame(means), lives.iloc[rows].assign(stock=names, scientific_name=None)


def arithmetic(threads: int) -> None:
    """Work with no Python in it, which shows the most that the machine's two cores can give."""
    life = lw.LifeHistory(linf=600, k=0.2, max_age=15, m=0.2, lm=300, lm95=350)
    model = lw.CohortModel(lw.LifeDraws.point(life), 250.0, execution=Execution(threads))
    model.spr_and_yield(np.linspace(0, 1, 100_000))


def in_processes(job: Callable[..., object], pool: Executor, threads: int) -> object:
    return job(threads=1, executor=pool if threads > 1 else None)


def compare(method: str, label: str, job: Callable[..., object]) -> None:
    rivals: dict[str, Callable[[], object]] = {
        str(count): partial(job, threads=count) for count in (1, 2)
    }
    seconds = best_seconds(rivals, 1, time.perf_counter)
    if rounds := int(ENOUGH_SECONDS / sum(seconds.values())):
        seconds = best_seconds(rivals, rounds, time.perf_counter)
    one, two = seconds.values()
    print(f"{method:<16}{label:<20}{one:>7.2f} s and{two:>7.2f} s{one / two:>6.2f} x", flush=True)


def main() -> None:
    compare("the machine", "arithmetic alone", arithmetic)
    found = lw.plugins().summary
    for method in sys.argv[1:] or found["name"][found["kind"] == "estimator"]:
        if method != "gedamke-hoenig":  # It needs more years.
            compare(method, "lengths of 2 years", partial(lw.assess, *many_stocks(), method=method))
        if years := YEARS_OF_MEANS.get(method):
            job = partial(lw.assess, *many_means(years), method=method)
            compare(method, f"means of {years} year(s)", job)
        if method == "gedamke-hoenig":
            with ProcessPoolExecutor(2) as pool:
                compare(method, "the same, processes", partial(in_processes, job, pool))


if __name__ == "__main__":
    main()
