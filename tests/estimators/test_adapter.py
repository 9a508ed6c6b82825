import math
import pickle

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise import testing

HOGFISH = [lw.example_path(f"hogfish_{name}.csv") for name in ("mean_length", "life_history")]


def closed_form(sample, life, scale=1.0):
    """Beverton and Holt's Z.

    More words.
    """
    found = sample.mean_length
    if found.mean <= found.lc:
        raise lw.NotAssessableError("The mean is not above Lc: check it.")
    return scale * (life.k * (life.linf - found.mean) / (found.mean - found.lc) - life.m)


class Own(lw.CohortModel):
    """A type that the adapter cannot batch."""


def with_a_model(sample, life, own=False):
    sel50 = sample.mean_length.mean * 0.8
    model = (Own if own else lw.CohortModel)(lw.LifeDraws.point(life), sel50, sel50 * 1.1)
    return lw.Estimate(f=closed_form(sample, life), model=model, columns={"sel50": sel50})


def assess(function, data=HOGFISH[0], life=HOGFISH[1], declared=None, **arguments):
    method = lw.function_estimator(function, **{"name": "mine"} | (declared or {}))
    return lw.assess(data, life, method=method, **{"draws": 200, "stress": False} | arguments)


def test_it_takes_its_labels_from_the_function_and_keeps_it():
    estimator = pickle.loads(pickle.dumps(lw.function_estimator(closed_form)))
    assert (estimator.name, estimator.summary) == ("closed-form", "Beverton and Holt's Z")
    assert estimator.function is closed_form
    with pytest.raises(lw.InputError, match="name="):
        lw.function_estimator(lambda sample, life: 0.1)


def test_refitting_gives_the_risk_of_the_built_in_method():
    files = [lw.example_path(f"florida_{name}.csv") for name in ("mean_lengths", "life_history")]
    methods = [lw.function_estimator(closed_form), "beverton-holt"]
    result = lw.assess(*files, method=methods, where="stock=Coney", draws=3000, stress=False)
    mine, built_in = result.summary.itertuples()
    assert mine.f == pytest.approx(built_in.f)
    assert mine.p_overfished == pytest.approx(built_in.p_overfished, abs=0.035)  # 3 errors


def test_options_reach_the_function():
    declared = {"options": [lw.Option("scale", float, 1.0, "")]}
    doubled = assess(closed_form, declared=declared, options={"scale": 2}, draws=0)
    assert doubled.summary.f[0] == 2 * assess(closed_form, draws=0).summary.f[0]


def test_each_draw_keeps_its_own_model_batched_or_not():
    declared = {"options": [lw.Option("own", bool, False, "")], "columns": ["sel50"]}
    life = pd.read_csv(HOGFISH[1]).assign(linf_se=30.0, lm_se=10.0, lm95=200.0)
    batched, looped = (
        assess(with_a_model, life=life, declared=declared, options={"own": own}, draws=20).draws()
        for own in (False, True)
    )
    assert batched.sel50.nunique() == 20
    pd.testing.assert_frame_equal(batched, looped, rtol=1e-6)


def test_the_runs_assumptions_reach_the_functions_model():
    plain, eggs = (
        assess(with_a_model, declared={"columns": ["sel50"]}, spawning=spawning, draws=0).summary
        for spawning in ("biomass", "eggs")
    )
    assert eggs.spr[0] > 2 * plain.spr[0]  # the eggs come from the small fish of this species


def test_failed_refits_are_counted():
    row = assess(lambda sample, life: math.sqrt(sample.mean_length.mean - 325) / 5).summary.iloc[0]
    assert row.status == "caution"
    assert "the fit failed" in row.notes


@pytest.mark.parametrize(
    ("function", "columns", "reason"),
    [
        (closed_form, {"mean_length": 270, "se": 1}, "not above Lc"),
        (closed_form, {"mean_length": 340, "n": 50}, "no standard error"),
        (lambda *_: np.nan, {"mean_length": 340, "se": 1}, "no finite F"),
        (lambda *_: "0.3", {"mean_length": 340, "se": 1}, "gave a str"),
        (lambda *_: {}["key"], {"mean_length": 340, "se": 1}, "KeyError"),
    ],
)
def test_no_answer_gives_the_reason(function, columns, reason):
    row = assess(function, pd.DataFrame([columns])).summary.iloc[0]
    assert row.status == "not_assessed"
    assert reason in row.notes


def test_a_lifted_function_with_a_model_conforms():
    assert testing.check_estimator(lw.function_estimator(with_a_model, columns=["sel50"])) is None
