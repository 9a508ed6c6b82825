"""The projection against its oracle, closed forms and the reference values of docs/catch.md."""

import math
from dataclasses import fields, replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from lengthwise import InputError, LengthwiseWarning, Stream
from lengthwise._core import Execution, available_isas
from lengthwise.api.project_draws import project_draws
from lengthwise.catch_limits.p_star import act_mcse, catch_limits
from lengthwise.catch_limits.projection import (
    Noise,
    Policy,
    StockAtAge,
    equilibrium,
    run_projection,
)
from tests.advice.invented import SETTINGS, STOCK
from tests.oracle import projection as oracle

Z10 = NormalDist().inv_cdf(0.1)
ONE_AGE = {"numbers": [1000.0], "m": 0.2, "weight": 1, "selectivity": 1, "spawning": 1}
ONE_AGE |= {"r0": 1, "steepness": 1, "f_ref": 0.25, "p_star": 0.1}
AT_AGE = ("m", "weight", "selectivity", "discard_weight", "discard_selectivity", "spawning")


def example(**changes):
    return project_draws(**STOCK | SETTINGS | changes)


def random_draws(rng, draws, ages, before, years):
    """Each table is either shared or has a row a draw."""

    def table(low, high):
        return rng.uniform(low, high, (rng.choice([1, draws]), ages))

    return {
        "numbers": rng.uniform(10, 1000, (draws, ages)),
        "m": table(0.01, 1.5),
        "weight": table(0.1, 5),
        "selectivity": table(0, 1),
        "discard_weight": table(0, 3),
        "discard_selectivity": table(0, 0.3),
        "spawning": table(0.1, 4),
        "r0": rng.uniform(100, 2000, draws),
        "steepness": np.minimum(rng.uniform(0.2, 1.2, draws), 1),
        "f_ref": np.where(rng.random(draws) < 0.05, np.inf, rng.lognormal(-1.2, 0.8, draws)),
        "recruitment_draws": rng.lognormal(0, 0.8, (draws, before + years)),
        "implementation_draws": np.maximum(rng.normal(1, 0.6, (draws, years)), 0),
    }


def as_stocks(arrays, draws):
    return [
        {name.removesuffix("_draws"): v[i % len(v)].tolist() for name, v in arrays.items()}
        for i in range(draws)
    ]


@pytest.mark.filterwarnings("ignore::lengthwise.LengthwiseWarning")
@given(
    seed=st.integers(0, 2**32),
    draws=st.sampled_from([1, 2, 7, 33]),
    ages=st.integers(1, 5),
    landings=st.lists(st.sampled_from([0.0, 1e-9, 50.0, 700.0, 1e5]), max_size=2),
    years=st.integers(1, 3),
    p_star=st.floats(0.01, 0.5),
    p_exceed=st.none() | st.floats(0.05, 0.5),
    target=st.none() | st.floats(1, 3000),
)
def test_agrees_with_the_oracle(seed, draws, ages, landings, years, p_star, p_exceed, target):
    arrays = random_draws(np.random.default_rng(seed), draws, ages, len(landings), years)
    targets = [] if target is None else [target] * years
    policy = {"p_star": p_star, "landings": landings, "years": years, "p_exceed": p_exceed}
    found = project_draws(**arrays, **policy, targets=targets, draws=draws)
    expected, left = oracle.project(
        as_stocks(arrays, draws), p_star, landings, years, p_exceed, targets
    )
    for name in expected[0]:
        values = np.array([year[name] for year in expected]).T
        assert_allclose(getattr(found, name), values, rtol=1e-6, atol=1e-15, err_msg=name)
    assert_allclose(found.numbers, left, rtol=1e-6)

    f, limit = np.array([year["f"] for year in expected]).T, arrays["f_ref"][:, None].clip(0, 5)
    surely = (f > limit * (1 + 1e-6)).mean(axis=0)
    perhaps = (f > limit * (1 - 1e-6)).mean(axis=0)
    assert (surely <= found.p_overfishing).all()
    assert (found.p_overfishing <= perhaps).all()


