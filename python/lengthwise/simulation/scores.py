"""How well a method did over the self-test's replicates. docs/selftest.md defines each score."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lengthwise.protocols.models import FloatArray

COLUMNS = (
    *("stock", "method", "scenario", "replicates", "spr_bias", "coverage_90", "f_bias"),
    *("wrong_verdict", "missed", "wrong_unflagged", "uncertain", "unknown", "refused"),
    *("coverage_90_mcse", "interval_width", "spr_point_bias", "overfished", "draws"),
    *("life_history", "status", "notes", "spr_error", "brier"),
)
LEAST_COVERAGE = 0.85

_MANY_UNANSWERED = 0.1
_CLASS_EDGES = (0.05, 0.25, 0.5, 0.75, 0.95)

Rows = Sequence[Mapping[str, Any]]


def score(rows: Rows) -> dict[str, Any]:
    """Returns the scores of one trial.

    Bias and coverage use the replicates that have an answer. Verdicts are shares of all replicates.
    """
    answered = [row for row in rows if row["status"] != "not_assessed"]
    found: dict[str, Any] = {
        "replicates": len(rows),
        "refused": len(rows) - len(answered),
        "unknown": sum(row["verdict"] == "unknown" for row in answered),
        "draws": int(answered[0]["draws"]) if answered else 0,
    }
    if answered:
        found |= _errors(answered, found["draws"] > 0)
    if found["draws"]:
        found |= _verdicts(rows)
    cautions = list(_cautions(found))
    status = "not_assessed" if not answered else "caution" if cautions else "ok"
    return found | {"status": status, "notes": " ".join([*cautions, *_remarks(rows, found)])}


def reliability(rows: Rows) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each class of stated risk: its mean, the share that were overfished, and the count.

    Replicates without a verdict are left out, as their risk is not one to act on.
    """
    judged = [r for r in rows if r["verdict"] != "unknown" and not math.isnan(r["true_spr_ref"])]
    risk = _column(judged, "p_overfished")
    overfished = _column(judged, "true_spr") < _column(judged, "true_spr_ref")
    classes = np.searchsorted(_CLASS_EDGES, risk)
    count = np.bincount(classes).astype(float)
    stated, happened = (np.bincount(classes, each)[count > 0] for each in (risk, overfished))
    count = count[count > 0]
    return stated / count, happened / count, count


def _column(rows: Rows, name: str) -> FloatArray:
    return np.array([row.get(name, math.nan) for row in rows], float)


def _errors(rows: Rows, drawn: bool) -> dict[str, float]:
    true_f, true_spr = _column(rows, "true_f"), _column(rows, "true_spr")
    f, spr = (_column(rows, f"{name}_median" if drawn else name) for name in ("f", "spr"))
    found = {
        "f_bias": float(np.median(f / true_f - 1)),
        "spr_bias": float(np.median(spr - true_spr)),
        "spr_error": float(np.median(np.abs(spr - true_spr))),
        "spr_point_bias": float(np.median(_column(rows, "spr") - true_spr)),
    }
    if not drawn:
        return found
    low, high = _column(rows, "spr_p05"), _column(rows, "spr_p95")
    coverage = float(np.mean((low <= true_spr) & (true_spr <= high)))
    return found | {
        "coverage_90": coverage,
        "coverage_90_mcse": math.sqrt(coverage * (1 - coverage) / len(rows)),
        "interval_width": float(np.median(high - low)),
    }


def _verdicts(rows: Rows) -> dict[str, float]:
    spr, limit = _column(rows, "true_spr"), _column(rows, "true_spr_ref")
    verdict, status = (np.array([row[name] for row in rows]) for name in ("verdict", "status"))
    missed = (verdict == "unlikely_overfished") & (spr < limit)
    wrong = missed | ((verdict == "likely_overfished") & (spr >= limit))
    events = {
        "wrong_verdict": wrong,
        "missed": missed,
        "wrong_unflagged": wrong & (status == "ok"),
        "uncertain": verdict == "uncertain",
        "overfished": spr < limit,
    }
    risk = np.where(verdict == "unknown", 0.5, _column(rows, "p_overfished"))
    events["brier"] = (risk - (spr < limit)) ** 2
    return {name: float(np.mean(event)) for name, event in events.items()}


def _cautions(found: Mapping[str, Any]) -> Iterator[str]:
    answered = found["replicates"] - found["refused"]
    if not answered:
        return
    # The margin is two standard errors at the least allowed coverage. The standard error at the
    # observed coverage would be 0 if no interval held the truth.
    margin = 2 * math.sqrt(LEAST_COVERAGE * (1 - LEAST_COVERAGE) / answered)
    if (coverage := found.get("coverage_90", 1.0)) < LEAST_COVERAGE - margin:
        yield f"The 90% interval held the true SPR in {coverage:.0%} of the answers."
    silent = found["refused"] + (found["unknown"] if found["draws"] else 0)
    if silent > _MANY_UNANSWERED * found["replicates"]:
        yield f"{silent / found['replicates']:.0%} of the replicates got no verdict."


def _remarks(rows: Rows, found: Mapping[str, Any]) -> Iterator[str]:
    if reasons := [row["notes"] for row in rows if row["status"] == "not_assessed"]:
        kinds = [re.sub(r"[^a-z ]", "", reason)[:40] for reason in reasons]
        usual = reasons[kinds.index(Counter(kinds).most_common(1)[0][0])]
        yield f"{found['refused']:,} of {len(rows):,} were refused, most often like this: {usual}"
    if redrawn := sum(row["redrawn"] for row in rows):
        yield f"In {redrawn:,} the truth was drawn again, as no fish reached lc or lm."
