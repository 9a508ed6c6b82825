"""Whether the methods and life histories of one stock and period lead to the same advice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from lengthwise.protocols.checks import (
    Check,
)
from lengthwise.tables.labels import listed

Row = Mapping[str, Any]
_APART = 1.25
"""Answers disagree if the largest is more than this multiple of the smallest."""


def disagreements(
    answers: Sequence[tuple[Row, str, float] | None], what: str, text: Callable[[float], str]
) -> list[str]:
    """A caution for each answer, empty where its peers agree with it.

    An answer is a row's keys, its verdict and the amount advised. None stands for no advice.
    """
    groups: dict[tuple[str, str], dict[int, tuple[Row, str, float]]] = defaultdict(dict)
    for index, answer in enumerate(answers):
        if answer:
            groups[answer[0]["stock"], answer[0]["period"]][index] = answer
    cautions = [""] * len(answers)
    for group in groups.values():
        rows, verdicts, amounts = zip(*group.values(), strict=True)
        if len(set(verdicts)) == 1 and max(amounts) <= _APART * min(amounts):
            continue
        kinds = {"method": "methods", "life_history": "life histories"}
        keys = [key for key in kinds if len({row[key] for row in rows}) > 1]
        each = [
            f"{text(amount)} by {' with '.join(row[key] for key in keys)}"
            for row, amount in zip(rows, amounts, strict=True)
        ]
        caution = (
            f"The {' and '.join(kinds[key] for key in keys)} disagree"
            f"{' on the verdict' if len(set(verdicts)) > 1 else ''}: {what} is {listed(each)}. "
            "Do not rely on one alone; the lowest is the safest."
        )
        for index in group:
            cautions[index] = caution
    return cautions


def with_cautions(row: Row, *cautions: Check | str) -> Row:
    """The row with these cautions before its notes. Empty ones change nothing."""
    if not any(cautions):
        return row
    return {
        **row,
        "status": "caution",
        "notes": " ".join(filter(None, [*map(str, cautions), row["notes"]])),
    }


def dispute_text(stocks: Sequence[str]) -> str:
    """A sentence for a headline, with a space before it, or nothing without stocks."""
    names = list(dict.fromkeys(stocks))
    return f" The methods or life histories disagree on {listed(names)}." if names else ""
