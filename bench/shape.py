"""How often the check of shape takes a verdict from a sound sample, and how often it misses a gear
that starts above the stated Lc.

    python bench/shape.py [--seed 2] [--stocks 400] [--methods lbar kl]

All the data are simulated. docs/checks.md holds the results.
"""

from __future__ import annotations

import argparse
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

import lengthwise as lw
from lengthwise._core import Execution
from lengthwise.assessment.outcomes import Outcome, assess_stock
from lengthwise.assessment.run import make_plan
from lengthwise.assessment.settings import Plan
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.lengths import Stock
from lengthwise.population.cohort import CohortModel
from lengthwise.population.simulator import follow, trips_of
from lengthwise.protocols import codes
from lengthwise.simulation.scenarios import history_of

# Each method's draws, and how many times fewer stocks it gets because it is slow.
METHODS = {
    "lbar": (200, 1),
    "beverton-holt": (200, 1),
    "gedamke-hoenig": (20, 4),
    "kl": (20, 4),
    "lbspr": (20, 4),
}
SERIES_YEARS = 8
RATES = {
    "taken": "Sound: verdict taken",
    "cautioned": "Sound: caution only",
    "high": "High gear: called unlikely overfished",
    "gradual": "Gradual gear: likewise",
    "gradual, wrongly": "Gradual gear: likewise, though overfished",
}


@dataclass(frozen=True)
class Sampling:
    fish: int
    trips: int = 0
    correlation: float = 0.0
    class_width: float = 0.0
    """As a share of linf."""
    scenario: str = "baseline"


SAMPLINGS = {
    "30 fish": Sampling(30),
    "30 fish, 5 trips": Sampling(30, 5, 0.1),
    "200 fish, 10 trips": Sampling(200, 10, 0.3),
    "500 fish": Sampling(500),
    "500 fish, coarse classes": Sampling(500, class_width=0.08),
    "20,000 fish": Sampling(20_000),
    "500 fish, varying recruitment": Sampling(500, scenario="recruitment-noise"),
}


@cache
def plan_of(method: str, seed: int) -> Plan:
    return make_plan([], method=method, draws=METHODS[method][0], stress=False, seed=seed)


def assessed(
    method: str, sampling: Sampling, gear: str, seed: int, number: int
) -> tuple[Outcome, float]:
    """One invented stock, and its true SPR. Its gear is "sound", "high" or "gradual".

    A high gear starts a quarter of the way from the stated Lc to linf. A gradual gear is logistic,
    and catches half of the fish at that length.
    """
    stream = lw.Stream(seed).child("shape", str(number))

    def between(name: str, low: float, high: float) -> float:
        return float(low * (high / low) ** stream.child(name).uniform(1)[0])

    max_age, linf = round(between("max_age", 4, 50)), between("linf", 250, 1200)
    m = -np.log(0.05) / max_age
    k, lm = m / between("m over k", 0.6, 2.0), linf * between("lm", 0.45, 0.65)
    lc, t0 = lm * between("lc", 0.65, 1.1), -between("t0", 0.02, 0.15) / k
    stated = lw.LifeHistory(linf=linf, k=k, t0=t0, max_age=max_age, lm=lm, lc=lc)
    plan = plan_of(method, seed)
    estimator = plan.methods[0].estimator

    # The assessment is not told the spread of length at age.
    truth = LifeDraws.point(replace(stated, length_cv=between("cv", 0.04, 0.12)))
    start = lc + (linf - lc) / 4
    # For a method that fits a logistic gear, Lc is anywhere from its 50% to its 95% point.
    sel50 = lc * between("sel50", 0.85, 1.0)
    selectivity = {
        "sound": (lc, None) if estimator.assumes_knife_edge else (sel50, sel50 / 0.85),
        "high": (start, None),
        "gradual": (start, start / 0.85),
    }[gear]
    years = 1 if estimator.assumes_equilibrium else SERIES_YEARS
    f = m * between("f", 0.3, 4.0)
    history = replace(
        history_of(sampling.scenario, f, years, truth.life, max_age, stream),
        fish=sampling.fish,
        trips=sampling.trips,
        trip_correlation=sampling.correlation,
    )
    schedules = CohortModel(truth, *selectivity).age_schedules()
    path = follow([schedules], history, stream.child("samples"))
    width = sampling.class_width * linf
    samples = tuple(
        lw.Sample.from_lengths(
            (np.floor(lengths / width) + 0.5) * width if width else np.maximum(lengths.round(), 1),
            lc=lc,
            trips=trips_of(sampling.fish, sampling.trips) if sampling.trips else None,
            class_width=width or None,
            period=str(year),
        )
        for year, lengths in enumerate(path.lengths, 2001)
    )
    (outcome,) = assess_stock(plan, Stock("S", stated, samples), Execution(1), last_only=True)
    return outcome, float(path.spr[-1])


def counts(method: str, sampling: Sampling, seed: int, stocks: int) -> Counter[str]:
    found = Counter(stocks=stocks)
    for number in range(stocks):
        sound, _ = assessed(method, sampling, "sound", seed, number)
        found["taken"] += bool(sound.found(codes.SHAPE_FLATTERS) or sound.found(codes.REMNANT))
        found["cautioned"] += bool(sound.found(codes.SHAPE))
        for gear in ("high", "gradual"):
            outcome, spr = assessed(method, sampling, gear, seed, number)
            reassured = outcome.row["verdict"] == "unlikely_overfished"
            found[gear] += reassured
            found[f"{gear}, wrongly"] += reassured and spr < outcome.row["spr_ref"]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--stocks", type=int, default=400)
    parser.add_argument("--methods", nargs="+", default=list(METHODS), choices=list(METHODS))
    arguments = parser.parse_args()
    totals: dict[str, Counter[str]] = {}

    def show(name: str, found: Counter[str]) -> None:
        rates = (f"{found[key] / found['stocks']:.1%}" for key in RATES)
        print(f"| {name} | {found['stocks']:,} | {' | '.join(rates)} |", flush=True)

    print(f"| | Stocks | {' | '.join(RATES.values())} |")
    for method in arguments.methods:
        for name, sampling in SAMPLINGS.items():
            stocks = max(arguments.stocks // METHODS[method][1], 1)
            found = counts(method, sampling, arguments.seed, stocks)
            show(f"{method}: {name}", found)
            for key in (method, name, "all"):
                totals.setdefault(key, Counter()).update(found)
    for name in (*arguments.methods, *SAMPLINGS, "all"):
        show(name, totals[name])


if __name__ == "__main__":
    main()
