"""What is assumed about every stock beyond its life history, natural mortality above all.

Each assumption is declared once, as a field of `Assumptions`. Its flag, its keyword, its entry in
the run record and its sentence in the report all come from that declaration.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, TypeVar

from lengthwise.arguments import Unchosen, share
from lengthwise.biology.life_history import LIFE, MAX_AGE_LIMIT, MISSING_PARAMETER, LifeHistory
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.protocols.checks import Check
from lengthwise.protocols.combining import merged
from lengthwise.protocols.wording import say

_M_RULE_WORDS = {
    "survivorship": "the rate at which {:.3g}% of unfished fish reach the maximum age",
    "then": "4.899 times the maximum age to the power -0.916 (Then et al. 2015)",
    "hamel-cope": "5.4 over the maximum age (Hamel and Cope 2022)",
}
SPAWNING_WORDS = {
    "biomass": "the weight of mature fish of both sexes",
    "female-biomass": "the weight of mature females",
    "male-biomass": "the weight of mature males",
    "eggs": "eggs",
}
SPAWNING = tuple(SPAWNING_WORDS)
_LAST_SURVIVORS = 0.001
_Value = TypeVar("_Value")


class Declaration(NamedTuple):
    """The name, default and wording with which one assumption is shown to users."""

    name: str
    default: Any
    help: str
    """The help of its flag."""
    words: Callable[[Assumptions], str] | None
    """Makes its sentence in the report. It is None where another assumption's sentence says it."""
    choices: tuple[str, ...]
    in_life_history: bool
    """Whether it only fills in the life history, and so applies to every method."""


def _assumption(
    default: _Value,
    *,
    help: str,
    words: Callable[[Assumptions], str] | None,
    choices: tuple[str, ...] = (),
    in_life_history: bool = False,
) -> _Value:
    facts = {"help": help, "words": words, "choices": choices, "in_life_history": in_life_history}
    return field(default=default, metadata=facts)


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """A new field's default must keep the earlier results, because stored runs do not name it."""

    m_rule: str = _assumption(
        Unchosen("survivorship"),
        choices=tuple(_M_RULE_WORDS),
        in_life_history=True,
        help="The rule that gives M from max_age where m is not given. For integrated, the "
        "default is hamel-cope.",
        words=lambda chosen: (
            "Where natural mortality M is not given, it is "
            f"{_M_RULE_WORDS[chosen.m_rule].format(100 * chosen.survivorship)}, and the lifespan "
            "is drawn."
        ),
    )
    survivorship: float = _assumption(
        0.05,
        help="The share of unfished fish that reach max_age.",
        words=None,
        in_life_history=True,
    )
    lorenzen: bool = _assumption(  # Lorenzen 1996
        False,
        help="Let M fall with weight.",
        words=lambda chosen: (
            "M falls with weight." if chosen.lorenzen else "M is the same at all ages."
        ),
    )
    spawning: str = _assumption(
        "biomass",
        choices=SPAWNING,
        help="What SPR counts.",
        words=lambda chosen: f"Spawning is counted as {SPAWNING_WORDS[chosen.spawning]}.",
    )

    @classmethod
    def declarations(cls) -> list[Declaration]:
        return [Declaration(each.name, each.default, **each.metadata) for each in fields(cls)]

    def sentences(self) -> list[str]:
        """Returns what the report says about the assumptions."""
        return [each.words(self) for each in self.declarations() if each.words]

    def changes_of_the_model(self) -> dict[str, Any]:
        """Returns the choices that differ from their defaults and act on the per-recruit model."""
        return {
            each.name: value
            for each in self.declarations()
            if not each.in_life_history and (value := getattr(self, each.name)) != each.default
        }

    def __post_init__(self) -> None:
        for each in self.declarations():
            if each.choices and (value := getattr(self, each.name)) not in each.choices:
                raise InputError(
                    f"{each.name} is {value!r}: choose from {', '.join(each.choices)}."
                )
        object.__setattr__(self, "m_rule", str(self.m_rule))
        object.__setattr__(self, "survivorship", share("survivorship", self.survivorship))
        if not _LAST_SURVIVORS <= self.survivorship <= 0.5:
            raise InputError(
                f"survivorship is {self.survivorship:g}: give a share from 0.001 to 0.5, "
                "usually 0.05 or 0.01."
            )

    @property
    def m_law(self) -> tuple[float, float]:
        """The scale and the power in M = scale * lifespan ** -power."""
        if self.m_rule == "then":  # Then et al. 2015
            return 4.899, 0.916
        if self.m_rule == "hamel-cope":  # Hamel and Cope 2022
            return 5.4, 1.0
        return -math.log(self.survivorship), 1.0

    def complete(self, life: LifeHistory) -> LifeHistory:
        """Fills in `m` or `max_age`. Raises `NotAssessableError` with every fault of `life`."""
        if faults := life._faults + self._faults(life):
            raise NotAssessableError(merged(faults))
        # One maximum age serves all draws, so it must not cut the long lives of a prior short.
        oldest = life._prior and life._prior.oldest
        if math.isnan(life.m):
            scale, power = self.m_law
            return replace(life, m=scale / life.max_age**power, max_age=oldest or life.max_age)
        if math.isnan(life.max_age):
            # This age is so high that hardly any fish outlive it.
            age = min(-math.log(_LAST_SURVIVORS) / life.m, MAX_AGE_LIMIT)
            return replace(life, max_age=max(age, oldest or 0.0))
        return life

    def _faults(self, life: LifeHistory) -> tuple[Check, ...]:
        if self.spawning == "eggs" and life.fecundity_a is None:
            needed = "fecundity_a", "fecundity_b"
        elif self.spawning.endswith("-biomass") and life.female_b0 is None:
            needed = "female_b0", "female_b1"
        else:
            return ()
        cause = say(
            "Spawning output as {kind} needs {a} and {b} in the life history.",
            kind=self.spawning,
            a=needed[0],
            b=needed[1],
        )
        return (LIFE.refusal(MISSING_PARAMETER, cause),)
