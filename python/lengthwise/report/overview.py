"""The first screen: how likely each stock is to be overfished, the doubts, and the fix."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from lengthwise.assessment import track_record
from lengthwise.assessment.digest import Gravity, gist_of, gravity, ranked
from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.recent import recent_cautions
from lengthwise.assessment.scan import Scan
from lengthwise.assessment.subjects import Subject, has_spr
from lengthwise.assessment.verdicts import LIKELY, UNLIKELY, UNPROVEN, VERDICT_WORDS, verdict_for
from lengthwise.display.blocks import Badge, Block, Text, Widget
from lengthwise.display.numbers import length_text, risk_text, span_text
from lengthwise.protocols import codes
from lengthwise.size_limits.fixes import Fixes, cut_text
from lengthwise.size_limits.limits import banned_text

_ROWS = 200
_NAMES = 4


def overview(
    findings: Scan,
    subjects: Sequence[Subject],
    fixes: Mapping[str, Fixes | None],
    anchors: Mapping[str, str],
    max_risk: float,
) -> Iterator[Block]:
    """Yields the first screen of the report.

    `fixes` and `anchors` have stock names as keys. They are empty if the stocks have no pages.
    """
    yield Text(_meaning(subjects), "lead")
    yield from (Text(text, "warning") for text in _alerts(findings, subjects))
    listed = subjects if anchors else subjects[:_ROWS]
    dated = any(subject.outcome.row["period"] != "all" for subject in subjects)
    rows = [
        _row(subject, dated)
        | {"anchor": anchors.get(subject.name), "fix": _fix(subject, fixes.get(subject.name))}
        for subject in listed
    ]
    caption = "The status of each stock." + " Those most at risk come first." * (len(rows) > 1)
    yield Widget("overview.html", {"rows": rows, "fixes": bool(anchors)}, caption)
    yield from track_record.record_lines(findings, "page")
    if not anchors:
        part = f"These are the {_ROWS} stocks most at risk; summary.csv has all. "
        yield (
            f"{part if len(listed) < len(subjects) else ''}This report has no page for each stock. "
            "For those, and for what would fix each, ask for the stock pages in a new run."
        )
    yield Text(_small_print(findings, max_risk if anchors else None), "small")


def worst_first(subject: Subject) -> tuple[int, float, float]:
    outcome = subject.outcome
    risk = 0.0 if subject.verdict == "unknown" else round(outcome.number("p_overfished"), 2)
    spr = outcome.number("spr") if has_spr(outcome) else math.inf
    return list(VERDICT_WORDS).index(subject.verdict), -risk, spr


def _meaning(subjects: Sequence[Subject]) -> str:
    limits = {f"{s.outcome.number('spr_ref'):.0%}" for s in subjects if s.outcome.assessed}
    share = limits.pop() if len(limits) == 1 and limits != {"nan%"} else "a safe share"
    return (
        f"A stock is called overfished if {fishing_of([s.outcome for s in subjects])} would, in "
        f"the long run, leave less than {share} of the spawning that it would have with no "
        "fishing. This is estimated from the lengths of the fish, and is not a measured biomass."
    )


def fishing_of(outcomes: Sequence[Outcome]) -> str:
    """The fishing that these rows judge, named by its period where they share one."""
    period, *others = {outcome.row["period"] for outcome in outcomes} or {"all"}
    return "the latest fishing" if others or period == "all" else f"the fishing of {period}"


def _small_print(findings: Scan, max_risk: float | None) -> str:
    fix = max_risk is not None and (
        f" A fix is the smallest change that alone brings the risk down to {100 * max_risk:g}% in "
        "the long run, if fishers keep to it and released fish survive. Each stock's page says "
        "what it costs and how sure it is. A size limit is a minimum, and “now” is the stated size "
        "from which fish are caught."
    )
    files = list(dict.fromkeys(each.name for each in findings.run.inputs if each.role == "data"))
    more = f" and {len(files) - _NAMES:,} more" if len(files) > _NAMES else ""
    return (
        f"“Likely” means a risk of {LIKELY:.0%} or more, and “probably not” {UNLIKELY:.0%} or "
        "less. Spawning left is the spawning potential ratio (SPR). The dot is the estimate, the "
        f"bar is its 90% range and the line is the limit.{fix or ''} No check can tell whether "
        f"the fish measured are typical of the stock. Data: {', '.join(files[:_NAMES])}{more}."
    )


def _alerts(findings: Scan, subjects: Sequence[Subject]) -> Iterator[str]:
    if shaky := [s.name for s in subjects if _stressed_verdict(s) not in (None, s.verdict)]:
        yield (
            f"The verdict on {_names(shaky)} would change if the growth or the natural death rate "
            "were a little different. These rates are often uncertain."
        )
    if disputed := [subject.name for subject in subjects if subject.dissenters]:
        yield (
            f"The methods or life histories disagree on {_names(disputed)}."
            + (
                " The table shows the first method that has a verdict."
                if len(findings.run.plan.methods) > 1
                else ""
            )
        )
    if several := [subject.name for subject in subjects if subject.lives_text]:
        yield (
            f"There are several life histories for {_names(several)}. The table gives their range. "
            "Its bar and its fix follow the most cautious one that is plausible. Choose the one "
            "that suits your stock, and run the assessment again."
        )
    dataset = findings.run.dataset
    if any("simulated" in each.name.lower() for each in dataset.inputs if each.role == "data"):
        yield "The name of the file says that these data are simulated, not measured."
    if count := len(dataset.warnings):
        lost = sum(entry.count for entry in dataset.ledger if entry.suspect)
        rows = f", and {lost:,} {'row' if lost == 1 else 'rows'} could not be used" if lost else ""
        warnings = "a warning" if count == 1 else f"{count:,} warnings"
        yield f"Reading the files gave {warnings}{rows}: see “Data”, below."


def _names(names: Sequence[str]) -> str:
    if len(names) > _NAMES:
        return f"{', '.join(names[: _NAMES - 1])} and {len(names) - _NAMES + 1:,} other stocks"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _stressed_verdict(subject: Subject) -> str | None:
    risk = subject.outcome.number("p_overfished_stressed")
    if math.isnan(risk) or subject.verdict == "unknown":
        return None
    return verdict_for(subject.stock.life, risk)


def verdict_badge(outcome: Outcome) -> Badge:
    verdict = outcome.row["verdict"]
    return Badge(VERDICT_WORDS[verdict].capitalize(), verdict)


def risk_shown(outcome: Outcome) -> str:
    return "" if outcome.row["verdict"] == "unknown" else risk_text(outcome.number("p_overfished"))


def _row(subject: Subject, dated: bool) -> dict[str, Any]:
    outcome = subject.outcome
    about = [outcome.row["period"] if dated else "", subject.variant(outcome)]
    if (fish := outcome.number("n")) > 0:
        counted = subject.stock.samples[subject.place.period]._n_is_fish
        about.append(f"{fish:,.0f} fish" if counted else f"input sample size {fish:,.0f}")
    risks = [each.number("p_overfished") for each in subject.lives if risk_shown(each)]
    undecided = Badge("Depends on the life history", "uncertain")
    return {
        "name": subject.name,
        "about": " · ".join(filter(None, about)),
        "verdict": undecided if subject.depends_on_life else verdict_badge(outcome),
        "risk": span_text(risks, risk_text),
        "gauge": _gauge(outcome) | {"text": subject.spr_span} if has_spr(outcome) else None,
        "trust": _trust(subject),
    }


def _gauge(outcome: Outcome) -> dict[str, Any]:
    """Returns the positions on the gauge in percent of its width, or None for a missing value."""
    numbers = {name: outcome.number(name) for name in ("spr", "spr_p05", "spr_p95", "spr_ref")}
    return {k: None if math.isnan(v) else round(100 * min(v, 1), 1) for k, v in numbers.items()}


def _trust(subject: Subject) -> tuple[str, str]:
    """Returns a short answer to whether the result can be trusted, and the reasons for it."""
    outcome = subject.outcome
    if not outcome.assessed:
        reason = gist_of(next(c for c in outcome.checks if c.status == "not_assessed"))
        return "Not assessed.", f"{subject.lives_text} {reason}".strip()
    if doubts := _doubts(subject):
        return "With caution." if has_spr(outcome) else "No.", " ".join(doubts)
    stressed = risk_text(outcome.number("p_overfished_stressed"))
    method = subject.findings.run.plan.methods[subject.place.method]
    record = track_record.brief(method.estimator, subject.stock).worded("page")
    if outcome.stress_tested:
        return record, f"Allowing for errors in growth, the risk is {stressed}."
    if method.estimator.estimates_growth:
        return record, "The risk includes errors in growth and natural mortality."
    if stressed:
        return record, "The risk includes the stated errors in growth."
    return record, "Errors in growth were not tried."


def _doubts(subject: Subject) -> list[str]:
    """Returns a sentence for each reason to doubt a stock's result, with the most serious first."""
    outcome = subject.outcome
    notes = ranked([*recent_cautions(subject.findings, subject.place), *outcome.cautions])
    first = [note for note in notes if gravity(note) == Gravity.TAKES_THE_VERDICT]
    doubts = [*map(gist_of, first), *filter(None, [subject.lives_text])]
    if others := subject.dissenters:
        words = VERDICT_WORDS[others[0].row["verdict"]]
        doubts.append(f"With “{subject.variant(others[0])}” instead, it is {words}.")
        notes = [note for note in notes if note.code != codes.METHODS_DISAGREE]
    elif not subject.lives_text and (apart := subject.spr_apart):
        doubts.append(f"Other choices put the spawning left at {apart[0]:.0%} to {apart[1]:.0%}.")
    if subject.stale:
        doubts.append(f"The data of {subject.stock.samples[-1].period} could not be assessed.")
    return list(dict.fromkeys([*doubts, *map(gist_of, notes)]))


