import numpy as np
import pandas as pd
import pytest

from lengthwise.catch_effort.standardize.effort import by_gear_and_year, by_year
from lengthwise.catch_effort.standardize.fishing_power import calibration, fit_fishing_power
from lengthwise.errors import InputError
from tests.catch_effort.support import EXAMPLES, POWER, PUBLISHED, logbook

BLOCKS = ["year", "area"]


def test_the_published_coefficients_give_the_published_factors():
    table = pd.read_csv(EXAMPLES / "hogfish_gear_power.csv")
    gears = table[table["term"] == "gear"]
    cpue, gcf = calibration(table["coefficient"].iloc[-1], gears["coefficient"].to_numpy(), 0)
    assert cpue == pytest.approx(gears["predicted_cpue"].to_numpy(), abs=5e-5)
    assert gcf == pytest.approx(gears["gcf"].to_numpy(), abs=2e-4)


def test_the_two_hogfish_fleets_add_up_to_the_published_series():
    table = pd.read_csv(PUBLISHED)
    fleets = [
        pd.DataFrame(
            {
                "year": table["year"],
                "gear": fleet,
                "catch": table[f"{fleet}_catch_kg"],
                "effort": table[f"{fleet}_effort"],
            }
        )
        for fleet in ("commercial", "recreational")
    ]
    rows = pd.concat(fleets, ignore_index=True).dropna()
    rows = rows.assign(counted=rows["catch"], indexed=True)
    found = by_year(by_gear_and_year(rows, {"commercial": 1, "recreational": 1}))
    assert list(found["catch"]) == list(table["combined_catch_kg"])
    assert found["effort"].to_numpy() == pytest.approx(table["combined_effort"].to_numpy(), abs=1)
    assert found["cpue"].to_numpy() == pytest.approx(table["combined_cpue"].to_numpy(), abs=5e-5)


def test_simulated_fishing_power_is_recovered_and_its_intervals_hold():
    fits = [fit_fishing_power(logbook(seed), BLOCKS, "spear").gears for seed in range(40)]
    gears = pd.concat(fits).query("gear != 'spear'")
    truth = gears["gear"].map(POWER)
    assert np.log(gears["gcf"] / truth).mean() == pytest.approx(0, abs=0.03)
    assert 0.87 <= truth.between(gears["gcf_low"], gears["gcf_high"]).mean() < 1


def test_every_coefficient_and_sum_of_squares_agrees_with_statsmodels():
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    rows = logbook(years=4)
    ours = fit_fishing_power(rows, BLOCKS, "hook")
    cells = rows.assign(
        block=rows["year"].astype(str) + rows["area"], u=rows["catch"] / rows["effort"]
    )
    cells = cells[cells.groupby("block")["gear"].transform("size") > 1]
    theirs = ols("np.log(u) ~ C(block, Sum) + C(gear, Sum)", cells).fit()
    blocks = cells["block"].nunique()
    unit = np.eye(len(theirs.params))
    of_blocks, of_gears = unit[1:blocks], unit[blocks:]
    test = theirs.t_test(
        np.vstack([unit[0], of_gears, -of_gears.sum(0), of_blocks, -of_blocks.sum(0)])
    )
    np.testing.assert_allclose(ours.coefficients["coefficient"], test.effect, atol=1e-10)
    np.testing.assert_allclose(ours.coefficients["se"], test.sd, rtol=1e-9)
    first, third = anova_lm(theirs, typ=1), anova_lm(theirs, typ=3).iloc[1:]
    for column, name in (("sum_of_squares", "sum_sq"), ("df", "df"), ("p_value", "PR(>F)")):
        np.testing.assert_allclose(ours.anova[column], [*first[name][:2], *third[name]], rtol=1e-8)
    interval = np.exp(theirs.t_test(of_gears[1] - of_gears[0]).conf_int()[0])
    np.testing.assert_allclose(ours.gears.loc[1, ["gcf_low", "gcf_high"]].astype(float), interval)


def test_another_standard_only_rescales_the_factors():
    spear, hook = (fit_fishing_power(logbook(), BLOCKS, gear) for gear in ("spear", "Hook"))
    np.testing.assert_allclose(hook.gears["gcf"], spear.gears["gcf"] / spear.gears["gcf"][0])
    pd.testing.assert_frame_equal(hook.coefficients, spear.coefficients)


def cells(*rows):
    return pd.DataFrame([(*row, 1.0) for row in rows], columns=["year", "gear", "catch", "effort"])


def test_zero_cells_and_lone_blocks_are_counted():
    rows = cells((1, "a", 2), (1, "b", 1), (2, "a", 4), (2, "b", 0), (3, "a", 1), (4, "b", 0))
    found = fit_fishing_power(rows, ["year"])
    assert (found.zero_cells, found.lone_blocks) == (2, 3)
    assert list(found.gears["gcf"]) == pytest.approx([1, 0.5])
    assert found.gears["se"].isna().all()


def test_gears_that_never_meet_are_refused_by_group():
    rows = cells((1, "a", 2), (1, "b", 1), (2, "c", 4), (2, "d", 1), (2, "e", 0))
    with pytest.raises(InputError, match=r"\(a, b\), \(c, d\), \(e\)"):
        fit_fishing_power(rows, ["year"])
