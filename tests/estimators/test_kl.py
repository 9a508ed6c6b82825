"""`kl` as a user meets it. All lengths here but the outside files' are simulated."""

import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lengthwise as lw
from lengthwise._core import Execution
from lengthwise.estimators.kl import fitting
from lengthwise.examples import example_path
from tests.oracle.length_frequency import LN_19, Fish

FISH = Fish(100.0, 0.25, 0.0, 0.3, 55.0, 65.0, 12, steps_per_year=12)
LIFE = {"linf": 100, "k": 0.25, "m": 0.3, "max_age": 12, "lm": 55, "lm95": 65, "lc": 40}
EDGES = np.arange(0, 130, 2.0)


def life(**changes):
    return pd.DataFrame([LIFE | changes])


def lengths(f=0.3, mu=40.0, sigma=4.0, *, fish=2000, year=2020, steps=math.inf, of=FISH, seed=None):
    """With a seed, a random sample; without, the expected counts."""
    shares = of.shares(EDGES, f, mu, sigma, steps)
    if seed is None:
        counts = np.round(fish * shares)
    else:
        counts = np.random.default_rng(seed).multinomial(fish, shares)
    return pd.DataFrame({"year": year, "lower": EDGES, "upper": EDGES + 2, "count": counts})


def assess(data, table=None, draws=0, options=None, **keywords):
    table = life() if table is None else table
    return lw.assess(data, table, method="kl", draws=draws, options=options or {}, **keywords)


def row(*arguments, **keywords):
    return assess(*arguments, **keywords).summary.iloc[-1]


def own_output(result):
    run = result._findings.run
    method = run.plan.methods[0]
    task = run.plan.task(run.dataset.stocks[0], method, Execution(), 0)
    estimates = list(method.estimator.estimate(task))
    return list(method.estimator.figures(task, estimates)), method.estimator.tables(task, estimates)


def test_it_recovers_f_selectivity_and_spr():
    found, truth = row(lengths(seed=1), draws=200), FISH.per_recruit(0.3, 40, 4)["spr"]
    assert (found.status, found.verdict, found.n) == ("ok", "likely_overfished", 2000)
    assert (found.f, found.sel50, found.sel95) == pytest.approx((0.3, 40, 40 + 4 * LN_19), rel=0.1)
    assert found.spr_p05 < truth < found.spr_p95
    assert 10 < found.kl < 40


def test_selectivity_is_shared_unless_asked_for_yearly():
    data = pd.concat([lengths(0.2, 35, fish=1e6), lengths(0.6, 50, fish=1e6, year=2021)])
    shared = assess(data).summary
    assert shared.sel50.nunique() == 1
    assert shared.notes.str.contains("selectivity=yearly").all()
    yearly = assess(data, options={"selectivity": "yearly"}).summary
    np.testing.assert_allclose(yearly[["f", "sel50"]], [[0.2, 35], [0.6, 50]], rtol=2e-3)


def test_a_young_fishery_needs_its_start():
    years = [lengths(0.5, fish=1e6, year=2020 + n, steps=12 * max(n, 0)) for n in (-1, 0, 1, 3)]
    found = assess(pd.concat(years), options={"fishing_start": 2020}).summary
    assert found.status[0] == "not_assessed"
    assert "before fishing began" in found.notes[0]
    assert "barely identified" in found.notes[1]
    np.testing.assert_allclose(found.f[2:], 0.5, rtol=5e-3)
    assert "mean length" not in found.notes[3]  # the checks of equilibrium do not apply
    assert row(years[2]).f < 0.1
    undated = row(lengths().drop(columns="year"), options={"fishing_start": 2020})
    assert "needs the year" in undated.notes


def test_steps_and_census_reach_the_model():
    coarse = replace(FISH, steps_per_year=4, census="start")
    found = row(lengths(of=coarse, fish=1e7), options={"steps_per_year": 4, "census": "start"})
    assert (found.f, found.spr) == pytest.approx((0.3, coarse.per_recruit(0.3, 40, 4)["spr"]), 1e-3)


def each_fish(table, seed=0):
    lower = np.repeat(table["lower"].to_numpy(), table["count"].astype(int))
    return pd.DataFrame({"length": lower + np.random.default_rng(seed).uniform(0, 2, len(lower))})


