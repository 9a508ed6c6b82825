"""A mean length must not hide an impossible shape, and cautions on the data reach every method."""

import importlib.util
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.protocols import codes

ASSESS = "assess data.csv --life-history life.csv --draws 100 --no-stress --format csv"
LIFE = {"stock": "S", "linf": 600, "k": 0.2, "max_age": 15, "lm": 300, "lc": 250, "unit": "mm"}


def life(**changes):
    return pd.DataFrame([LIFE | changes])


def lengths(f=0.1, years=1, fish=500, **keywords):
    return lw.simulate(life(), f, years=years, fish=fish, **keywords).summary.drop(columns="lc")


def assess(data, table=None, **keywords):
    chosen = {"draws": 200, "stress": False} | keywords
    return lw.assess(data, life() if table is None else table, **chosen)


def outcomes(*arguments, **keywords):
    return assess(*arguments, **keywords)._findings.outcomes


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("lc-below-the-gear", "the data suggest an Lc of 380"),
        ("all-one-length", "the same length, 400"),
        ("gillnet", "a selective gear"),
        ("two-peaks", "separate groups"),
    ],
)
def test_a_misfit_that_flatters_the_stock_takes_the_verdict(run_case, case, cause):
    table = run_case(case, f"{ASSESS} --method lbar,beverton-holt,kl,lbspr").table
    assert list(table.verdict[:2]) == ["unknown", "unknown"]
    assert cause in table.notes[0]
    assert set(table.verdict) <= {"unknown", "likely_overfished"}
    assert "ok" not in set(table.status)


def test_a_narrow_peak_gives_no_verdict_by_a_method_that_fits_the_gear(run_case):
    assert set(run_case("gillnet", f"{ASSESS} --method kl,lbspr").table.verdict) == {"unknown"}


def test_the_suggested_lc_gives_the_true_verdict(run_case):
    (row,) = run_case("lc-below-the-gear", f"{ASSESS} --current-lc 380").table.itertuples()
    assert row.verdict == "likely_overfished"
    assert row.spr == pytest.approx(0.07, abs=0.02)


@pytest.mark.parametrize(
    ("case", "caution"),
    [("mostly-below-lc", "468 of 500 fish are below Lc"), ("one-trip", "from one trip")],
)
def test_every_method_gives_the_caution_on_the_data(run_case, case, caution):
    table = run_case(case, f"{ASSESS} --method lbar,kl,lbspr").table
    assert (table.status == "caution").all()
    assert (table.notes.str.count(caution) == 1).all()


@pytest.mark.parametrize("draws", [0, 20])
def test_a_plugin_is_held_to_the_lengths_too(draws):
    method = lw.function_estimator(lambda sample, life: 0.02, name="hopeful")
    (sound,) = outcomes(lengths(), method=method, draws=draws)
    (high,) = outcomes(lengths(lc=340), method=method, draws=draws)
    assert sound.may_advise
    assert not high.may_advise
    assert high.found(codes.SHAPE_FLATTERS)


def test_one_source_with_a_high_gear_is_named():
    data = pd.concat([lengths(source="lines"), lengths(0.6, lc=340, source="nets")])
    (outcome,) = outcomes(data)
    assert "the source nets. None of the fish" in outcome.found(codes.SHAPE_FLATTERS).text


@pytest.fixture(scope="module")
def study():
    path = Path(__file__).parents[2] / "bench" / "shape.py"
    spec = importlib.util.spec_from_file_location("shape_study", path)
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_the_check_of_shape_spares_sound_samples_and_catches_a_high_gear(study):
    found = [study.counts("lbar", each, 3, 20) for each in study.SAMPLINGS.values()]
    stocks = sum(each["stocks"] for each in found)
    assert sum(each["taken"] for each in found) <= 0.05 * stocks
    assert sum(each["high"] for each in found) <= 0.02 * stocks


