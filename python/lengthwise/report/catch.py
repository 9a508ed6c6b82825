"""The report's section on catch limits from lengths."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lengthwise.advice.catch import Advice, Request
from lengthwise.advice.catch_words import amount_text
from lengthwise.advice.p_star import P_STAR_GRID
from lengthwise.advice.projection import CV_GRID
from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.protocols.estimators import Figure
from lengthwise.report import projection as figures, style
from lengthwise.report.chart import Axis, Chart, Mark, horizontal, vertical
from lengthwise.report.page import Block, Bullets, Section, Table, Text
from lengthwise.report.writer import slug

_LINES = {"acl": "Limit", "act": "Target", "acl_stressed": "Stressed", "acl_survey": "Survey"}
_MOST_OPEN, _MOST_SECTIONS = 3, 200


def catch_section(
    advice: Sequence[Advice], request: Request, opening: Sequence[Block], assumptions: Sequence[str]
) -> Section:
    """`opening` holds the answer and the table of limits."""
    blocks = [*opening, Section("What the limits mean and assume", [Bullets(assumptions)])]
    if len(advised := [each for each in advice if each.yearly]) <= _MOST_SECTIONS:
        blocks += _stock_sections(advised, request)
    else:
        blocks.append(f"With over {_MOST_SECTIONS} results, none has figures: see catch_curve.csv.")
    return Section("Catch limits", blocks, name="catch")


def _stock_sections(advice: Sequence[Advice], request: Request) -> Iterator[Section]:
    keys = [key for key in KEY_COLUMNS[1:] if len({each.row[key] for each in advice}) > 1]
    taken: set[str] = set()
    for each in advice:
        title = ", ".join(str(each.row[key]) for key in ("stock", *keys))
        blocks = _stock_blocks(each, request)
        yield Section(
            title, blocks, name=slug(f"catch {title}", taken), folded=len(advice) > _MOST_OPEN
        )


def _stock_blocks(advice: Advice, request: Request) -> Iterator[Block]:
    recent, p_star = advice.row["recent_catch"], request.policies[0].p_star
    label = "Multiple of recent catch" if math.isnan(recent) else "Catch, in the unit given"
    recent = 1.0 if math.isnan(recent) else recent
    near = recent < 2 * advice.curve["acl"][-1]  # far above, its line would flatten the curves
    today: list[Mark] = [horizontal(recent, style.GREY, "Recent")] if near else []
    if advice.row["status"] == "caution":
        yield Text(advice.row["notes"], "warning")

    names = [name for name in _LINES if name in advice.curve]
    marks: list[Mark] = [*today, vertical(p_star, style.GREY, dashed=False)]
    for name in names:
        if name != "act" or not np.array_equal(advice.curve["act"], advice.curve["acl"]):
            index = list(_LINES).index(name)
            marks += figures.series(P_STAR_GRID, advice.curve[name], index, _LINES[name])
    chart = Chart(figures.P_STAR, Axis(label, low=0), marks)
    caption = f"The upright line is the chosen P*. The recent catch is {recent:,.10g}."
    yield Figure("catch-by-p-star", "The first year's catch against P*", chart, caption)
    marks = [*today, *figures.series(CV_GRID, advice.act_by_cv, 1, "Target")]
    yield Figure(
        "implementation",
        "The cost of implementation error",
        Chart(Axis("CV of the catch around its target"), Axis(label, low=0), marks),
        f"The first year's target at a P* of {p_star:g}.",
    )
    if request.years > 1:
        yield from _yearly_figures(advice, request, label)
    rows = [
        [f"{p:g}", *(amount_text(advice.curve[name][i]) for name in names)]
        for i, p in enumerate(P_STAR_GRID)
    ]
    yield Table(["P*", *(_LINES[name] for name in names)], rows, caption=f"Year 1. {label}.")


def _yearly_figures(advice: Advice, request: Request, label: str) -> Iterator[Figure]:
    import pandas as pd

    tables = [
        pd.DataFrame(columns).assign(year=np.arange(1, request.years + 1), p_star=policy.p_star)
        for columns, policy in zip(advice.yearly, request.policies, strict=True)
    ]
    first, spawning = tables[0], "Multiple of today's"
    yield figures.limits_figure(first, label)
    yield from figures.risk_figures(first)
    yield figures.interval_figure(first, "f", "Fishing mortality", "F per year")
    yield figures.interval_figure(first, "ssb_ratio", "Spawning biomass", spawning)
    yield figures.interval_figure(first, "landings", "Catch taken", label)
    if len(tables) > 1:
        table = pd.concat(tables)
        yield figures.by_p_star_figure(table, "act", "Target against P*, by year", label)
        title = "Median spawning biomass against P*"
        yield figures.by_p_star_figure(table, "ssb_ratio_median", title, spawning)
