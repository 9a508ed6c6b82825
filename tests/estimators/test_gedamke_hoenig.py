import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import lengthwise as lw
from lengthwise.biology.life_draws import draw_life
from lengthwise.estimators.gedamke_hoenig import GedamkeHoenig
from lengthwise.estimators.gedamke_hoenig.checks import Review
from lengthwise.estimators.gedamke_hoenig.fits import fit_models
from lengthwise.estimators.gedamke_hoenig.series import series_of
from tests.oracle.gedamke_hoenig import mean_length

LIFE = lw.LifeHistory(linf=100.0, k=0.2, lm=45.0, lc=35.0, m=0.2, max_age=15.0)
LIFE_TABLE = pd.DataFrame(
    [{n: getattr(LIFE, n) for n in ("linf", "k", "lm", "lc", "m", "max_age")}]
)


def means(z=(0.3, 0.8), change=(2007.5,), years=range(2000, 2020), se=0.5, seed=1):
    exact = np.array([mean_length(t, z, change, 100, 0.2, 0, 35, math.inf) for t in years])
    noise = np.random.default_rng(seed).normal(0, se, len(exact))
    return pd.DataFrame({"year": years, "mean_length": exact + noise, "se": se, "n": 200})


def assess(data, draws=0, life=LIFE_TABLE, method="gedamke-hoenig", **options):
    return lw.assess(data, life, method=method, draws=draws, options=options, stress=False)


def task_of(data, life=LIFE, draws=0, seed=1, **options):
    samples = tuple(
        lw.Sample.from_summary(
            row.mean_length, getattr(row, "se", None), lc=life.lc, n=row.n, period=row.year
        )
        for row in data.itertuples()
    )
    point, stream = lw.LifeDraws.point(life), lw.Stream(seed)
    return lw.Task(
        samples=samples,
        life_point=point,
        life_draws=draw_life(life, point, draws, stream),
        options={option.name: option.default for option in GedamkeHoenig.options} | options,
        stream=stream,
    )


@pytest.mark.parametrize(
    ("z", "change", "sigma", "nll"),
    [
        ([0.211242], [], 78.4449, 157.919723),
        ([0.143298, 0.479172], [1981.580], 27.8904, 116.555149),
        ([0.140823, 0.310179, 0.550516], [1978.316, 1987.767], 24.3421, 111.112220),
    ],
)
def test_goosefish_as_mlz_fits_it(outside, z, change, sigma, nll):
    data = pd.read_csv(outside / "series" / "goosefish_mean_lengths.csv")
    task = task_of(data, replace(LIFE, linf=126.0, k=0.108, lc=30.0))
    models = fit_models(series_of(task), None)
    fit = models.fits[len(change)]
    assert fit.z == pytest.approx(z, abs=1e-4)
    assert fit.change == pytest.approx(change, abs=0.01)
    assert (fit.sigma, fit.nll) == pytest.approx((sigma, nll), abs=1e-4)
    assert fit.aic == pytest.approx(2 * nll + 2 * (2 * len(change) + 2), abs=2e-4)
    assert models.chosen.breaks == 2


def test_each_row_carries_the_z_in_force_and_gaps_are_bridged():
    years = [year for year in range(2000, 2020) if year not in (2003, 2009, 2010)]
    rows = assess(means(years=years, se=1e-9)).summary
    assert list(rows.period) == list(map(str, years))
    assert list(rows.z) == pytest.approx([0.3 if year < 2007.5 else 0.8 for year in years])
    assert set(rows.breaks) == {1}
    assert list(rows.change_year.dropna()) == pytest.approx([2007.5] * 10)
    assert set(rows.status) == {"ok"}


