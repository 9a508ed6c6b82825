"""Making one note from others, with their templates kept."""

from __future__ import annotations

from collections.abc import Sequence

from lengthwise.protocols.checks import Check, Topic, parts_of
from lengthwise.protocols.wording import say


def labelled(label: str, note: Check) -> Check:
    """The note with the name of what it concerns in front. An empty label changes nothing."""
    if not label:
        return note
    (first, *rest), cure, gist = parts_of(note)
    cause = [say("{label}: {sentence}", label=label, sentence=first), *rest]
    return Topic(note.name).note(note.status, note.code, cause, cure, gist=gist)


def merged(notes: Sequence[Check]) -> Check:
    """One note with every cause and then every cure. It takes all else from the first note."""
    first, *others = distinct = list(dict.fromkeys(notes))
    if not others:
        return first
    parts = [parts_of(note) for note in distinct]
    cause = [sentence for each in parts for sentence in each.cause]
    cure = {str(sentence): sentence for each in parts for sentence in each.cure}
    topic = Topic(first.name)
    return topic.note(first.status, first.code, cause, list(cure.values()), gist=parts[0].gist)
