"""The estimator `integrated` through `assess`, with short chains."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise._core import Execution
from lengthwise.assessment.run import prepare
from lengthwise.estimators.integrated import checks
from lengthwise.estimators.integrated.fit import Fit
from lengthwise.estimators.integrated.life import distance_from_lognormal
from lengthwise.estimators.integrated.observed import observed_in

LIFE = pd.DataFrame(
    [{"stock": "cod", "linf": 600, "k": 0.25, "max_age": 15, "lm": 300, "unit": "mm"}]
)
YEARS = (2020, 2021)
pytestmark = pytest.mark.usefixtures("short_chains")


def fish(z=1.2, l50=220, n=300, seed=0):
    rng = np.random.default_rng(seed)
    length = 600 * -np.expm1(-0.25 * rng.exponential(1 / z, 200 * n)) * rng.normal(1, 0.1, 200 * n)
    return length[rng.random(len(length)) < 1 / (1 + np.exp((l50 - length) / 12))][:n].round()


def landings():
    return pd.concat(
        pd.DataFrame(
            {"stock": "cod", "year": year, "gear": gear, "length": fish(l50=l50, seed=year)}
        )
        for year in YEARS
        for gear, l50 in (("trap", 200), ("line", 300))
    ).reset_index(drop=True)


def catches(**changes):
    rows = [
        ("cod", y, g, c) for y in range(2015, 2022) for g, c in (("Trap", 30.0), ("line", 10.0))
    ]
    return pd.DataFrame(rows, columns=["stock", "year", "fleet", "catch"]).assign(**changes)


def task_of(data=None, life=LIFE, **keywords):
    run = prepare(landings() if data is None else data, life, **{"method": "integrated"} | keywords)
    return run.plan.task(run.dataset.stocks[0], run.plan.methods[-1], Execution(1), 0)


def problem_of(data=None, life=LIFE, **keywords):
    return observed_in(task_of(data, life, **keywords))[0][0].problem


def warnings_of(**keywords):
    return " ".join(lw.check(landings(), LIFE, **{"method": "integrated"} | keywords).warnings)


@pytest.fixture(scope="module")
def saved(tmp_path_factory, short_chains):
    folder = tmp_path_factory.mktemp("integrated")
    tables = {"data": landings(), "life_history": LIFE, "catch_series": catches()}
    tables["fleets"] = pd.DataFrame({"fleet": ["trap", "line"], "selectivity": "flat"})
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    paths = {name: folder / f"{name}.csv" for name in tables}
    return folder / "out", lw.assess(**paths, method="integrated", out=folder / "out")


def test_heavy_fishing_is_found_and_the_points_are_medians(saved):
    rows = saved[1].summary
    assert rows["period"].tolist() == ["2020", "2021"]
    assert (rows["verdict"] == "likely_overfished").all()
    assert rows["spr"].to_numpy() == pytest.approx(rows["spr_median"].to_numpy(), abs=1e-4)
    assert rows["f"].to_numpy() == pytest.approx(rows["f_median"].to_numpy())
    assert rows["p_overfished_stressed"].isna().all()
    assert (rows["dome"] == 0).all()
    assert (rows["sel50"] < rows["sel95"]).all()


def test_cautions_of_other_methods_do_not_fire(saved):
    unwanted = {"lc-guessed", "source-changed", "unlike-groups", "m-rule", "guessed-shares"}
    assert unwanted.isdisjoint(saved[1].checks["code"])


def test_the_gears_are_told_apart(saved):
    fleets = saved[1].estimator_tables()["fleets"].set_index("fleet")
    assert fleets.loc["line", "sel50"] > fleets.loc["trap", "sel50"] + 50
    assert fleets.loc["trap", "catch_share_p50"] == pytest.approx(0.75, abs=0.12)


def test_the_report_has_its_figures(saved):
    names = {path.stem.removeprefix("integrated-") for path in saved[0].glob("figures/*/integr*")}
    assert names >= {"spr", "f", "recruits", "selectivity", "lengths-2", "series-1", "priors"}
    assert "could not be made" not in (saved[0] / "report.html").read_text(encoding="utf-8")


def test_the_drivers_do_not_blame_the_fish(saved):
    drivers = saved[1].drivers
    assert {"model_error", "history"} <= set(drivers["driver"])
    assert "fish" not in set(drivers["driver"])
    assert "none" not in set(drivers["measure_next"])


def test_the_tables_are_recorded_and_the_run_repeats(saved):
    record = json.loads((saved[0] / "run.json").read_text("utf-8"))
    assert {"catch_series", "fleets"} <= {each["role"] for each in record["inputs"]}
    assert lw.repeat(saved[0]).summary.equals(saved[1].summary)


def test_another_method_keeps_its_numbers_beside_this_one():
    alone = lw.assess(landings(), LIFE, draws=100).summary
    both = lw.assess(landings(), LIFE, draws=100, method="lbar,integrated", catch_series=catches())
    columns = ["n", "lc", "mean_length", "m", "f", "p_overfished"]
    assert both.summary[::2].reset_index()[columns].equals(alone[columns])
    assert any("not used by lbar" in warning for warning in both.warnings)


@pytest.mark.parametrize(
    "lengths",
    [
        np.full(200, 400.0),
        np.random.default_rng(1).normal(400, 15, 300),
        np.random.default_rng(1).normal([260, 560], 10, (200, 2)).ravel(),
        np.r_[fish(z=0.4), np.full(20, 900.0)],
    ],
    ids=["one length", "gillnet", "two peaks", "giants"],
)
def test_impossible_shapes_never_look_healthy(lengths):
    data = pd.DataFrame({"length": lengths})
    result = lw.assess(data, LIFE, method="integrated", options={"selectivity": "flat"})
    assert result.summary["verdict"].item() != "unlikely_overfished"
    assert {"shape", "shape-flatters"} & set(result.checks["code"])


@pytest.mark.parametrize(
    ("keywords", "m"),
    [
        ({}, 5.4 / 15),
        ({"method": "lbar,integrated"}, 5.4 / 15),
        ({"m_rule": "survivorship"}, -math.log(0.05) / 15),
        ({"survivorship": 0.01}, -math.log(0.01) / 15),
    ],
)
def test_m_follows_from_the_maximum_age(keywords, m):
    life = problem_of(**keywords).life
    assert life.m == pytest.approx(m)
    assert np.sqrt(life.covariance.diagonal()) == pytest.approx([0.05, 0.15, 0.31, 0])


def test_own_draws_become_a_lognormal_prior():
    linf = 500 * np.random.default_rng(0).lognormal(0, 0.1, 4000)
    life = problem_of(life_draws=pd.DataFrame({"stock": "cod", "linf": linf, "k": 120 / linf})).life
    assert life.linf == pytest.approx(500, rel=0.01)
    assert life.covariance[:2, :2].ravel() == pytest.approx([0.01, -0.01, -0.01, 0.01], rel=0.1)
    assert distance_from_lognormal({"linf": linf})["linf"] < 0.03
    assert distance_from_lognormal({"linf": np.repeat([400.0, 600.0], 50)})["linf"] > 0.2


def test_sexes_trips_pools_and_regulations_reach_the_model():
    data = landings().assign(sex=["F", "M"] * 600, trip=lambda rows: rows["length"] // 100)
    rules = pd.DataFrame({"date": ["2020-11"], "size_limit_cm": [15]})
    problem = problem_of(data, pool="2020-2021", regulations=rules)
    assert {(s.fleet, s.sex, s.start, s.year) for s in problem.lengths} == {
        (gear, sex, 2020, 2021) for gear in ("line", "trap") for sex in ("female", "male")
    }
    assert sum(seen.counts.sum() for seen in problem.lengths) == pytest.approx(1200)
    assert min(seen.design_effect for seen in problem.lengths) > 5
    assert [(c.year, c.minimum_size) for c in problem.fleets[0].changes] == [(2021, 150)]


def test_a_mean_length_is_fitted_at_its_own_lc():
    means = pd.DataFrame({"year": YEARS, "mean_length": 340.0, "se": 4.0, "lc": 250})
    assert [(m.year, m.lc, m.se) for m in problem_of(means).means] == [(y, 250, 4) for y in YEARS]


def test_stated_shares_divide_a_total_catch_and_a_survey_takes_none():
    total = catches()[::2].drop(columns="fleet")
    shares = pd.DataFrame({"fleet": ["trap", "line"], "catch_share": [0.8, 0.2]})
    fleets = problem_of(catch_series=total, fleets=shares).fleets
    assert {f.name: f.catch[2021] for f in fleets} == pytest.approx({"trap": 24, "line": 6})
    survey = pd.DataFrame({"fleet": ["line"], "kind": ["Survey"]})
    fleets = problem_of(catch_series=total, fleets=survey).fleets
    assert {f.name: (f.survey, len(f.catch)) for f in fleets} == {"trap": (0, 7), "line": (1, 0)}


def test_lengths_without_a_fleet_get_the_catch_of_all_fleets():
    (fleet,) = problem_of(landings().drop(columns="gear"), catch_series=catches()).fleets
    assert fleet.catch[2021] == 40


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (catches().query("year != 2018"), "gap in 2018"),
        (catches(catch=lambda rows: rows["catch"] * (rows["year"] > 2016)), "zero in 2015-2016"),
        (catches().replace({"line": "lines"}), "no lengths of 'lines'"),
        (catches(stock="cdo"), "match no lengths, so their rows are not used: 'cdo'"),
        (catches(index=0.0), "index is zero"),
        (catches(discards=1.0), "not used: 'discards'"),
    ],
)
def test_an_odd_series_gets_a_warning(table, words):
    assert words in warnings_of(catch_series=table)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"catch_series": catches(catch=-999.0)}, "row 1, column 'catch': the catch is negative"),
        ({"catch_series": pd.concat([catches()] * 2)}, "rows 1 and 15 are duplicates"),
        ({"catch_series": catches(year="soon")}, "is not a year"),
        ({"catch_series": catches().drop(columns="catch")}, "catch or effort or index"),
        ({"catch_series": catches().replace({"line": ""})}, "counted twice"),
        ({"fleets": pd.DataFrame({"fleet": ["trap"], "kind": ["boat"]})}, "fishery or survey"),
        ({"fleets": pd.DataFrame({"fleet": ["trap", "line"], "catch_share": 0.7})}, "add up to"),
    ],
)
def test_an_impossible_table_is_refused(keywords, words):
    with pytest.raises(lw.InputError, match=words):
        warnings_of(**keywords)


def test_a_closed_fishery_converges_and_may_have_collapsed():
    closed = catches(catch=lambda rows: 100.0 * (rows["year"] < 2019))
    result = lw.assess(landings(), LIFE, method="integrated", catch_series=closed)
    assert np.isfinite(result.summary["r_hat"]).all()
    assert "catch-collapsed" in set(result.checks["code"])


def test_an_index_that_no_stock_can_follow_is_a_conflict():
    wild = catches(index=lambda rows: np.exp(2.0 * (rows["year"] % 2)), index_cv=0.1)
    result = lw.assess(landings(), LIFE, method="integrated", catch_series=wild)
    assert "sources-disagree" in set(result.checks["code"])


def test_too_many_fleets_are_refused_before_any_fit():
    data = pd.DataFrame({"gear": [f"g{i % 60}" for i in range(2400)], "length": fish(n=2400)})
    row = lw.assess(data, LIFE, method="integrated").summary.iloc[0]
    assert row["status"] == "not_assessed"
    assert "at most 50" in row["notes"]


@pytest.mark.parametrize(
    ("draws", "r_hat", "diverged", "code"),
    [(500, 1.0, 0.02, "passed"), (50, 1.1, 0.0, "not-converged"), (500, 1.0, 0.3, "divergences")],
)
def test_convergence(draws, r_hat, diverged, code):
    assert checks.convergence(Fit(None, 4, draws, r_hat, False, diverged, 0)).code == code


def test_a_posterior_like_its_prior_adds_little():
    prior = np.linspace(0.01, 0.99, 200)
    assert checks.learning(prior, prior, 0.4).code == "data-add-little"
    assert checks.learning(prior / 3, prior, 0.4).code == "passed"
