"""Joint draws of one stock's life history."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lengthwise._core import draws as core
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray, Index, Numbers, take
from lengthwise.protocols.streams import Stream

DRAWN = ("linf", "k", "t0", "lm", "m")
"""The parameters that always have a value in each draw. An estimator may draw `length_cv` too."""

LIFE_PARAMETERS = frozenset({*DRAWN, "length_cv", "lifespan"})
"""The columns that the life history fills in a table of draws."""

STRESS_ERRORS = {"linf": 0.05, "k": 0.15, "m": 0.20}
"""Assumed, not measured: the relative errors of the stressed risk where the user gives none."""

JointDraws = Mapping[str, FloatArray]
"""A user's own draws of one stock: equally long columns, named from `DRAWN`."""


@dataclass(frozen=True, kw_only=True, eq=False)
class LifeDraws:
    """A set of life histories, one for each Monte Carlo draw.

    Attributes
    ----------
    life
        The point values, and the parameters that are never drawn.
    size
        The number of draws.
    linf, k, t0, lm, m
        As in `LifeHistory`. Each is one shared number, or an array with a value for each draw.
    assumptions
        The run's assumptions, such as the rule for M.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> round(lw.LifeDraws.point(life).m, 2)
    0.2
    """

    life: LifeHistory
    size: int
    linf: Numbers
    k: Numbers
    t0: Numbers
    lm: Numbers
    m: Numbers
    assumptions: Assumptions
    length_cv: Numbers | None = None
    """The spread of length at age, if an estimator has replaced that of `life`."""

    @classmethod
    def point(cls, life: LifeHistory, assumptions: Assumptions | None = None) -> LifeDraws:
        """Make a single draw that holds the life history's own values.

        Parameters
        ----------
        life
            The life history. A missing `m` or `max_age` is filled in from the other.
        assumptions
            The run's assumptions. The default is the same as in `assess`.

        Returns
        -------
        LifeDraws
            A set of one draw.

        Raises
        ------
        NotAssessableError
            If the life history has faults. The message lists them all.
        """
        assumptions = assumptions or Assumptions()
        life = assumptions.complete(life)
        values = {name: float(getattr(life, name)) for name in DRAWN}
        return cls(life=life, size=1, assumptions=assumptions, **values)

    @property
    def lm95(self) -> Numbers | None:
        """The length of 95% maturity, which keeps its ratio to `lm`. None for a knife edge."""
        life = self.life
        if life.lm95 is None or life.lm95 <= life.lm * (1 + 1e-12):
            return None
        return self.lm * (life.lm95 / life.lm)

    @property
    def lifespan(self) -> Numbers:
        """The maximum age that would give each draw's M under the M rule."""
        scale, power = self.assumptions.m_law
        lifespan: Numbers = (scale / self.m) ** (1 / power)
        return lifespan

    @property
    def growth_drawn(self) -> bool:
        """Whether the draws differ in anything but M."""
        growth = (self.linf, self.k, self.t0, self.lm, self.length_cv)
        return any(isinstance(each, np.ndarray) for each in growth)

    def replace(self, **parameters: Numbers) -> LifeDraws:
        """These draws with other values of some parameters, such as those of a posterior.

        Parameters
        ----------
        **parameters
            Any of `linf`, `k`, `t0`, `lm`, `m` and `length_cv`, each as one number or as an array
            with a value for each draw, and `max_age` as one number. One number also becomes the
            point value in `life`.

        Returns
        -------
        LifeDraws
            A copy. `lm95` keeps its ratio to `lm`, and `max_age` does not follow `m`.

        Raises
        ------
        InputError
            If a name is unknown, an array has another length, or a value is impossible.

        Examples
        --------
        >>> import lengthwise as lw
        >>> life = lw.LifeHistory(stock="Snapper", linf=600, k=0.2, max_age=15, lm=320)
        >>> lw.LifeDraws.point(life).replace(linf=640.0).life.linf
        640.0
        """
        values = {name: _checked(name, given, self.size) for name, given in parameters.items()}
        shared: dict[str, Any] = {k: v for k, v in values.items() if isinstance(v, float)}
        if "lm" in shared and self.life.lm95:
            shared["lm95"] = self.life.lm95 * (shared["lm"] / self.life.lm)
        values.pop("max_age", None)
        return replace(self, life=replace(self.life, **shared), **values)  # type: ignore[arg-type]

    def _parameters(self) -> dict[str, Numbers]:
        """The values of all that can be drawn, by name."""
        names = DRAWN if self.length_cv is None else (*DRAWN, "length_cv")
        return {name: getattr(self, name) for name in names}

    def take(self, index: Index) -> LifeDraws:
        """Choose some of the draws.

        Parameters
        ----------
        index
            The positions of the draws to keep, as a slice or an array.

        Returns
        -------
        LifeDraws
            The chosen draws.
        """
        values = {name: take(each, index) for name, each in self._parameters().items()}
        size = len(
            range(self.size)[index] if isinstance(index, slice) else np.arange(self.size)[index]
        )
        return LifeDraws(life=self.life, size=size, assumptions=self.assumptions, **values)

    def at(self, draw: int) -> LifeHistory:
        """Give one draw as a life history.

        Parameters
        ----------
        draw
            The position of the draw, counted from 0.

        Returns
        -------
        LifeHistory
            The life history with that draw's values.
        """
        one = self.take(slice(draw, draw + 1))._parameters()
        values: dict[str, Any] = {name: float(np.ravel(each)[0]) for name, each in one.items()}
        lm95 = self.life.lm95 and self.life.lm95 * (values["lm"] / self.life.lm)
        return replace(self.life, lm95=lm95, **values)


