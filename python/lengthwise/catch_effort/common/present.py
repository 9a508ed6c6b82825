"""A catch and effort fit for people: its summary, and a page with its figures and tables."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from pandas import DataFrame

from lengthwise.catch_effort.common.charts import FIGURES
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.display.blocks import Block, Bullets, Page, Section, Table, Text, summary_page
from lengthwise.display.numbers import cell_text
from lengthwise.display.words import WITH_CAUTION

_TITLES = {
    "regulations": "Before and after each change of regulations",
    "leave_out": "Refits that leave each source out",
    "sources": "Each source's share of the misfit",
    "parameters": "Parameters",
    "rebuilding": "Rebuilding times",
    "catch": "Catch limits at each P*",
    "gears": "Fishing power",
    "anova": "Type I and III sums of squares",
    "coefficients": "Coefficients",
    "durations": "Trip durations, measured and imputed",
    "strata": "Expansion by stratum",
    "gear_years": "Catch and effort by gear",
    "equilibrium": "The equilibrium model, for comparison",
    "length_mortality": "F from mean length alone",
    "ages": "Length, weight and selectivity at age",
    "years": "The stock by year",
    "fits": "Observed and fitted",
    "profiles": "Likelihood profiles",
    "projections": "Projections",
    "draws": "Bootstrap refits",
    "ledger": "Rows left out",
    "record": "Inputs, assumptions, parameters and equations",
    "summary": "The full summary",
}


def fit_summary(
    found: FitTables, shown: DataFrame, footer: Sequence[str], warnings: Sequence[str]
) -> Page:
    doubted = found.status == "caution" and not found.unknown
    caution = WITH_CAUTION * doubted
    cautions = [] if warnings else found.further_cautions  # warnings are the cautions, shown apart
    return summary_page(
        found.headline + caution,
        Table.whole(shown),
        notes=list(dict.fromkeys([*(f"Caution: {c}" for c in cautions), *map(str, found.remarks)])),
        footer=[*footer, f"Tables: {', '.join(found.tables)}."],
    )


def answered(found: FitTables) -> bool:
    """Whether any row of the summary has a status."""
    return bool((found.tables["summary"]["status"] != "not_assessed").any())


def quantity_table(rows: Sequence[tuple[str, float, float, float]], interval: str) -> DataFrame:
    """Named values, each with the two ends of an interval or with NaN."""

    def ends(low: float, high: float) -> str:
        return "" if math.isnan(low) else f"{cell_text(low, 3)} to {cell_text(high, 3)}"

    cells = [(name, value, ends(low, high)) for name, value, low, high in rows]
    return DataFrame(cells, columns=["Quantity", "Value", interval])


def advice_lines(tables: dict[str, DataFrame]) -> list[str]:
    """The catch limits and rebuilding times of one fit, in words."""
    lines = []
    if (catch := tables.get("catch")) is not None:
        limits = ", ".join(
            f"{cell_text(acl, 3)} at {p_star:g}" + f" (target {cell_text(act, 3)})" * int(act < acl)
            for p_star, acl, act in catch[["p_star", "acl", "act"]].to_numpy()
        )
        lines.append(f"Catch limit for {catch['year'].iloc[0]}, by P*: {limits}.")
        lines += filter(None, dict.fromkeys(catch["notes"]))
    if (plan := tables.get("rebuilding")) is not None:
        times = ", ".join(
            f"{by} at {policy}" + f" = {f:.3g}" * (policy == "F rebuild")
            for policy, f, by in zip(
                plan["policy"], plan["first_f"], plan["rebuilt_by"], strict=True
            )
        )
        lines.append(f"Rebuilt by: {times}.")
    return lines


def fit_page(title: str, found: FitTables, shown: DataFrame, footer: Sequence[str]) -> Page:
    lead: list[Block] = [Table.of(shown)] if len(shown) else []
    return Page(title, found.headline, [*lead, *fit_blocks(found, footer)])


def fit_blocks(
    found: FitTables, footer: Sequence[str] = (), omit: Collection[str] = ()
) -> Iterator[Block]:
    """Notes, figures and folded tables, except for the tables named in `omit`."""
    yield from (Text(note.text, "warning") for note in found.further_cautions)
    if remarks := list(dict.fromkeys([*map(str, found.remarks), *footer])):
        yield Bullets(remarks)
    tables = {name: found.tables[name] for name in _TITLES if name in found.tables.keys() - omit}
    labels = tables["summary"].get("life_history", ())
    if len(labels) < 2:
        yield from _figures(tables)
    else:
        for label in labels:
            own = {name: rows[rows["life_history"] == label] for name, rows in tables.items()}
            yield Section(f"Life history: {label}", _figures(own))
    folded = (
        Section(_TITLES[name], [Table.of(rows, name=name)], folded=True)
        for name, rows in tables.items()
        if len(rows)
    )
    yield Section("Tables", folded)


def _figures(tables: Mapping[str, DataFrame]) -> Iterator[Block]:
    for name, draw in FIGURES.items():
        if name in tables and len(tables[name]):
            yield from draw(tables[name])
