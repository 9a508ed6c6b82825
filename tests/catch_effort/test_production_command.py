import io
import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest

from lengthwise.api.production import production
from lengthwise.errors import InputError
from lengthwise.examples import example_path
from tests.catch_effort.support import EXAMPLES, fished_stock, run
from tests.oracle import production as oracle

DEPLETED = fished_stock(times=1.115, sd=0.05).head(22)


@pytest.fixture(scope="module")
def depleted():
    return production(DEPLETED, m=0.2, p_star=0.25, project=["f=0.1", "Catch = 500"], draws=400)


def test_the_command_prints_the_columns_of_albacore(outside):
    done = run(
        "production", outside / "series/polacheck_albacore.csv", "--fix=depletion=1", "--format=csv"
    )
    table = pd.read_csv(io.StringIO(done.stdout))
    assert done.exit_code == 0
    assert " ".join(table.columns[:7]) == "status msy f_msy b_msy f_ratio b_ratio notes"
    assert table.loc[0, "status"] == "ok"
    assert list(table.iloc[0, 1:6]) == pytest.approx(
        [19.638, 0.16465, 119.27, 2.09, 0.582], rel=0.005
    )


def test_hogfish_is_not_assessed_and_gives_no_number_to_misuse():
    done = run("production", EXAMPLES / "hogfish_catch.csv", "--draws=50", "--format=json")
    (row,) = json.loads(done.stdout)
    assert (done.exit_code, row["status"], row["verdict"]) == (3, "not_assessed", "unknown")
    assert row["notes"].startswith("Not identifiable")
    assert {row[name] for name in ("msy", "f_msy", "b_msy", "f", "f_ratio", "b_ratio")} == {None}
    result = production(EXAMPLES / "hogfish_catch.csv", draws=0)
    assert "Not identifiable" in repr(result)
    assert not {"years", "projections", "rebuilding", "catch"} & set(result.tables)
    assert set(result.table("parameters")["role"]) == {"not identifiable"}
    assert result.table("equilibrium")["notes"].str.startswith("No MSY").all()


def test_too_few_values_are_not_identifiable():
    row = production(fished_stock().head(4)).summary.iloc[0]
    assert row["status"] == "not_assessed"
    assert "4 index values cannot determine 4 parameters" in row["notes"]


def test_a_flat_index_is_not_identifiable():
    assert (
        "Not identifiable"
        in production(fished_stock().assign(cpue=1.0), draws=20).summary["notes"][0]
    )


def test_the_control_rule_follows_the_fit(depleted):
    row = depleted.summary.iloc[0]
    assert (row["verdict"], row["msst"]) == ("likely_overfished", 0.8)
    assert row["mfmt"] == pytest.approx(row["f_msy"] * row["b_ratio"] / 0.8)
    assert row["f_oy"] == pytest.approx(0.75 * row["mfmt"])
    assert row["p_overfished"] == np.mean(depleted.table("draws")["b_ratio"] < 0.8)


def test_the_catch_at_p_star_overfishes_that_share_of_the_draws(depleted):
    (limit,) = depleted.table("catch")["acl"]
    over = []
    for draw in depleted.table("draws").itertuples():
        start = draw.b_ratio * draw.b_msy
        f, *_ = oracle.continuous_year(start, limit, draw.r, draw.carrying_capacity, 2)
        over.append(f > draw.f_msy * min(1, draw.b_ratio / 0.8))
    assert np.mean(over) == pytest.approx(0.25, abs=1 / 400)


def test_error_in_meeting_the_target_lowers_it_below_the_limit(depleted):
    exact = depleted.table("catch").iloc[0]
    rough = production(DEPLETED, m=0.2, p_star=0.25, implementation_cv=0.3, draws=400).table(
        "catch"
    )
    assert rough["act"][0] < rough["acl"][0] == exact["acl"] == exact["act"]


def test_an_overfished_stock_gets_rebuilding_times(depleted):
    plan = depleted.table("rebuilding").set_index("policy")
    assert plan.loc["no fishing", "years"] == plan["t_min"].iloc[0] < plan.loc["f=0.1", "years"]
    assert plan.loc["f=0.1", "years"] == math.ceil(plan.loc["f=0.1", "years_at_best_fit"])
    assert list(plan.loc["F rebuild", ["years", "rebuilt_by"]]) == [10, "2021"]
    assert plan.loc["catch=500", "rebuilt_by"] == "never"
    path = depleted.table("projections").query("policy == 'F rebuild'").set_index("year")
    assert path.loc[2020, "p_rebuilt"] < 0.5 <= path.loc[2021, "p_rebuilt"]