@given(seed=st.integers(0, 2**32), ages=st.integers(1, 8))
def test_equilibrium_agrees_with_the_oracle(seed, ages):
    rng = np.random.default_rng(seed)
    arrays, f = random_draws(rng, 5, ages, 0, 1), rng.uniform(0, 3, 5)
    stock = StockAtAge(draws=5, ages=ages, **{name: arrays[name] for name in AT_AGE})
    numbers, dead_catch, ssb = equilibrium(stock, f, Execution())
    for i, each in enumerate(as_stocks(arrays, 5)):
        alive = oracle.survivorship(each, f[i])
        assert_allclose(numbers[i], alive, rtol=1e-12)
        assert dead_catch[i] == pytest.approx(sum(oracle.harvest(each, alive, f[i])), rel=1e-12)
        assert ssb[i] == pytest.approx(oracle.spawning(each, alive), rel=1e-12)


def test_one_age_has_its_closed_forms():
    assert project_draws(**ONE_AGE, implementation_cv=0.2).act[0] == pytest.approx(160.245, 0.012)
    both = project_draws(
        **ONE_AGE, numbers_sd=0.3, implementation_cv=0.2, implementation_lognormal=True
    )
    assert (both.act[0], both.acl[0]) == pytest.approx((129.517, 137.060), 0.025)
    assert project_draws(**ONE_AGE, f_ref_sd=0.3).act[0] == pytest.approx(142.252, 0.02)


def test_without_uncertainty_limit_and_target_are_the_catch_at_f_ref():
    found = project_draws(**ONE_AGE)
    assert found.act[0] == found.acl[0] == pytest.approx(201.318, abs=5e-4)
    assert found.p_overfishing[0] == 0
    assert_allclose(found.f, 0.25, rtol=1e-9)


def test_a_shared_error_gives_the_catch_of_the_stock_at_its_quantile():
    found = project_draws(
        **STOCK, f_ref=0.2, p_star=0.1, years=5, numbers_sd=0.3, numbers_shared=True
    )
    assert_allclose(found.act, [452.64, 490.11, 524.99, 559.49, 599.92], rtol=0.02)
    small = STOCK | {"numbers": STOCK["numbers"] * math.exp(0.3 * Z10)}
    exact = project_draws(**small, f_ref=0.2, p_star=0.1, years=5, draws=1000)
    assert_allclose(exact.act, [452.64, 490.11, 524.99, 559.49, 599.92], atol=0.006)


def test_the_example_has_its_reference_values():
    assert STOCK["numbers"][0] == pytest.approx(767.38, abs=0.005)
    found = example()
    assert_allclose(found.p_overfishing[:3], [0.935, 0.913, 0.889], atol=0.015)
    assert_allclose(found.p_overfishing[3:], 0.1, atol=1e-4)
    assert_allclose(found.act[[3, 9]], [479, 726], rtol=0.025)
    assert_allclose(found.acl[[3, 9]], [511, 766], rtol=0.025)
    assert_allclose(np.median(found.f, axis=0)[[2, 3, 9]], [0.277, 0.129, 0.118], rtol=0.03)
    assert_allclose(np.median(found.ssb, axis=0)[[3, 9]], [4562, 7329], rtol=0.02)
    assert found.p_at_least_once[-1] == pytest.approx(0.26, abs=0.015)
    assert example(numbers_shared=True).act[3] == pytest.approx(253, 0.06)


def test_catch_and_f_fall_as_implementation_error_rises():
    runs = [example(implementation_cv=cv) for cv in (0.1, 0.2, 0.3)]
    assert_allclose([each.act[3] for each in runs], [503, 479, 450], rtol=0.025)
    assert (np.diff([(each.act[3], np.median(each.f[:, 3])) for each in runs], axis=0) < 0).all()


def test_a_higher_p_star_gives_more_catch_and_slower_recovery():
    low, high = example(p_star=0.05), example(p_star=0.3)
    assert_allclose([*low.act[[3, 9]], *high.act[[3, 9]]], [428, 678, 609, 836], rtol=0.025)
    assert_allclose([np.median(each.ssb[:, 9]) for each in (low, high)], [7715, 6453], rtol=0.025)
    assert 0 < high.act[9] - low.act[9] < high.act[3] - low.act[3]


