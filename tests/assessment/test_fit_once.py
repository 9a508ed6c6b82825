"""A costly estimator fits each stock once, and all that follows uses its posterior."""

import gc
import json
import pickle
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise._core import Execution
from lengthwise.assessment import fit_format
from lengthwise.catch_limits.annual_ages import annual_stock
from lengthwise.catch_limits.projection import equilibrium
from lengthwise.registry import Registry
from lengthwise.testing import check_estimator
from lengthwise.testing._shared import LIFE as SNAPPER, simulated_lengths

LIFE = pd.DataFrame(
    {"stock": ["A", "B"], "linf": 600.0, "k": 0.2, "max_age": 12.0, "m": 0.25, "lm": 320.0}
).assign(lc=260.0, unit="mm")
DATA = pd.DataFrame(
    {"stock": ["A", "B"], "year": 2020, "mean_length": [335.0, 345.0], "se": 4.0, "n": 300}
)
ONE = DATA[:1], LIFE[:1]
fitted = Counter()


@pytest.fixture(autouse=True)
def _count_afresh():
    fitted.clear()


@dataclass(frozen=True, slots=True)
class Chain:
    linf: np.ndarray


def f_of(life, mean, lc):
    return life.k * (life.linf - mean) / np.maximum(mean - lc, 1.0) - life.m


class Posterior(lw.Estimator):
    name, summary, costly, default_draws = "posterior", "A stand-in for a sampler", True, 200

    def estimate(self, task):
        fitted[task.stream.key] += 1
        rng = task.stream.child("chain").generator()
        life = task.life_point.replace(linf=1.1 * task.life.linf, m=0.3)
        lives = task.life_draws.replace(
            linf=life.linf * rng.lognormal(0, 0.03, task.draws),
            m=rng.lognormal(np.log(0.3), 0.1, task.draws),
        )
        for sample in task.samples:
            found = sample.mean_length
            means = rng.normal(found.mean, found.se or 0.0, task.draws)
            estimate = lw.Estimate(
                f=f_of(life, found.mean, found.lc),
                f_draws=f_of(lives, means, found.lc),
                life=life,
                life_draws=lives,
                details=Chain(lives.linf),
            )
            yield self.changed(estimate, task)

    def changed(self, estimate, task):
        return estimate

    def tables(self, task, estimates):
        last = estimates[-1]
        return {"chain": pd.DataFrame({"linf": last.details.linf, "f": last.f_draws})}


class Unstressed(Posterior):
    takes_stress = False


class Unsavable(Unstressed):
    def changed(self, estimate, task):
        return replace(estimate, details=Chain(lambda: 1))


class Hiding(Unstressed):
    def changed(self, estimate, task):
        return replace(estimate, draw_columns={"linf": estimate.life_draws.linf})


class OnThePrior(Unstressed):
    def changed(self, estimate, task):
        point, draws = (lw.CohortModel(each, 260.0) for each in (task.life_point, task.life_draws))
        return replace(estimate, model=point, model_draws=draws)


class InItsModel(Unstressed):
    def changed(self, estimate, task):
        point, draws = (
            lw.CohortModel(each, 260.0) for each in (estimate.life, estimate.life_draws)
        )
        return replace(estimate, model=point, model_draws=draws, life=None, life_draws=None)


class WithState(Unstressed):
    """The equilibrium numbers, with the fish of age 1 multiplied by `young`."""

    def __init__(self, young):
        self.young = young

    def changed(self, estimate, task):
        def state(life, f):
            model = lw.CohortModel(life, 260.0)
            stock = annual_stock(model, np.size(f), task.progress)
            numbers = equilibrium(stock, f, Execution(1))[0].copy()
            numbers[:, 1] *= self.young
            return lw.StockState(numbers, {"traps": 0.25 * f, "lines": 0.75 * f})

        return replace(
            estimate,
            state=state(estimate.life, estimate.f),
            state_draws=state(estimate.life_draws, estimate.f_draws),
        )


class Indicators(lw.Estimator):
    name, summary, columns = "indicators", "The mean length over Linf", ("lmean_linf",)

    def estimate(self, task):
        for sample in task.samples:
            ratio = sample.mean_length.mean / task.life.linf
            yield lw.Estimate(f=np.nan, columns={"lmean_linf": ratio})

    def figures(self, task, estimates):
        yield lw.Figure("ratio", "The ratio by year", lambda axes: axes.set_xlabel("Year"))


def ask_everything(result):
    assessment = getattr(result, "assessment", result)
    assert len(assessment.draws("A")) == len(assessment.estimator_tables("A")["chain"]) == 200
    assert {"linf", "m"} <= set(assessment.drivers["driver"])


