import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st
from scipy import stats

from lengthwise import _core
from lengthwise._core import length_frequency as core
from lengthwise.errors import InputError
from lengthwise.estimators.kl.bootstrap import REFIT_TOLERANCE
from lengthwise.estimators.kl.fitting import Problem
from lengthwise.estimators.kl.model import LengthFrequencyModel
from lengthwise.protocols.models import PerRecruitModel, SizeLimit
from tests.estimators import kl_support as support
from tests.oracle.length_frequency import KOB, KOB_EDGES, KOB_TRUTH, LN_19, Fish

EXECUTIONS = [_core.Execution(threads, isa) for isa in _core.available_isas() for threads in (1, 3)]
fishes = st.builds(
    Fish,
    linf=st.just(100.0),
    k=st.floats(0.08, 1.2),
    t0=st.floats(-2, 0.6),
    m=st.floats(0.05, 1.5),
    lm=st.floats(10, 40),
    lm95=st.none() | st.floats(41, 90),
    max_age=st.floats(4, 20),
    weight_a=st.floats(1e-6, 1),
    weight_b=st.floats(2.5, 3.5),
    length_cv=st.floats(0.01, 0.3),
    steps_per_year=st.sampled_from([1, 2, 12]),
    census=st.sampled_from(["end", "start"]),
)
fs = st.floats(0, 0.5) | st.floats(0, 8)
mus, sigmas = st.floats(0, 100), st.floats(0.2, 50)
steps = st.just(math.inf) | st.integers(0, 40).map(float)
edge_sets = st.sampled_from([np.arange(0, 130, 5.0), np.arange(10.5, 90, 7.0)])


@pytest.mark.parametrize("cv", [0.0005, 0.002, 0.003, 0.05, 0.1, 0.35])
def test_growth_groups_are_gamma_quantiles(cv):
    expected = stats.gamma.ppf((np.arange(61) + 0.5) / 61, cv**-2, scale=cv**2)
    np.testing.assert_allclose(core.gamma_groups(cv), expected, rtol=1e-9)


@given(fishes, edge_sets, st.lists(st.tuples(fs, steps), min_size=1, max_size=3), mus, sigmas)
def test_shares_match_the_oracle(fish, edges, years, mu, sigma):
    f, fished = np.array(years).T
    parameters = np.append(f, [mu, mu + sigma * LN_19])
    shares, _ = support.population(fish).predict(edges, fished, parameters)
    expected = [fish.shares(edges, rate, mu, sigma, n) for rate, n in years]
    np.testing.assert_allclose(shares, expected, rtol=1e-8, atol=1e-30)


@given(fishes, edge_sets, fs, steps, mus, sigmas)
def test_derivatives_match_the_oracles_differences(fish, edges, f, fished, mu, sigma):
    parameters = np.array([f, mu, mu + sigma * LN_19])
    _, found = support.population(fish).predict(edges, np.array([fished]), parameters)

    def at(x):
        return fish.shares(edges, f + x[0], mu + x[1], sigma * math.exp(x[2]), fished)

    expected = [(at(step) - at(-step)) / 2e-6 for step in 1e-6 * np.eye(3)]
    np.testing.assert_allclose(found[0].T, expected, rtol=1e-5, atol=1e-7)


@given(fishes, fs | st.floats(-0.3, 0), mus, sigmas, st.floats(0, 30), st.floats(0, 1))
def test_per_recruit_matches_the_oracle(fish, f, mu, sigma, lc, deaths):
    assume(fish.spawning.any())
    limits = [SizeLimit(), SizeLimit(lc, 80.0, deaths)]
    model = support.model(fish, mu, sigma)
    for limit, spr, ypr in zip(limits, *model.spr_and_yield(f, limits), strict=True):
        found = model.evaluate(f, limit)
        expected = fish.per_recruit(f, mu, sigma, *vars(limit).values())
        for name, value in expected.items():
            np.testing.assert_allclose(getattr(found, name), value, rtol=1e-8, atol=1e-30)
        np.testing.assert_array_equal([spr, ypr], [found.spr, found.ypr])
    assert model.spr(f) == model.evaluate(f).spr


