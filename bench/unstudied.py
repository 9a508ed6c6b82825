"""Whether simulated stocks with no life history are called healthy when they are heavily fished.

    python bench/unstudied.py life_validation.csv [STOCKS]

The true life histories are published ones (see life_priors.py), so they do not come from the prior.
"""

from __future__ import annotations

import sys

import numpy as np
import pandas as pd

import lengthwise as lw

HEAVY = 0.2


def simulated(species: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Three years of lengths at F from 2 M to 4 M, and the last year's true SPR."""
    random = np.random.default_rng(1)
    lengths, spr = [], {}
    for seed, fish in enumerate(species.itertuples()):
        m, lc = 5.4 / fish.max_age, fish.lm * random.uniform(0.5, 0.9)
        life = {"stock": fish.stock, "linf": fish.linf, "k": fish.k, "m": m, "lm": fish.lm}
        table = pd.DataFrame([life | {"lc": lc, "length_cv": 0.1, "unit": "cm"}])
        f = m * random.uniform(2, 4)
        result = lw.simulate(table, f, years=3, trips=25, recruitment_sd=0.4, seed=seed)
        lengths.append(result.summary[["stock", "year", "trip", "length"]])
        spr[fish.stock] = result.truth["spr"].iloc[-1]
    return pd.concat(lengths), pd.Series(spr)


def score(name: str, result: lw.Assessment, truth: pd.Series) -> None:
    rows = result.summary.groupby("stock").last().loc[truth.index]
    held = (rows.spr_p05 <= truth) & (truth <= rows.spr_p95)
    print(f"{name}: {rows.verdict.value_counts().to_dict()}")
    print(
        f"  risk: least {rows.p_overfished.min():.2f}, median {rows.p_overfished.median():.2f}; "
        f"median SPR {rows.spr_median.median():.2f}; the 90% interval holds {held.mean():.0%}"
    )


def main(path: str, stocks: int) -> None:
    species = pd.read_csv(path).query("set == 'fishbase' and suspect == 0")
    species = species.dropna(subset=["max_age", "lm"]).sample(stocks, random_state=1)
    lengths, spr = simulated(species)
    truth = spr[spr < HEAVY]
    lengths = lengths[lengths.stock.isin(truth.index)]
    print(f"{len(truth)} stocks have an SPR below {HEAVY:.0%}; the median is {truth.median():.2f}.")
    score("Nothing known", lw.assess(lengths, unit="cm"), truth)
    known = species[["stock", "family", "lmax"]].assign(unit="cm")
    score("Family and record", lw.assess(lengths, known, method="integrated"), truth)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 40)
