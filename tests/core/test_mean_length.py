import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lengthwise._core import Execution, mean_length as core
from tests.core.everywhere import everywhere
from tests.oracle import mean_length as oracle


@st.composite
def phases(draw):
    linf = draw(st.floats(5, 3000))
    max_age = draw(st.floats(1, 120) | st.just(math.inf))
    k, t0 = draw(st.floats(0.02, 3)), draw(st.floats(-4, 0.5))
    return linf, k, t0, draw(st.floats(0, 1.05)) * linf, max_age


NEAR_ZERO = st.sampled_from([0.0, 1e-300, 1e-12, -1e-12, 1e-6, -1e-6, 1e-3, -1e-3])


@settings(max_examples=300)
@given(phase=phases(), z=st.floats(-1, 50) | NEAR_ZERO, from_minus_k=st.booleans())
def test_expected_mean_length_matches_the_oracle(phase, z, from_minus_k):
    z = max(z - phase[1], -1) if from_minus_k else z
    found = everywhere(lambda execution: core.expected_mean_length(z, *phase, execution))
    if phase[4] < math.inf or abs(z) > 1e-100:
        expected = oracle.expected_mean_length(z, *phase)
        np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-11 * phase[0])


@settings(max_examples=300)
@given(phase=phases(), place=st.floats(-0.1, 0.999) | st.floats(1.001, 1.2))
def test_total_mortality_matches_the_oracle(phase, place):
    linf, k, t0, lc, max_age = phase
    longest = linf * -math.expm1(-k * (max_age - t0))
    if 0 <= longest - lc < 1e-3 * linf:
        return  # next to no growth is left to measure Z by
    mean = lc + place * (longest - lc)
    found = everywhere(lambda execution: core.total_mortality(mean, *phase, execution))
    assert found[0] == pytest.approx(oracle.total_mortality(mean, *phase), rel=1e-7, abs=1e-7)


@given(phase=phases(), place=st.floats(0.01, 0.9), spread=st.sampled_from([0, 1e-9, 0.01, 0.1, 1]))
def test_many_draws_of_one_stock_get_the_z_that_few_get(phase, place, spread):
    linf, k, t0, lc, max_age = phase
    room = max(linf * -math.expm1(-k * (max_age - t0)) - lc, 1e-3 * linf)
    mean = lc + room * np.random.default_rng(1).normal(place, spread, 4200)
    found = everywhere(lambda execution: core.total_mortality(mean, *phase, execution))
    few = [core.total_mortality(part, *phase, Execution()) for part in np.split(mean, 2)]
    np.testing.assert_allclose(found, np.concatenate(few), rtol=1e-9, atol=1e-9)


@given(z=st.floats(-0.99, 49) | NEAR_ZERO | st.just(-0.16))
def test_solving_inverts_the_expected_mean_length(z):
    phase = 90.0, 0.16, 0.0, 30.0, 14.0

    def round_trip(execution):
        return core.total_mortality(
            core.expected_mean_length(z, *phase, execution), *phase, execution
        )

    assert everywhere(round_trip)[0] == pytest.approx(z, rel=1e-10, abs=1e-10)


def test_the_reference_values():
    max_age = -math.log(1 - 80 / 90) / 0.16
    means = np.array([36, 40, 45, 47.35, 60])
    found = everywhere(lambda e: core.total_mortality(means, 90.0, 0.16, 0.0, 30.0, max_age, e))
    expected = [1.4399988, 0.7994829, 0.4719923, 0.3771590, 0.0467338]
    np.testing.assert_allclose(found, expected, atol=5e-8, rtol=0)


def test_a_draw_does_not_depend_on_its_neighbours():
    rng = np.random.default_rng(1)
    mean, linf = rng.uniform(25, 95, 20_001), rng.uniform(28, 100, 20_001)

    def solve(part):
        return everywhere(
            lambda e: core.total_mortality(mean[part], linf[part], 0.16, 0.0, 30.0, 14.0, e)
        )

    np.testing.assert_array_equal(solve(slice(None))[5::7], solve(slice(5, None, 7)))
