"""Catch limits from lengths, through the estimator protocol."""

import io
import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose

import lengthwise as lw
from lengthwise.catch_limits.annual_ages import annual_stock
from lengthwise.catch_limits.projection import equilibrium
from lengthwise.cli import main

HOGFISH = [lw.example_path(f"hogfish_{name}.csv") for name in ("mean_length", "life_history")]
FLORIDA = [lw.example_path(f"florida_{name}.csv") for name in ("mean_lengths", "life_history")]
M, N = 0.13025, 10_000


def u(f, m):
    return f / (f + m) * (1 - np.exp(-(f + m)))


def lognormal(median, sd, seed):
    return median * np.random.default_rng(seed).lognormal(0, sd, N)


class Given(lw.Estimator):
    """Brings chosen draws of F and M, and perhaps a model of its own."""

    name, summary, default_draws = "given", "for tests", N

    def __init__(self, f, m=M, model=lw.CohortModel):
        self.f, self.m, self.model = f, m, model

    def estimate(self, task):
        lc, m = task.samples[0].lc, np.broadcast_to(self.m, N)[: task.draws].copy()
        yield lw.Estimate(
            f=0.5,
            f_draws=np.broadcast_to(self.f, N)[: task.draws],
            model=self.model(task.life_point, lc),
            model_draws=self.model(replace(task.life_draws, m=m), lc),
        )


class Limits(lw.ReferenceRule):
    name, summary = "limits", "for tests"

    def __init__(self, f_ref):
        self.f_ref = f_ref

    def solve(self, model, life):
        return lw.Reference(self.f_ref if model.size > 1 else M, 0.4)


class Ageless(lw.PerRecruitModel):
    def __init__(self, life, lc):
        self.inner = lw.CohortModel(life, lc)

    size = property(lambda self: self.inner.size)
    m = property(lambda self: self.inner.m)

    def take(self, index):
        return Ageless(self.inner.life.take(index), self.inner.sel50)

    def evaluate(self, f, *limit):
        return self.inner.evaluate(f, *limit)


def advised(method, **arguments):
    settings = {"p_star": 0.1, "catch": 88.727, "reference": "f=m", "stress": False} | arguments
    return lw.catch(*HOGFISH, method=method, **settings).summary


def command(files, flags):
    words = ["catch", str(files[0]), "--life-history", str(files[1]), *flags.split()]
    return CliRunner().invoke(main, words)


def test_the_quick_form_has_its_closed_form():
    f = lognormal(0.5, 0.3, 1)
    summary = advised(Given(f), p_star=[0.1, 0.3, 0.5])
    assert_allclose(summary["act"], [20.695, 24.341, 27.429], rtol=0.015)
    assert_allclose(summary["acl"], np.quantile(88.727 * u(M, M) / u(f, M), [0.1, 0.3, 0.5]))


def test_each_draw_keeps_its_own_limit():
    m = lognormal(M, 0.3, 2)
    method = Given(lognormal(0.63, 0.2, 3) - m, m)
    assert advised(method)["act"][0] == pytest.approx(17.05, 0.025)
    shuffled = advised(method, reference=Limits(np.random.default_rng(4).permutation(m)))["act"][0]
    assert shuffled == pytest.approx(17.93, 0.025)
    risk = np.mean(shuffled > 88.727 * u(m, m) / u(method.f.clip(1e-6), m))
    assert risk == pytest.approx(0.127, abs=0.012)


def test_the_built_in_method_solves_the_limit_within_each_draw():
    settings = {"draws": 4000, "reference": "spr30"}
    draws = lw.assess(*HOGFISH, reference_per_draw=True, **settings).draws()
    ofl = u(draws["f_ref"], draws["m"]) / u(draws["f"].clip(1e-6), draws["m"])
    row = lw.catch(*HOGFISH, p_star=0.2, **settings).summary.iloc[0]
    assert row["acl"] == row["act"] == pytest.approx(ofl.quantile(0.2), 1e-9)
    assert math.isnan(row["recent_catch"])
    assert lw.catch(*HOGFISH, p_star=0.2, catch=50, **settings).summary["acl"][0] == pytest.approx(
        50 * row["acl"]
    )


def test_the_errors_of_catch_and_survey_are_mean_one_lognormals():
    row = advised(Given(0.5), catch_cv=0.3, biomass=400, biomass_cv=0.3).iloc[0]
    variance = math.log(1.09)
    tenth = math.exp(-1.28155 * math.sqrt(variance) - variance / 2)
    assert row["acl"] == pytest.approx(88.727 * u(M, M) / u(0.5, M) * tenth, 0.015)
    assert row["acl_survey"] == pytest.approx(400 * u(M, M) * tenth, 0.015)


@pytest.mark.parametrize("steepness", [1.0, 0.9])
def test_a_stock_fished_at_its_limit_keeps_its_catch_for_years(steepness):
    summary = advised(Given(M), years=5, steepness=steepness)
    assert_allclose(summary["acl"], 88.727, rtol=1e-8)
    assert_allclose(summary["ssb_ratio_median"], 1, rtol=1e-8)
    assert "All draws are alike" in summary["notes"][0]


