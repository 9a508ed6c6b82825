import io
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main

HOGFISH = [lw.example_path(f"hogfish_{name}.csv") for name in ("mean_length", "life_history")]
FLORIDA = [lw.example_path(f"florida_{name}.csv") for name in ("mean_lengths", "life_history")]
QUICK = {"draws": 2000, "stress": False}
FIGURES = ["spr_median", "p_overfished", "yield_ratio"]


def hogfish(**arguments):
    return lw.options(*HOGFISH, **QUICK | arguments)


@pytest.fixture(scope="module")
def florida():
    return lw.options(*FLORIDA, transitions=False, **QUICK)


def test_the_columns_start_with_the_promised_ones(florida):
    promised = "stock period method life_history status lc lc_max effort spr_median p_overfished "
    assert list(florida.summary)[:12] == (promised + "yield_ratio meets_risk").split()


@pytest.mark.parametrize(
    ("f", "lc", "spr", "published"), [(0.566, 524, 0.392, 0.398), (None, 456, 0.546, 0.55)]
)
def test_the_hogfish_options_of_sedar_6(f, lc, spr, published):
    today = lw.assess(*HOGFISH, draws=0).summary.iloc[0]
    row = hogfish(lc=lc, effort=(f or today.m) / today.f, draws=0).summary.iloc[0]
    assert row.spr_median == pytest.approx(spr, abs=5e-4)
    assert row.spr_median == pytest.approx(published, abs=0.01)


def test_todays_option_repeats_the_assessment(florida):
    today = florida.summary.groupby("stock", sort=False).first().reset_index()
    assessed = florida.assessment.summary
    assert (today.effort == 1).all()
    assert today.lc.tolist() == assessed.lc.tolist()
    assert today.p_overfished.tolist() == assessed.p_overfished.tolist()
    np.testing.assert_allclose(today.spr_median, assessed.spr_median, rtol=1e-8)
    np.testing.assert_allclose(today.yield_ratio, 1)


@pytest.mark.parametrize("slot", [{}, {"lc_max": 330, "release_mortality": 0.2}])
def test_an_option_is_the_per_recruit_model_on_each_draw(slot):
    """Coney has draws with a negative F, which count as fishing too light to measure."""
    life = pd.read_csv(FLORIDA[1]).query("stock == 'Coney'").assign(linf_se=10.0)
    result = lw.options(
        FLORIDA[0], life, where="stock=Coney", lc=240, effort=0.8, draws=101, stress=False, **slot
    )
    draws = result.assessment.draws()
    assert (draws.f < 0).any()
    spr, ratio = [], []
    for draw in draws.itertuples():
        one = lw.LifeHistory(
            **life.iloc[0][["max_age", "t0", "weight_b", "lm"]], linf=draw.linf, k=draw.k, m=draw.m
        )
        model, f = lw.CohortModel(lw.LifeDraws.point(one), 200.0), max(draw.f, 1e-9)
        new = model.evaluate(0.8 * f, lw.SizeLimit(240, **slot))
        spr.append(new.spr.item())
        ratio.append((new.ypr / model.evaluate(f).ypr).item())
    expected = [np.median(spr), np.mean(np.array(spr) < 0.4), np.median(ratio)]
    np.testing.assert_allclose(result.summary.loc[0, FIGURES].astype(float), expected, rtol=1e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"max_risk": 0.05},
        {"reference": "f=m", "reference_per_draw": True},
        {"lc_max": 700, "release_mortality": 0.05, "draws": 300},
    ],
)
def test_each_fix_is_the_smallest_that_meets_the_risk(arguments):
    limit, cut = hogfish(**arguments).fixes.itertuples()
    around = hogfish(lc=[limit.lc - 1, limit.lc], **arguments).summary
    assert around.meets_risk.tolist() == [False, True]
    assert around.loc[1, FIGURES].tolist() == [getattr(limit, name) for name in FIGURES]
    no_slot = {name: value for name, value in arguments.items() if name != "lc_max"}
    around = hogfish(effort=[cut.effort + 0.001, cut.effort], **no_slot).summary
    assert around.meets_risk.tolist() == [False, True]


def test_the_fix_is_the_same_in_centimetres():
    data, life = map(pd.read_csv, HOGFISH)
    data[["mean_length", "se"]] /= 10
    life[["linf", "lm", "lc"]] /= 10
    found = lw.options(data, life.assign(unit="cm"), effort=1, **QUICK).fixes
    assert found.lc[0] * 10 == pytest.approx(hogfish(effort=1).fixes.lc[0])


