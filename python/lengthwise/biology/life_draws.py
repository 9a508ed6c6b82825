"""Joint draws of one stock's life history."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lengthwise._core import draws as core
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_history import LifeHistory
from lengthwise.protocols.models import FloatArray, Index, Numbers, take
from lengthwise.protocols.streams import Stream

DRAWN = ("linf", "k", "t0", "lm", "m")
"""The parameters that can differ among draws."""

STRESS_ERRORS = {"linf": 0.05, "k": 0.15, "m": 0.20}
"""Assumed, not measured: the relative errors of the stressed risk where the user gives none."""

JointDraws = Mapping[str, FloatArray]
"""A user's own draws of one stock: equally long columns, named from `DRAWN`."""


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeDraws:
    """`size` life histories. Each parameter is one shared number, or an array with one a draw."""

    life: LifeHistory
    """The point values, and the parameters that are never drawn."""
    size: int
    linf: Numbers
    k: Numbers
    t0: Numbers
    lm: Numbers
    m: Numbers
    assumptions: Assumptions

    @classmethod
    def point(cls, life: LifeHistory, assumptions: Assumptions | None = None) -> LifeDraws:
        """The life history as it stands. Raises `NotAssessableError` with all its faults."""
        assumptions = assumptions or Assumptions()
        life = assumptions.complete(life)
        values = {name: float(getattr(life, name)) for name in DRAWN}
        return cls(life=life, size=1, assumptions=assumptions, **values)

    @property
    def lm95(self) -> Numbers | None:
        """It keeps its ratio to `lm`. None for knife-edge maturity."""
        life = self.life
        if life.lm95 is None or life.lm95 <= life.lm * (1 + 1e-12):
            return None
        return self.lm * (life.lm95 / life.lm)

    @property
    def lifespan(self) -> Numbers:
        """The age that gives each draw's M by the M rule."""
        scale, power = self.assumptions.m_law
        lifespan: Numbers = (scale / self.m) ** (1 / power)
        return lifespan

    @property
    def growth_drawn(self) -> bool:
        """Whether the draws differ in anything but M."""
        return any(isinstance(each, np.ndarray) for each in (self.linf, self.k, self.t0, self.lm))

    def take(self, index: Index) -> LifeDraws:
        """The chosen draws."""
        values = {name: take(getattr(self, name), index) for name in DRAWN}
        size = len(
            range(self.size)[index] if isinstance(index, slice) else np.arange(self.size)[index]
        )
        return LifeDraws(life=self.life, size=size, assumptions=self.assumptions, **values)

    def at(self, draw: int) -> LifeHistory:
        """One draw as a life history."""
        one = self.take(slice(draw, draw + 1))
        linf, k, t0, lm, m = (float(np.ravel(getattr(one, name))[0]) for name in DRAWN)
        lm95 = self.life.lm95 and self.life.lm95 * (lm / self.life.lm)
        return replace(self.life, linf=linf, k=k, t0=t0, lm=lm, lm95=lm95, m=m)


def draw_life(
    life: LifeHistory,
    point: LifeDraws,
    size: int,
    stream: Stream,
    joint: JointDraws | None = None,
) -> LifeDraws:
    """Draws around `point` by the errors that `life`, the row as the user gave it, states.

    A column of `joint` replaces the draws of its parameter.
    """
    assumptions = point.assumptions
    if size == 0:
        return replace(point, size=0)
    values: dict[str, Numbers] = {name: getattr(point, name) for name in DRAWN}
    for name in ("linf", "k", "lm", "m"):
        if se := getattr(life, f"{name}_se"):
            linked = name == "k" and bool(life.linf_se) and "linf" not in (joint or {})
            values[name] = core.lognormal(
                stream.child(name).key,
                getattr(point.life, name),
                se,
                size,
                stream.execution,
                partner=stream.child("linf").key,
                correlation=life.linf_k_corr if linked else 0.0,
            )
    if math.isnan(life.m) and life.m_se is None:
        key, survivorship = stream.child("lifespan").key, assumptions.survivorship
        values["m"] = core.natural_mortality(
            key, life.max_age, survivorship, *assumptions.m_law, size, stream.execution
        )
    if joint:
        count = len(next(iter(joint.values())))
        rows = (stream.child("joint").uniform(size) * count).astype(np.intp)
        values |= {name: column[rows] for name, column in joint.items()}
    return LifeDraws(life=point.life, size=size, assumptions=assumptions, **values)


def stress_errors(life: LifeHistory, joint: JointDraws | None = None) -> dict[str, float]:
    """The relative errors that the stress assumes: those that the user left unstated."""
    return {
        name: error
        for name, error in STRESS_ERRORS.items()
        if getattr(life, f"{name}_se") is None
        and name not in (joint or {})
        and not math.isnan(getattr(life, name))  # an M from the lifespan is drawn already
    }


def stressed(life: LifeHistory, joint: JointDraws | None = None) -> LifeHistory:
    """`life` with the assumed errors filled in."""
    se = {name: error * getattr(life, name) for name, error in stress_errors(life, joint).items()}
    return replace(
        life,
        linf_se=se.get("linf", life.linf_se),
        k_se=se.get("k", life.k_se),
        m_se=se.get("m", life.m_se),
    )
