"""What is assumed about every stock beyond its life history, natural mortality above all."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from lengthwise.biology.life_history import MAX_AGE_LIMIT, LifeHistory
from lengthwise.errors import InputError, NotAssessableError

M_RULES = ("survivorship", "then", "hamel-cope")
SPAWNING_WORDS = {
    "biomass": "the weight of mature fish of both sexes",
    "female-biomass": "the weight of mature females",
    "male-biomass": "the weight of mature males",
    "eggs": "eggs",
}
SPAWNING = tuple(SPAWNING_WORDS)
_LAST_SURVIVORS = 0.001


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    m_rule: str = "survivorship"
    """How M follows from the maximum age where `m` is not given."""
    survivorship: float = 0.05
    """The share of a cohort that reaches the maximum age unfished."""
    lorenzen: bool = False
    """Whether M falls with weight (Lorenzen 1996)."""
    spawning: str = "biomass"

    def __post_init__(self) -> None:
        for name, choices in (("m_rule", M_RULES), ("spawning", SPAWNING)):
            if getattr(self, name) not in choices:
                raise InputError(
                    f"{name} is {getattr(self, name)!r}: choose from {', '.join(choices)}."
                )
        if not _LAST_SURVIVORS <= self.survivorship <= 0.5:
            raise InputError(
                f"survivorship is {self.survivorship:g}: give a share from 0.001 to 0.5, "
                "usually 0.05 or 0.01."
            )

    @property
    def m_law(self) -> tuple[float, float]:
        """The scale and power of M = scale * lifespan ** -power."""
        if self.m_rule == "then":  # Then et al. 2015
            return 4.899, 0.916
        if self.m_rule == "hamel-cope":  # Hamel and Cope 2022
            return 5.4, 1.0
        return -math.log(self.survivorship), 1.0

    def complete(self, life: LifeHistory) -> LifeHistory:
        """`life` with both `m` and `max_age`. Raises `NotAssessableError` with all its faults."""
        if faults := life.faults() + self._faults(life):
            raise NotAssessableError(" ".join(faults))
        if math.isnan(life.m):
            scale, power = self.m_law
            return replace(life, m=scale / life.max_age**power)
        if math.isnan(life.max_age):
            # Old enough that hardly any fish are cut off.
            return replace(life, max_age=min(-math.log(_LAST_SURVIVORS) / life.m, MAX_AGE_LIMIT))
        return life

    def _faults(self, life: LifeHistory) -> tuple[str, ...]:
        if self.spawning == "eggs" and life.fecundity_a is None:
            needed = "fecundity_a and fecundity_b"
        elif self.spawning.endswith("-biomass") and life.female_b0 is None:
            needed = "female_b0 and female_b1"
        else:
            return ()
        return (f"Spawning output as {self.spawning} needs {needed} in the life history.",)
