"""The options in plain words: what would fix it first, then the grid."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lengthwise.assessment.agreement import dispute_text
from lengthwise.assessment.present import row_name, summary_notes, varying_keys
from lengthwise.assessment.scan import Scan
from lengthwise.assessment.track_record import record_lines
from lengthwise.assessment.verdicts import MEANING
from lengthwise.display.blocks import Page, Section, Table, captioned, shortened, summary_page
from lengthwise.display.numbers import percent_text, risk_text
from lengthwise.display.words import column_title
from lengthwise.protocols.wording import Phrase, Reader, Setting, say, setting
from lengthwise.size_limits.fixes import Fix, cut_text, fix_sentences, limit_text
from lengthwise.size_limits.grid import Advice, Menu
from lengthwise.size_limits.limits import CLOSURE_SHARE, banned_text
from lengthwise.size_limits.present_gears import gear_blocks
from lengthwise.size_limits.tables import community_cuts, gear_of, latest
from lengthwise.size_limits.transition import TRANSITION_COLUMNS

_FIRST_YEAR = TRANSITION_COLUMNS.index("first_year_yield_ratio")
_RECOVERY = TRANSITION_COLUMNS.index("years_to_recover")
_FIGURES = ("Risk", "Median SPR", "Catch", "1st year", "Recovers", "Bans")
_REPORT_ROWS = 400
_FOR_A_GRID = say(
    "For a grid of options, give sizes ({lc}) and efforts ({effort}), or choose one stock "
    "({where}).",
    lc=setting("lc"),
    effort=setting("effort"),
    where=setting("where", "NAME", key="stock"),
)
_BANS = (
    "The column Bans is the share of the fish measured that a limit forbids, by number. The "
    "catch may fall by less: it is by weight, it counts only the fish that the method models, "
    "and spared fish grow."
)


def options_summary(
    findings: Scan,
    menu: Menu,
    advice: Sequence[Advice],
    protect: float,
    reader: Reader = "terminal",
    *,
    whole: bool = False,
) -> Page:
    """Returns the summary of the options for each stock's last period.

    With several rows it shows only their fixes, unless the user named the size limits.
    """
    shown = latest(advice)
    rows = [each.row for each in shown]
    keys = [key for key in varying_keys(rows) if key != "period"]
    titles = [column_title(key) for key in keys]
    notes, gear = summary_notes(rows, reader, whole=whole), gear_of(shown)
    whose = "" if gear is None else f" for {gear}"
    footer = [each.worded(reader) for each in _footer(findings, menu, shown, advice)]
    if len(shown) > 1 and menu.lc is None and any(each.fixes for each in shown):
        header = [*titles, f"Either{whose}", *_FIGURES, "Stressed"]
        body = [
            [*(str(each.row[key]) for key in keys), *cells]
            for each in shown
            for cells in _fix_cells(each)
        ]
        if reader != "page":
            footer.insert(0, _FOR_A_GRID.worded(reader))
        if any(cells[-1] for cells in body):
            footer.insert(
                0, "The column Stressed is the risk with assumed errors in the life history."
            )
        else:
            header, *body = (cells[:-1] for cells in (header, *body))
    else:
        keys, titles = (keys, titles) if len(shown) > 1 else ([], [])
        header = [*titles, f"Limit{whose}", f"Effort{whose}", *_FIGURES, "Meets"]
        body = [
            [*(str(each.row[key]) for key in keys), *cells]
            for each in shown
            for cells in _grid_cells(each, menu)
        ]
        notes = [*(_fix_line(each, keys) for each in shown if each.fixes and keys), *notes]
    bans = header.index("Bans")
    if any(cells[bans] for cells in body):
        footer.insert(0, _BANS)
    else:
        header, *body = (cells[:bans] + cells[bans + 1 :] for cells in (header, *body))
    disputed = [each.row["stock"] for each in shown if each.disputed]
    page = summary_page(
        _headline(shown, protect) + dispute_text(disputed),
        Table(header, body, text_columns=len(keys) + 1),
        notes=[*record_lines(findings, reader), *notes],
    )
    rest = summary_page("", footer=footer)
    return replace(page, blocks=[*page.blocks, *gear_blocks(shown, reader), *rest.blocks])


def options_section(summary: Page) -> Section:
    """The summary as a section of the assessment's report."""
    blocks = [summary.headline, *captioned(shortened(summary, _REPORT_ROWS), "The options.")]
    return Section("The options tried", blocks, name="options")


