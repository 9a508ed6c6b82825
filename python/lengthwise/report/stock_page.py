"""A stock's page. Its draws are made again, used, and let go before the next stock's."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lengthwise.assessment.case import Case
from lengthwise.assessment.drivers import Drivers, drivers_of
from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.recent import recent_cautions
from lengthwise.assessment.subjects import Subject, has_spr
from lengthwise.assessment.verdicts import VERDICT_WORDS
from lengthwise.display.blocks import Badge, Block, Bullets, Section, Table, Text
from lengthwise.display.numbers import cell_text, risk_text, share_text
from lengthwise.errors import NotAssessableError
from lengthwise.ices.present import assessment_section
from lengthwise.lengths.regulations import comparison_table
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    Check,
    paragraph,
    worded,
)
from lengthwise.report import stock_figures
from lengthwise.report.charts import status
from lengthwise.report.drivers import drivers_figure
from lengthwise.report.inputs import life_history_text
from lengthwise.report.method_output import method_sections
from lengthwise.report.overview import risk_shown, verdict_badge
from lengthwise.report.sliders import sliders
from lengthwise.report.stock_figures import failure, figure
from lengthwise.size_limits.fixes import Fixes, fix_sentences, gain_cautions, quick_fixes
from lengthwise.size_limits.outlook import Outlook

_UNFOLDED_STOCKS = 10
_STATUS_WORDS = {"ok": "OK", "caution": "Caution", "not_assessed": "Not assessed"}
_NUMBERS = {
    "n": "Sample size",
    "lc": "Lc",
    "mean_length": "Mean length",
    "mean_length_se": "Its SE",
    "z": "Z",
    "m": "M",
    "f": "F",
    "f_ref": "Fref",
    "f_ratio": "F / Fref",
}


@dataclass(frozen=True)
class StockPage:
    section: Section
    fixes: Fixes | None
    f_ratio_range: status.Range | None


@dataclass(frozen=True)
class _FromDraws:
    """What needs a row's draws."""

    case: Case | None = None
    fixes: Fixes | None = None
    f_ratio_range: status.Range | None = None
    options: Sequence[Block] = ()
    drivers: Drivers | None = None


def stock_page(subject: Subject, anchor: str, stocks: int, max_risk: float) -> StockPage:
    """`stocks` is how many have a page."""
    blocks: list[Block] = [*_summary(subject)]
    try:
        found = _from_draws(subject, stocks, max_risk)
    except Exception as error:  # a plugin's model, or its rule
        found = _FromDraws()
        blocks.append(failure("Part of this page", error))
    blocks += stock_figures.evidence(subject, found.case)
    if len(subject.peers) > 1:
        blocks.append(Section("Do the methods and life histories agree?", [*_agreement(subject)]))
    if found.options:
        blocks.append(Section("What would fix it?", found.options))
    trust = [*_checklist(subject.outcome), *_regulations(subject)]
    workings = [*_workings(subject, found.case)]
    if found.drivers:
        trust.append(found.drivers.text)
        workings.append(replace(drivers_figure(found.drivers), caption=""))
    blocks += [Section("Can it be trusted?", trust), *method_sections(subject)]
    blocks += [*assessment_section(subject.stock), Section("How it was worked out", workings)]
    folded = stocks > _UNFOLDED_STOCKS
    section = Section(subject.name, blocks, name=anchor, folded=folded, new_page=True)
    return StockPage(section, found.fixes, found.f_ratio_range)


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
        with contextlib.suppress(NotAssessableError):  # the check itself says why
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
            f"Today's fishing, kept up, leaves {share_text(number('spr'))} of the unfished spawning"
        )
        if not math.isnan(number("spr_p05")):
            low, high = share_text(number("spr_p05")), share_text(number("spr_p95"))
            text += f" (90% range {low} to {high})"
        if not math.isnan(number("spr_ref")):
            text += f", against a limit of {number('spr_ref'):.0%}"
        if subject.verdict != "unknown":
            words = VERDICT_WORDS[subject.verdict].capitalize()
            text = f"{words}: the risk is {risk_shown(outcome)}. {text}"
        yield Text(f"{text}.", "lead")
    if subject.stale:
        latest = subject.stock.samples[-1].period
        yield Text(
            f"This is {row['period']}: the data of {latest} could not be assessed.", "warning"
        )
    cautions = [*recent_cautions(subject.findings, subject.place), *outcome.cautions]
    yield from (Text(worded(check, "page"), "warning") for check in cautions)


