import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

from lengthwise import _core
from lengthwise.catch_effort.common.read import read_series
from lengthwise.catch_effort.production.fit import fit_production
from lengthwise.catch_effort.production.model import SS, ProductionModel
from tests.catch_effort.support import fished_stock
from tests.oracle import production as oracle

ONE = _core.Execution()
EXECUTIONS = [_core.Execution(threads, isa) for isa in _core.available_isas() for threads in (1, 3)]
shapes = st.sampled_from([2.0, 1.0, 0.5, 1.188, 3.0])
f_msys = st.floats(0.01, 0.8)
depletions = st.floats(0.05, 1.0)
catch_series = st.lists(st.just(0.0) | st.floats(1, 400), min_size=1, max_size=6)


@pytest.mark.parametrize(
    ("shape", "end", "mean"),
    [(2, 529.4612, 562.6746), (1, 554.5066, 575.4437), (3, 510.6036, 553.1880)],
)
def test_one_year_from_600_of_1000(shape, end, mean):
    bmsy = 1000 / oracle.carrying_capacity(1, 1, shape)
    found = _core.production.year(shape, False, 0.4 / shape, 600 / bmsy, 0.3, ONE)
    assert bmsy * np.ravel(found) == pytest.approx([mean, end], abs=1e-3)


@given(shapes, st.booleans(), catch_series, f_msys, depletions)
def test_paths_match_the_oracle(shape, discrete, catches, f_msy, depletion):
    expected = np.array(oracle.path(catches, 100, f_msy, depletion, shape, discrete)).T
    for isa in _core.available_isas():
        execution = _core.Execution(1, isa)
        found = _core.production.path(shape, discrete, catches, 100, f_msy, depletion, execution)
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-12)


@given(shapes, f_msys, depletions, st.floats(0, 8) | st.just(None))
def test_a_year_matches_the_oracle_even_where_growth_and_fishing_cancel(shape, f_msy, x, f):
    r, k = shape * f_msy, oracle.carrying_capacity(1, 1, shape)
    f = min(r / max(shape - 1, 0.5), 8) if f is None else f
    expected = (
        oracle.mean_biomass(x * k, f, r, k, shape),
        oracle.biomass_at(1, x * k, f, r, k, shape),
    )
    found = _core.production.year(shape, False, f_msy, x * k, f, ONE)
    assert np.ravel(found) == pytest.approx(expected, rel=1e-10)


@given(shapes, st.booleans(), st.floats(30, 300), f_msys, depletions, st.integers(0, 99))
def test_the_objective_matches_the_oracle(shape, discrete, msy, f_msy, depletion, seed):
    rng = np.random.default_rng(seed)
    catches, indices, weights = rng.uniform(0, 120, 6), *rng.uniform(0.2, 3, (2, 2, 6))
    indices[0, rng.integers(6)] = math.nan
    fixed = np.array([[msy, f_msy, depletion] * 3 + [math.nan]])
    found = _core.production.fit(shape, discrete, catches, indices, weights, fixed, ONE)[0]
    expected = oracle.sum_of_squares(
        catches, indices, weights, msy, f_msy, depletion, shape=shape, discrete=discrete
    )
    assert found[SS] == pytest.approx(expected, rel=1e-7)
    assert list(found[:3]) == [msy, f_msy, depletion]


@pytest.fixture(scope="module")
def noisy():
    return fit_production(ProductionModel.of(read_series(fished_stock(sd=0.1), {"cpue"})[0]))


def test_the_bootstrap_has_the_same_bits_on_any_threads_and_instruction_set(noisy):
    first = noisy.model.bootstrap(noisy.best, 150, seed=1)
    for execution in EXECUTIONS:
        model = ProductionModel(**{**_fields(noisy.model), "execution": execution})
        assert model.bootstrap(noisy.best, 150, seed=1).tobytes() == first.tobytes()
    assert noisy.model.bootstrap(noisy.best, 40, seed=1).tobytes() == first[:40].tobytes()
    assert not np.array_equal(noisy.model.bootstrap(noisy.best, 150, seed=2), first)


def _fields(model):
    return {name: getattr(model, name) for name in model.__dataclass_fields__}


def test_the_bootstrap_resamples_widened_residuals_within_each_index():
    """With every parameter fixed, the mean sum of squares has a closed form."""
    table = fished_stock(sd=0.05).assign(index_b=fished_stock(sd=0.4, seed=2)["cpue"])
    table.loc[:24, "index_b"] = math.nan
    series = read_series(table, {"cpue", "index"})[0]
    model = ProductionModel.of(series, fix={"msy": 100, "f_msy": 0.2, "depletion": 0.8})
    best = fit_production(model).best
    biomass = model.path(best)[1]
    expected = sum(
        np.nanvar(np.log(source.values / biomass)) * (source.seen.sum() - 1) * 35 / (35 - 2)
        for source in series.sources
    )
    assert model.bootstrap(best, 20_000, seed=1)[:, SS].mean() == pytest.approx(expected, rel=0.015)


def test_scipy_finds_no_better_optimum_of_the_oracle(noisy):
    from scipy.optimize import minimize

    series = noisy.model.series

    def objective(logs):
        index = [series.sources[0].values]
        return oracle.sum_of_squares(series.catch, index, [np.ones(30)], *np.exp(logs))

    found = minimize(objective, np.log(noisy.best[:3]) - 0.003, method="Nelder-Mead")
    assert found.fun == pytest.approx(noisy.best[SS], rel=1e-4)
    assert found.fun >= noisy.best[SS] * (1 - 1e-9)


SEARCH = [100, 0.2, 0.5, 1, 0.01, 0.1, 1000, 1, 1, math.nan]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shape": math.nan}, "shape"),
        ({"catches": []}, "years"),
        ({"catches": [1, -1, 1]}, "catch"),
        ({"indices": [1, 2]}, "indices"),
        ({"indices": [math.nan] * 3}, "no values"),
        ({"indices": [1, 0, 1]}, "above 0"),
        ({"weights": [1]}, "weight"),
        ({"searches": [SEARCH[:9]]}, "10 columns"),
        ({"searches": [[math.nan, *SEARCH[1:]]]}, "msy"),
        ({"searches": [[*SEARCH[:3], 2000, *SEARCH[4:]]]}, "lower bound"),
        ({"searches": [[*SEARCH[:9], -1]]}, "last_f"),
    ],
)
def test_the_core_refuses_what_it_cannot_fit(change, message):
    good = {
        "shape": 2,
        "discrete": False,
        "catches": [1, 2, 3],
        "indices": [3, 2, 1],
        "weights": [1, 1, 1],
    }
    with pytest.raises(ValueError, match=message):
        _core.production.fit(*{**good, "searches": [SEARCH], **change}.values(), ONE)
