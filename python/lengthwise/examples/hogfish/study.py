"""Runs every method on the tables of SEDAR 6 (2004)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from lengthwise.api.abundance import abundance
from lengthwise.api.age_structured import age_structured
from lengthwise.api.assess import Assessment, assess
from lengthwise.api.catch_effort import CatchEffortResult
from lengthwise.api.compliance import compliance
from lengthwise.api.production import production
from lengthwise.api.standardize import standardize
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.examples import example_path
from lengthwise.lengths.regulations import Observed, before_and_after, read_regulations

_BOUNDARY = "Florida, treated as one stock"
_CATCH = (
    "commercial and recreational catch in kg; the published totals do not set apart fish seen "
    "landed, reported dead or released"
)
_FLEETS = "wherever the Florida fleets fished; the published tables give no depths"
_ABOUT = {"boundary": _BOUNDARY, "catch": _CATCH, "cpue": _FLEETS}
_ABOUT_AGES = _ABOUT | {
    "catch": f"{_CATCH}; the missing commercial catch of 1982 to 1984 is set to that of 1985",
    "steepness": "the tables hold nothing to estimate it from; 1 is the most hopeful value",
    "mean_length": (
        "not published; nor are the yearly means, so the one pooled over 1991 to 2001 serves "
        "each year"
    ),
}
_SURVEY = (
    "divers' counts in the Florida Keys, from inshore reefs to forereefs deeper than 18 m; the "
    "design grew from 1 stratum to 3 in 1988, 10 in 1997 and 11 in 2000"
)
_OTHER_GROWTH = "Ault 2019"
_ONE_SIDED = (
    "It leaves out the survey, which disagrees. Rising recruitment, which the survey suggests, "
    "would overstate this F."
)


@dataclass(frozen=True)
class Study:
    headline: str
    conflict: str
    """A sentence that says how the survey and the CPUE diverge."""
    methods: pd.DataFrame
    """A row for each method's F."""
    failures: tuple[str, ...]
    """For each row of `methods`, a few words that stand in for F if the method gave none."""
    series: pd.DataFrame
    """The `fits` of the age-structured model to all the sources."""
    first_regulated: int
    length_sources: pd.DataFrame
    size_change: str
    """How the size of the fish landed compares before and after the regulations."""
    fits: Mapping[str, FitTables]
    """The fits, each under a name that is also the anchor of its section of the page."""


def run_study(keywords: dict[str, Any]) -> tuple[Study, Assessment]:
    """Runs every method with one seed. Returns the study and its mean-length assessment."""
    lives = _growth_curves()
    means = example_path("hogfish_mean_length.csv")
    lengths = assess(means, example_path("hogfish_life_history.csv"), **keywords)
    keywords.pop("progress", None)
    regrown = assess(means, lives.tail(1), **keywords)
    fits = _fit_all(lives, keywords)

    rows = [*_length_rows(lengths, "base"), *_length_rows(regrown, _OTHER_GROWTH)]
    rows += _model_rows(fits)
    methods = pd.DataFrame(rows).reindex(columns=[*lengths.summary, "f_low", "f_high", "data"])
    methods["stock"] = lengths.summary["stock"].iloc[0]
    methods = methods.fillna({"life_history": "base", "verdict": "unknown", "period": "2001"})
    methods["draws"] = methods["draws"].fillna(0).astype(int)

    series = fits["all-sources"].table("fits")
    rules = read_regulations(example_path("hogfish_regulations.csv"))
    regulated = rules.rules[0].year
    years, weights = pd.read_csv(example_path("hogfish_catch.csv"))[
        ["year", "mean_weight_kg"]
    ].T.values
    (heavier,) = before_and_after(rules, "Mean weight in kg", map(Observed, years, years, weights))
    study = Study(
        headline=_headline(fits),
        conflict=_conflict(series, regulated),
        methods=methods,
        failures=tuple(row.get("failure", "not assessed") for row in rows),
        series=series,
        first_regulated=regulated,
        length_sources=_length_sources(lengths),
        size_change=heavier.caution.text,
        fits={name: fit._findings for name, fit in fits.items()},
    )
    return study, lengths


def _growth_curves() -> pd.DataFrame:
    """The life history of SEDAR 6, then the same with the growth of Ault et al. 2019."""
    base = pd.read_csv(example_path("hogfish_life_history.csv"))
    later = pd.read_csv(example_path("florida_life_history.csv")).set_index("stock").loc["Hogfish"]
    regrown = base.assign(linf=later["linf"], k=later["k"], t0=later["t0"])
    return pd.concat([base, regrown]).assign(life_history=["base", _OTHER_GROWTH])


