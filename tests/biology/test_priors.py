"""Life histories completed from priors, through `life_prior`."""

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw

NAMES = ("linf", "k", "max_age", "m", "lm", "mk")


def prior(draws=4000, m_rule="survivorship", **row):
    row = {"stock": "Fish", "unit": "cm"} | row
    return lw.life_prior(pd.DataFrame([row]), draws=draws, m_rule=m_rule)


def draws_of(result):
    draws = result.draws()
    return draws.assign(mk=draws.m / draws.k)


def notes(**row):
    return prior(100, **row).summary.iloc[0]


# From 60,000 draws of NOAA's StepwiseLH 1.21, with M = 5.4 / maximum age.
STEPWISE = {
    ("Lutjanidae", 700, 20): [
        (510.9, 659.9, 809.3), (0.0967, 0.1960, 0.3999), (12.28, 23.95, 47.10),
        (0.1147, 0.2254, 0.4398), (282.3, 392.0, 534.9), (0.429, 1.144, 3.079),
    ],
    ("Acanthuridae", 300, 10): [
        (230.7, 266.2, 301.2), (0.2307, 0.4702, 0.9571), (22.03, 30.65, 50.38),
        (0.1072, 0.1762, 0.2451), (164.3, 206.7, 256.2), (0.157, 0.366, 0.819),
    ],
    ("Serranidae", 1100, 50): [
        (829.2, 1015, 1197), (0.0561, 0.1284, 0.2920), (15.51, 28.71, 53.49),
        (0.1010, 0.1881, 0.3481), (384.8, 522.3, 691.2), (0.617, 1.463, 3.475),
    ],
}  # fmt: skip


def stepwise(family, lmax, se, draws=100_000, m_rule="hamel-cope"):
    row = {"family": family, "lmax": lmax, "lmax_se": se, "lmax_type": "p99", "unit": "mm"}
    return draws_of(prior(draws, m_rule, **row))


@pytest.mark.parametrize(("case", "expected"), STEPWISE.items())
def test_the_quantiles_of_stepwiselh(case, expected):
    draws = stepwise(*case)
    found = draws[list(NAMES)].quantile([0.05, 0.5, 0.95]).T
    np.testing.assert_allclose(found, expected, rtol=0.03)
    assert (draws.t0 == -0.6).all()
    if case[0] == "Lutjanidae":
        links = np.log(draws[["linf", "k", "lm"]]).corr().linf
        assert [links.k, links.lm] == pytest.approx([-0.35, 0.54], abs=0.02)


@pytest.mark.parametrize(("lmax", "expected"), [(500, (408, 494)), (501, (297, 601))])
def test_the_stated_lmax_chooses_the_snappers_row(lmax, expected):
    linf = stepwise("Lutjanidae", lmax, 0, 30_000).linf
    np.testing.assert_allclose(linf.quantile([0.05, 0.95]), expected, rtol=0.03)


def test_the_rule_changes_m_by_a_factor_of_1_8():
    one, other = (stepwise("Mullidae", 300, 5, 50, rule) for rule in ("hamel-cope", "survivorship"))
    np.testing.assert_allclose(one.m / other.m, 1.8026, rtol=1e-4)


def test_the_quantiles_of_the_general_chain():
    found = draws_of(prior(100_000, lmax=60))[["linf", "k", "m", "lm", "mk"]]
    expected = [
        (36.6, 53.5, 78.1), (0.077, 0.203, 0.534), (0.091, 0.357, 1.40), (16.5, 29.4, 51.3),
        (0.55, 1.76, 5.63),
    ]  # fmt: skip
    np.testing.assert_allclose(found.quantile([0.05, 0.5, 0.95]).T, expected, rtol=0.03)


def test_a_given_k_informs_linf_as_bayes_rule_says():
    linf = np.log(prior(20_000, lmax=60, k=0.8).draws().linf)
    mean, precision = 0.070 + 0.955 * np.log(60), 0.23**-2 + (0.621 / 0.57) ** 2
    exact = (mean / 0.23**2 + 0.621 * (0.879 - np.log(0.8)) / 0.57**2) / precision
    assert [linf.mean(), linf.std()] == pytest.approx([exact, precision**-0.5], abs=0.02)


