"""A 50 by 50 grid of options over 10,000 draws, beside ordinary draws: python bench/options.py"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from timing import best_seconds, print_ratios

# isort: split
import numpy as np

import lengthwise as lw

FILES = [lw.example_path(f"hogfish_{name}.csv") for name in ("mean_length", "life_history")]
ORDINARY, RUNS = 2_500_000, 10


def ordinary_draws() -> None:
    for seed in range(RUNS):
        lw.assess(FILES[0], FILES[1], draws=ORDINARY, seed=seed, stress=False, threads=1)


def main() -> None:
    grid = partial(
        lw.options,
        FILES[0],
        FILES[1],
        lc=np.linspace(280, 700, 50).tolist(),
        effort=np.linspace(0.02, 1, 50).tolist(),
        draws=10_000,
        threads=1,
    )
    rivals: dict[str, Callable[[], object]] = {
        "25 million draws of assess": ordinary_draws,
        "the grid, with its fixes": grid,
    }
    print_ratios("Hogfish on one thread", best_seconds(rivals, 3), "ms", 1e3)


if __name__ == "__main__":
    main()
