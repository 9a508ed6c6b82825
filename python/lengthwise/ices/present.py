"""The indicators in words: the summary, their own report, and their part of an assessment's."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lengthwise.display.blocks import Block, Bullets, Page, Section, Table, Text, slug
from lengthwise.display.numbers import cell_text, percent_text, risk_text
from lengthwise.ices.charts import judged, pressure_trend, ratio_text, traffic_lights
from lengthwise.ices.formulas import ICES_MK, MSY, TARGETS, Target
from lengthwise.ices.series import Choices, Row, Series, series_by_gear, series_of
from lengthwise.ices.tables import indicator_table
from lengthwise.lengths import Stock
from lengthwise.lengths.mean_length import FEW_FISH
from lengthwise.protocols.checks import worded
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.wording import Reader
from lengthwise.tables.labels import listed

_PERIODS_PRINTED = 3
_UNFOLDED = 10
_SIGNS = {"met": "+", "probably_met": "+?", "probably_missed": "-?", "missed": "-"}
_LENGTHS = {"lc": "Lc", "l25": "L25", "lmean": "Lmean", "l95": "L95", "lmax5": "Lmax5"}
_NO_VERDICT = (
    "The indicators show trends better than levels, and give no verdict. Even an unfished stock "
    "can miss a target, and most often that of Pmega."
)
_KEY = (
    "+ meets the target and - misses it. With ? the data cannot tell for sure. The targets are "
    f"{', '.join(target.label for target in TARGETS)}."
)
_TERMS = (
    "Lc is the length at first capture, and Lm the length at maturity. A quarter of the fish are "
    "no longer than L25. Lmax5 is the mean length of the largest 5%, and Lmean that of the fish "
    "from Lc upward. Lopt is the length that gives the most yield, and Pmega is the share of fish "
    "at least a tenth longer. LF=M is the Lmean expected when fishing mortality equals natural "
    "mortality."
)


def indicators_summary(every: Sequence[Series], choices: Choices, reader: Reader) -> Page:
    """`every` holds each stock, followed by its gears."""
    recent = list(_printed(every))
    lit = [(series, row) for series, row in recent if any(map(row.light, TARGETS))]
    blocks: list[Block] = [_lights_table(lit)] if lit else []
    blocks += [Text(_KEY, "small")] if lit else []
    blocks += [_lengths_table(known)] if (known := [p for p in recent if p[1].values]) else []
    blocks += [Bullets(notes)] if (notes := _notes(recent, reader)) else []
    footer = [*_conventions(every, choices), _NO_VERDICT] if known else []
    if len(recent) < sum(len(series.rows) for series in every):
        whole = "--out DIR" if reader == "terminal" else "summary and by_gear"
        footer.append(f"Only some rows are shown. The tables have every period and gear ({whole}).")
    return Page("Summary", _headline(every), [*blocks, *(Text(text, "small") for text in footer)])


def indicators_page(every: Sequence[Series], choices: Choices) -> Page:
    taken = {"overview"}
    latest = [(series, row) for series in every for row in judged(series)[-1:]]
    overview: list[Block] = [_lights_table(latest)] if latest else []
    overview += [_KEY] if latest else []
    overview += [_NO_VERDICT, _TERMS, *(Text(t, "small") for t in _conventions(every, choices))]
    sections = [
        Section(
            series.name,
            [*_figures(series, choices), *_details(series)],
            name=slug(series.name, taken),
            folded=len(every) > _UNFOLDED,
        )
        for series in every
    ]
    first = Section("Overview", overview, name="overview")
    return Page("Length indicators", _headline(every), [first, *sections])


def assessment_section(stock: Stock) -> Iterator[Section]:
    """Point values only, which cost little. A stock with only mean lengths has no section."""
    choices = Choices()
    series = series_of(stock, choices)
    if not judged(series):
        return
    every = [series, *series_by_gear(stock, choices)]
    cautions = [note for note in series.answered[-1].notes if note.status == "caution"]
    lengths = _lengths_table([(series, series.answered[-1]), *_present_gears(every)])
    blocks: list[Block] = [
        "These indicators play no part in the verdict, and are shown without their intervals. "
        "Even an unfished stock can miss a target.",
        *(Text(worded(note, "page"), "warning") for note in cautions),
        next(_figures(series, choices)),
        replace(lengths, caption="The lengths behind the latest indicators."),
        Text(" ".join([_TERMS, *_conventions([series], choices)]), "small"),
    ]
    yield Section("Length indicators", blocks, folded=True)


def _printed(every: Sequence[Series]) -> Iterator[tuple[Series, Row]]:
    """A single stock shows its last periods and its present gears.

    Several stocks get one row each.
    """
    stocks = [series for series in every if not series.gear]
    for series in stocks:
        shown = series.rows[-(_PERIODS_PRINTED if len(stocks) == 1 else 1) :]
        earlier = [] if any(row.values for row in shown) else series.answered[-1:]
        yield from ((series, row) for row in (*earlier, *shown))
    if len(stocks) == 1:
        yield from _present_gears(every)


def _present_gears(every: Sequence[Series]) -> Iterator[tuple[Series, Row]]:
    """The gears of one stock in its latest period with fish."""
    latest = [row.period for row in every[0].answered[-1:]]
    return ((gear, row) for gear in every[1:] for row in gear.answered if row.period in latest)


def _headline(every: Sequence[Series]) -> str:
    stocks = [series for series in every if not series.gear]
    latest = [(series, row) for series in stocks for row in judged(series)[-1:]]
    if not any(series.answered for series in stocks):
        return "No indicators could be worked out."
    if not latest:
        return "The lengths are described below. The targets need Linf and Lm."
    if len(stocks) > 1:
        return f"{len(latest)} of {len(stocks)} stocks could be compared with the ICES targets."
    series, row = latest[0]
    met = [target.is_met(row[target.column]) for target in TARGETS if row.light(target)]
    when = "" if row.period == "all" else f" in {row.period}"
    text = f"{series.name} meets {sum(met)} of {len(met)} ICES length targets{when}."
    if row["n"] < FEW_FISH:
        text += " Too few fish were measured to rely on that."
    elif not math.isnan(row["immature"]):
        text += f" Immature fish make up {risk_text(row['immature'])} of the sample."
    return text


def _light_text(row: Row, target: Target) -> str:
    light = row.light(target)
    return f"{ratio_text(row[target.column], target)}{_SIGNS[light]:<2}" if light else ""


def _lights_table(rows: Sequence[tuple[Series, Row]]) -> Table:
    header = ["stock", "period", *(target.name for target in TARGETS)]
    cells = [[s.name, row.period, *(_light_text(row, t) for t in TARGETS)] for s, row in rows]
    return Table(header, cells, 2)


def _lengths_table(rows: Sequence[tuple[Series, Row]]) -> Table:
    cells = [
        [
            *(series.name, row.period, series.life.unit or "", cell_text(row["n"])),
            *(cell_text(row[name]) for name in _LENGTHS),
            percent_text(row["immature"]),
        ]
        for series, row in rows
    ]
    return Table(["stock", "period", "unit", "fish", *_LENGTHS.values(), "immature"], cells, 3)


def _notes(rows: Sequence[tuple[Series, Row]], reader: Reader) -> list[str]:
    """Returns each note once, with the rows that it is about. The most serious come first."""
    about: dict[tuple[bool, str], dict[str, list[str]]] = {}
    of_stocks = {(row.period, note) for s, row in rows if not s.gear for note in row.notes}
    for series, row in rows:
        for note in row.notes:
            if not series.gear or (row.period, note) not in of_stocks:
                key = note.status == "ok", worded(note, reader)
                about.setdefault(key, {}).setdefault(series.name, []).append(row.period)
    periods = Counter(series.name for series, _ in rows)
    stocks = list(
        dict.fromkeys(series.name for series, _ in rows if not series.gear or not of_stocks)
    )
    found = []
    for (_, text), own in sorted(about.items(), key=lambda item: item[0][0]):
        names = [
            name if len(when) == periods[name] else f"{name} in {listed(when, 4)}"
            for name, when in own.items()
        ]
        found.append(text if names == stocks else f"{listed(names, 6)}: {text}")
    return found


def _conventions(every: Sequence[Series], choices: Choices) -> Iterator[str]:
    if choices.lc is not None:
        yield f"Lc is fixed at {choices.lc:g}."
    elif choices.yearly_lc:
        yield (
            "Lc is found anew in each period. Many small fish can lower it, and so raise "
            f"{MSY.name} although the fish became smaller."
        )
    else:
        yield "Lc is found from all periods together."
    yield "Fish in length classes count at the midpoints of their classes."
    used = [series for series in every if not series.gear and series.life.linf > 0]
    if choices.mk is not None:
        yield f"M/k is {choices.mk:g}, as you set it."
    if names := [series.name for series in used if series.mk_basis == "ices"]:
        yield f"M/k is the ICES convention of {ICES_MK} for {listed(names, 6)}."
    if own := [f"{s.mk:.3g} for {s.name}" for s in used if s.mk_basis == "life_history"]:
        yield f"M/k is from the life history: {listed(own, 6)}. The ICES convention is {ICES_MK}."
    if choices.draws:
        yield (
            "The 90% intervals come from resampling the trips, or the fish if no trips are named. "
            "They include errors in Linf and Lm only where linf_se and lm_se are given, or where "
            "those values come from a prior."
        )


def _figures(series: Series, choices: Choices) -> Iterator[Figure]:
    if not judged(series):
        return
    caption = "A circle meets the target and a triangle misses it. "
    caption += "A hollow mark is unsure: it has few fish"
    caption += (
        ", or a 90% interval that spans the target."
        if choices.draws
        else ", or a borrowed Linf or Lm."
    )
    yield Figure("traffic-lights", "ICES length indicators", traffic_lights(series), caption)
    if trend := pressure_trend(series):
        caption = "Below 1, the fish are smaller than expected if fishing mortality equalled M."
        yield Figure("msy-indicator", "Mean length against its reference", trend, caption)


def _details(series: Series) -> Iterator[Block]:
    if notes := _notes([(series, row) for row in series.rows], "page"):
        yield Bullets(notes)
    if not series.answered:
        return
    shares = {"immature": "Immature", "popt": "Popt", "pmega": "Pmega"}
    cells = [
        [
            *(row.period, cell_text(row["n"])),
            *(cell_text(row[name]) for name in ("lc", "l25", "l95")),
            *(_with_interval(row, name, "{:.4g}") for name in ("lmean", "lmax5")),
            *(_with_interval(row, name, "{:.0%}") for name in shares),
        ]
        for row in series.answered
    ]
    unit = f"Lengths are in {series.life.unit}. " if series.life.unit else ""
    yield Table(
        ["Period", "Fish", "Lc", "L25", "L95", "Lmean", "Lmax5", *shares.values()],
        cells,
        caption=f"{unit}Any 90% intervals are in brackets. Popt is the share within 10% of Lopt.",
        name="indicators",
        frame=indicator_table([series], bool(series.gear)),
    )


def _with_interval(row: Row, name: str, form: str) -> str:
    if math.isnan(row[name]):
        return ""
    value, low, high = (form.format(row[name + end]) for end in ("", "_p05", "_p95"))
    return value if math.isnan(row[f"{name}_p05"]) else f"{value} ({low}\u2013{high})"
