"""Stocks that the integrated model simulates itself, for the benchmarks of its core."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lengthwise.estimators.integrated.build import build
from lengthwise.estimators.integrated.fit import prior_draws
from lengthwise.estimators.integrated.model import Model
from lengthwise.estimators.integrated.posterior import Draws
from lengthwise.estimators.integrated.priors import Priors
from lengthwise.estimators.integrated.problem import Fleet, Lengths, LifePrior, Problem

LIFE = LifePrior(linf=60, k=0.2, m=0.25, lm=32, lm95=38)
EDGES = np.arange(0.0, 92, 2)


def design(
    years: int, fleets: int, *, catches: bool, fish: int = 300, priors: Priors | None = None
) -> Model:
    """A model of two sexes, in which each fleet measures `fish` in each year.

    Its counts only set the classes and the priors of the gears. `observed` replaces them.
    """
    span = range(2021 - years, 2021)
    catch = {year: 2 + np.sin(year / 4) for year in span} if catches else {}
    gears = [Fleet(f"fleet {i}", catch=catch) for i in range(fleets)]
    lengths = []
    for i, gear in enumerate(gears):
        shape = np.exp(-0.5 * (np.log((EDGES[:-1] + 1) / (33 + 3 * (i % 3))) / 0.22) ** 2)
        counts = fish * shape / shape.sum()
        lengths += [Lengths(fleet=gear.name, year=y, edges=EDGES, counts=counts) for y in span]
    return build(Problem(LIFE, gears, lengths), priors or Priors())


def observed(truth: Draws, key: int) -> Model:
    """The model of one draw, with observations that are simulated from that draw."""
    model, made = truth.model, {name: each[0] for name, each in truth.simulate(key).items()}
    return replace(
        model,
        compositions=[
            replace(seen, counts=counts)
            for seen, counts in zip(model.compositions, made["compositions"], strict=True)
        ],
        series=[
            replace(seen, values=values)
            for seen, values in zip(model.series, made["series"], strict=True)
        ],
    )


def typical_stock(years: int, fleets: int, *, catches: bool, key: int = 1) -> Model:
    """Simulated from a draw with half the prior's spread, so that sizes can be compared."""
    truth = prior_draws(design(years, fleets, catches=catches), 1, key)
    return observed(replace(truth, parameters=truth.parameters / 2), key)
