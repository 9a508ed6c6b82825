import math
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lengthwise._core import Execution, cohort as core, reference
from tests.core.everywhere import everywhere
from tests.oracle import cohort as oracle, mean_length as solvers

NO_LIMIT = (0.0, math.inf, 0.0)
RED_GROUPER = oracle.Stock(
    829, 0.1251, -1.2022, 0.1, 29, 0.07, (5e-6, 3.18), (292, None), (500, None)
)


def between(low, high):
    # Off the round numbers, where a cell could tie with a knife edge and rounding would decide.
    return st.floats(low, high).map(lambda x: x * (1 + 1e-7))


@st.composite
def stocks(draw, general, ages=(1, 9)):
    linf = draw(between(10, 2000))
    max_age = draw(between(*ages))
    slow = min(1, 9 / max_age)  # Fish that live longer also grow and die more slowly.

    def ogive(low, high, direction=1):
        l50 = draw(between(low, high)) * linf
        smooth = direction < 0 or (general and draw(st.booleans()))
        return l50, l50 + direction * draw(between(0.02, 0.2)) * linf if smooth else None

    stock = oracle.Stock(
        linf=linf,
        k=draw(between(0.05, 2)) * slow,
        t0=draw(between(-3, 0.5)),
        m=draw(between(0.01, 2)) * slow,
        max_age=max_age,
        length_cv=draw(between(0, 0.29)),
        weight=(draw(between(1e-6, 1)), draw(between(2, 4))),
        maturity=ogive(0.05, 0.95),
        selectivity=ogive(0.05, 0.95),
    )
    if not general:
        return stock
    return replace(
        stock,
        dome=ogive(0.7, 1.1, -1) if draw(st.booleans()) else None,
        lorenzen=draw(st.booleans()),
        spawning=draw(st.sampled_from(["biomass", "female_biomass", "male_biomass", "eggs"])),
        sex_change=(draw(between(1, 6)), -8 / linf),
        fecundity=(0.002, draw(between(2.5, 5))),
    )


def in_core(stock, **changes):
    fields = asdict(stock) | {"spawning": getattr(core.Spawning, stock.spawning)}
    return core.Cohort(**fields | changes)


def limit_for(data, stock, general):
    lc = data.draw(st.just(0.0) | between(0.05, 0.9)) * stock.linf
    if not general:
        return lc, math.inf, 0.0
    return lc, lc + data.draw(between(0.1, 1.5)) * stock.linf, data.draw(st.floats(0, 0.999))


