"""Python objects as input, figures from results, and advice without a new fit."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from matplotlib.figure import Figure

import lengthwise as lw

LIFE = {"linf": 60, "k": 0.2, "t0": 0.0, "max_age": 15, "lm": 32, "lc": 28, "unit": "cm"}
FISH = (28 + 30 * np.random.default_rng(1).beta(1, 3, 400)).round(1)
FRAMES = pd.DataFrame({"length": FISH}), pd.DataFrame([LIFE])
HOGFISH = lw.example_path("hogfish_mean_length.csv"), lw.example_path("hogfish_life_history.csv")


def summary(data, life=LIFE):
    return lw.assess(data, life, draws=50, stress=False).summary


@pytest.mark.parametrize(
    "data",
    [
        FISH,
        FISH.tolist(),
        tuple(FISH),
        list(FISH),
        [FISH],
        FISH[:, None],
        np.ma.masked_array([*FISH, 999], [0] * 400 + [1]),
        pd.Series(FISH),
        pd.Series(FISH, index=range(400, 0, -1), name="length"),
        {"length": FISH},
        {"length": FISH.tolist(), "unit": "cm"},
        [{"length": each} for each in FISH],
        FRAMES[0].to_records(index=False),
    ],
    ids=lambda each: type(each).__name__,
)
def test_lengths_in_any_container_give_the_same_numbers(data):
    found, expected = (summary(each)[["n", "f", "spr_median"]] for each in (data, FRAMES[0]))
    pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize(
    "life", [LIFE, [LIFE], pd.Series(LIFE), lw.LifeHistory(**LIFE), [lw.LifeHistory(**LIFE)]]
)
def test_a_life_history_in_any_container_gives_the_same_numbers(life):
    assert summary(FISH, life).equals(summary(*FRAMES))
    assert lw.per_recruit(life, 0.2).summary.equals(lw.per_recruit(FRAMES[1], 0.2).summary)


def test_dicts_by_year_and_by_stock():
    years = {2021: FISH[:150], "2022": list(FISH[150:])}
    table = FRAMES[0].assign(year=[2021] * 150 + [2022] * 250)
    assert summary(years).equals(summary(table))
    assert summary(table.groupby("year")["length"].apply(list)).equals(summary(table))
    assert lw.indicators(years, LIFE, draws=0).summary["period"].tolist() == ["2021", "2022"]
    lives = {"a": LIFE, "b": lw.LifeHistory(**LIFE | {"linf": 70})}
    found = summary({"stock": ["a", "b"] * 400, "length": FISH.repeat(2)}, lives)
    assert found["f"].tolist() == [summary(FISH, life)["f"].item() for life in lives.values()]


def test_a_list_of_text_still_names_files(tmp_path):
    paths = [tmp_path / "a.csv", str(tmp_path / "b.csv")]
    FRAMES[0][:100].to_csv(paths[0], index=False)
    FRAMES[0][100:].to_csv(paths[1], index=False)
    assert summary(paths)["n"].item() == 400
    with pytest.raises(lw.InputError, match="no file 31"):
        summary(["31", "32"])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (np.ones((5, 2)), "shape"),
        ([[30, 4], [31, 9]], "several arrays"),
        ({30: 4, 31: 9}, "each year's lengths"),
        ({2020: 35.2, 2021: 34.0}, "each year's lengths"),
        ({2020: FISH, 2021: []}, "no lengths for 2021"),
        ({"length": [30, 31], "count": [1]}, "equally many"),
        ([30, "a.csv"], "either numbers alone"),
        (np.array([]), "empty"),
        (FISH > 30, "no numbers"),
        (None, "no numbers"),
        ({30.5, 31.5}, "not a table"),
    ],
)
def test_objects_that_could_be_misread_are_refused(data, words):
    with pytest.raises(lw.InputError, match=words):
        summary(data)


class Counting(lw.Estimator):
    name, summary, costly, takes_stress, fits = "counting", "A test", True, False, 0

    def estimate(self, task):
        self.fits += 1
        draws = task.stream.child("f").normal(task.draws, 0.4, 0.05)
        return [lw.Estimate(f=0.4, f_draws=draws) for _ in task.samples]


def test_advice_from_a_result_needs_no_new_fit_and_equals_the_functions():
    method = Counting()
    result = lw.assess(FISH, LIFE, method=method, draws=200, seed=5)
    options, catch = result.options(lc=[32, 40], effort=[1, 0.5]), result.catch(p_star=0.3, catch=9)
    result.plot(ax=Figure().add_subplot())
    assert method.fits == 1
    again = {"method": Counting(), "draws": 200, "seed": 5}
    expected = lw.options(FISH, LIFE, lc=[32, 40], effort=[1, 0.5], **again)
    assert options.summary.equals(expected.summary)
    assert options.fixes.equals(expected.fixes)
    assert catch.summary.equals(lw.catch(FISH, LIFE, p_star=0.3, catch=9, **again).summary)
    assert (catch.summary["status"] != "not_assessed").all()


def test_a_finished_assessment_takes_no_new_settings():
    result = lw.assess(FISH, LIFE, draws=0)
    with pytest.raises(lw.InputError, match="m_rule cannot be used"):
        result.options(m_rule="then")
    with pytest.raises(lw.InputError, match="needs draws"):
        result.catch(p_star=0.3)


@pytest.mark.parametrize(
    "make",
    [
        lambda: lw.assess(*HOGFISH, draws=50),
        lambda: lw.options(*HOGFISH, draws=50, lc=[350, 450]),
        lambda: lw.options(*HOGFISH, draws=50, effort=[1, 0.5]),
        lambda: lw.catch(*HOGFISH, draws=200, p_star=0.3),
        lambda: lw.sensitivity(*HOGFISH, draws=50),
        lambda: lw.indicators({2020: FISH, 2021: FISH}, LIFE, draws=0),
        lambda: lw.life_prior({"family": "Lutjanidae", "lmax": 60, "unit": "cm"}, draws=100),
        lambda: lw.abundance(lw.example_path("hogfish_catch.csv"), m=0.13),
    ],
)
def test_a_result_draws_its_main_figure(make):
    result, ax = make(), Figure().add_subplot()
    assert result.plot(ax=ax) is ax
    assert ax.has_data() or ax.child_axes


def test_figures_are_chosen_by_name_and_stock():
    data = {"stock": ["a", "b"] * 400, "length": FISH.repeat(2)}
    result = lw.assess(data, {"a": LIFE, "b": LIFE}, draws=50)
    ranking = result.plot()
    assert plt.gcf() is ranking.figure
    plt.close(ranking.figure)
    assert {label.get_text() for label in ranking.get_yticklabels()} == {"a", "b"}
    assert "ength" in result.plot("length-composition", stock="b", ax=Figure().gca()).get_xlabel()
    with pytest.raises(lw.InputError, match="Say which stock"):
        result.plot("length-composition")
    with pytest.raises(lw.InputError, match=r"choose from .*length-composition"):
        result.plot("other", stock="a")
    with pytest.raises(lw.NotAssessableError, match="no figure"):
        lw.plugins().plot()
