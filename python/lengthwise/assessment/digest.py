"""Shortens the notes of many rows: each note is shown once, and the most serious comes first."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from lengthwise.protocols import codes
from lengthwise.protocols.checks import Check, cause_of, cure_of, parts_of, worded
from lengthwise.protocols.wording import Reader, Setting, say
from lengthwise.tables.labels import listed

EVERYTHING = Setting("--all", "summary")
"""Where every row and every note can be read."""
_NAMES = 6


class Gravity(IntEnum):
    """How much a note matters. The lowest value is shown first."""

    TAKES_THE_VERDICT = 0
    MAY_CHANGE_IT = 1
    CAUTION = 2
    REMARK = 3


def gravity(note: Check) -> Gravity:
    if note.status == "ok":
        return Gravity.REMARK
    if note.status == "not_assessed" or note.code in codes.NO_VERDICT:
        return Gravity.TAKES_THE_VERDICT
    return Gravity.MAY_CHANGE_IT if note.code in codes.MAY_CHANGE_VERDICT else Gravity.CAUTION


def _rank(note: Check) -> tuple[Gravity, int]:
    order = codes.MAY_CHANGE_VERDICT
    return gravity(note), order.index(note.code) if note.code in order else len(order)


def ranked(notes: Iterable[Check]) -> list[Check]:
    """Returns each note once, with the most serious first."""
    return sorted(dict.fromkeys(notes), key=_rank)


def gist_of(note: Check, reader: Reader = "page") -> str:
    return note.gist or cause_of(note, reader)


@dataclass
class _Alike:
    """A group of notes that differ at most in their numbers. The keys are row names."""

    notes: dict[str, Check] = field(default_factory=dict)

    @property
    def first(self) -> Check:
        return next(iter(self.notes.values()))

    def line(self, reader: Reader, rows: int, *, whole: bool) -> str:
        """Returns one line of text for the group.

        A serious note always shows its cure. A note that removes the verdict shows its whole cause.
        """

        def words(note: Check) -> str:
            if whole or not note.gist or gravity(note) == Gravity.TAKES_THE_VERDICT:
                return worded(note, reader)
            cure = cure_of(note, reader) if gravity(note) == Gravity.MAY_CHANGE_IT else ""
            return f"{note.gist} {cure}".strip()

        text = words(self.first)
        same = [name for name, note in self.notes.items() if words(note) == text]
        others = [name for name in self.notes if name not in same]
        who = f"All {rows:,} results" if len(same) == rows > 2 else listed(same, _NAMES)
        also = f" A similar note applies to {listed(others, _NAMES)}." if others else ""
        return f"{who}: {text}{also}" if who else f"{text}{also}"


def _kind(note: Check) -> tuple[object, ...]:
    """Returns the key by which similar notes are grouped.

    The key includes the template, because a code such as `refused` covers many findings.
    """
    parts = parts_of(note)
    opening = parts.gist or parts.cause[0]
    return gravity(note), note.code, opening.template if note._parts else note.gist or note.text


def _grouped(notes: Mapping[str, Sequence[Check]]) -> list[_Alike]:
    groups: dict[tuple[object, ...], _Alike] = {}
    for name, own in notes.items():
        for note in own:
            groups.setdefault(_kind(note), _Alike()).notes.setdefault(name, note)
    return sorted(groups.values(), key=lambda each: (_rank(each.first), -len(each.notes)))


def digest(notes: Mapping[str, Sequence[Check]], reader: Reader, most_words: int) -> list[str]:
    """A line for each kind of note. `notes` are by the name of their row.

    Every caution has a line, however many words that takes. Any room that is left gives the
    gravest in full, and then the remarks. A last line says if any was cut.
    """
    groups = _grouped(notes)
    lines = [
        "" if each.first.status == "ok" else each.line(reader, len(notes), whole=False)
        for each in groups
    ]
    room, cut = most_words - sum(len(line.split()) for line in lines), False
    for index, each in enumerate(groups):
        whole = each.line(reader, len(notes), whole=True)
        extra = len(whole.split()) - len(lines[index].split())
        if extra <= max(room, 0):
            lines[index], room = whole, room - extra
        cut |= lines[index] != whole or len({note.text for note in each.notes.values()}) > 1
    if cut and reader != "page":
        more = say("Some notes are shortened or left out ({where}).", where=EVERYTHING)
        lines.append(more.worded(reader))
    return [line for line in lines if line]
