"""A spread of length at age and a dome that differ among draws, against the twin."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import lengthwise as lw
from lengthwise.biology.assumptions import Assumptions
from tests.oracle import cohort as oracle

DRAW = st.tuples(st.floats(0, 0.33), st.floats(350, 500))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.lists(DRAW, min_size=2, max_size=9), st.booleans(), st.booleans(), st.booleans())
def test_each_draw_has_its_own_spread_and_dome(draws, domed, lorenzen, eggs):
    spread, top = np.array(draws).T
    spawning = "eggs" if eggs else "biomass"
    life = lw.LifeHistory(
        stock="A", linf=600, k=0.4, max_age=4, m=0.5, lm=320, fecundity_a=2.0, fecundity_b=3.4
    )
    point = lw.LifeDraws.point(life, Assumptions(lorenzen=lorenzen, spawning=spawning))
    lives = dataclasses.replace(point, size=len(draws)).replace(length_cv=spread)
    model = lw.CohortModel(lives, 260.0, dome=(top, top + 50) if domed else None)
    found = model.evaluate(0.6)
    assert model.take(slice(1, 2)).spr(0.6) == pytest.approx(found.spr[1], rel=1e-12)
    for i, (cv, length) in enumerate(draws):
        twin = oracle.Stock(
            *(600.0, 0.4, 0.0, 0.5, 4.0, cv, (1.0, life.weight_b), (320.0, None), (260.0, None)),
            dome=(length + 50, length) if domed else None,
            lorenzen=lorenzen,
            spawning=spawning,
            fecundity=(2.0, 3.4),
        )
        expected = oracle.per_recruit(twin, 0.6)
        assert found.spr[i] == pytest.approx(expected[0], rel=1e-9)
        assert found.ypr[i] == pytest.approx(expected[1], rel=1e-9)
