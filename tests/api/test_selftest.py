import io
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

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
UNSURE = LIFE.assign(linf_se=25, k_se=0.045)
EXACT = LIFE.assign(linf_se=0, k_se=0, m_se=0)
HOGFISH = str(lw.example_path("hogfish_life_history.csv"))


def scores(life=LIFE, **arguments):
    return lw.selftest(life, **{"threads": 1, "stress": False} | arguments).summary.iloc[0]


@pytest.mark.parametrize("method", ["lbar", "beverton-holt"])
def test_baseline_intervals_hold_the_truth_nine_times_in_ten(method):
    found = scores(UNSURE, method=method, replicates=400, draws=500)
    assert 0.85 <= found.coverage_90 <= 0.95
    assert abs(found.spr_bias) < 0.02
    assert 0.3 < found.overfished < 0.8
    assert (found.status, found.refused) == ("ok", 0)


@pytest.mark.parametrize(
    ("method", "error"),
    [("lbar", 0.015), ("beverton-holt", 0.015), ("gedamke-hoenig", 0.015), ("kl", 0.04)],
)
@pytest.mark.parametrize("lc", [240, 246, 50])
def test_in_baseline_enough_fish_give_the_truth(method, error, lc):
    """The lengths of 240 and 246 are reached at different times of a month, and 50 before age 0."""
    if (method, lc) == ("kl", 50):
        lc = 150  # a gear that takes even the youngest fish has no curve to fit
    series = {"years": 10, "fish": 50_000, "options": {"breaks": 0}}
    design = series if method == "gedamke-hoenig" else {"fish": 500_000}
    found = scores(EXACT, method=method, lc=lc, f=0.6, draws=0, replicates=1, **design)
    assert abs(found.f_bias) < error
    assert abs(found.spr_bias) < 0.01
    assert np.isnan(found.coverage_90)


def test_unstated_growth_errors_ruin_the_coverage_and_the_stress_warns():
    found = scores(scenario="growth-error", replicates=150, draws=500, stress=True)
    assert found.coverage_90 < 0.7
    assert found.wrong_unflagged < found.wrong_verdict
    assert found.status == "caution"
    assert "interval held the true SPR in" in found.notes


@pytest.mark.parametrize(
    ("scenario", "low", "high"),
    [
        ("recruitment-trend", -0.08, -0.04),  # Z reads low by the rate of the fall
        ("recruitment-limited", -0.3, -0.04),
        ("changing-f", -0.1, -0.005),
        ("dome", 0.02, 0.3),
    ],
)
def test_each_broken_assumption_moves_f_its_own_way(scenario, low, high):
    found = scores(EXACT, scenario=scenario, f=0.4, fish=200_000, draws=0, replicates=1)
    assert low < 0.4 * found.f_bias < high


@pytest.mark.parametrize("scenario", ["recruitment-noise", "small-sample"])
def test_noise_scatters_the_estimates(scenario):
    result = lw.selftest(EXACT, scenario=["baseline", scenario], f=0.4, draws=0, replicates=40)
    spread = result.replicates.groupby("scenario").f.std()
    assert spread[scenario] > 2 * spread["baseline"]


def test_all_methods_meet_one_truth_in_the_common_model():
    result = lw.selftest(
        UNSURE, method="lbar,beverton-holt,kl", scenario="common-model", draws=0, replicates=2
    )
    assert result.replicates.groupby("replicate").true_spr.nunique().tolist() == [1, 1]


def test_the_truth_comes_from_the_users_own_draws():
    own = pd.DataFrame({"linf": np.arange(480.0, 500)})
    drawn = lw.selftest(LIFE, life_draws=own, draws=0, replicates=20).replicates.true_linf
    assert drawn.isin(own.linf).all()
    assert drawn.nunique() > 5


def test_a_rule_without_a_fixed_target_is_solved_on_the_truth():
    found = lw.selftest(EXACT, reference="f=m", draws=0, replicates=1).replicates.iloc[0]
    at_m = lw.per_recruit(LIFE, found.true_m).summary.spr.item()
    assert found.true_spr_ref == pytest.approx(at_m)


def test_a_third_party_estimator_that_is_wrong_is_found_out():
    guess = lw.function_estimator(lambda sample, life: 0.05, name="optimist")
    found = scores(EXACT, method=guess, f=1.0, replicates=5, draws=5)
    assert (found.coverage_90, found.wrong_verdict, found.missed) == (0, 1, 1)
    assert found.f_bias == pytest.approx(-0.95)


def test_a_third_party_estimator_gets_the_population_that_it_declares():
    def classic(sample, life):
        mean = sample.mean_length.mean
        return life.k * (life.linf - mean) / (mean - sample.lc) - life.m

    method = lw.function_estimator(classic)
    design = {"method": method, "f": 0.1, "fish": 500_000, "draws": 0, "replicates": 1}
    assert abs(scores(EXACT, **design).f_bias) > 0.1
    method.assumes_max_age, method.assumed_length_cv = False, 0.0
    assert abs(scores(EXACT, **design).f_bias) < 0.03