def test_a_guessed_lc_that_leaves_a_remnant_gives_no_verdict():
    few_large = pd.DataFrame({"stock": "S", "year": 2001, "length": [470, 472, 475, 490, 520]})
    data = pd.concat([lengths(0.5)[["stock", "year", "length", "source"]], few_large])
    (outcome,) = outcomes(data.fillna({"source": "nets"}), life().drop(columns="lc"))
    assert outcome.row["verdict"] == "unknown"
    assert outcome.found(codes.REMNANT)


def test_a_change_of_source_is_a_caution():
    data = lengths(years=4)
    data.loc[data.year == 2003, "source"] = "market"
    changed = [bool(each.found(codes.SOURCE_CHANGED)) for each in outcomes(data)]
    assert changed == [False, False, True, True]


def test_a_single_period_is_shown():
    assert "2001" in repr(assess(lengths()))


def test_methods_that_disagree_are_a_caution_in_the_summary():
    gloomy = lw.function_estimator(lambda sample, life: 0.6, name="gloomy")
    table = life(m=0.2)
    summary = assess(lengths(), table, method=["lbar", gloomy]).summary
    assert list(summary.status) == ["caution", "caution"]
    assert summary.notes.str.contains("The methods disagree").all()
    agreeing = assess(lengths(0.6), table, method=["lbar", gloomy]).summary
    assert list(agreeing.status) == ["ok", "ok"]


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({}, False),
        ({"linf": 1840, "k": 0.69, "m": 0.22}, True),
        ({"linf": 1840, "k": 0.69, "m": 0.22, "unit": None}, True),
        ({"k": 0.01, "max_age": 200, "m": 0.2}, True),
    ],
)
def test_an_implausible_life_history_is_named(changes, named):
    (outcome,) = outcomes(lengths(0.4).drop(columns="unit"), life(**changes))
    assert bool(outcome.found(codes.IMPLAUSIBLE_LIFE)) == named


def test_kl_at_its_bound_of_no_fishing_gives_no_verdict():
    (outcome,) = outcomes(lengths(0.0, fish=100), life(linf=585), method="kl", draws=100)
    assert outcome.row["f"] == 0
    assert outcome.row["verdict"] == "unknown"


def test_no_table_holds_an_spr_above_one():
    means = pd.DataFrame({"stock": "S", "year": [1, 2], "mean_length": [400, 450], "se": 40})
    result = assess(means.assign(year=means.year + 2000))
    assert not (result.summary.filter(regex="^spr") > 1).any(axis=None)
    assert result.draws(period=2001).spr.max() == 1
    assert (result.summary.p_negative_f > 0).all()


@pytest.mark.parametrize("reference", ["spr40", "spr30"])
def test_the_caution_on_the_m_rule_foretells_the_run_with_that_rule(reference):
    means = pd.DataFrame({"stock": "S", "mean_length": np.arange(300, 400, 5), "se": 4})
    means["year"] = 2000 + np.arange(len(means))
    usual, other = (
        outcomes(means, m_rule=rule, reference=reference) for rule in ("survivorship", "hamel-cope")
    )
    changes = [a.row["verdict"] != b.row["verdict"] for a, b in zip(usual, other, strict=True)]
    assert 0 < sum(changes) < len(changes)
    assert [bool(each.found(codes.M_RULE)) for each in usual] == changes
    assert not any(each.found(codes.M_RULE) for each in (*other, *outcomes(means, life(m=0.2))))


def test_the_doubts_about_two_stocks_of_karimunjawa(outside):
    result = lw.assess(
        outside / "afam" / "data_length.csv",
        outside / "afam" / "LHI_Database.csv",
        pick="Country=Indonesia",
        where="year=2010-2014",
        pool="2010-2014",
        columns={"source": "gear"},
        draws=200,
        stress=False,
    )
    found = {each.row["stock"]: each for each in result._findings.outcomes}
    assert found["Bolbometopon muricatum"].row["verdict"] == "unknown"
    assert found["Bolbometopon muricatum"].found(codes.REMNANT)
    odd = [name for name, each in found.items() if each.found(codes.IMPLAUSIBLE_LIFE)]
    assert odd == ["Caranx ignobilis"]
