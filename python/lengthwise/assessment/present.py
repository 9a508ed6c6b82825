"""An assessment in plain words: the verdict first, then the risk, then the numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from lengthwise.assessment.agreement import dispute_text, for_reader
from lengthwise.assessment.digest import EVERYTHING, digest
from lengthwise.assessment.outcomes import KEY_COLUMNS, Outcome
from lengthwise.assessment.recent import recent_cautions
from lengthwise.assessment.scan import Scan
from lengthwise.assessment.subjects import Subject, subjects_of
from lengthwise.assessment.track_record import record_lines
from lengthwise.assessment.verdicts import MEANING, VERDICT_WORDS
from lengthwise.display.blocks import Page, Table, summary_page
from lengthwise.display.numbers import cell_text, risk_text, spr_range_text
from lengthwise.display.words import WITH_CAUTION, column_title, status_text
from lengthwise.lengths.loading.dataset import Reading
from lengthwise.protocols import codes
from lengthwise.protocols.wording import Reader, say_count
from lengthwise.tables.headers import column_key
from lengthwise.tables.labels import listed, shown

_FEW_ROWS = 10
"""A summary with no more rows than this shows every period."""
_NOTE_WORDS = 220
"""The notes are cut if they would be longer than this, so that a summary fits one screen."""


def varying_keys(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """The key columns that a reader needs to tell these rows apart."""
    return [key for key in KEY_COLUMNS if key == "stock" or len({row[key] for row in rows}) > 1]


def row_name(row: Mapping[str, Any], keys: Sequence[str]) -> str:
    others = ", ".join(str(row[key]) for key in keys if key != "stock")
    return f"{row['stock']} ({others})" if others else str(row["stock"])


def row_notes(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Returns each row's notes after its name. Rows of one stock with equal notes share a line."""
    keys = varying_keys(rows)
    alike: dict[tuple[str, str, str], list[Mapping[str, Any]]] = {}
    for row in rows:
        if row["notes"]:
            alike.setdefault((row["stock"], row["status"], row["notes"]), []).append(row)
    lines = []
    for (_, status, notes), group in alike.items():
        merged = {key: "/".join(dict.fromkeys(str(row[key]) for row in group)) for key in keys}
        label = "" if status == "ok" else f", {status.replace('_', ' ')}"
        lines.append(f"{row_name(merged, keys)}{label}: {notes}")
    return lines


def summary_notes(
    rows: Sequence[Mapping[str, Any]], reader: Reader, *, whole: bool = False, short: bool = False
) -> list[str]:
    """Returns the lines of notes for a summary, from each row's `each_note`.

    Long or repeated notes are grouped and shortened, unless `whole` is set. With `short`, even a
    few notes are grouped.
    """
    lines = row_notes([for_reader(row, reader) for row in rows])
    cautions = [row["notes"] for row in rows if row["status"] != "ok"]
    repeated = len(set(cautions)) < len(cautions) and len({row["stock"] for row in rows}) > 1
    if whole or not (short or repeated or sum(len(line.split()) for line in lines) > _NOTE_WORDS):
        return lines
    keys = varying_keys(rows)
    if len(keys) > 1 and len({row["stock"] for row in rows}) == 1:
        names = [" ".join(str(row[key]) for key in keys[1:]) for row in rows]
    else:
        names = [row_name(row, keys) for row in rows]
    notes = {name: row["each_note"] for name, row in zip(names, rows, strict=True)}
    return digest(notes, reader, _NOTE_WORDS)


def _latest(subjects: Sequence[Subject]) -> list[Outcome]:
    """The rows of each stock's leading period, and those of its last period if that is later."""
    return [
        each
        for subject in subjects
        for each in subject.outcomes
        if each.row["period"] in (subject.outcome.row["period"], subject.stock.samples[-1].period)
    ]


def _left_out(findings: Scan, outcomes: Sequence[Outcome], reader: Reader) -> list[str]:
    hidden = len(findings.outcomes) - len(outcomes)
    text = say_count(
        "The table leaves out one result of another period ({where}).",
        "The table leaves out {n:,} results of other periods ({where}).",
        n=hidden,
        where=EVERYTHING,
    )
    return [text.worded(reader)] if hidden else []


