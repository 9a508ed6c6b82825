import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main

LIFE = pd.DataFrame([{"stock": "A", "linf": 600, "k": 0.25, "m": 0.3, "max_age": 12, "lm": 300}])
GEARS = pd.DataFrame(
    [
        {"fleet": "divers", "kind": "survey", "sel50": 100, "fish": 30},
        {"fleet": "hook", "f_share": 3, "sel50": 350, "sel95": 400, "trips": 5},
        {"fleet": "trap", "f_share": 1, "sel50": 200, "dome95": 300, "dome50": 350, "fish": 40},
    ]
)


def test_fleets_with_one_gear_are_one_fishery():
    settings = {"f": [0.1, 0.5, 0.3], "sel50": 250, "recruitment_sd": 0.5, "steepness": 0.7}
    halves = pd.DataFrame({"fleet": ["a", "b"], "f_share": [1, 3]})
    one, two = lw.simulate(LIFE, **settings), lw.simulate(LIFE, **settings, fleets=halves)
    pd.testing.assert_frame_equal(one.truth, two.truth, rtol=1e-12)
    assert two.fleets["catch_share"].tolist() == pytest.approx([0.25, 0.75])


def test_each_fleet_has_its_own_gear_and_sample_and_a_survey_ignores_the_limit():
    run = lw.simulate(LIFE, 0.4, years=2, fish=100, lc=220, fleets=GEARS)
    fish = run.summary.groupby("source")["length"]
    assert fish.size().to_dict() == {"divers": 60, "hook": 200, "trap": 80}
    assert fish.min()["divers"] < 220 <= fish.min()["trap"]
    assert fish.mean()["trap"] < 330 < fish.mean()["hook"]
    assert run.summary.groupby("trip")["source"].nunique().max() == 1
    assert run.fleets["kind"].tolist() == ["fishery", "fishery", "survey"]
    np.testing.assert_array_equal(run.fleets["minimum_size"], [220, 220, np.nan])
    without = lw.simulate(LIFE, 0.4, years=2, fish=100, lc=220, fleets=GEARS[1:])
    pd.testing.assert_frame_equal(run.truth, without.truth)


def test_exact_reports_add_up_and_noisy_ones_have_the_stated_error():
    settings = {"f": 0.4, "years": 150, "fish": 5, "fleets": GEARS.assign(fish=5)}
    run = lw.simulate(LIFE, **settings)
    exact, noisy = run.catch_series, lw.simulate(LIFE, **settings, catch_sd=0.3).catch_series
    totals = exact.groupby("year")[["catch", "effort"]].sum()
    np.testing.assert_allclose(totals, run.truth[["landings", "f"]])
    fished = exact["fleet"] != "divers"
    assert exact["catch"].notna().equals(fished)
    np.testing.assert_allclose((exact["catch"] / exact["effort"])[fished], exact["index"][fished])
    for name in ("catch", "effort", "index"):
        assert np.log(noisy[name] / exact[name]).std() == pytest.approx(0.3, abs=0.04)


def test_spr_counts_females_and_the_catch_holds_both_sexes():
    settings = {"f": 0.3, "years": 1, "sel50": 250}
    females = lw.simulate(LIFE, **settings).truth
    males = lw.simulate(LIFE.assign(linf=450, m=0.4), **settings).truth
    both = lw.simulate(LIFE.assign(linf_male=450, m_male=0.4), **settings).truth
    assert both["spr"].item() == pytest.approx(females["spr"].item())
    assert both["landings"].item() == pytest.approx((females.landings + males.landings).item() / 2)
    assert males["mean_length"].item() < both["mean_length"].item() < females["mean_length"].item()


def test_a_season_moves_births_but_keeps_their_number():
    even, june = (lw.simulate(LIFE, 0.3, sel50=250, spawning_months=m) for m in (None, [6]))
    pd.testing.assert_frame_equal(even.truth, june.truth, rtol=1e-9)
    noisy = [
        lw.simulate(LIFE, 0.3, sel50=250, recruitment_sd=0.8, spawning_months=[month]).truth
        for month in (1, 12)
    ]
    np.testing.assert_allclose(noisy[0]["recruits"], noisy[1]["recruits"])
    assert not np.allclose(noisy[0]["landings"], noisy[1]["landings"], rtol=0.01)


@pytest.mark.parametrize(
    ("fleets", "words"),
    [
        (GEARS.assign(colour="red"), "cannot use"),
        (GEARS.assign(fleet="same"), "repeated name"),
        (GEARS[:1], "only surveys"),
        (GEARS.assign(kind="boat"), "choose fishery or survey"),
        (GEARS.assign(f_share=1), "kills no fish"),
        (GEARS.assign(f_share=[None, 1, None]), "lacks an f_share"),
        (GEARS.assign(dome50=None), "trap.*two rising lengths"),
        (GEARS.assign(fish=0, trips=None), "samples no fish"),
        (pd.DataFrame({"fleet": range(21)}), "from 1 to 20"),
    ],
)
def test_a_bad_table_of_fleets_is_refused(fleets, words):
    with pytest.raises(lw.InputError, match=words):
        lw.simulate(LIFE, 0.3, fleets=fleets)


def test_the_command_writes_the_tables_for_assess(tmp_path):
    LIFE.to_csv(life := tmp_path / "life.csv", index=False)
    GEARS.to_csv(gears := tmp_path / "gears.csv", index=False)
    flags = ["--life-history", life, "--fleets", gears, "--out", tmp_path / "out", "--f", "0.3"]
    done = CliRunner().invoke(main, ["simulate", *map(str, flags), "--spawning-months", "5,6"])
    assert done.exit_code == 0, done.output
    columns = pd.read_csv(tmp_path / "out" / "catch_series.csv").columns
    assert " ".join(columns) == "stock year fleet catch effort index index_cv"
    assert len(pd.read_csv(tmp_path / "out" / "fleets.csv")) == 3
