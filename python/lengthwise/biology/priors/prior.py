"""Draws of what a life history leaves out, conditional on what it gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.biology.priors.sampling import PARAMETERS, Model, Rows, accepted, exp, log
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray, Numbers
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import Phrase, say

if TYPE_CHECKING:
    from lengthwise.biology.assumptions import Assumptions
    from lengthwise.biology.life_history import LifeHistory

_VARIABLES = (*PARAMETERS, "mk")
_PILOT_DRAWS = 4000
_PILOT = Stream(0).child("prior")
"""The point values and the regressions come from these draws, so no seed changes them."""
_ATTEMPTS = 100
_NEAR_LINF = 0.99
GIVEN = say("given")


@dataclass(frozen=True, kw_only=True)
class Prior:
    """How a life history was completed."""

    model: Model
    given: tuple[str, ...]
    """The parameters that the row states, and perhaps `mk`."""
    m_by_rule: bool
    """Whether M follows from the maximum age by the run's rule, and not by the model."""
    oldest: float | None = None
    """An age that few draws outlive, where neither M nor the maximum age is given."""
    notes: tuple[Check, ...] = ()
    refusal: Check | None = None
    """The refusal that a method must give if it cannot estimate growth.

    It is set when only the measured fish show the size of the species.
    """

    @property
    def by_ratio(self) -> str | None:
        """The parameter that `mk` stands in for. Its standard error is that of the ratio."""
        return None if "mk" not in self.given else "k" if "m" in self.given else "m"

    @property
    def drawn(self) -> tuple[str, ...]:
        """The parameters whose errors come from the model."""
        return tuple(n for n in PARAMETERS if n not in self.given and n != self.by_ratio)

    def basis(self, parameter: str, assumptions: Assumptions) -> Phrase:
        if parameter in self.given:
            return GIVEN
        if parameter == self.by_ratio:
            return say("the ratio mk")
        if parameter == "m" and self.m_by_rule:
            return by_rule(assumptions)
        if parameter == "linf" and self.refusal:
            return say("a wide prior that is based on the fish measured")
        return self.model.basis(parameter)

    def sources(self, assumptions: Assumptions) -> list[Phrase]:
        """A sentence for each basis, with the parameters that rest on it."""
        groups: dict[str, tuple[Phrase, list[str]]] = {}
        for name in PARAMETERS:
            basis = self.basis(name, assumptions)
            groups.setdefault(str(basis), (basis, []))[1].append(name)
        return [
            say("The basis of {names} is {basis}.", names=names, basis=basis)
            if basis is not GIVEN
            else say("The life history gives {names}.", names=names)
            for basis, names in groups.values()
        ]

    def pilot(self, life: LifeHistory) -> dict[str, FloatArray]:
        known = {name: getattr(life, name) for name in self.given}
        return self.conditional(known, life.lc, _PILOT_DRAWS, _PILOT)

    def draws(
        self,
        life: LifeHistory,
        values: Mapping[str, Numbers],
        kept: Sequence[str],
        assumptions: Assumptions,
        size: int,
        stream: Stream,
    ) -> dict[str, Numbers]:
        """`values` holds the draws by the row's own errors. Those named in `kept` also stay."""
        names = dict.fromkeys([*self.given, *(name for name in kept if name in PARAMETERS)])
        known = {name: values.get(name, getattr(life, name)) for name in names}
        if carrier := self.by_ratio:
            error = values[carrier] / getattr(life, carrier)
            known["mk"] = known["mk"] * (error if carrier == "m" else 1 / error)
        found: dict[str, Numbers] = {**self.conditional(known, life.lc, size, stream), **known}
        if self.m_by_rule and "m" not in known:
            scale, power = assumptions.m_law
            own_age = "max_age" in known  # Then the lifespan is drawn as in a complete row.
            found["m"] = values["m"] if own_age else scale * exp(-power * log(found["max_age"]))
        return {name: found[name] for name in PARAMETERS}

    def conditional(
        self, known: Mapping[str, Numbers], lc: float | None, size: int, stream: Stream
    ) -> dict[str, FloatArray]:
        """Each draw of the model is moved along its regressions until it has the known values.

        That is exact for a model that is normal in logarithms. With nothing known, the draws are
        the model's own.
        """
        slopes = _regressions(self.model, tuple(known))
        targets = {name: np.broadcast_to(log(value), size) for name, value in known.items()}
        linf, lm = PARAMETERS.index("linf"), PARAMETERS.index("lm")
        shortest = float(log(lc)) if lc and "linf" not in known else -np.inf
        both_known = "linf" in known and "lm" in known

        def attempt(rows: Rows, own: Stream) -> tuple[FloatArray, np.ndarray]:
            drawn = _with_ratio(self.model.sample(len(rows), own))
            moved = drawn.copy()
            for name, slope in slopes.items():
                moved += slope[:, None] * (targets[name][rows] - drawn[_VARIABLES.index(name)])
            return moved, (both_known | (moved[lm] < moved[linf])) & (moved[linf] > shortest)

        logs, failed = accepted(attempt, size, stream, _ATTEMPTS)
        values = exp(logs)
        if "linf" in known:
            values[lm, failed] = _NEAR_LINF * values[linf, failed]
        else:
            values[linf, failed] = np.maximum(values[lm, failed], lc or 0.0) / _NEAR_LINF
        return dict(zip(PARAMETERS, values, strict=False))


def by_rule(assumptions: Assumptions) -> Phrase:
    return say("the maximum age, by the rule {rule}", rule=assumptions.m_rule)


def _with_ratio(logs: FloatArray) -> FloatArray:
    return np.vstack([logs, logs[PARAMETERS.index("m")] - logs[PARAMETERS.index("k")]])


@lru_cache(maxsize=256)
def _regressions(model: Model, known: tuple[str, ...]) -> dict[str, FloatArray]:
    """The slopes of all the variables on each known one, by Gauss-Jordan elimination.

    LAPACK would give other bits on another processor. A variable that the earlier ones fix, as M
    and k fix their ratio, is left out.
    """
    if not known:
        return {}
    logs = _with_ratio(model.sample(_PILOT_DRAWS, _PILOT))
    logs -= logs.mean(axis=1, keepdims=True)
    rows = {name: (logs * logs[_VARIABLES.index(name)]).mean(axis=1) for name in known}
    for name in known:
        place = _VARIABLES.index(name)
        if rows[name][place] < 1e-10:
            del rows[name]
            continue
        pivot = rows[name] / rows[name][place]
        rows = {other: pivot if other == name else row - row[place] * pivot
                for other, row in rows.items()}  # fmt: skip
    return rows
