import numpy as np
import pytest
from hypothesis import given, strategies as st

import lengthwise as lw
from lengthwise._core import Execution, available_isas
from lengthwise.population.simulator import (
    Fleet,
    History,
    follow,
    follow_fleets,
    recruitment_noise,
    trips_of,
)
from tests.oracle import simulation as oracle

LIFE = lw.LifeHistory(linf=500, k=0.3, t0=-0.5, m=0.3, max_age=10, lm=260)
CELLS = lw.CohortModel(lw.LifeDraws.point(LIFE), 240.0).age_schedules()


@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(1, 3), st.integers(1, 9)),
    per_year=st.integers(1, 4),
    steepness=st.sampled_from([0.3, 0.7, 1.0]),
    years=st.lists(
        st.tuples(st.floats(0, 3), st.integers(0, 1), st.floats(0.1, 3)), min_size=1, max_size=4
    ),
    initial_f=st.floats(0, 1),
    earlier=st.lists(st.floats(0.1, 3), max_size=3),
    correlation=st.floats(0.01, 1),
)
def test_the_core_agrees_with_the_oracle(
    seed, shape, per_year, steepness, years, initial_f, earlier, correlation
):
    rng = np.random.default_rng(seed)
    cells = {name: rng.uniform(0.1, 1, shape) for name in ("length", "weight", "spawning", "m")}
    cells["shares"] = rng.dirichlet(np.ones(shape[0]))
    patterns = rng.uniform(0, 1, (2, 2, *shape))
    f, pattern, recruitment = zip(*years, strict=True)
    history = History(
        f=f,
        initial_f=initial_f,
        pattern=pattern,
        fish=11,
        trips=3,
        trip_correlation=correlation,
        steepness=steepness,
        recruitment=recruitment,
        earlier_recruitment=np.array(earlier),
    )
    stream = lw.Stream(seed)
    schedules = [lw.AgeSchedules(1 / per_year, **cells, landed=a, killed=b) for a, b in patterns]
    found = follow(schedules, history, stream)

    stock = cells | {"steps_per_year": per_year, "steepness": steepness}
    for year, row in enumerate(oracle.simulate(stock, patterns, years, initial_f, earlier)):
        for name in ("spr", "recruits", "spawners", "landings", "mean_length"):
            assert getattr(found, name)[year] == pytest.approx(row[name], rel=1e-9, nan_ok=True)
        noise = [
            stream.child(str(year), name).normal(n) for name, n in (("trips", 3), ("fish", 11))
        ]
        sample = oracle.clustered_sample(stock, row["caught"], correlation, *noise)
        np.testing.assert_array_equal(found.lengths[year], sample or [np.nan] * 11)


