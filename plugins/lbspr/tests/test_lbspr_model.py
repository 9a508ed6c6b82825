import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import lengthwise as lw
from lengthwise_lbspr.classes import Classes, group_count
from lengthwise_lbspr.likelihood import Likelihood
from lengthwise_lbspr.model import LbsprModel


def model(width, compat=False, sel=(50.0, 65.0), m=0.3, cv=0.1, **life):
    row = lw.LifeHistory(**{"linf": 100, "k": 0.2, "m": m, "lm": 66, "lm95": 70} | life)
    edges = np.arange(0, 130 + width / 2, width)
    classes = Classes(edges, group_count(100, cv, width, compat), cv)
    return LbsprModel(lw.LifeDraws.point(row), *np.array(sel)[:, None], classes, compat)


@pytest.mark.parametrize(
    ("width", "ours", "theirs"),
    [(5, 0.232092, 0.271460), (2, 0.231133, 0.245783), (1, 0.231029, 0.238184)],
)
def test_the_reference_values_of_spr(width, ours, theirs):
    assert model(width).spr(0.3).item() == pytest.approx(ours, abs=5e-7)
    assert model(width, compat=True).spr(0.3).item() == pytest.approx(theirs, abs=5e-7)


def cell_by_cell(m, f, sel50, sel95, lc, release):
    """Spawning output and yield with classes 5 wide, and a limit on one of their edges."""

    def ogive(length, a, b):
        return 1 / (1 + math.exp(-math.log(19) * (length - a) / (b - a)))

    linfs = [80 + 40 * g / 12 for g in range(13)]
    density = [math.exp(-0.5 * ((linf - 100) / 10) ** 2) for linf in linfs]
    spawning = catch = 0.0
    for linf, share in zip(linfs, density, strict=True):
        alive = share / sum(density)
        for lower in range(0, 130, 5):
            mid, legal = lower + 2.5, lower >= lc
            caught = ogive(mid, sel50, sel95)
            z = m + f * caught * (1 if legal else release)
            left = ((linf - lower - 5) / (linf - lower)) ** (z / 0.2) if lower + 5 < linf else 0
            years, alive = alive * (1 - left) / z, alive * left
            spawning += years * ogive(mid, 0.66 * linf, 0.70 * linf) * mid**3
            catch += years * f * caught * legal * mid**3
    return spawning, catch


@given(
    m=st.floats(0.05, 0.8),
    f_over_m=st.floats(-0.5, 8),
    sel50=st.floats(10, 90),
    spread=st.floats(1, 30),
    lc=st.sampled_from([0, 40, 75]),
    release=st.floats(0, 1),
)
def test_the_model_matches_a_plain_loop(m, f_over_m, sel50, spread, lc, release):
    f, sel = f_over_m * m, (sel50, sel50 + spread)
    found = model(5, sel=sel, m=m).evaluate(f, lw.SizeLimit(lc, release_mortality=release))
    spawning, catch = cell_by_cell(m, f, *sel, lc, release)
    unfished = cell_by_cell(m, 0, *sel, lc, release)[0]
    np.testing.assert_allclose(
        np.ravel([found.ssb, found.ypr, found.spr]),
        [spawning, catch, spawning / unfished],
        rtol=1e-8,
        atol=1e-12,
    )


def test_without_spread_it_is_the_cohort_model_with_no_maximum_age():
    ours = model(0.25, cv=0.0, length_cv=0.0, max_age=150)
    cohort = lw.CohortModel(ours.life, 50.0, 65.0)
    f, slot = np.array([0.1, 0.6]), lw.SizeLimit(55, 80, 0.2)
    for name in ("spr", "ypr", "mean_length"):
        found, expected = (getattr(each.evaluate(f, slot), name) for each in (ours, cohort))
        np.testing.assert_allclose(found, expected, rtol=0.02)  # the cohort moves by months


@settings(max_examples=15)
@given(theta=st.tuples(st.floats(5, 18), st.floats(1, 6), st.floats(0.05, 2)), compat=st.booleans())
def test_the_gradient_is_exact(theta, compat):
    truth = model(5)
    observed = truth.composition(0.3, truth.classes.edges)[None]
    likelihood = Likelihood(truth.classes, 5, observed, np.array([100.0]), np.array([1.5]), compat)
    nearby = np.array(theta) + 1e-5 * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
    value, gradient, _ = likelihood(nearby, np.arange(7))
    np.testing.assert_allclose(gradient[0], (value[1:4] - value[4:]) / 2e-5, rtol=1e-4, atol=1e-7)
