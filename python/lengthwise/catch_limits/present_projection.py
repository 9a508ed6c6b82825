"""The figures of a projection, and the page of `project`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.catch_limits.p_star import P_STAR_GRID
from lengthwise.catch_limits.projection import CV_GRID
from lengthwise.catch_limits.scenario import Scenario
from lengthwise.display import style
from lengthwise.display.blocks import Bullets, Page, Section, Table, Text
from lengthwise.display.chart import Axis, Chart, Line, Mark, Points, band, horizontal, segments
from lengthwise.protocols.estimators import Figure

if TYPE_CHECKING:
    from pandas import DataFrame

YEAR = Axis("Year", years=True)
P_STAR = Axis("P*, the accepted chance of overfishing", 0.0, 0.52)
_SHOWN = ["year", "p_star", "acl", "act", "act_mcse", "p_overfishing", "p_at_least_once"]


def series(x: object, y: object, index: int, label: str = "") -> list[Mark]:
    """Told apart by colour and marker. The points keep a single year visible."""
    x, y, colour = np.asarray(x, float), np.asarray(y, float), style.SERIES[index]
    known, marker = np.isfinite(y), style.MARKERS[index % len(style.MARKERS)]
    return [
        Line(x, y, colour),
        Points(x[known], y[known], colour, label=label, marker=marker, size=5.0),
    ]


def interval_figure(
    table: DataFrame, name: str, title: str, label: str, marks: Sequence[Mark] = ()
) -> Figure:
    year, low, high = table["year"], table[f"{name}_p05"], table[f"{name}_p95"]
    spread = (
        band(year, low, high, label="90% of draws")
        if len(table) > 1
        else segments(year, low, year, high, style.SKY, "90% of draws", width=10)
    )
    median = series(year, table[f"{name}_median"], 0, "Median")
    return Figure(name, title, Chart(YEAR, Axis(label, low=0), [spread, *median, *marks]))


def risk_figures(table: DataFrame) -> list[Figure]:
    """For a table of one P*."""
    p_star, managed = float(table["p_star"].iloc[0]), table[table["act"].notna()]
    independent = 1 - np.cumprod(1 - managed["p_overfishing"].to_numpy())
    chance = Axis("Chance", 0, 1.03, percent=True)
    yearly = [horizontal(p_star, label="P*"), *series(table["year"], table["p_overfishing"], 0)]
    once = [
        *series(managed["year"], managed["p_at_least_once"], 0, "Simulated"),
        Line(managed["year"], independent, style.GREY, label="If independent", dash="dashed"),
    ]
    figures = [Figure("risk", "Chance of overfishing in each year", Chart(YEAR, chance, yearly))]
    if len(managed) > 1:
        title = "Chance of overfishing at least once"
        caption = (
            "Over the managed years so far. Years are not independent: a stock that is smaller "
            "than thought stays at risk."
        )
        figures.append(Figure("at-least-once", title, Chart(YEAR, chance, once), caption))
    return figures


def limits_figure(table: DataFrame, label: str) -> Figure:
    marks = [
        *series(table["year"], table["acl"], 0, "Limit (ACL)"),
        *series(table["year"], table["act"], 1, "Target (ACT)"),
    ]
    return Figure("limits", "Catch limit and target", Chart(YEAR, Axis(label, low=0), marks))


def by_p_star_figure(table: DataFrame, column: str, title: str, label: str) -> Figure:
    """Against P*, for the first, middle and last managed years."""
    managed = table[table["act"].notna()].sort_values("p_star")
    years = np.unique(managed["year"])
    marks = []
    for index, year in enumerate(dict.fromkeys(years[[0, len(years) // 2, -1]])):
        rows = managed[managed["year"] == year]
        marks += series(rows["p_star"], rows[column], index, f"Year {year}")
    return Figure(f"{column}-by-p-star", title, Chart(P_STAR, Axis(label, low=0), marks))


def by_year_figure(
    table: DataFrame, by: str, name: str, column: str, title: str, y: Axis
) -> Figure:
    """Against the year, with a line for each value of the column `by`."""
    marks = []
    for index, (value, rows) in enumerate(table.groupby(by)):
        marks += series(rows["year"], rows[column], index, f"{name} {value:g}")
    return Figure(f"{column}-by-year-and-{by}", title, Chart(YEAR, y, marks))


def projection_page(
    scenario: Scenario, table: DataFrame, headline: str, notes: Sequence[str], method: Sequence[str]
) -> Page:
    limits = Table.of(table[_SHOWN], caption="act_mcse is the Monte Carlo error of the target.")
    sections = [
        Section("Limits", [*(Text(note, "warning") for note in notes), method[0], limits]),
        _years(scenario, table[table["p_star"] == scenario.policy.p_star]),
        _choice_of_p_star(scenario.advised()),
        _implementation(scenario.advised()),
        Section("Settings", [Bullets(method[1:])]),
    ]
    return Page("Catch limits", headline, sections)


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
            "The further catches stray from their target, the lower it must be for the same risk.",
            by_year_figure(managed, by, "CV", "act", "Target", Axis("Target (ACT)")),
            by_year_figure(managed, by, "CV", "f_median", "Fishing mortality", Axis("Median F")),
            Table(shown.header, shown.rows, 0, name="implementation", frame=table),
        ],
    )
