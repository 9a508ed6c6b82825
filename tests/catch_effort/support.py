"""The hogfish tables of SEDAR 6 (2004), and simulated fisheries with known parameters."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

import lengthwise
from lengthwise.biology.life_history import LifeHistory
from lengthwise.cli import main
from tests.oracle import production as oracle

EXAMPLES = Path(lengthwise.__file__).parent / "examples"
PUBLISHED = Path(__file__).parent / "data" / "hogfish_catch_effort.csv"
HOGFISH = LifeHistory(**pd.read_csv(EXAMPLES / "hogfish_life_history.csv").iloc[0], m=0.13025)

POWER = {"spear": 1.0, "hook": 0.16, "trap": 0.5}


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def fished_stock(*, times=1.0, depletion=0.8, sd=0.0, seed=1, **model):
    """MSY 100 and Fmsy 0.2, fished down and then left to recover."""
    catches = times * np.interp(np.arange(30), [0, 9, 14, 19, 29], [60, 135, 115, 60, 45])
    biomass = np.array(oracle.path(catches, 100, 0.2, depletion, **model))[:, 1]
    cpue = 0.01 * biomass * np.exp(np.random.default_rng(seed).normal(0, sd, 30))
    return pd.DataFrame({"year": np.arange(1990, 2020), "catch": catches, "cpue": cpue})


def logbook(seed=1, years=12, sd=0.3):
    """A row a block and gear, with a third of the cells missing."""
    rng = np.random.default_rng(seed)
    rows = []
    for year in range(2000, 2000 + years):
        for area in "abcd":
            density = math.exp(-0.1 * (year - 2000) + rng.normal(0, 0.3))
            for gear, power in POWER.items():
                if rng.random() < 2 / 3:
                    effort = rng.uniform(5, 50)
                    catch = effort * density * power * math.exp(rng.normal(0, sd))
                    rows.append((year, area, gear, catch, effort))
    return pd.DataFrame(rows, columns=["year", "area", "gear", "catch", "effort"])


def intercept_survey():
    """The bundled simulated trips and their totals. A spear has 6.25 times a hook's power."""
    rng = np.random.default_rng(6)
    trips, totals = [], []
    for year in range(1990, 2002):
        for season in ("summer", "winter"):
            for mode, total in (("private", 40_000), ("charter", 6_000)):
                totals.append((year, season, mode, round(total * rng.uniform(0.8, 1.2))))
                for gear in ["spear"] * 4 + ["hook"] * 12:
                    hours, anglers = round(rng.gamma(9, 0.4) + 0.5, 1), int(rng.integers(1, 5))
                    target = gear == "spear" or rng.random() < 0.6
                    rate = target * hours * anglers * POWER[gear] * 1.5 * 0.94 ** (year - 1990)
                    fish = rng.poisson(rate * np.array([0.9, 0.1, 0.2 * (gear == "hook")]))
                    known = hours if rng.random() > 0.08 else None
                    answer = "yes" if target else "no"
                    trips.append((year, season, mode, gear, answer, known, anglers, *fish))
    columns = [
        "year",
        "season",
        "mode",
        "gear",
        "target",
        "hours",
        "anglers",
        "catch",
        "dead",
        "released",
    ]
    return (
        pd.DataFrame(trips, columns=columns),
        pd.DataFrame(totals, columns=["year", "season", "mode", "trips"]),
    )
