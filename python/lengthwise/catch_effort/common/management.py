"""From a fitted stock to its status, catch limits, projections and rebuilding plan."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lengthwise.assessment.verdicts import verdict_of
from lengthwise.catch_effort.common.columns import FIT
from lengthwise.catch_effort.common.control import (
    ControlRule,
    Policy,
    Stock,
    constant_catch,
    constant_f,
    plan_rebuilding,
    project,
    years_to_rebuild,
)
from lengthwise.catch_effort.common.fit_tables import FitTables, stacked
from lengthwise.catch_limits.p_star import act_mcse, catch_limits, p_star_warnings
from lengthwise.catch_limits.projection import Noise
from lengthwise.display.numbers import risk_text
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import say, setting
from lengthwise.tables.labels import shown

STATUS_COLUMNS = ("msst", "mfmt", "f_oy", "p_overfishing", "p_overfished")
_WORDS = {
    "likely_overfished": "Likely overfished",
    "unlikely_overfished": "Unlikely to be overfished",
    "uncertain": "It is uncertain whether the stock is overfished",
}


@dataclass(frozen=True)
class Management:
    """What the user asks of a fit. Building one checks it, before any fitting."""

    rule: ControlRule
    msst_reason: str
    msst_known: bool
    """False when the threshold is only its lowest possible value, because M is not given."""
    generation: float | None
    generation_reason: str
    p_star: tuple[float, ...]
    noise: Noise
    project: tuple[str, ...]
    years: int
    draws: int
    stream: Stream

    def __post_init__(self) -> None:
        self.policies()

    def policies(self) -> dict[str, Policy]:
        chosen: dict[str, Policy] = {}
        for text in self.project:
            name, _, number = text.lower().replace(" ", "").partition("=")
            try:
                value = float(number)
            except ValueError:
                value = math.nan
            if name not in ("f", "catch") or not 0 <= value < math.inf:
                raise InputError(f"Cannot project {shown(text)}: write f=0.1 or catch=250.")
            chosen[f"{name}={value:g}"] = (constant_f if name == "f" else constant_catch)(value)
        return chosen


@dataclass(frozen=True)
class Fitted:
    """A stock at the end of `year`, and that year's F: at the best fit, and in each draw."""

    year: int
    best: Stock
    f: float
    draws: Stock
    """The best fit again when no draws were asked for."""
    draw_f: FloatArray


def manage(fitted: Fitted, asked: Management, found: FitTables) -> dict[str, object]:
    """Add the tables of advice to `found`, and return the summary's columns of status."""
    rule, stock = asked.rule, fitted.draws
    p_overfished = float(np.mean(stock.b_ratio < rule.msst))
    p_overfishing = float(np.mean(fitted.draw_f > rule.mfmt(stock)))
    verdict = verdict_of(p_overfished)
    below_bmsy = float(np.mean(stock.b_ratio < 1))
    if not asked.msst_known and verdict_of(below_bmsy) != verdict:
        verdict = "uncertain"
        found.remarks.append(
            FIT.remark(
                "threshold-needs-m",
                say(
                    "Whether the stock is overfished depends on M, which puts the threshold "
                    "between 0.5 Bmsy, as here, and Bmsy."
                ),
                say(
                    "Give M ({m}) or the threshold ({msst}).", m=setting("m"), msst=setting("msst")
                ),
            )
        )
    found.headline = _headline(fitted, asked, verdict, p_overfished, p_overfishing)
    _record_rules(asked, found)

    policies = {"no fishing": constant_f(0.0), "current F": constant_f(fitted.draw_f)}
    policies |= {"optimum yield": rule.optimum_f, **asked.policies()}
    if verdict == "likely_overfished":
        policies |= _rebuild(fitted, asked, policies, found)
    tables = {name: project(stock, p, fitted.year + 1, asked.years) for name, p in policies.items()}
    found.tables["projections"] = stacked(tables, "policy")
    if asked.draws:
        found.tables["catch"] = _catch_limits(fitted, asked)
    return {
        "verdict": verdict if asked.draws else "unknown",
        "msst": rule.msst,
        "mfmt": float(rule.mfmt(fitted.best)[0]),
        "f_oy": float(rule.optimum_f(fitted.best)[0]),
        "p_overfishing": p_overfishing if asked.draws else math.nan,
        "p_overfished": p_overfished if asked.draws else math.nan,
    }


