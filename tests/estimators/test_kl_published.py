"""Beckensteiner et al. 2016. Their simulations give F for each half year, so it is doubled here.

Each value is held to the paper's, and more tightly to that of an independent implementation.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.estimators.kl.diagnostics import changed
from lengthwise.examples import example_path
from tests.estimators import kl_support as support
from tests.oracle.length_frequency import KOB, KOB_EDGES, KOB_TRUTH, LEERFISH, LN_19, recruitment


def agrees(found, published, tolerance, digits):
    """`digits` is the independent value as text; it must match to one unit in its last place."""
    assert found == pytest.approx(published, abs=tolerance)
    assert found == pytest.approx(float(digits), abs=10.0 ** -len(digits.partition(".")[2]))


def spr(fit, year):
    return fit.model.spr(fit.f[year])[0]


def simulated(years, *, onset=False, **keywords):
    shares = KOB.simulate(KOB_EDGES, years, *KOB_TRUTH, **keywords)
    return support.kob_problem(100 * shares, onset=onset)


def each_year(problem):
    fits = [problem.only([year]).solve() for year in range(problem.years)]
    assert all(fit.converged for fit in fits)
    return fits


@pytest.mark.parametrize(
    ("fish", "f", "mu", "sigma", "published", "tolerance", "digits"),
    [
        (KOB, 0.70, 807.9, 114.5, 0.083, 0.001, "0.08349"),
        (KOB, 0.64, 791.9, 110.7, 0.090, 0.001, "0.09051"),
        (LEERFISH, 0.10, 648.0, 80.5, 0.70, 0.015, "0.68751"),
        (LEERFISH, 0.095, 648.0, 80.5, 0.70, 0.001, "0.69960"),
        (LEERFISH, 0.15, 684.3, 85.9, 0.61, 0.01, "0.60505"),
        (KOB, 1.0, 792.0, 111.0, 0.041, 0.001, "0.04174"),
        (KOB, 0.92, 769.0, 109.0, 0.042, 0.001, "0.04274"),
        (KOB, 3.82, 828.0, 96.0, 0.0070, 0.0001, "0.00703"),
    ],
)
def test_published_spr(fish, f, mu, sigma, published, tolerance, digits):
    agrees(support.model(fish, mu, sigma).spr(f)[0], published, tolerance, digits)


@pytest.mark.parametrize(
    ("changes", "f", "mu", "sigma", "expected"),
    [
        ({}, 0.5, 792.0, 111.0, 0.13396),
        ({"census": "start"}, 0.64, 791.9, 110.7, 0.11710),
        ({"max_age": 100}, 0.64, 791.9, 110.7, 0.02745),
    ],
)
def test_spr_under_other_conventions(changes, f, mu, sigma, expected):
    assert support.model(KOB, mu, sigma, **changes).spr(f)[0] == pytest.approx(expected, abs=1e-5)


def test_shares_of_the_catch():
    parameters = np.array([1.0, 1.0, 792, 792 + 111 * LN_19])
    shares, _ = support.population(KOB).predict(KOB_EDGES, np.array([np.inf, 4]), parameters)
    expected = [[0.042302, 0.121752, 0.033015], [0.027103, 0.084395, 0.051336]]
    np.testing.assert_allclose(shares[:, [10, 15, 20]], expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "published", "digits"),
    [("weight_b", -0.06, "-0.063"), ("lm", -0.17, "-0.173"), ("maturity_spread", 0.02, "0.021")],
)
def test_published_sensitivity(name, published, digits):
    base = support.model(KOB, 807.9, 114.5)
    slopes = [
        (replace(base, population=changed(base.population, name, 1 + d)).spr(0.7) - base.spr(0.7))[
            0
        ]
        / d
        for d in (0.1, -0.1)
    ]
    agrees(max(slopes, key=abs), published, 0.005, digits)


def test_steepness_of_the_simulator():
    agrees(recruitment(0.2), 0.42, 0.005, "0.4167")


def test_young_fishery_fitted_year_by_year():
    fits = each_year(simulated(50))
    agrees(fits[0].f[0], 6e-6, 0.001, "0.0002")
    agrees(spr(fits[0], 0), 1.0, 0.005, "0.999")
    agrees(fits[8].f[0], 0.9978, 0.01, "0.9903")
    agrees(fits[9].f[0], 0.9978, 0.0001, "0.9978")
    agrees(spr(fits[8], 0), 0.041, 0.0015, "0.0420")
    agrees(np.mean([fit.sel50 for fit in fits]), 780, 3, "778.3")
    agrees(np.mean([fit.scale for fit in fits]), 109, 1, "109.3")


def test_young_fishery_fitted_with_one_selectivity():
    fit = simulated(50).solve()
    agrees(fit.f[0], 0.0048, 0.01, "0.0096")
    agrees(fit.f[8], 0.92, 0.03, "0.936")
    agrees(fit.sel50, 769, 10, "775.8")
    agrees(fit.scale, 109, 1, "108.8")
    agrees(spr(fit, 0), 0.97, 0.03, "0.951")
    agrees(spr(fit, 8), 0.042, 0.002, "0.0431")


def test_young_fishery_is_recovered_exactly_by_its_own_model():
    fit = simulated(9, onset=True).solve()
    np.testing.assert_allclose(fit.f, 1.0, atol=0.001)
    assert (fit.sel50, fit.scale) == pytest.approx((792, 111), abs=0.1)
    assert fit.divergence.sum() < 1e-8


def test_failing_recruitment_fitted_year_by_year():
    fits = each_year(simulated(100, limited=True))
    agrees(fits[-1].f[0], 0.62, 0.01, "0.616")
    agrees(spr(fits[-1], 0), 0.11, 0.005, "0.108")
    agrees(np.mean([fit.sel50 for fit in fits]), 811, 1, "811.5")
    agrees(np.mean([fit.scale for fit in fits]), 94, 1, "94.1")


def test_failing_recruitment_fitted_as_a_young_fishery():
    fit = simulated(9, onset=True, limited=True).solve()
    agrees(fit.f[0], 3.82, 0.25, "4.00")
    agrees(fit.f[8], 0.62, 0.01, "0.620")
    agrees(fit.sel50, 828, 2, "828.7")
    agrees(fit.scale, 96, 1.5, "95.2")
    agrees(spr(fit, 0), 0.0070, 0.0005, "0.0067")
    agrees(spr(fit, 8), 0.11, 0.005, "0.113")


@pytest.mark.parametrize(
    ("simulation", "runs", "published", "tolerances"),
    [
        (support.noisy_recruitment, 200, (0.98, 1.0, 792, 0.041), (0.15, 0.02, 2, 0.002)),
        (support.noisy_samples, 500, (1.02, 1.02, 798, 0.041), (0.3, 0.05, 6, 0.002)),
    ],
)
def test_medians_of_noisy_runs(simulation, runs, published, tolerances):
    """bench/kl.py runs the paper's 1,000."""
    medians = np.median(support.fit_runs(simulation(runs, np.random.default_rng(1))), axis=1)
    assert (abs(medians - published) <= tolerances).all(), medians


def test_the_bundled_life_history_gives_the_published_spr():
    shares = KOB.shares(KOB_EDGES, 0.70, 807.9, 114.5)
    counts = np.round(1e6 * shares)
    table = pd.DataFrame({"stock": "Dusky kob", "lower": KOB_EDGES, "count": counts})
    life = example_path("angola_life_history.csv")
    result = lw.assess(table, life, method="kl", options={"steps_per_year": 2}, draws=0)
    (row,) = result.summary.itertuples()
    assert (row.f, row.sel50, row.spr) == pytest.approx((0.70, 807.9, 0.08349), rel=1e-3)
    assert row.status == "caution"
    assert "27% of unfished fish would outlive max_age" in row.notes
