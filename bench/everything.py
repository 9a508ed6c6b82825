"""Every method on the same replicates of the self-test's scenario `everything`.

    python bench/everything.py run FOLDER      # saves as it goes, and resumes
    python bench/everything.py report FOLDER   # prints the tables

The stocks are the invented ones of calibration.py. docs/calibration.md holds the results.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from calibration import DRAWS, life_histories, print_table

import lengthwise as lw
from lengthwise.tables.writing import write_csv

RUNS: dict[str, dict[str, Any]] = {
    "integrated": {"method": "integrated", "draws": 1000},
    "integrated-no-catches": {"method": "integrated", "draws": 1000, "catches": False},
    **{method: {"method": method, "draws": draws} for method, draws in DRAWS.items()},
    "catch-curve": {"method": "catch-curve", "draws": 200},
}
SCORES = ("Coverage", "Width", "Median error", "Brier")
FEATURES = ("fleets", "survey", "dome", "lorenzen", "sexes")
RESAMPLES = 1000
BATCH = 10


def run(folder: Path, arguments: argparse.Namespace) -> None:
    lives = life_histories(arguments.stocks)
    # M is stated, so that no method's rule for M from the lifespan is favoured.
    lives["m"] = -np.log(0.05) / lives["max_age"]
    lives["m_se"] = 0.2 * lives["m"]
    for name in arguments.runs:
        path = folder / f"{name}.csv"
        saved = [pd.read_csv(path)] if path.exists() else []
        settings = {"replicates": 1, "stress": False, "threads": arguments.threads, **RUNS[name]}
        for first in range(sum(map(len, saved)), len(lives), BATCH):
            start = time.process_time()
            batch = lives[first : first + BATCH]
            rows = lw.selftest(batch, scenario="everything", **settings).replicates
            saved.append(rows.assign(cpu_seconds=(time.process_time() - start) / len(rows)))
            write_csv(path, pd.concat(saved))


def losses(rows: pd.DataFrame, truth: str = "true_spr") -> np.ndarray:
    """Each replicate's part in each of SCORES. A refused one has only a Brier score."""
    spr, answered = rows[truth], rows["status"] != "not_assessed"
    held = spr.between(rows["spr_p05"], rows["spr_p95"]).astype(float)
    parts = (held, rows["spr_p95"] - rows["spr_p05"], (rows["spr_median"] - spr).abs())
    risk = rows["p_overfished"].where(rows["verdict"] != "unknown", 0.5)
    brier = (risk - (spr < rows["true_spr_ref"])) ** 2
    return np.array([*(part.where(answered) for part in parts), brier])


def scores(parts: np.ndarray) -> np.ndarray:
    ways = (np.nanmean, np.nanmedian, np.nanmedian, np.mean)
    return np.array([way(part, axis=-1) for way, part in zip(ways, parts, strict=True)])


def cells(values: np.ndarray, errors: np.ndarray) -> list[str]:
    forms = (".0%", ".2f", ".3f", ".3f")
    return [f"{v:{form}} ± {e:{form}}" for v, e, form in zip(values, errors, forms, strict=True)]


def report(folder: Path, arguments: argparse.Namespace) -> None:
    paths = {name: folder / f"{name}.csv" for name in arguments.runs}
    runs = {name: pd.read_csv(path) for name, path in paths.items() if path.exists()}
    count = min(map(len, runs.values()))
    runs = {name: rows[:count] for name, rows in runs.items()}
    first, *others = runs
    overfished = (runs[first]["true_spr"] < runs[first]["true_spr_ref"]).mean()
    print(f"{count} replicates, {overfished:.0%} overfished. ± is a bootstrap standard error.\n")
    picks = np.random.default_rng(1).integers(count, size=(RESAMPLES, count))
    parts = {name: losses(rows) for name, rows in runs.items()}

    table = []
    for name, rows in runs.items():
        last_year = scores(losses(rows, "true_spr_last_year"))
        table.append(
            [
                f"`{name}`",
                f"{(rows['verdict'] != 'unknown').mean():.0%}",
                *cells(scores(parts[name]), scores(parts[name][:, picks]).std(axis=1)),
                f"{last_year[3]:.3f}",
                f"{rows['cpu_seconds'].mean():.2f}",
            ]
        )
    print_table(["Method", "With a verdict", *SCORES, "Brier, last year", "Seconds"], table)

    table = []
    for name in others:
        both = np.flatnonzero(
            (runs[first].verdict != "unknown") & (runs[name].verdict != "unknown")
        )
        again = np.random.default_rng(1).choice(both, (RESAMPLES, len(both)))
        gap, gaps = (scores(parts[name][:, i]) - scores(parts[first][:, i]) for i in (both, again))
        table.append([f"`{name}`", str(len(both)), *cells(gap, gaps.std(axis=1))[2:]])
    print_table([f"Minus `{first}`", "Both have a verdict", *SCORES[2:]], table)

    for name in (name for name in runs if name.startswith("integrated")):
        print_table([f"`{name}`", "Replicates", "Bias", *SCORES], by_kind(runs[name]))


def by_kind(rows: pd.DataFrame) -> list[list[str]]:
    kinds = {}
    for word in FEATURES:
        kinds[word] = rows["features"].fillna("").str.contains(word)
        kinds[f"no {word}"] = ~kinds[word]
    kinds |= {"1 to 3 years": rows["years"] <= 3, "4 to 10 years": rows["years"] > 3}
    kinds |= {"M over 0.3": rows["true_m"] > 0.3, "M under 0.12": rows["true_m"] < 0.12}
    kinds |= {"SPR under 0.2": rows["true_spr"] < 0.2, "SPR over 0.6": rows["true_spr"] > 0.6}
    bias = rows["spr_median"] - rows["true_spr"]
    return [
        [kind, str(chosen.sum()), f"{bias[chosen].median():+.2f}"]
        + [f"{value:.2f}" for value in scores(losses(rows[chosen]))]
        for kind, chosen in kinds.items()
        if chosen.any()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("step", choices=("run", "report"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stocks", type=int, default=150)
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=list(RUNS))
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    (run if arguments.step == "run" else report)(arguments.folder, arguments)


if __name__ == "__main__":
    main()