def test_no_limit_is_enough_where_released_fish_die():
    result = hogfish(release_mortality=0.8, effort=1, draws=200)
    limit, cut = result.fixes.itertuples()
    assert math.isnan(limit.lc)
    assert "No size limit alone" in limit.notes
    assert 0 < cut.effort < 1
    assert "No size limit alone" in repr(result)


def test_a_stock_that_meets_the_risk_needs_no_change():
    result = lw.options(*FLORIDA, where="stock=Coney", max_risk=0.5, effort=1, **QUICK)
    assert result.fixes[["lc", "effort"]].to_numpy().tolist() == [[200, 1], [200, 1]]
    assert "already" in repr(result)


def test_a_fix_is_also_tried_under_stress():
    limit = hogfish(stress=True, effort=1).fixes.iloc[0]
    assert limit.p_overfished <= 0.25 < limit.p_overfished_stressed < 0.5
    life = pd.read_csv(HOGFISH[1]).assign(linf_se=20.0, k_se=0.01)
    stated = lw.options(HOGFISH[0], life, effort=1, draws=500).fixes
    assert stated.p_overfished_stressed.tolist() == stated.p_overfished.tolist()


def test_the_default_grid_reaches_the_fix_of_every_stock(florida):
    at_todays_effort = florida.summary.query("effort == 1").groupby("stock")
    assert at_todays_effort.meets_risk.any().all()
    assert at_todays_effort.size().between(4, 9).all()


@pytest.mark.parametrize(("protect", "protected"), [(1.0, 6), (0.8, 5), (0.5, 3), (0.01, 1)])
def test_one_cut_protects_the_chosen_share(protect, protected):
    cut = lw.options(*FLORIDA, protect=protect, effort=1, **QUICK).community.iloc[0]
    tried = lw.options(*FLORIDA, effort=[cut.effort, cut.effort + 0.001], **QUICK).summary
    safe = [set(part.stock[part.meets_risk]) for _, part in tried.groupby("effort")]
    assert len(safe[0]) == cut.protected == protected
    assert safe[0] - safe[1] == {cut.set_by}


@pytest.mark.parametrize("floor_f", [False, True])
def test_an_unknown_stock_gets_no_advice_and_is_counted_apart(floor_f):
    files = [lw.example_path(f"puerto_rico_{n}.csv") for n in ("mean_lengths", "life_history")]
    result = lw.options(
        *files, where=["source=TIP", "period=2000-2002"], effort=[1, 0.5], floor_f=floor_f, **QUICK
    )
    unknown = set(result.assessment.summary.query("verdict == 'unknown'").stock)
    assert {"Rock hind", "Goliath grouper"} <= unknown
    for table in (result.summary, result.fixes):
        rows = table[table.stock.isin(unknown)]
        assert set(rows.status) == {"not_assessed"}
        assert rows[[*FIGURES, "years_to_recover"]].isna().all(axis=None)
    assert result.summary[result.summary.stock.isin(unknown)].meets_risk.isna().all()
    assert result.community.unknown[0] == len(unknown)
    assert "no verdict" in repr(result)
    with pytest.raises(lw.NotAssessableError, match="larger than the life history"):
        result.transition("Goliath grouper", effort=0.5)


def test_point_estimates_call_nothing_safe():
    result = hogfish(draws=0)
    assert result.summary.meets_risk.isna().all()
    assert result.fixes.effort.isna().all()
    assert "no option can be called safe" in repr(result)


def test_today_is_the_last_period_and_the_strictest_life_history():
    data = pd.DataFrame({"year": [2001, 2002], "mean_length": [500, 340], "se": 10.0})
    life = pd.read_csv(HOGFISH[1])
    life = pd.concat([life.assign(life_history="slow"), life.assign(life_history="fast", k=0.12)])
    result = lw.options(data.assign(stock="Hogfish"), life, effort=1, **QUICK)
    cuts = result.fixes.query("measure == 'effort' and period == '2002'").effort
    assert cuts.nunique() == 2
    assert result.community.loc[0, ["stocks", "effort"]].tolist() == [1, cuts.min()]


