"""From the oracle's terms (mu and sigma) to the product's."""

from dataclasses import asdict

import numpy as np

from lengthwise import _core
from lengthwise.estimators.kl.fitting import Problem
from lengthwise.estimators.kl.model import LengthFrequencyModel, Population
from tests.oracle.length_frequency import KOB, KOB_EDGES, KOB_TRUTH, LN_19


def population(fish, execution=None, **changes):
    return Population(**asdict(fish) | changes, execution=execution or _core.Execution())


def model(fish, mu, sigma, **changes):
    return LengthFrequencyModel(population(fish, **changes), mu, mu + sigma * LN_19)


def kob_problem(counts, *, onset, max_f=5.0):
    years = len(counts)
    steps = 2.0 * np.arange(years) if onset else np.full(years, np.inf)
    return Problem(population(KOB), KOB_EDGES, np.asarray(counts, float), steps, max_f)


def noisy_recruitment(runs, rng):
    """The paper's third simulation, as (runs, years, classes)."""
    return 100 * np.array(
        [
            KOB.simulate(KOB_EDGES, 9, *KOB_TRUTH, recruits=lambda: rng.gamma(25, 0.04))
            for _ in range(runs)
        ]
    )


def noisy_samples(runs, rng):
    """Its fourth."""
    return rng.multinomial(100, KOB.simulate(KOB_EDGES, 9, *KOB_TRUTH), (runs, 9)).astype(float)


def fit_runs(counts):
    """Each run's F in years 1 and 9, mu, and SPR in year 9, by approach iv."""
    problem = kob_problem(counts[0], onset=True, max_f=10.0)
    x, converged = problem.solve_each(problem.population, counts)
    assert converged.all()
    spr = LengthFrequencyModel(problem.population, x[:, -2], x[:, -1]).spr(x[:, 8])
    return np.array([x[:, 0], x[:, 8], x[:, -2], spr])
