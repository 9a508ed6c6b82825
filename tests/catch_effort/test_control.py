import math

import numpy as np
import pytest

from lengthwise.catch_effort.common.control import (
    ControlRule,
    constant_catch,
    constant_f,
    default_msst,
    plan_rebuilding,
    project,
    years_to_rebuild,
)
from lengthwise.catch_effort.common.series import Series
from lengthwise.catch_effort.production.model import ProductionModel, ProductionStock, time_to_bmsy


def stock(b_ratio, f_msy=0.2, **settings):
    model = ProductionModel.of(Series(np.arange(2), {"": np.ones(2)}), **settings)
    b_ratio = np.array(b_ratio, float, ndmin=1)
    return ProductionStock(model, np.full_like(b_ratio, 100), np.full_like(b_ratio, f_msy), b_ratio)


@pytest.mark.parametrize(("f", "years"), [(0, 4.752), (0.13025, 9.214), (0.2, math.inf)])
def test_schaefer_rebuilding_times(f, years):
    assert time_to_bmsy(2, 0.2, 0.26, f) == pytest.approx(years, abs=1e-3)
    assert years_to_rebuild(stock(0.26), constant_f(f), 0.5) == np.ceil(years)


@pytest.mark.parametrize("shape", [0.5, 1, 3])
@pytest.mark.parametrize("f", [0, 0.1, 0.19])
def test_the_closed_form_agrees_with_the_projection_for_any_shape(shape, f):
    projected = years_to_rebuild(stock(0.3, shape=shape), constant_f(f), 0.5)
    assert projected == math.ceil(time_to_bmsy(shape, 0.2, 0.3, f))


def test_rounding_never_rebuilds_a_stock_fished_at_fmsy():
    assert years_to_rebuild(stock(0.9, f_msy=1.4), constant_f(1.4), 0.5) == math.inf


def test_thresholds():
    assert [default_msst(m) for m in (0.13, 0.8, None)] == [0.87, 0.5, 0.5]
    assert ControlRule(msst=0.8).mfmt(stock([0.2, 0.8, 1.5])) == pytest.approx([0.05, 0.2, 0.2])


def test_optimum_yield_settles_above_bmsy():
    last = project(stock(0.3), ControlRule(msst=0.8).optimum_f, 2000, 120).iloc[-1]
    assert (last["year"], last["b_ratio"], last["catch"]) == pytest.approx((2119, 1.25, 93.75))


@pytest.mark.parametrize("discrete", [False, True])
def test_a_constant_catch_is_taken_while_the_stock_lasts(discrete):
    lasting = project(stock(0.8, discrete=discrete), constant_catch(75), 0, 80)
    assert lasting["catch"].to_numpy() == pytest.approx(75)
    assert lasting["b_ratio"].iloc[-1] == pytest.approx(1.5, abs=1e-4)
    collapse = project(stock(0.3, discrete=discrete), constant_catch(90), 0, 20)
    assert collapse["catch"].iloc[-1] < 2


def test_a_quick_stock_gets_ten_years_and_the_f_that_just_meets_them():
    plan = plan_rebuilding(stock(0.26), ControlRule(), generation=12.6)
    assert (plan.t_min, plan.t_max) == (5, 10)
    assert time_to_bmsy(2, 0.2, 0.26, plan.f_rebuild) == pytest.approx(10, abs=1e-5)


def test_a_slow_stock_gets_a_generation_more():
    slow = stock(0.26, f_msy=0.05)
    plan = plan_rebuilding(slow, ControlRule(), generation=12.6)
    assert (plan.t_min, plan.t_max) == (20, 32.6)
    assert time_to_bmsy(2, 0.05, 0.26, plan.f_rebuild) == pytest.approx(32, abs=1e-4)
    assert math.isnan(plan_rebuilding(slow, ControlRule(), generation=None).f_rebuild)


def test_a_higher_probability_waits_for_the_poorer_draws():
    draws = stock([0.05, 0.26, 0.26, 0.9])
    assert [years_to_rebuild(draws, constant_f(0), p) for p in (0.25, 0.5, 0.9)] == [1, 5, 10]
