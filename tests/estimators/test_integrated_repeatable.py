"""The draws of `integrated` must not depend on the last digit of a machine's maths library."""

import math

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from tests.assessment.test_stored_fits import STORED


@pytest.mark.usefixtures("short_chains")
def test_another_last_digit_gives_the_same_draws(monkeypatch):
    def summary():
        return lw.assess(
            [STORED / "lengths.csv", STORED / "means.csv"],
            STORED / "life.csv",
            catch_series=STORED / "catches.csv",
            method="integrated",
            pool_life_histories=True,
        ).summary[["spr_p05", "spr_median", "f_median", "ess"]]

    def one_digit_up(function):
        return lambda *given: (found := function(*given)) + found * 2.0**-52

    here = summary()
    for module in (np, math):
        for name in ("exp", "log", "log1p", "expm1", "tanh"):
            monkeypatch.setattr(module, name, one_digit_up(getattr(module, name)))
    assert here.notna().all(axis=None)
    pd.testing.assert_frame_equal(summary(), here, rtol=1e-9)
