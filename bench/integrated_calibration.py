"""Simulation-based calibration of the integrated model (Talts et al. 2018).

    python bench/integrated_calibration.py [--replicates 200] [--years 3] [--fleets 1] [--catches]

Each replicate draws a truth from the prior, simulates observations, and fits them with the default
effort. If the density, the simulator and the sampler are right, the rank of the truth among the
posterior's draws is uniform. The rank of the log likelihood also shows a fit that ignores its data.
"""

from __future__ import annotations

import argparse
from dataclasses import replace

import timing  # noqa: F401  # isort: skip

import numpy as np
from integrated_stocks import design, observed
from scipy import stats

from lengthwise.estimators.integrated.fit import fit, prior_draws
from lengthwise.estimators.integrated.posterior import Draws
from lengthwise.estimators.integrated.priors import Priors
from lengthwise.estimators.integrated.problem import FloatArray

NAMES = ("SPR", "F", "Linf", "M", "L50", "log likelihood")
KEPT = 99
BINS = 10


def watched(draws: Draws) -> FloatArray:
    """Draws by `NAMES`."""
    q = draws.quantities()
    f, fitted = q.f[:, -1].sum(axis=1), q.log_likelihood.sum(axis=1)
    return np.column_stack([q.spr[:, -1], f, q.life[:, 0], q.life[:, 2], q.gears[:, 0, 0], fitted])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--years", type=int, default=3)
    parser.add_argument("--fleets", type=int, default=1)
    parser.add_argument("--catches", action="store_true")
    asked = parser.parse_args()
    # The simulator ignores the weights, so they must be 1.
    full_weight = Priors(power=1, lasting=0)
    model = design(asked.years, asked.fleets, catches=asked.catches, priors=full_weight)
    ranks, converged, divergent = [], 0, []
    for key in range(asked.replicates):
        truth = prior_draws(model, 1, key, model_error=0)
        seen = observed(truth, key)
        made = fit(seen, key, model_error=0)
        kept = made.draws.take(np.linspace(0, len(made.draws) - 1, KEPT).astype(np.intp))
        ranks.append((watched(kept) < watched(replace(truth, model=seen))).sum(axis=0))
        converged += made.converged
        divergent.append(made.diverged > 0)
    print(
        f"{model.compiled().dimension} parameters. Of {asked.replicates} fits, {converged} "
        f"converged and {sum(divergent)} had divergences. All are counted."
    )
    print(f"{'':<16}{'ranks in each tenth':<42}{'chi-square p':>13}{'90% interval holds':>20}")
    for name, rank in zip(NAMES, np.transpose(ranks), strict=True):
        counts = np.bincount(rank * BINS // (KEPT + 1), minlength=BINS)
        held = np.mean((rank >= 5) & (rank < 95))
        bars = "".join(f"{count:<4}" for count in counts)
        print(f"{name:<16}{bars:<42}{stats.chisquare(counts).pvalue:>13.2f}{held:>20.1%}")


if __name__ == "__main__":
    main()
