from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import lengthwise as lw
from lengthwise import figures

DRAWS = ("mean_length", "z", "lifespan", "m", "f", "f_ratio", "spr")
ALL = [
    *((figures.distribution, {"of": of}) for of in DRAWS),
    *((figures.per_recruit, {"of": of}) for of in ("ypr", "biomass", "spr", "mean_length")),
    *((figures.isopleths, {"of": of}) for of in ("spr", "ypr")),
    *((getattr(figures, name), {}) for name in figures.__all__),
]


@pytest.fixture(scope="module")
def measured(fish, hogfish):
    return lw.assess(fish, hogfish[1], draws=1000)


def mark(axes, label):
    (found,) = {each.get_label(): each for each in axes.get_children()
                if str(each.get_label()).startswith(label)}.values()  # fmt: skip
    return found


def area(patch):
    x, y = patch.get_xy().T
    return abs(np.trapezoid(y, x))


def row_of(result, stock):
    return result.summary.set_index("stock").loc[stock]


@pytest.mark.parametrize(("draw", "keywords"), ALL)
def test_each_draws_on_the_axes_given_with_units(measured, draw, keywords):
    axes = Figure().add_subplot()
    assert draw(measured, ax=axes, **keywords) is axes
    assert axes.has_data()
    for label in filter(None, (axes.get_xlabel(), axes.get_ylabel())):
        assert "(" in label or label == "Year" or label.startswith("Share")


@pytest.mark.parametrize(("of", "label"), [("spr", "Overfished"), ("f_ratio", "Overfishing")])
def test_the_shaded_share_is_the_risk(assessed, of, label):
    axes = figures.distribution(assessed, "coney", of=of)
    whole, shaded = axes.patches
    width = np.diff(np.unique(whole.get_xy()[:, 0]))[0]
    risk = row_of(assessed, "Coney")[f"p_{label.lower()}"]
    assert area(shaded) / width == pytest.approx(risk, abs=0.004)
    assert shaded.get_label() == f"{label}: {risk:.0%}"


def test_the_spr_curve_and_its_isopleths_pass_through_the_results(assessed):
    row = row_of(assessed, "Red grouper")
    curve = figures.per_recruit(assessed, "Red grouper", of="spr").lines[0].get_data()
    found = np.interp([row["f"], row["f_ref"]], *curve)
    np.testing.assert_allclose(found, [row["spr"], 0.4], atol=0.002)
    axes = figures.isopleths(assessed, "Red grouper")
    assert mark(axes, "Present").get_xydata().tolist() == [[row["f"], row["lc"]]]
    overfished = mark(axes, "Overfished").get_path()
    assert overfished.contains_point((1.03 * row["f_ref"], row["lc"]))
    assert not overfished.contains_point((0.97 * row["f_ref"], row["lc"]))


def test_the_sustainable_band_runs_from_the_reference_to_no_fishing(assessed, hogfish):
    expected = lw.per_recruit(hogfish[1], [row_of(assessed, "Hogfish")["f_ref"], 0]).summary
    x = mark(figures.mean_lengths(assessed, "Hogfish"), "Sustainable").get_xy()[:, 0]
    np.testing.assert_allclose([x.min(), x.max()], expected["mean_length"])


def test_mean_lengths_by_year_show_each_source(measured, fish):
    axes = figures.mean_lengths(measured)
    np.testing.assert_allclose(mark(axes, "Used").get_ydata(), measured.summary["mean_length"])
    survey = fish.query("source == 'survey' and length >= 300").groupby("year")["length"].mean()
    np.testing.assert_allclose(mark(axes, "survey").get_ydata(), survey)


def test_measured_and_expected_lengths_share_a_scale(measured):
    axes = figures.length_composition(measured)
    means = {}
    for label in ("Unfished", "At Fref", "At the present F"):
        mids, shares = mark(axes, label).get_data()
        assert shares.sum() == pytest.approx(1)
        means[label] = mids @ shares
    assert area(mark(axes, "Measured")) == pytest.approx(mids[1] - mids[0])
    assert means["Unfished"] > means["At Fref"] > means["At the present F"]
    assert means["At the present F"] == pytest.approx(
        measured.summary["mean_length"].iloc[-1], abs=3
    )


@pytest.mark.parametrize(("period", "row"), [(None, -1), (2019, 0)])
def test_z_at_the_lc_used_is_that_of_the_latest_period_or_the_one_asked(measured, period, row):
    lcs, z = figures.z_against_lc(measured, period=period).lines[0].get_data()
    assert z[lcs == 300] == pytest.approx([measured.summary["z"].iloc[row]])


def test_family_means_match_the_published_life_histories(assessed):
    lines = figures.family_spr(assessed).lines
    means = sorted(line.get_xdata()[0] for line in lines if line.get_label() == "Family mean")
    assert means == pytest.approx([0.300, 0.389, 0.401], abs=0.001)


def test_kobe_and_ranking_show_the_summary(assessed):
    coney = row_of(assessed, "Coney")
    point = mark(figures.kobe(assessed), "Uncertain").get_xydata()
    assert point.tolist() == [[coney["b_ratio"], coney["f_ratio"]]]
    names = [each.get_text() for each in figures.ranking(assessed).get_yticklabels()]
    assert names == assessed.summary.sort_values("spr", ascending=False)["stock"].tolist()


@pytest.mark.parametrize("draw", [figures.kobe, figures.ranking])
def test_names_do_not_collide_at_25_stocks(community, draw):
    axes = draw(community(25, draws=100, stress=False))
    FigureCanvasAgg(axes.figure).draw()
    boxes = [Text.get_window_extent(each) for each in axes.texts or axes.get_yticklabels()]
    assert len(boxes) == 25
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Say which stock"),
        ({"stock": "cod"}, "no stock 'cod'.*Hogfish"),
        ({"stock": "Coney", "of": "weight"}, "choose from mean_length"),
        ({"stock": "Coney", "year": 2020}, "no argument year"),
    ],
)
def test_bad_arguments_name_the_choices(assessed, arguments, message):
    with pytest.raises(lw.InputError, match=message):
        figures.distribution(assessed, **arguments)


def test_a_figure_that_cannot_be_had_says_why(assessed, hogfish):
    with pytest.raises(lw.NotAssessableError, match="only their mean"):
        figures.z_against_lc(assessed, "Coney")
    with pytest.raises(lw.NotAssessableError, match="point estimates only"):
        figures.distribution(lw.assess(*hogfish, draws=0))
    with pytest.raises(lw.InputError, match="not a DataFrame"):
        figures.kobe(assessed.summary)
