import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

from lengthwise._core import Execution, draws, elementary, risk
from tests.core.everywhere import everywhere
from tests.oracle import monte_carlo as oracle

KEYS = st.integers(0, 2**64 - 1)
SIZES = st.integers(0, 70)
SPECIAL = [0.0, -0.0, -1.0, math.inf, -math.inf, math.nan, 5e-324, 709.78, 710, -745, -746, 1e308]


@pytest.mark.parametrize("name", ["exp", "expm1", "log"])
@given(st.lists(st.floats() | st.floats(-750, 750) | st.floats(-2, 2), max_size=80))
def test_elementary_functions_are_within_a_few_units_in_the_last_place(name, values):
    x = np.array(values + SPECIAL)
    found = everywhere(lambda execution: getattr(elementary, name)(x, execution))
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(found, getattr(np, name)(x), rtol=1e-15, atol=1e-323)


def test_the_oracle_is_philox():
    """Two of the known answers that come with Salmon et al. 2011."""
    assert oracle.philox((0, 0, 0, 0), (0, 0)) == (0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8)
    ones = 2**32 - 1
    assert oracle.philox([ones] * 4, [ones] * 2) == (0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD)


@given(KEYS, st.binary(max_size=20), SIZES)
def test_streams_match_the_oracle(key, name, size):
    assert draws.child_key(key, name) == oracle.child_key(key, name)
    uniform = everywhere(lambda execution: draws.uniform(key, size, execution))
    assert uniform.tolist() == [oracle.uniforms(key, i)[0] for i in range(size)]
    normal = everywhere(lambda execution: draws.normal(key, 5.0, 2.0, size, execution))
    expected = [5 + 2 * oracle.normal(key, i) for i in range(size)]
    np.testing.assert_allclose(normal, expected, rtol=0, atol=1e-13)


@given(KEYS, KEYS, st.floats(0, 2), st.floats(-1, 1), SIZES)
def test_lognormals_match_the_oracle(key, partner, se, correlation, size):
    found = everywhere(lambda e: draws.lognormal(key, 3.0, se, size, e, partner, correlation))
    expected = [oracle.lognormal(key, i, 3.0, se, partner, correlation) for i in range(size)]
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@given(KEYS, st.floats(1, 200), st.floats(0.001, 0.5), st.sampled_from([1.0, 0.916]), SIZES)
def test_natural_mortality_matches_the_oracle(key, max_age, survivorship, power, size):
    rule = max_age, survivorship, 4.9, power
    found = everywhere(lambda execution: draws.natural_mortality(key, *rule, size, execution))
    expected = [oracle.natural_mortality(key, i, *rule) for i in range(size)]
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def test_the_draws_have_their_distributions():
    size = 200_000
    normal = everywhere(lambda execution: draws.normal(1, 0.0, 1.0, size, execution))
    assert stats.kstest(normal, "norm").pvalue > 0.01
    assert np.mean(np.abs(normal) > 3) == pytest.approx(2 * stats.norm.sf(3), rel=0.15)
    assert stats.kstest(draws.uniform(2, size, Execution()), "uniform").pvalue > 0.01
    other = draws.normal(draws.child_key(1, b"other"), 0.0, 1.0, size, Execution())
    for lagged in (other, np.roll(normal, 1), np.roll(normal, 32)):
        assert abs(np.corrcoef(normal, lagged)[0, 1]) < 4 / size**0.5

    lifespan = 1 / draws.natural_mortality(3, 33.0, 0.05, 1.0, 1.0, size, Execution())
    assert lifespan.mean() == pytest.approx(39.2, abs=0.07)  # black grouper
    assert stats.kstest(lifespan, stats.expon(33, 6.2385).cdf).pvalue > 0.01


@settings(max_examples=150)
@given(
    st.lists(st.floats(-1e300, 1e300) | st.integers(0, 3).map(float), min_size=1, max_size=200),
    st.lists(st.floats(0, 1), max_size=4),
)
def test_quantiles_match_the_oracle(values, probabilities):
    found = everywhere(lambda execution: risk.quantiles(np.array(values), probabilities, execution))
    assert found.tolist() == [oracle.quantile(values, p) for p in probabilities]


def test_quantiles_of_many_heavy_tailed_values_and_of_odd_ones():
    values, probabilities = np.random.default_rng(1).standard_cauchy(600_001), [0, 0.05, 0.5, 1]
    found = everywhere(lambda execution: risk.quantiles(values, probabilities, execution))
    np.testing.assert_array_equal(found, np.quantile(values, probabilities))
    odd = np.array([1, math.inf, 2, math.inf])
    assert risk.quantiles(odd, [0, 0.5, 0.9], Execution()) == [1, math.inf, math.inf]
    assert math.isnan(risk.quantiles(np.array([1, math.nan]), [0.0], Execution())[0])


@given(st.lists(st.tuples(st.floats(-1, 3), st.floats(0, 2)), min_size=1, max_size=100))
def test_the_risk_summary_matches_the_oracle(pairs):
    f, spr = np.array(pairs).T
    for name, expected in oracle.risk(f.tolist(), spr.tolist(), 0.5, 0.4).items():
        assert expected == everywhere(
            lambda e, name=name: getattr(risk.summarise_risk(f, spr, 0.5, 0.4, e), name)
        )