def compare_kernels(stock, general, drawn, data):
    limits = [NO_LIMIT, limit_for(data, stock, general)]
    f = np.array([data.draw(st.floats(-stock.m, 8)), 0.3])
    twins = [stock, replace(stock, linf=stock.linf * 0.93, k=stock.k * 1.2) if drawn else stock]
    growth = {name: np.array([getattr(each, name) for each in twins]) for name in ("linf", "k")}
    cohort = in_core(stock, **growth if drawn else {})
    fields = 4 if drawn and not general else 6  # the means would go to the general kernel

    found = everywhere(lambda execution: core.per_recruit(cohort, f, limits, fields, execution))
    for row, limit in enumerate(limits):
        for draw, twin in enumerate(twins):
            expected = oracle.per_recruit(twin, f[draw], limit)[:fields]
            np.testing.assert_allclose(found[:, row, draw], expected, rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("drawn", [False, True], ids=["shared growth", "drawn growth"])
@pytest.mark.parametrize("general", [False, True], ids=["knife edges", "general"])
@given(data=st.data())
def test_each_kernel_matches_the_oracle(general, drawn, data):
    compare_kernels(data.draw(stocks(general)), general, drawn, data)


@pytest.mark.parametrize("drawn", [False, True], ids=["shared growth", "drawn growth"])
@pytest.mark.parametrize("general", [False, True], ids=["knife edges", "general"])
@pytest.mark.parametrize("ages", [(9, 60), (60, 200)], ids=str)
@settings(max_examples=max(4, settings().max_examples // 10))  # The oracle's time grows with age.
@given(data=st.data())
def test_each_kernel_matches_the_oracle_for_long_lived_fish(ages, general, drawn, data):
    compare_kernels(data.draw(stocks(general, ages)), general, drawn, data)


@given(stock=stocks(general=True), data=st.data())
def test_age_schedules_match_the_oracle(stock, data):
    limit = limit_for(data, stock, general=True)
    found = everywhere(lambda execution: core.age_schedules(in_core(stock), limit, execution))
    expected = np.moveaxis(oracle.cells(stock, limit), 2, 0)
    np.testing.assert_allclose(found[:, 0], expected, rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(core.growth_group_shares(), oracle.SHARES, rtol=1e-12)


@pytest.mark.parametrize("drawn", [False, True])
def test_a_long_life_matches_the_oracle(drawn):
    stock = replace(RED_GROUPER, max_age=150, k=0.04, m=0.02)
    cohort = in_core(stock, k=np.full(2, stock.k)) if drawn else in_core(stock)
    found = everywhere(lambda execution: core.per_recruit(cohort, 0.03, [NO_LIMIT], 4, execution))
    np.testing.assert_allclose(found[:, 0, 0], oracle.per_recruit(stock, 0.03)[:4], rtol=1e-10)


@settings(max_examples=15)
@given(stock=st.booleans().flatmap(stocks), spread=st.floats(0, 1), f=st.floats(0, 3))
def test_interpolated_spr_matches_the_exact_kernels_and_the_oracle(stock, spread, f):
    rng = np.random.default_rng(1)
    m = stock.m * np.exp(0.3 * spread * rng.normal(size=4100))
    fs = f + spread * 0.2 * rng.normal(size=m.size)
    cohort = in_core(stock, m=m)
    found = everywhere(lambda execution: core.per_recruit(cohort, fs, [NO_LIMIT], 1, execution))
    exact = core.per_recruit(cohort, fs, [NO_LIMIT], 2, Execution())
    np.testing.assert_allclose(found[0], exact[0], rtol=1e-9)
    expected = oracle.per_recruit(replace(stock, m=m[7]), fs[7])[0]
    np.testing.assert_allclose(found[0, 0, 7], expected, rtol=1e-8)


def drawn_around(stock, size, spread):
    rng = np.random.default_rng(2)
    factors = np.exp(spread * rng.normal(size=(3, size)) * [[0.3], [0.6], [1.0]])
    return dict(
        zip(("linf", "k", "m"), factors * [[stock.linf], [stock.k], [stock.m]], strict=True)
    )


@given(stock=st.booleans().flatmap(stocks), limit=between(0.02, 0.98), f=st.floats(0, 3))
def test_the_count_below_a_limit_matches_the_oracle(stock, limit, f):
    drawn, fs = drawn_around(stock, 3, 0.3), np.array([0.2, 1, 3]) * f
    cohort = in_core(stock, **drawn)
    found = everywhere(lambda execution: core.count_spr_below(cohort, fs, limit, execution))
    twins = (replace(stock, **{name: each[i] for name, each in drawn.items()}) for i in range(3))
    spr = np.array([oracle.per_recruit(twin, f)[0] for twin, f in zip(twins, fs, strict=True)])
    assert found == np.count_nonzero(~(spr >= limit))


@given(stock=stocks(general=False, ages=(1, 60)), spread=st.floats(0, 1), f=st.floats(0, 4))
def test_the_bounds_on_spr_never_put_a_draw_on_the_wrong_side(stock, spread, f):
    drawn = drawn_around(stock, 1000, spread)
    fs = drawn["m"] * np.maximum(f + np.random.default_rng(3).normal(size=1000), -1)
    cohort = in_core(stock, **drawn)
    spr = core.per_recruit(cohort, fs, [NO_LIMIT], 1, Execution())[0, 0]
    for limit in (0.01, 0.2, 0.4, 0.7, 0.999, *spr[:3][spr[:3] > 0] * (1 + 1e-9)):
        expected = np.count_nonzero(~(spr >= limit))
        assert core.count_spr_below(cohort, fs, limit, Execution()) == expected


def test_a_typical_stock_is_interpolated_and_a_wild_one_is_not():
    def differs(f):
        one, two = (
            core.per_recruit(in_core(RED_GROUPER), f, [NO_LIMIT], n, Execution()) for n in (1, 2)
        )
        np.testing.assert_allclose(one[0], two[0], rtol=1e-9)
        return (one[0] != two[0]).any()

    assert differs(np.linspace(0.1, 0.6, 5000))
    assert not differs(np.linspace(-1.1, 50, 5000))


@given(stock=st.booleans().flatmap(stocks))
def test_spr_is_one_unfished_and_falls_with_f(stock):
    f = np.linspace(0, 5, 21)
    spr = core.per_recruit(in_core(stock), f, [NO_LIMIT], 1, Execution())[0, 0]
    if not np.isnan(spr).all():  # no fish matures
        assert spr[0] == 1
        assert (np.diff(spr) <= 1e-13).all()


@given(stock=stocks(general=False), target=st.floats(0.05, 0.95), share=st.sampled_from([0, 0.1]))
def test_reference_points_match_bisection(stock, target, share):
    cohort = in_core(replace(stock, maturity=(0.01 * stock.linf, None)))

    def curve(field):
        return lambda f: core.per_recruit(cohort, f, [NO_LIMIT], 2, Execution())[field, 0]

    spr, ypr = curve(0), curve(1)
    expected = solvers.f_at_spr(lambda f: spr(f)[0], target)
    assert reference.f_at_spr(spr, target, stock.m, 1)[0] == pytest.approx(expected, rel=1e-8)
    found = reference.f_at_yield_slope(ypr, share, stock.m, 1)[0]
    if ypr(1.0)[0] == 0:
        assert math.isnan(found)
    else:
        expected = solvers.f_at_yield_slope(lambda f: ypr(f)[0], share)
        assert found == pytest.approx(expected, rel=1e-5)


ANY_FLOAT = st.floats() | st.sampled_from([0.0, 0.3, 5.0, 100.0])


@settings(max_examples=300)
@given(
    name=st.sampled_from(["linf", "k", "t0", "m", "max_age", "length_cv"]),
    x=ANY_FLOAT,
    f=ANY_FLOAT,
    many=st.booleans(),
)
def test_no_number_crashes_the_core(name, x, f, many):
    value = np.array([x, 1.0, x]) if many and name not in ("max_age", "length_cv") else x
    try:
        found = core.per_recruit(
            in_core(RED_GROUPER, **{name: value}), f, [NO_LIMIT], 2, Execution()
        )
    except ValueError as error:
        assert "must" in str(error)  # noqa: PT017
    else:
        assert found.shape == (2, 1, np.size(value))


def test_ragged_draws_are_refused():
    with pytest.raises(ValueError, match="one for each of the 3 draws"):
        core.per_recruit(in_core(RED_GROUPER, m=np.ones(2)), np.ones(3), [NO_LIMIT], 1, Execution())
    with pytest.raises(ValueError, match="one number for each F"):
        reference.f_at_spr(lambda f: np.ones(5), 0.4, 0.1, 2)