def _headline(
    fitted: Fitted, asked: Management, verdict: str, overfished: float, overfishing: float
) -> str:
    start, end = "Best fit only: without draws there is no risk and no verdict.", ""
    if asked.draws:
        start = f"{_WORDS[verdict]} (risk {risk_text(overfished)})."
        end = f" (risk of overfishing {risk_text(overfishing)})"
    return (
        f"{start} At the end of {fitted.year} biomass was {fitted.best.b_ratio[0]:.2f} of Bmsy, "
        f"against a threshold of {asked.rule.msst:.2f}. "
        f"F was {fitted.f / fitted.best.f_msy[0]:.2f} times Fmsy{end}."
    )


def _record_rules(asked: Management, found: FitTables) -> None:
    rule = asked.rule
    years = "not known" if asked.generation is None else f"{asked.generation:.4g} years"
    rules = {
        "Overfished": f"B < MSST = {rule.msst:.4g} Bmsy ({asked.msst_reason})",
        "Overfishing": "F > MFMT = Fmsy min(1, B / MSST)",
        "Optimum yield": f"F = {rule.optimum:g} MFMT",
        "Rebuilt": f"the first year with Pr(B >= Bmsy) >= {rule.rebuild_probability:g}",
        "Time allowed": f"{rule.rebuild_years:g} years if Tmin is less, else Tmin + a generation",
        "Generation time": f"{years} ({asked.generation_reason})",
    }
    found.record("control rule", rules)
    found.record("input", {"Draws": f"{asked.draws:,}, with seed {asked.stream.key}"})


def _rebuild(
    fitted: Fitted, asked: Management, policies: dict[str, Policy], found: FitTables
) -> dict[str, Policy]:
    """Add the table of rebuilding times, and return the policy of Frebuild if there is one."""
    plan = plan_rebuilding(fitted.draws, asked.rule, asked.generation)
    extra = {"F rebuild": constant_f(plan.f_rebuild)} if math.isfinite(plan.f_rebuild) else {}
    if math.isnan(plan.t_max):
        found.remarks.append(
            FIT.remark(
                "slow-rebuilding",
                say(
                    "Rebuilding takes {years:g} years even without fishing, so the time allowed "
                    "depends on the generation time.",
                    years=plan.t_min,
                ),
                say("Give that, or a life history."),
            )
        )
    rows = []
    for name, policy in (policies | extra).items():
        years = years_to_rebuild(fitted.draws, policy, asked.rule.rebuild_probability)
        f = policy(fitted.draws)
        catch = np.median(fitted.draws.fished(f)[1])
        by = f"{fitted.year + years:.0f}" if math.isfinite(years) else "never"
        rows.append((name, np.median(f), catch, float(years), by, float(plan.t_min), plan.t_max))
    columns = ["policy", "first_f", "first_catch", "years", "rebuilt_by", "t_min", "t_max"]
    found.tables["rebuilding"] = pd.DataFrame(rows, columns=columns)
    return extra


def _catch_limits(fitted: Fitted, asked: Management) -> pd.DataFrame:
    """Next year's catch with the chance P* of taking F over each draw's own MFMT."""
    stock, stream = fitted.draws, asked.stream
    ofl = stock.fished(constant_f(asked.rule.mfmt(stock))(stock))[1]
    taken = asked.noise.implementation(stream.child("catch"), len(ofl))
    rows = [
        (
            fitted.year + 1,
            p_star,
            *catch_limits(ofl, taken, p_star, stream.execution),
            act_mcse(ofl, taken, p_star),
            " ".join(p_star_warnings([p_star], len(ofl))),
        )
        for p_star in asked.p_star
    ]
    return pd.DataFrame(rows, columns=["year", "p_star", "acl", "act", "act_mcse", "notes"])
