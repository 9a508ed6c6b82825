import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lengthwise._core import Execution, available_isas, gedamke_hoenig as core, mean_length as lbar
from tests.oracle import gedamke_hoenig as oracle

ONE = Execution()
LIFE = (100.0, 0.2, -0.5, 35.0, math.inf)

lives = st.tuples(
    st.floats(80, 120),
    st.floats(0.08, 0.8),
    st.floats(-1, 0),
    st.floats(20, 45),
    st.just(math.inf) | st.floats(14, 40),
)


def noisy_series(seed, life=LIFE, years=16, z=(0.3, 0.7), change=(2006.4,), sigma=8.0):
    rng = np.random.default_rng(seed)
    year = 2000.0 + np.arange(years)
    weight = rng.integers(30, 200, years).astype(float)
    exact = np.array([oracle.mean_length(t, z, change, *life) for t in year])
    return year, weight, exact + sigma * rng.normal(size=years) / np.sqrt(weight)


def split(row):
    regimes = (len(row) - 1) // 2
    return row[:regimes], row[regimes:-2], row[-2], bool(row[-1])


@given(lives, st.integers(0, core.MAX_BREAKS), st.data())
def test_mean_lengths_match_the_oracle(life, breaks, data):
    z = data.draw(st.lists(st.floats(0.01, 5), min_size=breaks + 1, max_size=breaks + 1))
    change = sorted(data.draw(st.lists(st.floats(1985, 2025), min_size=breaks, max_size=breaks)))
    year = np.arange(1980.0, 2030.0, 1.5)
    expected = [oracle.mean_length(t, z, change, *life) for t in year]
    assert core.mean_lengths(year, z, change, *life, ONE) == pytest.approx(expected, rel=1e-11)


@given(lives, st.integers(0, 3), st.integers(0, 999))
def test_the_fit_is_a_minimum_of_the_oracles_sum_of_squares(life, breaks, seed):
    series = noisy_series(seed, life)
    z, change, value, converged = split(core.search(*series, breaks, *life, ONE).best()[0])
    assert converged
    assert oracle.allowed(series[0], z, change)
    assert value == pytest.approx(oracle.sum_of_squares(*series, z, change, life), rel=1e-9)
    assert oracle.polish(*series, z, change, life) >= value * (1 - 1e-7)


@settings(max_examples=6)
@given(lives, st.integers(1, 2), st.integers(0, 999))
def test_no_start_of_the_oracle_does_better(life, breaks, seed):
    series = noisy_series(seed, life, years=11)
    value = core.search(*series, breaks, *life, ONE).best()[0, -2]
    assert value <= oracle.search(*series, breaks, life) * (1 + 1e-7)


@pytest.mark.parametrize("breaks", range(5))
def test_the_grid_is_every_allowed_set_of_whole_years(breaks):
    year, weight, mean = (np.delete(each, [1, 7]) for each in noisy_series(1))
    expected = oracle.whole_year_changes(year, breaks)
    grid = core.search(year, weight, mean, breaks, *LIFE, ONE).grid()
    assert [tuple(row) for row in grid[:, breaks + 1 : -2]] == expected
    assert core.grid_size(year, breaks) == len(expected)


@pytest.mark.parametrize("max_age", [math.inf, 12.0])
def test_exact_means_give_back_their_parameters(max_age):
    life, z, change = (*LIFE[:4], max_age), (0.25, 0.9, 0.4), (2005.3, 2012.8)
    series = noisy_series(0, life, 22, z, change, sigma=0.0)
    best = core.search(*series, 2, *life, ONE).best()[0]
    assert best[:5] == pytest.approx([*z, *change], abs=1e-7)


@given(lives, st.floats(50, 58))
def test_without_changes_it_is_lbar_or_beverton_holt(life, mean):
    z = core.search([2000.0], [1.0], [mean], 0, *life, ONE).best()[0, 0]
    expected = lbar.total_mortality(mean, *life, ONE)[0]
    assert z == pytest.approx(np.clip(expected, core.MIN_Z, core.MAX_Z), rel=1e-7)


