"""A call of `Assessor` beside `DataFrame.describe`, by processor time: python bench/assessor.py"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from timing import best_seconds, print_ratios

# isort: split
import numpy as np
import pandas as pd

import lengthwise as lw

LIFE = {"linf": 80.0, "k": 0.2, "m": 0.2, "lm": 40.0, "lm95": 46.0, "max_age": 20.0, "lc": 36.0}
FISH, CALLS, ROUNDS = 200, 10, 15


def main() -> None:
    rng = np.random.default_rng(1)
    samples = 80 - 44 * np.exp(-0.2 * rng.exponential(2.0, (CALLS, FISH)))  # simulated, Z = 0.5
    frames = [pd.DataFrame({"length": lengths}) for lengths in samples]
    knife_edge = {name: value for name, value in LIFE.items() if name != "lm95"}
    lbar = lw.Assessor(knife_edge)
    calls: dict[str, Callable[[np.ndarray], object]] = {
        "Assessor, lbar": lbar,
        "Assessor, lbar, gradual maturity": lw.Assessor(LIFE),
        "Assessor, lbar, with trips": partial(lbar, trips=np.arange(FISH) % 10),
        "assess, lbar": partial(lw.assess, life_history=knife_edge, draws=0, threads=1),
        "Assessor, lbspr": lw.Assessor(LIFE, method="lbspr"),
        "assess, lbspr": partial(lw.assess, life_history=LIFE, method="lbspr", draws=0, threads=1),
    }
    rivals: dict[str, Callable[[], object]] = {
        "DataFrame.describe": lambda: [frame.describe() for frame in frames],
        **{name: partial(lambda f: list(map(f, samples)), call) for name, call in calls.items()},
    }
    title = f"A call on {FISH} lengths, without draws"
    print_ratios(title, best_seconds(rivals, ROUNDS), "us", 1e6 / CALLS)


if __name__ == "__main__":
    main()