class NoAges(lw.PerRecruitModel):
    """SPR falls with F, and a limit shields the share `lc / 1000` of the stock."""

    size, m = 1, 0.2

    def take(self, index):
        return self

    def evaluate(self, f, limit=lw.SizeLimit()):  # noqa: B008
        f = np.atleast_1d(f) * (1 - limit.lc / 1000)
        spr = self.m / (self.m + f)
        return lw.PerRecruit(spr, f * spr, spr, spr, 340 + 0 * f, spr)


def test_any_model_gets_options_and_one_without_ages_says_why_it_has_no_transition():
    method = lw.function_estimator(lambda *_: lw.Estimate(f=0.7, model=NoAges()), name="own")
    result = hogfish(method=method, draws=100)
    limit, cut = result.fixes.itertuples()
    assert (limit.lc, cut.effort) == (572, 0.428)  # the first with F at or below 0.3
    assert result.summary.lc[0] == 0
    assert result.summary.catch_lost.isna().all()
    assert "has no ages" in result.summary.notes[0]
    with pytest.raises(lw.NotAssessableError, match="has no ages"):
        result.transition(effort=0.5)


@pytest.mark.parametrize(("lc", "word"), [(40, "below the present"), (4000, "closure")])
def test_a_limit_in_the_wrong_unit_is_a_caution(lc, word):
    row = hogfish(lc=lc).summary.iloc[0]
    assert row.status == "caution"
    assert word in row.notes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lc": -1}, "lc holds -1"),
        ({"lc": []}, "give a number"),
        ({"effort": 50}, "from 0 to 10"),
        ({"effort": math.nan}, "effort holds nan"),
        ({"max_risk": 25}, "fraction"),
        ({"lc": [400, 700], "lc_max": 600}, "no legal fish"),
        ({"lc_max": [600, 700]}, "several numbers: give one"),
        ({"release_mortality": 20}, "from 0 to 1"),
        ({"protect": 0}, "above 0"),
        ({"lc": range(1, 1001), "effort": np.linspace(0, 1, 1001)}, "over the limit"),
        ({"efort": 1}, "no argument efort"),
    ],
)
def test_bad_arguments_name_the_cure(arguments, message):
    with pytest.raises(lw.InputError, match=message):
        hogfish(**arguments)


def test_threads_change_nothing_and_the_result_pickles(florida):
    steps = []
    again = lw.options(*FLORIDA, transitions=False, threads=1, progress=steps.append, **QUICK)
    again = pickle.loads(pickle.dumps(again))
    pd.testing.assert_frame_equal(again.summary, florida.summary, check_exact=True)
    assert repr(again) == repr(florida)
    assert "Hogfish sets that cut" in again._repr_html_()
    assert [step.done for step in steps] == sorted(step.done for step in steps)
    assert steps[-1].done == steps[-1].total


def command(*flags, files=HOGFISH):
    words = ["options", str(files[0]), "--life-history", str(files[1]), "--draws", "2000"]
    return CliRunner().invoke(main, [*words, "--no-stress", *flags])


def test_the_command_prints_the_same_tables(tmp_path):
    ran = command("--lc", "400:500:100", "--effort", "1,0.5", "--format", "csv", "--out", tmp_path)
    expected = hogfish(lc=[400, 500], effort=[1, 0.5])
    np.testing.assert_allclose(
        pd.read_csv(io.StringIO(ran.stdout))[FIGURES], expected.summary[FIGURES]
    )
    assert next(tmp_path.rglob("options.csv")).read_text("utf-8") == ran.stdout
    assert "The options tried" in (tmp_path / "report.html").read_text(encoding="utf-8")
    fixes = pd.read_json(io.StringIO(command("--show", "fixes", "--format", "json").stdout))
    assert fixes.lc.tolist() == expected.fixes.lc.tolist()
    assert command().stdout.startswith("Hogfish: the present risk is >99%. A minimum size of")


def test_the_command_takes_every_flag_of_assess():
    theirs, ours = (
        {p.name for p in main.get_command(None, n).params} for n in ("assess", "options")
    )
    assert theirs <= ours


def test_the_command_exits_3_when_it_has_no_advice(tmp_path):
    (tmp_path / "big.csv").write_text("stock,mean_length,se\nHogfish,560,40\n")
    ran = command(files=[tmp_path / "big.csv", HOGFISH[1]])
    assert ran.exit_code == 3
    assert "No advice" in ran.stdout
