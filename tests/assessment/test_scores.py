import math

import pytest

from lengthwise.simulation.scores import reliability, score


def replicate(true_spr, median, risk, verdict, status="ok"):
    truth = {"true_f": 0.2, "true_spr": true_spr, "true_spr_ref": 0.4, "redrawn": False}
    spr = {
        "spr": median + 0.02,
        "spr_median": median,
        "spr_p05": median - 0.1,
        "spr_p95": median + 0.1,
    }
    rest = {"f": 0.3, "f_median": 0.25, "p_overfished": risk, "draws": 100, "notes": "Why."}
    return truth | spr | rest | {"verdict": verdict, "status": status}


ROWS = [
    replicate(0.2, 0.25, 1.0, "likely_overfished"),
    replicate(0.5, 0.25, 0.98, "likely_overfished", "caution"),
    replicate(0.3, 0.6, 0.0, "unlikely_overfished"),
    replicate(0.4, 0.45, 0.3, "uncertain"),
    replicate(0.3, 1.2, 0.0, "unknown", "caution"),
    replicate(0.3, math.nan, math.nan, "unknown", "not_assessed"),
]


def test_scores_by_hand():
    expected = {
        "replicates": 6,
        "refused": 1,
        "unknown": 1,
        "coverage_90": 2 / 5,
        "spr_bias": 0.05,
        "spr_point_bias": 0.07,
        "f_bias": 0.25,
        "interval_width": 0.2,
        "wrong_verdict": 2 / 6,
        "missed": 1 / 6,
        "wrong_unflagged": 1 / 6,
        "uncertain": 1 / 6,
        "overfished": 4 / 6,
    }
    found = score(ROWS)
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert found["status"] == "caution"


def test_reliability_by_hand():
    stated, happened, count = reliability(ROWS)
    assert stated == pytest.approx([0.0, 0.3, 0.99])
    assert happened.tolist() == [1, 0, 0.5]
    assert count.tolist() == [1, 1, 2]


def test_no_verdicts_give_no_classes():
    assert [len(each) for each in reliability(ROWS[-2:])] == [0, 0, 0]
