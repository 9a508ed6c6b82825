"""What `check` says to a person."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from lengthwise.display.blocks import Page, Table, summary_page
from lengthwise.display.numbers import cell_text
from lengthwise.display.words import status_text, stock_name
from lengthwise.lengths import Reading
from lengthwise.lengths.review import Inspection, Row
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    from pandas import DataFrame

_STOCK_COLUMNS = {
    "n": "fish",
    "units": "trips",
    "n_effective": "eff. n",
    "lc": "Lc",
    "mean_length": "mean",
    "mean_length_se": "SE",
    "z": "Z",
}
_MOST_SUGGESTIONS = 12
_EXPLAINED = {
    "stocks": "The table counts from Lc upward. More: --show files, ledger, sources, lc, periods "
    "or density.",
    "sources": "difference and p_value are against the largest source, by Welch's t-test.",
    "lc": "Z rises with Lc until the gear takes all sizes, then levels off: choose Lc there.",
    "periods": "difference is the second mean less the first; p_value is from Welch's t-test.",
    "density": "Density is fish a station. Abundance covers only the mapped area, and assumes "
    "that every fish at a station is seen.",
}
_EMPTY = {
    "ledger": "No row was left out.",
    "periods": "No stock has two periods to compare.",
    "density": "Density needs a survey with the sizes of its strata: give the stratum file too.",
}


def templates_summary(files: Sequence[str]) -> Page:
    return summary_page(
        "Wrote blank templates. Fill in the life history and one of the others.",
        notes=files,
        footer=["Columns that you have nothing for may stay empty or be deleted."],
    )


def table_summary(name: str, table: DataFrame) -> Page:
    if table.empty:
        return summary_page(_EMPTY.get(name, "There is nothing to show."))
    notes = [
        f"{' '.join(row[key] for key in ('stock', 'period', 'file') if key in row)}: {row['notes']}"
        for row in table.to_dict("records")
        if row.get("notes")
    ]
    plain = table.drop(columns="notes", errors="ignore").dropna(axis="columns", how="all")
    if "life_history" in plain and plain["life_history"].isin(["", "base"]).all():
        plain = plain.drop(columns="life_history")
    footer = [_EXPLAINED[name]] if name in _EXPLAINED else []
    return summary_page("", Table.whole(plain), notes=list(dict.fromkeys(notes)), footer=footer)


def stocks_summary(inspection: Inspection) -> Page:
    dataset, rows = inspection.dataset, list(inspection.rows("stocks"))
    columns = [name for name in _STOCK_COLUMNS if any(cell_text(row.get(name)) for row in rows)]
    if "units" not in columns and all(row.get("n") == row.get("n_effective") for row in rows):
        columns = [name for name in columns if name != "n_effective"]
    real = all(sample._n_is_fish for stock in dataset.stocks for sample in stock.samples)
    words = _STOCK_COLUMNS if real else _STOCK_COLUMNS | {"n": "sample size"}
    return summary_page(
        _headline(rows, bool(dataset.life_histories)),
        Table(
            ["stock", "period", "status", *(words[name] for name in columns)],
            [
                [stock_name(row), row["period"], status_text(row)]
                + [cell_text(row.get(name)) for name in columns]
                for row in rows
            ],
            text_columns=3,
        ),
        notes=[
            *map(_described, dataset.readings),
            *(map(str, dataset.ledger) if len(dataset.ledger) else [_EMPTY["ledger"]]),
            *_grouped_notes(rows),
            *(_against_lc(*each) for each in islice(inspection.suggestions(), _MOST_SUGGESTIONS)),
        ],
        footer=[_EXPLAINED["stocks"]],
    )


def _counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def _headline(rows: Sequence[Row], judged: bool) -> str:
    stocks, periods = (len({row[key] for row in rows}) for key in ("stock", "period"))
    read = f"Read {_counted(stocks, 'stock')} in {_counted(periods, 'period')}."
    if not judged:
        return f"{read} Give --life-history to see whether the lengths fit it."
    counts = Counter(row["status"] for row in rows)
    words = {"ok": "ready", "caution": "with a caution", "not_assessed": "not assessable"}
    return f"{read} Rows: {', '.join(f'{counts[s]:,} {w}' for s, w in words.items() if counts[s])}."


def _described(reading: Reading) -> str:
    columns = [
        f"{ours} = {theirs}" if ours != theirs else ours for ours, theirs in reading.columns.items()
    ]
    periods = reading.periods
    span = (
        f"{len(periods)} periods, {periods[0]} to {periods[-1]}" if periods[3:] else listed(periods)
    )
    facts = [
        _counted(reading.rows, "row"),
        _counted(reading.stocks, "stock") if reading.stocks else "",
        span,
        f"lengths in {listed(reading.units)}" if reading.units else "no unit stated",
        listed(reading.length_types),
    ]
    unused = [f"Not used: {listed(reading.unused)}."] if reading.unused else []
    return " ".join(
        [
            f"{reading.file} ({reading.format}) is read as {reading.layout}:",
            "; ".join(filter(None, facts)) + ".",
            f"Columns: {'; '.join(columns)}.",
            *unused,
            *reading.remarks,
        ]
    )


def _grouped_notes(rows: Sequence[Row]) -> Iterator[str]:
    """Yields each note once, after the names of the stocks and periods that it concerns."""
    concerned: dict[str, dict[str, list[str]]] = {}
    for row in rows:
        for note in row["each_note"]:
            concerned.setdefault(note, {}).setdefault(stock_name(row), []).append(row["period"])
    periods = Counter(map(stock_name, rows))
    for note, stocks in concerned.items():
        names = [
            name if len(some) == periods[name] else f"{name} {listed(some, 4)}"
            for name, some in stocks.items()
        ]
        everyone = len(periods) > 1 and sum(map(len, stocks.values())) == len(rows)
        who = "All" if everyone else "; ".join(names[:6]) + "; and others" * bool(names[6:])
        yield f"{who}: {note}"


def _against_lc(key: Row, trials: Sequence[Row]) -> str:
    chosen = next((i for i, row in enumerate(trials) if row["chosen"]), 0)
    pairs = [
        f"{row['lc']:.4g}: {'none' if math.isnan(row['z']) else format(row['z'], '.2f')}"
        + " (suggested)" * row["chosen"]
        for row in trials[max(0, chosen - 2) : chosen + 5]
    ]
    return f"{stock_name(key)} {key['period']}, Z against Lc: {'; '.join(pairs) or 'no fish'}."