def monthly_catches(cells, f_before, f_after, years):
    """Today's yearly catch and those after a change of F, cell by cell."""
    z = (cells.m + f_before * cells.killed)[0] * cells.step
    alive, found = cells.shares[:, None] * np.exp(z - np.cumsum(z, axis=1)), []
    for f in [f_before] * 12 + [f_after] * 12 * years:
        z = (cells.m + f * cells.killed)[0] * cells.step
        found.append((f * (cells.landed * cells.weight)[0] * alive * -np.expm1(-z) / z).sum())
        alive = np.c_[cells.shares, (alive * np.exp(-z))[:, :-1]]
    yearly = np.reshape(found, (-1, 12)).sum(axis=1)
    return yearly[1:] / yearly[0]


@pytest.mark.parametrize("sel95", [None, 450.0])
def test_whole_years_of_age_follow_the_monthly_model(sel95):
    models = []

    def model(life, lc):
        models.append(lw.CohortModel(life, lc, sel95))
        return models[-1]

    summary = advised(Given(0.5, model=model), catch=None, years=5)
    exact = monthly_catches(
        replace(models[0], life=replace(models[0].life, m=M)).age_schedules(), 0.5, M, 5
    )
    assert_allclose(summary["acl"], exact, rtol=0.03)
    one_year = advised(Given(0.5, model=model), catch=None)["acl"][0]
    assert one_year == pytest.approx(summary["acl"][0] if sel95 else u(M, M) / u(0.5, M))


@pytest.mark.parametrize("lorenzen", [False, True])
def test_drawn_growth_stays_with_its_draw(lorenzen):
    life = pd.read_csv(HOGFISH[1]).assign(linf_se=60, k_se=0.01)
    findings = lw.assess(HOGFISH[0], life, draws=30, lorenzen=lorenzen, stress=False)._findings
    model = findings.case(next(findings.places())).draws.model
    stock = annual_stock(model, 30, lambda share: None)
    ypr = equilibrium(stock, 0.1, model.execution)[1]
    assert_allclose(ypr, model.evaluate(0.1).ypr, rtol=0.05)
    assert ypr.max() > 1.5 * ypr.min()


def test_a_steepness_that_cannot_bear_todays_f_is_a_caution():
    f = lognormal(0.5, 0.3, 1)
    level, falling = (advised(Given(f), years=5, steepness=h).iloc[-1] for h in (1, 0.4))
    assert "could not sustain" in falling["notes"]
    assert 0 < falling["acl"] < level["acl"]


def test_a_model_without_ages_gives_one_year_with_a_caution_and_refuses_more():
    method = Given(lognormal(0.5, 0.3, 1), model=Ageless)
    row = advised(method).iloc[0]
    assert (row["status"], row["acl"]) == ("caution", pytest.approx(20.695, 0.015))
    refused = advised(method, years=2)
    assert refused["acl"].isna().all()
    assert "has no ages" in refused["notes"][0]


@pytest.mark.parametrize("years", [1, 3])
@pytest.mark.parametrize(
    ("share", "words"), [(0.04, None), (0.2, "only weakly"), (0.26, "do not set a scale")]
)
def test_draws_without_fishing_are_kept_then_warned_of_then_refused(share, words, years):
    f = lognormal(0.5, 0.3, 1)
    f[: int(share * N)] = -0.01
    row = advised(Given(f), years=years).iloc[0]
    assert words in row["notes"] if words else "scale" not in row["notes"]
    if share > 0.25:
        assert (row["status"], math.isnan(row["acl"])) == ("not_assessed", True)
    elif years == 1:
        assert row["p_negative_f"] == share
        assert row["acl"] == pytest.approx(np.quantile(88.727 * u(M, M) / u(f.clip(1e-6), M), 0.1))


@pytest.mark.parametrize("limit", [math.inf, math.nan])
def test_too_many_draws_without_a_finite_limit_are_refused(limit):
    method = Given(lognormal(0.5, 0.3, 1))
    few, many = (
        advised(method, reference=Limits(np.where(np.arange(N) < count, limit, M))).iloc[0]
        for count in (400, 600)
    )
    assert few["acl"] == pytest.approx(20.7, 0.02)
    assert math.isnan(many["acl"])
    assert "no finite F_ref in 6%" in many["notes"]


def test_no_verdict_means_no_number():
    data = pd.DataFrame({"stock": ["Hogfish", "Mystery"], "mean_length": [600, 340], "se": 5})
    result = lw.catch(data, HOGFISH[1], p_star=0.1, catch=10, biomass=50, years=2, draws=1000)
    summary = result.summary
    assert summary["status"].tolist() == ["not_assessed"] * 4
    assert summary.filter(regex="^ac[lt]").isna().all(axis=None)
    assert summary["notes"].str.len().min() > 20
    assert result.curve.empty
    assert repr(result).startswith("No catch limit")


