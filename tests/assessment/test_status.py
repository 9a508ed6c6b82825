import math

import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import lengthwise as lw
from lengthwise.assessment.checks.checklist import CRITICAL_T
from tests.assessment.stocks import LIFE, MEAN, assess_one, table

RESULTS = ["z", "f", "f_ratio", "b_ratio", "spr", "spr_median", "p_overfishing", "p_overfished"]


@pytest.mark.parametrize(
    ("mean", "life", "words"),
    [
        ({}, {"k": -0.2}, "k is -0.2 but must be above 0"),
        ({}, {"max_age": 5000}, "must be at most 500"),
        ({}, {"lm": 120, "max_age": None}, "both missing.*lm .120. is not below linf"),
        ({}, {"max_age": 2}, "no fish is ever caught"),
        ({}, {"max_age": 5, "lm": 99}, "no fish reaches lm"),
        ({"mean_length": 39}, {}, "not above Lc"),
        ({"mean_length": 40.01}, {}, "Z would be over 50"),
        ({"mean_length": 90}, {}, "larger than the life history allows"),
        ({"n": 1}, {}, "Fewer than 2 fish"),
    ],
)
def test_a_bad_stock_says_why_and_stops_no_other(mean, life, words):
    result = lw.assess(
        table(MEAN, mean, {"stock": "B"}), table(LIFE, life, {"stock": "B"}), draws=1000
    )
    summary = result.summary
    assert summary.status.tolist() == ["not_assessed", "ok"]
    assert summary.verdict[0] == "unknown"
    assert summary.loc[0, RESULTS].isna().all()
    assert summary.loc[1, RESULTS].notna().all()
    assert summary.notes.str.contains(words)[0]
    assert "A, not assessed:" in repr(result)


@pytest.mark.parametrize(
    ("mean", "keywords", "words"),
    [
        ({"n": 12}, {}, "Only 12 fish"),
        ({"mean_length": 70, "se": 8}, {}, "F is negative in"),
        ({"se": None}, {}, "inferred from n"),
        ({"mean_length": 42, "se": 2}, {}, "held at its bound"),
        ({}, {"draws": 20}, "too few"),
    ],
)
def test_cautions(mean, keywords, words):
    row = assess_one(mean, **keywords)
    assert row.status == "caution"
    assert words in row.notes


def test_a_negative_point_f_never_reads_as_healthy():
    for floor_f in (False, True):
        row = assess_one({"mean_length": 73, "se": 3}, floor_f=floor_f)
        assert (row.status, row.verdict) == ("caution", "unknown")
        assert row.z < row.m
        assert row.spr_p95 == 1
        assert row.spr == 1 if floor_f else math.isnan(row.spr)
    assert assess_one({"mean_length": 73}, draws=0).status == "not_assessed"


def test_point_estimates_have_no_risk():
    row = assess_one(draws=0)
    assert (row.status, row.verdict, row.draws) == ("ok", "unknown", 0)
    assert row.spr == assess_one().spr
    assert math.isnan(row.p_overfished)


def test_a_rule_without_an_answer_says_so():
    protected = {"mean_length": 87}, {"lc": 85, "lm": 20, "m": 0.5}
    row = assess_one(*protected, stress=False)
    assert (row.f_ref, row.spr_ref, row.p_overfishing, row.p_overfished) == (math.inf, 0.4, 0, 0)
    assert "F_ref is infinite" in row.notes
    row = assess_one(*protected, reference="fmax")
    assert (row.status, row.verdict) == ("caution", "unknown")
    assert math.isnan(row.f_ref)
    assert math.isnan(row.p_overfished)
    assert "has no answer" in row.notes
    assert assess_one(*protected, reference="fmax", spr_limit=0.3).verdict == "unlikely_overfished"
    assert "family" in assess_one(reference="community").notes


def test_a_species_that_never_matures_does_not_raise_the_community_target():
    def target(*others):
        lives = table(LIFE | {"family": "X"}, {}, *others)
        return lw.assess(table(MEAN), lives, reference="community", draws=0).summary.spr_ref[0]

    assert target({"stock": "B", "max_age": 3, "lm": 50}) == target() < 0.5


def test_sources_with_opposite_verdicts_get_a_caution():
    def status(second):
        means = table(MEAN, {"source": "diver"}, {"source": "dock", "mean_length": second})
        return lw.assess(means, table(LIFE), draws=1000, stress=False).summary.iloc[0]

    assert status(59).status == "ok"
    assert "The sources disagree" in status(69).notes


def test_a_trend_in_mean_length_gets_a_caution():
    years = [{"year": 2000 + i, "mean_length": 60 - i + 0.2 * (i % 2)} for i in range(6)]
    notes = lw.assess(table(MEAN, *years), table(LIFE), draws=0).summary.notes
    assert notes.str.contains("Mean length fell").tolist() == [False] * 3 + [True] * 3


def test_the_critical_values_of_the_trend_are_students():
    assert list(CRITICAL_T.values()) == pytest.approx(
        stats.t.ppf(0.975, list(CRITICAL_T)), abs=5e-4
    )


def test_a_series_that_crosses_a_regulation_gets_a_caution():
    means = table(MEAN, *({"year": year} for year in (2000, 2001, 2003, 2004)))
    rules = pd.DataFrame({"stock": ["A", "Z"], "year": 2002, "month": 1, "rule": "new size limit"})
    result = lw.assess(means, table(LIFE), draws=0, regulations=rules)
    assert result.summary.notes.str.contains("new size limit").all()
    assert (result.summary.status == "caution").all()
    assert "'Z'" in result.warnings[0]


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"draws": -1}, "from 0 to 10,000,000"),
        ({"draws": 10**12}, "from 0 to 10,000,000"),
        ({"seed": 1.5}, "whole number"),
        ({"threads": 0}, "threads is 0"),
        ({"spr_limit": 30}, "between 0 and 1"),
        ({"reference": "spr400"}, "from 1 to 99"),
        ({"reference": "msy"}, "choose from sprNN"),
        ({"method": "lbarr"}, "choose from"),
        ({"options": {"breaks": 1}}, "no option breaks"),
        ({"m_rule": "pauly"}, "choose from"),
        ({"sead": 3}, "did you mean seed"),
    ],
)
def test_bad_settings_are_refused(keywords, words):
    with pytest.raises(lw.InputError, match=words):
        assess_one(**keywords)


ODD = st.floats(-1e9, 1e9) | st.floats(0, 3) | st.floats(0, 200) | st.none()
PARAMETERS = ["linf", "k", "t0", "max_age", "m", "lm", "lm95", "lc", "length_cv", "linf_se", "m_se"]


@settings(max_examples=150)
@given(st.dictionaries(st.sampled_from(PARAMETERS), ODD, max_size=3), st.floats(30, 110))
def test_any_life_history_gives_numbers_or_a_reason(life, mean):
    try:
        row = assess_one({"mean_length": mean}, life, draws=100)
    except lw.InputError:
        return
    values = [getattr(row, name) for name in RESULTS]
    if row.status == "not_assessed":
        assert all(map(math.isnan, values))
        assert row.notes
        assert "tell its authors" not in row.notes
    elif row.f < 0:
        assert row.verdict == "unknown"
        assert math.isnan(row.spr)
    else:
        assert all(map(math.isfinite, values))
