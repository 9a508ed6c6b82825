"""The posterior as a per-recruit model and a state, on draws whose history is set by hand."""

from dataclasses import replace

import numpy as np
import pytest

import lengthwise as lw
from lengthwise.estimators.integrated.build import build
from lengthwise.estimators.integrated.fit import prior_draws
from lengthwise.estimators.integrated.per_recruit import PosteriorModel, last_state
from lengthwise.estimators.integrated.posterior import Draws
from lengthwise.estimators.integrated.problem import Fleet, Lengths, LifePrior, Problem
from lengthwise.size_limits.gears import gear_costs
from lengthwise.size_limits.transition import _Regime

EDGES = np.arange(0.0, 92, 2)


def model_of(k=0.2, m=0.25):
    def lengths(fleet, middle):
        counts = np.round(100 * np.exp(-0.5 * ((EDGES[1:] - middle) / 6) ** 2))
        return Lengths(fleet=fleet, year=2020, edges=EDGES, counts=counts)

    fleets = [Fleet("net", share=0.3), Fleet("line", share=0.7), Fleet("dive", survey=True)]
    seen = [lengths("net", 22), lengths("line", 42), lengths("dive", 25)]
    built = build(Problem(LifePrior(linf=60, k=k, m=m, lm=32, lm95=38), fleets, seen))
    return replace(built, recruitment=replace(built.recruitment, log_sd=1e-9, steepness_mean=30))


def steady(model, f_factor=1.0):
    draws = Draws(model, np.zeros((1, model.compiled().dimension)), np.array([f_factor]))
    return PosteriorModel.of(draws, 2020)


def over_steady(today):
    cells = _Regime(today.age_schedules(), today.f[0])
    return last_state(today)._over(cells.steady[:: cells.steps_a_year].sum(axis=1)[None])[0]


@pytest.fixture(scope="module")
def drawn():
    return PosteriorModel.of(prior_draws(model_of(), 50, 1), 2020)


def test_its_spr_is_that_of_the_core_with_model_error(drawn):
    assert drawn.draws.f_factor.std() > 0.2
    assert drawn.spr(drawn.f) == pytest.approx(drawn.draws.quantities().spr[:, -1])
    assert drawn.at_medians().f == pytest.approx(np.median(drawn.f))


def test_f_is_that_of_the_hardest_fished_age(drawn):
    assert drawn.age_schedules().killed.max(axis=(1, 2)) == pytest.approx(1, abs=0.01)


def test_a_missing_f_gives_a_missing_answer(drawn):
    found = drawn.at_medians().evaluate(np.array([np.nan, 0.0]))
    assert np.isnan(found.spr[0])
    assert found.spr[1] == pytest.approx(1)


@pytest.mark.parametrize(("k", "m"), [(0.2, 0.25), (0.08, 0.06), (0.9, 1.3)])
@pytest.mark.parametrize("f_factor", [1.0, 2.0])
def test_a_stock_in_balance_has_the_steady_state_whatever_the_model_error(k, m, f_factor):
    today = steady(model_of(k, m), f_factor)
    assert over_steady(today)[:4] == pytest.approx(1, abs=0.01)
    assert last_state(today)._total_f(0.0) == pytest.approx(today.f)
    catch, spawning = _Regime(today.age_schedules(), today.f[0]).steady_output
    unfished = _Regime(today.age_schedules(), 0.0).steady_output[1]
    found = today.evaluate(today.f)
    assert spawning / unfished == pytest.approx(found.spr[0], abs=0.015)
    assert catch / today.draws.model.steps_per_year == pytest.approx(found.ypr[0], rel=0.03)


def test_a_strong_year_class_shows_at_its_own_age():
    model = model_of()
    model = replace(model, recruitment=replace(model.recruitment, log_sd=0.7, autocorrelation=0.0))
    plain = steady(model)
    parameters = plain.draws.parameters.copy()
    parameters[0, -len(model.compositions) - 3] = 2.0  # the recruits of 2018
    strong = PosteriorModel.of(replace(plain.draws, parameters=parameters), 2020)
    ratios = over_steady(strong) / over_steady(plain)
    # They entered at two steps, so they are 1.5 and 2 years old at the start of 2020.
    assert ratios[1:3].mean() == pytest.approx((1 + np.exp(1.4)) / 2, rel=0.02)
    assert ratios[[0, 3, 4]] == pytest.approx(1, rel=0.02)


def test_after_a_recent_cut_the_old_fish_are_still_missing():
    model = model_of()
    cut = np.where(np.arange(model.years) < model.years - 3, 3.0, 1.0)
    fleets = [replace(fleet, pattern=fleet.pattern * cut) for fleet in model.fleets]
    ratios = over_steady(steady(replace(model, fleets=fleets)))
    assert ratios[0] == pytest.approx(1, abs=0.01)
    assert (ratios[7:12] < 0.6).all()


def test_rules_for_every_gear_equal_one_rule_for_all(drawn):
    limit = lw.SizeLimit(35, release_mortality=0.2)
    assert list(drawn.yield_by_gear(drawn.f)) == ["net", "line"]  # a survey is no gear
    both = drawn.with_gears({"net": 0.5, "line": 0.5}, {"net": limit, "line": limit})
    assert both.evaluate(drawn.f).ypr == pytest.approx(drawn.evaluate(drawn.f / 2, limit).ypr)
    assert sum(drawn.yield_by_gear(drawn.f).values()) == pytest.approx(drawn.evaluate(drawn.f).ypr)


def test_the_gear_that_takes_young_fish_costs_the_most_for_its_catch(drawn):
    net, line = gear_costs(drawn, drawn.f, True)
    assert (net.gear, line.gear) == ("net", "line")
    assert net.ratio > 1 > line.ratio
    assert net.spawning_share + line.spawning_share == pytest.approx(1)
    assert not net.share_guessed


def test_its_composition_has_the_mean_length_of_its_catch(drawn):
    point = drawn.at_medians()
    mean = point.composition(0.3, EDGES) @ (EDGES[1:] - 1)
    assert mean == pytest.approx(point.evaluate(0.3).mean_length[0], abs=0.2)
