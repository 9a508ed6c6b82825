import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from lengthwise import _core
from lengthwise.catch_effort.age_structured.ages import Ages
from lengthwise.catch_effort.age_structured.fit import (
    F_LIMITS,
    age_problem,
    fit_ages,
    leave_each_out,
)
from lengthwise.catch_effort.age_structured.model import AgeModel, selectivities
from lengthwise.catch_effort.age_structured.stock import AgeStock, Fishery
from lengthwise.catch_effort.common.control import constant_f, project
from lengthwise.catch_effort.common.read import read_series
from lengthwise.catch_effort.common.series import Series, Source
from tests.catch_effort.support import EXAMPLES, HOGFISH
from tests.oracle import age_structure as oracle

AGES = Ages(HOGFISH)
SHORT = Ages(replace(HOGFISH, max_age=7, m=0.3, k=0.3, t0=0, lm=500))


def model_of(series, ages, given=None, **settings):
    return AgeModel(series, ages, selectivities(series, ages, given or {}), **settings)


@pytest.fixture(scope="module")
def hogfish():
    kinds = {"cpue", "index", "mean_length", "fleets"}
    model = model_of(read_series(EXAMPLES / "hogfish_series.csv", kinds)[0], AGES)
    return fit_ages(model), leave_each_out(model), model


def test_hogfish_without_the_survey_gives_the_published_f(hogfish):
    fit = hogfish[1]["index_survey"]
    assert fit.optimum.f == pytest.approx(0.519, abs=0.01)
    assert fit.profile.interval == pytest.approx((0.335, 0.82), abs=0.02)
    assert hogfish[2].path(fit.optimum.x[None]).f[0, -5:].mean() == pytest.approx(0.603, abs=0.01)
    assert fit.optimum.objective == pytest.approx(15.89, abs=0.05)
    assert not fit.faults


def test_the_draws_of_f_agree_with_its_profile(hogfish):
    fit, model = hogfish[1]["index_survey"], hogfish[2]
    model = replace(model, series=model.series.without("index_survey"))
    normals = np.random.default_rng(1).standard_normal((20_000, len(fit.optimum.x)))
    f = age_problem(model).scatter(fit.optimum.x, model.last_state, normals)[:, 0]
    assert np.quantile(f, [0.025, 0.975]) == pytest.approx(fit.profile.interval, rel=0.05)


def test_hogfish_with_the_survey_does_not(hogfish):
    fit, without, model = hogfish
    assert fit.optimum.f == pytest.approx(0.110, abs=0.005)
    assert fit.profile.interval == pytest.approx((0.082, 0.147), abs=0.005)
    assert fit.optimum.objective == pytest.approx(87.80, abs=0.05)
    assert sum(fit.objective_by_source.values()) == pytest.approx(fit.optimum.objective)
    assert fit.conflicts_with(without["index_survey"])
    _, far = age_problem(model).profile(fit.optimum, F_LIMITS, stop=50)
    assert np.interp(math.log(0.56), np.log(far.values), far.rise) == pytest.approx(48, abs=1)


def test_hogfish_without_the_lengths_has_no_scale(hogfish):
    fit = hogfish[1]["mean_length"]
    assert fit.optimum.f < 0.02
    assert fit.optimum.objective == pytest.approx(71.31, abs=0.05)
    assert "no lower end" in fit.faults[0]


@pytest.mark.parametrize(("spawning", "years"), [("biomass", 12.62), ("female-biomass", 8.28)])
def test_generation_time_of_hogfish(spawning, years):
    assert AGES.generation_time(spawning) == pytest.approx(years, abs=0.01)


def test_the_sexes_add_up_and_eggs_may_follow_weight():
    whole = AGES.output("biomass")
    assert AGES.output("female-biomass") + AGES.output("male-biomass") == pytest.approx(whole)
    life = replace(AGES.life, fecundity_a=2 * AGES.life.weight_a, fecundity_b=AGES.life.weight_b)
    assert Ages(life).output("eggs") == pytest.approx(2 * whole)


SELECT = {"net": [0.2, 1, 0.6, 0.2], "line": 3.4}


def simulate(f, deviations, steepness, initial_f=0.3, r0=50.0):
    """Two unlike fleets and four exact sources, from the oracle alone."""
    gears = [SHORT.by_age(SELECT["net"]), SHORT.knife_edge(SELECT["line"])]
    shares, weights = [g.share for g in gears], [g.weight for g in gears]
    first = np.ones(7)
    for _ in range(40):  # The first year's mix of fleets and its catches depend on each other.
        stock = 0.3, steepness, SHORT.mature_weight, shares, r0, initial_f, first, deviations
        years = oracle.history(*stock, lambda year, _: f[year])
        catches = np.array([oracle.catches_at(n, 0.3, shares, weights, fs) for n, _, fs in years])
        first = catches[0] @ shares / (catches[0] @ shares).max()
    mean = np.array([year[1] for year in years])
    line = mean * shares[1]
    sd = np.full(len(f), 0.01)
    sources = (
        Source("cpue_line", "cpue", 2e-4 * line @ weights[1], sd),
        Source("index_young", "index", 0.3 * mean[:, 0], sd),
        Source("index_all", "index", 0.02 * mean.sum(axis=1), sd),
        Source("mean_length_line", "mean_length", line @ gears[1].length / line.sum(axis=1), sd),
    )
    series = Series(np.arange(len(f)), dict(zip(SELECT, catches.T, strict=True)), sources)
    return model_of(series, SHORT, {**SELECT, "index_young": [1, 0]}, steepness=steepness), years