def _headline(shown: Sequence[Advice], protect: float) -> str:
    if not any(each.grid for each in shown):
        return "No advice can be given; the notes say why."
    if not any(each.fixes for each in shown):
        return "There is no risk without draws and a reference, so no option can be called safe."
    cautions = sum(each.row["status"] == "caution" for each in shown)
    if len(shown) == 1:
        return _fix_line(shown[0], ["stock"]) + (" Use this with caution." if cautions else "")
    caution = f" {cautions:,} of the {len(shown):,} results need caution." if cautions else ""
    if len({each.row["stock"] for each in shown}) == 1:
        return f"{shown[0].row['stock']}: what would fix it, by each assessment.{caution}"
    cuts = community_cuts(shown, protect)
    by = {name: f"By {name}: " if len(cuts) > 1 else "" for name in cuts}
    gear = gear_of(shown)
    return " ".join(by[name] + cut.sentence_for(gear) for name, cut in cuts.items()) + caution


def _fix_line(advice: Advice, keys: Sequence[str]) -> str:
    assert advice.fixes is not None
    today = f"the present risk is {risk_text(advice.row['p_overfished'])}."
    return " ".join(
        [f"{row_name(advice.row, keys)}: {today}", *fix_sentences(advice.fixes, advice.unit)]
    )


def _fix_cells(advice: Advice) -> Iterator[list[str]]:
    def cells(label: str, fix: Fix | None) -> list[str]:
        if fix is None:
            return [label, *[""] * (len(_FIGURES) + 1)]
        path = [getattr(fix.transition, name, math.nan) for name in TRANSITION_COLUMNS]
        figures = _figures(fix.p_overfished, fix.spr_median, fix.yield_ratio, path)
        return [
            label,
            *figures,
            banned_text(fix.share_banned),
            risk_text(fix.p_overfished_stressed),
        ]

    fixes = advice.fixes
    if fixes is None:
        yield cells("unknown", None)
    elif not fixes.needed:
        yield cells("not known" if fixes.unproven else "no change", fixes.by_effort)
    else:
        limit, effort = fixes.by_limit, fixes.by_effort
        if limit is None:
            yield cells("no limit does", None)
        else:
            size = limit_text(limit.limit, advice.unit)
            yield cells(f"closure ({size})" if limit.closes else f"limit {size}", limit)
        yield cells(f"effort -{cut_text(effort.effort)}" if effort else "no cut does", effort)


def _grid_cells(advice: Advice, menu: Menu) -> Iterator[list[str]]:
    grid, paths = advice.grid, advice.transitions
    if grid is None or advice.banned is None:
        return
    for i, (limit, banned) in enumerate(zip(grid.limits, advice.banned, strict=True)):
        size = limit_text(limit, advice.unit)
        for j, effort in enumerate(grid.efforts):
            risk = grid.p_overfished[i, j]
            path = [math.nan] * len(TRANSITION_COLUMNS) if paths is None else paths[i, j]
            yield [
                f"closure ({size})" if banned >= CLOSURE_SHARE else size,
                f"{100 * effort:.4g}%",
                *_figures(risk, grid.spr_median[i, j], grid.yield_ratio[i, j], path),
                banned_text(banned),
                "" if math.isnan(risk) else "yes" if risk <= menu.max_risk else "no",
            ]


def _figures(risk: float, spr: float, catch: float, path: Sequence[float]) -> list[str]:
    years = path[_RECOVERY]
    # The point estimate may recover where most draws do not, which must not read as a promise.
    recovers = f"year {years:g}" if 0 < years < math.inf and not risk > 0.5 else ""
    shares = map(percent_text, (spr, catch, path[_FIRST_YEAR]))
    return [risk_text(risk), *shares, recovers]


def _footer(
    findings: Scan, menu: Menu, shown: Sequence[Advice], advice: Sequence[Advice]
) -> Iterator[Phrase]:
    if gear := gear_of(shown):
        yield say(
            "Each limit and effort acts on {gear} alone, and the other gears fish as at present. "
            "The catch is that of all gears together.",
            gear=gear,
        )
    yield say(
        "SPR and catch are long-run medians, and the catch is a share of the present catch. The "
        "first year's catch and the year in which SPR recovers are point estimates. All assume "
        "steady recruitment, full compliance, and that {share:.0%} of the fish put back die "
        "({release}).",
        share=menu.slot.release_mortality,
        release=setting("release_mortality"),
    )
    if any(each.from_state for each in shown):
        yield say(
            "The first year starts from the estimated numbers at age, and is compared with the "
            "last year's catch. So it can differ from 100% even if no rule changes. The long-run "
            "catch is compared with what the present fishing would give in the long run."
        )
    yield say(
        "Risk is the chance of being overfished; the highest accepted risk is {most:g}%. {meaning}",
        most=100 * menu.max_risk,
        meaning=MEANING,
    )
    if len(shown) < len(advice):
        yield say(
            '"Present" means each stock\'s last period. The full table ({table}) has the others '
            "too.",
            table=Setting("--format csv", "summary"),
        )
    settings = findings.run.plan.settings
    yield say(
        "Method {methods}; reference {reference}; seed {seed}.",
        methods=list(settings.method),
        reference=settings.reference,
        seed=settings.seed,
    )
