"""Reference rules: which F, and which SPR, a stock is held to."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lengthwise.protocols.models import Numbers, PerRecruitModel

if TYPE_CHECKING:
    from lengthwise.biology.life_history import LifeHistory


@dataclass(frozen=True)
class Reference:
    """A rule's answer for each draw of a model."""

    f_ref: Numbers
    """Infinite where no F breaches the rule; NaN where the rule has no answer."""
    spr_ref: Numbers


class ReferenceRule(ABC):
    """Subclass it, set `name` and `summary`, and write `solve`."""

    name: str
    summary: str

    def match(self, name: str) -> ReferenceRule | None:
        """The rule that `name` (in lower case) asks for, or None. Override it for a pattern."""
        return self if name == self.name.lower() else None

    def prepare(self, life_histories: Sequence[LifeHistory]) -> ReferenceRule:
        """The rule to use for this table. Called once a run, with the rows that have no faults."""
        return self

    @abstractmethod
    def solve(self, model: PerRecruitModel, life: LifeHistory) -> Reference:
        """Raise `NotAssessableError` where the rule cannot apply to this stock."""

    def spr_target(self, life: LifeHistory) -> float | None:
        """The SPR, if the rule is just "the F that gives this SPR".

        F exceeds F_ref exactly when SPR is below it, which saves solving within each draw.
        """
        return None
