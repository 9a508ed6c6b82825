"""A stock's page. Its draws are made again, and are freed before those of the next stock."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lengthwise.assessment.case import Case
from lengthwise.assessment.digest import Gravity, digest, gravity, ranked
from lengthwise.assessment.drivers import Drivers, drivers_of
from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.recent import recent_cautions
from lengthwise.assessment.subjects import Subject, has_spr
from lengthwise.assessment.verdicts import VERDICT_WORDS
from lengthwise.display.blocks import Badge, Block, Bullets, Section, Table, Text
from lengthwise.display.numbers import cell_text, risk_text, share_text, spr_range_text
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.checks import worded
from lengthwise.report import stock_figures
from lengthwise.report.appendix import other_cautions, stock_appendix
from lengthwise.report.charts import status
from lengthwise.report.inputs import life_history_text
from lengthwise.report.overview import fishing_of, risk_shown, verdict_badge
from lengthwise.report.sliders import sliders
from lengthwise.report.stock_figures import failure, figure
from lengthwise.size_limits.fixes import Fixes, fix_sentences, gain_cautions, quick_fixes
from lengthwise.size_limits.outlook import Outlook

_NUMBERS = {
    "n": "Sample size",
    "lc": "Lc",
    "mean_length": "Mean length",
    "m": "M",
    "f": "F",
    "f_ref": "Fref",
    "f_ratio": "F / Fref",
}


@dataclass(frozen=True)
class StockPage:
    blocks: Sequence[Block]
    appendix: Sequence[Block]
    fixes: Fixes | None
    f_ratio_range: status.Range | None


@dataclass(frozen=True)
class _FromDraws:
    """The parts of a stock's page that need the draws of its row."""

    case: Case | None = None
    fixes: Fixes | None = None
    f_ratio_range: status.Range | None = None
    options: Sequence[Block] = ()
    drivers: Drivers | None = None


def stock_page(subject: Subject, stocks: int, max_risk: float) -> StockPage:
    """Returns the page of one stock. `stocks` is the number of stocks that have a page."""
    blocks: list[Block] = [*_summary(subject)]
    try:
        found = _from_draws(subject, stocks, max_risk)
    except Exception as error:  # A plugin's model or rule may fail.
        found = _FromDraws()
        blocks.append(failure("Part of this page", error))
    if trust := [*_cautions(subject), *([found.drivers.text] if found.drivers else [])]:
        blocks.append(Section("How far can it be trusted?", trust))
    life = life_history_text(subject.stock.life, found.case.life if found.case else None)
    evidence = [*_estimates(subject), Text(life, "small")]
    evidence += stock_figures.evidence(subject, found.case)
    blocks.append(Section("What do the data show?", evidence))
    if found.options:
        blocks.append(Section("What would fix it?", found.options))
    appendix = stock_appendix(subject, found.case, found.drivers)
    return StockPage(blocks, appendix, found.fixes, found.f_ratio_range)


def _from_draws(subject: Subject, stocks: int, max_risk: float) -> _FromDraws:
    if not subject.outcome.assessed:
        return _FromDraws()
    case = subject.findings.case(subject.place)
    if not has_spr(subject.outcome):
        return _FromDraws(case)
    stressed, fixes = _stressed_case(subject), None
    if subject.verdict != "unknown":
        fixes = quick_fixes(case, max_risk)
        fixes = fixes.stressed(Outlook.of(stressed)) if stressed else fixes
    options: list[Block] = [Bullets(fix_sentences(fixes, case.life.unit))] if fixes else []
    options += [Text(worded(each, "page"), "warning") for each in gain_cautions(fixes)]
    options += [sliders(case, fixes, stocks), *stock_figures.options(case, fixes)]
    return _FromDraws(case, fixes, status.f_ratio_range(case), options, drivers_of(case, stressed))


def _stressed_case(subject: Subject) -> Case | None:
    if subject.outcome.stress_tested:
        with contextlib.suppress(NotAssessableError):  # The stress check gives the reason.
            case = subject.findings.case(subject.place, stress=True)
            return case if len(case.draws.f) else None
    return None


