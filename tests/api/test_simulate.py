import io
import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main

SNAPPER = {
    "stock": "Snapper",
    "linf": 500,
    "k": 0.3,
    "t0": -0.5,
    "max_age": 10,
    "lm": 260,
    "lc": 240,
}
LIFE = pd.DataFrame([SNAPPER])
FLORIDA = str(lw.example_path("florida_life_history.csv"))


def test_assess_reads_the_output_and_finds_the_truth():
    result = lw.simulate(LIFE, 0.4, years=1, fish=40_000, trips=2000, rounding=1)
    row = lw.assess(result.summary, LIFE, draws=0).summary.iloc[0]
    assert row.f == pytest.approx(0.4, abs=0.03)
    assert row.n_effective < row.n / 2


def test_a_steady_stock_has_the_per_recruit_values():
    gear = {
        "sel50": 200,
        "sel95": 250,
        "dome": (350, 420),
        "release_mortality": 0.3,
        "lorenzen": True,
    }
    truth = lw.simulate(LIFE, 0.4, lc=280, years=2, **gear).truth.iloc[-1]
    steady = lw.per_recruit(LIFE, 0.4, 280, **gear).summary.iloc[0]
    assert (truth.spr, truth.spawners, truth.landings, truth.mean_length) == pytest.approx(
        (steady.spr, steady.spr, steady.ypr, steady.mean_length)
    )


def test_a_new_size_limit_costs_catch_at_once_and_pays_later():
    result = lw.simulate(LIFE, 1.5, lc={2003: 320}, years=14, fish=50)
    truth = result.truth.set_index("year")
    assert truth.lc.tolist() == [240] * 2 + [320] * 12
    assert truth.landings[2003] < truth.landings[2002] < truth.landings[2014]
    assert truth.spawners[2003] < truth.spawners[2014] == pytest.approx(truth.spr[2003])
    assert (result.summary.length >= result.summary.lc).all()


def test_f_may_be_a_list_or_a_table_of_changes():
    assert lw.simulate(LIFE, [0.1, 0.2], fish=1).truth.f.tolist() == [0.1, 0.2]
    assert lw.simulate(LIFE, [0.1, 0.2], years=3, fish=1).truth.f.tolist() == [0.1, 0.2, 0.2]
    changes = lw.simulate(LIFE, {2012: 0.5, 2001: 0.1}, fish=1).truth
    assert changes.f.tolist() == [0.1] * 11 + [0.5]
    assert lw.simulate(LIFE, pd.Series({2001: 0.1, 2012: 0.5}), fish=1).truth.equals(changes)
    assert lw.simulate(LIFE, pd.Series([0.1, 0.2]), fish=1).truth.f.tolist() == [0.1, 0.2]


def test_recruitment_trends_and_is_limited():
    trending = lw.simulate(LIFE, 0.2, years=3, recruitment_trend=-0.1, fish=1).truth
    assert trending.recruits.tolist() == pytest.approx([1, 0.9, 0.81])
    last = lw.simulate(LIFE, 0.5, initial_f=0, years=200, steepness=0.6, fish=1).truth.iloc[-1]
    assert last.recruits == pytest.approx((2.4 * last.spr - 0.4) / (2 * last.spr), rel=1e-4)


def test_sources_share_the_stock_but_not_the_fish():
    one, other = (lw.simulate(LIFE, 0.3, recruitment_sd=0.5, fish=9, source=s) for s in "ab")
    pd.testing.assert_frame_equal(one.truth, other.truth)
    assert one.truth.recruits.std() > 0.1
    assert not one.summary.length.equals(other.summary.length)


def test_any_selectivity():
    def logistic(length):
        return 1 / (1 + 19.0 ** -((length - 200) / 50))

    own = lw.simulate(LIFE, 0.4, years=1, selectivity=logistic).truth
    built_in = lw.simulate(LIFE, 0.4, years=1, sel50=200, sel95=250).truth
    pd.testing.assert_frame_equal(own, built_in, rtol=3e-3)
    gillnet = lw.simulate(LIFE, 0.4, years=1, selectivity={400: 0, 300: 0, 350: 1}).summary
    assert gillnet.length.between(300, 400).all()


def test_lengths_are_rounded():
    assert (lw.simulate(LIFE, 0.3, years=1, rounding=50).summary.length % 50 == 0).all()


def test_a_bad_stock_is_named_and_changes_no_other():
    both = pd.DataFrame([SNAPPER | {"stock": "No gear", "lc": np.nan}, SNAPPER])
    result = pickle.loads(pickle.dumps(lw.simulate(both, 0.3, fish=5)))
    assert "No gear is not simulated. lc is missing" in result.warnings[0]
    pd.testing.assert_frame_equal(result.summary, lw.simulate(LIFE, 0.3, fish=5).summary)
    assert "Simulated lengths of 50 fish" in repr(result)


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        ({"f": 3, "steepness": 0.3}, "cannot bear the initial F"),
        ({"f": 0.3, "lc": 5000}, "No fish is ever landed"),
        ({"f": 0.3, "lc": {2005: 5000}}, "no fish to land in 6 of the years"),
    ],
)
def test_a_fishery_without_fish_says_why(arguments, warning):
    assert warning in lw.simulate(LIFE, fish=2, **arguments).warnings[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"f": -1}, "f holds -1"),
        ({"f": {2005: 0.1}}, "no value for the first year"),
        ({"f": {1990: 0.1}}, "A year of f"),
        ({"f": [0.1] * 3, "years": 2}, "3 values for 2 years"),
        ({"f": [[1, 2], [3]]}, "a list of numbers"),
        ({"selectivity": lambda length: "all"}, "share from 0 to 1"),
        ({"years": 10**6}, "years is"),
        ({"fish": 10**7}, "over 20,000,000 fish"),
        ({"trips": 501}, "trips is 501"),
        ({"steepness": 0.2}, "steepness is 0.2"),
        ({"recruitment_trend": 1, "years": 100}, "over 1,000"),
        ({"sel95": 300}, "needs a sel50"),
        ({"dome": (400, 300)}, "two rising lengths"),
        ({"selectivity": lambda length: length}, "share from 0 to 1"),
        ({"selectivity": {1: 0, 2: 1}, "sel50": 3}, "whole curve"),
        ({"life_history": pd.DataFrame([SNAPPER, SNAPPER | {"k": 0.2}])}, "only one can be"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, message):
    with pytest.raises(lw.InputError, match=message):
        lw.simulate(**{"life_history": LIFE, "f": 0.3} | arguments)


def test_the_command_writes_what_assess_reads(tmp_path):
    flags = ["--life-history", FLORIDA, "--f", "2001=0.1,2002=0.3", "--years", "2", "--trips", "9"]
    done = CliRunner().invoke(main, ["simulate", *flags, "--out", tmp_path, "--format", "csv"])
    assert done.exit_code == 0, done.output
    assert pd.read_csv(io.StringIO(done.stdout)).equals(pd.read_csv(tmp_path / "lengths.csv"))
    assert len(pd.read_csv(tmp_path / "truth.csv")) == 12
    result = lw.assess(tmp_path / "lengths.csv", FLORIDA, draws=0)
    assert result.summary.n.tolist() == [500] * 12
    assert result.ledger.empty


@pytest.mark.parametrize(
    ("flags", "status"),
    [(["--f", "2001=a"], 2), (["--f", "2001=1,2001=2"], 2), (["--f", "1", "--lc", "9000"], 3)],
)
def test_the_command_exits_with_the_reason(flags, status):
    assert (
        CliRunner().invoke(main, ["simulate", "--life-history", FLORIDA, *flags]).exit_code
        == status
    )
