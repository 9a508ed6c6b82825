import math

import pandas as pd
import pytest
from scipy.stats import ttest_ind

from lengthwise.errors import InputError
from lengthwise.lengths import Sample
from lengthwise.lengths.regulations import (
    Observed,
    before_and_after,
    compare_mean_lengths,
    read_regulations,
)


def rules(**columns):
    return read_regulations(pd.DataFrame(columns))


def yearly(first, values):
    return [Observed(first + i, first + i, value) for i, value in enumerate(values)]


@pytest.mark.parametrize(
    "date", ["1994-07", "1994-07-01", "July 1994", "1 Jul 94", "7/1994", "15/07/1994", "19940701"]
)
def test_a_date_is_read_as_typed(date):
    assert rules(date=[date], rule="x").rules[0].date == "July 1994"


def test_the_month_may_have_its_own_column_or_be_absent():
    found = rules(year=[1995, 1993, 1994], month=["Feb", None, "7"], bag_limit=[3, 5, None])
    assert [rule.date for rule in found.rules] == ["1993", "July 1994", "February 1995"]
    assert found.rules[0].description == "bag limit 5"


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"date": ["05/06/1994"]}, "row 1.*month in '05/06/1994' is not clear"),
        ({"year": [1994], "month": [13]}, "not clear"),
        ({"year": [1994], "month": ["spring"]}, "not clear"),
        ({"date": ["soon"]}, "not a date"),
        ({"rule": ["x"]}, "no column date"),
        ({"year": [1994], "size_limit": [-3]}, "0 or more"),
        ({"year": [1994], "length_type": ["girth"]}, "FL, TL or SL"),
    ],
)
def test_an_unclear_table_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        rules(**columns)


def test_a_series_is_compared_across_a_change_without_the_year_it_divides():
    before, after = [300, 310, 296], [330, 345, 338, 351]
    series = yearly(1991, [*before, 999, *after])
    (found,) = before_and_after(rules(date=["1994-07"], rule="Size limit"), "CPUE", series)
    assert (found.periods_before, found.periods_split, found.periods_after) == (3, 1, 4)
    assert (found.before, found.after) == (302, 341)
    assert found.p_value == pytest.approx(ttest_ind(before, after, equal_var=False).pvalue)
    assert "CPUE crosses a change of regulations in July 1994 (Size limit)" in found.caution.text
    assert "+13%" in found.caution.text


def test_each_side_stops_at_the_next_change_and_changes_outside_say_nothing():
    table = rules(year=[1980, 2002, 2002, 2004, 2006], rule=list("abcde"))
    found = before_and_after(table, "x", yearly(2000, [1, 1, 2, 2, 4, 4]))
    assert [(c.rule, c.before, c.after) for c in found] == [("b; c", 1, 2), ("d", 2, 4)]


def test_rules_hold_for_their_own_stock_or_for_all():
    table = rules(year=[1990, 1991, 1992], stock=["Hog fish", None, "Coney"])
    assert [rule.year for rule in table.of_stock("hog_fish", None).rules] == [1990, 1991]


def test_mean_lengths_use_their_own_errors_and_a_pool_across_a_change_is_flagged():
    def compare(*samples):
        made = [Sample.from_summary(mean, 5, lc=200, period=period) for period, mean in samples]
        return compare_mean_lengths(rules(year=[1994]), made)

    (found,) = compare(("1990-1993", 300), ("1995", 300 + 1.959964 * math.hypot(5, 5)))
    assert found.p_value == pytest.approx(0.05, abs=1e-6)
    assert "may not be comparable" in compare(("1992-1996", 300))[0].caution.text
    assert compare(("all", 300)) == []