def _summary(subject: Subject) -> Iterator[Block]:
    outcome, life = subject.outcome, subject.stock.life
    row, number = outcome.row, outcome.number
    about = [life and life.scientific_name, life and life.family]
    about += [row["period"] != "all" and f"period {row['period']}", f"method {row['method']}"]
    about += [row["life_history"] != "base" and f"life history {row['life_history']}"]
    yield Text(" · ".join(str(part) for part in about if part), "small")
    if subject.lives_text:
        shown = f" This page follows {row['life_history']}." if has_spr(outcome) else ""
        yield Text(f"{subject.lives_text}{shown}", "lead")
    if not has_spr(outcome):
        yield Text("Its status is unknown, which does not mean that it is healthy.", "lead")
    else:
        text = (
            f"If {fishing_of([outcome])} continues, the stock keeps {share_text(number('spr'))} of "
            "its unfished spawning"
        )
        if not math.isnan(number("spr_p05")):
            low, high = share_text(number("spr_p05")), share_text(number("spr_p95"))
            text += f" (90% range {low} to {high})"
        if not math.isnan(number("spr_ref")):
            text += f". The limit is {number('spr_ref'):.0%}"
        if subject.verdict != "unknown":
            words = VERDICT_WORDS[subject.verdict].capitalize()
            text = f"{words}: the risk is {risk_shown(outcome)}. {text}"
        if subject.dissenters:
            text += f". This is the result of “{subject.variant(outcome)}”, and others disagree"
        yield Text(f"{text}.", "lead")
    if subject.stale:
        latest = subject.stock.samples[-1].period
        yield Text(
            f"This result is for {row['period']}. The data of {latest} could not be assessed.",
            "warning",
        )


def _cautions(subject: Subject) -> Iterator[Block]:
    """Lists all notes in full, and highlights any that remove the verdict or could change it."""
    notes = ranked([*recent_cautions(subject.findings, subject.place), *subject.outcome.cautions])
    grave = [note for note in notes if gravity(note) < Gravity.CAUTION]
    yield from (Text(worded(note, "page"), "warning") for note in grave)
    if apart := subject.spr_apart:
        yield Text(
            f"The estimates of the spawning left run from {apart[0]:.0%} to {apart[1]:.0%}, and "
            "their 90% ranges do not all overlap. The size of the fix depends on which is right.",
            "warning",
        )
    if rest := notes[len(grave) :]:
        yield Bullets([worded(note, "page") for note in rest])


def _estimates(subject: Subject) -> Iterator[Block]:
    peers = subject.peers
    judged = [peer for peer in peers if peer.row["verdict"] != "unknown"]
    yield _results(subject, peers)
    if subject.dissenters:
        yield Text(
            "The results in this table disagree. No single risk allows for a wrong method or life "
            "history, so take their whole spread as the uncertainty.",
            "warning",
        )
    elif len(judged) > 1:
        verdict = VERDICT_WORDS[subject.verdict]
        yield f"All {len(judged)} results that have a verdict agree on it: {verdict}."
    if lines := digest(other_cautions(subject), "page", 0):
        yield from ("The other results have cautions of their own.", Bullets(lines))
    if sum(map(has_spr, peers)) > 1 and len(subject.stock.samples) == 1:
        title = "Spawning left, by method and life history"
        yield from figure("comparison", title, lambda: status.comparison(subject))


def _number_text(outcome: Outcome, name: str) -> str:
    if name in ("f", "f_ref", "f_ratio") and not has_spr(outcome):
        return ""  # without a verdict, a low F must not read as good news
    return cell_text(outcome.number(name), 4 if name == "mean_length" else 3)


def _results(subject: Subject, outcomes: Sequence[Outcome]) -> Table:
    """Returns the table of results, without the columns that are empty in every row."""
    rows: list[list[str | Badge]] = []
    for outcome in outcomes:
        number = outcome.number
        spr = spr_range_text(*map(number, ("spr", "spr_p05", "spr_p95")))
        stressed = risk_text(number("p_overfished_stressed")) if risk_shown(outcome) else ""
        rows.append(
            [
                *(subject.variant(outcome) or outcome.row["method"], verdict_badge(outcome)),
                *(risk_shown(outcome), stressed, spr if has_spr(outcome) else ""),
                *(_number_text(outcome, name) for name in _NUMBERS),
            ]
        )
    header = ["Result by", "Verdict", "Risk", "Stressed risk", "SPR (90% range)"]
    header += _NUMBERS.values()
    kept = [i for i in range(len(header)) if any(row[i] for row in rows)]
    period = subject.outcome.row["period"]
    caption = (
        f"The estimates{'' if period == 'all' else f' for {period}'}. Lc is the length at first "
        "capture. M and F are the yearly rates of natural and fishing mortality, and Fref is the "
        "reference level of F."
    )
    if any(row[header.index("Stressed risk")] for row in rows):
        caption += " The stressed risk allows for errors in growth and M."
    rows = [[row[i] for i in kept] for row in rows]
    return Table([header[i] for i in kept], rows, 2, caption=caption)
