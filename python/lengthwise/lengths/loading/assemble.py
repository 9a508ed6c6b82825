"""Assembling a stock's samples for one life history."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError
from lengthwise.lengths.composition import modal_edge
from lengthwise.lengths.fleets import Fleet
from lengthwise.lengths.loading.split import Piece
from lengthwise.lengths.mean_length import MEAN_LENGTH
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import Period
from lengthwise.lengths.records import DATA, Records, Summary, pool_summaries
from lengthwise.lengths.regulations import Regulation
from lengthwise.lengths.sample import Sample
from lengthwise.protocols.checks import Check, as_texts
from lengthwise.protocols.combining import labelled, merged
from lengthwise.protocols.wording import Setting, say, setting

_NO_MEAN = DATA.refusal("no-mean", say("There is no mean length for this period."))
_SURVEY_LC = MEAN_LENGTH.caution(
    "survey-lc",
    say("The guessed Lc is where the survey starts to see fish, not where fishing starts."),
    say("Set lc to the smallest length that fishers keep."),
    gist=say("The length at first capture is the survey's, not the fishery's."),
)


@dataclass(frozen=True, eq=False)
class Stock:
    """One stock under one of its life histories."""

    name: str
    life: LifeHistory | None
    samples: tuple[Sample, ...]
    """The samples, in time order. There is at least one."""
    faults: tuple[Check, ...] = ()
    """Why the data cannot be assessed. The life history's own faults are not among them."""
    fleets: tuple[Fleet, ...] = ()
    regulations: tuple[Regulation, ...] = ()
    by_gear: tuple[Sample, ...] | None = None
    """The same periods with gears and sexes apart, if the run's methods need both readings."""


def samples_of(
    pieces: Sequence[Piece], life: LifeHistory | None, options: ReadOptions
) -> tuple[Sample, ...]:
    by_period: dict[Period, list[Piece]] = {}
    for piece in pieces:
        if isinstance(piece.part, Records):
            piece = piece._replace(part=_tallied(piece.part))
        by_period.setdefault(piece.period, []).append(piece)
    lcs = _Lcs([piece for group in by_period.values() for piece in group], life, options.current_lc)
    samples = []
    for period in sorted(by_period, key=lambda each: (each.first + each.last, each.first)):
        groups = lcs.apart(by_period[period])
        for lc, group in groups.items():
            label = period.label
            if len(groups) > 1:
                label += " (no Lc)" if lc is None else f" (Lc {lc:.10g})"
            sample = _sample(label, period, group, lc, options)
            samples.append(lcs.annotated(sample, group))
    return tuple(samples)


def _tallied(records: Records) -> Records:
    """Joins equal lengths where that loses nothing, so the order of the rows has no effect."""
    extras = (records.weight, records.width, records.clusters, records.stratum, records.sex)
    if any(extra is not None for extra in extras):
        return records
    if (records.count == 1).all():
        length, count = np.unique(records.length, return_counts=True)
        return replace(records, length=length, count=count.astype(float))
    length, index = np.unique(records.length, return_inverse=True)
    return replace(records, length=length, count=np.bincount(index, records.count).astype(float))


def _sample(
    label: str, period: Period, pieces: list[Piece], lc: float | None, options: ReadOptions
) -> Sample:
    parts: list[Records | Summary] = []
    summaries: dict[str, list[Summary]] = {}
    cautions: list[Check] = []
    remarks: list[Check] = []
    faults: list[Check] = []
    own: list[tuple[str, str]] = []
    for piece in pieces:
        if isinstance(piece.part, Summary):
            summaries.setdefault(piece.part.source, []).append(piece.part)
        elif piece.part is not None:
            parts.append(piece.part)
        name = piece.part.source if len(pieces) > 1 and piece.part else ""
        cautions += [labelled(name, note) for note in piece.cautions]
        remarks += [labelled(name, note) for note in piece.remarks]
        if piece.part is not None and len(pieces) > 1:
            notes = (*piece.cautions, *piece.remarks)
            own += [(name, labelled(name, note).text) for note in notes]
        faults += [labelled(name, note) for note in piece.faults]
    for rows in summaries.values():
        parts.append(pool_summaries(rows))
        if len(rows) > 1:
            text = say("Several mean lengths of one source are pooled, weighted by sample size.")
            if parts[-1].n is None:  # type: ignore[union-attr]
                text = say("Several mean lengths of one source are pooled, weighted equally.")
            remarks.append(DATA.remark("means-pooled", text))
    parts.sort(key=lambda part: part.source)
    return Sample(
        label,
        period.middle,
        tuple(parts),
        math.nan if lc is None else lc,
        as_texts(dict.fromkeys(cautions)),
        as_texts(dict.fromkeys(remarks)),
        _source_notes=tuple(own),
        _fault=merged(faults) if faults else None if parts else _NO_MEAN,
        _geometric=options.geometric_mean,
    )


