"""The values that the methods' equations give, and how near the papers come to them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.assessment.rules import spr_at_f_equal_m
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.lengths import load_life_histories
from tests.assessment.stocks import FLORIDA

HOGFISH = lw.example_path("hogfish_life_history.csv")

# Black grouper, coney, red grouper, mutton snapper, yellowtail snapper, hogfish; and the tolerance.
FLORIDA_VALUES = {
    "mean_length": ([721.775, 281.900, 584.000, 536.875, 307.825, 347.550], 5e-4),
    "mean_length_se": ([19.876, 17.163, 14.832, 16.561, 3.561, 9.414], 5e-4),
    "z": ([0.67972, 0.22516, 0.36455, 0.31598, 0.50460, 1.11574], 5e-6),
    "f_ref": ([0.07709, 0.14713, 0.14800, 0.07962, 0.14854, 0.12194], 5e-6),
    "spr": ([0.01518, 0.62753, 0.27790, 0.14304, 0.19436, 0.06451], 5e-6),
    "model_mean_length": ([721.69, 283.55, 585.45, 537.79, 308.35, 347.42], 5e-3),
    "ypr": ([3890.76, 120.93, 1358.71, 1840.97, 279.59, 572.38], 5e-3),
    "f_median": ([0.6020, 0.0901, 0.2760, 0.2519, 0.3929, 1.0043], 0.003),
    "spr_median": ([0.0126, 0.5259, 0.2431, 0.1224, 0.1687, 0.0545], 0.003),
    "p_overfishing": ([1, 0.303, 0.972, 1, 1, 1], 0.006),
    "p_overfished": ([1, 0.337, 0.982, 1, 1, 1], 0.006),
}


def published(name):
    return pd.read_csv(Path(__file__).parents[1] / "published" / f"{name}.csv")


@pytest.fixture(scope="module")
def florida():
    return lw.assess(*FLORIDA).summary.set_index("stock")


@pytest.fixture(scope="module")
def puerto_rico():
    return lw.demo("puerto-rico").summary.set_index("stock")


@pytest.mark.parametrize("column", FLORIDA_VALUES)
def test_florida(florida, column):
    expected, tolerance = FLORIDA_VALUES[column]
    np.testing.assert_allclose(florida[column], expected, atol=tolerance, rtol=0)


def test_florida_against_ault_et_al_2019(florida):
    paper = published("florida").set_index("stock")
    for column, tolerance in {"f_ref": 0.007, "spr": 0.013, "f_median": 0.011}.items():
        np.testing.assert_allclose(florida[column], paper[column], atol=tolerance, rtol=0)
    # Mutton snapper's printed Z does not follow from its printed inputs.
    assert ((florida.z - paper.z).abs().drop("Mutton snapper") < 0.001).all()
    assert florida.p_negative_f["Coney"] == pytest.approx(0.157, abs=0.006)
    assert florida.p_overfished["Coney"] < 0.35
    assert (florida.p_overfished.drop("Coney") > 0.95).all()
    assert (florida.draws == 90_000).all()
    cautioned = florida[florida.status != "ok"]
    assert list(cautioned.index) == ["Coney", "Red grouper"]
    assert cautioned.notes.str.contains("--m-rule hamel-cope").all()


def test_the_community_rule():
    at_f_equal_m = [spr_at_f_equal_m(life) for life in load_life_histories(FLORIDA[1])]
    np.testing.assert_allclose(at_f_equal_m, [0.449, 0.413, 0.342, 0.386, 0.392, 0.3], atol=5e-4)
    summary = lw.assess(*FLORIDA, reference="community", draws=0).summary
    assert summary.spr_ref.tolist() == [0.4, 0.4, 0.4, 0.4, 0.4, 0.3]


def test_cutting_the_ages_at_five_percent_survival_raises_spr(florida):
    red = florida.loc["Red grouper"]
    life = pd.read_csv(FLORIDA[1]).query("stock == 'Red grouper'").assign(m=red.m, max_age=None)
    assert lw.per_recruit(life, red.f).summary.spr[0] == pytest.approx(0.238, abs=0.001)


def test_hogfish_per_recruit_against_sedar_6():
    paper = published("hogfish_per_recruit")
    ours = lw.per_recruit(HOGFISH, paper.f).summary
    assert len(ours) == 43
    np.testing.assert_allclose(ours.ypr / 1000, paper.ypr_kg, rtol=0.025)
    np.testing.assert_allclose(
        ours[["mean_length", "spr"]], paper[["mean_length", "spr"]], rtol=0.025
    )


def test_hogfish_reference_points():
    point = LifeDraws.point(*load_life_histories(HOGFISH))
    for rule, expected in {"f0.1": 0.102, "fmax": 0.163}.items():
        data = lw.example_path("hogfish_mean_length.csv")
        found = lw.assess(data, HOGFISH, reference=rule, draws=0).summary.f_ref[0]
        assert found == pytest.approx(expected, abs=5e-4)
    assert lw.per_recruit(HOGFISH, 0.566, 524).summary.spr[0] == pytest.approx(0.392, abs=5e-4)
    assert lw.per_recruit(HOGFISH, point.m, 456).summary.spr[0] == pytest.approx(0.546, abs=5e-4)


def test_puerto_rico_against_ault_et_al_2008(puerto_rico):
    gaps = (puerto_rico.f - published("puerto_rico").set_index("stock").f).abs()
    assert set(gaps.index[gaps < 0.003]) == {
        *("Graysby", "Coney", "Red grouper", "Nassau grouper", "Tiger grouper", "Schoolmaster"),
        *("Lane snapper", "Hogfish", "Porkfish", "Margate", "French grunt", "White grunt"),
        "Bluestriped grunt",
    }
    assert puerto_rico.f["Yellowtail snapper"] == pytest.approx(0.158, abs=5e-4)
    survey = lw.demo("puerto-rico", where="source=RVC", draws=0).summary.set_index("stock")
    assert survey.f["Gray snapper"] == pytest.approx(0.433, abs=0.003)


def test_puerto_rico_statuses(puerto_rico):
    assert puerto_rico.index[puerto_rico.status == "not_assessed"].tolist() == ["Rock hind"]
    assert (puerto_rico.status[["Goliath grouper", "Red grouper"]] == "caution").all()
    unknown = {"Rock hind", "Goliath grouper", "Yellowfin grouper", "Dog snapper"}
    assert set(puerto_rico.index[puerto_rico.verdict == "unknown"]) == unknown
