"""Checks the intervals of the methods that refit for every draw, where their assumptions hold.

The two methods in closed form are checked in test_selftest.py, which can afford more draws.
"""

import math

import pandas as pd
import pytest

import lengthwise as lw

SNAPPER = {"linf": 500, "k": 0.3, "t0": -0.5, "max_age": 10, "lm": 260, "lc": 240}
LIFE = pd.DataFrame([SNAPPER | {"stock": "Snapper", "linf_se": 25, "k_se": 0.045}])
REPLICATES, DRAWS = 200, 60
DESIGNS = {"gedamke-hoenig": {"years": 10, "options": {"breaks": 0}}, "kl": {}, "lbspr": {}}


@pytest.mark.parametrize("method", DESIGNS)
def test_baseline_intervals_hold_the_truth_nine_times_in_ten(method):
    size = {"replicates": REPLICATES, "draws": DRAWS, "threads": 1, "stress": False}
    found = lw.selftest(LIFE, method=method, **size, **DESIGNS[method]).summary.iloc[0]

    # Percentiles that are interpolated between n draws enclose (n - 1) / (n + 1) of the share
    # that they aim at. So a perfect method covers 87% of the time with 60 draws.
    expected = 0.9 * (DRAWS - 1) / (DRAWS + 1)
    standard_error = math.sqrt(expected * (1 - expected) / REPLICATES)
    assert found.coverage_90 == pytest.approx(expected, abs=3 * standard_error)
    assert abs(found.spr_bias) < 0.02
    assert 0.3 < found.overfished < 0.8
    assert found.refused == 0