@pytest.mark.parametrize(
    ("command", "more"), [("assess", {}), ("options", {"lc": 300}), ("catch", {"p_star": 0.4})]
)
def test_a_stock_is_fitted_once_and_once_more_under_stress(command, more, tmp_path):
    def run():
        return getattr(lw, command)(*ONE, method=Posterior(), out=tmp_path, **more)

    ask_everything(first := run())
    assert list(fitted.values()) == [2]
    assert len(list(tmp_path.glob("scan/fit-*.bin"))) == 2
    pd.testing.assert_frame_equal(run().summary, first.summary)
    assert list(fitted.values()) == [2]


def test_without_a_folder_the_fits_are_kept_pickled_and_removed():
    result = lw.assess(DATA, LIFE, method=Unstressed())
    assert result.summary["p_overfished_stressed"].isna().all()
    ask_everything(result)
    draws, other = result.draws("B"), pickle.loads(pickle.dumps(result))
    folder = result._findings.fits._temporary
    del result
    gc.collect()
    assert not folder.exists()
    pd.testing.assert_frame_equal(other.draws("B"), draws)
    assert list(fitted.values()) == [1, 1]


def test_advice_has_no_stressed_limit_where_the_stress_is_declined():
    summary = lw.catch(*ONE, method=Unstressed(), p_star=0.4).summary
    assert summary["acl"].notna().all()
    assert summary["acl_stressed"].isna().all()
    assert list(fitted.values()) == [1]


def test_fewer_draws_are_the_first_of_the_kept_ones():
    scan = lw.assess(*ONE, method=Unstressed())._findings
    place = scan.find()
    whole, few = scan.case(place), scan.case(place, draws=7)
    assert np.array_equal(few.draws.spr, whole.draws.spr[:7])
    assert np.array_equal(few.life_draws.linf, whole.life_draws.linf[:7])
    assert scan.case(place, draws=0).f == whole.f
    assert list(fitted.values()) == [1]


@pytest.mark.parametrize("remote", [False, True])
def test_a_stopped_scan_resumes_without_refitting(remote, tmp_path):
    def stop(progress):
        if progress.done >= 1:
            raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool:
        same = {"method": Unstressed(), "out": tmp_path, "threads": 1, "stock_pages": False}
        same["executor"] = pool if remote else None
        with pytest.raises(KeyboardInterrupt):
            lw.assess(DATA, LIFE, progress=stop, **same)
        ask_everything(lw.assess(DATA, LIFE, **same))
    assert next(iter(fitted.values())) == 1


def test_damaged_and_stale_fits_go_and_other_files_stay(tmp_path):
    same = {"method": Unstressed(), "out": tmp_path, "stock_pages": False}
    draws = lw.assess(*ONE, **same).draws()
    (saved,) = tmp_path.glob("scan/fit-*.bin")
    saved.write_bytes(saved.read_bytes()[:-500])
    pd.testing.assert_frame_equal(lw.assess(*ONE, **same).draws(), draws)
    assert list(fitted.values()) == [2]
    (mine := saved.with_name(f"fit-{'0' * 16}-{'0' * 24}.bin")).write_text("my own")
    with pytest.warns(lw.LengthwiseWarning, match="afresh"):
        lw.assess(*ONE, seed=2, **same)
    assert mine.read_text("utf-8") == "my own"
    assert not saved.exists()


def test_a_fit_that_cannot_be_saved_says_so_and_works():
    with pytest.warns(lw.LengthwiseWarning, match="could not be saved.*function"):
        result = lw.assess(*ONE, method=Unsavable())
    assert len(result.draws()) == 200
    assert list(fitted.values()) == [1]


@pytest.mark.parametrize("method", [Unstressed(), InItsModel()])
def test_the_posterior_is_what_everything_uses(method, tmp_path):
    result = lw.assess(*ONE, method=method, out=tmp_path)
    draws, chain = result.draws(), result.estimator_tables()["chain"]
    assert np.array_equal(draws["linf"], chain["linf"])
    assert result.summary["m"][0] == 0.3 == pytest.approx(draws["m"].median(), rel=0.05)
    assert "linf 660 (fitted; 600 was given)" in (tmp_path / "report.html").read_text(
        encoding="utf-8"
    )

    # A life history that states the posterior's values must give the same point and transition.
    stated = (DATA[:1], LIFE[:1].assign(linf=660.0, m=0.3))
    f = result.summary["f"][0]
    fixed = lw.function_estimator(lambda sample, life: f, name="fixed")
    expected = lw.options(*stated, method=fixed, draws=0, lc=350)
    assert result.summary["spr"][0] == pytest.approx(expected.assessment.summary["spr"][0])
    found = lw.options(*ONE, method=method, lc=350)
    pd.testing.assert_frame_equal(found.transition(lc=350), expected.transition(lc=350))


@pytest.mark.parametrize(
    ("method", "words"), [(Hiding(), "linf in draw_columns"), (OnThePrior(), "not built on")]
)
def test_a_posterior_that_the_risk_would_miss_is_refused(method, words):
    row = lw.assess(*ONE, method=method).summary.iloc[0]
    assert row["status"] == "not_assessed"
    assert words in row["notes"]
    with pytest.raises(lw.PluginError, match=words):
        check_estimator(method)


