"""The length-frequency fit against NumPy with Nelder-Mead, and what a refit costs.

python bench/kl.py                 speed
python bench/kl.py --simulations   the noisy simulations of Beckensteiner et al. 2016, in full
"""

from __future__ import annotations

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

from timing import best_seconds, print_ratios  # isort: skip

import numpy as np

from lengthwise import _core
from lengthwise.estimators.kl.bootstrap import REFIT_TOLERANCE

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.estimators import kl_support as support
from tests.oracle.length_frequency import KOB, KOB_EDGES, KOB_TRUTH

REFITS = 200


def against_nelder_mead() -> None:
    counts = support.noisy_samples(1, np.random.default_rng(1))[0]
    problem = support.kob_problem(counts, onset=True)
    pooled = np.cumsum(counts.sum(axis=0)) / counts.sum()
    q5, q25, q50, q75 = np.interp([0.05, 0.25, 0.5, 0.75], pooled, KOB_EDGES + 50)
    starts = [
        [f] * 9 + [mu, max((q50 - q5) / 4, 25)]
        for f, mu in ((KOB.m, q50), (KOB.m / 2, q25), (4 * KOB.m, q75))
    ]
    reached = {}

    def simplex() -> None:
        fits = [KOB.nelder_mead(KOB_EDGES, counts, problem.steps_fished, x) for x in starts]
        reached["Nelder-Mead"] = min(fit.fun for fit in fits)

    rivals = {"lengthwise": problem.solve, "NumPy with Nelder-Mead": simplex}
    title = "Nine years of 100 kob, one selectivity, the same three starts"
    print_ratios(title, best_seconds(rivals, 2), "ms", 1e3)
    ours = problem.solve().divergence.sum()
    print(f"  divergence reached: {ours:.4f}, against {reached['Nelder-Mead']:.4f}")
    assert ours <= reached["Nelder-Mead"] + 1e-9


def refits() -> None:
    for years, fish in ((9, KOB), (1, replace(KOB, max_age=25, steps_per_year=12))):
        rng = np.random.default_rng(2)
        counts = rng.multinomial(500, fish.shares(KOB_EDGES, *KOB_TRUTH), (REFITS, years)) * 1.0
        problem = support.kob_problem(counts[0], onset=False)
        problem = replace(problem, population=support.population(fish))
        start = np.tile(problem.solve().parameters, (REFITS, 1))
        rivals = {
            isa.name: partial(
                problem.solve_each,
                support.population(fish, _core.Execution(1, isa)),
                counts,
                start,
                REFIT_TOLERANCE,
            )
            for isa in reversed(_core.available_isas())
        }
        title = f"A refit of {years} x 500 fish, {problem.population.ages} ages, on one thread"
        print_ratios(title, best_seconds(rivals, 3), "us", 1e6 / REFITS)


def simulations() -> None:
    print("Medians of 1,000 runs: F in year 1, F in year 9, sel50, SPR in year 9")
    for name, simulation, published in (
        ("recruitment noise", support.noisy_recruitment, "0.98 1.0 792 0.041"),
        ("sampling noise", support.noisy_samples, "1.02 1.02 798 0.041"),
    ):
        runs = support.fit_runs(simulation(1000, np.random.default_rng(1)))
        medians = " ".join(f"{each:.4g}" for each in np.median(runs, axis=1))
        print(f"  {name:<20}{medians:<30}published {published}")
        none, heavy = np.mean(runs[0] == 0), np.mean(runs[0] > 2.4)
        print(f"    year 1: F is 0 in {none:.0%}, over 2.4 in {heavy:.0%}")


if __name__ == "__main__":
    if "--simulations" in sys.argv:
        simulations()
    else:
        against_nelder_mead()
        refits()
