"""A completed life history as `life-prior` shows it: quantiles, sources, and what to learn next."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import LifeDraws, draw_parameters
from lengthwise.biology.life_history import LIFE, LifeHistory
from lengthwise.biology.priors.completion import PRIOR, filled, has_gaps, states, states_a_size
from lengthwise.biology.priors.prior import GIVEN, by_rule
from lengthwise.biology.priors.sampling import PARAMETERS, log
from lengthwise.biology.priors.surprise import surprises
from lengthwise.errors import NotAssessableError
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Check
from lengthwise.protocols.combining import merged
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import Phrase, say
from lengthwise.tables import name_key

if TYPE_CHECKING:
    from lengthwise.biology.life_table import LifeRow

FACTS = {
    "linf": say("the asymptotic length (linf)"),
    "k": say("the growth rate (k)"),
    "max_age": say("the maximum age (max_age)"),
    "m": say("natural mortality (m)"),
}
_LINF_LEVERAGE = 3.0
"""Linf has this many times the effect of k or M on the answer, in logarithms.

The value comes from Beverton and Holt's equation, at a mean length of two thirds of Linf.
"""
_KEPT_DRAWS = 4000
_NO_SIZE = LIFE.refusal(
    "missing-parameter",
    say("The life history gives no length: linf, lmax and lm are all missing."),
    say("Give at least the record length, as lmax."),
)


@dataclass(frozen=True, eq=False)
class Description:
    life: LifeHistory
    notes: tuple[Check, ...]
    quantiles: dict[str, list[float]] = field(default_factory=dict)
    """The 5%, 50% and 95% quantiles of each parameter. A refused life history has none."""
    bases: dict[str, Phrase] = field(default_factory=dict)
    first_draws: dict[str, FloatArray] = field(default_factory=dict)
    measure_next: str = ""

    @property
    def name(self) -> str:
        life = self.life
        return life.stock if life.label in ("base", "pooled") else f"{life.stock} ({life.label})"

    @property
    def status(self) -> str:
        if not self.quantiles:
            return "not_assessed"
        return "caution" if any(note.status != "ok" for note in self.notes) else "ok"


def described(row: LifeRow, assumptions: Assumptions, size: int, seed: int) -> Description:
    life = row.life
    try:
        if row.faults:
            faults = [
                LIFE.adopt(text, "not_assessed", "unreadable-parameter") for text in row.faults
            ]
            raise NotAssessableError(merged(faults))
        if has_gaps(life) and not (row.pool or states_a_size(life)):
            raise NotAssessableError(_NO_SIZE)
        life = filled(life, row.pool) if has_gaps(life) else life
        draws = joint_draws(life, assumptions, size, seed)
    except NotAssessableError as error:
        return Description(life, (LIFE.adopt(error, "not_assessed"),))
    notes = list(life._prior.notes if life._prior else ())
    if odd := list(surprises(life)):
        cause, cure = say("The life history is implausible."), say("Check it against its source.")
        notes.insert(0, PRIOR.caution(codes.IMPLAUSIBLE_LIFE, [cause, *odd], cure))
    first = {name: each[:_KEPT_DRAWS].copy() for name, each in draws.items()}
    if best := _most_telling(first, life):
        advice = say("The one fact that would narrow an answer most is {fact}.", fact=FACTS[best])
        notes.append(PRIOR.remark("measure-next", advice))
    quantiles = {name: np.quantile(draws[name], [0.05, 0.5, 0.95]).tolist() for name in PARAMETERS}
    bases = {name: _basis(life, name, assumptions) for name in PARAMETERS}
    return Description(life, tuple(notes), quantiles, bases, first, best)


def joint_draws(
    life: LifeHistory, assumptions: Assumptions, size: int, seed: int
) -> dict[str, FloatArray]:
    """The draws that `assess` gives its estimators for this seed."""
    point = LifeDraws.point(life, assumptions)
    values = draw_parameters(life, point, size, Stream(seed).child(name_key(life.stock)))
    if "max_age" not in values:
        scale, power = assumptions.m_law
        given = states(life, "max_age")
        values["max_age"] = life.max_age if given else (scale / values["m"]) ** (1 / power)
    return {name: np.broadcast_to(values[name], size) for name in (*PARAMETERS, "t0")}


def _basis(life: LifeHistory, name: str, assumptions: Assumptions) -> Phrase:
    if life._prior:
        return life._prior.basis(name, assumptions)
    if states(life, name):
        return GIVEN
    if name == "m":
        return by_rule(assumptions)
    return say("natural mortality, by the rule {rule}", rule=assumptions.m_rule)


def _most_telling(draws: dict[str, FloatArray], life: LifeHistory) -> str:
    """The parameter that explains most of the error in Z / M, as a mean length would give it."""
    logs = {name: log(draws[name]) for name in FACTS if np.ptp(draws[name]) > 0}
    if not logs or len(draws["m"]) < 100:
        return ""
    answer = _LINF_LEVERAGE * log(draws["linf"]) + log(draws["k"]) - log(draws["m"])
    if not answer.std() > 1e-9:
        return ""
    if "max_age" in logs and not states(life, "max_age") and not (life.m_se or life.mk):
        logs.pop("m", None)  # M itself can seldom be measured, and ages can.
    shares = {name: abs(np.corrcoef(each, answer)[0, 1]) for name, each in logs.items()}
    return max(shares, key=shares.__getitem__)
