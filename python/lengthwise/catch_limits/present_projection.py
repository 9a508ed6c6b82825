"""A projection for people: the summary and the page of `project`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise._core.projection import MAX_F
from lengthwise.catch_limits.charts import (
    by_p_star_figure,
    by_year_figure,
    interval_figure,
    limits_figure,
    risk_figures,
)
from lengthwise.catch_limits.p_star import P_STAR_GRID
from lengthwise.catch_limits.present import MEANING, implementation_line
from lengthwise.catch_limits.projection import CV_GRID
from lengthwise.catch_limits.scenario import Scenario
from lengthwise.display.blocks import Bullets, Page, Section, Table, Text, summary_page
from lengthwise.display.chart import Axis, horizontal
from lengthwise.display.numbers import amount_text, cell_text, risk_text

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN = ["year", "p_star", "acl", "act", "act_mcse", "p_overfishing", "p_at_least_once"]
_HEADER = (
    *("Year", "P*", "Limit (ACL)", "Target (ACT)", "Risk", "At least once"),
    *("F", "Spawning", "Landings", "Discards"),
)


def projection_summary(scenario: Scenario, table: DataFrame) -> Page:
    rows = table.to_dict("records")
    return summary_page(
        _headline(scenario, table),
        Table(_HEADER, [_cells(row) for row in rows]),
        _notes(scenario, table),
        [MEANING, *_method_lines(scenario)],
    )


def _headline(scenario: Scenario, table: DataFrame) -> str:
    policy = scenario.policy
    first: Any = table.to_dict("records")[len(policy.landings)]
    target, year = amount_text(first["act"]), first["year"]
    if policy.targets:
        risk = risk_text(first["p_overfishing"])
        return f"A target of {target} in year {year} has a {risk} chance of overfishing."
    return (
        f"At a P* of {policy.p_star:g}, the catch limit for year {year} is "
        f"{amount_text(first['acl'])} and the target is {target}."
    )


def _cells(row: Any) -> list[str]:
    return [
        str(row["year"]),
        "" if math.isnan(row["act"]) else f"{row['p_star']:g}",
        *(amount_text(row[name]) for name in ("acl", "act")),
        *(risk_text(row[name]) for name in ("p_overfishing", "p_at_least_once")),
        cell_text(row["f_median"], 3),
        *(amount_text(row[f"{name}_median"]) for name in ("ssb", "landings", "discards")),
    ]


def _notes(scenario: Scenario, table: DataFrame) -> list[str]:
    notes, first = [], table.iloc[len(scenario.policy.landings)]
    if first["ofl_p05"] == first["ofl_p95"]:
        notes.append(
            "The stock's size and F_ref are taken as known, so the first limit leaves no margin: "
            "give --numbers-sd or --f-ref-sd."
        )
    if (capped := table["p_capped"].max()) > 0:
        notes.append(
            f"In some years {risk_text(capped)} of the draws cannot supply the catch even at an F "
            f"of {MAX_F:g}. They count as overfishing. If that is many, check that the landings "
            "are in the unit of numbers times weight."
        )
    return notes


def _method_lines(scenario: Scenario) -> list[str]:
    noise, stock = scenario.noise, scenario.stock
    start = "Starting numbers are taken as they stand."
    if noise.numbers_sd:
        start = f"Starting numbers have a log-sd of {noise.numbers_sd:g}, " + (
            "shared by all ages."
            if noise.numbers_shared
            else "drawn for each age. Those errors average out, which understates the uncertainty "
            "of the stock's size: compare --numbers-shared."
        )
    if len(noise.f_ref_samples):
        limit = f"from {len(noise.f_ref_samples):,} independent samples"
    else:
        limit = "by draw" if np.size(stock.f_ref) > 1 else f"{np.max(stock.f_ref):g}"
    limit += f" (log-sd {noise.f_ref_sd:g})" if noise.f_ref_sd else ""
    recruitment = ", ".join(
        f"{name} " + ("by draw" if np.size(values) > 1 else f"{np.max(values):g}")
        for name, values in (
            ("R0", stock.r0),
            ("steepness", stock.steepness),
            ("log-sd", noise.recruitment_sd),
        )
    )
    correction = "" if noise.bias_correction else ", no bias correction"
    return [
        start,
        implementation_line(noise, scenario.policy),
        f"F, spawning, landings and discards are medians. F_ref {limit}; recruitment "
        f"{recruitment}{correction}; {stock.draws:,} draws; seed {scenario.seed}.",
    ]


def projection_page(scenario: Scenario, table: DataFrame, warnings: Sequence[str]) -> Page:
    notes = [*warnings, *_notes(scenario, table)]
    limits = Table.of(table[_SHOWN], caption="act_mcse is the Monte Carlo error of the target.")
    sections = [
        Section("Limits", [*(Text(note, "warning") for note in notes), MEANING, limits]),
        _years(scenario, table[table["p_star"] == scenario.policy.p_star]),
        _choice_of_p_star(scenario.advised()),
        _implementation(scenario.advised()),
        Section("Settings", [Bullets(_method_lines(scenario))]),
    ]
    return Page("Catch limits", _headline(scenario, table), sections)


def _years(scenario: Scenario, table: DataFrame) -> Section:
    f_ref = float(np.median(scenario.run().f_ref))
    limit = [horizontal(f_ref, label="F_ref")] if np.isfinite(f_ref) else []
    figures = [
        limits_figure(table, "Landings and dead discards"),
        *risk_figures(table),
        interval_figure(table, "f", "Fishing mortality", "F per year", limit),
        interval_figure(table, "ssb", "Spawning biomass", "At the start of the year"),
        interval_figure(table, "landings", "Landings", "Weight"),
    ]
    if table["discards_p95"].any():
        figures.append(interval_figure(table, "discards", "Dead discards", "Weight"))
    return Section(f"Year by year, at a P* of {scenario.policy.p_star:g}", figures)


def _choice_of_p_star(scenario: Scenario) -> Section:
    curve = scenario.by_p_star(P_STAR_GRID)
    few = curve[curve["p_star"].isin([0.05, 0.2, 0.35, 0.5])]
    first = curve[curve["year"] == scenario.first_year + len(scenario.policy.landings)]
    shown = Table.of(first[_SHOWN[:5]], caption="The first managed year.")
    spawning = "Median spawning biomass"
    target, biomass = Axis("Target (ACT)", low=0), Axis(spawning, low=0)
    figures = [by_p_star_figure(curve, "act", "Target against P*", target.label)]
    if scenario.policy.years > 1:
        figures += [
            by_p_star_figure(curve, "ssb_median", "Spawning biomass against P*", spawning),
            by_year_figure(few, "p_star", "P*", "act", "Target by year", target),
            by_year_figure(few, "p_star", "P*", "ssb_median", "Spawning biomass by year", biomass),
        ]
    return Section(
        "The choice of P*",
        [
            "A higher P* gives more catch now and leaves fewer fish for later.",
            *figures,
            Table(shown.header, shown.rows, 0, caption=shown.caption, name="curve", frame=curve),
        ],
    )


def _implementation(scenario: Scenario) -> Section:
    table = scenario.by_implementation_cv(CV_GRID[:4])
    by = "implementation_cv"
    managed = table[table["act"].notna()]
    shown = Table.of(managed.groupby(by).head(1)[[by, *_SHOWN[:4], "f_median"]])
    return Section(
        "Implementation error",
        [
            "The more the catches differ from their target, the lower the target must be for the "
            "same risk.",
            by_year_figure(managed, by, "CV", "act", "Target", Axis("Target (ACT)")),
            by_year_figure(managed, by, "CV", "f_median", "Fishing mortality", Axis("Median F")),
            Table(shown.header, shown.rows, 0, name="implementation", frame=table),
        ],
    )
