import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lengthwise.catch_effort.abundance.model import (
    AbundanceModel,
    abundance_problem,
    abundance_start,
    advance,
    fit_abundance,
)
from lengthwise.catch_effort.common.read import read_series
from lengthwise.catch_effort.common.series import Series
from tests.catch_effort.support import EXAMPLES


def test_one_year_keeps_its_books():
    end, mean = advance(1000.0, 300.0, 0.6)
    assert (0.4 * mean, end) == pytest.approx((350.396, 774.406), abs=1e-3)
    assert end == pytest.approx(1000 + 300 - 0.6 * mean)


@pytest.fixture(scope="module")
def hogfish():
    series = read_series(EXAMPLES / "hogfish_catch.csv", {"effort", "mean_weight", "fleets"})[0]
    return AbundanceModel(series, m=0.13025)


@pytest.mark.parametrize(("f", "objective"), [(0.1, 29.5), (0.56, 20.4), (4, 10.1)])
def test_the_hogfish_fit_keeps_improving_as_f_rises(hogfish, f, objective):
    found = abundance_problem(hogfish).solve(abundance_start(hogfish, f), pin=math.log(f))
    assert found.objective == pytest.approx(objective, abs=0.05)


def test_hogfish_is_not_identifiable(hogfish):
    assert any("keeps improving as F rises" in fault for fault in fit_abundance(hogfish).faults)


def test_integrated_catches_give_back_each_q_and_the_recruitment():
    rng = np.random.default_rng(1)
    years = np.arange(30)
    effort = np.array([np.where(years % 10 < 5, 100.0, 900.0), np.linspace(10, 60, 30)])
    f = np.array([[5e-4], [2e-3]]) * effort
    numbers, means = 1000 / (0.2 + f[:, 0].sum()), []
    for z, recruits in zip(
        0.2 + f.sum(axis=0), 1000 * np.exp(rng.normal(0, 0.05, 30)), strict=True
    ):
        year = solve_ivp(lambda _, y, z=z, r=recruits: [r - z * y[0], y[0]], (0, 1), [numbers, 0])
        numbers = year.y[0, -1]
        means.append(year.y[1, -1])
    catches = f * means * np.exp(rng.normal(0, 0.02, f.shape))
    series = Series(
        years, dict(zip("ab", catches, strict=True)), (), dict(zip("ab", effort, strict=True))
    )
    model = AbundanceModel(series, 0.2, catch_sd=0.02, recruitment_sd=0.05)
    fit = fit_abundance(model)
    assert not fit.faults
    assert model.path(fit.optimum.x[None]).q[0] == pytest.approx([5e-4, 2e-3], rel=0.05)
    assert math.exp(fit.optimum.x[2]) == pytest.approx(1000, rel=0.05)
    low, high = fit.profile.interval
    assert low < f[:, -1].sum() < high


@pytest.mark.parametrize("seed", range(3))
def test_recruitment_as_variable_as_the_default_hides_f_and_the_fit_says_so(seed):
    rng, years = np.random.default_rng(seed), np.arange(25)
    effort = {"": np.interp(years, [0, 8, 12, 24], [20, 100, 40, 70]) * rng.lognormal(0, 0.2, 25)}
    truth = np.concatenate([[math.log(0.3), 7], rng.normal(0, 0.6, 25)])
    catch = AbundanceModel(Series(years, effort, (), effort), 0.2).path(truth[None]).catch[0, 0]
    series = Series(years, {"": catch * rng.lognormal(0, 0.2, 25)}, (), effort)
    assert fit_abundance(AbundanceModel(series, 0.2)).faults
