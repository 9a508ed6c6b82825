import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import lengthwise as lw
from lengthwise.size_limits.transition import Transition
from tests.oracle.transition import transition

HOGFISH = [lw.example_path(f"hogfish_{name}.csv") for name in ("mean_length", "life_history")]


@settings(max_examples=8)
@given(
    max_age=st.floats(0.7, 3.6),
    f=st.floats(0.01, 5),
    effort=st.floats(0, 2),
    lc=st.floats(10, 55),
    release=st.floats(0, 1),
)
def test_it_matches_following_every_cell(max_age, f, effort, lc, release):
    life = {"linf": 100.0, "k": 1.5, "m": 0.9, "max_age": max_age, "lm": 40.0, "lc": 30.0}
    result = lw.options(
        pd.DataFrame({"mean_length": [45], "se": 1}),
        pd.DataFrame([life]),
        method=lw.function_estimator(lambda *_: f, name="known"),
        draws=0,
        effort=1,
        lc_max=80,
        release_mortality=release,
    )
    found = result.transition(lc=lc, effort=effort)

    model = lw.CohortModel(lw.LifeDraws.point(lw.LifeHistory(**life)), 30.0)
    old, new = model.age_schedules(), model.age_schedules(lw.SizeLimit(lc, 80, release))
    stock = (old.shares, old.step, 0.9, old.weight[0].tolist(), old.spawning[0].tolist())
    before = (f, old.landed[0].tolist(), old.killed[0].tolist())
    after = (effort * f, new.landed[0].tolist(), new.killed[0].tolist())
    catch, output = np.array(transition(*stock, before, after, len(found) - 1)).T
    unfished = transition(*stock, (0.0, *before[1:]), after, 0)[0][1]
    np.testing.assert_allclose(found.yield_ratio, catch / catch[0], rtol=1e-9, atol=1e-12)
    np.testing.assert_allclose(found.spr, output / unfished, rtol=1e-9)


@pytest.mark.parametrize("lorenzen", [False, True])
def test_it_runs_from_today_to_the_long_run(lorenzen):
    result = lw.options(*HOGFISH, lc=560, effort=0.9, draws=0, lorenzen=lorenzen)
    path, row = result.transition(lc=560, effort=0.9), result.summary.iloc[0]
    assert path.spr.iloc[0] == pytest.approx(result.assessment.summary.spr[0])
    assert path.spr.iloc[-1] == pytest.approx(row.spr_median)
    assert path.yield_ratio.iloc[-1] == pytest.approx(row.yield_ratio)
    assert path.yield_ratio[1] == row.first_year_yield_ratio < 0.1
    assert path.year[path.spr >= 0.4].min() == row.years_to_recover


def test_no_change_costs_nothing():
    row = lw.options(*HOGFISH, effort=1, draws=0).summary.iloc[0]
    assert (row.catch_lost, row.years_of_loss, row.years_to_recover) == (0, 0, math.inf)


@pytest.mark.parametrize(
    ("catch", "lost", "years"), [([0.2, 0.7, 1.1, 1.3], 1.1, 2), ([0.5, 0.7, 0.8], 0.4, math.inf)]
)
def test_the_catch_lost_is_that_of_the_transition_alone(catch, lost, years):
    path = Transition(np.array([1, *catch]), np.ones(1), 0.4)
    assert (path.catch_lost, path.years_of_loss) == (pytest.approx(lost), years)


@pytest.mark.parametrize(
    ("spr", "years"), [([0.1, 0.3, 0.4, 0.5], 2), ([0.5, 0.6], 0), ([0.5, 0.45, 0.3], math.inf)]
)
def test_recovery_must_last(spr, years):
    assert Transition(np.ones(2), np.array(spr), 0.4).years_to_recover == years