@pytest.mark.parametrize("max_age", [math.inf, 12.0])
def test_the_variances_are_those_of_the_oracles_slopes(max_age):
    life = (*LIFE[:4], max_age)
    year, weight, mean = noisy_series(3, life)
    found = core.search(year, weight, mean, 1, *life, ONE)
    z, change, *_ = split(found.best()[0])

    def means(x):
        return np.array([oracle.mean_length(t, np.exp(x[:2]), x[2:], *life) for t in year])

    at = np.array([*np.log(z), *change])
    slopes = np.array([(means(at + h) - means(at - h)) / 2e-5 for h in 1e-5 * np.eye(3)])
    expected = np.diag(np.linalg.inv(slopes * weight @ slopes.T))[:2]
    assert found.log_z_variance() == pytest.approx(expected, rel=1e-5)


def resamples(breaks, draws, years=20):
    year, weight, mean = noisy_series(5, years=years)
    found = core.search(year, weight, mean, breaks, *LIFE, ONE)
    fitted = core.mean_lengths(year, *split(found.best()[0])[:2], *LIFE, ONE)
    rng = np.random.default_rng(2)
    means = fitted + 8.0 * rng.normal(size=(draws, years)) / np.sqrt(weight)
    linf, k = (x * np.exp(rng.normal(0, sd, draws)) for x, sd in ((100, 0.05), (0.2, 0.15)))
    return year, weight, means, found, linf, k


@pytest.mark.parametrize("breaks", range(4))
def test_a_refit_all_but_matches_a_full_search(breaks):
    year, weight, means, found, linf, k = resamples(breaks, 100)
    quick = core.refit(year, weight, means, found, 8.0, linf, k, *LIFE[2:], ONE)
    full = np.array(
        [
            core.search(year, weight, mean, breaks, *growth, *LIFE[2:], ONE).best()[0]
            for mean, *growth in zip(means, linf, k, strict=True)
        ]
    )
    lost_nll = len(year) / 2 * np.log(quick[:, -2] / full[:, -2])
    assert quick[:, -1].all()
    assert np.quantile(lost_nll, 0.9) < 0.05
    assert np.median(quick[:, breaks]) == pytest.approx(np.median(full[:, breaks]), rel=0.02)


@pytest.mark.parametrize("max_age", [math.inf, 15.0])
def test_the_bits_depend_on_no_thread_count_instruction_set_or_neighbour(max_age):
    year, weight, means, _, linf, k = resamples(3, 150, years=28)
    rest = (*LIFE[2:4], max_age)

    def run(execution, draws=slice(None)):
        found = core.search(year, weight, means[0], 3, *LIFE[:2], *rest, execution)
        life = linf[draws], k[draws], *rest
        return found.grid(), core.refit(year, weight, means[draws], found, 8.0, *life, execution)

    grid, refits = run(ONE)
    for isa in available_isas():
        again = run(Execution(3, isa))
        assert np.array_equal(again[0], grid)
        assert np.array_equal(again[1], refits)
    assert np.array_equal(run(ONE, slice(7, 20))[1], refits[7:20])


def test_a_draw_whose_fish_never_reach_lc_takes_the_lowest_z():
    year, weight, means, found, *_ = resamples(1, 3)
    rows = core.refit(year, weight, means, found, 8.0, [100.0, 30.0, 100.0], *LIFE[1:], ONE)
    assert list(rows[:, 1] == core.MIN_Z) == [False, True, False]


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({0: np.zeros(16)}, "must rise"),
        ({0: np.arange(16.0) * 20}, "at most 150 years"),
        ({0: np.full(16, np.nan)}, "must rise"),
        ({0: []}, "from 1 to 2000"),
        ({0: np.arange(16.0) * 9, 3: 5}, "over 500,000"),
        ({1: np.zeros(16)}, "weight"),
        ({1: np.ones(3)}, "differ in number"),
        ({2: np.ones(3)}, "differ in number"),
        ({2: np.full(16, np.inf)}, "mean_length"),
        ({3: 6}, "at most 5"),
        ({0: np.arange(16.0) / 2, 3: 3}, "too short"),
        ({4: 20.0}, "no fish reaches"),
        ({8: math.nan}, "max_age"),
    ],
)
def test_bad_arguments_are_refused(changed, message):
    arguments = dict(enumerate([*noisy_series(0), 1, *LIFE, ONE])) | changed
    with pytest.raises(ValueError, match=message):
        core.search(*arguments.values())