def test_refused_and_unknown_replicates_are_counted():
    def choosy(sample, life):
        if sample.mean_length.mean < 320:
            raise RuntimeError("too small")
        return 0.3

    result = lw.selftest(EXACT, method=lw.function_estimator(choosy), replicates=30, draws=0)
    found, each = result.summary.iloc[0], result.replicates
    assert len(each) == found.replicates == 30
    assert 0 < found.refused == (each.status == "not_assessed").sum() < 30
    assert found.status == "caution"
    assert f"{found.refused} of 30 were refused" in found.notes
    assert "too small" in found.notes

    light = lw.selftest(UNSURE, f=0.02, replicates=30, draws=200)
    explained = light.replicates.notes.str.contains("there is no verdict")
    assert explained[light.replicates.f < 0].all()
    assert 0 < light.summary.unknown.item() == explained.sum()


def test_an_impossible_truth_is_drawn_again_and_said_so():
    result = lw.selftest(UNSURE, lc=470, draws=0, replicates=20)
    assert f"In {result.replicates.redrawn.sum()} the truth was drawn again" in repr(
        result
    ).replace("\n", " ")


@pytest.mark.parametrize(
    ("fault", "reason"),
    [({"lc": np.nan}, "lc is missing"), ({"k": -1}, "k is -1"), ({"lc": 499}, "no fish lives")],
)
def test_a_bad_stock_gets_a_reason_and_changes_no_other(fault, reason):
    both = pd.DataFrame([SNAPPER | {"stock": "Bad"} | fault, SNAPPER])
    bad, good = (row for _, row in lw.selftest(both, replicates=3).summary.iterrows())
    assert (bad.status, bad.refused) == ("not_assessed", 3)
    assert reason in bad.notes
    assert good.spr_bias == lw.selftest(LIFE, replicates=3).summary.spr_bias.item()


def test_a_life_too_short_for_monthly_steps_is_warned_of():
    assert not lw.selftest(UNSURE, draws=0, replicates=1).warnings
    (warning,) = lw.selftest(UNSURE.assign(max_age=1, k=3), draws=0, replicates=1).warnings
    assert "monthly step is coarse for Snapper" in warning


def test_threads_and_executors_give_the_same_bits():
    arguments = {"scenario": "recruitment-noise,small-sample", "replicates": 11, "draws": 200}
    seen = []
    one = lw.selftest(UNSURE, threads=1, progress=seen.append, **arguments)
    assert (seen[-1].done, seen[-1].total) == (22, 22)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        others = [
            lw.selftest(UNSURE, **how, **arguments) for how in ({"threads": 3}, {"executor": pool})
        ]
    for other in (*others, pickle.loads(pickle.dumps(one))):
        pd.testing.assert_frame_equal(one.replicates, other.replicates, check_exact=True)
    assert not one.replicates.equals(lw.selftest(UNSURE, seed=2, **arguments).replicates)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenario": "domed"}, "no scenario 'domed'"),
        ({"scenario": []}, "no scenario"),
        ({"replicates": 0}, "replicates is 0"),
        ({"replicates": 10**6, "scenario": "all"}, "replicates in all"),
        ({"fish": 10**6, "years": 20}, "Each replicate would have over"),
        ({"trips": 501}, "trips is 501"),
        ({"f": 0}, "f is 0"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, message):
    with pytest.raises(lw.InputError, match=message):
        lw.selftest(LIFE, **arguments)


def test_a_dask_cluster_gives_the_same_table():
    distributed = pytest.importorskip("distributed")
    flags = ["selftest", "--life-history", HOGFISH, "--replicates", "11", "--format", "csv"]
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        remote = CliRunner().invoke(main, [*flags, "--scheduler", cluster.scheduler_address])
    assert remote.exit_code == 0, remote.output
    assert remote.stdout == CliRunner().invoke(main, flags).stdout


def test_the_page_keeps_names_as_text(tmp_path):
    lw.selftest(UNSURE.assign(stock="<script>x</script>"), replicates=5, out=tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;script&gt;x" in page
    assert "Stated risk against what happened" in page
    assert len(pd.read_csv(tmp_path / "replicates.csv")) == 5


def test_the_command_prints_the_table_and_warns_of_exact_growth():
    flags = ["--life-history", HOGFISH, "--scenario", "all", "--replicates", "2", "--format", "csv"]
    done = CliRunner().invoke(main, ["selftest", *flags])
    assert done.exit_code == 0, done.output
    table = pd.read_csv(io.StringIO(done.stdout))
    assert " ".join(table.columns[:6]) == "stock method scenario replicates spr_bias coverage_90"
    assert table.scenario.nunique() == 10
    assert "No linf_se is stated for Hogfish" in done.stderr


def test_the_command_exits_with_3_when_nothing_is_assessed():
    flags = ["--life-history", HOGFISH, "--lc", "5000", "--replicates", "2"]
    done = CliRunner().invoke(main, ["selftest", *flags])
    assert done.exit_code == 3
    assert "No simulated stock could be assessed" in done.stdout
