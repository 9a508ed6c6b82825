"""Every table that a public result offers, from small runs on the bundled examples."""

import numpy as np
import pandas as pd

import lengthwise as lw


def example(name):
    return lw.example_path(f"{name}.csv")


def results():
    simulated = example("simulated_lengths"), example("simulated_life_history")
    one = {"where": "stock=Simulated grouper", "draws": 100, "stress": False}
    hogfish = example("hogfish_life_history")
    for method in ("lbar", "gedamke-hoenig", "kl", "lbspr", "catch-curve"):
        yield f"assess {method}", lw.assess(*simulated, method=method, **one)
    latest = one | {"where": [one["where"], "year=2023"]}
    yield "assess integrated", lw.assess(*simulated, method="integrated", **latest)
    yield "check", lw.check(*simulated, where=one["where"])
    yield "options", lw.options(*simulated, lc=600, **one)
    yield "catch", lw.catch(*simulated, p_star=0.3, **one)
    yield "brief", lw.brief(lw.assess(*simulated, **one))
    yield "sensitivity", lw.sensitivity(*simulated, **one)
    yield "indicators", lw.indicators(*simulated, where=one["where"], draws=0)
    index = pd.DataFrame({"year": range(2019, 2024), "index": [6, 9, 9, 10, 10]})
    yield "harvest-rule", lw.harvest_rule(catch_series=index, rule="rb", previous_advice=100)
    yield "per-recruit", lw.per_recruit(hogfish, 0.1)
    yield "plugins", lw.plugins()
    yield "simulate", lw.simulate(hogfish, 0.1, years=2, trips=5)
    yield "selftest", lw.selftest(hogfish, replicates=10, draws=100)
    yield "life-prior", lw.life_prior(hogfish, draws=100)
    yield "life-history", lw.life_history(example("hogfish_simulated_biology"))
    stock = {"f_ref": 0.2, "r0": 1000, "steepness": 0.8, "recruitment_sd": 0.5, "draws": 500}
    yield "project", lw.project(example("invented_stock_at_age"), p_star=0.3, **stock)
    yield "production", lw.production(depleted_series(), m=0.2, draws=100)
    yield "abundance", lw.abundance(example("hogfish_catch"), m=0.13)
    yield "age-structured", lw.age_structured(example("hogfish_series"), hogfish)
    trips = {
        "intercepts": example("hogfish_simulated_trips"),
        "trips": example("hogfish_simulated_totals"),
    }
    yield "standardize", lw.standardize(**trips)
    yield (
        "compliance",
        lw.compliance(example("hogfish_compliance"), regulations=example("hogfish_regulations")),
    )


def depleted_series():
    f, biomass = np.interp(range(30), [0, 10, 17, 29], [0.02, 0.35, 0.05, 0.45]), [1000.0]
    for rate in f[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 1000) - rate))
    cpue = biomass * np.random.default_rng(1).lognormal(0, 0.05, 30)
    return pd.DataFrame({"year": range(1990, 2020), "catch": f * biomass, "cpue": cpue})


def public_tables():
    for command, result in results():
        if isinstance(result, lw.Assessment):
            yield f"{command} draws", result.draws(period=2023)
            yield from (
                (f"{command} {name}", table) for name, table in result.estimator_tables().items()
            )
        elif hasattr(result, "tables"):
            yield from ((f"{command} {name}", result.table(name)) for name in result.tables)
        shared = command.startswith("assess ") and command != "assess lbar"
        for name in ["summary"] if shared else dir(result):
            if not name.startswith("_") and isinstance(
                table := getattr(result, name), pd.DataFrame
            ):
                yield f"{command} {name}", table
