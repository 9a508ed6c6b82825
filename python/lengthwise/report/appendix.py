"""A stock's part of the appendix: every check, each method's diagnostics, and the draws."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from lengthwise.assessment.case import Case
from lengthwise.assessment.digest import digest, ranked
from lengthwise.assessment.drivers import Drivers
from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.subjects import Subject, has_spr
from lengthwise.display.blocks import Badge, Block, Bullets, Section, Table, Text
from lengthwise.display.numbers import risk_text
from lengthwise.ices.present import assessment_section
from lengthwise.lengths.regulations import comparison_table
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Check, paragraph, worded
from lengthwise.report import stock_figures
from lengthwise.report.drivers import drivers_figure
from lengthwise.report.method_output import method_sections

_STATUS_WORDS = {"ok": "OK", "caution": "Caution", "not_assessed": "Not assessed"}
_ALL_WORDS = 10_000


def stock_appendix(subject: Subject, case: Case | None, drivers: Drivers | None) -> list[Block]:
    checks = [*_checklist(subject.outcome), *_other_checks(subject), *_regulations(subject)]
    model = [*stock_figures.workings(case)] if case else []
    model += [replace(drivers_figure(drivers), caption="")] if drivers else []
    draws = [*stock_figures.histograms(subject, case)] if case else []
    blocks: list[Block] = [Section("The checks", checks), *method_sections(subject)]
    if case and not has_spr(subject.outcome):
        warning = "This result has no verdict, so its figures do not show the stock's status."
        blocks.insert(0, Text(warning, "warning"))
    blocks += assessment_section(subject.stock)
    blocks += [Section("The model of the stock", model)] if model else []
    if draws:
        blocks.append(Section("The Monte Carlo draws", [*_precision(subject.outcome), *draws]))
    return blocks


def _checklist(outcome: Outcome) -> Iterator[Block]:
    rows = [
        (check.name[:1].upper() + check.name[1:], _badge(check), worded(check, "page"))
        for check in ranked(outcome.checks)
    ]
    caption = f"Every check on the result of the method {outcome.row['method']}."
    yield Table(("Check", "Result", "Finding"), rows, 3, caption=caption)
    listed = {check.text for check in outcome.checks}
    if remarks := paragraph((each for each in outcome.remarks if each.text not in listed), "page"):
        yield Text(remarks, "small")


def _badge(check: Check) -> Badge:
    if check.code == codes.NOT_TESTED:
        return Badge("Not tested", "unknown")
    return Badge(_STATUS_WORDS[check.status], check.status)


def other_cautions(subject: Subject) -> dict[str, list[Check]]:
    """Returns the cautions of other methods and life histories that the leading row lacks."""
    return {
        subject.variant(peer): [
            each for each in peer.cautions if each not in subject.outcome.checks
        ]
        for peer in subject.peers
    }


def _other_checks(subject: Subject) -> Iterator[Block]:
    if lines := digest(other_cautions(subject), "page", _ALL_WORDS):
        yield from ("The other methods and life histories have these cautions.", Bullets(lines))


def _regulations(subject: Subject) -> Iterator[Block]:
    comparisons = subject.findings.run.comparisons
    if found := comparisons and comparisons[subject.place.stock]:
        caption = "Mean length before and after each new rule. The change is after / before - 1."
        yield Table.of(comparison_table(found), caption=caption, name="regulations")


def _precision(outcome: Outcome) -> Iterator[Block]:
    if has_spr(outcome) and not math.isnan(error := outcome.number("p_overfished_mcse")):
        overfishing = risk_text(outcome.number("p_overfishing")) or "unknown"
        yield (
            f"Each of the {outcome.row['draws']:,} draws is one possibility that the data allow. "
            f"The risk of overfishing (F above Fref) is {overfishing}. The Monte Carlo error of "
            f"the risk of being overfished is {100 * error:.2f} percentage points."
        )