def test_fresh_random_numbers_overfish_at_p_star():
    """They come from NumPy, and the risk is counted from F: nothing is shared with the advice."""
    rng, n = np.random.default_rng(5), 20_000
    fresh = STOCK | {"numbers": STOCK["numbers"] * rng.lognormal(0, 0.3, (n, 20))}
    found = project_draws(
        **fresh,
        f_ref=0.2 * rng.lognormal(0, 0.2, n),
        recruitment_draws=rng.lognormal(-0.125, 0.5, (n, 10)),
        implementation_draws=np.maximum(rng.normal(1, 0.2, (n, 7)), 0),
        p_star=0.1,
        landings=[890] * 3,
        years=7,
        targets=example().act[3:],
    )
    risk = (found.f > found.f_ref[:, None]).mean(axis=0)[3:]
    assert_allclose(risk, 0.1, atol=3 * math.sqrt(0.09 / n + 0.09 / 10_000))


def test_independent_samples_of_f_ref_are_picked_evenly_and_joint_ones_are_kept():
    samples = 0.2 * np.random.default_rng(1).lognormal(0, 0.2, 50_000)
    picked = example(f_ref=None, f_ref_sd=0, f_ref_samples=samples)
    assert picked.act[3] == pytest.approx(479, 0.025)
    few = example(f_ref=None, f_ref_sd=0, f_ref_samples=[0.1, 0.2, 0.3, 0.4]).f_ref
    assert_allclose(np.unique(few, return_counts=True)[1], 2500, rtol=0.06)
    assert_array_equal(example(f_ref=samples[:2000], f_ref_sd=0).f_ref, samples[:2000])


def test_bias_and_the_chance_of_exceeding_the_limit_set_the_target():
    plain = project_draws(**ONE_AGE, numbers_sd=0.3)
    biased = project_draws(**ONE_AGE, numbers_sd=0.3, implementation_bias=1.25)
    assert (biased.acl[0], biased.act[0]) == pytest.approx((plain.acl[0], plain.act[0] / 1.25))
    assert project_draws(**ONE_AGE, numbers_sd=0.3, implementation_bias=0.5).act == plain.acl
    found = example(p_exceed=0.05)
    exceeds = (found.landings + found.discards > found.acl)[:, 3:].mean(axis=0)
    assert_allclose(exceeds, 0.05, atol=2e-4)


@pytest.mark.parametrize(("correction", "centre"), [(True, np.mean), (False, np.median)])
def test_the_bias_correction_centres_recruits(correction, centre):
    found = example(years=1, landings=[], numbers_sd=0, bias_correction=correction)
    assert centre(found.numbers[:, 0]) == pytest.approx(767.38, 0.02)


def test_a_catch_that_the_stock_cannot_supply_is_capped_and_counts_as_overfishing():
    found = project_draws(**ONE_AGE | {"f_ref": math.inf}, targets=[1000])
    assert (found.p_capped[0], found.p_overfishing[0], found.f.min()) == (1, 1, 5)
    assert_allclose(found.landings, 1000 * 5 / 5.2 * -math.expm1(-5.2))
    empty = project_draws(**ONE_AGE | {"numbers": [0], "steepness": 0.5}, landings=[1], years=2)
    assert empty.act[1:].tolist() == [0, 0]
    assert not empty.numbers.any()


@pytest.mark.parametrize(("cv", "p_exceed"), [(0.0, None), (0.3, None), (0.3, 0.1)])
def test_the_monte_carlo_error_is_that_of_resampling(cv, p_exceed):
    rng, n = np.random.default_rng(2), 2000
    ofl, taken = rng.lognormal(5, 0.3, n), np.maximum(rng.normal(1, cv, n), 0)
    picks = rng.integers(n, size=(1500, n))
    acts = [catch_limits(ofl[i], taken[i], 0.1, Execution(), p_exceed)[1] for i in picks]
    assert act_mcse(ofl, taken, 0.1, p_exceed) == pytest.approx(np.std(acts), 0.1)


