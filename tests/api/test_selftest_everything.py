import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.simulation.everything import Everything

ROW = {"linf": 600, "k": 0.3, "m": 0.4, "max_age": 8, "lm": 300, "lc": 280}
LIFE = pd.DataFrame([ROW | {"stock": "A", "linf_se": 30}])
POINT = lw.LifeDraws.point(lw.LifeHistory(**ROW))


class Watcher(lw.Estimator):
    name, summary = "watcher", "Keeps what it is shown"

    def __init__(self, **attributes):
        vars(self).update(attributes, tasks=[])

    def estimate(self, task):
        self.tasks.append(task)
        return [lw.Estimate(f=0.3) for _ in task.samples]


def run(method, life=LIFE, scenario="everything", **settings):
    usual = {"replicates": 8, "draws": 0, "fish": 60, "threads": 1}
    return lw.selftest(life, method=method, scenario=scenario, **usual | settings).replicates


def test_every_method_meets_the_same_stocks_and_the_same_fish():
    steady, series = Watcher(), Watcher(assumes_equilibrium=False, assumes_knife_edge=False)
    first, second = run(steady), run(series)
    truth = [name for name in first if name.startswith("true_")] + ["years", "features"]
    pd.testing.assert_frame_equal(first[truth], second[truth])
    assert first["years"].nunique() > 2
    for years, pooled, yearly in zip(first["years"], steady.tasks, series.tasks, strict=True):
        assert (len(pooled.samples), len(yearly.samples)) == (1, years)
        (whole,) = (sample.mean_length for sample in pooled.samples)
        recent = [sample.mean_length for sample in yearly.samples[-3:]]
        assert whole.n == sum(each.n for each in recent)
        assert whole.n * whole.mean == pytest.approx(sum(each.n * each.mean for each in recent))
        assert pooled.life.linf_male is None


@pytest.mark.parametrize("seed", range(6))
def test_the_truth_is_the_spr_at_the_mean_f_of_three_years(seed):
    world = Everything.drawn(POINT, 20, None, None, lw.Stream(seed))
    observed = world.observed(0.5, 0.1)
    f = np.array([path.landings / path.biomass for path in observed.paths])
    assert f[:, -3:].sum() / 3 == pytest.approx(0.5)
    assert world.spr(f[:, -3:].mean(axis=1)) == pytest.approx(world.yardstick.spr(0.5).item())
    assert world.spr(f[:, -1]) == pytest.approx(observed.paths[0].spr[-1])


def test_the_faults_come_as_often_as_the_manual_says():
    worlds = [Everything.drawn(POINT, 20, None, None, lw.Stream(seed)) for seed in range(150)]
    chances = {"fleets": 2 / 3, "survey": 0.3, "dome": 0.4, "lorenzen": 0.3, "sexes": 0.5}
    for word, chance in chances.items():
        assert np.mean([word in each.features for each in worlds]) == pytest.approx(
            chance, abs=0.12
        )
    assert {each.years for each in worlds} == set(range(1, 11))


def test_any_reference_rule_is_solved_on_the_whole_stock():
    rows = run("lbar", reference="f=m", f=0.4, replicates=3)
    np.testing.assert_allclose(rows["true_spr_ref"], rows["true_spr"])
    assert run("lbar", reference="f0.1", replicates=2)["true_spr_ref"].between(0.1, 0.7).all()


def test_stated_males_live_in_everything_and_are_withheld_elsewhere():
    life, watcher = LIFE.assign(linf_male=500), Watcher()
    assert run(watcher, life, replicates=3)["features"].str.contains("sexes").all()
    run(watcher, life, "baseline", replicates=1)
    assert [task.life.linf_male for task in watcher.tasks] == [500, 500, 500, None]


def test_a_method_that_takes_fleets_gets_them_all_and_catches_unless_they_are_withheld():
    told, untold = (Watcher(takes_fleets=True, assumes_equilibrium=False) for _ in range(2))
    rows = run(told, replicates=12)
    run(untold, catches=False)
    assert rows["features"].str.contains("survey").any()
    for features, task in zip(rows["features"], told.tasks, strict=True):
        assert list(task.samples[-1].sources) == [fleet.name for fleet in task.fleets]
        assert bool(task.samples[-1].surveys) == ("survey" in features)
        for fleet in task.fleets:
            series = fleet.index if fleet.kind == "survey" else fleet.catch
            assert 10 <= len(series) <= 30
            assert max(series) == int(task.samples[-1].period)
    assert not any(fleet.catch or fleet.index for task in untold.tasks for fleet in task.fleets)


@pytest.mark.parametrize(("options", "used"), [({}, 0.0), ({"integrated.model_error": 0.3}, 0.3)])
def test_the_integrated_model_runs_without_model_error_unless_it_is_asked_for(options, used):
    watcher = Watcher(name="integrated", options=[lw.Option("model_error", float, 0.5, "")])
    run(watcher, scenario="baseline", replicates=1, options=options)
    assert watcher.tasks[0].options["model_error"] == used


def test_the_integrated_model_is_told_the_m_from_which_the_truth_is_drawn():
    watcher = Watcher(name="integrated")
    true_m = run(watcher, LIFE.drop(columns="m"), "baseline", replicates=150, fish=5)["true_m"]
    told = watcher.tasks[0].life
    assert told.m == pytest.approx(true_m.median(), rel=0.05)
    assert told.m_se == pytest.approx(true_m.std(), rel=0.2)
