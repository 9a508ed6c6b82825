"""Groups the rows of each stock for display.

One row is the main (leading) result, and the others are shown beside it.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.scan import Place, Scan
from lengthwise.biology.life_history import LifeHistory
from lengthwise.display.numbers import share_text, span_text
from lengthwise.errors import InputError
from lengthwise.lengths import Stock
from lengthwise.protocols import codes
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed


@dataclass(frozen=True, eq=False)
class Subject:
    findings: Scan
    places: tuple[Place, ...]
    """The places of all the stock's rows, for every period, method and life history."""
    place: Place
    """The place of the leading row, which gives the stock's main result."""

    @property
    def stock(self) -> Stock:
        return self.findings.run.dataset.stocks[self.place.stock]

    @property
    def name(self) -> str:
        return self.stock.name

    @property
    def outcome(self) -> Outcome:
        return self.findings.outcome(self.place)

    @property
    def verdict(self) -> str:
        return str(self.outcome.row["verdict"])

    @property
    def outcomes(self) -> list[Outcome]:
        return [self.findings.outcome(place) for place in self.places]

    @property
    def peers(self) -> list[Outcome]:
        """All rows of the leading period, one for each method and life history."""
        return [each for each in self.outcomes if each.row["period"] == self.outcome.row["period"]]

    @property
    def dissenters(self) -> list[Outcome]:
        """The peers whose verdict differs from that of the leading row."""
        return [each for each in self.peers if each.row["verdict"] not in (self.verdict, "unknown")]

    @property
    def spr_apart(self) -> tuple[float, float] | None:
        """The lowest and highest SPR of the peers, if two of their 90% ranges do not meet."""
        judged = [each.number for each in self.peers if each.row["verdict"] != "unknown"]
        if not judged or max(n("spr_p05") for n in judged) <= min(n("spr_p95") for n in judged):
            return None
        return min(n("spr") for n in judged), max(n("spr") for n in judged)

    @property
    def lives(self) -> list[Outcome]:
        """The peers that use the leading method. There is one for each life history."""
        return [each for each in self.peers if each.row["method"] == self.outcome.row["method"]]

    @property
    def depends_on_life(self) -> bool:
        """Whether the life histories give different verdicts."""
        return len({each.row["verdict"] for each in self.lives} - {"unknown"}) > 1

    @property
    def spr_span(self) -> str:
        """The lowest and the highest SPR of the life histories; one figure where they agree."""
        return span_text((each.number("spr") for each in self.lives if has_spr(each)), share_text)

    @property
    def lives_text(self) -> str:
        """A sentence on several life histories and their range of SPR. It is empty for one."""
        if len(lives := self.lives) < 2:
            return ""
        sprs = [each.number("spr") for each in lives if has_spr(each)]
        text = f"There are {len(lives):,} life histories"
        if len(sprs) < len(lives):
            verb = "give" if len(sprs) > 1 else "gives"
            text += f", of which {len(sprs) or 'none'} {verb} an estimate"
        if len(sprs) > 1:
            text += f": the spawning left is {self.spr_span}"
        return f"{text}."

    @property
    def stale(self) -> bool:
        """Whether there are later data, which could not be assessed."""
        return self.place.period < len(self.stock.samples) - 1

    def variant(self, outcome: Outcome) -> str:
        """Returns the label that distinguishes a row from others of its period.

        It is empty for one row.
        """
        parts = []
        if len(self.findings.run.plan.methods) > 1:
            parts.append(outcome.row["method"])
        if self.places[0].stock != self.places[-1].stock:
            parts.append(outcome.row["life_history"])
        return ", ".join(parts)


def subjects_of(findings: Scan, **keys: object) -> list[Subject]:
    """One for each stock name, among the rows with these values of the key columns.

    The latest period leads or, if that could not be assessed, the latest with an SPR. Within it,
    the first method that has a verdict does, with the plausible life history that is most cautious.
    """
    stocks = findings.run.dataset.stocks
    by_name: dict[str, list[Place]] = defaultdict(list)
    for place in _matching(findings, keys):
        by_name[stocks[place.stock].name].append(place)

    def rank(place: Place) -> tuple[float | str, ...]:
        outcome = findings.outcome(place)
        later = len(stocks[place.stock].samples) - 1 - place.period
        may_lead = has_spr(outcome) if later else outcome.assessed
        return (
            *(not may_lead, later, not outcome.assessed, outcome.row["verdict"] == "unknown"),
            *(place.method, bool(outcome.found(codes.IMPLAUSIBLE_LIFE))),
            -outcome.number("p_overfished") if outcome.row["verdict"] != "unknown" else 0.0,
            outcome.number("spr") if has_spr(outcome) else math.inf,
            outcome.row["life_history"],
        )

    return [Subject(findings, tuple(rows), min(rows, key=rank)) for rows in by_name.values()]


def _matching(findings: Scan, keys: dict[str, object]) -> list[Place]:
    places = list(findings.places())
    for name, wanted in keys.items():
        if wanted is not None:
            values = [findings.outcome(place).row[name] for place in places]
            key = name_key(str(wanted))
            places = [p for p, v in zip(places, values, strict=True) if name_key(v) == key]
            if not places:
                choices = listed(list(dict.fromkeys(values)), 12)
                raise InputError(f"There is no {name} {wanted!r}: try {choices}.")
    return places


def has_spr(outcome: Outcome) -> bool:
    """Whether the row's SPR may be shown.

    It is hidden after a negative F, or after a misfit that makes the stock look healthy.
    """
    return outcome.may_advise and outcome.number("z") >= outcome.number("m")


def length_label(what: str, life: LifeHistory | None) -> str:
    unit = " ".join(filter(None, (life.unit, life.length_type))) if life and life.unit else ""
    return f"{what} ({unit or 'input unit'})"