def test_without_m_a_stock_between_the_possible_thresholds_is_uncertain():
    row = production(fished_stock(times=1.1, sd=0.05).head(22), draws=100).summary.iloc[0]
    assert 0.6 < row["b_ratio"] < 0.9
    assert (row["p_overfished"], row["verdict"]) == (0, "uncertain")
    assert "depends on M" in row["notes"]


def test_a_healthy_stock_gets_none():
    result = production(fished_stock(sd=0.05), draws=100)
    assert result.summary["verdict"][0] == "unlikely_overfished"
    with pytest.raises(InputError, match="only for a stock that is likely overfished"):
        result.table("rebuilding")


def test_a_life_history_gives_m_and_the_generation_time():
    life = EXAMPLES / "hogfish_life_history.csv"
    result = production(DEPLETED, life_history=life, rebuild_years=1, draws=0)
    plan = result.table("rebuilding").iloc[0]
    assert result.summary["msst"][0] == pytest.approx(1 - 0.13025, abs=1e-5)
    assert plan["t_max"] - plan["t_min"] == pytest.approx(12.62, abs=0.01)
    assert result.summary["verdict"][0] == "unknown"


def test_threads_and_the_unit_of_catch_change_nothing():
    one, three = (production(DEPLETED, draws=200, threads=threads) for threads in (1, 3))
    pd.testing.assert_frame_equal(one.table("draws"), three.table("draws"), check_exact=True)
    grams = production(DEPLETED.assign(catch=DEPLETED["catch"] * 1e6), draws=200).summary
    assert grams["msy"][0] == pytest.approx(1e6 * one.summary["msy"][0], rel=1e-5)
    assert grams["p_overfished"][0] == one.summary["p_overfished"][0]


def test_opposed_indices_and_a_change_of_rules_draw_cautions():
    table = fished_stock(sd=0.05).assign(index_b=lambda t: t["cpue"] ** -0.1)
    result = production(table, regulations=pd.DataFrame({"date": ["2005-06"]}), draws=0)
    assert "cpue and index_b move in opposite directions" in result.summary["notes"][0]
    assert list(result.table("regulations")["series"]) == ["cpue", "index_b"]


def test_the_record_lists_what_was_run_and_what_was_not_stated():
    result = production(
        DEPLETED, shape=1, fix={"Fmsy": 0.3}, about={"boundary": "Florida"}, draws=0
    )
    record = result.table("record").set_index(["topic", "item"])["value"]
    assert record["equation", "Biomass"] == "dB/dt = -r B ln(B/K) - F B"
    assert record["parameter", "f_msy"] == "fixed at 0.3"
    assert record["statement", "Stock boundary"] == "Florida"
    assert record["statement", "Area and depth of cpue"] == "not stated"


def test_a_result_pickles_and_cannot_be_changed(depleted):
    years = depleted.table("years")
    years["f"] = 0
    copy = pickle.loads(pickle.dumps(depleted))
    assert copy.table("years")["f"].min() > 0
    assert repr(copy).startswith("Likely overfished")


def test_a_table_that_a_refused_fit_lacks_is_not_swapped_in_silence():
    done = run("production", example_path("hogfish_catch.csv"), "--draws=0", "--show=years")
    assert done.exit_code == 3
    assert "no table 'years', so this is the summary" in done.stderr


def test_another_table_is_printed_and_all_are_written(tmp_path):
    DEPLETED.to_csv(tmp_path / "in.csv", index=False)
    done = run(
        "production",
        tmp_path / "in.csv",
        "--draws=0",
        "--show=years",
        "--format=csv",
        "--out",
        tmp_path / "out",
    )
    assert done.stdout == (tmp_path / "out/tables/years.csv").read_text("utf-8")
    assert len(done.stdout.splitlines()) == 23


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--fix=k=3", "choose from msy, f_msy, depletion"),
        ("--fix=depletion=50", "up to 1"),
        ("--fix=depletion=nan", "depletion is nan"),
        ("--fix=depletion", "NAME=VALUE"),
        ("--bounds=f_msy=0.4,0.1", "0.4 to 0.1"),
        ("--bounds=f_msy=0.4", "two numbers"),
        ("--shape=0", "from 0.2 to 10"),
        ("--p-star=25", "at most 0.5"),
        ("--project=effort=3", "write f=0.1 or catch=250"),
        ("--draws=-1", "from 0 to 100,000"),
        ("--seed=-1", "seed"),
        ("--msst=80", "at most 1"),
        ("--about=depth=3", "choose from boundary, catch, cpue"),
        (f"--life-history={EXAMPLES / 'florida_life_history.csv'}", "--pick stock=NAME"),
    ],
)
def test_a_bad_argument_is_named(flag, message):
    done = run("production", EXAMPLES / "hogfish_catch.csv", flag)
    assert done.exit_code == 2
    assert message in done.stderr
