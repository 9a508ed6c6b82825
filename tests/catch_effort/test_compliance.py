import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from lengthwise.api.compliance import compliance
from lengthwise.errors import InputError
from tests.catch_effort.support import EXAMPLES, run

COUNTS, RULES = EXAMPLES / "hogfish_compliance.csv", EXAMPLES / "hogfish_regulations.csv"
TWELVE_INCHES = pd.DataFrame({"date": ["2001-01"], "size_limit_in_tl": [12], "bag_limit": [5]})


@pytest.fixture(scope="module")
def hogfish():
    return compliance(COUNTS, RULES).summary


@pytest.mark.parametrize(("limit", "column"), [("size", "sublegal"), ("bag", "over_bag")])
def test_the_yearly_percentages_are_the_published_ones(hogfish, limit, column):
    yearly = hogfish[(hogfish["limit"] == limit) & ~hogfish["pooled"]]
    published = pd.read_csv(COUNTS)[f"percent_{column}"].dropna()
    np.testing.assert_allclose(yearly["percent"], published, atol=0.006)


def test_counts_are_pooled_before_and_from_the_rule(hogfish):
    pooled = hogfish[hogfish["pooled"]]
    assert list(pooled["period"]) == ["1981-1992", "1993-2001", "1982-1992", "1993-2001"]
    assert list(pooled["percent"]) == pytest.approx([20.34, 6.53, 9.80, 4.10], abs=0.01)
    assert "20.3% of fish were under" in run("compliance", COUNTS, "--regulations", RULES).stdout


def test_the_intervals_are_wilsons(hogfish):
    for row in hogfish.itertuples():
        expected = binomtest(int(row.breaches), int(row.n)).proportion_ci(method="wilson")
        assert (row.percent_low / 100, row.percent_high / 100) == pytest.approx(tuple(expected))


def test_a_year_that_the_rule_divides_joins_neither_pool():
    table = compliance(COUNTS, pd.DataFrame({"date": ["July 1994"]})).summary.query(
        "limit == 'size'"
    )
    assert list(table[table["pooled"]]["period"]) == ["1981-1993", "1995-2001"]
    assert list(table[table["phase"] == "split"]["period"]) == ["1994"]


def test_a_fish_or_a_bag_at_the_limit_complies_and_a_bag_counts_once():
    fish = pd.DataFrame(
        {
            "year": [2000, 2000, 2001, 2001, 2001],
            "trip": list("aabbc"),
            "TL (mm)": [304.8, 304.7, 304.8, 400, 310],
            "bag": [6, 6, 5, 5, 1],
        }
    )
    pooled = compliance(fish, TWELVE_INCHES).summary.query("pooled")
    assert pooled[["breaches", "n"]].to_numpy().tolist() == [[1, 2], [0, 3], [1, 1], [0, 2]]
    with pytest.raises(InputError, match="no column trip"):
        compliance(fish.drop(columns="trip"), TWELVE_INCHES)


def test_each_limit_is_judged_until_the_next():
    rules = pd.DataFrame({"year": [2001, 2002], "size_limit": [30, 40]})
    fish = pd.DataFrame({"year": [2000, 2001, 2002], "length": 35, "count": 10})
    pooled = compliance(fish, rules).summary.query("pooled")
    assert list(zip(pooled["since"], pooled["period"], pooled["breaches"], strict=True)) == [
        ("2001", "2000", 0),
        ("2001", "2001", 0),
        ("2002", "2001", 10),
        ("2002", "2002", 10),
    ]


def test_two_length_types_need_a_conversion():
    fish = pd.DataFrame({"year": 2001, "fork length (in)": [10.8, 10.9, 13]})
    with pytest.raises(InputError, match="holds FL but the size limit is in TL"):
        compliance(fish, TWELVE_INCHES)
    assert compliance(fish, TWELVE_INCHES, conversion="TL=1.106*FL").summary["breaches"][0] == 1


@pytest.mark.parametrize(
    ("columns", "rules", "message"),
    [
        ({"length": [305]}, TWELVE_INCHES, "units seem to differ"),
        ({"length": [12, 13], "length_type": ["FL", "TL"]}, TWELVE_INCHES, "convert all"),
        ({"length": [12]}, None, "no size limit"),
        ({"n_sublegal": [1, 2], "n_legal": [3, None]}, None, "Write 0 for none"),
        ({"weight": [1]}, None, "no fish or bags"),
    ],
)
def test_a_fault_is_named_with_its_cure(columns, rules, message):
    with pytest.raises(InputError, match=message):
        compliance(pd.DataFrame(columns).assign(year=2001), rules)
