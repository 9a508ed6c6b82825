"""The words, the table and the figure of a sensitivity analysis."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lengthwise.assessment.sensitivity.changes import PEEL
from lengthwise.assessment.sensitivity.trials import Trial, Trials, spr_of, trials_table
from lengthwise.assessment.verdicts import VERDICT_WORDS
from lengthwise.display import style
from lengthwise.display.blocks import (
    Badge,
    Block,
    Bullets,
    Page,
    Section,
    Table,
    Text,
    slug,
    summary_page,
)
from lengthwise.display.chart import Area, Axis, Chart, Label, Mark, Points, segments
from lengthwise.display.numbers import risk_text, share_text, span_text, spr_range_text
from lengthwise.protocols.checks import paragraph
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.wording import Reader
from lengthwise.tables.labels import listed

_MOST_SECTIONS = 40
_ONE_AT_A_TIME = (
    "SPR is the spawning left, as a share of that without fishing. Each change is tried alone, so "
    "several errors together could move the result further."
)
_MEANINGS = {
    "mortality": "M is natural mortality.",
    "growth": "Linf is the mean length of very old fish, and k is the rate of growth.",
    "selectivity": "Lc and selectivity describe the sizes that the gear catches.",
    "reference": "The reference sets the SPR below which a stock is overfished.",
    PEEL: "A peel is a fit that leaves out the latest years. Its last year is compared with the "
    "same year of the full fit.",
}


def sensitivity_summary(groups: Sequence[Trials], reader: Reader) -> Page:
    """Returns a page with every change if there is one group, or else a line for each group."""
    if len(groups) == 1:
        (group,) = groups
        notes = list(_notes(group, reader))
        return summary_page(_headline(groups), _changes_table(group), notes, [_footer(groups)])
    names = _names(groups)
    notes = [
        f"{name}: {_reason(group.trials[0], reader)}"
        for name, group in zip(names, groups, strict=True)
        if group.base.row["verdict"] == "unknown" and not math.isfinite(spr_of(group.base))
    ]
    skipped: dict[str, list[str]] = {}
    for name, group in zip(names, groups, strict=True):
        for sentence in group.left_out:
            skipped.setdefault(sentence, []).append(name)
    for sentence, whose in skipped.items():
        notes.append(sentence if len(whose) == len(groups) else f"{listed(whose)}: {sentence}")
    more = {
        "terminal": " To see every change, add --format csv or --out.",
        "python": " The result's summary has every change.",
    }
    footer = _footer(groups) + more.get(reader, "")
    return summary_page(_headline(groups), _overview(groups), notes, [footer])


def sensitivity_section(groups: Sequence[Trials]) -> Section:
    whole = {"name": "sensitivity", "frame": trials_table(groups)}
    blocks: list[Block] = [Text(_headline(groups), "lead")]
    if len(groups) == 1:
        blocks += _group_blocks(groups[0], _changes_table(groups[0], **whole))
    else:
        blocks.append(_overview(groups, **whole))
        taken: set[str] = set()
        for name, group in zip(_names(groups), groups[:_MOST_SECTIONS], strict=False):
            own = _group_blocks(group, _changes_table(group))
            blocks.append(Section(name, own, name=slug(f"changes {name}", taken), folded=True))
        if len(groups) > _MOST_SECTIONS:
            blocks.append(f"The first {_MOST_SECTIONS} are shown in full. The CSV file has all.")
    blocks.append(Text(_footer(groups), "small"))
    return Section("Which choices change the verdict", blocks, name="sensitivity", new_page=True)


def _group_blocks(group: Trials, table: Table) -> list[Block]:
    notes = list(_notes(group, "page"))
    return [*filter(None, [changes_figure(group)]), table, *([Bullets(notes)] if notes else [])]


def _names(groups: Sequence[Trials]) -> list[str]:
    """Names each group by its stock, and by its method and life history where those differ."""
    rows = [group.base.row for group in groups]
    keys = ["method"] * (len({row["method"] for row in rows}) > 1)
    lives = {(row["stock"], row["life_history"]) for row in rows}
    keys += ["life_history"] * (len(lives) > len({stock for stock, _ in lives}))
    which = [", ".join(row[key] for key in keys) for row in rows]
    return [row["stock"] + f" ({own})" * bool(own) for row, own in zip(rows, which, strict=True)]


def _headline(groups: Sequence[Trials]) -> str:
    judged = [group for group in groups if group.base.row["verdict"] != "unknown"]
    if not judged:
        return "The assessment gives no verdict, so no choice can change one."
    if len(groups) > 1:
        moved = sum(any(t.changes_verdict for t in group.trials) for group in judged)
        lost = sum(any(t.loses_verdict for t in group.trials) for group in judged)
        text = f"A single change alters the verdict in {moved:,} of {len(judged):,} assessments."
        return text + f" In {lost:,} of {len(judged):,}, some change gives no verdict." * bool(lost)
    row, tried = groups[0].base.row, groups[0].trials[1:]
    when = "" if row["period"] == "all" else f" for {row['period']}"
    text = f'{row["stock"]}: the verdict{when} is "{VERDICT_WORDS[row["verdict"]]}". '
    moved, lost = sum(t.changes_verdict for t in tried), sum(t.loses_verdict for t in tried)
    text += f"Of {len(tried)} changes, {moved or 'none'} {_gives(moved)} another verdict"
    return text + f", and {lost} {_gives(lost)} no verdict" * bool(lost) + "."


def _gives(count: int) -> str:
    return "give" if count > 1 else "gives"


def _footer(groups: Sequence[Trials]) -> str:
    kinds = {trial.kind for group in groups for trial in group.trials}
    return " ".join([_ONE_AT_A_TIME, *(text for kind, text in _MEANINGS.items() if kind in kinds)])


def _badge(verdict: str) -> Badge:
    return Badge(VERDICT_WORDS[verdict], verdict)


def _changes_table(group: Trials, **saved: object) -> Table:
    def cells(trial: Trial) -> list[str | Badge]:
        number, spr = trial.outcome.number, spr_of(trial.outcome)
        effect = "verdict changes" * trial.changes_verdict + "verdict lost" * trial.loses_verdict
        shown = ["", ""]
        if not math.isnan(spr):
            ends = number("spr_p05"), number("spr_p95")
            shown = [spr_range_text(spr, *ends), risk_text(number("p_overfished"))]
        if trial.kind == PEEL and not math.isnan(full := spr_of(trial.base)):
            effect = "; ".join(filter(None, [effect, f"full fit {share_text(full)}"]))
        return [trial.name, *shown, _badge(trial.verdict), effect]

    header = ["Change", "SPR (90% range)", "Risk", "Verdict", "Effect"]
    rows = [cells(trial) for trial in group.trials]
    return Table(header, rows, more_text_columns=(3, 4), **saved)  # type: ignore[arg-type]


def _overview(groups: Sequence[Trials], **saved: object) -> Table:
    def cells(name: str, group: Trials) -> list[str | Badge]:
        sprs = [spr_of(trial.outcome) for trial in group.trials if trial.kind != PEEL]
        moved = [trial.name for trial in group.trials if trial.changes_verdict]
        lost = [trial.name for trial in group.trials if trial.loses_verdict]
        parts = [", ".join(moved)] * bool(moved) + [f"no verdict: {', '.join(lost)}"] * bool(lost)
        verdict = group.base.row["verdict"]
        if math.isnan(sprs[0]):
            return [name, _badge(verdict), "", ""]
        return [
            name,
            _badge(verdict),
            span_text((spr for spr in sprs if not math.isnan(spr)), share_text),
            "; ".join(parts) or ("" if verdict == "unknown" else "none"),
        ]

    header = ["Stock", "Verdict", "SPR, all changes", "Changes that alter the verdict"]
    return Table(header, list(map(cells, _names(groups), groups)), 4, **saved)  # type: ignore[arg-type]


def _reason(trial: Trial, reader: Reader) -> str:
    return paragraph(trial.outcome.reasons, reader)


def _notes(group: Trials, reader: Reader) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    for trial in group.trials:
        if reason := _reason(trial, reader):
            by_reason.setdefault(reason, []).append(trial.name)
    yield from (f"{', '.join(names)}: {reason}" for reason, names in by_reason.items())
    if any(group.drifts):
        yield (
            f"Mohn's rho of SPR is {group.rho:+.2f}, from {len(group.drifts)} of the peels. On "
            f"average, a year's first estimate was {abs(group.rho):.0%} "
            f"{'higher' if group.rho > 0 else 'lower'} than its estimate from all the data."
        )
    elif group.drifts:
        yield "Later years do not move this method's earlier estimates, so Mohn's rho is 0."
    yield from group.left_out
    cautions = [check.gist for check in group.base.cautions if check.gist]
    if cautions and group.base.may_advise:
        yield f"The base run has cautions of its own. {' '.join(dict.fromkeys(cautions))}"


def changes_figure(group: Trials) -> Figure | None:
    """Returns a figure of the SPR under each change, or None if no change has an SPR."""
    trials = group.trials[::-1]
    spr, rows = np.array([spr_of(t.outcome) for t in trials]), np.arange(len(trials))
    if np.isnan(spr).all():
        return None
    low, high, limit = (
        np.where(np.isnan(spr), np.nan, [trial.outcome.number(name) for trial in trials])
        for name in ("spr_p05", "spr_p95", "spr_ref")
    )
    across = [-np.inf, np.inf, np.inf, -np.inf]
    marks: list[Mark] = [
        Area(
            across,
            row + np.repeat([-0.46, 0.46], 2),
            style.PURPLE,
            label="Verdict changes",
            opacity=0.18,
        )
        for row, trial in enumerate(trials)
        if trial.changes_verdict
    ]
    marks.append(segments(limit, rows - 0.5, limit, rows + 0.5, style.INK, "Limit"))
    if np.isfinite(low).any():
        marks.append(segments(low, rows, high, rows, style.GREY, "90% range", 1.6))
    if any(group.drifts):
        full = [spr_of(t.base) if t.kind == PEEL else math.nan for t in trials]
        marks.append(Points(full, rows, style.INK, label="Full fit, same year", hollow=True))
    for verdict, words in VERDICT_WORDS.items():
        if (own := np.array([t.verdict == verdict for t in trials]) & ~np.isnan(spr)).any():
            colour, marker = style.VERDICT_COLOURS[verdict], style.VERDICT_MARKERS[verdict]
            marks.append(
                Points(spr[own], rows[own], colour, label=words.capitalize(), marker=marker)
            )
    marks += [Label(0.5, row, "no answer", style.GREY, True) for row in rows[np.isnan(spr)]]
    names = [trial.name for trial in trials]
    x = Axis("Spawning left (SPR)", 0, 1.02, percent=True)
    chart = Chart(x, Axis("", names=names), marks, (style.WIDE[0], 120 + 17 * len(trials)))
    caption = "Each row alters one choice. A shaded row has another verdict than the unchanged run."
    return Figure("changes", f"{group.base.row['stock']}: SPR under each change", chart, caption)
