"""How often gedamke-hoenig's 90% interval holds the last year's Z, on simulated series.

    python bench/gedamke_hoenig_coverage.py [SERIES]

The means follow the model exactly, with normal errors and a known life history, so that no doubt
about growth hides a fault in the resampling.
"""

from __future__ import annotations

import math
import sys
import time

import numpy as np

import lengthwise as lw
from lengthwise._core import Execution, gedamke_hoenig as core
from lengthwise.biology.life_draws import draw_life
from lengthwise.estimators.gedamke_hoenig import GedamkeHoenig

LINF, LC, DRAWS = 100.0, 40.0, 200


def holds_the_truth(changes: int, scatter: float, seed: int) -> bool:
    """`scatter` is the real error of the means over their stated standard error."""
    rng = np.random.default_rng(seed)
    year = np.arange(2000, 2000 + rng.integers(10, 21)).astype(float)
    k = rng.uniform(0.1, 0.5)
    z = k * rng.uniform(1.3, 4.0, changes + 1)
    change = np.sort(rng.uniform(year[2], year[-4], changes))
    exact = core.mean_lengths(year, z, change, LINF, k, 0.0, LC, math.inf, Execution())
    fish = int(rng.choice([100, 500]))
    se = 0.8 * (exact.mean() - LC) / math.sqrt(fish)
    samples = tuple(
        lw.Sample.from_summary(rng.normal(mean, scatter * se), se, lc=LC, n=fish, period=f"{y:.0f}")
        for y, mean in zip(year, exact, strict=True)
    )

    life = lw.LifeHistory(linf=LINF, k=k, lm=50.0, m=k)
    point, stream = lw.LifeDraws.point(life), lw.Stream(seed)
    task = lw.Task(
        samples=samples,
        life_point=point,
        life_draws=draw_life(life, point, DRAWS, stream),
        options={option.name: option.default for option in GedamkeHoenig.options},
        stream=stream,
    )
    *_, last = GedamkeHoenig().estimate(task)
    assert last.f_draws is not None
    low, high = np.nanquantile(last.f_draws, [0.05, 0.95])
    return bool(low < z[-1] - life.m < high)


def main(series: int) -> None:
    start = time.process_time()
    print("changes  scatter  coverage")
    for changes in range(3):
        for scatter in (1.0, 1.5):
            held = sum(holds_the_truth(changes, scatter, seed) for seed in range(series))
            print(f"{changes:>7}  {scatter:>7}  {held / series:>8.1%}")
    print(f"{(time.process_time() - start) / series / 6 * 1e3:.1f} ms a series of {DRAWS} draws")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
