"""The stochastic projection by age. The classes mirror the structs of projection.hpp."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lengthwise._core import Execution, projection as core, risk
from lengthwise.arguments import one_number, whole_number
from lengthwise.catch_limits.p_star import act_mcse, chance, input_errors
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray, Numbers
from lengthwise.protocols.streams import Stream

DEFAULT_DRAWS = 10_000
MAX_YEARS = 200
CV_GRID = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5)
INTERVAL = {"p05": 0.05, "median": 0.5, "p95": 0.95}


@dataclass(frozen=True, kw_only=True, eq=False)
class StockAtAge:
    """The tables by age broadcast to (draws, ages). The last age is a plus group."""

    draws: int
    ages: int
    numbers: Numbers = 0.0
    m: Numbers
    weight: Numbers
    selectivity: Numbers
    discard_weight: Numbers = 0.0
    discard_selectivity: Numbers = 0.0
    spawning: Numbers
    r0: Numbers = 1.0
    steepness: Numbers = 1.0
    f_ref: Numbers = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Noise:
    numbers_sd: float = 0.0
    numbers_shared: bool = False
    f_ref_samples: FloatArray = field(default_factory=lambda: np.empty(0))
    f_ref_sd: float = 0.0
    recruitment_sd: Numbers = 0.0
    bias_correction: bool = True
    implementation_cv: float = 0.0
    implementation_bias: float = 1.0
    implementation_lognormal: bool = False
    recruitment_draws: FloatArray | None = None
    implementation_draws: FloatArray | None = None

    def __post_init__(self) -> None:
        for name in ("numbers_sd", "f_ref_sd", "implementation_cv"):
            object.__setattr__(self, name, one_number(name, getattr(self, name), 0.0, 5.0))
        bias = one_number("implementation_bias", self.implementation_bias, 0.01, 100.0)
        object.__setattr__(self, "implementation_bias", bias)
        for name in ("numbers_shared", "bias_correction", "implementation_lognormal"):
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} is {value!r}: give True or False.")

    def implementation(self, stream: Stream, draws: int, year: int = 0) -> FloatArray:
        """Returns the ratio of catch to target that `run_projection` draws for that year."""
        with input_errors():
            return core.implementation(self, stream.key, year, draws, stream.execution)


@dataclass(frozen=True, kw_only=True, eq=False)
class Policy:
    p_star: float
    years: int = 1
    landings: Sequence[float] = ()
    p_exceed: float | None = None
    targets: Sequence[float] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "p_star", chance("p_star", self.p_star))
        object.__setattr__(self, "years", whole_number("years", self.years, 1, MAX_YEARS))
        if self.p_exceed is not None:
            object.__setattr__(self, "p_exceed", chance("p_exceed", self.p_exceed))
        if len(self.targets) not in (0, self.years):
            raise InputError(
                f"There are {len(self.targets)} targets for {self.years} managed years: give one "
                "for each, or change years."
            )


@dataclass(frozen=True, eq=False, repr=False)
class ProjectionDraws:
    """Every draw of a projection, in read-only arrays.

    The years before management come first.

    Attributes
    ----------
    acl, act
        For each year, the catch limit and the catch target. Both count dead discards, and are NaN
        before management.
    p_overfishing
        For each year, the share of draws with F above `f_ref`.
    p_at_least_once
        For each year, the share of draws that have overfished in any managed year so far.
    p_capped
        For each year, the share of draws that could not supply the catch even at an F of 5.
    f_ref
        For each draw, the F above which there is overfishing.
    numbers
        The numbers of fish after the last year, of shape (draws, ages).
    ofl
        The catch at `f_ref`. This array and those below have the shape (draws, years).
    implementation
        The catch sought divided by its target. It is 1 before management.
    f, landings, discards
        Fishing mortality per year, and the weights landed and discarded dead.
    ssb
        The spawning output at the start of the year.

    Examples
    --------
    >>> import lengthwise as lw
    >>> found = lw.project_draws(
    ...     numbers=[900, 500], m=0.3, weight=[1, 2], selectivity=1, spawning=[0, 2], r0=1000,
    ...     steepness=0.8, f_ref=0.2, f_ref_sd=0.2, p_star=0.25, years=3, draws=500,
    ... )
    >>> found.ssb.shape
    (500, 3)
    """

    acl: FloatArray
    act: FloatArray
    p_overfishing: FloatArray
    p_at_least_once: FloatArray
    p_capped: FloatArray
    f_ref: FloatArray
    numbers: FloatArray
    ofl: FloatArray
    implementation: FloatArray
    f: FloatArray
    ssb: FloatArray
    landings: FloatArray
    discards: FloatArray

    def __repr__(self) -> str:
        draws, years = self.f.shape
        targets = ", ".join(f"{act:.4g}" for act in self.act if not math.isnan(act))
        return f"<ProjectionDraws: {draws:,} draws of {years} years; targets {targets}>"


def check_size(draws: int, ages_and_years: int) -> None:
    """Refuses a projection that is too large, before any of its tables is made."""
    if draws * ages_and_years > core.MAX_CELLS:
        raise InputError(
            f"{draws:,} draws are too many for this stock: draws x (ages + years) may be at most "
            f"{core.MAX_CELLS:,}. Give --draws {core.MAX_CELLS // ages_and_years} or fewer."
        )


def run_projection(
    stock: StockAtAge, policy: Policy, noise: Noise, stream: Stream
) -> ProjectionDraws:
    with input_errors():
        arrays = core.project(stock, policy, noise, stream.key, stream.execution)
    for array in arrays:
        array.flags.writeable = False
    years, f_ref, at_age, *by_year = arrays
    parts = [*years.reshape(-1, 5).T, f_ref, at_age.reshape(stock.draws, -1)]
    return ProjectionDraws(*parts, *(array.reshape(-1, stock.draws).T for array in by_year))


def equilibrium(
    stock: StockAtAge, f: Numbers, execution: Execution
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Returns the long-run numbers (draws, ages), dead catch and spawning output per recruit."""
    with input_errors():
        at_age, dead_catch, ssb = core.equilibrium(stock, f, execution)
    return at_age.reshape(stock.draws, -1), dead_catch, ssb


def yearly_limits(found: ProjectionDraws, policy: Policy) -> dict[str, FloatArray]:
    """Returns the columns that every projection's table has, with a value for each year."""
    errors = np.full(len(found.act), np.nan)
    for year in () if len(policy.targets) else range(len(policy.landings), len(errors)):
        ofl, taken = found.ofl[:, year], found.implementation[:, year]
        errors[year] = act_mcse(ofl, taken, policy.p_star, policy.p_exceed)
    risks = ("p_overfishing", "p_at_least_once", "p_capped")
    columns = {"acl": found.acl, "act": found.act, "act_mcse": errors}
    return columns | {name: getattr(found, name) for name in risks}


def yearly_intervals(execution: Execution, **draws: FloatArray) -> dict[str, FloatArray]:
    """Returns columns such as `f_p05`, `f_median` and `f_p95`, from arrays of (draws, years)."""
    columns = {}
    for name, values in draws.items():
        found = [risk.quantiles(year, list(INTERVAL.values()), execution) for year in values.T]
        for suffix, column in zip(INTERVAL, np.array(found).T, strict=True):
            columns[f"{name}_{suffix}"] = column
    return columns
