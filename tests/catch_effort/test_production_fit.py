import math

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from lengthwise.catch_effort.common.read import read_series
from lengthwise.catch_effort.production.equilibrium import average_effort, fit_equilibrium
from lengthwise.catch_effort.production.fit import fit_production, on_bounds
from lengthwise.catch_effort.production.model import B_RATIO, LAST_F, SS, ProductionModel
from lengthwise.errors import NotAssessableError
from tests.catch_effort.support import EXAMPLES, fished_stock

UNFISHED = {"depletion": 1}


def fit(source, **settings):
    return fit_production(ProductionModel.of(read_series(source, {"cpue", "index"})[0], **settings))


@pytest.fixture(scope="module")
def polacheck(outside):
    return lambda name: outside / "series" / f"polacheck_{name}.csv"


def r_k_msy(found):
    msy, f_msy = found.best[:2]
    return 2 * f_msy, 2 * msy / f_msy, msy


def test_albacore_at_the_published_discrete_parameters(polacheck):
    fix = {"msy": 0.328 * 239.6 / 4, "f_msy": 0.328 / 2, **UNFISHED}
    found = fit(polacheck("albacore"), discrete=True, fix=fix)
    (q,) = found.model.catchability(found.model.path(found.best)[1])
    assert q == pytest.approx(0.26715, abs=1e-4)
    assert found.sigma == pytest.approx(0.1106, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "exact", "published"),
    [
        ("albacore", (0.3197, 243.4, 19.45), (0.328, 239.6, 19.65, 0.111)),
        ("hake", (0.3701, 2823, 261.2, 0.1245), (0.379, 2772.6, 262.7, 0.124)),
    ],
)
def test_discrete_fits_of_polacheck(polacheck, name, exact, published):
    found = fit(polacheck(name), discrete=True, fix=UNFISHED)
    values = (*r_k_msy(found), found.sigma)
    assert values[: len(exact)] == pytest.approx(exact, rel=0.005)
    assert values == pytest.approx(published, rel=0.03)
    assert not found.faults


def test_lobster_lies_on_a_ridge_and_is_not_identifiable(polacheck):
    found = fit(polacheck("lobster"), discrete=True, fix=UNFISHED)
    assert r_k_msy(found)[:2] == pytest.approx((0.0494, 142356), rel=0.02)
    assert found.sigma == pytest.approx(0.207, abs=1e-3)
    assert found.profiles["f_msy"].open_below
    assert "no lower end" in found.faults[0]


def test_continuous_albacore_with_its_profiles_and_bootstrap(polacheck):
    found = fit(polacheck("albacore"), fix=UNFISHED)
    best = found.best
    values = best[0], best[1], best[SS], best[LAST_F] / best[1], best[B_RATIO]
    assert values == pytest.approx((19.638, 0.16465, 0.28536, 2.090, 0.582), rel=0.005)
    assert found.profiles["msy"].interval == pytest.approx((15.42, 21.45), rel=0.01)
    assert found.profiles["f_msy"].interval == pytest.approx((0.0773, 0.2553), rel=0.01)
    draws = found.model.bootstrap(best, 2000, seed=1)
    assert np.quantile(draws[:, 0], [0.1, 0.9]) == pytest.approx([17.0, 21.1], rel=0.03)
    assert np.quantile(draws[:, 1], [0.1, 0.9]) == pytest.approx([0.099, 0.231], rel=0.1)


def test_albacore_runs_to_an_unfished_start_and_is_still_identifiable(polacheck):
    found = fit(polacheck("albacore"))
    assert found.unfished_start
    assert not found.faults
    assert found.starts == 27


def test_albacore_under_fox(polacheck):
    found = fit(polacheck("albacore"), shape=1, fix=UNFISHED)
    assert found.best[:2] == pytest.approx([21.517, 0.2835], rel=0.005)


@pytest.fixture(scope="module")
def hogfish():
    return fit(EXAMPLES / "hogfish_catch.csv")


def test_hogfish_is_not_identifiable(hogfish):
    assert hogfish.best[SS] == pytest.approx(1.872, abs=0.005)
    assert "msy runs to its upper bound" in hogfish.faults[0]
    assert hogfish.profiles["f_msy"].interval == (0, math.inf)
    assert "f" not in hogfish.profiles
    draws = hogfish.model.bootstrap(hogfish.best, 400, seed=1)
    assert 0.4 < on_bounds(hogfish.model, draws)[1][:, 0].mean() < 0.65


