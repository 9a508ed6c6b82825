"""Raised counts with no sample size get an answer with a caution, and no claim of many fish."""

import numpy as np
import pandas as pd

import lengthwise as lw
from lengthwise.estimators.integrated import estimates
from lengthwise.estimators.integrated.fit import Effort

LIFE = pd.DataFrame(
    [{"stock": "a", "linf": 60, "k": 0.2, "t0": 0, "m": 0.2, "lm": 30, "unit": "cm"}]
)


def test_raised_counts_are_taken_as_a_small_sample(monkeypatch):
    monkeypatch.setattr(estimates, "EFFORT", Effort(chains=2, warmup=40, draws=60, most_draws=60))
    build, sizes = estimates.build, []

    def spy(problem):
        sizes.append([round(seen.counts.sum(), 6) for seen in problem.lengths])
        return build(problem)

    monkeypatch.setattr(estimates, "build", spy)
    mid = np.arange(21, 61, 2)
    shares = np.exp(-(((mid - 38) / 9) ** 2))
    data = pd.concat(
        pd.DataFrame({"stock": "a", "year": year, "mid": mid, "class_width": 2}).assign(
            count=total * shares / shares.sum()
        )
        for year, total in ((2018, 1), (2019, 45), (2020, 1e6))
    )
    result = lw.assess(data, LIFE, method="integrated", draws=200)
    assert sizes == [[30, 45, 100]]
    assert result.summary["p_overfished"].notna().all()
    assert result.summary["n"].isna().all()
    cautions = result.checks.query("code == 'raised-counts' and status == 'caution'")
    assert len(cautions) == 3