def test_a_posterior_and_indicators_pass_the_conformance_check():
    check_estimator(Unstressed())
    check_estimator(Indicators())


def test_indicators_without_an_f_keep_their_row_and_figures(tmp_path):
    row = lw.assess(*ONE, method=Indicators(), out=tmp_path).summary.iloc[0]
    assert (row["verdict"], row["lmean_linf"]) == ("unknown", 335 / 600)
    assert "The ratio by year" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_advice_starts_from_the_state():
    def advice(method):
        limits = lw.catch(*ONE, method=method, p_star=0.4, years=3).summary["acl"].to_numpy()
        return limits, lw.options(*ONE, method=method, effort=1).transition()["yield_ratio"]

    steady, same, strong = map(advice, (Unstressed(), WithState(1.0), WithState(3.0)))
    assert same[0] == pytest.approx(steady[0], rel=1e-6)
    assert np.allclose(same[1], 1.0, atol=0.02)
    assert (strong[0][:2] > 1.2 * steady[0][:2]).all()
    assert strong[1].max() > 1.3


def test_each_source_is_a_sample_with_its_own_lc():
    lengths = np.r_[np.arange(200.0, 400), np.arange(300.0, 500)]
    data = pd.DataFrame({"length": lengths, "fleet": np.repeat(["traps", "lines"], 200)})
    result = lw.assess(data.assign(lc=np.repeat([200, 300], 200)), LIFE[:1], draws=0)
    (sample,) = result._findings.run.dataset.stocks[0].samples
    found = {name: (each.lc, each.mean_length.mean) for name, each in sample.sources.items()}
    assert sample.lc == 300
    assert found == {"lines": pytest.approx((300, 399.5)), "traps": pytest.approx((200, 299.5))}


@pytest.mark.parametrize(
    "wrong", [{"lnf": 1.0}, {"linf": -1.0}, {"m": np.ones(3)}, {"k": np.nan}, {"length_cv": 0.5}]
)
def test_replace_refuses_what_is_impossible(wrong):
    life = lw.LifeHistory(stock="A", linf=600, k=0.2, max_age=12, lm=320)
    with pytest.raises(lw.InputError, match=next(iter(wrong))):
        lw.LifeDraws.point(life).replace(**wrong)


def test_the_format_keeps_values_and_what_is_shared():
    array = np.arange(4.0)
    table = pd.DataFrame({"a": [1, 2], "b": ["x", None], "c": pd.array([1, None], "Int64")})
    thing = [array, array, table.set_index("a"), {(1, "é"): {np.float32(2)}}, Chain(array), np.inf]
    packages = {__name__.partition(".")[0]}
    content, left_out = fit_format.encode(thing, {}, packages)
    found = fit_format.decode(content, {}, packages)
    assert not left_out
    assert found[0] is found[1] is found[4].linf
    pd.testing.assert_frame_equal(found[2], thing[2])
    assert (found[3], found[5]) == (thing[3], np.inf)


@pytest.mark.parametrize(
    "label", [["pathlib", "Path"], ["lengthwise.assessment.fit_store", "Path"], ["lengthwise", "x"]]
)
def test_a_file_cannot_name_code_of_other_packages(label, tmp_path):
    nodes = [["dict", None, []], ["object", label, [0]]]
    text = json.dumps({"root": 1, "nodes": nodes}).encode()
    np.savez(tmp_path / "fit.npz", description=np.frombuffer(text, np.uint8))
    content = b"lengthwise-fit 1\n" + (tmp_path / "fit.npz").read_bytes()
    with pytest.raises(ValueError, match="cannot be read"):
        fit_format.decode(content, {}, {"lengthwise"})


@pytest.mark.parametrize("name", ["lbar", "gedamke-hoenig", "kl"])
def test_a_built_in_method_gives_the_same_from_a_saved_fit(name):
    cheap = Registry(()).estimator(name)
    costly = copy(cheap)
    object.__setattr__(costly, "costly", True)
    data, life = simulated_lengths(0.6), pd.DataFrame([SNAPPER])
    with warnings.catch_warnings():
        warnings.simplefilter("error", lw.LengthwiseWarning)
        one, other = (
            lw.assess(data, life, method=each, draws=20, stress=False) for each in (cheap, costly)
        )
    pd.testing.assert_frame_equal(one.draws(period=2018), other.draws(period=2018))
    checks = [
        each._findings.case(each._findings.find(period=2018)).estimate.checks
        for each in (one, other)
    ]
    assert checks[0] == checks[1]


def test_a_function_gives_its_own_life_history_in_each_draw():
    def learning(sample, life):
        mean = sample.mean_length.mean
        return lw.Estimate(f=0.5, life=lw.LifeDraws.point(life).replace(linf=2 * mean))

    result = lw.assess(*ONE, method=lw.function_estimator(learning), draws=200, stress=False)
    linf = result.draws()["linf"]
    assert (linf.mean(), linf.std()) == (pytest.approx(670, abs=3), pytest.approx(8, rel=0.2))
