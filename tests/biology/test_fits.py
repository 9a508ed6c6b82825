import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, strategies as st

import lengthwise as lw
from tests.biology.simulated_fish import LENGTH_CV, TRUTH, simulated_fish


def fit(fish, **arguments):
    result = lw.life_history(fish, **arguments)
    return result.summary.iloc[0], result.parameters.set_index("parameter")


def test_a_large_sample_gives_back_every_parameter():
    row, parameters = fit(simulated_fish(20_000))
    assert set(parameters.index) == set(TRUTH)
    for name, truth in TRUTH.items():
        assert abs(row[name] - truth) < 3.5 * parameters.se[name], name
    assert row.linf_se < 0.005 * row.linf
    assert row.length_cv == pytest.approx(LENGTH_CV, rel=0.02)
    assert row.status == "ok"


def test_the_standard_errors_are_the_spread_of_repeated_studies():
    studies = pd.concat(simulated_fish(500, seed).assign(stock=f"s{seed}") for seed in range(150))
    result = lw.life_history(studies)
    for name, found in result.parameters.groupby("parameter"):
        held = (abs(found.estimate - TRUTH[name]) < 1.645 * found.se).mean()
        assert 0.82 <= held <= 0.97, name
    rows = result.summary
    assert rows.linf.corr(rows.k) == pytest.approx(rows.linf_k_corr.mean(), abs=0.02)


def test_growth_is_the_fixed_point_of_statsmodels_weighted_least_squares():
    fish = simulated_fish()
    row, parameters = fit(fish[["length", "age"]])

    def curve(linf, k, t0):
        return linf * (1 - np.exp(-k * (fish.age.to_numpy() - t0)))

    at = parameters.estimate.to_numpy(float)
    slopes = np.array([curve(*at + h) - curve(*at - h) for h in 1e-6 * np.eye(3)]).T / 2e-6
    step = sm.WLS(fish.length.to_numpy() - curve(*at), slopes, 1 / curve(*at) ** 2).fit()
    assert np.abs(step.params / step.bse).max() < 1e-3
    assert list(parameters.se) == pytest.approx(step.bse, rel=1e-5)
    assert row.linf_k_corr == pytest.approx(step.cov_params()[0, 1] / np.prod(step.bse[:2]))
    assert row.length_cv == pytest.approx(np.sqrt(step.scale))


@pytest.mark.parametrize(("column", "name"), [("weight", "weight"), ("eggs", "fecundity")])
def test_power_curves_match_statsmodels(column, name):
    fish = simulated_fish()[["length", column]].dropna()
    _, parameters = fit(fish)
    line = sm.OLS(
        np.log(fish[column].to_numpy()), sm.add_constant(np.log(fish.length.to_numpy()))
    ).fit()
    a = np.exp(line.params[0] + line.scale / 2)
    assert list(parameters.index) == [f"{name}_a", f"{name}_b"]
    assert list(parameters.estimate) == pytest.approx([a, line.params[1]])
    assert list(parameters.se) == pytest.approx(line.bse * [a, 1])


def logit(fish, outcome):
    return sm.Logit(outcome.to_numpy(float), sm.add_constant(fish.length.to_numpy())).fit(disp=0)


def test_sex_change_matches_statsmodels():
    fish = simulated_fish()[["length", "sex"]]
    result, theirs = lw.life_history(fish), logit(fish, fish.sex == "F")
    assert list(result.parameters.estimate) == pytest.approx(theirs.params)
    assert list(result.parameters.se) == pytest.approx(theirs.bse)
    correlation = theirs.cov_params()[0, 1] / np.prod(theirs.bse)
    assert list(result.correlations.correlation) == pytest.approx([correlation])


def test_maturity_of_females_matches_statsmodels():
    fish = simulated_fish()[["length", "mature", "sex"]]
    females = fish[fish.sex == "F"]
    (row, _), theirs = fit(fish), logit(females, females.mature == "yes")
    assert theirs.predict([[1, row.lm], [1, row.lm95]]) == pytest.approx([0.5, 0.95])
    assert row.lm_se == pytest.approx(theirs.t_test([1, row.lm]).sd.item() / theirs.params[1])


@given(st.floats(5, 3000), st.floats(0.05, 3), st.floats(-1, 0.1))
def test_exact_lengths_of_any_fish_give_back_its_growth(linf, k, scaled_t0):
    age, t0 = np.linspace(0.3, 3, 12) / k, scaled_t0 / k
    row, _ = fit(pd.DataFrame({"age": age, "length": linf * (1 - np.exp(-k * (age - t0)))}))
    assert (row.linf, row.k, row.t0) == pytest.approx((linf, k, t0), rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("fixed", [["t0"], ["linf"], ["linf", "t0"], ["linf", "k", "t0"]])
def test_a_fixed_growth_parameter_is_held_and_has_no_error(fixed):
    row, parameters = fit(simulated_fish(), fix={name: TRUTH[name] for name in fixed})
    assert [row[name] for name in fixed] == [TRUTH[name] for name in fixed]
    assert not set(fixed) & set(parameters.index)
    assert row.k == pytest.approx(TRUTH["k"], rel=0.05)
    assert np.isnan(row.linf_se) == ("linf" in fixed)


def test_a_stock_without_old_fish_is_a_caution_until_linf_is_given():
    young = simulated_fish(oldest=9)[["length", "age"]]
    row, _ = fit(young)
    assert row.status == "caution"
    assert "The oldest fish reach only" in row.notes
    assert fit(young, fix={"linf": 912})[0].status == "ok"


RAMP = np.arange(100.0, 500.0, 10.0)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"age": RAMP / 50}, "level off"),
        ({"age": RAMP[::-1] / 50}, "no longer than the young"),
        ({"age": 1.0 + (RAMP > 300)}, "3 different ages"),
        ({"age": np.where(RAMP < 150, RAMP / 50, np.nan)}, "at least 8 fish and has 5"),
        ({"weight": 1 / RAMP}, "to the power -1"),
        ({"mature": "yes"}, "No fish is immature"),
        ({"mature": (RAMP < 300) | (RAMP == 400)}, "no longer than the immature"),
        ({"sex": np.where(RAMP < 300, "F", "M")}, "do not overlap"),
        ({"sex": "F"}, "nothing to fit"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(columns, words):
    row, parameters = fit(pd.DataFrame({"length": RAMP, **columns}))
    assert row.status == "not_assessed"
    assert words in row.notes
    assert parameters.empty


def test_one_failed_fit_leaves_the_others():
    row, _ = fit(simulated_fish().assign(mature="yes"))
    assert row.status == "caution"
    assert row.linf > 0
    assert "assess also needs lm" in row.notes


def test_maturity_without_overlap_is_a_knife_edge():
    row, _ = fit(pd.DataFrame({"length": RAMP, "mature": RAMP > 250}))
    assert (row.lm, row.status) == (255, "caution")
    assert np.isnan(row.lm95)


def test_a_slip_of_the_pen_is_named_by_its_row():
    fish = simulated_fish()
    fish.loc[41, "weight"] *= 10
    assert "Weight: The fish in row 42 lies far from the curve" in fit(fish)[0].notes


def test_large_fish_that_growth_cannot_explain_are_a_caution():
    row, _ = fit(
        simulated_fish(oldest=60).assign(length=lambda f: f.length.where(f.index > 0, 1500))
    )
    assert "The longest fish (1500) is far above linf" in row.notes
