"""Two threads against one, for every method: python bench/threads.py [METHOD ...]

Each time is that of a whole `assess` with default settings, by the clock, on 60 simulated stocks.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from functools import partial

from timing import best_seconds  # isort: skip

import pandas as pd

import lengthwise as lw

STOCKS = 60
ENOUGH_SECONDS = 20
"""The rounds of a method take about this long together, unless one round takes longer."""


def many_stocks() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Copies of the simulated example's stocks under new names, so each gets its own draws."""
    lengths, lives = (
        pd.read_csv(lw.example_path(f"simulated_{name}.csv"))
        for name in ("lengths", "life_history")
    )
    lengths = lengths[lengths["source"] == "landings"]
    lives = lives[lives["stock"].isin(lengths["stock"])]
    chosen = lives.iloc[[index % len(lives) for index in range(STOCKS)]]
    names = [f"stock {index}" for index in range(STOCKS)]
    copies = [
        lengths[lengths["stock"] == old].assign(stock=new)
        for old, new in zip(chosen["stock"], names, strict=True)
    ]
    return pd.concat(copies, ignore_index=True), chosen.assign(stock=names)


def main() -> None:
    lengths, lives = many_stocks()
    found = lw.plugins().summary
    for method in sys.argv[1:] or found["name"][found["kind"] == "estimator"]:
        assess = partial(lw.assess, lengths, lives, method=method)
        rivals: dict[str, Callable[[], object]] = {
            str(count): partial(assess, threads=count) for count in (1, 2)
        }
        seconds = best_seconds(rivals, 1, time.perf_counter)
        if rounds := int(ENOUGH_SECONDS / sum(seconds.values())):
            seconds = best_seconds(rivals, rounds, time.perf_counter)
        one, two = seconds.values()
        print(f"{method:<16}{one:>8.2f} s and{two:>8.2f} s{one / two:>7.2f} x", flush=True)


if __name__ == "__main__":
    main()
