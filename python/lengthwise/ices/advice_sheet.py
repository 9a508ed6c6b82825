"""A rule's advice as a row of numbers, and as the table of an ICES advice sheet."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from lengthwise.display.blocks import Page, Table, summary_page
from lengthwise.display.numbers import amount_text, cell_text, length_text
from lengthwise.ices.rules import CEILING, FLOOR, YEARS_VALID, Advice, NoAdvice
from lengthwise.protocols.checks import paragraph, worded
from lengthwise.protocols.wording import Reader
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    from pandas import DataFrame

_FORMULAS = {"rfb": "A * r * f * b * m", "rb": "A * r * b * m", "chr": "I * H * b * m"}


def advice_table(every: Sequence[Advice | NoAdvice]) -> DataFrame:
    import pandas as pd

    rows = [
        _row(each)
        if isinstance(each, Advice)
        else {"stock": each.stock, "rule": each.rule, "capped": False}
        | {"status": "not_assessed", "notes": each.reason}
        for each in every
    ]
    return pd.DataFrame(rows, columns=list(max(rows, key=len)))


def _row(advice: Advice) -> dict[str, Any]:
    request = advice.request
    return {
        "stock": advice.stock,
        "rule": request.rule,
        **{name: getattr(advice, name) for name in ("r", "f", "b", "multiplier")},
        "advice": advice.catch,
        "capped": advice.capped,
        "uncapped": advice.uncapped,
        "previous_advice": request.previous,
        "landings": advice.landings,
        "years_valid": YEARS_VALID[request.rule],
        "index_year": advice.index_year,
        "latest_index": advice.index,
        "i_trigger": advice.i_trigger,
        "lc": advice.lengths["lc"],
        "lmean": advice.lengths["lmean"],
        "lf_m": advice.lf_m,
        "harvest_rate": advice.harvest_rate,
        "status": "caution" if any(note.status != "ok" for note in advice.notes) else "ok",
        "notes": paragraph(advice.notes),
    }


def advice_summary(every: Sequence[Advice | NoAdvice], reader: Reader) -> Page:
    """The sheet of a lone stock, or a line for each of several."""
    advised = [each for each in every if isinstance(each, Advice)]
    if len(every) == 1:
        return advice_sheet(advised[0], reader)
    rule = advised[0].request.rule
    headline = f"The {rule} rule gives advice for {len(advised):,} of {len(every):,} stocks."
    header = ["stock", "A", "r", "f", "b", "m", "advice", "change", "capped"]
    cells = [
        [
            *(each.stock, amount_text(each.request.previous)),
            *(cell_text(value, 3) for value in (each.r, each.f, each.b, each.multiplier)),
            *(amount_text(each.catch), f"{each.change:+.0%}", "yes" * each.capped),
        ]
        for each in advised
    ]
    notes = [
        f"{each.stock}, no advice: {each.reason}" for each in every if isinstance(each, NoAdvice)
    ]
    stocks: dict[str, list[str]] = {}
    for each in advised:
        for note in each.notes:
            stocks.setdefault(worded(note, reader), []).append(each.stock)
    notes += [f"{listed(names, 6)}: {text}" for text, names in stocks.items()]
    footer = "A is the previous advice, or else the recent mean catch. The advice is in its unit."
    return summary_page(headline, Table(header, cells), notes, [footer])


def advice_sheet(advice: Advice, reader: Reader) -> Page:
    rule = advice.request.rule
    span = "for one year" if YEARS_VALID[rule] == 1 else "in each of two years"
    start = "recent mean catch" if advice.from_catch else "previous advice"
    headline = (
        f"{advice.stock}: the {rule} rule advises a catch of at most {amount_text(advice.catch)} "
        f"{span}. That is a change of {advice.change:+.0%} from the {start}."
    )
    notes = [worded(each, reader) for each in sorted(advice.notes, key=lambda n: n.status == "ok")]
    table = Table(["Basis of the advice", "Value"], [*_lines(advice)])
    footer = f"Catches are in the unit of the {start}. The figures are rounded only for display."
    return summary_page(headline, table, notes, [footer])


def _lines(advice: Advice) -> Iterator[tuple[str, str]]:
    request, year, rule = advice.request, advice.index_year, advice.request.rule

    def basis(value: float | None, derived: str) -> str:
        return derived if value is None else "given"

    start = "recent mean catch" if advice.from_catch else "previous catch advice"
    yield f"A: {start}", amount_text(request.previous)
    if rule != "chr":
        yield f"Index A (mean of {year - 1}-{year})", amount_text(advice.index_a)
        yield f"Index B (mean of {year - 4}-{year - 2})", amount_text(advice.index_b)
        yield "r: index ratio (Index A / Index B)", f"{advice.r:.3f}"
    if not math.isnan(advice.lf_m):
        lengths, unit = advice.lengths, advice.unit
        lc, lf_m = basis(request.lc, "all years pooled"), basis(request.lf_m, "0.75 Lc + 0.25 Linf")
        yield f"Lc: length at first capture ({lc})", length_text(lengths["lc"], unit)
        yield f"LF=M: MSY proxy length ({lf_m})", length_text(advice.lf_m, unit)
        if rule == "rfb":
            yield (
                f"Lmean: mean catch length ({lengths.period})",
                length_text(lengths["lmean"], unit),
            )
            yield "Fishing pressure proxy (LF=M / Lmean; high above 1)", f"{1 / advice.f:.3f}"
            yield "f: multiplier for mean length (Lmean / LF=M)", f"{advice.f:.3f}"
    if rule == "chr":
        years = f"catch / index in {listed(map(str, advice.rate_years), 6)}"
        rate = basis(request.harvest_rate, years)
        yield f"H: MSY proxy harvest rate ({rate})", amount_text(advice.harvest_rate)
    yield f"I: last index value ({year})", amount_text(advice.index)
    trigger = basis(request.i_trigger, "1.4 times the lowest index")
    yield f"Itrigger: index trigger ({trigger})", amount_text(advice.i_trigger)
    yield "b: biomass safeguard (I / Itrigger, at most 1)", f"{advice.b:.3f}"
    yield "m: precautionary multiplier", f"{advice.multiplier:g}"
    yield f"{rule} calculation ({_FORMULAS[rule]})", amount_text(advice.uncapped)
    clause = "applied" if advice.capped else "off, as b < 1" if advice.b < 1 else "not needed"
    yield f"Stability clause ({CEILING - 1:+.0%} / {FLOOR - 1:+.0%} of A)", clause
    yield "Catch advice", amount_text(advice.catch)
    if request.discard_rate:
        yield "Discard rate", f"{request.discard_rate:.1%}"
        yield "Landings corresponding to the advice", amount_text(advice.landings)
    yield "Advice change", f"{advice.change:+.0%}"
