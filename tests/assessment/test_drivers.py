import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.assessment.drivers import _assumed, drivers_of, normal_scores, variance_shares
from lengthwise.report.drivers import drivers_figure

LIFE = {"linf": 500, "k": 0.2, "t0": -0.5, "max_age": 15, "lm": 260, "lc": 240}
EXACT = {"m": 0.2, "m_se": 0, "linf_se": 0, "k_se": 0}


def assessed(life, se=3.0, **settings):
    means = pd.DataFrame([{"mean_length": 320, "se": se, "n": 300}])
    return lw.assess(means, pd.DataFrame([LIFE | life]), **{"draws": 4000} | settings)


def table(result):
    return result.drivers.set_index("driver")


def drivers(result):
    findings = result._findings
    place = findings.find()
    case = findings.case(place)
    return drivers_of(case, findings.case(place, stress=True) if _assumed(case) else None)


def width(result):
    return (result.summary.spr_p95 - result.summary.spr_p05).item()


def test_shares_are_those_of_a_known_sum_on_any_scale():
    a, b, idle, noise = np.random.default_rng(1).normal(size=(4, 4000))
    shares = variance_shares([np.exp(a), b, idle], np.exp(3 * a + 2 * b + noise))
    assert shares == pytest.approx([9 / 14, 4 / 14, 0, 1 / 14], abs=0.02)


def test_twins_split_what_they_explain_together():
    a, noise = np.random.default_rng(1).normal(size=(2, 4000))
    assert variance_shares([a, -a], a + noise) == pytest.approx([0.25, 0.25, 0.5], abs=0.02)


def test_equal_values_get_equal_scores():
    scores = normal_scores(np.array([5.0, 1.0, 5.0, 1.0]))
    assert scores[0] == scores[2] == pytest.approx(-scores[1])


@pytest.mark.parametrize(
    ("driver", "halved"),
    [("linf", {"linf_se": 10, "k_se": 0.015}), ("m", {"m_se": 0.02}), ("fish", {"se": 4.0})],
)
def test_the_promised_interval_is_what_a_run_with_halved_errors_gives(driver, halved):
    errors = {"m": 0.2, "linf_se": 20, "k_se": 0.03, "m_se": 0.04, "se": 8.0}

    def run(se, **life):
        return assessed(life, se)

    promised = table(run(**errors)).interval_width_measured[driver]
    assert promised == pytest.approx(width(run(**errors | halved)), rel=0.05)
    assert promised < 0.97 * width(run(**errors))


@pytest.mark.parametrize(
    ("error", "driver", "measure"),
    [
        ({"linf_se": 40}, "linf", "a growth study"),
        ({"m_se": 0.08}, "m", "an ageing study"),
        ({}, "fish", "more fish"),
    ],
)
def test_the_largest_error_leads(error, driver, measure):
    found = table(assessed(EXACT | error))
    assert (found.index[0], found.measure_next.iloc[0]) == (driver, measure)
    assert found.share.sum() == pytest.approx(1)
    assert found.share_stressed.isna().all()


@pytest.mark.parametrize(("correlation", "measure"), [(0.4, "more trips"), (0.0, "more fish")])
def test_alike_fish_call_for_more_trips(correlation, measure):
    life = pd.DataFrame([LIFE | EXACT])
    lengths = lw.simulate(life, 0.3, years=1, fish=600, trips=40, trip_correlation=correlation)
    assert drivers(lw.assess(lengths.summary, life, draws=500)).measure_next == measure


def test_unstated_growth_errors_are_shown_as_assumed():
    result = assessed({})
    found = table(result)
    assert found.share["linf"] == 0 < found.share_stressed["linf"]
    assert (found.interval_width_stressed > found.interval_width).all()
    assert found.interval_width.iloc[0] == pytest.approx(width(result))
    figure = drivers_figure(drivers(result))
    assert "Assumed errors of 5% in Linf and 15% in k" in figure.caption
    assert figure.draw().get_yticklabels()[-1].get_text().lower() == found.index[0]
    assert "Assumed" not in drivers(assessed({}, stress=False)).text


def test_a_method_that_refits_has_drivers_too():
    life = pd.DataFrame([LIFE | EXACT | {"m_se": 0.08}])
    lengths = lw.simulate(life, 0.3, years=1, fish=3000, sel50=200, sel95=240).summary
    assert table(lw.assess(lengths, life, method="kl", draws=120)).index[0] == "m"


@pytest.mark.parametrize("settings", [{"draws": 0}, {"draws": 20}, {"se": 0.0}])
def test_no_spread_gives_no_drivers(settings):
    assert table(assessed(EXACT, **settings)).empty
