"""The stochastic projection against vectorised NumPy: 10,000 draws, 10 years, 20 ages.

NumPy gets the same algorithm, warm start included, and draws its own random numbers as we do.
"""

from __future__ import annotations

from timing import best_seconds, print_ratios  # isort: skip

import numpy as np
from numpy.typing import NDArray

import lengthwise as lw
from lengthwise._core import Execution, Isa, available_isas
from lengthwise.catch_limits.projection import Noise, Policy, StockAtAge, run_projection

Array = NDArray[np.float64]
DRAWS, BEFORE, YEARS, LANDINGS = 10_000, 3, 7, 890.0
R0, H, F_REF, P_STAR = 1000.0, 0.8, 0.2, 0.1
_, NUMBERS, M, WEIGHT, KEPT, RELEASED, MATURITY = np.loadtxt(
    lw.example_path("invented_stock_at_age.csv"), delimiter=",", skiprows=1, unpack=True
)
KILLED, SPAWNING = KEPT + RELEASED, MATURITY * WEIGHT


def ours(isa: Isa) -> Array:
    stock = StockAtAge(
        draws=DRAWS,
        ages=len(NUMBERS),
        numbers=NUMBERS,
        m=M,
        weight=WEIGHT,
        selectivity=KEPT,
        discard_weight=WEIGHT,
        discard_selectivity=RELEASED,
        spawning=SPAWNING,
        r0=R0,
        steepness=H,
        f_ref=F_REF,
    )
    policy = Policy(p_star=P_STAR, years=YEARS, landings=[LANDINGS] * BEFORE)
    noise = Noise(numbers_sd=0.3, recruitment_sd=0.5, f_ref_sd=0.2, implementation_cv=0.2)
    return run_projection(stock, policy, noise, lw.Stream(1, Execution(1, isa))).act[BEFORE:]


def harvest(numbers: Array, f: Array, counted: Array) -> tuple[Array, Array, Array]:
    """The amount taken, its slope in F, and the survival of each age."""
    z = M + f[:, None] * KILLED
    survival = np.exp(-z)
    fish_years = (1 - survival) / z
    per_f = (numbers * fish_years) @ counted
    bend = (numbers * (survival - fish_years) / z) @ (counted * KILLED)
    return f * per_f, per_f + f * bend, survival


def with_numpy() -> Array:
    rng = np.random.default_rng(1)
    numbers = NUMBERS * np.exp(0.3 * rng.standard_normal((DRAWS, len(NUMBERS))))
    f_ref = F_REF * np.exp(0.2 * rng.standard_normal(DRAWS))
    unfished = np.exp(M - np.cumsum(M))
    unfished[-1] /= 1 - np.exp(-M[-1])
    targets = []
    for year in range(BEFORE + YEARS):
        counted = WEIGHT * (KEPT if year < BEFORE else KILLED)
        f, wanted = f_ref, np.full(DRAWS, LANDINGS)
        amount, slope, survival = harvest(numbers, f, counted)
        if year >= BEFORE:
            error = np.maximum(1 + 0.2 * rng.standard_normal(DRAWS), 1e-300)
            targets.append(min(np.quantile(amount, P_STAR), np.quantile(amount / error, P_STAR)))
            wanted = targets[-1] * error
        f = np.clip(f / (1 - (wanted - amount) * amount / (wanted * slope * f)), 0, 5)
        amount, slope, survival = harvest(numbers, f, counted)
        while ((abs(wanted - amount) > 1e-10 * wanted) & (f < 5)).any():
            f = np.clip(f + (wanted - amount) / slope, 0, 5)
            amount, slope, survival = harvest(numbers, f, counted)
        ssb, left = numbers @ SPAWNING, numbers * survival
        recruits = 4 * H * R0 * ssb / (R0 * (unfished @ SPAWNING) * (1 - H) + ssb * (5 * H - 1))
        numbers[:, 0] = recruits * np.exp(0.5 * rng.standard_normal(DRAWS) - 0.125)
        numbers[:, 1:] = left[:, :-1]
        numbers[:, -1] += left[:, -1]
    return np.array(targets)


def main() -> None:
    isas = available_isas()[::-1]
    np.testing.assert_allclose(ours(isas[0]), with_numpy(), rtol=0.025)
    rivals = {f"lengthwise, {isa.name}": lambda isa=isa: ours(isa) for isa in isas}
    seconds = best_seconds({**rivals, "vectorised NumPy": with_numpy}, rounds=7)
    print_ratios("Projection of 10,000 draws for 10 years, one thread", seconds, "ms", 1e3)


if __name__ == "__main__":
    main()
