"""Small inputs that several tests share."""

import pandas as pd

import lengthwise as lw

FLORIDA = [lw.example_path(f"florida_{name}.csv") for name in ("mean_lengths", "life_history")]
LIFE = {"stock": "A", "linf": 100, "k": 0.2, "max_age": 20, "lm": 45, "lc": 40}
MEAN = {"stock": "A", "mean_length": 58, "se": 1, "n": 200}


def table(base, *changes):
    return pd.DataFrame([base | change for change in changes or [{}]])


def assess_one(mean=None, life=None, **keywords):
    """The row of one stock, with these changes to its mean length and life history."""
    result = lw.assess(
        table(MEAN, mean or {}), table(LIFE, life or {}), **{"draws": 2000} | keywords
    )
    (row,) = result.summary.itertuples()
    return row


def many_stocks(count):
    names = [{"stock": f"S{i}"} for i in range(count)]
    means = table(MEAN, *names).assign(mean_length=[50 + 15 * i / count for i in range(count)])
    return means, table(LIFE, *names)