def _fit_all(lives: pd.DataFrame, keywords: dict[str, Any]) -> dict[str, CatchEffortResult]:
    def file(name: str) -> Path:
        return example_path(f"hogfish_{name}.csv")

    rules, life = file("regulations"), file("life_history")
    drawing = {"seed": keywords.get("seed", 1), "draws": 0 if keywords.get("draws") == 0 else 1000}

    def ages(life_history: Any, *use: str) -> CatchEffortResult:
        about = _ABOUT_AGES if use else _ABOUT_AGES | {"index_survey": _SURVEY}
        return age_structured(
            file("series"), life_history, use=use, regulations=rules, about=about, **drawing
        )

    def trips(*use: str) -> CatchEffortResult:
        intercepts, totals = file("simulated_trips"), file("simulated_totals")
        return standardize(
            intercepts=intercepts, trips=totals, standard="spear", use=use, releases=True
        )

    all_sources = ages(life)
    m = -math.log(0.05) / lives["max_age"].iloc[0]
    return {
        "all-sources": all_sources,
        "no-survey": ages(lives, "cpue", "mean_length"),
        "late-cpue": ages(life, "cpue:1994-2001", "mean_length"),
        "production": production(
            file("catch"),
            m=m,
            regulations=rules,
            about=_ABOUT,
            threads=keywords.get("threads"),
            **drawing,
        ),
        "abundance": abundance(
            file("catch"), m, regulations=rules, about={"boundary": _BOUNDARY, "catch": _CATCH}
        ),
        "compliance": compliance(file("compliance"), rules),
        "simulated-trips": trips(),
        "simulated-spear": trips("spear"),
    }


def _length_rows(result: Assessment, label: str) -> list[dict[Any, Any]]:
    rows = result.summary.to_dict("records")
    for row in rows:
        if row["draws"] and row["status"] != "not_assessed":
            f = result.draws(method=row["method"])["f"]
            row["f_low"], row["f_high"] = f.quantile([0.025, 0.975])
        row |= {"life_history": label, "data": "mean length"}
    return [_one_sided(row) for row in rows]


def _one_sided(row: dict[Any, Any]) -> dict[Any, Any]:
    if row["status"] == "not_assessed":
        return row
    return row | {"status": "caution", "notes": f"{_ONE_SIDED} {row['notes']}".strip()}


def _model_rows(fits: dict[str, CatchEffortResult]) -> list[dict[Any, Any]]:
    def rows(name: str, method: str, data: str) -> list[dict[Any, Any]]:
        # These models refuse for one reason only.
        named = fits[name].summary.assign(method=method, data=data, failure="not identifiable")
        return named.to_dict("records")

    balance = fits["production"].table("equilibrium")
    return [
        *map(_one_sided, rows("no-survey", "age-structured", "mean length, CPUE")),
        *map(_one_sided, rows("late-cpue", "age-structured", "mean length, CPUE from 1994")),
        *rows("all-sources", "age-structured", "mean length, CPUE, survey"),
        *rows("production", "production", "CPUE"),
        *rows("abundance", "abundance", "effort"),
        {
            "method": "equilibrium",
            "data": "CPUE",
            "status": "not_assessed",
            "failure": "no MSY" if math.isnan(balance["msy"].iloc[0]) else "not assessed",
            "notes": " ".join(balance["notes"].unique()),
        },
    ]


def _headline(fits: dict[str, CatchEffortResult]) -> str:
    without, whole = (fits[name].summary.iloc[0] for name in ("no-survey", "all-sources"))
    return (
        f"Hogfish: status {whole['verdict'].replace('_', ' ')}. Mean length and CPUE put F in "
        f"{whole['year']} at {without['f']:.2f}, but with the divers' survey it is "
        f"{whole['f']:.2f}, against an Fmsy of {whole['f_msy']:.2f}."
    )


def _conflict(series: pd.DataFrame, since: int) -> str:
    observed = series.pivot_table(index="year", columns="source", values="observed").loc[since:]
    change = observed.iloc[-1] / observed.iloc[0]
    return (
        f"From {since} to {observed.index[-1]} the survey rose {change['index_survey']:.1f}-fold "
        f"while CPUE fell by {1 - change['cpue']:.0%}. They cannot both follow the stock."
    )


def _length_sources(lengths: Assessment) -> pd.DataFrame:
    """The pooled mean of SEDAR 6 beside the four sources of Ault et al. 2019."""
    pooled = lengths.summary.head(1).rename(columns={"mean_length_se": "se"})
    later = pd.read_csv(example_path("florida_mean_lengths.csv")).query("stock == 'Hogfish'")
    lc = pd.read_csv(example_path("florida_life_history.csv")).set_index("stock")["lc"]["Hogfish"]
    parts = [
        pooled.assign(study="SEDAR 6 (2004)", source="pooled, " + pooled["period"]),
        later.assign(study="Ault et al. 2019", lc=lc),
    ]
    return pd.concat(parts, ignore_index=True)[["study", "source", "lc", "mean_length", "se"]]
