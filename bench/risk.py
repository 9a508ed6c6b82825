"""The whole risk job on the six Florida stocks, beside NumPy: python bench/risk.py"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from timing import best_seconds, print_ratios, python

# isort: split
import numpy as np
import numpy_risk

import lengthwise as lw
from lengthwise.assessment.run import Run, prepare
from lengthwise.assessment.scan import scan

DRAWS = 90_000
FILES = [str(lw.example_path(f"florida_{name}.csv")) for name in ("mean_lengths", "life_history")]


def numpy_stocks(run: Run) -> list[numpy_risk.Stock]:
    stocks = []
    for stock, outcome in zip(run.dataset.stocks, scan(run).outcomes, strict=True):
        life, row = stock.life, outcome.row
        assert life is not None
        growth = (life.linf, life.k, life.t0, life.max_age, life.weight_b, life.lm)
        data = (row[name] for name in ("lc", "mean_length", "mean_length_se", "f_ref"))
        stocks.append(numpy_risk.Stock(*growth, *data))
    return stocks


def with_growth_errors(run: Run) -> Run:
    stocks = [
        replace(stock, life=replace(life, linf_se=0.05 * life.linf, k_se=0.15 * life.k))
        for stock in run.dataset.stocks
        if (life := stock.life)
    ]
    return replace(run, dataset=replace(run.dataset, stocks=tuple(stocks)))


def compare(title: str, run: Run, baselines: dict[str, tuple[Callable[..., object], int]]) -> None:
    stocks, rng = numpy_stocks(run), np.random.Generator(np.random.SFC64(1))
    ours = [[o.row["p_overfished"], o.row["spr_median"]] for o in scan(run).outcomes]

    def run_all(baseline: Callable[..., object], draws: int) -> object:
        return [baseline(stock, draws, rng) for stock in stocks]

    rivals: dict[str, Callable[[], object]] = {"lengthwise": partial(scan, run, threads=1)}
    for name, (baseline, draws) in baselines.items():
        rivals[name] = partial(run_all, baseline, draws)
        theirs = np.array(rivals[name]())[:, [1, 4]]
        np.testing.assert_allclose(theirs, ours, atol=3 / draws**0.5, err_msg=name)
    counts = {"lengthwise": DRAWS} | {name: draws for name, (_, draws) in baselines.items()}
    seconds = {name: each / counts[name] for name, each in best_seconds(rivals).items()}
    print_ratios(title, seconds, "ns", 1e9 / len(stocks))


def main() -> None:
    run = prepare(FILES[0], FILES[1], draws=DRAWS, stress=False)
    compare(
        "A draw on one thread",
        run,
        {
            "NumPy, running sums by matrix products": (
                partial(numpy_risk.tuned, blocked=True),
                DRAWS,
            ),
            "NumPy, running sums": (numpy_risk.tuned, DRAWS),
            "NumPy, cell by cell": (numpy_risk.cell_by_cell, 200),
        },
    )
    compare(
        "A draw with uncertain growth, on one thread",
        with_growth_errors(run),
        {"NumPy, running sums": (numpy_risk.tuned_with_growth, 20_000)},
    )

    command = ["-m", "lengthwise", "assess", FILES[0], "--life-history", FILES[1]]
    programs = {
        "import pandas": python(["-c", "import pandas"]),
        "lengthwise assess": python(command),
    }
    print_ratios("From the shell", best_seconds(programs, 7, time.perf_counter), "ms", 1e3)


if __name__ == "__main__":
    main()
