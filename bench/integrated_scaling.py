"""The processor time of the integrated model against its years and its fleets, on one thread.

    python bench/integrated_scaling.py [--years 5 10 20 40 80] [--fleets 1 2 4 8 16] [--stocks 1]

Each simulated stock has lengths and a catch for every fleet and year. The power is the slope of
log time on log size, so 1 means that time grows in proportion. A fit's time is split in two: how
many gradients it takes, and what each costs with the sampler's own work.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Mapping, Sequence
from functools import partial

from timing import best_seconds  # isort: skip

import numpy as np
from integrated_stocks import typical_stock

from lengthwise._core import Execution, integrated as core
from lengthwise.estimators.integrated.fit import fit, prior_draws
from lengthwise.estimators.integrated.model import Model

POINTS = 200
COLUMNS = ("parameters", "gradient, us", "fit, s", "gradients", "us for each", "effective")


def fitted(model: Model) -> tuple[float, float, float, float]:
    start = time.process_time()
    made = fit(model, 1)
    seconds = time.process_time() - start
    return seconds, made.gradients, 1e6 * seconds / made.gradients, made.effective_draws


def table(title: str, stocks: Mapping[int, Sequence[Model]]) -> None:
    """A row for each size, with the medians over its stocks."""
    rivals = {
        str(size): partial(
            core.log_density,
            first.compiled(),
            prior_draws(first, POINTS, 1).parameters,
            Execution(),
        )
        for size, (first, *_) in stocks.items()
    }
    gradient = best_seconds(rivals)
    print(f"{title:<20}" + "".join(f"{name:>14}" for name in COLUMNS))
    rows = []
    for size, models in stocks.items():
        fits = np.median([fitted(model) for model in models], axis=0)
        rows.append([models[0].compiled().dimension, 1e6 * gradient[str(size)] / POINTS, *fits])
        print(f"{size:<20}" + "".join(f"{each:>14,.1f}" for each in rows[-1]), flush=True)
    powers = np.polyfit(np.log(list(stocks)), np.log(rows), 1)[0]
    print(f"{'power':<20}" + "".join(f"{each:>14.2f}" for each in powers))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, nargs="+", default=[5, 10, 20, 40, 80])
    parser.add_argument("--fleets", type=int, nargs="+", default=[1, 2, 4, 8, 16])
    parser.add_argument("--stocks", type=int, default=1)
    asked = parser.parse_args()

    def stocks(years: int, fleets: int) -> list[Model]:
        return [typical_stock(years, fleets, catches=True, key=i + 1) for i in range(asked.stocks)]

    table("years of one fleet", {years: stocks(years, 1) for years in asked.years})
    table("fleets for 5 years", {fleets: stocks(5, fleets) for fleets in asked.fleets})


if __name__ == "__main__":
    main()