def assessment_summary(findings: Scan, reader: Reader = "terminal", *, whole: bool = False) -> Page:
    """Returns a page with each stock's latest result and the most serious notes.

    With `whole`, the page has every row and every note.
    """
    subjects, outcomes = subjects_of(findings), list(findings.outcomes)
    earlier = {}
    if short := not whole and len(outcomes) > _FEW_ROWS:
        outcomes = _latest(subjects)
        earlier = {id(s.outcome): [*recent_cautions(findings, s.place)] for s in subjects}
    rows = [
        {**each.row, "each_note": (*earlier.get(id(each), ()), *each.cautions, *each.remarks)}
        for each in outcomes
    ]
    varying = varying_keys(rows)
    dated = any(row["period"] != "all" for row in rows)
    keys = [key for key in KEY_COLUMNS if key in varying or (key == "period" and dated)]
    shown_cells = -1 if short else None  # the notes name each stock, and say more than its status
    return summary_page(
        _qualified_headline(subjects),
        Table(
            [
                *(column_title(key) for key in keys),
                *("Verdict", "Risk", "SPR (90% range)", "F/Fref", "Status")[:shown_cells],
            ],
            [
                [*(str(each.row[key]) for key in keys), *_cells(each)[:shown_cells]]
                for each in outcomes
            ],
            text_columns=len(keys) + 1,
        ),
        notes=[
            *record_lines(findings, reader),
            *_disagreements(rows),
            *summary_notes(rows, reader, whole=whole, short=short),
        ],
        footer=[
            *_left_out(findings, outcomes, reader),
            f"Risk is the chance of being overfished. {MEANING}",
            _method_line(findings),
            *(renamed_lines(findings) if short else _column_lines(findings.run.dataset.readings)),
        ],
    )


