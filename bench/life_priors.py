"""How often the life-history priors hold published values.

    python bench/life_priors.py life_validation.csv

The table has the columns set, stock, scientific_name, family, lmax (the record, in cm), linf, k,
max_age, m, lm and suspect. docs/life-history-priors.md names its sources, whose licences keep it
out of the project.
"""

from __future__ import annotations

import sys

import numpy as np
import pandas as pd

import lengthwise as lw
from lengthwise.biology.priors import chain
from lengthwise.biology.priors.surprise import surprises

PARAMETERS = ["linf", "k", "lm", "max_age", "m"]
FITTED_SET = "shelf"


def inside(species: pd.DataFrame, given: list[str]) -> pd.DataFrame:
    """1 where the 90% interval holds the published value, 0 where not, and NaN without one."""
    summary = lw.life_prior(species[["stock", *given]], life_unit="cm", draws=2000).summary
    low, high = (
        summary.pivot(index="stock", columns="parameter", values=end).loc[species.stock]
        for end in ("p05", "p95")
    )
    print(f"Refused: {low.linf.isna().sum()} of {len(species)}.")
    truth = species.set_index("stock")[PARAMETERS]
    held = (truth >= low[PARAMETERS]) & (truth <= high[PARAMETERS])
    return held.astype(float).where(truth.notna()).set_axis(species.index)


def coverage(species: pd.DataFrame, given: list[str]) -> pd.DataFrame:
    held, fitted = inside(species, given), species.set == FITTED_SET
    unseen = ~species.scientific_name.isin(species.scientific_name[fitted])
    groups = {name: species.set == name for name in species.set.unique()}
    groups |= {"all but shelf": ~fitted, "species not in shelf": unseen}
    groups["scombrids not in shelf"] = unseen & (species.set == "scombrid")
    rows = {name: {"rows": rows.sum(), **held[rows].mean()} for name, rows in groups.items()}
    return pd.DataFrame(rows).T.round(2)


def fit_chain(shelf: pd.DataFrame) -> None:
    """Prints the constants of `chain` that are fitted to these data."""
    logs = np.log(shelf[["lmax", "linf", "k", "max_age"]])
    for name, on in ("linf", []), ("linf", ["lmax"]), ("k", ["linf"]), ("max_age", ["k", "linf"]):
        rows = logs[[name, *on]].dropna()
        design = np.column_stack([np.ones(len(rows)), rows[on]])
        line = np.linalg.lstsq(design, rows[name])[0]
        print(name, "on", on, line.round(3), "SD", round(np.std(rows[name] - design @ line), 2))
    residual = logs.k - chain.K_FROM_LINF.mean(logs.linf)
    family = residual.groupby(shelf.family).agg(["mean", "count", "var"])
    n, groups = family["count"], len(family)
    # The variances within and between families, by the analysis of variance.
    within = ((n - 1) * family["var"]).sum() / (n.sum() - groups)
    squares = (n * (family["mean"] - residual.mean()) ** 2).sum() / (groups - 1)
    between = (squares - within) * (groups - 1) / (n.sum() - (n**2).sum() / n.sum())
    clear = (n >= 5) & (family["mean"].abs() * np.sqrt(n) > 1.96 * chain.K_FROM_LINF.sd)
    print(
        "Shifts of ln k:", (family["mean"] * n / (n + within / between))[clear].round(2).to_dict()
    )


def false_alarms(species: pd.DataFrame) -> None:
    lives = [
        lw.LifeHistory(unit="cm", **row.dropna())
        for _, row in species[["stock", "family", "lmax", *PARAMETERS]].iterrows()
    ]
    odd = [life.stock for life in lives if any(surprises(life))]
    print(f"Called implausible beside the priors: {len(odd)} of {len(lives)}: {', '.join(odd)}")


def main(path: str) -> None:
    table = pd.read_csv(path)
    table["stock"] = table.set + ": " + table.stock
    sound = table[table.suspect == 0]
    for given in ["lmax", "family"], ["lmax"]:
        print(f"\nFrom {' and '.join(given)}")
        print(coverage(sound, given).to_string())
    fit_chain(sound[sound.set == FITTED_SET])
    false_alarms(sound)


if __name__ == "__main__":
    main(sys.argv[1])
