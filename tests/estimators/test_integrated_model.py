"""The integrated model on plain arrays: what it builds, what it refuses, and what it recovers."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from lengthwise import _core
from lengthwise._core import integrated as core
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.estimators.integrated.build import UNSEEN_FISHERY, build
from lengthwise.estimators.integrated.fit import Effort, fit, prior_draws
from lengthwise.estimators.integrated.model import Measure
from lengthwise.estimators.integrated.posterior import Draws, mean_f
from lengthwise.estimators.integrated.priors import Priors
from lengthwise.estimators.integrated.problem import (
    Fleet,
    Lengths,
    LifePrior,
    Mean,
    Problem,
    Regulation,
    classes_of,
    life_covariance,
)
from lengthwise.estimators.integrated.stages import on_steps
from lengthwise.protocols.models import SizeLimit

LIFE = LifePrior(linf=60, k=0.2, m=0.25, lm=32, lm95=38)
EDGES = np.arange(0.0, 92, 2)
QUICK = Effort(chains=2, starts=2, warmup=40, draws=60, effective_draws=30, r_hat=1.2)


def cohort(f, life=LIFE, l50=25):
    """A steady stock in fine steps of age: its SPR and the shares of its catch in EDGES."""
    age = np.arange(0.025, 12 / life.m, 0.05)[:, None]
    mean = life.linf * (1 - np.exp(-life.k * age))
    length = np.arange(0.25, EDGES[-1], 0.5)
    key = np.exp(-0.5 * ((length - mean) / (0.1 * mean + 0.01)) ** 2) + 1e-300
    key /= key.sum(axis=1, keepdims=True)
    taken = 1 / (1 + np.exp(-(length - l50) / (0.07 * l50)))
    output = key @ (length**3 / (1 + np.exp(-math.log(19) * (length - life.lm) / 6)))
    z = 0.05 * (life.m + f * key @ taken)
    alive = np.exp(z / 2 - np.cumsum(z))
    caught = (alive @ key * taken).reshape(-1, 4).sum(axis=1)
    return alive @ output / (np.exp(-life.m * age[:, 0]) @ output), caught / caught.sum()


def lengths(f=0.25, year=2020, fleet="line", **more):
    counts = np.random.default_rng(year).multinomial(1000, cohort(f)[1]).astype(float)
    return Lengths(fleet=fleet, year=year, edges=EDGES, counts=counts, **more)


def problem(fleet=None, **more):
    return Problem(LIFE, [fleet or Fleet("line")], [lengths()], **more)


def medians(model):
    return Draws(model, np.zeros((1, model.compiled().dimension)), np.ones(1))


def last_spr(made):
    return np.quantile(made.draws.quantities().spr[:, -1], [0.05, 0.5, 0.95])


@pytest.mark.parametrize(("k", "m"), [(0.2, 0.25), (0.06, 0.04), (0.3, 0.08), (1.1, 1.8)])
def test_stages_give_the_spr_of_fine_ages(k, m):
    life = replace(LIFE, k=k, m=m)
    model = build(Problem(life, [Fleet("line", selectivity="flat")], [lengths()]))
    draws = medians(model)
    l50 = draws.quantities().gears[0, 0, 0]
    spr = draws.equilibrium(2020, np.array([[m / 2], [2 * m]])).spr
    assert spr == pytest.approx([cohort(f, life, l50)[0] for f in (m / 2, 2 * m)], abs=0.012)


def test_the_prior_gives_about_even_odds():
    spr = prior_draws(build(problem()), 2000, 1).quantities().spr[:, -1]
    assert 0.4 < np.mean(spr < 0.4) < 0.6


@pytest.mark.parametrize("f", [0.05, 0.8])
def test_the_fit_tells_light_fishing_from_heavy(f):
    life = replace(LIFE, covariance=life_covariance(0.01, 0.03, 0.05), linf_male=60)
    seen = [lengths(f, year) for year in range(2016, 2021)]
    made = fit(build(Problem(life, [Fleet("line", selectivity="flat")], seen)), 1, effort=QUICK)
    low, median, high = last_spr(made)
    assert low < cohort(f)[0] < high
    assert (median < 0.4) == (cohort(f)[0] < 0.4)


def test_the_draws_do_not_depend_on_threads_or_instructions():
    model = build(problem())
    first = fit(model, 3, effort=QUICK).draws
    for isa in _core.available_isas():
        other = fit(model, 3, effort=QUICK, execution=_core.Execution(3, isa)).draws
        assert np.array_equal(other.parameters, first.parameters)
        assert np.array_equal(other.f_factor, first.f_factor)


def test_a_fit_runs_longer_and_then_says_that_it_failed():
    effort = replace(QUICK, effective_draws=1e4, most_draws=150, kept_draws=80)
    made = fit(build(problem()), 1, effort=effort)
    assert (len(made.draws), made.converged) == (2 * 75, False)


def test_the_equilibrium_repeats_a_draws_spr():
    fleets = [Fleet("line", share=0.7), Fleet("net", share=0.3, minimum_size=10)]
    model = build(Problem(LIFE, fleets, [lengths(), lengths(0.5, fleet="net")]))
    draws = pickle.loads(pickle.dumps(prior_draws(model, 20, 1)))
    found = draws.quantities(3)
    f = mean_f(found.f, model.years - 1, 3) * draws.f_factor[:, None]
    today = draws.equilibrium(2020, f)
    assert today.spr == pytest.approx(found.spr[:, -1])
    assert (draws.equilibrium(2020, f, [SizeLimit(40), SizeLimit()]).spr > today.spr).all()
    wasted = draws.equilibrium(2020, f, [SizeLimit(40, release_mortality=1)] * 2)
    assert wasted.spr == pytest.approx(today.spr)
    assert (wasted.yields < today.yields).all()
    assert draws.schedules(2020).landed.shape == (20, 2, 2, core.STAGES)


@pytest.mark.parametrize(("k", "m"), [(0.2, 0.25), (0.06, 0.04), (0.3, 0.08)])
def test_schedules_on_even_steps_give_the_same_spr(k, m):
    model = build(replace(problem(), life=replace(LIFE, k=k, m=m)))
    draws = medians(model)
    cells = draws.schedules(2020)

    def spawning(f):
        z = on_steps(model, cells.m + f * cells.killed[:, 0]) / model.steps_per_year
        return np.sum(np.exp(z / 2 - z.cumsum(axis=-1)) * on_steps(model, cells.spawning))

    spr = draws.equilibrium(2020, np.array([m])).spr[0]
    assert spawning(m) / spawning(0) == pytest.approx(spr, abs=0.01)


def test_simulated_counts_have_the_expected_mean_and_spread():
    model = build(problem())
    one = medians(model)
    counts = one.take(np.zeros(3000, dtype=int)).simulate(1)["compositions"][:, 0]
    share, alpha = one.quantities().compositions[0, 0], Priors.concentration
    assert (counts.sum(axis=1) == 1000).all()
    assert counts.mean(axis=0) == pytest.approx(1000 * share, abs=1.2)
    variance = 1000 * share * (1 - share) * (1000 + alpha) / (1 + alpha)
    assert counts.var(axis=0).sum() == pytest.approx(variance.sum(), rel=0.04)


def test_no_fish_is_lost_in_the_models_classes():
    edges, counts = classes_of(np.round(np.random.default_rng(1).normal(35, 6, 500), 1))
    open_ends = np.array([-np.inf, 25, 30, 35, 40, np.inf])
    seen = [
        Lengths(fleet="line", year=2019, edges=edges, counts=counts),
        Lengths(fleet="line", year=2020, edges=open_ends, counts=np.array([5.0, 20, 30, 20, 25])),
    ]
    model = build(Problem(LIFE, [Fleet("line")], seen))
    assert [each.counts.sum() for each in model.compositions] == pytest.approx([500, 100])
    assert model.edges[model.compositions[1].last_class] <= 40


def test_a_gap_in_the_catch_is_not_a_zero():
    model = build(problem(Fleet("line", catch={2015: 4, 2016: 0, 2017: 5, 2019: 6, 2020: 6})))
    (series,) = model.series
    assert series.measure == Measure.landings
    assert series.values[-6:] == pytest.approx([4, np.nan, 5, np.nan, 6, 6], nan_ok=True)
    f = medians(model).quantities().f[0, :, 0]
    assert f[-5] == 0 < f[-3]


def test_surveys_alone_get_a_fishery():
    model = build(problem(Fleet("line", survey=True), lc=30))
    assert model.fleet_names == ["line", UNSEEN_FISHERY]
    found = medians(model).quantities()
    assert found.f[0, -1, 0] == 0 < found.f[0, -1, 1]
    assert found.gears[0, 1, 0] == 30


def test_a_change_of_rules_starts_a_new_gear():
    fleet = Fleet("line", changes=[Regulation(2019, 12), Regulation(2020, 40)])
    model = build(Problem(LIFE, [fleet], [lengths(year=year) for year in (2018, 2019, 2020)]))
    assert model.fleets[0].gear[-4:] == [0, 0, 1, 2]
    assert [gear.minimum_size for gear in model.gears] == [0, 12, 0]
    assert model.unkept_limits == ["line"]


def test_mean_lengths_alone_can_be_fitted():
    def spr(mean):
        means = [Mean(fleet="line", year=y, lc=30, mean=mean, se=0.5) for y in range(2001, 2021)]
        return last_spr(fit(build(Problem(LIFE, [Fleet("line")], means=means)), 1, effort=QUICK))[1]

    assert spr(35) < 0.4 < spr(43)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Fleet("line", catch={2020: -1}), "catch of line in 2020 is -1"),
        (lambda: Fleet("line", index={2020: 0}), "above 0"),
        (lambda: Fleet("dive", survey=True, catch={2020: 1}), "kills no fish"),
        (lambda: Problem(LIFE, [Fleet("net")], [lengths()]), "add it to the fleets"),
        (lambda: Problem(LIFE, [Fleet("net")]), "needs some lengths"),
        (lambda: replace(LIFE, k=math.nan), "k is nan"),
        (lambda: replace(LIFE, covariance=life_covariance(correlation=2)), "not a covariance"),
        (lambda: fit(build(problem()), 1, model_error=-1), "model error is -1"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize(
    ("fleets", "years", "words"),
    [
        ([Fleet("line")], [202, 2020], "at most 300 years"),
        ([Fleet("line"), *(Fleet(str(i)) for i in range(50))], [2020], "at most 50"),
        ([Fleet("line", catch={2019: 0, 2020: 0})], [2020], "no fishing"),
    ],
)
def test_a_stock_past_the_limits_is_refused(fleets, years, words):
    with pytest.raises(NotAssessableError, match=words):
        build(Problem(LIFE, fleets, [lengths(year=year) for year in years]))
