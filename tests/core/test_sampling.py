import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

from lengthwise._core import Execution, Interrupted, sampling as core
from tests.core.everywhere import everywhere
from tests.oracle import sampling as oracle

ONE = Execution()
BANANA = core.banana_target(5, 0.4, 0.6)
TWO_MODES = core.mixture_target(3, 1, 0.05, 0.1, 0.3)


def correlated(size, seed=0):
    """A standard normal prior times a likelihood that is up to a few hundred times narrower."""
    random = np.random.default_rng(seed)
    data = random.normal(size=(8, size)) * np.geomspace(30, 0.1, 8)[:, None]
    mean, precision = random.normal(size=size), np.eye(size) + data.T @ data
    return core.normal_target(mean, precision.ravel(), math.inf), mean, precision


def sampler(target, key=1, starts=4, **options):
    return core.Sampler(target, core.fit_laplace(target, starts, key, ONE), key, **options)


def points(draws):
    return draws.x.reshape(draws.chains, draws.length, -1)


def covariance(laplace):
    root = laplace.root.reshape(len(laplace.peaks[0].x), -1)
    return root.T @ root


def assert_mean(values, expected):
    """The mean is within 4 standard errors, and the draws are worth at least 1000."""
    effective = core.convergence(values)[1]
    assert effective > 1000
    assert abs(values.mean() - expected) < 4 * values.std() / math.sqrt(effective)


@given(st.integers(1, 70), st.integers(0, 1000))
def test_the_laplace_approximation_of_a_normal_is_exact(size, seed):
    target, mean, precision = correlated(size, seed)
    laplace = core.fit_laplace(target, 2, seed, ONE)
    assert all(peak.converged for peak in laplace.peaks)
    np.testing.assert_allclose(laplace.peaks[0].x, mean, atol=5e-3)
    np.testing.assert_allclose(covariance(laplace), np.linalg.inv(precision), atol=1e-7)


def test_laplace_draws_have_its_moments():
    target, mean, precision = correlated(6)
    x = core.fit_laplace(target, 1, 0, ONE).draws(20_000, 3, ONE).reshape(-1, 6)
    white = (x - mean) @ np.linalg.cholesky(precision)
    np.testing.assert_allclose(white.mean(axis=0), 0, atol=0.03)
    np.testing.assert_allclose(np.cov(white.T), np.eye(6), atol=0.04)


def test_a_saddle_gives_twice_the_width_of_the_prior():
    laplace = core.fit_laplace(core.mixture_target(2, 1, 0.5, 0.5, 0.5), 1, 0, ONE)
    np.testing.assert_allclose(covariance(laplace), np.diag([4, 1]), atol=1e-8)


@settings(max_examples=25)
@given(
    size=st.integers(2, 6),
    bend=st.floats(0, 0.6),
    width=st.floats(0.3, 1.5),
    key=st.integers(0, 2**64 - 1),
    chains=st.integers(1, 3),
    warmup=st.sampled_from([0, 3, 12]),
    depth=st.integers(1, 7),
)
def test_the_twin_takes_the_same_path(size, bend, width, key, chains, warmup, depth):
    target = core.banana_target(size, bend, width)
    laplace = core.fit_laplace(target, 1, key, ONE)
    draws = core.Sampler(target, laplace, key, chains, warmup, depth).run(4, ONE)
    density, peak = oracle.banana(bend, width), laplace.peaks[0].x
    x, step_size, gradients = oracle.sample(
        density, peak, covariance(laplace), key, chains, warmup, 4, depth
    )
    np.testing.assert_allclose(points(draws), x, atol=1e-6)
    assert draws.step_size == pytest.approx(step_size)
    assert draws.gradients == gradients
    heights = [density(point)[0] for chain in points(draws) for point in chain]
    np.testing.assert_allclose(draws.log_density, heights, atol=1e-10)


def test_a_correlated_normal():
    target, mean, precision = correlated(40)
    draws = sampler(target).run(2000, ONE)
    white = (points(draws) - mean) @ np.linalg.cholesky(precision)
    np.testing.assert_allclose(np.cov(white.reshape(-1, 40).T), np.eye(40), atol=0.1)
    assert_mean((white**2).sum(axis=-1), 40)
    assert stats.kstest(white[..., 0].ravel(), "norm").statistic < 0.02
    assert draws.divergences == draws.at_max_depth == 0
    assert draws.mean_acceptance == pytest.approx(0.8, abs=0.06)
    assert draws.gradients - draws.warmup_gradients < 10 * 8000


def test_a_banana():
    x = points(sampler(BANANA, target_acceptance=0.95).run(10_000, ONE))
    for z in (x[..., 0], (x[..., 1] - 0.4 * (x[..., 0] ** 2 - 1)) / 0.6):
        assert_mean(z, 0)
        assert_mean(z**2, 1)
        assert stats.kstest(z.ravel(), "norm").statistic < 0.015


