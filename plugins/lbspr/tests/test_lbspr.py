"""The two tables in data/ are simulated."""

import ast
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
import lengthwise_lbspr
from lengthwise import testing
from lengthwise_lbspr import Lbspr, scoring

DATA = Path(__file__).parent / "data"
LIFE = {
    "a": {"linf": 90, "k": 0.2, "m": 0.3, "lm": 45, "lm95": 52},
    "b": {"linf": 120, "k": 0.2, "m": 0.16, "lm": 70, "lm95": 85},
}
FITTED = ["sel50", "sel95", "f_over_m", "spr"]


def table(name="a"):
    return pd.read_csv(DATA / f"simulated_lengths_{name}.csv")


def assess(data, life="a", changes=None, draws=0, **options):
    row = pd.DataFrame([LIFE[life] | (changes or {})])
    return lw.assess(data, row, method="lbspr", options=options, draws=draws, stress=False)


def fitted(*arguments, **keywords):
    return assess(*arguments, **keywords).summary.loc[0, FITTED].to_numpy(float)


def expected_counts(f_over_m, sel50, sel95, fish=5000, linf=90.0):
    """By the cohort model of lengthwise, which shares no code with this one."""
    life = lw.LifeHistory(**LIFE["a"] | {"linf": linf}, length_cv=0.088)  # 0.1, cut at 2 sd
    edges = np.arange(0.0, 131, 2)
    shares = lw.CohortModel(lw.LifeDraws.point(life), sel50, sel95).composition(
        0.3 * f_over_m, edges
    )
    return pd.DataFrame({"lower": edges[:-1], "count": np.round(fish * shares)})


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("a", [35.25481, 42.27274, 0.993536, 0.272490]),
        ("b", [47.81441, 60.56999, 1.939102, 0.138382]),
    ],
)
def test_compat_gives_the_values_of_the_r_package(name, reference):
    np.testing.assert_allclose(fitted(table(name), name, compat=True), reference, rtol=1e-5)


@pytest.mark.parametrize("truth", [(0.3, 30, 40), (1.5, 45, 55), (4.0, 55, 70)])
def test_it_recovers_the_truth_from_another_model(truth):
    result = assess(expected_counts(*truth)).summary.iloc[0]
    assert result.status == "ok"
    assert result.f_over_m == pytest.approx(truth[0], rel=0.05, abs=0.03)
    assert [result.sel50, result.sel95] == pytest.approx(truth[1:], rel=0.01)


def test_only_compat_depends_on_empty_classes():
    whole = table("b")
    cut = whole[whole.lower < 125]
    assert cut["count"].sum() == whole["count"].sum()
    np.testing.assert_allclose(fitted(cut, "b"), fitted(whole, "b"), rtol=1e-5)
    assert fitted(cut, "b", compat=True)[3] > 1.01 * fitted(whole, "b", compat=True)[3]


def test_only_the_ratio_of_m_to_k_matters():
    np.testing.assert_allclose(fitted(table(), changes={"k": 0.6, "m": 0.9}), fitted(table()))


def test_very_fine_classes_are_merged():
    coarse = table()
    fine = coarse.loc[coarse.index.repeat(20)].reset_index(drop=True)
    fine = pd.DataFrame({"lower": np.arange(len(fine)) / 10, "count": fine["count"]})
    np.testing.assert_allclose(fitted(fine), fitted(coarse), rtol=0.01)


def test_the_draws_spread_as_the_information_says_and_wider_with_growth_errors():
    result = assess(table("b"), "b", draws=400)
    text = result.checks.set_index("check").text["identifiability"]
    spread = np.log1p(result.draws().f_over_m).std()
    assert spread == pytest.approx(int(text.split()[-1].rstrip("%.")) / 100, rel=0.2)
    unsure = assess(table("b"), "b", {"linf_se": 6, "k_se": 0.03}, draws=400).draws()
    assert len(unsure) == 400
    assert np.log1p(unsure.f_over_m).std() > 2 * spread
    assert unsure.f_over_m.corr(unsure.linf * unsure.k**0.5) > 0.5


def strong_year_class():
    data = expected_counts(1.5, 30, 40)
    return data.assign(count=data["count"] * np.where(data.lower.between(52, 58), 3, 1))


@pytest.mark.parametrize(
    ("data", "status", "words"),
    [
        (lambda: expected_counts(8, 40, 48), "caution", "over 5"),
        (lambda: expected_counts(1, 80, 92), "caution", "of linf"),
        (lambda: expected_counts(1, 40, None), "caution", "not identified"),
        (
            lambda: expected_counts(2, 60, 90, fish=45),
            "caution",
            "do not determine total mortality",
        ),
        (
            lambda: table().assign(count=lambda t: t["count"] + 9 * (t.lower > 108)),
            "caution",
            "makes almost impossible",
        ),
        (strong_year_class, "caution", "cumulative shares"),
        (lambda: expected_counts(120, 40, 60), "not_assessed", "upper bound"),
        (lambda: expected_counts(0, 100, 110, linf=130), "not_assessed", "longer than any"),
        (lambda: pd.DataFrame({"lower": [40, 42, 44], "count": 50}), "not_assessed", "Only 3"),
        (lambda: pd.DataFrame({"mean_length": [50], "se": 1, "lc": 40}), "not_assessed", "mean"),
    ],
)
def test_a_doubtful_fit_is_never_ok(data, status, words):
    row = assess(data()).summary.iloc[0]
    assert (row.status, words in row.notes) == (status, True), row.notes


def test_an_unconverged_fit_is_not_assessed(monkeypatch):
    monkeypatch.setattr(scoring, "_MAX_STEPS", 2)
    row = assess(table()).summary.iloc[0]
    assert row.status == "not_assessed"
    assert "did not converge" in row.notes


@pytest.mark.parametrize("compat", [False, True])
def test_fish_too_large_never_read_as_healthy(compat):
    data = expected_counts(0.1, 40, 48, linf=100)
    row = assess(data, draws=100, compat=compat).summary.iloc[0]
    assert (row.status, row.verdict) == ("not_assessed", "unknown")
    assert "larger than the life history allows" in row.notes


def test_one_impossible_fish_hardly_moves_the_fit():
    data = table()
    data.loc[len(data) - 1, "count"] = 1
    np.testing.assert_allclose(fitted(data), fitted(table()), rtol=1e-4)


def test_classes_far_too_narrow_are_refused():
    row = assess(table(), bin_width=0.015, compat=True).summary.iloc[0]
    assert row.status == "not_assessed"
    assert "share one unit" in row.notes


def test_it_gets_options_and_a_report(tmp_path):
    life = pd.DataFrame([LIFE["b"]])
    result = lw.options(table("b"), life, method="lbspr", draws=100, stress=False, out=tmp_path)
    limit = result.fixes.iloc[0]
    assert 70 < limit.lc < 110
    assert limit.p_overfished <= 0.25
    assert "has no ages" in limit.notes
    assert "LB-SPR residuals" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [{}, {"compat": True}])
def test_it_conforms(options):
    assert testing.check_estimator(Lbspr(), options=options) is None


def test_it_uses_only_public_names():
    for path in Path(lengthwise_lbspr.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.module.split(".")[0] != "lengthwise"
            elif isinstance(node, ast.Import):
                assert not any(alias.name.startswith("lengthwise.") for alias in node.names)
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "lw":
                assert node.attr in lw.__all__


def test_importing_it_loads_no_slow_library():
    code = (
        "import sys, lengthwise_lbspr; print({'pandas', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
