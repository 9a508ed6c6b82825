"""Cutting observations into pieces of one stock, source and period."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lengthwise.lengths.design.survey import Survey
from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.periods import ALL, Period, parse_period, pooled
from lengthwise.lengths.records import DATA, Records, Summary
from lengthwise.protocols.checks import Check, Status
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import say, setting
from lengthwise.tables import Labels
from lengthwise.tables.arrays import Ints, Mask, is_constant, sorted_by_code
from lengthwise.tables.threads import in_order, threads_for

Scale = tuple[str, str]
"""A unit and a length type; either is "" when not stated."""

_Numbers = dict[str, FloatArray]

MANY_IN_A_ROW = 20_000
_LOOKS_RAISED = DATA.caution(
    "looks-raised",
    say(
        "This table has fractional counts, or a row of over {many:,} fish. If the counts are "
        "raised to the catch, the interval is far too narrow.",
        many=MANY_IN_A_ROW,
    ),
    say(
        "Give the number measured, in a column sample_size or as a setting ({size}).",
        size=setting("sample_size"),
    ),
    gist=say("The counts may not be the numbers of fish measured."),
)
_DEFAULTS = dict.fromkeys(("width", "raised", "imputed", "sex"), 0.0) | dict.fromkeys(
    ("weight", "stratum_weight"), 1.0
)


class Piece(NamedTuple):
    """Data as they were measured, before they meet a life history."""

    stock: str
    period: Period
    part: Records | Summary | None
    """The lengths or their summary. It is None for a summary that gives no mean."""
    scales: tuple[Scale, ...]
    lcs: tuple[float, ...]
    """The Lc that the data give on each of the `scales`, or NaN where they give none."""
    scale: Ints | None = None
    """The index in `scales` of each record. It is set only when there are several scales."""
    cautions: tuple[Check, ...] = ()
    remarks: tuple[Check, ...] = ()
    faults: tuple[Check, ...] = ()
    origin: Origin | None = None


class Origin(NamedTuple):
    """The file and number of every row of the data, and which of them the records are."""

    files: Labels
    rows: Ints
    records: Ints
    years: Labels
    """The period of every row, before any pooling."""


def period_of(label: str, pools: Sequence[Period]) -> Period:
    own = ALL if label in ("", "all") else parse_period(label) or Period.named(label)
    return pooled(own, pools)


def summary_pieces(found: Observations, pools: Sequence[Period]) -> Iterator[Piece]:
    def texts(name: str) -> list[str]:
        return found._text[name].to_array().tolist() if name in found._text else [""] * len(found)

    def numbers(name: str) -> list[float]:
        return found._numbers.get(name, np.full(len(found), np.nan)).tolist()  # type: ignore[no-any-return]

    periods = {label: period_of(label, pools) for label in set(texts("period"))}
    words = map(texts, ("stock", "period", "source", "unit", "length_type", "caution"))
    values = zip(*map(numbers, ("mean_length", "se", "n", "lc")), strict=True)
    for stock, period, source, unit, kind, caution, (mean, se, n, lc) in zip(
        *words, values, strict=True
    ):
        if stock:
            part = Summary(source, mean, se if se >= 0 else None, n if n > 0 else None)
            cautions = (DATA.adopt(caution, "caution", "reader"),) if caution else ()
            yield Piece(
                stock,
                periods[period],
                part if mean > 0 else None,
                ((unit, kind),),
                (lc,),
                None,
                cautions,
            )


def _joined(every: Sequence[Observations]) -> tuple[dict[str, Labels], dict[str, FloatArray]]:
    text = {
        name: [each._text.get(name) or Labels.constant("", len(each)) for each in every]
        for name in {"period", "source"}.union(*(each._text for each in every))
    }
    text["file"] = [Labels.constant(each.file, len(each)) for each in every]
    if len(every) == 1:
        return {name: parts[0] for name, parts in text.items()}, dict(every[0]._numbers)
    numbers = {
        name: np.concatenate(
            [
                each._numbers.get(name, np.full(len(each), _DEFAULTS.get(name, np.nan)))
                for each in every
            ]
        )
        for name in set().union(*(each._numbers for each in every))
    }
    joined = {name: Labels.joined(parts) for name, parts in text.items()}
    for name in joined.keys() & {"source", "stratum", "trip"}:
        joined[name] = joined[name].cleaned()
    return joined, numbers


def _in_raised_tables(text: dict[str, Labels], numbers: _Numbers) -> Mask | None:
    """The rows of each file and source that shows a sign of raised counts; None if none does."""
    signs = numbers["count"] > MANY_IN_A_ROW
    if "raised" in numbers:
        signs |= numbers["raised"] > 0
    if not signs.any():
        return None
    table, _ = group_ids(len(signs), text["file"].codes, text["source"].codes)
    return np.asarray((np.bincount(table, signs) > 0)[table])


class _Cutter:
    """The rows of all files together, since one source's design may span several."""

    def __init__(self, every: Sequence[Observations], pools: Sequence[Period]) -> None:
        self.text, self.numbers = text, numbers = _joined(every)
        self.rows = np.concatenate([e._rows for e in every]) if every[1:] else every[0]._rows
        periods = [period_of(label, pools) for label in text["period"].names]
        self.periods = {period.label: period for period in periods}
        self.pooled = text["period"].renamed([period.label for period in periods])
        self.occasion, self.examples = group_ids(
            len(self.rows), text["source"].codes, self.pooled.codes
        )
        self.doubtful = _in_raised_tables(text, numbers)
        self.survey = None
        if "trip" in text:
            maps = {
                source: each._strata
                for each in every
                if each._strata is not None
                for source in (each._text.get("source") or Labels.constant("", len(each)))[
                    ~each._text["stratum"].blank()
                ].used()
            }
            self.survey = Survey(text, self.occasion, maps, numbers.get("stratum_weight"))
            if self.survey.weight is not None:
                numbers["weight"] = self.survey.weight * numbers.get("weight", 1.0)

    def pieces(self, threads: int) -> list[Piece]:
        threads = threads_for(len(self.rows), threads)
        ids, examples = group_ids(len(self.rows), self.text["stock"].codes, self.occasion)
        # Sorting a column once is far quicker than picking each piece's rows out of it.
        columns = {name: each for name, each in self.numbers.items() if not is_constant(each)}
        jobs: list[Ints | FloatArray] = [np.arange(len(ids), dtype=np.int32), *columns.values()]
        (order, ends), *others = in_order(
            lambda column: sorted_by_code(column, ids, len(examples)), jobs, threads
        )
        numbers = self.numbers | dict(zip(columns, (each for each, _ in others), strict=True))

        def piece(group: tuple[str, int, slice]) -> Piece:
            stock, occasion, span = group
            own = {name: column[span] for name, column in numbers.items()}
            return self._piece(stock, occasion, order[span], own)

        return in_order(piece, list(self._groups(examples, ends)), threads)

    def _groups(self, examples: Ints, ends: Ints) -> Iterator[tuple[str, int, slice]]:
        """The stock and occasion of each piece, and its place among the sorted rows."""
        seen = set()
        for example, span in zip(examples.tolist(), pairwise([0, *ends.tolist()]), strict=True):
            if stock := self.text["stock"].at(example):
                seen.add((stock, int(self.occasion[example])))
                yield stock, int(self.occasion[example]), slice(*span)
        # A mapped survey that saw none of a stock in some year measured a density of 0.
        for occasion in range(len(self.examples)) if self.survey else ():
            if self.survey and self.survey.is_mapped(occasion):
                source = self._source(occasion)
                surveyed = {stock for stock, other in seen if self._source(other) == source}
                for stock in sorted(surveyed):
                    if (stock, occasion) not in seen:
                        yield stock, occasion, slice(0)

    def _source(self, occasion: int) -> str:
        return self.text["source"].at(self.examples[occasion])

    def _piece(self, stock: str, occasion: int, every: Ints, numbers: _Numbers) -> Piece:
        """`numbers` are those of `every`, the rows."""
        rows, survey = every, self.survey
        wanted = numbers["count"] > 0
        if "width" in numbers:  # empty classes show the range and the edges of the table
            wanted |= (numbers["width"] > 0) & (numbers["length"] > 0)
        if not wanted.all():
            rows, numbers = every[wanted], {name: each[wanted] for name, each in numbers.items()}
        scales, scale = self._scales(rows)
        cautions, faults = self._messages("caution", every), self._messages("fault", every)
        remarks = tuple(_imputed(numbers))
        records = self._records(rows, occasion, numbers)
        if records.clusters is None and not records.raised and self._looks_raised(rows, numbers):
            cautions += (_LOOKS_RAISED,)
        if survey is not None:
            notes = survey.notes.get(occasion, ())
            cautions += tuple(note for note in notes if note.status == "caution")
            remarks += tuple(note for note in notes if note.status == "ok")
            faults += tuple(note for note in notes if note.status == "not_assessed")
        lcs = [np.nan] * len(scales)
        if "lc" in numbers and len(rows):
            lc = numbers["lc"]
            lcs = [
                float(np.fmax.reduce(lc if scale is None else lc[scale == i]))
                for i in range(len(scales))
            ]
        return Piece(
            stock,
            self.periods[self.pooled.at(self.examples[occasion])],
            records,
            scales,
            tuple(lcs),
            scale,
            cautions,
            remarks,
            faults,
            Origin(self.text["file"], self.rows, rows, self.text["period"]),
        )

    def _looks_raised(self, rows: Ints, numbers: _Numbers) -> bool:
        """If one year has raised counts, other years of its file and source may have them too."""
        if self.doubtful is None or numbers["count"].max(initial=0) <= 1:
            return False
        sized = "sample_size" in numbers and (numbers["sample_size"] > 0).all()
        return not sized and bool(self.doubtful[rows].any())

    def _records(self, rows: Ints, occasion: int, numbers: _Numbers) -> Records:
        weight, width, raised = map(numbers.get, ("weight", "width", "raised"))
        records = Records(
            self._source(occasion),
            numbers["length"],
            numbers["count"],
            weight,
            width if width is not None and width.any() else None,
            raised is not None and bool(raised.any()),
            self.survey.clusters(rows, occasion) if self.survey else None,
            sex=numbers.get("sex"),
        )
        flags = {name for name in ("survey", "input_size") if np.any(numbers.get(name, 0) > 0)}
        if self.survey is not None and self.survey.is_mapped(occasion):
            flags.add("survey")
        if flags:
            records = replace(records, survey="survey" in flags, input_size="input_size" in flags)
        if records.clusters is not None or "stratum" not in self.text:
            return records
        stratum, _ = group_ids(len(rows), self.text["stratum"].codes[rows])
        if "stratum_weight" in numbers and self.survey is None:
            fish = np.maximum(np.bincount(stratum, records.count), 1e-300)[stratum]
            share = np.where(records.count > 0, numbers["stratum_weight"], 0) / fish
            weight = share * (1.0 if weight is None else weight)
        return replace(records, stratum=stratum, weight=weight)

    def _scales(self, rows: Ints) -> tuple[tuple[Scale, ...], Ints | None]:
        columns = [self.text.get(name) for name in ("unit", "length_type")]
        varying = [each.codes[rows] for each in columns if each and len(each.names) > 1]
        scale, examples = group_ids(len(rows), *varying) if varying else (None, [0][: len(rows)])
        scales = tuple(
            (
                columns[0].at(rows[i]) if columns[0] else "",
                columns[1].at(rows[i]) if columns[1] else "",
            )
            for i in examples
        )
        return scales or (("", ""),), scale if len(scales) > 1 else None

    def _messages(self, kind: str, rows: Ints) -> tuple[Check, ...]:
        """What the readers said of these rows. Their messages are plain text."""
        if kind not in self.text:
            return ()
        labels = self.text[kind]
        found = [
            text for code in np.unique(labels.codes[rows]).tolist() if (text := labels.names[code])
        ]
        status: Status = "caution" if kind == "caution" else "not_assessed"
        notes = [DATA.adopt(text, status, "reader") for text in found[:2]]
        if len(found) > 2:
            notes.append(DATA.note(status, "reader", say("Further rows are in the ledger.")))
        return tuple(notes)


def _imputed(numbers: _Numbers) -> Iterator[Check]:
    count = numbers["count"]
    if "imputed" in numbers and (imputed := float((count * numbers["imputed"]).sum())):
        yield DATA.remark(
            "imputed-lengths",
            say(
                "{n:,.0f} of the {total:,.0f} lengths are imputed, not measured.",
                n=imputed,
                total=count.sum(),
            ),
            say("You can leave them out ({drop}).", drop=setting("drop_imputed", True)),
        )


def record_pieces(
    every: Sequence[Observations], pools: Sequence[Period], threads: int = 1
) -> list[Piece]:
    every = [each for each in every if len(each)]
    return _Cutter(every, pools).pieces(threads) if every else []