@given(fishes, mus, sigmas)
def test_schedules_match_the_oracle(fish, mu, sigma):
    cells = support.model(fish, mu, sigma).age_schedules(SizeLimit(30.5, 70.5, 0.25))
    caught, legal = fish.logistic(mu, sigma), (fish.length >= 30.5) & (fish.length <= 70.5)
    for found, expected in (
        (cells.length, fish.length),
        (cells.weight, fish.weight),
        (cells.spawning, fish.spawning),
        (cells.landed, caught * legal),
        (cells.killed, caught * np.where(legal, 1, 0.25)),
    ):
        np.testing.assert_allclose(found[0].T, expected, rtol=1e-8, atol=1e-12)


def test_composition_agrees_with_the_schedules_and_keeps_the_ends():
    model, edges = support.model(KOB, 792.0, 111.0, census="start"), np.arange(500, 1201, 100.0)
    from_schedules = PerRecruitModel.composition(model, 0.7, edges)
    np.testing.assert_allclose(model.composition(0.7, edges), from_schedules, rtol=1e-10)


@pytest.mark.parametrize(("seed", "fished"), [(1, [math.inf]), (2, [3.0]), (3, [math.inf] * 2)])
def test_the_fit_is_the_optimum_that_nelder_mead_finds(seed, fished):
    shares = [KOB.shares(KOB_EDGES, *KOB_TRUTH, n) for n in fished]
    counts = np.random.default_rng(seed).multinomial(300, shares).astype(float)
    fit = Problem(support.population(KOB), KOB_EDGES, counts, np.array(fished)).solve()
    start = [0.5] * len(fished) + [700, 80]
    slow = KOB.nelder_mead(KOB_EDGES, counts, fished, start, xatol=1e-5, fatol=1e-10, maxfev=3000)
    assert fit.divergence.sum() == pytest.approx(slow.fun, abs=1e-7)
    np.testing.assert_allclose([*fit.f, fit.sel50, fit.scale], slow.x, rtol=1e-4)


@pytest.mark.parametrize("fish", [15, 100])
def test_three_starts_seldom_miss_the_best_of_many(fish):
    rng = np.random.default_rng(4)
    counts = rng.multinomial(fish, KOB.shares(KOB_EDGES, *KOB_TRUTH), (200, 1)).astype(float)
    stock, one = support.population(KOB).stock(), np.array([math.inf])

    def divergence(start):
        _, kl, converged, _ = core.fit(
            stock, KOB_EDGES, one, counts, 5.0, 1e-9, start, EXECUTIONS[-2]
        )
        assert converged.all()
        return kl

    starts = rng.uniform([0, 400, 50], [4, 1300, 600], (8, 200, 3))
    starts[..., 2] += starts[..., 1]
    missed = divergence(np.empty(0)) > np.min([divergence(each) for each in starts], axis=0) + 1e-4
    assert missed.sum() <= (4 if fish == 15 else 0)


def test_a_quick_refit_is_as_good_as_a_full_one():
    counts = support.noisy_samples(100, np.random.default_rng(5))
    problem = support.kob_problem(counts[0], onset=False)
    start = np.tile(problem.solve().parameters, (100, 1))
    full, _ = problem.solve_each(problem.population, counts)
    quick, _ = problem.solve_each(problem.population, counts, start, REFIT_TOLERANCE)
    assert (abs(quick - full).max(axis=0) <= 0.05 * full.std(axis=0)).all()


def test_standard_errors_match_the_spread_of_fits():
    shares = KOB.shares(KOB_EDGES, *KOB_TRUTH)
    problem = support.kob_problem([5000 * shares], onset=False)
    counts = np.random.default_rng(6).multinomial(5000, shares, (400, 1)).astype(float)
    found, _ = problem.solve_each(problem.population, counts)
    fit = problem.solve()
    np.testing.assert_allclose(fit.errors[:2], found[:, :2].std(axis=0), rtol=0.1)
    assert fit.correlations[0, 1] == pytest.approx(np.corrcoef(found.T)[0, 1], abs=0.03)