def test_the_bits_are_the_same_for_any_threads_and_instruction_set():
    m = np.random.default_rng(0).uniform(0.1, 0.3, (3001, 20))
    stock = StockAtAge(draws=3001, ages=20, f_ref=0.2, **STOCK | {"m": m})
    policy = Policy(p_star=0.1, years=3, landings=[1500.0])
    noise = Noise(numbers_sd=0.8, recruitment_sd=0.5, f_ref_sd=0.2, implementation_cv=0.6)
    first, *others = (
        run_projection(stock, policy, noise, Stream(3, Execution(threads, isa)))
        for isa in available_isas()
        for threads in (1, 3)
    )
    for other in others:
        for each in fields(first):
            assert_array_equal(getattr(other, each.name), getattr(first, each.name))
    longer = run_projection(stock, replace(policy, years=5), noise, Stream(3))
    assert_array_equal(longer.f[:, :4], first.f)
    assert_array_equal(noise.implementation(Stream(3), 3001, 2), first.implementation[:, 3])


def test_warns_of_an_even_chance_and_of_a_thin_tail():
    with pytest.warns(LengthwiseWarning, match="as likely as not"):
        example(p_star=0.5, draws=200)
    with pytest.warns(LengthwiseWarning, match="at least 1,000 draws"):
        example(draws=999)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        *(({"p_star": p}, "above 0 and at most 0.5") for p in (0, 0.51, 10, math.nan, "0.1")),
        ({"landings": [890, -1]}, "landings holds -1"),
        ({"targets": [1, 2]}, "2 targets for 7"),
        ({"weight": np.ones(19)}, "weight has 19 ages but numbers has 20"),
        ({"numbers": [[1, 2], [3]]}, "rows of equal length"),
        ({"numbers": None}, "numbers must be"),
        ({"numbers": []}, "has 20 ages but numbers has 0"),
        ({"m": np.ones((5, 20)), "r0": np.ones(6)}, "m 5, r0 6"),
        ({"r0": []}, "r0 0"),
        ({"m": 0}, "m holds 0"),
        ({"selectivity": np.nan}, "selectivity holds nan"),
        ({"steepness": 0.1}, "0.2 or more and at most 1"),
        ({"f_ref": None}, "either f_ref or f_ref_samples"),
        ({"f_ref": None, "f_ref_samples": []}, "is empty"),
        ({"recruitment_draws": np.ones((1, 10))}, "not both"),
        ({"recruitment_sd": 0, "recruitment_draws": np.ones((1, 7))}, "give rows of 10"),
        ({"years": 0}, "years is 0"),
        ({"draws": 10_000_000}, "use fewer draws"),
        ({"numbers_shared": "no"}, "True or False"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments_name_their_cause(changes, message):
    with pytest.raises(InputError, match=message):
        example(**changes)


@pytest.mark.filterwarnings("ignore::lengthwise.LengthwiseWarning")
@given(seed=st.integers(0, 2**32), ages=st.integers(1, 7), powers=st.sampled_from([2, 8, 35]))
def test_absurd_stocks_stay_finite_and_yield_their_catch(seed, ages, powers):
    rng = np.random.default_rng(seed)

    def table(low=-powers, high=powers, zeros=0.15):
        return 10 ** rng.uniform(low, high, (400, ages)) * (rng.random((400, ages)) >= zeros)

    found = project_draws(
        **{name: table() for name in ("numbers", "weight", "spawning")},
        m=table(-6, 2.9, 0),
        selectivity=table(-6, 2.9),
        discard_selectivity=table(-6, 1),
        r0=table(zeros=0)[:, 0],
        steepness=rng.choice([0.2, 0.5, 1], 400),
        f_ref=rng.choice([0, 1e-9, 0.2, 4, np.inf], 400),
        p_star=0.5,
        years=3,
        implementation_cv=1.0,
        recruitment_sd=2.0,
    )
    assert all(np.isfinite(each).all() for each in (found.f, found.ssb, found.numbers, found.act))
    supplied, taken = found.f < 5, found.landings + found.discards
    assert_allclose(taken[supplied], (found.act * found.implementation)[supplied], 1e-9, 1e-250)