class _Lcs:
    """Lc comes from the user's option, the data, the life history or, last, the modal class."""

    def __init__(self, pieces: Sequence[Piece], life: LifeHistory | None, option: float | None):
        self._pieces, self._option = pieces, option
        self._life = life.lc if life and life.lc and life.lc > 0 else None
        self._suggested: dict[str, float | None] = {}

    def _given(self, piece: Piece) -> float | None:
        own = max([lc for lc in piece.lcs if lc > 0], default=None)
        if isinstance(piece.part, Summary):  # a mean holds only at the Lc it was taken from
            return own or self._option or self._life
        return self._option or own or self._life

    def _of(self, piece: Piece) -> float | None:
        given = self._given(piece)
        if given or not isinstance(piece.part, Records):
            return given
        source = piece.part.source
        if source not in self._suggested:
            parts = (each.part for each in self._pieces if not each.faults)
            own = [part for part in parts if isinstance(part, Records) and part.source == source]
            try:
                self._suggested[source] = modal_edge(own)
            except InputError:  # too many classes: some length is absurd
                self._suggested[source] = None
        return self._suggested[source]

    def apart(self, pieces: list[Piece]) -> dict[float | None, list[Piece]]:
        """Lengths are joined at the largest Lc. Summaries of different Lc stay apart."""
        if len(pieces) == 1:
            return {self._of(pieces[0]): pieces}
        raw = [piece for piece in pieces if isinstance(piece.part, Records)]
        groups: dict[float | None, list[Piece]] = {}
        if raw:
            groups[max(filter(None, map(self._of, self._with_fish(raw))), default=None)] = raw
        for piece in pieces:
            if isinstance(piece.part, Summary):
                groups.setdefault(self._of(piece), []).append(piece)
        empty = [piece for piece in pieces if piece.part is None]
        groups = groups or {self._of(pieces[0]): []}
        next(iter(groups.values())).extend(empty)
        return dict(sorted(groups.items(), key=lambda item: item[0] or math.inf))

    @staticmethod
    def _with_fish(pieces: list[Piece]) -> list[Piece]:
        return [p for p in pieces if isinstance(p.part, Records) and p.part.count.any()] or pieces

    def _of_sources(self, pieces: list[Piece]) -> tuple[tuple[str, float, bool], ...]:
        """Each source's largest Lc among its pieces, and whether that Lc was guessed."""
        found: dict[str, tuple[float, bool]] = {}
        for piece in pieces:
            if isinstance(piece.part, Records) and (lc := self._of(piece)):
                own = (lc, self._given(piece) is None)
                found[piece.part.source] = max(own, found.get(piece.part.source, own))
        return tuple((name, *own) for name, own in found.items())

    def annotated(self, sample: Sample, pieces: list[Piece]) -> Sample:
        lc = sample._lc
        raw = self._with_fish([piece for piece in pieces if isinstance(piece.part, Records)])
        if len(pieces) > 1:
            sample = replace(sample, _source_lcs=self._of_sources(pieces))
        cautions, remarks = [], []
        if any(self._given(piece) is None and self._of(piece) == lc for piece in raw):
            sample = replace(sample, _lc_guessed=True)
            cautions.append(_guessed_lc(lc))
            if sample.surveys:
                cautions.append(_SURVEY_LC)
        if len(raw) > 1 and len({self._of(piece) for piece in raw}) > 1:
            text = say("The sources differ in Lc, so the largest, {lc:g}, is used for all.", lc=lc)
            remarks.append(DATA.remark("lc-differs", text))
        if self._option and not raw and lc != self._option:
            text = say(
                "The Lc that you set ({option}) cannot move a published mean, whose Lc is {lc:g}.",
                option=setting("current_lc"),
                lc=lc,
            )
            remarks.append(DATA.remark("lc-not-moved", text))
        elif self._option and not raw and self._life not in (None, lc):
            cautions.append(_other_lc(lc, self._life))
        if not cautions and not remarks:
            return sample
        return replace(
            sample, _lc_cautions=tuple(cautions), remarks=sample.remarks + as_texts(remarks)
        )


def _guessed_lc(lc: float) -> Check:
    return MEAN_LENGTH.caution(
        "lc-guessed",
        say("No Lc was given, so {lc:g} is used, the lower edge of the modal class.", lc=lc),
        say(
            "See how Z changes with Lc ({show}), and set lc.",
            show=Setting("`check --show lc`", "check(..., show='lc')"),
        ),
        gist=say("The length at first capture is a guess."),
    )


def _other_lc(given: float, of_life: float | None) -> Check:
    return MEAN_LENGTH.caution(
        "lc-conflict",
        say(
            "You set Lc to {given:g} ({option}), though the life history has {other:g}.",
            given=given,
            other=of_life,
            option=setting("current_lc"),
        ),
        say("A published mean holds only for the Lc it was made with."),
        gist=say("The published mean may be for another Lc."),
    )
