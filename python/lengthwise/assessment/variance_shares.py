"""How much of the spread of a Monte Carlo output each input explains, from the draws alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from statistics import NormalDist

import numpy as np

from lengthwise.protocols.models import FloatArray

_DRAWS_A_TERM = 20
_HIGHEST_DEGREE = 3


def normal_scores(values: FloatArray) -> FloatArray:
    """The normal quantile of each value's rank. Equal values share the mean of theirs."""
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    sums = np.add.reduceat(_quantiles(len(values)), np.cumsum(sizes) - sizes)
    return np.asarray((sums / sizes)[group])


@lru_cache(maxsize=4)
def _quantiles(count: int) -> FloatArray:
    quantile = NormalDist().inv_cdf
    return np.array([quantile((rank + 0.5) / count) for rank in range(count)])


def variance_shares(inputs: Sequence[FloatArray], output: FloatArray) -> list[float]:
    """A share for each input, and last the share that none explains. They total 1.

    A polynomial in the inputs' normal scores is fitted to the output's. An input's share is its
    Shapley value: what it adds to the adjusted R squared, averaged over every order of adding
    them, which splits fairly what correlated inputs explain together.
    """
    count = len(inputs)
    explained = _explained_by_subset(
        [normal_scores(each) for each in inputs], normal_scores(output)
    )
    shares = [
        sum(
            (explained[subset | 1 << i] - explained[subset])
            / (count * math.comb(count - 1, subset.bit_count()))
            for subset in range(1 << count)
            if not subset >> i & 1
        )
        for i in range(count)
    ]
    # By chance, an input that does nothing may come out just below 0.
    shares = [max(share, 0.0) for share in (*shares, 1 - explained[-1])]
    return [share / sum(shares) for share in shares]


def _explained_by_subset(inputs: list[FloatArray], output: FloatArray) -> list[float]:
    """Entry s is for the inputs whose bits are set in s."""
    draws, count = len(output), len(inputs)
    terms = [
        term
        for degree in range(1, _HIGHEST_DEGREE + 1)
        if degree == 1 or math.comb(count + degree, degree) * _DRAWS_A_TERM <= draws
        for term in combinations_with_replacement(range(count), degree)
    ]
    columns = np.array([*(math.prod(inputs[i] for i in term) for term in terms), output])
    columns -= columns.mean(axis=1, keepdims=True)
    products = np.einsum("ij,kj->ik", columns, columns)  # not BLAS, which would start threads
    needs = np.array([sum(1 << i for i in set(term)) for term in terms], int)
    explained = [0.0]
    for subset in range(1, 1 << count):
        used = np.flatnonzero(needs & ~subset == 0)
        slopes, _, rank, _ = np.linalg.lstsq(
            products[np.ix_(used, used)], products[used, -1], 1e-10
        )
        left = 1 - float(slopes @ products[used, -1] / products[-1, -1])
        explained.append(1 - left * (draws - 1) / (draws - 1 - int(rank)))
    return explained