@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(1, 3), st.integers(1, 9)),
    per_year=st.integers(1, 4),
    steepness=st.sampled_from([0.4, 1.0]),
    fleets=st.integers(1, 4),
    years=st.integers(1, 3),
)
def test_fleets_and_a_season_agree_with_the_oracle(seed, shape, per_year, steepness, fleets, years):
    rng = np.random.default_rng(seed)
    cells = {name: rng.uniform(0.1, 1, shape) for name in ("length", "weight", "spawning", "m")}
    cells["shares"] = rng.dirichlet(np.ones(shape[0]))
    patterns = rng.uniform(0, 1, (3, 2, *shape))
    f, recruitment, earlier = rng.uniform(0.1, 2, (3, years))
    shares = rng.uniform(0, 1, (fleets, years)) * (rng.uniform(size=(fleets, 1)) < 0.7)
    used, season = rng.integers(0, 3, (fleets, years)), rng.uniform(0, 2, per_year).tolist()
    history = History(
        f=f,
        initial_f=0.3,
        trip_correlation=0.2,
        steepness=steepness,
        recruitment=recruitment,
        earlier_recruitment=earlier,
        season=season,
    )
    given = [
        Fleet(share=shares[i], pattern=used[i], fish=5 + i, trips=2, stream=lw.Stream(i))
        for i in range(fleets)
    ]
    schedules = [lw.AgeSchedules(1 / per_year, **cells, landed=a, killed=b) for a, b in patterns]
    found = follow_fleets(schedules, history, given)

    stock = cells | {"steps_per_year": per_year, "steepness": steepness}
    plan = [
        (list(zip(f[y] * shares[:, y], used[:, y], strict=True)), recruitment[y])
        for y in range(years)
    ]
    initial = list(zip(0.3 * shares[:, 0], used[:, 0], strict=True))
    expected = oracle.simulate_fleets(stock, patterns, plan, initial, earlier, season)
    for year, i in np.ndindex(years, fleets):
        row = expected[year][i]
        for name in row.keys() - {"caught"}:
            assert getattr(found[i], name)[year] == pytest.approx(row[name], rel=1e-9, nan_ok=True)
        stream = lw.Stream(i).child(str(year))
        noise = stream.child("trips").normal(2), stream.child("fish").normal(5 + i)
        sample = oracle.clustered_sample(stock, row["caught"], 0.2, *noise)
        np.testing.assert_array_equal(found[i].lengths[year], sample or [np.nan] * (5 + i))


@pytest.mark.parametrize("correlation", [0.0, 0.3])
def test_samples_follow_the_catch_and_trips_differ_as_asked(correlation):
    fish, trips = 100_000, 5000
    history = History(f=[0.4], initial_f=0.4, fish=fish, trips=trips, trip_correlation=correlation)
    lengths = follow([CELLS], history, lw.Stream(1)).lengths[0]
    edges = np.arange(200.0, 701, 50)
    expected = lw.CohortModel(lw.LifeDraws.point(LIFE), 240.0).composition(0.4, edges)
    np.testing.assert_allclose(np.histogram(lengths, edges)[0] / fish, expected, atol=0.012)
    sample = lw.Sample.from_lengths(lengths, lc=240, trips=trips_of(fish, trips))
    design_effect = fish / sample.mean_length.n_effective
    assert design_effect == pytest.approx(1 + (fish / trips - 1) * correlation, rel=0.1)


def test_every_instruction_set_gives_the_same_bits():
    history = History(
        f=[0.1, 0.9], initial_f=0.0, fish=50, trips=5, trip_correlation=0.2, steepness=0.6
    )
    first, *others = (
        follow([CELLS], history, lw.Stream(1, Execution(2, isa))) for isa in available_isas()
    )
    for other in others:
        assert other.spawners.tolist() == first.spawners.tolist()
        np.testing.assert_array_equal(other.lengths, first.lengths)


def test_noisy_recruitment_has_mean_one():
    years, earlier = recruitment_noise(lw.Stream(1), 0.6, 20_000, 9.5)
    assert years.mean() == pytest.approx(1, abs=0.02)
    assert np.log(years).std() == pytest.approx(0.6, abs=0.02)
    assert len(earlier) == 10


def test_correlated_recruitment_keeps_its_spread():
    logs = np.log(recruitment_noise(lw.Stream(1), 0.6, 20_000, 9.5, 0.5)[0])
    assert (logs.mean(), logs.std()) == pytest.approx((-0.18, 0.6), abs=0.025)
    assert np.corrcoef(logs[1:], logs[:-1])[0, 1] == pytest.approx(0.5, abs=0.025)


@pytest.mark.parametrize(
    "bad", [{"f": [np.nan]}, {"pattern": 1}, {"steepness": 0.1}, {"trip_correlation": 2.0}]
)
def test_the_core_refuses_what_it_cannot_run(bad):
    with pytest.raises(lw.NotAssessableError, match="simulator cannot run"):
        follow([CELLS], History(**{"f": [0.1], "initial_f": 0.0} | bad), lw.Stream(1))
