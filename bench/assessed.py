"""The integrated model against full assessments of real stocks. docs/integrated.md has the method.

python bench/assessed.py FOLDER [--no-catch] [--out FILE]

FOLDER holds lengths.csv, catch.csv, life.csv and windows.csv. They are not part of the project.
"""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from lengthwise.errors import NotAssessableError
from lengthwise.estimators.integrated.build import build
from lengthwise.estimators.integrated.fit import fit
from lengthwise.estimators.integrated.posterior import Draws, mean_f
from lengthwise.estimators.integrated.priors import Priors
from lengthwise.estimators.integrated.problem import Fleet, Lengths, LifePrior, Problem

YEARS_OF_LENGTHS = 10
AVERAGE_YEARS = 3
THRESHOLD = 0.4
MODEL_ERRORS = np.round(np.arange(0, 1.01, 0.1), 1)
LIFE = "linf k m lm t0 lm95 length_cv weight_b linf_male k_male t0_male".split()  # noqa: SIM905


def problems(folder: Path, with_catch: bool) -> Iterator[tuple[dict[str, object], Problem]]:
    """Each window that has an answer, and what the model may know of it."""
    lengths, catches, windows = (
        pd.read_csv(folder / f"{name}.csv") for name in ("lengths", "catch", "windows")
    )
    lives = pd.read_csv(folder / "life.csv", index_col="stock")
    for window in windows.dropna(subset="spr").itertuples():
        last, life = window.last_year, lives.loc[window.stock]
        rows = lengths[lengths.stock == window.stock]
        rows = rows[rows.year.between(last - YEARS_OF_LENGTHS + 1, last)]
        samples = [sample_of(*key, part) for key, part in rows.groupby(["fleet", "year"])]
        series = {seen.fleet: {} for seen in samples}
        if with_catch:
            rows = catches[(catches.stock == window.stock) & (catches.year <= last)]
            table = rows.pivot_table("catch", "year", "fleet", "sum")
            # The file leaves out the catches of 0.
            table = table.reindex(range(table.index.min(), last + 1), columns=[*series | {**table}])
            series = table.fillna(0.0).to_dict()
        yield (
            {
                "stock": window.stock,
                "species": life.scientific_name,
                "last_year": last,
                "truth": window.spr,
            },
            Problem(
                LifePrior(**life[LIFE].dropna()),
                [Fleet(name, catch=catch) for name, catch in series.items()],
                samples,
            ),
        )


def sample_of(fleet: str, year: int, rows: pd.DataFrame) -> Lengths:
    half = rows.class_width / 2
    edges = np.unique(np.round([rows.mid - half, rows.mid + half], 6))
    counts = np.histogram(rows.mid, edges, weights=rows["count"])[0].astype(float)
    return Lengths(fleet=fleet, year=int(year), edges=edges, counts=counts)


def answers(draws: Draws, seed: int) -> list[dict[str, float]]:
    """The last year's SPR with each size of model error."""
    model = draws.model
    f = mean_f(draws.quantities().f, model.years - 1, AVERAGE_YEARS)
    normals = np.random.default_rng(seed).standard_normal((len(draws), 1))
    found = []
    for error in MODEL_ERRORS:
        spr = draws.equilibrium(model.first_year + model.years - 1, f * np.exp(error * normals)).spr
        low, median, high = np.quantile(spr, [0.05, 0.5, 0.95])
        risk = np.mean(spr < THRESHOLD)
        found.append({"error": error, "low": low, "median": median, "high": high, "risk": risk})
    return found


def run(folder: Path, with_catch: bool) -> pd.DataFrame:
    """A row for each window and size of model error."""
    rows = []
    for seed, (window, problem) in enumerate(problems(folder, with_catch)):
        start = time.process_time()
        try:
            made = fit(build(problem), seed, model_error=0)
        except NotAssessableError:
            rows += [window | {"error": error, "risk": 0.5} for error in MODEL_ERRORS]
            continue
        window |= {
            "seconds": time.process_time() - start,
            "effective_draws": made.effective_draws,
            "r_hat": made.r_hat,
            "converged": made.converged,
            "diverged": made.diverged,
        }
        rows += [window | answer for answer in answers(made.draws, seed)]
    return pd.DataFrame(rows)


def scores(rows: pd.DataFrame) -> dict[str, float]:
    overfished = rows.truth < THRESHOLD
    answered = rows.dropna(subset="median")
    verdict = (rows.risk <= 0.25) | (rows.risk >= 0.75)
    return {
        "answered": len(answered) / len(rows),
        "coverage": answered.truth.between(answered.low, answered.high).mean(),
        "width": (answered.high - answered.low).median(),
        "error in SPR": (answered["median"] - answered.truth).abs().median(),
        "bias": (answered["median"] - answered.truth).median(),
        "Brier": ((rows.risk - overfished) ** 2).mean(),
        "verdicts": verdict.mean(),
        "wrong": ((rows.risk > 0.5) != overfished)[verdict].mean(),
    }


def least_error(rows: pd.DataFrame) -> float:
    """The least model error with which 90% of the intervals hold the assessment's SPR."""
    coverage = rows.truth.between(rows.low, rows.high).groupby(rows.error).mean()
    return float(min(coverage.index[coverage >= 0.9], default=MODEL_ERRORS[-1]))


def leaving_out_species(rows: pd.DataFrame) -> pd.DataFrame:
    """Each species' rows, at the model error that the other species give."""
    return pd.concat(
        own[own.error == least_error(rows[rows.species != species])]
        for species, own in rows.groupby("species")
    )


def report(rows: pd.DataFrame) -> None:
    default = rows[np.isclose(rows.error, Priors.model_error)]
    table = {
        "no model error": scores(rows[rows.error == 0]),
        f"model error {Priors.model_error:g}": scores(default),
        "fitted without the species": scores(leaving_out_species(rows)),
    }
    print(pd.DataFrame(table).T.round(3).to_string())
    print(f"The model error that all species give is {least_error(rows):g}.")
    print(
        f"{default.converged.sum()} of {len(default)} fits converged. They took a median of "
        f"{default.seconds.median():.2f} s of processor time, and at most "
        f"{math.ceil(default.seconds.max())} s. {default.diverged.mean():.2%} of draws diverged."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--no-catch", action="store_true")
    parser.add_argument("--out", type=Path)
    arguments = parser.parse_args()
    rows = run(arguments.folder, not arguments.no_catch)
    if arguments.out:
        rows.to_csv(arguments.out, index=False)
    report(rows)


if __name__ == "__main__":
    main()