def _no_change(subject: Subject) -> str:
    period = subject.outcome.row["period"]
    if period == "all":
        text = "No new rule is needed at this level of fishing."
    else:
        text = f"No new rule is needed at the {period} level of fishing."
    return f"{text} This result needs caution." if _doubts(subject) else text


def _fix(subject: Subject, fixes: Fixes | None) -> list[tuple[str, str, str]]:
    """Returns the lines that describe the fixes. Each has three parts, and the middle is bold."""
    if fixes is None:
        return [("No advice without a verdict." if subject.verdict == "unknown" else "", "", "")]
    if not fixes.needed:
        return [(str(UNPROVEN) if fixes.unproven else _no_change(subject), "", "")]
    lines = []
    if fix := fixes.by_effort:
        lines.append(("Cut fishing by ", cut_text(fix.effort), ""))
    if fix := fixes.by_limit:
        today = subject.outcome.number("lc")
        stated = today > 0 and not subject.stock.samples[subject.place.period]._lc_guessed
        asides = [f"now\xa0{today:,.4g}"] if stated else []
        if banned := banned_text(fix.share_banned):
            asides.append(f"bans {banned} of the fish measured")
        size = length_text(fix.limit.lc, subject.stock.life.unit if subject.stock.life else None)
        asides += ["in effect a closure"] if fix.closes else []
        aside = f" ({'; '.join(asides)})" if asides else ""
        lines.append(("or size limit " if lines else "Size limit ", size, aside))
    elif lines:
        lines.append(("No size limit alone is enough.", "", ""))
    return lines or [("Even a closure is not enough. Check the life history.", "", "")]
