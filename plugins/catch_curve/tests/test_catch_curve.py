"""The table is invented. The reference values are from TropFishR 1.6.5, run on that table."""

import ast
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
import lengthwise_catch_curve
from lengthwise import testing
from lengthwise_catch_curve import CatchCurve

TABLE = pd.DataFrame(
    {
        "mid": range(13, 52, 2),
        "2021": [2, 9, 24, 47, 70, 88, 92, 85, 76, 64, 55, 44, 35, 26, 19, 13, 8, 5, 2, 1],
        "2022": [3, 12, 33, 62, 90, 104, 97, 83, 68, 53, 41, 30, 21, 14, 9, 5, 3, 1, 0, 0],
        "2023": [20, 64, 41, 58, 96, 121, 105, 80, 58, 41, 27, 17, 10, 6, 3, 0, 1, 0, 0, 0],
    }
)
LIFE = {"linf": 52, "k": 0.25, "m": 0.375, "lm": 26}
COMPARED = ["first_mid", "last_mid", "z", "line_se", "line_z_low", "line_z_high", "sel50", "sel95"]
CHOSEN = {"compat": True, "first": 27, "last": 43}


def assess(data=TABLE, life=None, draws=0, **options):
    row = pd.DataFrame([LIFE | (life or {})])
    return lw.assess(data, row, method=CatchCurve(), options=options, draws=draws, stress=False)


def in_2022(*arguments, **keywords):
    return assess(*arguments, **keywords).summary.set_index("period").loc["2022"]


def test_compat_gives_the_automatic_points_and_numbers_of_tropfishr():
    expected = [
        [25, 47, 0.703619, 0.006620, 0.688868, 0.718370, 20.57899, 25.09090],
        [25, 45, 0.917560, 0.008234, 0.898933, 0.936188, 20.17844, 24.47101],
        [25, 41, 1.247871, 0.007207, 1.230828, 1.264914, 20.46579, 26.32254],
    ]
    np.testing.assert_allclose(assess(compat=True).summary[COMPARED], expected, rtol=1e-4)


def test_chosen_points_give_the_numbers_of_tropfishr():
    row = in_2022(**CHOSEN)
    expected = [27, 43, 0.940565, 0.004720, 0.929404, 0.951727, 20.68801, 25.30813]
    np.testing.assert_allclose(row[COMPARED].astype(float), expected, rtol=1e-4)
    assert row["f"] == pytest.approx(row["z"] - 0.375)
    assert row["exploitation_rate"] == pytest.approx(row["f"] / row["z"])


def test_the_table_holds_each_point():
    (points,) = assess().estimator_tables().values()
    point = points.query("period == '2022' and mid == 27")[["age", "log_rate"]]
    np.testing.assert_allclose(point, [[2.929472, 5.557741]], rtol=1e-6)


@pytest.mark.parametrize(("linf", "z"), [(46.8, 0.685820), (57.2, 1.178290)])
def test_z_follows_linf(linf, z):
    assert in_2022(life={"linf": linf}, **CHOSEN)["z"] == pytest.approx(z, rel=1e-4)


def test_t0_changes_nothing():
    np.testing.assert_allclose(
        assess(life={"t0": -0.7}).summary[COMPARED], assess().summary[COMPARED]
    )


def test_the_line_ends_at_the_last_class_of_five_fish_well_below_linf():
    assert assess().summary["last_mid"].tolist() == [47, 43, 39]
    assert assess(life={"linf": 48}).summary["last_mid"].tolist() == [43, 43, 39]


def test_the_draws_carry_the_errors_of_growth_and_of_sampling():
    def spread(life):
        return assess(life=life, draws=400, **CHOSEN).draws(period=2022)["z"].std()

    assert spread({"linf_se": 4}) > 2 * spread({}) > 10 * 0.004720


def test_a_bend_is_noticed_and_a_flat_tail_is_refused():
    tail = TABLE.assign(**{"2022": TABLE["2022"].clip(lower=25)})
    assert "The catch curve bends" in in_2022(tail)["notes"]
    flat = TABLE.assign(**{"2022": [3, 12, 33, 62, 300, 900, 300, 100, 30, 10, *[8] * 10]})
    assert in_2022(flat)["status"] == "not_assessed"
    assert in_2022(flat, last=47)["status"] == "caution"
    assert "bends" not in in_2022()["notes"]


def test_exact_counts_give_back_the_true_z():
    edges = np.arange(20.0, 46.0)
    survivors = 1e6 * (1 - edges / 52) ** (0.9 / 0.25)
    data = pd.DataFrame({"mid": edges[:-1] + 0.5, "count": -np.diff(survivors).round()})
    row = assess(data).summary.iloc[0]
    assert row["z"] == pytest.approx(0.9, rel=0.005)
    assert row["sel50"] == 20
    assert "no gradual rise" in row["notes"]


@pytest.mark.parametrize(
    ("options", "words"),
    [({"first": 13, "last": 21}, "rises with age"), ({"first": 250}, "options first and last")],
)
def test_a_rising_line_and_too_few_points_are_refused(options, words):
    row = in_2022(**options)
    assert row["status"] == "not_assessed"
    assert words in row["notes"]


@pytest.mark.parametrize("options", [{}, {"compat": True}])
def test_it_passes_the_conformance_check(options):
    assert testing.check_estimator(CatchCurve(), options=options) is None


def test_it_uses_only_public_names():
    for path in Path(lengthwise_catch_curve.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert node.module.split(".")[0] != "lengthwise"
            elif isinstance(node, ast.Attribute):
                assert not node.attr.startswith("_")
                assert getattr(node.value, "id", "") != "lw" or node.attr in lw.__all__


def test_the_selftest_simulates_the_lifespan_that_its_spr_assumes():
    life = lw.example_path("hogfish_life_history.csv")
    chosen = {"replicates": 30, "draws": 100, "stress": False}
    scores = lw.selftest(life, method=CatchCurve(), **chosen).summary.iloc[0]
    assert abs(scores["spr_bias"]) < 0.03
    assert scores["coverage_90"] >= 0.8
