"""LB-SPR beside the R package LBSPR, if R finds that installed: python bench/lbspr.py"""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from timing import best_seconds, print_ratios

# isort: split
import numpy as np
import pandas as pd

import lengthwise as lw
from lengthwise_lbspr import Lbspr

TABLE = Path(__file__).parents[1] / "plugins/lbspr/tests/data/simulated_lengths_a.csv"
ROW: dict[str, Any] = {"linf": 90, "k": 0.2, "m": 0.3, "lm": 45, "lm95": 52}
LIFE = pd.DataFrame([ROW])
YEARS, REFITS, ROUNDS = 20, 1000, 5

# Prints its best CPU time and the SPR of each year. Loading R and the file is not timed.
PEER = """
if (!requireNamespace("LBSPR", quietly = TRUE)) quit()
suppressMessages(library(LBSPR))
counts <- read.csv(commandArgs(TRUE)[1])
life <- new("LB_pars", verbose = FALSE)
life@Linf <- 90; life@MK <- 1.5; life@L50 <- 45; life@L95 <- 52
lengths <- new("LB_lengths", verbose = FALSE)
lengths@LMids <- counts[[1]]; lengths@LData <- as.matrix(counts[-1])
lengths@NYears <- ncol(counts) - 1; lengths@Years <- seq_len(lengths@NYears)
best <- Inf
for (round in seq_len(as.integer(commandArgs(TRUE)[2]))) {
  best <- min(best, sum(system.time(fit <- LBSPRfit(life, lengths, verbose = FALSE))[1:2]))
}
cat(best, fit@SPR)
"""


def peer(path: Path) -> list[float]:
    if not (rscript := shutil.which("Rscript")):
        return []
    script = path.with_suffix(".R")
    script.write_text(PEER)
    printed = subprocess.check_output([rscript, script, path, str(ROUNDS)], text=True)
    return [float(word) for word in printed.split()]


def fit_alone(table: pd.DataFrame) -> list[float]:
    """What LBSPRfit does: from counts in memory to each year's parameters and SPR."""
    life = lw.LifeDraws.point(lw.LifeHistory(**ROW))
    samples = tuple(
        lw.Sample.from_lengths(
            table["length"], counts=table[year], class_width=2, lc=0, period=year
        )
        for year in table.columns[1:]
    )
    task = lw.Task(
        samples=samples,
        life_point=life,
        life_draws=life.take(slice(0)),
        options={"compat": True, "bin_width": None},
        stream=lw.Stream(1),
    )
    return [each.model.spr(each.f).item() for each in Lbspr().estimate(task) if each.model]


def compare(title: str, path: Path, fits: int) -> None:
    fit = partial(fit_alone, pd.read_csv(path))
    assess = partial(lw.assess, path, LIFE, method="lbspr", draws=0, threads=1)
    rivals: dict[str, Callable[[], object]] = {
        "the fit and its SPR, compat=true": fit,
        "all of assess, from the file": assess,
    }
    if fits == 1:
        lengths, counts = pd.read_csv(path).to_numpy().T
        assessor = lw.Assessor(ROW, method="lbspr")
        call = partial(assessor, lengths, counts=counts, class_width=2)
        rivals = {"a call of Assessor, with its checks": call} | rivals
    # R repeats its call too, so each rival gets its rounds in a row.
    seconds = {name: best_seconds({name: each}, 100 // fits)[name] for name, each in rivals.items()}
    if theirs := peer(path):
        np.testing.assert_allclose(fit(), theirs[1:], rtol=1e-3)
        seconds["LBSPRfit"] = theirs[0]
    print_ratios(title, seconds, "ms", 1e3 / fits)
    if not theirs:
        print("  (R or its package LBSPR is not installed)")


def finer_classes(table: pd.DataFrame) -> None:
    lengths = np.repeat(table["mid"], table["count"])
    fish = pd.DataFrame({"length": lengths + np.random.default_rng(1).uniform(-1, 1, len(lengths))})
    assess = partial(lw.assess, fish, LIFE, method="lbspr", stress=False, threads=1)
    for draws in (0, REFITS):
        for width in (10, 5, 2, 1):
            rivals: dict[str, Callable[[], object]] = {
                f"classes {each:g} wide": partial(assess, draws=draws, options={"bin_width": each})
                for each in (width, width / 10)
            }
            print_ratios(f"Ten times finer, {draws:,} draws", best_seconds(rivals, 3), "ms", 1e3)


def main() -> None:
    table = pd.read_csv(TABLE)
    fish = table["count"].sum()
    counts = np.random.default_rng(1).multinomial(fish, table["count"] / fish, YEARS)
    with tempfile.TemporaryDirectory() as folder:
        for years in (1, YEARS):
            path = Path(folder) / f"{years}.csv"
            columns = {str(2001 + year): counts[year] for year in range(years)}
            pd.DataFrame({"length": table["mid"], **columns}).to_csv(path, index=False)
            compare(f"A fit, in a table of {years} year(s)", path, years)

    refit = partial(lw.assess, TABLE, method="lbspr", draws=REFITS, stress=False, threads=1)
    rivals = {
        "growth known": partial(refit, LIFE),
        "growth drawn": partial(refit, LIFE.assign(linf_se=4.5, k_se=0.03)),
    }
    print_ratios(f"The risk from {REFITS:,} refits", best_seconds(rivals, 3), "ms", 1e3)
    finer_classes(table)


if __name__ == "__main__":
    main()
