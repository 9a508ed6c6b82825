"""The data are invented. The reference values are from the R package cat3advice 0.1.1."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main

LENGTHS = Path(__file__).with_name("invented_lengths.csv")


def series(last=(11.5, 12.3)):
    catch, index = [1100, 1180, 1050, 980, 900, 1020, 1150], [8.1, 6.0, 9.4, 10.2, 9.0, *last]
    return pd.DataFrame({"year": range(2017, 2024), "catch": catch, "index": index})


def advise(rule="rfb", frame=None, life=None, data=LENGTHS, previous_advice=1000, **keywords):
    row = pd.DataFrame([{"linf": 52, "k": 0.25} | (life or {})]).dropna(axis=1)
    frame = series() if frame is None else frame
    result = lw.harvest_rule(
        data, row, catch_series=frame, rule=rule, previous_advice=previous_advice, **keywords
    )
    return result.summary.iloc[0]


@pytest.mark.parametrize(
    ("last", "r", "b", "advice", "uncapped"),
    [
        ((11.5, 12.3), 1.248252, 1, [1051.975, 700, 700], [1051.975, 624.1259, 615]),
        ((6.6, 6.3), 0.6765734, 0.75, [427.641, 253.715, 236.25], [427.641, 253.715, 236.25]),
        ((15, 18), 1.730769, 1, [1200, 865.3846, 900], [1458.62, 865.3846, 900]),
    ],
)
def test_the_rules_match_cat3advice(last, r, b, advice, uncapped):
    found = pd.DataFrame([advise(rule, series(last)) for rule in ("rfb", "rb", "chr")])
    np.testing.assert_allclose(found[["advice", "uncapped"]].T, [advice, uncapped], rtol=1e-6)
    assert found["capped"].tolist() == [x != y for x, y in zip(advice, uncapped, strict=True)]
    rfb = found.iloc[0][["r", "f", "b", "multiplier", "i_trigger"]].tolist()
    assert rfb == pytest.approx([r, 0.9363983, b, 0.9, 8.4], rel=1e-6)
    assert found["harvest_rate"].iloc[2] == pytest.approx(100)


def test_the_ratios_of_western_channel_plaice_give_its_advice():
    index = pd.DataFrame({"year": range(2019, 2024), "index": [1, 1, 1, 0.738718, 0.738718]})
    fixed = {"i_trigger": 0.3, "current_lc": 19, "lf_m": 25.51685 / 0.927225}
    row = advise(frame=index, life={"k": 0.1}, previous_advice=1742, discard_rate=0.25, **fixed)
    assert round(row["uncapped"]) == 1134
    assert [row["advice"], row["landings"]] == pytest.approx([1219.4, 0.75 * 1219.4])
    assert "worked out" not in row["notes"]


@pytest.mark.parametrize(("k", "multiplier"), [(0.19, 0.95), (0.2, 0.9), (None, 0.9)])
def test_the_multiplier_follows_only_a_stated_k(k, multiplier):
    assert advise(life={"k": k, "linf": 52, "max_age": 60})["multiplier"] == multiplier


def test_the_rule_keeps_the_ices_m_over_k():
    row = advise(life={"m": 0.2})
    assert row["lf_m"] == 27.25
    assert "M/k of 0.8" in row["notes"]


def test_index_years_go_by_the_calendar():
    row = advise(frame=series().query("year != 2022"))
    assert row["r"] == pytest.approx(12.3 / np.mean([9.4, 10.2, 9.0]))
    assert "missing in 2022" in row["notes"]


def test_rb_and_a_fixed_chr_need_no_lengths():
    assert advise("rb", data=())["advice"] == 700
    assert advise("chr", data=(), harvest_rate=150)["advice"] == pytest.approx(922.5)


def test_catches_are_summed_over_fleets_and_one_index_is_chosen():
    half = series().assign(catch=series()["catch"] / 2)
    frame = pd.concat([half.assign(fleet="a"), half.assign(fleet="b", index=1.0)])
    with pytest.raises(lw.InputError, match="--index-fleet"):
        advise("chr", frame)
    assert advise("chr", frame, index_fleet="a")["harvest_rate"] == pytest.approx(100)


def test_only_the_rows_of_the_stock_count():
    frame = pd.concat([series((1, 1)).assign(stock="dab"), series().assign(stock="sole")])
    assert advise(frame=frame, life={"stock": "Sole"})["advice"] == pytest.approx(1051.975)
    assert advise("rb", frame, data=(), where="stock=sole")["advice"] == 700
    with pytest.raises(lw.InputError, match="cannot serve 2 stocks"):
        advise("rb", frame, data=())


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"frame": series().drop(columns="index")}, "need a biomass index"),
        ({"frame": series().tail(2)}, "last five years"),
        ({"frame": series((0, 3))}, "gives no Itrigger"),
        ({"life": {"k": 0.32}}, "only for k below 0.32"),
        ({"data": ()}, "needs the lengths"),
        ({"life": {"linf": 5.2}}, "do not fit Linf"),
        ({"lf_m": 272.5}, "does not fit Lc"),
        ({"rule": "chr", "life": {"linf": 70}}, "no single year"),
        ({"rule": "chr", "frame": series().drop(columns="catch")}, "needs the catch"),
        ({"rule": "2over3"}, "choose rfb, rb or chr"),
        ({"previous_advice": 0}, "above 0"),
    ],
)
def test_refusals_name_their_cause(keywords, words):
    with pytest.raises(lw.InputError, match=words):
        advise(**keywords)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"frame": series((5, 4))}, "follows a falling stock down"),
        ({"previous_advice": 3000}, "far from the previous advice"),
        ({"rule": "rb"}, "has no target"),
        ({"rule": "chr"}, "only for k from 0.32"),
        ({"where": "year=2021"}, "may not show the present fishing"),
        ({"lf_m": 27}, "may not belong together"),
    ],
)
def test_traps_are_cautions(keywords, words):
    row = advise(**keywords)
    assert row["status"] == "caution"
    assert words in row["notes"]


def test_the_command_prints_the_sheet_and_asks_for_an_index(tmp_path):
    series().to_csv(tmp_path / "series.csv", index=False)
    arguments = ["harvest-rule", "--rule", "rb", "--previous-advice", "1000"]
    assert "need a biomass index" in CliRunner().invoke(main, arguments).output
    arguments += ["--catch-series", str(tmp_path / "series.csv"), "--out", str(tmp_path / "a")]
    assert "Stability clause" in CliRunner().invoke(main, arguments).output
    assert pd.read_csv(tmp_path / "a/advice.csv")["advice"].item() == 700
