"""Life histories with gaps, and stocks with none, in `assess`."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main

LENGTHS = np.round(30 + 32 * np.random.default_rng(1).beta(1, 3, 400))
DATA = pd.DataFrame({"stock": "Red snapper", "length_cm": LENGTHS})


def life(**row):
    return pd.DataFrame([{"stock": "Red snapper", "unit": "cm", "lc": 30} | row])


def assess(table, data=DATA, **more):
    return lw.assess(data, table, **{"draws": 400} | more)


class Learner(lw.Estimator):
    name, summary, estimates_growth = "learner", "F equal to M", True

    def estimate(self, task):
        return [lw.Estimate(f=task.life.m, f_draws=task.life_draws.m) for _ in task.samples]


@pytest.mark.parametrize("method", ["lbar", "beverton-holt", "kl"])
def test_every_estimator_takes_the_draws_that_life_prior_shows(method):
    table = life(family="Lutjanidae", lmax=95)
    result = assess(table, method=method, draws=100)
    assert set(result.draws().linf) <= set(lw.life_prior(table, draws=100).draws().linf)
    assert result.draws().linf.nunique() > 80
    row = result.summary.iloc[0]
    assert row.status == "caution"
    assert "the stepwise model for Lutjanidae" in row.notes


def test_a_result_says_where_each_parameter_came_from_and_what_to_get_next(tmp_path):
    result = assess(life(linf=75, k=0.2, lm=35), out=tmp_path)
    notes = result.summary.notes[0]
    assert "The life history gives linf, k, lm." in notes
    assert "an ageing study would narrow the answer most" in notes
    assert "(from a prior)" in (tmp_path / "report.html").read_text("utf-8")


def test_mk_gives_the_result_of_the_m_that_it_implies():
    growth = {"linf": 75, "k": 0.25, "lm": 35}
    one, other = assess(life(mk=1.0, **growth)).summary, assess(life(m=0.25, **growth)).summary
    columns = ["status", "f", "spr_p05", "p_overfished", "p_overfished_stressed"]
    pd.testing.assert_frame_equal(one[columns], other[columns])


@pytest.mark.parametrize(
    ("row", "status", "code"),
    [
        ({"lmax": 45}, "not_assessed", "lmax-below-fish"),
        ({"lmax": 900, "unit": None}, "not_assessed", "lmax-unit"),
        ({"lmax": 9, "lc": None}, "not_assessed", "lmax-unit"),
        ({"lmax": LENGTHS.max() - 0.5}, "caution", "lmax-below-fish"),
        ({"lmax": LENGTHS.max()}, "caution", "lmax-from-sample"),
        ({"linf": 75, "k": 0.2, "lm": 3.5, "m": 0.2}, "caution", "implausible-life-history"),
    ],
)
def test_a_life_history_that_does_not_suit(row, status, code):
    checks = assess(life(**row)).checks
    assert checks.set_index("code").status[code] == status


@pytest.mark.parametrize("table", [life(stock="Cod", lmax=150), life(family="Lutjanidae")])
def test_only_a_method_that_estimates_growth_takes_a_stock_of_unknown_size(table):
    result = assess(table, method=["lbar", Learner()])
    refused, answered = result.summary.itertuples()
    assert (refused.status, answered.status) == ("not_assessed", "caution")
    assert "--method integrated" in refused.notes
    assert refused.notes == assess(table).summary.notes[0]
    low, high = result.draws(method="learner").linf.quantile([0.05, 0.95])
    assert low < np.quantile(LENGTHS, 0.99) < high / 1.8


class Hopeful(Learner):
    def estimate(self, task):
        return [lw.Estimate(f=0.01, f_draws=np.full(task.draws, 0.01)) for _ in task.samples]


def test_a_low_risk_without_any_life_history_is_not_a_verdict():
    table = life(family="Lutjanidae", lmax=95)
    nothing, some = (assess(each, method=Hopeful()) for each in (None, table))
    assert nothing.summary.p_overfished[0] < 0.25
    assert nothing.summary.verdict[0] == "uncertain"
    assert "not-shown-healthy" in set(nothing.checks.code)
    assert some.summary.verdict[0] == "unlikely_overfished"


@pytest.mark.parametrize("known", [False, True])
def test_no_advice_calls_a_stock_without_a_life_history_safe(known, tmp_path):
    result = assess(
        life(family="Lutjanidae", lmax=95) if known else None, method=Hopeful(), reference="f=m"
    )
    page = lw.brief(result).report(tmp_path).with_name("report.html").read_text(encoding="utf-8")
    grid = json.loads(re.search("data-grid='([^']*)'", page)[1])
    on_sliders = {grid["verdicts"][int(each)][0] for each in "".join(grid["verdict"])}
    assert ("unlikely_overfished" in on_sliders) == known
    assert ("badge unlikely_overfished" in page) == known
    assert ("No new rule is needed" in page) == known
    briefing = (tmp_path / "briefing.html").read_text(encoding="utf-8")
    assert ("no new rule is needed" in briefing) == known
    options = lw.options(result, lc=35)
    assert ("does not show that the fishing is safe" in str(options)) != known
    assert options.community.protected[0] == known
    assert ("can bear more catch" in str(lw.catch(result, p_star=0.4))) != known


def test_a_near_name_is_pointed_out_first():
    notes = assess(life(stock="Red snaper", lmax=90), method=Learner()).summary.notes[0]
    assert notes.index("near: Red snaper") < notes.index("No growth")


def test_a_survey_code_is_near_the_name_that_it_abbreviates():
    table = life(stock="Mutton snapper", scientific_name="Lutjanus analis", lmax=90)
    result = assess(table, DATA.assign(stock="LUT ANAL"), method=Learner())
    assert result.checks.code[0] == "near-name"


def test_a_run_without_a_table_uses_integrated_and_can_be_repeated(tmp_path):
    DATA.to_csv(tmp_path / "lengths.csv", index=False)
    command = ["assess", str(tmp_path / "lengths.csv"), "--out", str(tmp_path / "run")]
    assert CliRunner().invoke(main, [*command, "--draws", "200", "--no-stock-pages"]).exit_code == 0
    row = lw.repeat(tmp_path / "run").summary.iloc[0]
    assert (row.method, row.status, row.verdict) == ("integrated", "caution", "uncertain")
    assert row.spr_p95 - row.spr_p05 > 0.5
    assert row.p_overfished == pd.read_csv(tmp_path / "run/summary.csv").p_overfished[0]


def test_lengths_without_a_unit_give_one_answer_in_any_unit():
    frames = (pd.DataFrame({"length": LENGTHS * factor}) for factor in (1, 10))
    cm, mm = (assess(None, each, method=Learner()).draws() for each in frames)
    np.testing.assert_allclose(mm[["linf", "k", "m"]], cm[["linf", "k", "m"]] * [10, 1, 1])


def test_a_method_that_needs_a_life_history_says_how_to_go_on():
    with pytest.raises(lw.InputError, match=r"needed for lbar.*--method integrated"):
        lw.assess(DATA, method="lbar")


def test_mean_lengths_cannot_stand_in_for_a_life_history():
    means = lw.example_path("hogfish_mean_length.csv")
    assert "mean lengths cannot show it" in assess(None, means, method=Learner()).summary.notes[0]


def test_an_export_is_pooled_in_the_length_type_of_the_data():
    table = pd.DataFrame(
        {"Species": "Red snapper", "Loo": [70, 84], "TLinfinity": [84, 84], "K": 0.2}
    ).assign(Type=["FL", "TL"])
    result = assess(table, length_type="FL", current_lc=30, draws=2000)
    assert result.summary.life_history.tolist() == ["pooled"]
    assert result.draws().linf.median() == pytest.approx(70, rel=0.03)
