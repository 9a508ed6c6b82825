"""Gedamke-Hoenig against the same search in SciPy, and against the R package MLZ if R has it.

    python bench/gedamke_hoenig.py [MEANS.csv LINF K LC]

The file has the columns year, mean_length and n. Without one, the series is simulated.
"""

from __future__ import annotations

import itertools
import math
import shutil
import subprocess
import sys
from functools import partial
from typing import NamedTuple

from timing import best_seconds, print_ratios

# isort: split
import numpy as np
from scipy.optimize import least_squares

from lengthwise._core import Execution, gedamke_hoenig as core
from lengthwise.protocols.models import FloatArray

FINALISTS = 32
REFITS = 500

MLZ = """
if (!requireNamespace("MLZ", quietly = TRUE)) quit()
suppressMessages(library(MLZ))
rows <- read.table("stdin")
life <- as.numeric(commandArgs(TRUE))
data <- new("MLZ_data", Year = as.integer(rows[[1]]), MeanLength = rows[[2]], ss = rows[[3]],
            vbLinf = life[1], vbK = life[2], Lc = life[3])
seconds <- Inf
for (round in 1:2) {
  used <- system.time(fit <- ML(data, 2, grid.search = TRUE, parallel = FALSE, figure = FALSE))
  seconds <- min(seconds, used[[1]] + used[[2]])
}
cat("\\n", seconds, format(fit@opt$objective, digits = 12))
"""


class Problem(NamedTuple):
    year: FloatArray
    mean: FloatArray
    n: FloatArray
    linf: float
    k: float
    lc: float

    @property
    def phase(self) -> tuple[float, float, float, float, float, Execution]:
        return self.linf, self.k, 0.0, self.lc, math.inf, Execution()

    def search(self, breaks: int) -> core.Search:
        return core.search(self.year, self.n, self.mean, breaks, *self.phase)

    def nll(self, sum_of_squares: float) -> float:
        years = len(self.year)
        each = math.log(2 * math.pi * sum_of_squares / years) + 1
        return (years * each - float(np.log(self.n).sum())) / 2


def simulated(years: int) -> Problem:
    rng = np.random.default_rng(1)
    year, n = (
        np.arange(1980, 1980 + years).astype(float),
        rng.integers(20, 120, years).astype(float),
    )
    problem = Problem(year, year, n, 120.0, 0.11, 30.0)
    change = 1980 + years * np.array([0.38, 0.62])
    exact = core.mean_lengths(year, np.array([0.15, 0.3, 0.55]), change, *problem.phase)
    return problem._replace(mean=exact + 24 * rng.normal(size=years) / np.sqrt(n))


def residuals(p: Problem, log_z: FloatArray, change: FloatArray) -> FloatArray:
    z = np.exp(log_z[::-1])[:, None]
    ages = np.maximum(p.year - np.array([np.inf, *change[::-1], -np.inf])[:, None], 0)
    span = np.diff(ages, axis=0)
    survival = np.exp(-z * span)
    alive = np.cumprod(np.vstack([np.ones_like(p.year), survival[:-1]]), axis=0)
    number = (alive * (1 - survival) / z).sum(axis=0)
    room = alive * np.exp(-p.k * ages[:-1]) * -np.expm1(-(z + p.k) * span) / (z + p.k)
    return np.asarray((p.linf - (p.linf - p.lc) * room.sum(axis=0) / number - p.mean) * p.n**0.5)


def scipy_search(p: Problem) -> float:
    """MINPACK, SciPy's quickest here, is spared the bounds, and gets the core's starts."""
    overall = np.average(p.mean, weights=p.n)
    start = np.full(3, math.log(p.k * (p.linf - overall) / (overall - p.lc)))
    grid = []
    for pair in itertools.combinations(np.arange(p.year[1], p.year[-2]), 2):
        if pair[1] - pair[0] >= core.SPACING:
            at_pair = partial(residuals, p, change=np.array(pair))
            fit = least_squares(at_pair, start, method="lm", ftol=1e-5)
            grid.append((fit.cost, [*fit.x, *pair]))

    def freed(x: FloatArray) -> FloatArray:
        return residuals(p, x[:3], np.sort(x[3:]))

    finalists = sorted(grid)[:FINALISTS]
    return 2 * min(float(least_squares(freed, at, method="lm").cost) for _, at in finalists)


def mlz_search(p: Problem) -> tuple[float, float] | None:
    """CPU seconds, without R's start-up, and the negative log-likelihood."""
    if not shutil.which("Rscript"):
        return None
    rows = "".join(f"{y} {mean} {n}\n" for y, mean, n in zip(*p[:3], strict=True))
    lines = [word for line in MLZ.strip().splitlines() for word in ("-e", line)]
    command = ["Rscript", *lines, *map(str, p[3:])]
    words = subprocess.run(command, input=rows, text=True, check=True, stdout=subprocess.PIPE)
    found = words.stdout.split()[-2:]
    return (float(found[0]), float(found[1])) if found else None


def compare_searches(p: Problem) -> None:
    nll = {"lengthwise": p.nll(p.search(2).best()[0, -2])}
    seconds = best_seconds({"lengthwise": partial(p.search, 2)}, 20)
    with np.errstate(all="ignore"):
        seconds |= best_seconds({"SciPy": lambda: nll.update(SciPy=p.nll(scipy_search(p)))}, 2)
    if found := mlz_search(p):
        seconds["MLZ"], nll["MLZ"] = found
    print_ratios(f"Two change points in {len(p.year)} years, full search", seconds, "ms", 1e3)
    print("  NLL:", ", ".join(f"{name} {value:.6f}" for name, value in nll.items()))
    if not found:
        print("  MLZ is not installed in R, so it was not run.")


def time_refits(p: Problem) -> None:
    rng = np.random.default_rng(2)
    linf, k = (x * np.exp(rng.normal(0, sd, REFITS)) for x, sd in ((p.linf, 0.05), (p.k, 0.15)))
    rivals = {}
    for breaks in range(4):
        search = p.search(breaks)
        best = search.best()[0]
        sigma = math.sqrt(best[-2] / len(p.year))
        fitted = core.mean_lengths(p.year, best[: breaks + 1], best[breaks + 1 : -2], *p.phase)
        means = fitted + sigma * rng.normal(size=(REFITS, len(p.year))) / np.sqrt(p.n)
        arguments = (p.year, p.n, means, search, sigma, linf, k, *p.phase[2:])
        rivals[f"breaks={breaks}"] = partial(core.refit, *arguments)
    title = f"One refit of {len(p.year)} years, growth drawn"
    print_ratios(title, best_seconds(rivals, 3), "us", 1e6 / REFITS)


def main(arguments: list[str]) -> None:
    problem = simulated(40)
    if arguments:
        table = np.genfromtxt(arguments[0], delimiter=",", names=True)
        linf, k, lc = map(float, arguments[1:])
        problem = Problem(table["year"], table["mean_length"], table["n"], linf, k, lc)
    compare_searches(problem)
    time_refits(problem)
    time_refits(simulated(15))


if __name__ == "__main__":
    main(sys.argv[1:])
