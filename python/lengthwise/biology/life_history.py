"""One stock's life history, and what makes one impossible."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from lengthwise._caching import cached_property
from lengthwise.protocols.checks import Check, Topic
from lengthwise.protocols.wording import Phrase, say

if TYPE_CHECKING:
    from lengthwise.biology.priors.prior import Prior

MAX_AGE_LIMIT = 500.0
"""Years. The longest-lived fish known, the Greenland shark, may reach 400."""

LIFE = Topic("life history")
MISSING_PARAMETER = "missing-parameter"

_REQUIRED = {
    "linf": say("Give the asymptotic length in the life history."),
    "k": say("Give the growth rate per year in the life history."),
    "lm": say("Give the length at maturity in the life history."),
}
_POSITIVE = (
    *_REQUIRED,
    *("max_age", "m", "lm95", "lc", "weight_a", "weight_b", "fecundity_a", "fecundity_b"),
    *("linf_male", "k_male", "m_male"),
)
_NOT_NEGATIVE = ("length_cv", "linf_se", "k_se", "m_se", "lm_se")
_ANY_SIGN = ("t0", "linf_k_corr", "female_b0", "female_b1", "t0_male")
_PAIRS = (("female_b0", "female_b1"), ("fecundity_a", "fecundity_b"))
# These limits are far outside anything measured in a fish. A value beyond them has the wrong unit,
# or is in the wrong column.
_CEILINGS = {
    "linf": 1e6,
    "k": 50.0,
    "m": 50.0,
    "k_male": 50.0,
    "m_male": 50.0,
    "max_age": MAX_AGE_LIMIT,
    "weight_b": 10.0,
    "fecundity_b": 10.0,
    "length_cv": 0.3,
}

MALE_COLUMNS = ("linf_male", "k_male", "t0_male", "m_male")
NUMERIC_COLUMNS = (*_POSITIVE, *_NOT_NEGATIVE, *_ANY_SIGN)


@dataclass(frozen=True, kw_only=True)
class LifeHistory:
    """One row of the life-history table.

    Rates are per year, ages are in years, and all lengths share one unit. `linf`, `k`, `lm`,
    `max_age` and `m` are NaN when they are not given. An estimator always receives a life history
    without faults, with both `max_age` and `m` filled in.

    Parameters
    ----------
    stock, label
        The name of the stock, and a name that tells its alternative sets of parameters apart.
    linf, k, t0
        The von Bertalanffy curve: mean length at age is `linf * (1 - exp(-k * (age - t0)))`.
    max_age, m
        The oldest age, and natural mortality. Either one is enough.
    lm, lm95
        The lengths at which 50% and 95% of fish are mature. Without `lm95`, all mature at `lm`.
    lc
        The length at first capture, from which the gear catches fish.
    weight_a, weight_b
        Weight is `weight_a * length ** weight_b`. Without `weight_a`, yield is only relative.
    length_cv
        The coefficient of variation of length at one age. Each model has its own default.
    linf_se, k_se, m_se, lm_se
        The standard errors of those parameters.
    linf_k_corr
        The correlation between the errors of `linf` and `k`. The default is negative, because a
        growth curve with a higher `linf` fits the same fish with a lower `k`.
    female_b0, female_b1
        For fish that change sex, the log odds of being female are `female_b0 + female_b1 * length`.
    fecundity_a, fecundity_b
        The number of eggs is `fecundity_a * length ** fecundity_b`.
    linf_male, k_male, t0_male, m_male
        The growth and natural mortality of males, where they differ. `linf`, `k`, `t0` and `m` are
        then those of females. Only `integrated` and the simulator tell the sexes apart.
    unit, length_type
        The unit of length ("mm", "cm" or "in"), and the way of measuring ("FL", "TL" or "SL").
    scientific_name, family, source
        The species, its family, and where the values come from.
    lmax, lmax_se, lmax_type
        The greatest length, its standard error, and its kind: "record" (the default), or "p99" for
        the 99th percentile of an unfished sample. It stands in for a missing `linf`.
    mk
        The ratio of `m` to `k`. It stands in for either of them.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> round(life.length_at(5))
    379
    """

    stock: str = "stock"
    label: str = "base"

    linf: float = math.nan
    k: float = math.nan
    t0: float = 0.0
    max_age: float = math.nan
    m: float = math.nan
    lm: float = math.nan
    lm95: float | None = None
    lc: float | None = None
    weight_a: float | None = None
    weight_b: float = 3.0
    length_cv: float | None = None

    linf_se: float | None = None
    k_se: float | None = None
    m_se: float | None = None
    lm_se: float | None = None
    linf_k_corr: float = -0.7

    female_b0: float | None = None
    female_b1: float | None = None
    fecundity_a: float | None = None
    fecundity_b: float | None = None

    linf_male: float | None = None
    k_male: float | None = None
    t0_male: float | None = None
    m_male: float | None = None

    unit: str | None = None
    length_type: str | None = None
    scientific_name: str | None = None
    family: str | None = None
    source: str | None = None

    lmax: float | None = None
    lmax_se: float | None = None
    lmax_type: str | None = None
    mk: float | None = None
    _prior: Prior | None = field(default=None, repr=False, compare=False)
    """How the gaps in the row were filled, and how to draw those values.

    It is None if the row had no gaps.
    """

    def length_at(self, age: float) -> float:
        """Give the mean length at an age, by the von Bertalanffy curve.

        Parameters
        ----------
        age
            The age, in years.

        Returns
        -------
        float
            The length, in the unit of `linf`. It is 0 up to the age `t0`.
        """
        return self.linf * -math.expm1(-self.k * max(0.0, age - self.t0))

    def faults(self) -> tuple[str, ...]:
        """Everything that makes this life history unusable, each with its cure."""
        return tuple(map(str, self._faults))

    @property
    def _size_is_guessed(self) -> bool:
        """Whether nothing but the measured fish shows how large the species grows."""
        return bool(self._prior and self._prior.refusal)

    @cached_property
    def _faults(self) -> tuple[Check, ...]:
        given = {
            name: value
            for name in NUMERIC_COLUMNS
            if (value := getattr(self, name)) is not None and not math.isnan(value)
        }
        out_of_range = {
            name: fault for name, value in given.items() if (fault := _range_fault(name, value))
        }
        usable = {name: value for name, value in given.items() if name not in out_of_range}
        return (*_missing(given, self), *out_of_range.values(), *_contradictions(usable))


def _missing(given: dict[str, float], life: LifeHistory) -> Iterator[Check]:
    missing = partial(LIFE.refusal, MISSING_PARAMETER)
    if life.lmax and "linf" not in given:
        cause = say("linf is missing, and lmax cannot stand in for it here.")
        cure = say(
            "Give linf, k, lm, and max_age or m. The command life-prior gives likely values of "
            "them from this table."
        )
        yield missing(cause, cure)
        return
    cures = _REQUIRED | ({"k": say("Give k, or give m beside mk.")} if life.mk else {})
    for name, cure in cures.items():
        if name not in given:
            yield missing(say("{name} is missing.", name=name), cure)
    for name in ("t0", "weight_b", "linf_k_corr"):
        if name not in given:
            cure = say("Give one, or leave it out for its default.")
            yield _impossible(say("{name} is not a number.", name=name), cure)
    if "max_age" not in given and "m" not in given:
        cure = say("Give the maximum age or the natural mortality.")
        yield missing(say("max_age and m are both missing."), cure)
    for first, second in _PAIRS:
        if (first in given) != (second in given):
            cause = say("Only one of {first} and {second} is given.", first=first, second=second)
            yield _impossible(cause, say("Give both or neither."))


def _impossible(cause: Phrase, cure: Phrase) -> Check:
    return LIFE.refusal("impossible-parameter", cause, cure)


def _range_fault(name: str, value: float) -> Check | None:
    found = {"name": name, "value": value}
    if math.isinf(value):
        cause = say("{name} is {value:g} but must be finite.", **found)
    elif name in _POSITIVE and value <= 0:
        cause = say("{name} is {value:g} but must be above 0.", **found)
    elif name in _NOT_NEGATIVE and value < 0:
        cause = say("{name} is {value:g} but must be 0 or more.", **found)
    elif name == "linf_k_corr" and abs(value) > 1:
        cause = say("{name} is {value:g} but must be between -1 and 1.", **found)
    elif name in ("t0", "t0_male") and value < -100:
        cause = say("{name} is {value:g} but must be -100 years or later.", **found)
    elif value > _CEILINGS.get(name, math.inf):
        cause = say(
            "{name} is {value:g} but must be at most {most:g}.", most=_CEILINGS[name], **found
        )
    else:
        return None
    return _impossible(cause, say("Correct it in the life history."))


def _contradictions(life: dict[str, float]) -> Iterator[Check]:
    def below(low: str, high: str) -> bool:
        return low not in life or high not in life or life[low] < life[high]

    def values(*names: str) -> dict[str, float]:
        return {name: life[name] for name in names}

    one_unit = say("Check both values, and that they share one unit.")
    if not below("lm", "linf"):
        cause = say(
            "lm ({lm:g}) is not below linf ({linf:g}), so the average fish would never mature.",
            **values("lm", "linf"),
        )
        yield _impossible(cause, one_unit)
    if not below("lc", "linf"):
        cause = say(
            "lc ({lc:g}) is not below linf ({linf:g}), so the average fish would never be caught.",
            **values("lc", "linf"),
        )
        yield _impossible(cause, one_unit)
    if "lm95" in life and life["lm95"] < life.get("lm", 0):
        cause = say("lm95 ({lm95:g}) is below lm ({lm:g}).", **values("lm95", "lm"))
        yield _impossible(cause, say("Swap or correct them."))
    if {"linf", "linf_male"} <= life.keys() and not 0.2 < life["linf_male"] / life["linf"] < 5:
        cause = say(
            "linf_male ({linf_male:g}) and linf ({linf:g}) differ by a factor of five or more.",
            **values("linf_male", "linf"),
        )
        yield _impossible(cause, one_unit)
    for name in ("t0", "t0_male"):
        if not below(name, "max_age"):
            cause = say(
                "{name} ({age:g}) is not below max_age ({max_age:g}).",
                name=name,
                age=life[name],
                max_age=life["max_age"],
            )
            yield _impossible(cause, say("Check its sign."))
    if life.get("max_age", 1) < 1 / 12:
        cause = say("max_age ({max_age:g}) is under a month.", **values("max_age"))
        yield _impossible(cause, say("Give it in years."))
    for name in ("linf", "k", "lm", "m"):
        if (se := life.get(f"{name}_se", 0)) > 2 * life.get(name, math.inf):
            yield _impossible(
                say(
                    "{name}_se ({se:g}) is over twice {name} ({value:g}).",
                    name=name,
                    se=se,
                    value=life[name],
                ),
                say(
                    "Give the standard error in the unit of {name}, not as a percentage.", name=name
                ),
            )