@pytest.mark.parametrize(("use_max_age", "peer"), [(True, "lbar"), (False, "beverton-holt")])
def test_without_changes_it_gives_the_equilibrium_estimate_and_risk(use_max_age, peer):
    data = means(z=[0.35], change=[], years=[2000], se=1.0)
    ours = assess(data, 20_000, breaks=0, use_max_age=use_max_age).summary.iloc[0]
    theirs = assess(data, 20_000, method=peer).summary.iloc[0]
    assert (ours.z, ours.spr) == pytest.approx((theirs.z, theirs.spr), rel=1e-7)
    assert (ours.spr_p05, ours.spr_p95) == pytest.approx((theirs.spr_p05, theirs.spr_p95), rel=0.01)


def test_standard_errors_stand_in_for_n():
    data = means().assign(n=np.arange(50, 450, 20))
    data["se"] = 7 / np.sqrt(data.n)
    by_n = assess(data).summary.z
    assert list(assess(data.drop(columns="n")).summary.z) == pytest.approx(list(by_n))
    assert list(assess(data, weights="se").summary.z) == pytest.approx(list(by_n))
    assert list(assess(data, weights="equal").summary.z) != pytest.approx(list(by_n))


def test_patchy_weights_are_a_caution():
    data = means().drop(columns="n")
    data.loc[3, "se"] = np.nan
    assert assess(data).summary.notes.str.contains("all years weigh the same").all()
    assert assess(data, weights="se").summary.notes.str.contains("1 of 20 lack it").all()


def test_draws_refit_the_change_point_under_each_life_history():
    result = assess(means(), 300, LIFE_TABLE.assign(linf_se=4.0), breaks=1)
    draws = result.draws(period=2019)
    assert draws.change_year.std() > 0.05
    assert draws.change_year.median() == pytest.approx(2007.5, abs=0.5)
    assert draws.z.corr(draws.linf) > 0.9
    assert draws.linf.equals(result.draws(period=2000).linf)


def test_a_draw_does_not_depend_on_how_many_are_asked_for():
    few, many = (
        list(GedamkeHoenig().estimate(task_of(means(years=range(2000, 2012)), draws=size)))[-1]
        for size in (40, 1100)
    )
    assert np.array_equal(few.f_draws, many.f_draws[:40])
    assert len(set(many.draw_columns["breaks"])) > 1


@pytest.mark.parametrize(("z", "change"), [([0.5], []), ([0.4, 0.6], [2006.5])])
def test_the_90_percent_interval_holds_the_truth_about_that_often(z, change):
    held = []
    for seed in range(300):
        data = means(z, change, range(2000, 2013), se=0.7, seed=seed)
        *_, last = GedamkeHoenig().estimate(task_of(data, draws=100, seed=seed))
        low, high = np.nanquantile(last.f_draws, [0.05, 0.95])
        held.append(low < z[-1] - LIFE.m < high)
    assert 0.85 <= np.mean(held) <= 0.97  # 0.95, and the error of 300 replicates


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (means(z=[0.002, 0.8], se=0.01), {"breaks": 1}, "One Z is held at 0.01"),
        (means(change=[1999.0], se=0.01), {"breaks": 1}, "the earliest"),
        (means(z=[0.3, 2], change=[2017.8], se=0.01), {"breaks": 1}, "the latest"),
        (means([0.3, 3, 0.3], [2008, 2009], se=0.01), {"breaks": 2}, "only 3 years apart"),
        (means(), {"breaks": 0}, "The residuals stay"),
        (means(years=range(2000, 2005)), {}, "too few to look for a change"),
        (means([2.5], [], range(2000, 2003), se=4, seed=2), {"breaks": 0}, "within a factor of 2"),
    ],
)
def test_a_doubtful_fit_is_never_ok(data, options, words):
    rows = assess(data, **options).summary
    assert "ok" not in set(rows.status)
    assert words in rows.notes.iloc[-1]


def test_a_fit_that_did_not_converge_is_a_caution():
    task = task_of(means())
    models = fit_models(series_of(task), 1)
    models.chosen.converged = False
    found = {check.name: check.status for check in Review(models).checks(task.samples[0])}
    assert found["convergence"] == "caution"