def test_hogfish_fits_as_well_with_f_at_0_56_as_at_0_002(hogfish):
    model = hogfish.model

    def path(msy):
        return model.path(np.array([msy, 0.512, 0.02]))

    f, biomass, _, penalty = path(brentq(lambda msy: path(msy)[0][-1] - 0.56, 1e5, 5e6, xtol=1e-10))
    ss = 20 * np.var(np.log(model.series.sources[0].values / biomass))
    assert (f[-1], hogfish.best[LAST_F]) == pytest.approx((0.56, 0.002), abs=1e-4)
    assert not penalty.any()
    assert 20 * math.log(ss / hogfish.best[SS]) < 3.841


@pytest.mark.parametrize(
    "model", [{}, {"shape": 1}, {"shape": 3}, {"discrete": True}, {"shape": 1, "discrete": True}]
)
def test_an_exact_index_gives_back_the_parameters(model):
    found = fit(fished_stock(**model), **model)
    assert found.best[:3] == pytest.approx([100, 0.2, 0.8], rel=1e-5)
    assert not found.faults


def test_two_gappy_indices_give_back_the_parameters_and_each_q():
    table = fished_stock(sd=0.02).assign(index_survey=7 * fished_stock(sd=0.02, seed=2)["cpue"])
    table.loc[18:, "cpue"] = table.loc[:11, "index_survey"] = math.nan
    found = fit(table)
    assert found.best[:3] == pytest.approx([100, 0.2, 0.8], rel=0.06)
    q = found.model.catchability(found.model.path(found.best)[1])
    assert q == pytest.approx([0.01, 0.07], rel=0.08)


def test_a_noisy_index_counts_for_less_when_the_cvs_say_so():
    table = fished_stock(sd=0.005).assign(index_b=np.linspace(1, 3, 30))
    weighted = fit(table.assign(cpue_cv=0.005, index_b_cv=1.0), discrete=False)
    assert weighted.best[:2] == pytest.approx([100, 0.2], rel=0.02)
    assert fit(table).best[:2] != pytest.approx([100, 0.2], rel=0.1)


def test_profile_intervals_hold_the_truth_about_95_times_in_100():
    exact = fished_stock(discrete=True)
    held = []
    for seed in range(60):
        noise = np.exp(np.random.default_rng(seed).normal(0, 0.1, 30))
        found = fit(exact.assign(cpue=exact["cpue"] * noise), discrete=True, fix={"depletion": 0.8})
        low, high = found.profiles["f_msy"].interval
        held.append(low < 0.2 < high)
    assert 0.85 <= np.mean(held) < 1


def test_a_catch_that_the_fixed_stock_cannot_supply_is_a_failed_fit():
    found = fit(fished_stock(), fix={"msy": 20, "f_msy": 0.5})
    assert any("runs out of fish" in fault for fault in found.faults)


@pytest.mark.parametrize(("shape", "msy"), [(2, 27.73), (1, 27.01)])
def test_the_equilibrium_model_overstates_albacore(polacheck, shape, msy):
    table = pd.read_csv(polacheck("albacore"))
    found = fit_equilibrium(table["catch"].to_numpy(), table["cpue"].to_numpy(), shape, 4)
    assert found.msy == pytest.approx(msy, rel=0.005)


@pytest.mark.parametrize("years", range(1, 9))
def test_the_equilibrium_model_has_no_msy_for_hogfish(years):
    table = pd.read_csv(EXAMPLES / "hogfish_catch.csv")
    found = fit_equilibrium(table["catch_kg"].to_numpy(), table["cpue"].to_numpy(), 2, years)
    assert found.b > 0
    assert math.isnan(found.msy)


@pytest.mark.parametrize("shape", [0.5, 1, 2, 3])
def test_a_stock_in_balance_gives_back_its_msy(shape):
    f = np.linspace(0.02, 0.28, 9)
    p, r = shape - 1, 0.2 * shape
    biomass = 500 * (np.exp(1 - f / r) if p == 0 else (shape * (1 - p * f / r)) ** (1 / p))
    found = fit_equilibrium(f * biomass, 0.001 * biomass, shape, 1)
    assert (found.msy, found.effort_msy) == pytest.approx((100, 200), rel=1e-6)


def test_effort_is_averaged_with_falling_weights():
    averaged = average_effort(np.array([6.0, 12, 0, 0]), 3)
    np.testing.assert_allclose(averaged, [math.nan, math.nan, 5, 2])
    with pytest.raises(NotAssessableError, match="3 years"):
        fit_equilibrium(np.ones(4), np.arange(1.0, 5), 2, 3)
