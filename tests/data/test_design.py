import itertools
import pickle
import statistics

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import assume, given, strategies as st

from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import ReadOptions, Sample, load
from tests.oracle import survey as oracle

A = ([[0, 2], [1, 3, 5], [4, 4]], 10, 226)
B = ([[0, 0, 1], [2, 1], [3]], 30, 226)
LENGTHS = st.lists(st.integers(30, 99), max_size=4)


def one(*frames, **options):
    (stock,) = load(frames, None, ReadOptions(current_lc=40, **options)).stocks
    return stock.samples[0]


def survey(strata, rows_of=lambda count: [(50, count)]):
    rows = [
        (f"S{h}", i, j, length, count)
        for h, (units, _, _) in enumerate(strata)
        for i, unit in enumerate(units)
        for j, station in enumerate(unit)
        for length, count in rows_of(station)
    ]
    sizes = [(f"S{h}", n, m) for h, (_, n, m) in enumerate(strata)]
    return (
        pd.DataFrame(rows, columns=["stratum", "trip", "station", "length", "count"]),
        pd.DataFrame(sizes, columns=["stratum", "primary_units", "stations_per_unit"]),
    )


@pytest.mark.parametrize(
    ("strata", "mean", "variance"),
    [([A], 2.666667, 0.629274), ([B], 1.611111, 0.542994), ([A, B], 1.875, 0.344764)],
)
def test_density_of_the_worked_strata(strata, mean, variance):
    (found,) = one(*survey(strata)).density()
    assert (found.mean, found.se**2) == pytest.approx((mean, variance), abs=1e-6)


def test_abundance_scales_density_by_the_mapped_area():
    (found,) = one(*survey([A, B])).density()
    assert (found.abundance, found.cv) == pytest.approx((16950, 0.313155), abs=1e-6)
    assert found.abundance_se == pytest.approx(found.cv * 16950)


def test_variance_is_unbiased_over_every_possible_sample():
    population = [[0, 1, 2], [3, 3, 6], [0, 0, 9], [1, 4, 4]]
    samples = [
        stations
        for units in itertools.combinations(population, 2)
        for stations in itertools.product(*(itertools.combinations(unit, 2) for unit in units))
    ]
    frames = [survey([(units, 4, 3)]) for units in samples]
    fish = pd.concat(frame.assign(year=1900 + i) for i, (frame, _) in enumerate(frames))
    found = [each.density()[0] for each in load([fish, frames[0][1]]).stocks[0].samples]
    assert len(found) == 54
    assert np.mean([each.mean for each in found]) == pytest.approx(2.75)
    assert np.var([each.mean for each in found]) == pytest.approx(1.104167, abs=1e-6)
    assert np.mean([each.se**2 for each in found]) == pytest.approx(1.104167, abs=1e-6)


