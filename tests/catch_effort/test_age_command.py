import io

import numpy as np
import pandas as pd
import pytest

from lengthwise.api.abundance import abundance
from lengthwise.api.age_structured import age_structured
from lengthwise.errors import InputError
from tests.catch_effort.support import EXAMPLES, run

SERIES = pd.read_csv(EXAMPLES / "hogfish_series.csv")
LIFE = pd.read_csv(EXAMPLES / "hogfish_life_history.csv")
NO_SURVEY = ["cpue", "mean_length"]


@pytest.fixture(scope="module")
def agreeing():
    return age_structured(SERIES, LIFE, use=NO_SURVEY, about={"steepness": "No data on it."})


def test_conflicting_sources_leave_the_status_unknown():
    result = age_structured(SERIES, LIFE)
    row = result.summary.iloc[0]
    assert (row["status"], row["verdict"]) == ("caution", "unknown")
    assert np.isnan([row["f_ratio"], row["b_ratio"], row["p_overfished"]]).all()
    assert "0.52 (0.33 to 0.82) without index_survey" in row["notes"]
    assert "recruitment rose" in row["notes"]
    assert not {"rebuilding", "projections", "catch"} & set(result.tables)
    assert result.table("sources")["share"].sum() == pytest.approx(1)


def test_sources_that_agree_give_a_status_and_a_plan(agreeing):
    row = agreeing.summary.iloc[0]
    assert row["verdict"] == "likely_overfished"
    assert row["p_overfished"] > 0.99
    assert 0 < row["ssb_female"] < row["ssb_mature"]
    plan = agreeing.table("rebuilding").set_index("policy")
    assert plan.loc["no fishing", "years"] < plan.loc["F rebuild", "years"] <= plan["t_max"].iloc[0]
    record = agreeing.table("record").set_index("item")["value"]
    assert record["Reason for the steepness"] == "No data on it."


def test_mean_length_alone_gives_the_equilibrium_f_beside_the_fit(agreeing):
    assert agreeing.table("length_mortality")["f_from_length"].to_numpy() == pytest.approx(
        0.58, abs=0.02
    )


def test_smoothing_steadies_the_f_from_mean_length():
    noisy = SERIES.assign(mean_length_mm=340 + 15 * (-1) ** np.arange(20))
    table = age_structured(noisy, LIFE, use=NO_SURVEY, draws=0).table("length_mortality")
    assert table["f_from_smoothed"].std() < table["f_from_length"].std() / 2


def test_without_a_scale_the_command_exits_with_3():
    files = EXAMPLES / "hogfish_series.csv", "--life-history", EXAMPLES / "hogfish_life_history.csv"
    done = run("age-structured", *files, "--use=cpue", "--use=index_survey", "--format=csv")
    row = pd.read_csv(io.StringIO(done.stdout)).iloc[0]
    assert (done.exit_code, row["status"]) == (3, "not_assessed")
    assert row["notes"].startswith("Not identifiable")
    assert np.isnan(row["f"])


def test_each_growth_curve_is_a_row_and_a_bad_one_stops_no_other(agreeing):
    lives = pd.concat([LIFE, LIFE.assign(linf=849, k=0.1058, t0=-1.329), LIFE.assign(lm=2000)])
    in_cm = SERIES.rename(columns={"mean_length_mm": "Mean length (cm)"}).replace(340, 34)
    lives["life_history"] = ["pooled", "keys", "typo"]
    result = age_structured(in_cm, lives, use=NO_SURVEY, draws=0)
    table = result.summary.set_index("life_history")
    assert table.loc["pooled", "f"] == pytest.approx(agreeing.summary["f"][0])
    assert table.loc["keys", "f"] > table.loc["pooled", "f"]
    assert table.loc["typo", "status"] == "not_assessed"
    assert "[typo] Status unknown" in repr(result)


def test_mean_lengths_in_another_unit_are_refused():
    table = SERIES.rename(columns={"mean_length_mm": "mean_length"}).replace(340, 34)
    assert "check the units" in age_structured(table, LIFE).summary["notes"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"selectivity": {"trawl": 2}}, "choose from catch_commercial"),
        ({"selectivity": {"commercial": 275}}, "give an age in years"),
        ({"selectivity": {"commercial": [0, 0]}}, "not all 0"),
        ({"selectivity": {"commercial": "old"}}, "an age, or shares"),
        ({"steepness": 0.2}, "above 0.2"),
        ({"spawning": "male"}, "choose from biomass, female-biomass"),
        ({"spawning": "eggs", "life_history": LIFE.filter(regex="^(?!fec)")}, "add fecundity_a"),
        ({"life_history": LIFE.drop(columns="lc")}, "give lc"),
        ({"data": SERIES.tail(2)}, "3 to 150"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        age_structured(**{"data": SERIES, "life_history": LIFE, **arguments})


def test_the_abundance_command_refuses_hogfish():
    done = run("abundance", EXAMPLES / "hogfish_catch.csv", "--m=0.13025")
    assert done.exit_code == 3
    assert done.stdout.startswith("Status unknown. Not identifiable")


def test_abundance_refits_without_each_fleet():
    effort = np.array([np.where(np.arange(24) % 8 < 4, 10.0, 90.0), np.linspace(5, 30, 24)])
    f = 0.005 * effort
    numbers, means = 1000 / (0.2 + f[:, 0].sum()), []
    for z in 0.2 + f.sum(axis=0):
        end = 1000 / z + (numbers - 1000 / z) * np.exp(-z)
        means.append((numbers + 1000 - end) / z)
        numbers = end
    table = pd.DataFrame(
        np.vstack([f * means, effort]).T, columns=["catch_a", "catch_b", "effort_a", "effort_b"]
    )
    result = abundance(table.assign(year=range(24)), 0.2, catch_sd=0.02, recruitment_sd=0.05)
    assert list(result.summary.loc[0, ["f", "recruits"]]) == pytest.approx([0.6, 1000], rel=1e-3)
    assert list(result.table("leave_out")["left_out"]) == ["none", "catch_a", "catch_b"]
    with pytest.raises(InputError, match="effort_b is missing"):
        abundance(table.assign(year=range(24)).drop(columns="effort_b"), 0.2)


def test_a_fit_that_leaves_out_the_survey_is_not_ok():
    row = age_structured(SERIES, LIFE, use=["cpue", "mean_length"], draws=0).summary.iloc[0]
    assert row["status"] == "caution"
    assert "leaves out index_survey" in row["notes"]
