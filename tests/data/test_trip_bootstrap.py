"""Many replicates at once must be those that the same seed gives one at a time."""

import numpy as np
from hypothesis import given, settings, strategies as st

import lengthwise as lw
from lengthwise.lengths.clusters import Clusters
from tests.oracle import trips as oracle


@settings(max_examples=150)
@given(
    stratum=st.lists(st.integers(0, 2), min_size=2, max_size=12),
    unlisted=st.sampled_from([0, 0, 1, 70]),
    empty=st.integers(0, 3),
)
def test_the_weights_match_the_oracle(stratum, unlisted, empty):
    stratum = np.unique(stratum, return_inverse=True)[1]
    sampled, units = np.bincount(stratum) + float(unlisted), len(stratum)
    totals = (np.arange(units) >= min(empty, units - 1)) * 1.0
    clusters = Clusters(np.arange(units), stratum, sampled, np.ones(len(sampled)), units)
    ours, theirs = lw.Stream(1).generator(), lw.Stream(1).generator()
    found = np.concatenate([clusters.multipliers(draws, totals, ours) for draws in (1, 6)])
    expected = [oracle.weights(stratum, sampled, totals, theirs) for _ in range(7)]
    np.testing.assert_allclose(found, expected)


def test_resampled_counts_are_the_weighted_fish():
    rng = np.random.default_rng(1)
    lengths, trips = rng.uniform(20, 40, 200), rng.integers(0, 9, 200)
    edges, rng = np.arange(10, 50, 2.5), lw.Stream(1).generator()
    sample = lw.Sample.from_lengths(lengths, trips=trips, lc=20)
    for found in sample.resampled_counts(edges, 5, lw.Stream(1).generator()):
        weights = np.array(oracle.weights([0] * 9, [9], [1] * 9, rng))[trips]
        expected = np.histogram(lengths, edges, weights=weights)[0]
        np.testing.assert_allclose(found / found.sum(), expected / expected.sum())