@given(
    st.lists(
        st.tuples(
            st.lists(st.lists(LENGTHS, min_size=1, max_size=3), min_size=2, max_size=4),
            st.integers(4, 50),
            st.integers(3, 300),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_two_stage_mean_length_matches_the_oracle(strata):
    legal = [
        ([[[x for x in station if x >= 40] for station in unit] for unit in units], n, m)
        for units, n, m in strata
    ]
    assume(sum(any(unit) for units, _, _ in legal for unit in units) > 1)
    found = one(*survey(strata, lambda fish: [(x, 1) for x in fish] or [(0, 0)]))
    mean, variance = oracle.two_stage_mean_length(legal)
    assert (found.mean_length.mean, found.mean_length.se**2) == pytest.approx((mean, variance))
    counts = [([list(map(len, unit)) for unit in units], n, m) for units, n, m in legal]
    (density,) = found.density(shortest=40)
    assert (density.mean, density.se**2) == pytest.approx(oracle.density(counts))


TRIP = st.lists(st.tuples(st.integers(40, 99), st.floats(0.01, 100)), max_size=4)


@given(st.lists(st.lists(TRIP, min_size=2, max_size=5), min_size=1, max_size=3))
def test_weighted_trips_in_strata_match_the_oracle(strata):
    assume(sum(bool(trip) for trips in strata for trip in trips) > 1)
    rows = [
        (h, i, *fish)
        for h, trips in enumerate(strata)
        for i, trip in enumerate(trips)
        for fish in trip or [(np.nan, 1)]
    ]
    found = one(pd.DataFrame(rows, columns=["stratum", "trip", "length", "sample_weight"]))
    expected = oracle.clustered_mean_length(strata)
    assert (found.mean_length.mean, found.mean_length.se**2) == pytest.approx(expected, abs=1e-9)
    assert found.mean_length.units == sum(map(len, strata))


@pytest.fixture(scope="module")
def trips():
    rng = np.random.default_rng(3)
    trip = rng.integers(40, size=1500)
    length = 60 + rng.normal(0, 4, 40)[trip] + rng.uniform(-8, 8, 1500)
    weight = rng.uniform(1, 3, 40)[trip]
    return pd.DataFrame({"trip": trip, "length": length, "sample_weight": weight})


def test_standard_error_matches_the_cluster_robust_one_of_statsmodels(trips):
    model = sm.WLS(trips["length"], np.ones(len(trips)), weights=trips["sample_weight"])
    fit = model.fit(cov_type="cluster", cov_kwds={"groups": trips["trip"]})
    found = one(trips).mean_length
    assert (found.mean, found.se) == pytest.approx((fit.params.iloc[0], fit.bse.iloc[0]))
    assert (found.n, found.units) == (1500, 40)
    assert 40 < found.n_effective < 200


@pytest.mark.parametrize("strata", [1, 20])
def test_bootstrap_reproduces_the_design_variance(trips, strata):
    found = one(trips.assign(stratum=trips["trip"] % strata))
    rng = np.random.default_rng(1)
    means = [found.resample(rng).mean_length.mean for _ in range(600)]
    assert np.std(means) == pytest.approx(found.mean_length.se, rel=0.1)
    classes = found.composition(bin_width=1)
    counts = found.resampled_counts(classes.edges, 600, rng)
    assert counts.sum(axis=1) == pytest.approx(classes.n)
    assert np.std(counts @ classes.mids / classes.n) == pytest.approx(found.mean_length.se, rel=0.1)


def test_a_sample_pickles_without_the_names_of_its_trips(trips):
    found = one(trips.assign(trip="skipper " + trips["trip"].astype(str)))
    assert b"skipper" not in pickle.dumps(found)
    assert pickle.loads(pickle.dumps(found)).mean_length == found.mean_length


def test_without_trips_each_fish_is_a_unit(sample):
    found = sample("length,count\n50,2\n61,1\n75,3\n39,4\n").mean_length
    fish = [50, 50, 61, 75, 75, 75]
    assert (found.mean, found.n) == (pytest.approx(statistics.fmean(fish)), 6)
    assert found.se == pytest.approx(statistics.stdev(fish) / 6**0.5)
    assert "too narrow" in found.remarks[0]


def test_one_trip_never_gives_an_error_of_zero(sample):
    found = sample("trip,length\na,50\na,60\na,70\nb,20\n").mean_length
    assert found.se == pytest.approx(10 / 3**0.5)
    assert "one trip" in found.cautions[0]


def test_choosing_a_stock_keeps_the_trips_that_lack_it(read):
    data = "stock,trip,length\nA,1,50\nA,2,60\nA,2,75\nB,3,50\nB,4,55\n"
    life = "stock,linf,k,lc\nA,100,0.2,40\nB,100,0.2,40\n"
    (chosen,) = read(data, life=life, where="stock=a").stocks
    assert chosen.samples[0].mean_length == read(data, life=life).stocks[0].samples[0].mean_length
    assert chosen.samples[0].mean_length.units == 4


def test_trip_numbers_start_afresh_each_year(sample):
    data = "year,trip,length\n2020,1,50\n2020,2,60\n2021,1,70\n2021,2,80\n"
    assert sample(data, pool="all").mean_length.units == 4


def test_stratum_weights_are_shared_among_the_hauls(sample):
    data = "stratum,tow,area,length\nA,1,30,50\nA,2,30,52\nA,3,30,54\nB,1,60,70\nB,2,60,80\n"
    found = sample(data, columns={"stratum_weight": "area"}).mean_length
    assert found.mean == pytest.approx((30 * 52 + 60 * 75) / 90)


def test_divers_at_one_station_are_averaged():
    fish, sizes = survey([A])
    both = pd.concat(
        [fish.assign(diver="x", count=fish["count"] * 2), fish.assign(diver="y", count=0)]
    )
    assert one(both, sizes).density() == one(fish, sizes).density()


def test_counts_without_lengths_give_a_density():
    fish, sizes = survey([A, B])
    assert one(fish.drop(columns="length"), sizes).density()[0].mean == pytest.approx(1.875)


def test_pooled_years_give_the_mean_abundance():
    fish, sizes = survey([A, B])
    years = pd.concat([fish.assign(year=2020), fish.assign(year=2021, count=fish["count"] * 3)])
    (found,) = one(years, sizes, pool="all").density()
    assert (found.mean, found.abundance) == pytest.approx((2 * 1.875, 2 * 16950))


def test_a_year_without_the_stock_has_a_density_of_zero_and_no_cv():
    fish, sizes = survey([A])
    years = pd.concat([fish.assign(year=2020, stock="a"), fish.assign(year=2021, stock="b")])
    (absent,) = load([years, sizes]).stocks[0].samples[1].density()
    assert (absent.mean, absent.cv) == (0, None)


def test_an_unsampled_stratum_stops_the_year_until_it_is_merged_or_excluded():
    fish, _ = survey([A, B])
    _, sizes = survey([A, B, ([], 20, 226)])
    with pytest.raises(NotAssessableError, match="S2 were not sampled"):
        one(fish, sizes).density()
    assert one(fish, sizes, exclude_strata="S2").density()[0].mean == pytest.approx(1.875)
    merged = one(fish, sizes, merge_strata="S1+S2").density()[0]
    assert (merged.mean, merged.se**2) == pytest.approx(oracle.density([A, (B[0], 50, 226)]))
    joined = one(fish, sizes, merge_strata="S0+S1+S2").density()[0]
    assert (joined.mean, joined.se**2) == pytest.approx(oracle.density([(A[0] + B[0], 60, 226)]))
    with pytest.raises(InputError, match=r"S9.* S0, S1, S2"):
        one(fish, sizes, exclude_strata="S9")


def test_a_lone_unit_is_centred_on_the_overall_mean():
    found = one(*survey([A, ([[7]], 30, 226)]))
    mean = 0.25 * 8 / 3 + 0.75 * 7
    variance = 0.25**2 * 0.629274 + 0.75**2 * (1 - 1 / 30) * (7 - mean) ** 2
    assert found.density()[0].se ** 2 == pytest.approx(variance, abs=1e-6)
    assert "S1 had only one site" in found.cautions[0]


@pytest.mark.parametrize(
    ("stratum", "cause"),
    [
        ((A[0], 2, 226), "More units were sampled"),
        ((A[0], 10, 2), "more stations"),
        (([[1, -2], [3, 4]], 10, 226), "negative"),
    ],
)
def test_impossible_surveys_are_refused(stratum, cause):
    with pytest.raises(NotAssessableError, match=cause):
        one(*survey([stratum])).density()


def test_a_change_of_strata_is_warned_of():
    (early, few), (late, more) = survey([A]), survey([A, B])
    fish = pd.concat([early.assign(year=2020), late.assign(year=2021)])
    sizes = pd.concat([few.assign(year=2020), more.assign(year=2021)])
    assert "strata differ between years" in load([fish, sizes]).warnings[0]


def test_from_lengths_agrees_with_a_file(trips):
    direct = Sample.from_lengths(trips["length"], lc=40, trips=trips["trip"]).mean_length
    read = one(trips[["trip", "length"]]).mean_length
    assert (direct.mean, direct.se, direct.n_effective) == pytest.approx(
        (read.mean, read.se, read.n_effective)
    )
