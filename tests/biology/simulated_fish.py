"""Simulated biological samples. Run it as a module to make the bundled example again."""

import numpy as np
import pandas as pd

import lengthwise as lw

# Hogfish as in SEDAR 6 (2004), but for lm95, which is made up.
TRUTH = {
    "linf": 912.57,
    "k": 0.0798,
    "t0": -1.776,
    "weight_a": 3.437671e-05,
    "weight_b": 2.909533,
    "lm": 165.6,
    "lm95": 230.0,
    "female_b0": 4.4601,
    "female_b1": -0.00952,
    "fecundity_a": 0.00246,
    "fecundity_b": 3.05,
}
LENGTH_CV = 0.08


def simulated_fish(size=400, seed=1, oldest=23.0):
    rng, t = np.random.default_rng(seed), TRUTH
    age = oldest * rng.uniform(size=size) ** 2
    length = t["linf"] * -np.expm1(-t["k"] * (age - t["t0"])) * rng.normal(1, LENGTH_CV, size)

    def power(name, sd):
        return t[f"{name}_a"] * length ** t[f"{name}_b"] * rng.lognormal(-(sd**2) / 2, sd, size)

    mature = rng.logistic(size=size) < np.log(19) * (length - t["lm"]) / (t["lm95"] - t["lm"])
    female = rng.logistic(size=size) < t["female_b0"] + t["female_b1"] * length
    return pd.DataFrame(
        {
            "length": length,
            "age": age,
            "weight": power("weight", 0.1),
            "mature": np.where(mature, "yes", "no"),
            "sex": np.where(female, "F", "M"),
            "eggs": np.where(mature & female, power("fecundity", 0.4), np.nan),
        }
    )


def example_text():
    fish = simulated_fish(300).round({"age": 1})
    fish.loc[fish.index % 3 > 0, "eggs"] = np.nan
    for name in ("length", "weight", "eggs"):
        fish[name] = fish[name].round().astype("Int64")
    fish.insert(0, "stock", "Hogfish")
    fish = fish.rename(columns={"length": "fork_length_mm", "weight": "weight_g"})
    return fish.assign(source="simulated").to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    lw.example_path("hogfish_simulated_biology.csv").write_text(example_text())
