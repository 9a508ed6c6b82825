"""Catch advice in plain words."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lengthwise.advice import catch_words as words
from lengthwise.advice.catch import Request
from lengthwise.api.assessment_view import row_notes, varying_keys
from lengthwise.api.results import View
from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.assessment.plan import Plan
from lengthwise.assessment.verdicts import risk_text

if TYPE_CHECKING:
    from pandas import DataFrame

_LIMITS = {
    "acl": "Limit (ACL)",
    "act": "Target (ACT)",
    "acl_stressed": "Stressed limit",
    "acl_survey": "Survey limit",
}


def catch_view(table: DataFrame, request: Request, plan: Plan) -> View:
    rows: Any = table.to_dict("records")
    keys = varying_keys(rows)
    limits = [name for name in _LIMITS if name in ("acl", "act") or table[name].notna().any()]
    risks = ["p_at_least_once"] if request.years > 1 else []
    footer = [words.MEANING]
    if (table["recent_catch"].isna() & table["acl"].notna()).any():
        footer.append("A figure marked x is a multiple of the recent catch; --catch gives weights.")
    footer += [words.STRESSED] if "acl_stressed" in limits else []
    return View(
        headline=_headline(rows),
        header=[
            *(key.replace("_", " ").capitalize() for key in keys),
            *("Year", "P*", *(_LIMITS[name] for name in limits)),
            *("At least once" for _ in risks),
            "Status",
        ],
        rows=[
            [
                *(str(row[key]) for key in keys),
                *(str(row["year"]), f"{row['p_star']:g}"),
                *(_amount(row, name) for name in limits),
                *(risk_text(row[name]) for name in risks),
                row["status"].replace("_", " "),
            ]
            for row in rows
        ],
        text_columns=len(keys),
        notes=row_notes(rows),
        footer=[*footer, *words.FROM_LENGTHS, *_method_lines(request, plan)],
    )


def _amount(row: Mapping[str, Any], name: str) -> str:
    text = words.amount_text(row[name])
    return f"{text}x" if text and math.isnan(row["recent_catch"]) else text


def _headline(rows: Sequence[Mapping[str, Any]]) -> str:
    p_star = rows[0]["p_star"]
    firsts = [row for row in rows if row["year"] == 1 and row["p_star"] == p_star]
    advised = [row for row in firsts if row["status"] != "not_assessed"]
    if not advised:
        return "No catch limit can be given; the notes say why."
    shares = [
        r["acl"] / (1 if math.isnan(r["recent_catch"]) else r["recent_catch"]) for r in advised
    ]
    if len(firsts) == 1:
        row, share = advised[0], f"{shares[0]:.0%} of the recent catch"
        known = not math.isnan(row["recent_catch"])
        limit = f"{words.amount_text(row['acl'])} ({share})" if known else share
        caution = " Use it with caution." if row["status"] == "caution" else ""
        return f"{row['stock']}: at a P* of {p_star:g}, the first catch limit is {limit}.{caution}"
    noun = "stocks" if varying_keys(firsts) == [KEY_COLUMNS[0]] else "results"
    cuts, refused = sum(share < 1 for share in shares), len(firsts) - len(advised)
    return (
        f"Of {len(firsts):,} {noun} at a P* of {p_star:g}: {cuts:,} with a limit below the recent "
        f"catch, {len(advised) - cuts:,} at or above it"
        + (f", {refused:,} without a limit." if refused else ".")
    )


def _method_lines(request: Request, plan: Plan) -> list[str]:
    lines = [words.implementation_line(request.noise, request.policies[0])]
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