def test_raw_lengths_take_the_chosen_classes():
    table = lengths(seed=2)
    raw = row(each_fish(table), options={"bin_width": 2})
    assert (raw.f, raw.kl) == pytest.approx(tuple(row(table)[["f", "kl"]]), rel=1e-6)
    assert row(each_fish(table)).f == pytest.approx(raw.f, rel=0.05)
    assert "wider classes (-o bin_width" in row(each_fish(table), options={"bin_width": 0.02}).notes
    assert "too wide" in row(each_fish(table), options={"bin_width": 60}).notes


def test_the_unit_of_length_does_not_matter():
    fish = each_fish(lengths(seed=3))
    in_mm = life(linf=1000, lm=550, lm95=650, lc=400)
    assert row(fish * 10, in_mm).spr == pytest.approx(row(fish).spr, rel=1e-5)


def width(found):
    return found.spr_p95 - found.spr_p05


def test_trips_are_resampled_whole():
    fish = each_fish(lengths(fish=600, seed=4))
    schools = np.argsort(np.argsort(fish.length + np.random.default_rng(1).normal(0, 15, 600)))
    by_trip = row(fish.assign(trip=schools // 30), draws=100, stress=False)
    assert width(by_trip) > 2 * width(row(fish, draws=100, stress=False))
    assert by_trip.n == 600


def test_raised_counts_weigh_as_the_fish_measured():
    table = lengths(fish=300, seed=5)
    raised = table.assign(count=table["count"] * 1234.5, sample_size=300)
    found, plain = (row(each, draws=100, stress=False) for each in (raised, table))
    assert (found.kl, width(found)) == pytest.approx((plain.kl, width(plain)), rel=1e-3)
    assert "sample_size" in row(raised.drop(columns="sample_size")).notes


def test_each_refit_has_its_own_life_history():
    result = assess(lengths(fish=1e7), life(linf_se=3, k_se=0.03, m_se=0.04), 40, stress=False)
    for draw in result.draws().iloc[[0, 20, 39]].itertuples():
        alone = row(lengths(fish=1e7), life(linf=draw.linf, k=draw.k, m=draw.m))
        assert (draw.f, draw.sel50, draw.spr) == pytest.approx(
            (alone.f, alone.sel50, alone.spr), 0.01
        )


def test_draws_depend_on_neither_threads_nor_their_number():
    data = pd.concat([lengths(seed=6), lengths(seed=7, year=2021)])
    few, many = (
        assess(data, life(linf_se=4), draws, threads=threads, stress=False).draws(period=2021)
        for draws, threads in ((20, 1), (150, 3))
    )
    pd.testing.assert_frame_equal(few, many[:20], check_exact=True)


def test_options_come_through_the_common_path():
    table = lw.options(
        lengths(fish=1e6), life(), method="kl", draws=20, lc=[60], effort=[1]
    ).summary
    found = table[table.lc == 60].iloc[0]
    before, after = (FISH.per_recruit(0.3, 40, 4, lc) for lc in (0, 60))
    assert found.spr_median == pytest.approx(after["spr"], rel=0.01)
    assert found.yield_ratio == pytest.approx(after["ypr"] / before["ypr"], rel=0.01)


@pytest.mark.parametrize("draws", [0, 100])
@pytest.mark.parametrize("linf", [95, 100, 130])
def test_three_sizes_of_fish_confound_f_and_selectivity(linf, draws):
    data = pd.DataFrame({"length": np.repeat([88, 90, 92], 30)})
    found = row(data, life(linf=linf), draws, stress=False)
    assert found.status != "ok"
    assert "F and selectivity are confounded" in found.notes


@pytest.mark.parametrize(
    ("data", "changes", "status", "words"),
    [
        (lengths(1.0), {"max_f": 0.5}, "caution", "F is on its bound of 0.5"),
        (lengths(0.0), {"m": 0.31}, "caution", "F is on its bound of 0, so there is no verdict"),
        (lengths(0.0), {"m": 0.45}, "not_assessed", "larger than the life history allows"),
        (lengths(0.1), {"linf": 66}, "not_assessed", "outgrow the life history"),
        (lengths(0.3), {"linf": 72, "m": 0.05}, "caution", "larger than the growth curve allows"),
        (lengths(0.3), {"t0": -2.2}, "caution", "does not allow, and are left out"),
        (
            lengths(0.3),
            {"t0": -6},
            "not_assessed",
            "of the fish have lengths that the growth curve does not allow.",
        ),
        (lengths(0.3, 40, 0.001), {}, "caution", "a knife edge"),
        (lengths(0.3), {"max_age": 8}, "caution", "9% of unfished fish would outlive"),
        (lengths(), {"max_age": 400, "steps_per_year": 99}, "not_assessed", "39,600 steps"),
    ],
)
def test_a_doubtful_fit_is_never_ok(data, changes, status, words):
    options = {name: changes[name] for name in ("max_f", "steps_per_year") if name in changes}
    table = life(**{name: value for name, value in changes.items() if name not in options})
    found = row(data, table, options=options)
    assert words in found.notes
    assert found.status == status


def test_a_fit_that_does_not_converge_gives_no_answer(monkeypatch):
    solve = fitting.Problem.solve
    monkeypatch.setattr(fitting.Problem, "solve", lambda p: replace(solve(p), converged=False))
    found = row(lengths())
    assert found.status == "not_assessed"
    assert "did not converge" in found.notes


def test_one_bad_period_does_not_spoil_the_rest():
    giants = pd.DataFrame({"year": 2019, "lower": [140, 142], "upper": [142, 144], "count": 50})
    found = assess(pd.concat([giants, lengths()])).summary
    assert list(found.status) == ["not_assessed", "ok"]
    assert found.f[1] == pytest.approx(row(lengths()).f, rel=1e-6)


def test_a_mean_length_is_not_enough():
    result = assess(
        example_path("hogfish_mean_length.csv"), example_path("hogfish_life_history.csv")
    )
    assert "needs the lengths themselves" in result.summary.notes[0]
    assert own_output(result) == ([], {})


@pytest.fixture(scope="module")
def young_fishery():
    years = [lengths(0.5, year=2020 + n, steps=12 * n, seed=n) for n in (1, 2, 3)]
    return assess(pd.concat(years), options={"fishing_start": 2020}), pd.concat(years)


def test_aic_picks_the_model_behind_the_data(young_fishery):
    result, _ = young_fishery
    aic = own_output(result)[1]["aic"].set_index("approach")
    assert list(aic.parameters) == [9, 5, 9, 5]
    assert aic.delta_aic.idxmin() == aic.used.idxmax() == "iv"
    assert aic.aic["iv"] == pytest.approx(2 * result.summary.kl.sum() + 10)


def test_the_other_tables_agree_with_the_summary(young_fishery):
    result, data = young_fishery
    tables, summary = own_output(result)[1], result.summary
    assert tables["surface"].kl.min() == pytest.approx(summary.kl.sum())
    assert (tables["fit"].residual ** 2).sum() == pytest.approx(2 * summary.kl.sum(), rel=0.1)
    assert list(tables["identifiability"].identifiable) == [5, 5, 5]
    slopes = [
        (row(data, life(k=0.25 * (1 + d)), options={"fishing_start": 2020}).spr - summary.spr[2])
        / d
        for d in (0.1, -0.1)
    ]
    assert tables["sensitivity"].k[2] == pytest.approx(max(slopes, key=abs), rel=1e-4)


@pytest.mark.parametrize("selectivity", ["shared", "yearly"])
def test_every_figure_draws(young_fishery, selectivity):
    data = young_fishery[1] if selectivity == "yearly" else lengths(0.3, 40, 0.001)
    figures, _ = own_output(assess(data, options={"selectivity": selectivity}))
    names = ["fit", "residuals", "selectivity", "surface-sel50", "surface-sel95", "sensitivity"]
    assert [figure.name for figure in figures] == names
    for figure in figures:
        axes = Figure().subplots()
        figure.draw(axes)
        assert axes.has_data()


def test_loading_it_loads_nothing_slow():
    code = (
        "import sys, lengthwise.estimators.kl; "
        "sys.exit(any(name in sys.modules for name in ('scipy', 'matplotlib')))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_silk_snapper(outside):
    table = pd.DataFrame([{"linf": 794, "k": 0.1, "m": 0.18, "lc": 310, "lm": 400}])
    found = assess(outside / "series" / "silk_snapper_lengths.csv", table).summary
    assert len(found) == 31
    assert found.spr.between(0, 0.4).all()
    assert "fits the lengths badly" in found.notes.iloc[-1]


def test_humpback_snapper_outgrow_their_life_history(outside):
    files = (outside / "afam" / name for name in ("data_length.csv", "LHI_Database.csv"))
    found = assess(*files, where="species=Lutjanus gibbus", current_lc=30, pool="all").summary
    assert list(found.status) == ["not_assessed"] * 2
    assert found.notes.str.contains("outgrow the life|larger than the life").all()
