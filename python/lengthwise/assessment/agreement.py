"""Whether the methods and life histories of one stock and period lead to the same advice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from lengthwise.protocols import codes
from lengthwise.protocols.checks import STATUSES, Check, Topic, paragraph
from lengthwise.protocols.wording import Phrase, Reader, say
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    from lengthwise.assessment.outcomes import Outcome

ADVICE = Topic("advice")
Row = Mapping[str, Any]
_APART = 1.25
"""Answers disagree if the largest is more than this multiple of the smallest."""


def disagreements(
    answers: Sequence[tuple[Row, str, float] | None],
    what: Callable[[list[Phrase]], Phrase],
    text: Callable[[float], str],
) -> list[Check | None]:
    """A caution for each answer, or None where its peers agree with it.

    An answer is a row's keys, its verdict and the amount advised. None stands for no advice.
    `what` makes the sentence that lists the amounts.
    """
    groups: dict[tuple[str, str], dict[int, tuple[Row, str, float]]] = defaultdict(dict)
    for index, answer in enumerate(answers):
        if answer:
            groups[answer[0]["stock"], answer[0]["period"]][index] = answer
    cautions: list[Check | None] = [None] * len(answers)
    for group in groups.values():
        rows, verdicts, amounts = zip(*group.values(), strict=True)
        if len(set(verdicts)) == 1 and max(amounts) <= _APART * min(amounts):
            continue
        keys = [key for key in ("method", "life_history") if len({row[key] for row in rows}) > 1]
        each = [
            say("{amount} by {name}", amount=text(amount), name=" / ".join(row[k] for k in keys))
            for row, amount in zip(rows, amounts, strict=True)
        ]
        if len(keys) > 1:
            who = say("The methods and life histories disagree.")
        elif keys == ["method"]:
            who = say("The methods disagree.")
        else:
            who = say("The life histories disagree.")
        verdict = [say("Their verdicts differ.")] * (len(set(verdicts)) > 1)
        cure = say("Do not rely on one alone. The lowest amount is the safest.")
        caution = ADVICE.caution("advice-disagrees", [who, *verdict, what(each)], cure, gist=who)
        for index in group:
            cautions[index] = caution
    return cautions


def collapse_caution(outcome: Outcome) -> Check | None:
    """Returns a caution on collapsed draws.

    They affect the advice, which depends on the size of the stock, but not the verdict.
    """
    found = outcome.found(codes.COLLAPSED_DRAWS)
    return found and ADVICE.adopt(found, "caution")


def with_notes(row: Row, *notes: Check | None) -> Row:
    """The row of advice with further notes, and with the worst status among them.

    Remarks follow the row's own notes, and the rest come before them. The key `each_note` keeps
    all the notes as checks.
    """
    added = [note for note in notes if note]
    if not added:
        return row
    first = [note for note in added if note.status != "ok"]
    last = [note for note in added if note.status == "ok"]
    return {
        **row,
        "status": max([row["status"], *(note.status for note in added)], key=STATUSES.index),
        "notes": paragraph([*first, *filter(None, [row["notes"]]), *last]),
        "each_note": (*first, *row.get("each_note", ()), *last),
    }


def for_reader(row: Row, reader: Reader) -> Row:
    """The row of advice, with its notes in the wording of this reader."""
    return {**row, "notes": paragraph(row["each_note"], reader)}


def dispute_text(stocks: Sequence[str]) -> str:
    """Returns a sentence that names the disputed stocks, to follow a headline.

    It starts with a space. It is empty if there are no such stocks.
    """
    names = list(dict.fromkeys(stocks))
    return f" The methods or life histories disagree on {listed(names)}." if names else ""