def test_a_change_that_aic_alone_believes_in_is_a_caution():
    flat = (means([0.5], [], seed=seed) for seed in range(50))
    data = next(
        d
        for d in flat
        if (m := fit_models(series_of(task_of(d)), None)).chosen.breaks and m.shares[0] > 0.9
    )
    assert assess(data).summary.notes.str.contains("breaks=0. fits about as well").any()


def test_a_fit_on_a_bound_is_chosen_only_on_strong_evidence():
    odd_years = means([0.5], [], se=0.3).assign(se=0.6)
    odd_years.loc[18:, "mean_length"] += [0.6, 1.6]
    models = fit_models(series_of(task_of(odd_years)), None)
    assert min(models.fits, key=lambda fit: fit.aic).bounds_reached
    assert not models.chosen.bounds_reached

    last = assess(means([0.3, 2], [2017.8], se=0.2)).summary.iloc[-1]
    assert (last.breaks > 0, last.status) == (True, "caution")


def test_years_around_an_unsure_change_are_a_caution():
    rows = assess(means(z=[0.4, 0.5], se=0.8), breaks=1).summary
    unsure = rows[rows.notes.str.contains("may lie on either side")]
    assert "2008" in set(unsure.period)
    assert set(unsure.status) == {"caution"}
    assert rows.status.iloc[-1] == "ok"


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (means().drop(columns="year").head(1), {}, "have no year"),
        (means().head(2), {}, "at least 3 years"),
        (means().head(6), {"breaks": 2}, "too short for .*breaks=2"),
        (means(years=range(1900, 2000)), {"breaks": 5}, "the limit is 500,000"),
        (means(years=[1850, 1950, 2020]), {}, "over 150 years"),
        (means(z=[9], change=[], se=0.01), {}, "upper bound of 5"),
    ],
)
def test_what_cannot_be_fitted_says_why(data, options, words):
    rows = assess(data, **options).summary
    assert set(rows.status) == {"not_assessed"}
    assert rows.notes.str.contains(words).all()


def test_published_means_of_another_lc_are_left_out():
    rows = assess(means().assign(lc=[30.0] * 3 + [35.0] * 17)).summary
    assert list(rows.status) == ["not_assessed"] * 3 + ["caution"] * 17
    assert list(rows.z[3:]) == list(assess(means().tail(17)).summary.z)


def test_lengths_of_several_lcs_are_joined_at_the_largest():
    rng = np.random.default_rng(1)
    fish = pd.DataFrame({"year": np.repeat(np.arange(2000, 2008), 300)})
    fish["length"] = 100 - 70 * np.exp(-0.2 * rng.exponential(1 / 0.5, len(fish)))
    rows = assess(fish.assign(lc=np.where(fish.year < 2004, 30, 35))).summary
    assert list(rows.z) == list(assess(fish).summary.z)
    assert rows.notes.str.contains("Lc varies from 30 to 35").all()


def test_its_tables_and_figures_show_the_fit():
    task, estimator = task_of(means(se=0.2)), GedamkeHoenig()
    estimates = list(estimator.estimate(task))
    tables = estimator.tables(task, estimates)
    assert list(tables["models"].breaks) == [0, 1, 2, 3]
    assert tables["models"].share_of_draws.sum() == pytest.approx(1, abs=2e-4)
    assert tables["mortality"].z.iloc[-1] == pytest.approx(estimates[-1].f + LIFE.m)
    assert tables["change_profile"].delta_nll.min() >= 0
    figures = list(estimator.figures(task, estimates))
    assert [each.name for each in figures] == ["fit", "residuals", "mortality", "change-profile"]
    for figure in figures:
        figure.draw(axes := Figure().subplots())
        assert axes.has_data()


def test_importing_it_loads_nothing_slow():
    code = (
        "import sys, lengthwise.estimators.gedamke_hoenig;"
        "sys.exit(any(name in sys.modules for name in ('scipy', 'matplotlib')))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
