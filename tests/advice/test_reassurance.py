"""Advice that sounds better than its data comes with a caution."""

import pandas as pd
import pytest

import lengthwise as lw

LIFE = pd.DataFrame(
    [{"stock": "Snapper", "linf": 80, "k": 0.2, "m": 0.2, "lm": 35, "lc": 30, "unit": "cm"}]
)
SETTINGS = {"draws": 2000, "stress": False}


def means(*lengths):
    years = range(2001, 2001 + len(lengths))
    return pd.DataFrame(
        {"stock": "Snapper", "year": years, "mean_length": lengths, "se": 0.3, "n": 500}
    )


@pytest.mark.parametrize(("earlier", "status"), [(40, "caution"), (50.5, "ok")])
def test_one_good_year_does_not_end_the_concern(earlier, status, tmp_path):
    data = means(earlier, 50.5)
    options = lw.options(data, LIFE, **SETTINGS)
    catch = lw.catch(data, LIFE, p_star=0.25, **SETTINGS)
    for row in options.fixes.iloc[-1], catch.summary.iloc[-1]:
        assert row["status"] == status
        assert ("likely overfished in 2001" in row["notes"]) == (status == "caution")
    page = options.report(tmp_path).read_text(encoding="utf-8")
    assert ("It was likely overfished in 2001." in page) == (status == "caution")
    assert "No new rule is needed at the" in page
    assert ("This result needs caution." not in page) == (status == "ok")


def test_a_life_history_that_an_earlier_year_refutes_cannot_reassure():
    row = lw.catch(means(62, 50.5), LIFE, p_star=0.25, **SETTINGS).summary.iloc[-1]
    assert (row["verdict"], row["status"]) == ("unlikely_overfished", "caution")
    assert "In 2001 the fish were larger" in row["notes"]


def test_a_large_rise_in_catch_is_never_ok():
    row = lw.catch(means(53.3), LIFE, p_star=0.4, **SETTINGS).summary.iloc[0]
    assert row["acl"] > 2
    assert row["status"] == "caution"


def test_a_promise_of_many_times_the_catch_says_what_it_rests_on(tmp_path):
    result = lw.options(means(13), LIFE.assign(lc=10), **SETTINGS)
    assert result.fixes["yield_ratio"].max() > 3
    assert set(result.fixes["status"]) == {"caution"}
    page = result.assessment.report(tmp_path).read_text(encoding="utf-8")
    assert "because they were caught" in page