def test_near_modes_get_their_shares():
    x = points(sampler(core.mixture_target(3, 1, 0.5, 0.5, 0.3)).run(5000, ONE))[..., 0]
    assert_mean(x, -0.4)
    assert_mean(x**2, 1.25)


def test_far_modes_of_unlike_widths_get_their_shares():
    x = points(sampler(TWO_MODES, starts=12).run(4000, ONE))[..., 0]
    assert_mean((x > 0).astype(float), 0.3)
    assert (x[x > 0].std(), x[x < 0].std()) == pytest.approx((0.05, 0.1), rel=0.06)


@settings(max_examples=10)
@given(st.integers(0, 2**64 - 1))
def test_the_twin_makes_the_same_jumps(key):
    laplace = core.fit_laplace(TWO_MODES, 12, 1, ONE)
    draws = core.Sampler(TWO_MODES, laplace, key, chains=1, warmup=0).run(12, ONE)
    left = next(peak.x for peak in laplace.peaks if peak.x[0] < 0)
    right = next(peak.x for peak in laplace.peaks if peak.x[0] > 0)
    modes = [(left, np.diag([0.1, 1, 1]) ** 2), (right, np.diag([0.05, 1, 1]) ** 2)]
    x, _, gradients = oracle.sample(
        oracle.mixture(1, 0.05, 0.1, 0.3), *modes[0], key, 1, 0, 12, 8, modes
    )
    np.testing.assert_allclose(points(draws), x, atol=1e-6)
    assert draws.gradients == gradients


def test_a_density_that_is_not_finite_is_a_divergence():
    draws = sampler(core.normal_target([0], [1], 1.0)).run(5000, ONE)
    assert draws.divergences > 100
    assert draws.x.max() <= 1
    assert_mean(points(draws)[..., 0], stats.truncnorm(-np.inf, 1).mean())


def test_a_density_that_is_never_finite_is_refused():
    with pytest.raises(ValueError, match="not finite at any start"):
        core.fit_laplace(core.normal_target([0], [1], -math.inf), 4, 0, ONE)


@pytest.mark.parametrize(
    "target", [TWO_MODES, *(core.banana_target(size, 0.4, 0.6) for size in (2, 33, 70))]
)
def test_the_bits_are_the_same_everywhere(target):
    def compute(execution):
        laplace = core.fit_laplace(target, 12, 7, execution)
        draws = core.Sampler(target, laplace, 7, warmup=30).run(10, execution)
        return np.r_[draws.x, draws.gradients, laplace.draws(300, 1, execution), laplace.gradients]

    assert np.isfinite(everywhere(compute)).all()


def test_a_continued_run_is_one_long_run():
    parts = sampler(BANANA)
    for more in (0, 7, 2):
        parts.run(more, ONE)
    np.testing.assert_array_equal(parts.run(21, ONE).x, sampler(BANANA).run(30, ONE).x)


@pytest.mark.parametrize(("cap", "has_draws"), [(1500, False), (20_000, True)])
def test_the_cap_on_gradients_holds(cap, has_draws):
    draws = sampler(BANANA, max_gradients=cap).run(100_000, ONE)
    assert draws.out_of_gradients
    assert cap - 4 * 4 * 2**8 <= draws.gradients <= cap
    assert (draws.length > 0) == has_draws


def test_progress_reaches_its_total():
    told = []
    sampler(BANANA, warmup=20).run(30, Execution(3), lambda *both: told.append(both))
    assert (told[0], told[-1]) == ((1, 50), (50, 50))


def test_a_cancelled_run_can_be_taken_up_again():
    chains, execution = sampler(BANANA), Execution()
    with pytest.raises(Interrupted):
        chains.run(30, execution, lambda *_: execution.cancel())
    np.testing.assert_array_equal(chains.run(30, ONE).x, sampler(BANANA).run(30, ONE).x)


def test_a_sampler_cannot_run_inside_its_own_run():
    chains = sampler(BANANA)
    with pytest.raises(ValueError, match="already running"):
        chains.run(5, ONE, lambda *_: chains.run(5, ONE))


@pytest.mark.parametrize(
    ("options", "draws", "cause"),
    [
        ({"chains": 0}, 1, "chains"),
        ({"starts": 0}, 1, "starts"),
        ({"max_depth": 40}, 1, "max_depth"),
        ({"target_acceptance": math.nan}, 1, "target_acceptance"),
        ({"warmup": 2**63}, 1, "2 GB"),
        ({}, 2**64 - 1, "2 GB"),
    ],
)
def test_bad_settings_are_refused(options, draws, cause):
    with pytest.raises(ValueError, match=cause):
        sampler(BANANA, **options).run(draws, ONE)


def test_the_approximation_of_another_size_is_refused():
    with pytest.raises(ValueError, match="number of parameters"):
        core.Sampler(correlated(3)[0], core.fit_laplace(BANANA, 1, 0, ONE), 0)