def _agreement(subject: Subject) -> Iterator[Block]:
    peers = subject.peers
    judged = [peer for peer in peers if peer.row["verdict"] != "unknown"]
    if subject.dissenters:
        verdicts = "; ".join(
            f"{subject.variant(peer)}: {VERDICT_WORDS[peer.row['verdict']]}" for peer in judged
        )
        yield Text(
            f"They disagree ({verdicts}). No one risk covers a wrong method or life history, so "
            "take the whole spread as the uncertainty.",
            "warning",
        )
    elif len(judged) > 1:
        yield f"All {len(judged)} that have a verdict agree: {VERDICT_WORDS[subject.verdict]}."
    if apart := subject.spr_apart:
        yield Text(
            f"Their estimates of the spawning left run from {apart[0]:.0%} to {apart[1]:.0%}, and "
            "the 90% ranges do not all overlap. So the size of the fix depends on which is right.",
            "warning",
        )
    yield _results(subject, peers)
    doubts = [
        f"{subject.variant(peer)}: {worded(check, 'page')}"
        for peer in peers
        for check in peer.checks
        if check.status != "ok" and check not in subject.outcome.checks
    ]
    yield from [Bullets(doubts)] if doubts else []
    yield from figure("comparison", "Spawning left, by each", lambda: status.comparison(subject))
    yield Text(f"The rest of this page is by {subject.variant(subject.outcome)}.", "small")


def _checklist(outcome: Outcome) -> Iterator[Block]:
    rows = [
        (check.name[:1].upper() + check.name[1:], _check_badge(check), worded(check, "page"))
        for check in outcome.checks
    ]
    yield Table(("Check", "Result", "Finding"), rows, 3)
    listed = {check.text for check in outcome.checks}
    if remarks := paragraph((each for each in outcome.remarks if each.text not in listed), "page"):
        yield Text(remarks, "small")


def _regulations(subject: Subject) -> Iterator[Block]:
    comparisons = subject.findings.run.comparisons
    if found := comparisons and comparisons[subject.place.stock]:
        caption = "Before and after each change of regulations. The change is after / before - 1."
        yield Table.of(comparison_table(found), caption=caption, name="regulations")


def _workings(subject: Subject, case: Case | None) -> Iterator[Block]:
    outcome = subject.outcome
    yield life_history_text(subject.stock.life, case.life if case else None)
    if len(subject.stock.samples) == 1:
        yield _results(subject, [outcome])
    else:
        rows = sorted(subject.places, key=lambda place: -place.period)
        table = _results(subject, [subject.findings.outcome(place) for place in rows], notes=True)
        yield Section("Every period", [table], folded=True)
    if not math.isnan(error := outcome.number("p_overfished_mcse")) and has_spr(outcome):
        overfishing = risk_text(outcome.number("p_overfishing")) or "unknown"
        yield Text(
            f"Rates are per year. The risk of overfishing (F above Fref) is {overfishing}. The "
            f"Monte Carlo error of the risk of being overfished is {100 * error:.2f} points, from "
            f"{outcome.row['draws']:,} draws.",
            "small",
        )
    if case:
        yield from stock_figures.workings(case)


def _results(subject: Subject, outcomes: Sequence[Outcome], notes: bool = False) -> Table:
    several = bool(subject.variant(subject.outcome))
    rows: list[list[str | Badge]] = []
    for outcome in outcomes:
        number, shown = outcome.number, has_spr(outcome)
        names = [outcome.row["period"], subject.variant(outcome)][: 1 + several]
        spr = f"{number('spr'):.1%}" if shown else ""
        if shown and not math.isnan(number("spr_p05")):
            low, high = 100 * number("spr_p05"), 100 * number("spr_p95")
            spr += f" ({low:.0f}\u2013{high:.0f})" if high < 100 else f" ({low:.0f} or more)"
        stressed = risk_text(number("p_overfished_stressed")) if risk_shown(outcome) else ""
        failed = dict.fromkeys(check.name for check in outcome.checks if check.status != "ok")
        rows.append(
            [
                *(*names, verdict_badge(outcome), _status_badge(outcome.row["status"])),
                *([", ".join(failed)] if notes else []),
                *(risk_shown(outcome), stressed, spr),
                *(cell_text(number(name), 4 if name == "mean_length" else 3) for name in _NUMBERS),
            ]
        )
    words = [*["Period", "By"][: 1 + several], "Verdict", "Checks", *(["Failed"] if notes else [])]
    numbers = ["Risk", "Stressed risk", "SPR (90% range)", *_NUMBERS.values()]
    return Table([*words, *numbers], rows, len(words))


def _check_badge(check: Check) -> Badge:
    untested = check.code == codes.NOT_TESTED
    return Badge("Not tested", "unknown") if untested else _status_badge(check.status)


def _status_badge(status: str) -> Badge:
    return Badge(_STATUS_WORDS[status], status)