@pytest.mark.parametrize("family", ["Lutjanidae", "Gadidae"])
def test_a_given_lm_informs_linf_and_stays_below_it(family):
    low, high = (prior(family=family, lmax=80, lm=lm).draws() for lm in (25, 55))
    assert high.linf.median() > 1.15 * low.linf.median()
    assert (high.lm == 55).all()
    assert (high.linf > 55).all()


@pytest.mark.parametrize("family", ["Lutjanidae", "Scaridae", "Carcharhinidae", None])
@pytest.mark.parametrize(
    "given",
    [{"linf": 90}, {"lm": 50}, {"linf": 90, "max_age": 20}, {"lm": 50, "m": 0.2, "k": 0.15}],
)
def test_given_values_are_kept_and_the_rest_are_possible(family, given):
    result = prior(300, family=family, **given)
    draws, basis = result.draws(), result.summary.set_index("parameter").basis
    assert set(basis.index[basis == "given"]) == set(given)
    assert all((draws[name] == value).all() for name, value in given.items())
    assert (draws.lm < draws.linf).all()
    assert np.isfinite(np.log(draws[["linf", "k", "m", "max_age", "lm"]])).all(axis=None)


def test_a_given_error_is_kept_and_carried_on():
    draws = prior(linf=60, linf_se=9).draws()
    assert np.log(draws.linf).std() == pytest.approx(0.15, abs=0.01)
    assert np.log(draws[["linf", "lm"]]).corr().linf.lm > 0.3


@pytest.mark.parametrize("more", [{}, {"k": 0.2}, {"m": 0.3}, {"max_age": 12}])
def test_mk_stands_in_for_m_or_k(more):
    np.testing.assert_allclose(draws_of(prior(100, linf=60, lm=30, mk=1.2, **more)).mk, 1.2)


def test_the_unit_changes_only_the_lengths():
    row = {"family": "Lethrinidae", "k": 0.3}
    cm, mm = prior(100, lmax=60, **row).draws(), prior(100, lmax=600, unit="mm", **row).draws()
    np.testing.assert_allclose(mm[["linf", "m"]], cm[["linf", "m"]] * [10, 1], rtol=1e-9)


def test_without_a_unit_size_says_nothing_of_growth():
    small, large = (prior(100, lmax=lmax, unit=None) for lmax in (60, 600))
    np.testing.assert_allclose(small.draws().k, large.draws().k)
    assert "--life-unit" in small.summary.notes[0]


def test_draws_depend_on_neither_order_nor_their_number():
    table = pd.DataFrame({"stock": ["A", "B"], "family": "Labridae", "lmax_cm": 50, "lm": 30})
    few = lw.life_prior(table, draws=50).draws().query("stock == 'B'")
    many = lw.life_prior(table[::-1], draws=500).draws().head(50)
    assert few.reset_index(drop=True).equals(many)


def test_a_parrotfish_among_the_wrasses_keeps_its_model():
    assert "Scaridae" in notes(stock="Scarus ghobban", family="Labridae", lmax=70).basis


@pytest.mark.parametrize(
    ("row", "status", "words"),
    [
        ({"family": "Lutjanide", "lmax": 60}, "caution", "If you mean Lutjanidae"),
        ({"family": "snappers", "lmax": 60}, "caution", "scientific name of the family"),
        ({"family": "Sparidae", "lmax": 60}, "caution", "no model for the family 'Sparidae'"),
        ({"family": "Lutjanidae", "lmax": 700}, "not_assessed", "Check the unit of lmax"),
        ({"family": "Lutjanidae", "lmax": 70, "unit": "mm"}, "not_assessed", "unit of lmax"),
        ({"lmax": -3}, "not_assessed", "lmax is -3"),
        ({"lmax": "big"}, "not_assessed", "is not a number"),
        ({"lmax": 60, "lm": 300}, "not_assessed", "not above lm"),
        ({"lmax": 60, "lmax_type": "mean"}, "not_assessed", "Give record, or p99"),
        ({"lmax": 60, "mk": 150}, "not_assessed", "mk is 150"),
        ({"family": "Lutjanidae"}, "not_assessed", "record length"),
        ({"linf": 60, "k": 0.2, "m": 0.2, "lm": 3}, "caution", "Its lm is 3, but"),
        ({"linf": 60, "k": 0.2, "m": 0.2, "lm": 30, "lmax": "?!"}, "ok", ""),
    ],
)
def test_messages(row, status, words):
    found = notes(**row)
    assert (found.status, words in found.notes) == (status, True)