def _checked(name: str, given: Numbers, size: int) -> Numbers:
    """A value for `LifeDraws.replace`, as a float or as an array of its own."""
    known = (*DRAWN, "length_cv", "max_age")
    if name not in known:
        raise InputError(f"{name} cannot be replaced: choose from {', '.join(known)}.")
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not a number: give a number or an array of them.") from None
    if values.shape not in ((), (1,)) and (values.shape != (size,) or name == "max_age"):
        each = "" if name == "max_age" else f", or one for each of the {size:,} draws"
        raise InputError(f"{name} has the shape {values.shape}: give one number{each}.")
    if name == "length_cv":
        possible, wanted = (values >= 0) & (values < 1 / 3), "at least 0 and below 1/3"
    elif name == "t0":
        possible, wanted = np.isfinite(values), "finite"
    else:
        possible, wanted = np.isfinite(values) & (values > 0), "finite and above 0"
    if not possible.all():
        raise InputError(f"{name} has the value {values[~possible][0]:g}, but must be {wanted}.")
    return float(values.item()) if values.size == 1 else values


def draw_life(
    life: LifeHistory,
    point: LifeDraws,
    size: int,
    stream: Stream,
    joint: JointDraws | None = None,
) -> LifeDraws:
    """Draws around `point` by the errors that `life`, the row as the user gave it, states.

    A column of `joint` replaces the draws of its parameter. What the row left out is then drawn
    from its prior, conditional on the rest.
    """
    if size == 0:
        return replace(point, size=0)
    values = draw_parameters(life, point, size, stream, joint)
    values.pop("max_age", None)
    return LifeDraws(life=point.life, size=size, assumptions=point.assumptions, **values)


def draw_parameters(
    life: LifeHistory, point: LifeDraws, size: int, stream: Stream, joint: JointDraws | None = None
) -> dict[str, Numbers]:
    """The draws of `draw_life` by name. A prior also gives those of `max_age`."""
    assumptions = point.assumptions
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
    if prior := life._prior:
        kept = list(joint or ())
        values |= prior.draws(life, values, kept, assumptions, size, stream.child("prior"))
    return values


def stress_errors(life: LifeHistory, joint: JointDraws | None = None) -> dict[str, float]:
    """The relative errors that the stress assumes: those that the user left unstated."""
    return {
        name: error
        for name, error in STRESS_ERRORS.items()
        if getattr(life, f"{name}_se") is None
        and name not in (joint or {})
        and name not in (life._prior.drawn if life._prior else ())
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