def test_the_advice_is_from_the_latest_period():
    data = pd.DataFrame({"stock": "Hogfish", "year": [2000, 2001], "mean_length": [380, 340]})
    both, last = (
        lw.catch(rows.assign(se=5), HOGFISH[1], p_star=0.1, draws=1000) for rows in (data, data[1:])
    )
    assert both.summary[["period", "acl"]].equals(last.summary[["period", "acl"]])
    assert "latest period (2001)" in both.warnings[0]


def test_the_stressed_limit_is_that_of_the_stressed_life_history():
    from lengthwise.biology.life_draws import STRESS_ERRORS

    life = pd.read_csv(HOGFISH[1])
    errors = {f"{name}_se": STRESS_ERRORS[name] * life[name] for name in ("linf", "k")}
    plain, stated, unstressed = (
        lw.catch(HOGFISH[0], each, p_star=0.1, draws=2000, stress=stress).summary.iloc[0]
        for each, stress in ((life, True), (life.assign(**errors), True), (life, False))
    )
    assert plain["acl"] != plain["acl_stressed"] == pytest.approx(stated["acl"])
    assert stated["acl_stressed"] == stated["acl"]
    assert math.isnan(unstressed["acl_stressed"])


def test_several_stocks_take_named_catches_on_any_threads():
    one, three = (
        lw.catch(*FLORIDA, p_star=0.1, catch={"hogfish": 80}, draws=1000, threads=threads)
        for threads in (1, 3)
    )
    pd.testing.assert_frame_equal(one.summary, three.summary, check_exact=True)
    assert one.summary.set_index("stock")["recent_catch"].dropna().to_dict() == {"Hogfish": 80}
    again = pickle.loads(pickle.dumps(one))
    assert repr(again) == repr(one)
    assert again.curve.query("p_star == 0.1")["act"].tolist() == one.summary["act"].tolist()


def test_the_command_prints_the_designs_columns():
    ran = command(HOGFISH, "--p-star 0.1,0.5 --catch 88.7 --years 2 --draws 500 --format csv")
    table = pd.read_csv(io.StringIO(ran.stdout))
    assert " ".join(table.columns[:10]) == (
        "stock period method life_history status year p_star acl act acl_stressed"
    )
    assert table[["p_star", "year"]].to_numpy().tolist() == [[0.1, 1], [0.1, 2], [0.5, 1], [0.5, 2]]
    assert "as likely as not" in ran.stderr
    assert "thin tail" in ran.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--p-star 0.6", "at most 0.5"),
        ("--p-star 0", "above 0"),
        ("--p-star 0.1 --catch -5", "a weight above 0"),
        ("--p-star 0.1 --catch nan", "a weight above 0"),
        ("--p-star 0.1 --catch lots", "not like 88.7"),
        ("--p-star 0.1 --catch 5", "cannot serve 6 stocks"),
        ("--p-star 0.1 --catch Cod=5", "not among the stocks"),
        ("--p-star 0.1 --catch Coney=5 --catch coney=6", "given twice"),
        ("--p-star 0.1 --biomass Coney=5", "no catch"),
        ("--p-star 0.1 --catch-cv -1", "catch_cv is -1"),
        ("--p-star 0.1 --years 0", "years is 0"),
        ("--p-star 0.1 --draws 0", "needs draws"),
    ],
)
def test_the_command_refuses_bad_input(flags, message):
    ran = command(FLORIDA, f"--draws 100 {flags}")
    assert (ran.exit_code, message in ran.stderr) == (2, True)


def test_the_command_exits_with_3_when_no_stock_gets_a_limit(tmp_path):
    (data := tmp_path / "means.csv").write_text("stock,mean_length,se\nHogfish,600,5\n")
    ran = command([data, HOGFISH[1]], f"--p-star 0.1 --draws 500 --out {tmp_path}")
    assert ran.exit_code == 3
    assert "No catch limit" in (tmp_path / "report.html").read_text("utf-8")


def test_the_page_has_the_figures_and_keeps_names_as_text(tmp_path):
    name = "<b>Hog</b>"
    data, life = (pd.read_csv(path).assign(stock=name) for path in HOGFISH)
    lw.catch(data, life, p_star=[0.1, 0.3], years=3, draws=1000, out=tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert name not in page
    assert "limit would then fall each time" in page
    drawn = {path.stem for path in (tmp_path / "figures").rglob("*.svg")}
    assert {"catch-by-p-star", "implementation", "at-least-once", "ssb_ratio"} <= drawn
    assert len(pd.read_csv(tmp_path / "catch.csv")) == 6
    assert len(pd.read_csv(tmp_path / "catch_curve.csv")) == 10


def test_fresh_draws_of_the_assessment_overfish_at_p_star():
    act = lw.catch(*HOGFISH, p_star=0.2, implementation_cv=0.3, draws=N).summary["act"][0]
    fresh = lw.assess(*HOGFISH, draws=N, seed=2, reference_per_draw=True, stress=False).draws()
    biomass = 1 / u(fresh["f"].clip(1e-6), fresh["m"])
    taken = act * np.random.default_rng(0).normal(1, 0.3, N)
    risk = np.mean(taken > biomass * u(fresh["f_ref"], fresh["m"]))
    assert risk == pytest.approx(0.2, abs=3 * math.sqrt(2 * 0.16 / N))
