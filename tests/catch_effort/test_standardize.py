import io

import numpy as np
import pandas as pd
import pytest

from lengthwise.api.production import production
from lengthwise.api.standardize import standardize
from lengthwise.errors import InputError
from tests.catch_effort.support import EXAMPLES, POWER, intercept_survey, logbook, run

TRIPS = pd.DataFrame(
    [
        ("boat", "yes", 2, 2, 3, 1, 4),
        ("boat", "yes", 6, 1, 0, 0, 0),
        ("boat", "yes", None, 1, 2, 0, 0),
        ("boat", "no", 9, 1, 0, 0, 0),
        ("shore", "no", 1, 1, 1, 0, 0),
        ("shore", "no", None, 1, 0, 0, 0),
    ],
    columns=["mode", "target", "hours", "anglers", "catch", "dead", "released"],
).assign(year=2000, gear="hook")
TOTALS = pd.DataFrame({"Year": 2000, "Mode": ["Boat", "Shore"], "Trips": [400, 20]})


def test_a_survey_is_raised_stratum_by_stratum():
    result = standardize(intercepts=TRIPS, trips=TOTALS)
    boat_effort = 400 * 3 / 4 * (4 + 6 + 4) / 3
    assert list(result.summary.iloc[0]) == pytest.approx([2000, 610, boat_effort + 10, 610 / 1410])
    assert list(result.table("strata")["target_trips"]) == [300, 10]
    durations = result.table("durations")
    assert (list(durations["imputed"]), list(durations["median"])) == ([1, 0], [4, 1])
    assert "1 of 4 target trips had no duration" in result.warnings[0]
    assert "1 trips caught the species without seeking it" in repr(result)


def test_releases_count_in_the_index_but_not_in_the_catch():
    row = standardize(intercepts=TRIPS, trips=TOTALS, releases=True).summary.iloc[0]
    assert (row["catch"], row["cpue"]) == pytest.approx((610, 1010 / 1410))


def test_the_bundled_survey_gives_back_its_fishing_power_and_trend():
    files = [EXAMPLES / f"hogfish_simulated_{name}.csv" for name in ("trips", "totals")]
    for file, made in zip(files, intercept_survey(), strict=True):
        pd.testing.assert_frame_equal(pd.read_csv(file), made)
    result = standardize(intercepts=files[0], trips=files[1], standard="spear")
    hook = result.table("gears").iloc[0]
    assert hook["gcf_low"] < POWER["hook"] < hook["gcf_high"]
    slope = np.polyfit(result.summary["year"], np.log(result.summary["cpue"]), 1)[0]
    assert np.exp(slope) == pytest.approx(0.94, abs=0.01)


def test_standard_effort_counts_the_rows_that_caught_nothing():
    rows = pd.DataFrame(
        [(1, "a", 4, 2), (1, "b", 5, 10), (2, "a", 2, 2), (2, "b", 0, 8)],
        columns=["year", "gear", "catch", "effort"],
    )
    assert list(standardize(rows, standard="a").summary["effort"]) == pytest.approx([4.5, 4])


def test_an_index_limited_by_gear_and_year_keeps_the_whole_catch():
    rows = logbook(sd=0)
    whole = standardize(rows, standard="spear").summary
    limited = standardize(rows, standard="spear", use=["spear", "Trap:2006-"]).summary
    spear = rows[rows["gear"] == "spear"].groupby("year")[["catch", "effort"]].sum()
    assert list(limited["catch"]) == list(whole["catch"])
    same = np.isclose(limited["cpue"], spear["catch"] / spear["effort"])
    assert same[:6].all()
    assert not same[6:].all()
    np.testing.assert_allclose(limited["catch"] / limited["effort"], limited["cpue"])


def test_catch_without_effort_is_kept_and_reported():
    rows = logbook()
    rows.loc[:2, "effort"] = np.nan
    result = standardize(rows)
    assert result.summary["catch"].sum() == pytest.approx(rows["catch"].sum())
    assert "3 rows have no effort" in result.warnings[0]


def test_a_logbook_and_a_survey_keep_their_gears_apart():
    trips, totals = intercept_survey()
    book = logbook().assign(
        year=lambda t: t["year"] - 10,
        season=lambda t: np.where(t["area"] < "c", "Summer", "Winter"),
    )
    gears = standardize(book, intercepts=trips, trips=totals).table("gears")["gear"]
    assert {"logbook spear", "survey spear"} < set(gears)


def test_the_output_feeds_the_production_model(tmp_path):
    logbook().to_csv(tmp_path / "logbook.csv", index=False)
    done = run("standardize", tmp_path / "logbook.csv", "--format=csv")
    fits = production(pd.read_csv(io.StringIO(done.stdout)), draws=0).table("fits")
    assert (set(fits["source"]), len(fits)) == ({"cpue"}, 12)
    assert "gear (Type III)" in run("standardize", tmp_path / "logbook.csv").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"trips": None}, "both --intercepts and --trips"),
        ({"trips": TOTALS.head(1)}, "no total of trips.*2000 shore"),
        ({"intercepts": TRIPS.head(4)}, "no sampled trip.*2000 shore"),
        ({"trips": pd.concat([TOTALS, TOTALS])}, "appear twice"),
        ({"trips": TOTALS.assign(Trips=0.4)}, "not thousands"),
        ({"intercepts": TRIPS.assign(hours=[1, 1, 1, 1, None, None])}, "No trip has a duration"),
        ({"intercepts": TRIPS.assign(target="maybe")}, "row 1, column 'target'.*yes or no"),
        ({"intercepts": TRIPS.drop(columns="released"), "releases": True}, "no column released"),
        ({"standard": "spear"}, "choose from hook"),
        ({"block": "county"}, "no column county"),
        ({"block": "effort"}, "cannot be a block"),
        ({"use": "hook:1990-1995"}, "No row with any effort"),
    ],
)
def test_a_fault_is_named_with_its_cure(arguments, message):
    with pytest.raises(InputError, match=message):
        standardize(**{"intercepts": TRIPS, "trips": TOTALS, **arguments})
