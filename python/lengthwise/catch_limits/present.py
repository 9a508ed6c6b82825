"""Catch advice for people: its summary, and its section of the report."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.assessment.agreement import dispute_text, for_reader
from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.assessment.present import summary_notes, varying_keys
from lengthwise.assessment.scan import Scan
from lengthwise.assessment.settings import Plan
from lengthwise.assessment.track_record import record_lines
from lengthwise.assessment.verdicts import can_be_shown_healthy
from lengthwise.catch_limits import charts as figures
from lengthwise.catch_limits.from_lengths import Advice, Request
from lengthwise.catch_limits.p_star import P_STAR_GRID
from lengthwise.catch_limits.projection import CV_GRID, Noise, Policy
from lengthwise.display import style
from lengthwise.display.blocks import (
    Block,
    Bullets,
    Page,
    Section,
    Table,
    Text,
    captioned,
    shortened,
    slug,
    summary_page,
)
from lengthwise.display.chart import Axis, Chart, Mark, horizontal, vertical
from lengthwise.display.numbers import amount_text, risk_text
from lengthwise.display.words import WITH_CAUTION, column_title, status_text
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.wording import Phrase, Reader, say, setting
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    from pandas import DataFrame

MEANING = (
    "P* is the chance of overfishing (F above F_ref) that is accepted in each year. The limit "
    "(ACL) allows for scientific uncertainty; the target (ACT) also for catches that miss their "
    "target. Both count landings and dead discards. P* is not a rebuilding plan."
)
FROM_LENGTHS = (
    "The advice assumes a stock in equilibrium, flat-topped selection, and a recent catch that "
    "covers all sectors and the years of the lengths. It is proportional to that catch, so any "
    "catch that is not reported lowers the advice by the same share. Rising recruitment makes F "
    "look too high, which also lowers the advice.",
    "Do not apply the advice again to a reduced catch with the same lengths, because the limit "
    "would then fall each time.",
)
FROM_STATE = (
    "A method that estimates the numbers at age starts from those at the end of the last year, "
    "with the present mix of gears. Its recent catch is the catch of that year, from all "
    "sectors. The advice is proportional to that catch, so any catch that is not reported lowers "
    "the advice by the same share."
)
_MULTIPLES = say(
    "A figure marked x is a multiple of the recent catch. For weights, give that catch ({catch}).",
    catch=setting("catch"),
)
_NO_ERROR = say(
    "Catches are taken to meet their target exactly, unless you give an error ({cv}).",
    cv=setting("implementation_cv"),
)
STRESSED = (
    "The stressed limit assumes errors in growth and M where the life history states none. Where "
    "it is lower, it is the safer choice."
)
_LIMITS = {
    "acl": "Limit (ACL)",
    "act": "Target (ACT)",
    "acl_stressed": "Stressed limit",
    "acl_survey": "Survey limit",
}
_LINES = {name: title.split()[0] for name, title in _LIMITS.items()}
"""The short names of the limits, for a legend."""
_MOST_OPEN, _MOST_SECTIONS, _PAGE_ROWS = 3, 200, 1000


def latest_period_warning(periods: Sequence[str]) -> Phrase:
    return say(
        "The advice is from each stock's latest period ({periods}), which the recent catch should "
        "match. You can choose another period ({where}), or join periods ({pool}).",
        periods=listed(periods),
        where=setting("where"),
        pool=setting("pool"),
    )


def implementation_line(noise: Noise, policy: Policy, reader: Reader = "terminal") -> str:
    if noise.implementation_cv == 0 and noise.implementation_bias == 1:
        return _NO_ERROR.worded(reader)
    shape = "lognormal" if noise.implementation_lognormal else "normal"
    text = f"Implementation error: {shape}, CV {noise.implementation_cv:g}"
    if noise.implementation_bias != 1:
        text += f", with catches {noise.implementation_bias:g} times their target on average"
    if policy.p_exceed is not None:
        text += f"; the target leaves a {policy.p_exceed:.3g} chance of exceeding the limit"
    return f"{text}."


def catch_summary(
    table: DataFrame,
    advice: Sequence[Advice],
    request: Request,
    findings: Scan,
    reader: Reader = "terminal",
    *,
    whole: bool = False,
) -> Page:
    rows: Any = table.to_dict("records")
    keys = varying_keys(rows)
    limits = [name for name in _LIMITS if name in ("acl", "act") or table[name].notna().any()]
    risks = ["p_at_least_once"] if request.years > 1 else []
    footer = [MEANING]
    if (table["recent_catch"].isna() & table["acl"].notna()).any():
        footer.append(_MULTIPLES.worded(reader))
    footer += [STRESSED] if "acl_stressed" in limits else []
    starts = {each.from_state for each in advice if each.yearly} or {False}
    footer += FROM_LENGTHS if False in starts else []
    footer += [FROM_STATE] if True in starts else []
    return summary_page(
        _headline(rows)
        + _unproven(rows, findings)
        + dispute_text([each.row["stock"] for each in advice if each.disputed]),
        Table(
            [
                *(column_title(key) for key in keys),
                *("Year", "P*", *(_LIMITS[name] for name in limits)),
                *("At least once" for _ in risks),
                "Status",
            ],
            [
                [
                    *(str(row[key]) for key in keys),
                    *(str(row["year"]), f"{row['p_star']:g}"),
                    *(_amount(row, name) for name in limits),
                    *(risk_text(row[name]) for name in risks),
                    status_text(row),
                ]
                for row in rows
            ],
            text_columns=len(keys),
        ),
        notes=[
            *record_lines(findings, reader),
            *summary_notes([each.row for each in advice], reader, whole=whole),
        ],
        footer=[*footer, *_method_lines(request, findings.run.plan, reader)],
    )


def _amount(row: Mapping[str, Any], name: str) -> str:
    text = amount_text(row[name])
    return f"{text}x" if text and math.isnan(row["recent_catch"]) else text


def _share(row: Mapping[str, Any]) -> float:
    """Returns the limit as a share of the recent catch."""
    return float(row["acl"] / (1 if math.isnan(row["recent_catch"]) else row["recent_catch"]))


def _unproven(rows: Sequence[Mapping[str, Any]], findings: Scan) -> str:
    """Warns of a rise in catch for a stock that cannot be shown to be healthy."""
    rising = {row["stock"] for row in rows if row["status"] != "not_assessed" and _share(row) > 1}
    stocks = findings.run.dataset.stocks
    names = [s.name for s in stocks if s.name in rising and not can_be_shown_healthy(s.life)]
    if not names:
        return ""
    return (
        f" Without a life history, the data do not show that {listed(names)} can bear more catch."
    )


def _headline(rows: Sequence[Mapping[str, Any]]) -> str:
    p_star = rows[0]["p_star"]
    firsts = [row for row in rows if row["year"] == 1 and row["p_star"] == p_star]
    advised = [row for row in firsts if row["status"] != "not_assessed"]
    if not advised:
        return "No catch limit can be given; the notes say why."
    shares = [_share(row) for row in advised]
    if len(firsts) == 1:
        row, share = advised[0], f"{shares[0]:.0%} of the recent catch"
        known = not math.isnan(row["recent_catch"])
        limit = f"{amount_text(row['acl'])} ({share})" if known else share
        caution = WITH_CAUTION if row["status"] == "caution" else ""
        return f"{row['stock']}: at a P* of {p_star:g}, the first catch limit is {limit}.{caution}"
    noun = "stocks" if varying_keys(firsts) == [KEY_COLUMNS[0]] else "results"
    cuts, refused = sum(share < 1 for share in shares), len(firsts) - len(advised)
    return (
        f"Of {len(firsts):,} {noun} at a P* of {p_star:g}: {cuts:,} with a limit below the recent "
        f"catch, {len(advised) - cuts:,} at or above it"
        + (f", {refused:,} without a limit." if refused else ".")
    )


def _method_lines(request: Request, plan: Plan, reader: Reader) -> list[str]:
    lines = [implementation_line(request.noise, request.policies[0], reader)]
    if request.years > 1:
        lines.append(
            f"Recruitment has steepness {request.steepness:g} and log-sd "
            f"{request.noise.recruitment_sd:g}. "
            '"At least once" is the chance of overfishing in any year so far.'
        )
    methods = ", ".join(each.name for each in plan.methods)
    lines.append(
        f"Method {methods}; reference {plan.settings.reference}, solved within each draw; catch CV "
        f"{request.catch_cv:g}; seed {plan.settings.seed}."
    )
    return lines


def catch_section(
    summary: Page, warnings: Sequence[str], advice: Sequence[Advice], request: Request
) -> Section:
    """The summary, with the figures of each stock, as a section of the assessment's report."""
    shown = captioned(shortened(summary, _PAGE_ROWS), "The catch limits.")
    assumptions = [block.text for block in shown if isinstance(block, Text)]
    blocks: list[Block] = [
        Text(summary.headline, "lead"),
        *(Text(text, "warning") for text in warnings),
        *(block for block in shown if not isinstance(block, Text)),
        Section("What the limits mean and assume", [Bullets(assumptions)]),
    ]
    if len(advised := [each for each in advice if each.yearly]) <= _MOST_SECTIONS:
        blocks += _stock_sections(advised, request)
    else:
        blocks.append(f"With over {_MOST_SECTIONS} results, none has figures: see catch_curve.csv.")
    return Section("Catch limits", blocks, name="catch")


def _stock_sections(advice: Sequence[Advice], request: Request) -> Iterator[Section]:
    keys = varying_keys([each.row for each in advice])
    taken: set[str] = set()
    for each in advice:
        title = ", ".join(str(each.row[key]) for key in keys)
        blocks = _stock_blocks(each, request)
        yield Section(
            title, blocks, name=slug(f"catch {title}", taken), folded=len(advice) > _MOST_OPEN
        )


def _stock_blocks(advice: Advice, request: Request) -> Iterator[Block]:
    recent, p_star = advice.row["recent_catch"], request.policies[0].p_star
    label = "Multiple of recent catch" if math.isnan(recent) else "Catch, in the unit given"
    recent = 1.0 if math.isnan(recent) else recent
    near = recent < 2 * advice.curve["acl"][-1]  # A line far above the curves would flatten them.
    today: list[Mark] = [horizontal(recent, style.GREY, "Recent")] if near else []
    if advice.row["status"] == "caution":
        yield Text(for_reader(advice.row, "page")["notes"], "warning")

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
    first, spawning = tables[0], "Multiple of the present level"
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