def test_a_real_family_is_not_taken_for_a_misspelling():
    assert "If you mean" not in notes(family="Sparidae", lmax=60).notes


def test_the_fact_to_get_next_is_one_that_is_missing():
    assert notes(linf=60, k=0.2, lm=30).measure_next == "max_age"
    assert notes(lmax=60, k=0.2, m=0.3).measure_next == "linf"


def test_a_prior_does_not_hide_a_parameter_under_an_unknown_header():
    with pytest.raises(lw.InputError, match=r"no column linf.*--column linf= with nothing"):
        prior(asymptote=60, k=0.2, lm=30, m=0.2)


def test_the_report_has_figures(tmp_path):
    page = prior(200, family="Lutjanidae", lmax=80).report(tmp_path)
    assert page.exists()
    assert len(list(tmp_path.glob("figures/*/*.svg"))) == 3
    assert len(pd.read_csv(tmp_path / "life_prior.csv")) == 5


def export(**more):
    """Invented rows, in the layout of FishBase's table popgrowth."""
    return pd.DataFrame(
        {
            "SpecCode": 1,
            "Species": "Lutjanus fictus",
            "PopGrowthRef": [1, 2, 3, 4, 5],
            "Loo": [60, 50, 80, 30, 200],
            "TLinfinity": [60, 55, 80, 30, 200],
            "K": [0.2, 0.3, 0.12, 0.9, 0.5],
            "Type": ["TL", "FL", "TL", "TL", "TL"],
            "GrowthEnviron": ["open waters"] * 3 + ["captivity", "open waters"],
            "Auxim": [None] * 4 + ["doubtful"],
            "tmax": [12, 20, None, 40, None],
        }
        | more
    )


def test_a_fishbase_export_is_pooled_by_the_formula():
    result = lw.life_prior(export(), draws=40_000)
    draws, studies = result.draws(), np.log([[60, 55, 80], [0.2, 0.3, 0.12]])
    usual = np.outer([0.25, 0.55], [0.25, 0.55]) * [[1, -0.56], [-0.56, 1]]
    logs = np.log(draws[["linf", "k"]])
    np.testing.assert_allclose(logs.mean(), studies.mean(axis=1), atol=0.01)
    np.testing.assert_allclose(logs.cov(), 4 / 3 * (5 * usual + 2 * np.cov(studies)) / 7, rtol=0.04)
    assert [draws.m.median(), np.log(draws.m).std()] == pytest.approx([5.4 / 20, 0.31], rel=0.02)
    first = result.summary.iloc[0]
    assert (first.basis, first.unit, first.length_type) == ("3 studies, pooled", "cm", "TL")
    assert len(result.ledger) == 2


def test_rows_of_one_reference_count_once():
    table = export(PopGrowthRef=[1, 1, 3, 4, 5])
    assert lw.life_prior(table, draws=10).summary.basis[0] == "2 studies, pooled"


def test_a_length_type_that_cannot_be_converted_is_left_out():
    result = lw.life_prior(export(TLinfinity=None), draws=10)
    assert "FL cannot be converted to TL" in " ".join(result.warnings)


def test_an_export_with_no_sound_study_is_refused():
    summary = lw.life_prior(export(GrowthEnviron="captivity"), draws=10).summary
    assert set(summary.status) == {"not_assessed"}


def test_an_export_of_record_sizes_gives_the_greatest():
    table = pd.DataFrame({"SpecCode": 7, "Lmax": [40, 60], "Wmax": None, "Type": "TL"})
    assert lw.life_prior(table).summary.p50[0] == pytest.approx(53.5, rel=0.02)


def test_other_rows_are_pooled_only_on_request():
    table = pd.DataFrame({"stock": "A", "linf": [50, 70], "k": 0.2, "m": [0.1, 0.4], "lm": 30})
    assert len(lw.life_prior(table, draws=10).summary) == 10
    pooled = lw.life_prior(table, pool_life_histories=True).summary.set_index("parameter")
    assert [pooled.p50.linf, pooled.p50.m] == pytest.approx([59.2, 0.2], rel=0.03)
