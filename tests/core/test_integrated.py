"""The integrated model's core against its twin."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special, stats

from lengthwise._core import Execution, integrated as core
from lengthwise.estimators.integrated.model import Uncertain
from lengthwise.estimators.integrated.posterior import Draws
from lengthwise.protocols.models import SizeLimit
from tests.core.everywhere import everywhere
from tests.core.random_models import MODELS, random_model
from tests.oracle import integrated as oracle

SEEDS = st.integers(0, 2**32)
LOG_GAMMA_ERROR = 3e-9


def draw_of(model, seed, count=1):
    return np.random.default_rng(seed).normal(size=(count, model.compiled().dimension))


def flat(tables):
    return np.concatenate([np.ravel(table) for table in tables])


def compare(compute, expected, **slack):
    """Each table that `compute` returns must match, and must have the same bits everywhere."""
    everywhere(lambda execution: flat(compute(execution).values()))
    found = compute(Execution())
    assert found.keys() == expected.keys()
    for name, table in expected.items():
        table = np.ravel(table)
        least = slack.get(name, 1e-11 * np.abs(table).max(initial=0))
        np.testing.assert_allclose(found[name], table, rtol=1e-8, atol=least, err_msg=name)


def limits_of(model, random):
    linf = model.life.median[0]
    limits = [
        SizeLimit(
            linf * random.uniform(0, 0.6),
            random.choice([math.inf, linf * random.uniform(0.61, 1)]),
            release_mortality=random.random(),
        )
        for _ in model.fleets
    ]
    return limits if random.random() < 0.8 else []


def density_slack(model):
    return 1e-9 + 2 * LOG_GAMMA_ERROR * len(model.edges) * len(model.compositions)


@given(MODELS, SEEDS)
def test_the_density_and_its_slope_match_the_twin(model, seed):
    u, direction = draw_of(model, seed, 2)
    found = everywhere(lambda execution: flat(core.log_density(model.compiled(), u, execution)))
    expected = oracle.Stock(model, u).log_density()
    assert found[0] == pytest.approx(expected, rel=1e-10, abs=density_slack(model))
    slope = oracle.slope(model, u, direction)
    assert found[1:] @ direction == pytest.approx(slope, abs=1e-7 * np.linalg.norm(found[1:]))


@pytest.mark.parametrize(("seed", "sexes"), [(0, 2), (1, 1), (2, 2)])
def test_each_part_of_the_gradient_matches_the_twin(seed, sexes):
    model = random_model(seed, sexes=sexes)
    (u,) = draw_of(model, seed)
    _, gradient = core.log_density(model.compiled(), u, Execution())
    slopes = [oracle.slope(model, u, axis) for axis in np.eye(len(u))]
    assert gradient == pytest.approx(slopes, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("concentration", [1e12, 1e19, 1e40])
def test_a_huge_concentration_gives_the_multinomial(concentration):
    model = random_model(0, each=(3, 0, 0))
    fleets = [replace(each, concentration=Uncertain(concentration, 1)) for each in model.fleets]
    model = replace(model, fleets=fleets)
    u, direction = draw_of(model, 0, 2)
    shares = oracle.Stock(model, u).quantities(1, 1)["compositions"]
    fitted = sum(
        seen.weight * special.xlogy(seen.counts, share).sum()
        for seen, share in zip(model.compositions, shares, strict=True)
    )
    (value,), gradient = core.log_density(model.compiled(), u, Execution())
    assert value == pytest.approx(fitted - u @ u / 2, rel=1e-3)
    assert gradient @ direction == pytest.approx(oracle.slope(model, u, direction), rel=1e-4)


@given(MODELS, SEEDS, st.integers(1, 9), st.floats(0.3, 3))
def test_what_follows_from_a_draw_matches_the_twin(model, seed, average_years, f_factor):
    (u,) = draw_of(model, seed)
    compare(
        lambda execution: core.derive(model.compiled(), u, average_years, f_factor, execution),
        oracle.Stock(model, u).quantities(average_years, f_factor),
        log_likelihood=density_slack(model),
    )


@given(MODELS, SEEDS)
def test_the_equilibrium_and_the_schedules_match_the_twin(model, seed):
    random, compiled = np.random.default_rng(seed), model.compiled()
    (u,) = draw_of(model, seed)
    stock, limits = oracle.Stock(model, u), limits_of(model, random)
    year = int(random.integers(model.years))
    f = model.life.median[2] * random.uniform(-0.7, 3, (3, len(model.fleets)))
    rows = [stock.equilibrium(year, row, limits) for row in f]
    compare(
        lambda execution: core.equilibrium(compiled, u, year, f, limits, execution),
        {name: [row[name] for row in rows] for name in rows[0]},
    )
    compare(
        lambda execution: core.schedules(compiled, u, year, limits, execution),
        stock.schedules(year, limits),
    )


def test_a_draw_does_not_depend_on_its_neighbours_or_its_thread():
    model = random_model(3)
    compiled, u = model.compiled(), draw_of(model, 3, 200)
    f = np.abs(u[:, :3])

    def tables(rows, execution):
        return [
            *core.log_density(compiled, u[rows], execution),
            *core.derive(compiled, u[rows], 3, 1.0, execution).values(),
            *core.equilibrium(compiled, u[rows], 4, f[rows], [], execution).values(),
            *core.schedules(compiled, u[rows], 4, [], execution).values(),
        ]

    everywhere(lambda execution: flat(tables(slice(None), execution)))
    everywhere(lambda execution: flat(core.simulate(compiled, u, 1, execution).values()))
    last = [table.reshape(200, -1)[-1] for table in tables(slice(None), Execution())]
    np.testing.assert_array_equal(flat(last), flat(tables(slice(199, 200), Execution())))


def test_simulated_observations_follow_the_twins_distributions():
    model, count = random_model(4), 4000
    u = draw_of(model, 4)
    expected = oracle.Stock(model, u[0]).quantities(1, 1)
    made = Draws(model, u.repeat(count, axis=0), np.ones(count)).simulate(1)
    random, uniforms = np.random.default_rng(4), []
    for i, seen in enumerate(model.compositions):
        alpha, fish = expected["concentration"][seen.source.fleet], round(seen.counts.sum())
        assert (made["compositions"][:, i].sum(axis=1) == fish).all()
        for share, counts in zip(
            expected["compositions"][i], made["compositions"][:, i].T.astype(int), strict=True
        ):
            if 0 < share < 1 - 1e-9:
                mass = stats.betabinom.pmf(
                    range(fish + 1), fish, alpha * share, alpha * (1 - share)
                )
                uniforms.append(mass.cumsum()[counts] - random.random(count) * mass[counts])
    for i, seen in enumerate(model.means):
        uniforms.append(stats.norm.cdf(made["means"][:, i], expected["means"][i], seen.se))
    for i, seen in enumerate(model.series):
        known = ~np.isnan(seen.values)
        assert np.isnan(made["series"][:, i, ~known]).all()
        misfit = np.log(made["series"][:, i, known] / expected["series"][i][known])
        uniforms.extend(stats.norm.cdf(misfit / seen.log_sd[known]).T)
    assert len(uniforms) > 20
    assert min(stats.kstest(each, "uniform").pvalue for each in uniforms) > 0.01 / len(uniforms)
