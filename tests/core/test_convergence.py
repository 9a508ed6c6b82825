import numpy as np
import pytest
from arviz_stats.base import array_stats
from hypothesis import given, strategies as st

from lengthwise._core.sampling import convergence
from tests.oracle import sampling as oracle


def autoregressive(seed, chains, length, correlation):
    values = np.random.default_rng(seed).normal(size=(chains, length))
    for i in range(1, length):
        values[:, i] += correlation * values[:, i - 1]
    return values


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(6, 41), st.floats(-0.9, 1))
def test_the_twin_agrees(seed, chains, length, correlation):
    # Multiples of 1/64 have exact medians, and some of them are equal.
    values = np.round(autoregressive(seed, chains, length, correlation) * 64) / 64
    assert convergence(values) == pytest.approx(oracle.convergence(values.tolist()), rel=1e-8)


@pytest.mark.parametrize("length", [4, 7, 100, 1001])
@pytest.mark.parametrize("correlation", [-0.7, 0.0, 0.9, 1.0])
@pytest.mark.parametrize("unit", [2**-20, 0.5])
def test_arviz_agrees(length, correlation, unit):
    values = np.round(autoregressive(length, 4, length, correlation) / unit) * unit
    expected = (
        array_stats.rhat(values, method="rank"),
        array_stats.ess(values, method="bulk"),
        array_stats.ess(values, method="tail", prob=0.05),
    )
    assert convergence(values) == pytest.approx(tuple(map(float, expected)), rel=1e-8)


@pytest.mark.parametrize(("shift", "scale"), [(1.5, 1), (0, 4)])
def test_one_chain_of_another_place_or_width_is_noticed(shift, scale):
    values = autoregressive(0, 4, 500, 0)
    assert convergence(values)[0] < 1.01
    values[0] = shift + scale * values[0]
    assert convergence(values)[0] > 1.1


def test_chains_that_never_move_have_not_converged():
    r_hat, bulk, _ = convergence(np.repeat([[0.0], [1.0], [2.0], [3.0]], 100, axis=1))
    assert r_hat > 10
    assert bulk < 10


@pytest.mark.parametrize("values", [np.ones((2, 9)), np.eye(3), [[1, 2, np.nan, 4]], [[]]])
def test_draws_that_cannot_be_judged_give_nan(values):
    assert np.isnan(convergence(values)).all()


@pytest.mark.parametrize("shape", [(8,), (0, 8)])
def test_draws_without_chains_are_refused(shape):
    with pytest.raises(ValueError, match="chain"):
        convergence(np.zeros(shape))