def drawn(execution=None):
    rng = np.random.default_rng(7)
    changes = {name: getattr(KOB, name) * rng.uniform(0.9, 1.1, 37) for name in ("linf", "k", "m")}
    return support.population(KOB, execution, steps_per_year=4, **changes)


def test_threads_and_instruction_sets_give_the_same_bits():
    counts = support.noisy_samples(37, np.random.default_rng(8))[:, 2:5]
    problem = Problem(drawn(), KOB_EDGES, counts[0], np.array([6.0, 20.0, math.inf]))
    found = set()
    for execution in EXECUTIONS:
        x, _ = problem.solve_each(drawn(execution), counts)
        model = LengthFrequencyModel(drawn(execution), x[:, -2], x[:, -1])
        state = model.evaluate(np.linspace(0, 9, 37), SizeLimit(700, 1200, 0.1))
        arrays = [x, model.spr(x[:, 0]), *vars(state).values(), model.age_schedules().spawning]
        found.add(b"".join(array.tobytes() for array in arrays))
    assert len(found) == 1


def test_each_draw_is_fitted_as_it_would_be_alone():
    counts = support.noisy_samples(37, np.random.default_rng(9))[:, 7:]
    problem = support.kob_problem(counts[0], onset=False)
    start = np.tile(problem.solve().parameters, (37, 1))
    for population in (drawn(), replace(problem.population, m=drawn().m), problem.population):
        together, _ = problem.solve_each(population, counts, start)
        for draw in (1, 17, 36):
            one = slice(draw, draw + 1)
            alone, _ = problem.solve_each(population.take(one), counts[one], start[one])
            np.testing.assert_array_equal(alone, together[one])


def test_a_batch_of_models_can_be_cut_and_pickled():
    model = LengthFrequencyModel(drawn(), np.linspace(600, 800, 37), 1000.0)
    some = pickle.loads(pickle.dumps(model.take(np.array([3, 30]))))
    assert (model.size, some.size) == (37, 2)
    np.testing.assert_array_equal(some.spr(0.4), model.spr(0.4)[[3, 30]])


def test_stray_fish_join_the_last_class_or_are_left_out():
    edges = 50.0 * np.arange(40)
    clean = 1000 * KOB.shares(edges, *KOB_TRUTH)
    last = np.flatnonzero(clean)[-1]
    strays, moved = clean.copy(), clean.copy()
    strays[[2, 39]] += 7, 3
    moved[last] += 3
    first, second = (
        Problem(support.population(KOB), edges, counts[None], np.array([math.inf]))
        for counts in (strays, moved)
    )
    assert (first.left_out[0], first.too_long[0]) == (7, 3)
    np.testing.assert_array_equal(first.solve().parameters, second.solve().parameters)


def test_a_model_that_reaches_no_fish_gives_no_fit():
    fit = support.kob_problem([np.eye(32)[1]], onset=False).solve()
    assert not fit.converged
    assert np.isnan(fit.parameters).all()


@pytest.mark.parametrize(
    "changes",
    [
        {"counts": np.full((1, 32), np.nan)},
        {"counts": -np.ones((1, 32))},
        {"counts": np.ones((1, 31))},
        {"edges": KOB_EDGES[::-1]},
        {"edges": np.empty(0)},
        {"steps_fished": np.array([-1.0])},
        {"steps_fished": np.array([np.nan])},
        {"max_f": 0.0},
        {"population": support.population(KOB, k=np.ones(3))},
        {"population": support.population(KOB, max_age=1e9)},
        {"population": support.population(KOB, steps_per_year=0)},
    ],
)
def test_the_core_refuses_what_it_cannot_fit(changes):
    with pytest.raises(ValueError, match=r"must|needs|give"):
        replace(support.kob_problem(np.ones((1, 32)), onset=False), **changes).solve()


def test_the_model_names_its_faults():
    with pytest.raises(InputError, match="95%"):
        LengthFrequencyModel(support.population(KOB), 800.0, 700.0).spr(0.1)
    with pytest.raises(InputError, match="too large"):
        LengthFrequencyModel(support.population(KOB), np.ones(10**5), 700.0).age_schedules()