@given(
    st.lists(st.tuples(st.floats(0.01, 1.5), st.floats(0.01, 1.5)), min_size=2, max_size=4),
    st.sampled_from([0.4, 0.75, 1.0]),
    st.floats(0.01, 2),
)
def test_the_path_matches_the_oracle(f, steepness, initial_f):
    deviations = np.sin(np.arange(1.0, len(f) + 1))
    model, years = simulate(f, deviations, steepness, initial_f)
    x = np.concatenate([np.log([50, initial_f]), deviations])[None]
    path = model.path(x)
    np.testing.assert_allclose(path.group_f[0], f, rtol=1e-6)
    np.testing.assert_allclose(path.start_numbers[0], [year[0] for year in years], rtol=1e-6)
    for source in model.series.sources:
        np.testing.assert_allclose(model.predict(source, path)[0][0], source.values, rtol=1e-6)


@given(st.tuples(*[st.just(0.0) | st.floats(1e2, 3e5)] * 2))
def test_f_matches_the_oracle_up_to_and_at_the_cap(catches):
    gears = [SHORT.by_age(SELECT["net"]), SHORT.knife_edge(SELECT["line"])]
    shares, weights = np.array([g.share for g in gears]), np.array([g.weight for g in gears])
    numbers = 50 * 0.6 ** np.arange(7)
    stock = 0.3, 1.0, np.ones(7), shares, shares * weights, catches
    f = _core.age_structure.run(*stock, [50], [numbers], [[1]], False, _core.Execution())[2][0, 0]
    assert f == pytest.approx(oracle.solve_f(numbers, 0.3, shares, weights, catches), rel=1e-6)


@given(
    st.lists(st.tuples(*[st.just(0.0) | st.floats(1e2, 3e4)] * 2), min_size=3, max_size=3),
    st.sampled_from([0.5, 1.0]),
)
def test_the_slopes_of_nearby_runs_match_the_oracle(catches, steepness):
    gears = [SHORT.by_age(SELECT["net"]), SHORT.knife_edge(SELECT["line"])]
    shares, weights = np.array([g.share for g in gears]), np.array([g.weight for g in gears])
    output = SHORT.mature_weight / (oracle.per_recruit(0.3, 0, shares[0]) @ SHORT.mature_weight)

    def years(x):
        def rule(year, numbers):
            return oracle.solve_f(numbers, 0.3, shares, weights, catches[year])

        found = oracle.history(0.3, steepness, output, shares, x[0], x[1], shares[0], x[2:], rule)
        return [np.array(each) for each in zip(*found, strict=True)]

    x, step = np.array([50, 0.2, 0.1, -0.3, 0.2]), np.array([20, 0.1, 1, -1, 0.5])
    sets = np.array([x, x + 1e-7 * step])
    starts = [years(each)[0][0] for each in sets]
    luck = np.exp(np.column_stack([sets[:, 3:], [0, 0]]))
    stock = 0.3, steepness, output, shares, shares * weights, np.transpose(catches)
    _, *found = _core.age_structure.run(*stock, sets[:, 0], starts, luck, True, _core.Execution())
    above, below = years(x + 1e-5 * step)[1:], years(x - 1e-5 * step)[1:]
    for ours, high, low in zip(found, above, below, strict=True):
        slope = (ours[1] - ours[0]) / 1e-7
        np.testing.assert_allclose(slope, (high - low) / 2e-5, rtol=1e-3, atol=1e-5)


def test_simulated_sources_give_back_the_parameters():
    f = np.column_stack([np.linspace(0.1, 0.3, 18), 0.35 + 0.25 * np.sin(np.arange(18) / 3)])
    deviations = np.random.default_rng(3).normal(0, 0.3, 18)
    deviations -= deviations.mean()
    model, _ = simulate(f, deviations, steepness=0.75)
    fit = fit_ages(model)
    assert not fit.faults
    assert np.exp(fit.optimum.x[:2]) == pytest.approx([50, 0.3], rel=0.02)
    assert fit.optimum.x[2:] == pytest.approx(deviations, abs=0.02)
    assert model.path(fit.optimum.x[None]).group_f[0] == pytest.approx(f, rel=0.02)
    assert not any(fit.conflicts_with(reduced) for reduced in leave_each_out(model).values())


def test_a_stock_projected_at_fmsy_settles_at_msy():
    model, _ = simulate([(0.2, 0.3)] * 3, np.zeros(3), steepness=0.75)
    x = np.array([math.log(50), math.log(0.3), 0, 0, 0])
    stock, _ = AgeStock.of(Fishery.at(model, x), model.last_state(x[None]))
    at_msy = project(stock, constant_f(stock.f_msy), 0, 150).iloc[-1]
    assert (at_msy["catch"], at_msy["b_ratio"]) == pytest.approx((50 * stock.fishery.at_msy[0], 1))
    for times in (0.9, 1.1):
        assert (
            project(stock, constant_f(times * stock.f_msy), 0, 150)["catch"].iloc[-1]
            < at_msy["catch"]
        )


def test_the_core_refuses_arrays_that_do_not_agree():
    with pytest.raises(ValueError, match="numbers for 2 or more"):
        _core.age_structure.run(
            0.2,
            1,
            [1, 1],
            [[1, 1]],
            [[1, 1]],
            [1],
            [1],
            [[1, 1, 1]],
            [[1]],
            False,
            _core.Execution(),
        )