def _disagreements(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Returns a line for each stock whose life histories give different verdicts in one method."""
    verdicts: dict[tuple[str, str, str], set[str]] = {}
    for row in rows:
        if row["verdict"] != "unknown":
            key = row["stock"], row["period"], row["method"]
            verdicts.setdefault(key, set()).add(row["verdict"])
    periods: dict[str, dict[str, None]] = {}
    for (stock, period, _), found in verdicts.items():
        if len(found) > 1:
            periods.setdefault(stock, {})[period] = None
    return [
        f"{stock}: the life histories disagree"
        f"{'' if [*when] == ['all'] else ' in ' + listed([*when])}, so do not rely on one alone."
        for stock, when in periods.items()
    ]


def headline(subjects: Sequence[Subject]) -> str:
    """The answer for the leading row of each stock. It opens the summary and the report."""
    outcomes = [subject.outcome for subject in subjects]
    if not any(outcome.assessed for outcome in outcomes):
        return "No stock could be assessed"
    if not any(outcome.row["draws"] for outcome in outcomes):
        return "Point estimates only, with no risk and no verdict"
    if len(subjects) == 1:
        name, verdict = subjects[0].name, subjects[0].verdict
        if verdict == "unknown":
            return f"The status of {name} is unknown"
        if subjects[0].dissenters:
            return f"Whether {name} is overfished depends on the method or life history"
        if verdict == "uncertain":
            return f"{name} may or may not be overfished"
        if verdict == "likely_overfished":
            return f"{name} is likely to be overfished"
        return f"{name} is probably not overfished"
    counts = Counter("depends" if each.depends_on_life else each.verdict for each in subjects)
    kinds = VERDICT_WORDS | {"depends": "undecided between life histories"}
    (count, words), *others = ((counts[v], w) for v, w in kinds.items() if counts[v])
    first = f"{count:,} of {len(subjects):,} stocks {'is' if count == 1 else 'are'} {words}"
    return "; ".join([first, *(f"{n:,} {'is' if n == 1 else 'are'} {w}" for n, w in others)])


def _qualified_headline(subjects: Sequence[Subject]) -> str:
    """The headline with the period and the doubts, which the report gives on its first screen."""
    text, rows = headline(subjects), [subject.outcome.row for subject in subjects]
    dated = any(len(subject.stock.samples) > 1 for subject in subjects)
    if all(row["verdict"] == "unknown" for row in rows):
        point_only = not any(row["draws"] for row in rows) and any(
            s.outcome.assessed for s in subjects
        )
        when = f" in {rows[0]['period']}" if dated and len(rows) == 1 and rows[0]["draws"] else ""
        return f"{text}." if point_only else f"{text}{when}; the notes say why."
    cautions = sum(row["status"] == "caution" for row in rows)
    depleted = _depleted_text(subjects)
    if len(subjects) == 1:
        facts = [rows[0]["period"]] if dated else []
        if not subjects[0].dissenters:
            facts.append(f"risk {risk_text(rows[0]['p_overfished'])}")
        return (
            text
            + (f" ({', '.join(facts)})." if facts else ".")
            + (depleted or WITH_CAUTION * cautions)
        )
    stale = any(each.stale for each in subjects)
    disputed = [each.name for each in subjects if each.dissenters and not each.depends_on_life]
    return (
        f"{text}."
        + (f" {cautions:,} {'needs' if cautions == 1 else 'need'} caution." if cautions else "")
        + (" Each is judged by its latest usable period." if stale else "")
        + dispute_text(disputed)
        + depleted
    )


def _depleted_text(subjects: Sequence[Subject]) -> str:
    """Returns a warning for a headline where a good verdict may mislead. It starts with a space."""
    names = [
        each.name
        for each in subjects
        if each.verdict == "unlikely_overfished" and each.outcome.found(codes.CATCH_COLLAPSED)
    ]
    if not names:
        return ""
    return (
        f" The catch of {listed(names)} has collapsed: this verdict is about recent fishing, and "
        "the stock may still be depleted."
    )


def _cells(outcome: Outcome) -> list[str]:
    row, number = outcome.row, outcome.number
    status = status_text(row)
    if not outcome.may_advise:  # a high SPR without a verdict must not read as good news
        return [VERDICT_WORDS[row["verdict"]], "", "", "", status]
    spr = spr_range_text(number("spr"), number("spr_p05"), number("spr_p95"))
    ratio = cell_text(number("f_ratio"), 3)
    return [VERDICT_WORDS[row["verdict"]], risk_text(number("p_overfished")), spr, ratio, status]


def _column_lines(readings: Sequence[Reading]) -> list[str]:
    """Returns lines that tell the user which columns were used and which were not."""
    files: dict[str, list[str]] = {}
    for reading in readings:
        used = (
            shown(header) + f" as {role}" * (column_key(header) != column_key(role))
            for role, header in reading.columns.items()
        )
        unused = f" Not used: {listed(map(shown, reading.unused), 30)}." * bool(reading.unused)
        if reading.columns:
            files.setdefault(f"{listed(used, 40)}.{unused}", []).append(reading.file)
    return [f"Columns used from {listed(names, 3)}: {text}" for text, names in files.items()]


def renamed_lines(findings: Scan) -> list[str]:
    """Returns a line on the data columns that were read under another name, if there are any.

    The unused columns are left out, because the warnings name them.
    """
    lives = {each.name for each in findings.run.inputs if each.role != "data"}
    renamed = dict.fromkeys(
        f"{shown(header)} as {role}"
        for reading in findings.run.dataset.readings
        if reading.file not in lives
        for role, header in reading.columns.items()
        if column_key(header) != column_key(role)
    )
    return [f"These columns were read: {listed(renamed, 40)}."] if renamed else []


def _method_line(findings: Scan) -> str:
    plan = findings.run.plan
    methods = ", ".join(f"{each.name} ({plan.draws(each):,} draws)" for each in plan.methods)
    limit = f"; SPR limit {plan.settings.spr_limit:.0%}" if plan.settings.spr_limit else ""
    return (
        f"Method {methods}; reference {plan.settings.reference}{limit}; seed {plan.settings.seed}."
    )
