"""One stock's life history, and what makes one impossible."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

MAX_AGE_LIMIT = 500.0
"""Years. The longest-lived fish known, the Greenland shark, may reach 400."""

_REQUIRED = {
    "linf": "the asymptotic length",
    "k": "the growth rate per year",
    "lm": "the length at maturity",
}
_POSITIVE = (
    *_REQUIRED,
    *("max_age", "m", "lm95", "lc", "weight_a", "weight_b", "fecundity_a", "fecundity_b"),
)
_NOT_NEGATIVE = ("length_cv", "linf_se", "k_se", "m_se", "lm_se")
_ANY_SIGN = ("t0", "linf_k_corr", "female_b0", "female_b1")
_PAIRS = (("female_b0", "female_b1"), ("fecundity_a", "fecundity_b"))
# Far outside anything measured in a fish, so a value beyond these is a slip of unit or column.
_CEILINGS = {
    "linf": 1e6,
    "k": 50.0,
    "m": 50.0,
    "max_age": MAX_AGE_LIMIT,
    "weight_b": 10.0,
    "fecundity_b": 10.0,
    "length_cv": 0.3,
}

NUMERIC_COLUMNS = (*_POSITIVE, *_NOT_NEGATIVE, *_ANY_SIGN)


@dataclass(frozen=True, kw_only=True)
class LifeHistory:
    """A row of the life-history table. Rates are per year; all lengths share one unit.

    `linf`, `k`, `lm`, `max_age` and `m` are NaN when not given. An estimator never sees that:
    it receives a life history without faults, with both `max_age` and `m` filled in.
    """

    stock: str = "stock"
    label: str = "base"
    """Tells alternative parameter sets of one stock apart."""

    linf: float = math.nan
    k: float = math.nan
    t0: float = 0.0
    max_age: float = math.nan
    m: float = math.nan
    lm: float = math.nan
    lm95: float | None = None
    lc: float | None = None
    weight_a: float | None = None
    """Without it, weight is `length ** weight_b` and yield is relative."""
    weight_b: float = 3.0
    length_cv: float | None = None
    """Spread of length among fish of one age. Each model has its own default."""

    linf_se: float | None = None
    k_se: float | None = None
    m_se: float | None = None
    lm_se: float | None = None
    linf_k_corr: float = -0.7

    female_b0: float | None = None
    female_b1: float | None = None
    fecundity_a: float | None = None
    fecundity_b: float | None = None

    unit: str | None = None
    length_type: str | None = None
    scientific_name: str | None = None
    family: str | None = None
    source: str | None = None

    def length_at(self, age: float) -> float:
        """Mean length at `age`, by von Bertalanffy's curve."""
        return self.linf * -math.expm1(-self.k * max(0.0, age - self.t0))

    def faults(self) -> tuple[str, ...]:
        """Everything that makes this life history unusable, each with its cure."""
        given = {
            name: value
            for name in NUMERIC_COLUMNS
            if (value := getattr(self, name)) is not None and not math.isnan(value)
        }
        out_of_range = {
            name: fault for name, value in given.items() if (fault := _range_fault(name, value))
        }
        usable = {name: value for name, value in given.items() if name not in out_of_range}
        return (*_missing(given), *out_of_range.values(), *_contradictions(usable))


def _missing(given: dict[str, float]) -> Iterator[str]:
    for name, meaning in _REQUIRED.items():
        if name not in given:
            yield f"{name} is missing: give {meaning} in the life history."
    for name in ("t0", "weight_b", "linf_k_corr"):
        if name not in given:
            yield f"{name} is not a number: give one, or leave it out for its default."
    if "max_age" not in given and "m" not in given:
        yield "max_age and m are both missing: give the maximum age or the natural mortality."
    for first, second in _PAIRS:
        if (first in given) != (second in given):
            yield f"Only one of {first} and {second} is given: give both or neither."


def _range_fault(name: str, value: float) -> str | None:
    if math.isinf(value):
        rule = "finite"
    elif name in _POSITIVE and value <= 0:
        rule = "above 0"
    elif name in _NOT_NEGATIVE and value < 0:
        rule = "0 or more"
    elif name == "linf_k_corr" and abs(value) > 1:
        rule = "between -1 and 1"
    elif name == "t0" and value < -100:
        rule = "-100 years or later"
    elif value > _CEILINGS.get(name, math.inf):
        rule = f"at most {_CEILINGS[name]:g}"
    else:
        return None
    return f"{name} is {value:g} but must be {rule}: correct it in the life history."


def _contradictions(life: dict[str, float]) -> Iterator[str]:
    def below(low: str, high: str) -> bool:
        return low not in life or high not in life or life[low] < life[high]

    for name, meaning in (("lm", "mature"), ("lc", "be caught")):
        if not below(name, "linf"):
            yield (
                f"{name} ({life[name]:g}) is not below linf ({life['linf']:g}), so the average "
                f"fish would never {meaning}: check both values and that they share one unit."
            )
    if "lm95" in life and life["lm95"] < life.get("lm", 0):
        yield f"lm95 ({life['lm95']:g}) is below lm ({life['lm']:g}): swap or correct them."
    if not below("t0", "max_age"):
        yield f"t0 ({life['t0']:g}) is not below max_age ({life['max_age']:g}): check its sign."
    if life.get("max_age", 1) < 1 / 12:
        yield f"max_age ({life['max_age']:g}) is under a month: give it in years."
    for name in ("linf", "k", "lm", "m"):
        if life.get(f"{name}_se", 0) > 2 * life.get(name, math.inf):
            yield (
                f"{name}_se ({life[f'{name}_se']:g}) is over twice {name} ({life[name]:g}): "
                f"give the standard error in the unit of {name}, not as a percentage."
            )
