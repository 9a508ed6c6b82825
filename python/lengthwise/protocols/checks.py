"""Notes: what a check found, why it matters, and what the user can do about it.

Every caution, refusal and remark is a `Check` inside the package. A `Topic` makes them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from lengthwise.protocols import wording
from lengthwise.protocols.wording import Phrase, Reader, Worded, verbatim

Status: TypeAlias = Literal["ok", "caution", "not_assessed"]
STATUSES: tuple[Status, ...] = ("ok", "caution", "not_assessed")
Sentences: TypeAlias = Phrase | Sequence[Phrase]


class Parts(NamedTuple):
    """The templates and values from which a note is worded."""

    cause: tuple[Phrase, ...]
    cure: tuple[Phrase, ...] = ()
    gist: Phrase | None = None


@dataclass(frozen=True)
class Check:
    """A line of the report's checklist. The worst status among a row's checks is the row's.

    Parameters
    ----------
    name : str
        What was checked, such as "sample size".
    status : {"ok", "caution", "not_assessed"}
        How far the result can be used.
    text : str
        Whole sentences that say what was found and, unless the status is "ok", the cure.
    code : str, optional
        What was found, for a program to act on. The words of `text` may change; a code does not.
    gist : str, optional
        The finding in one short sentence, for the report's overview.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.Check("gear", "caution", "Few fish are large. Check the gear.", "few-large").code
    'few-large'
    """

    name: str
    status: Status
    text: str
    code: str = ""
    gist: str = ""
    # `dataclasses.replace` drops this field, so a new text never keeps the old templates.
    _parts: Parts | None = field(default=None, init=False, repr=False, compare=False)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class Topic:
    """The subject of a check. Its methods make notes on that subject, one for each status."""

    name: str

    def ok(
        self, code: str, cause: Sentences, cure: Sentences = (), *, gist: Phrase | None = None
    ) -> Check:
        """A check that passed, or a remark. Neither changes the status of a row."""
        return self.note("ok", code, cause, cure, gist=gist)

    remark = ok

    def caution(
        self, code: str, cause: Sentences, cure: Sentences = (), *, gist: Phrase | None = None
    ) -> Check:
        return self.note("caution", code, cause, cure, gist=gist)

    def refusal(
        self, code: str, cause: Sentences, cure: Sentences = (), *, gist: Phrase | None = None
    ) -> Check:
        return self.note("not_assessed", code, cause, cure, gist=gist)

    def note(
        self,
        status: Status,
        code: str,
        cause: Sentences,
        cure: Sentences = (),
        *,
        gist: Phrase | None = None,
    ) -> Check:
        parts = Parts(_several(cause), _several(cure), gist)
        text = _joined(parts.cause + parts.cure, "terminal")
        check = Check(self.name, status, text, code, gist.worded("page") if gist else "")
        object.__setattr__(check, "_parts", parts)
        return check

    def adopt(self, found: Check | str | Exception, status: Status, code: str = "") -> Check:
        """Turns a note, a plain text or an error into a note on this topic with this status.

        An error may hold a note as its only argument. A note keeps its own code, if it has one.
        """
        if isinstance(found, Exception) and len(found.args) == 1:
            found = found.args[0] if isinstance(found.args[0], Check) else found
        if not isinstance(found, Check):
            return Check(self.name, status, str(found), code)
        check = Check(self.name, status, found.text, found.code or code, found.gist)
        object.__setattr__(check, "_parts", found._parts)
        return check


class _NoteText(str):
    """The text of a note, which remembers the note."""

    note: Check


def as_texts(notes: Iterable[Check]) -> tuple[str, ...]:
    """Turns notes into strings for a public field. `as_notes` can turn them back into the notes."""

    def text_of(note: Check) -> str:
        text = _NoteText(note.text)
        text.note = note
        return text

    return tuple(map(text_of, notes))


def as_notes(texts: Iterable[str], topic: Topic, status: Status) -> tuple[Check, ...]:
    """Turns strings back into notes. A plain string gets this topic and this status."""
    return tuple(t.note if isinstance(t, _NoteText) else topic.adopt(t, status) for t in texts)


ESTIMATE = Topic("estimate")
"""The topic of any reason why a period has no answer."""


def parts_of(check: Check) -> Parts:
    """Returns the parts of a note. If the note is plain text, all of that text is its cause."""
    return check._parts or Parts(
        (verbatim(check.text),), (), verbatim(check.gist) if check.gist else None
    )


def worded(note: Check | str, reader: Reader) -> str:
    """The cause and the cure, with flags for the terminal, arguments for Python, or neither."""
    if isinstance(note, Worded):
        return note.phrase.worded(reader)
    if isinstance(note, str) or note._parts is None or reader == "terminal":
        return str(note)
    return _joined(note._parts.cause + note._parts.cure, reader)


def text_of(check: Check) -> str:
    """The note as a string that `worded` can still word for another reader."""
    cause, cure, _ = parts_of(check)
    sentences = {f"s{i}": each for i, each in enumerate(cause + cure)}
    return wording.as_text(Phrase(" ".join(f"{{{name}}}" for name in sentences), sentences))


def cause_of(check: Check, reader: Reader) -> str:
    return _joined(parts_of(check).cause, reader)


def cure_of(check: Check, reader: Reader) -> str:
    return _joined(parts_of(check).cure, reader)


def paragraph(notes: Iterable[Check | str], reader: Reader = "terminal") -> str:
    """Joins the notes into one text, without repeats."""
    return " ".join(dict.fromkeys(worded(note, reader) for note in notes))


def to_json(check: Check) -> dict[str, Any]:
    stored: dict[str, Any] = {"name": check.name, "status": check.status, "code": check.code}
    if check._parts is None:
        return stored | {"text": check.text, "gist": check.gist}
    return stored | {name: wording.to_json(part) for name, part in check._parts._asdict().items()}


def from_json(stored: dict[str, Any]) -> Check:
    name, status, code = stored["name"], stored["status"], stored["code"]
    if "text" in stored:
        return Check(name, status, stored["text"], code, stored["gist"])
    cause, cure, gist = (wording.from_json(stored[part]) for part in Parts._fields)
    return Topic(name).note(status, code, cause, cure, gist=gist)


def _several(sentences: Sentences) -> tuple[Phrase, ...]:
    return (sentences,) if isinstance(sentences, Phrase) else tuple(sentences)


def _joined(sentences: Iterable[Phrase], reader: Reader) -> str:
    return " ".join([each.worded(reader) for each in sentences])
