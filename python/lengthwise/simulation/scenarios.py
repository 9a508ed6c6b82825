"""The self-test's scenarios, and the population that each puts before an estimator."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from lengthwise._core import Execution
from lengthwise._core.cohort import STEPS_PER_YEAR
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import MAX_AGE_LIMIT, LifeHistory
from lengthwise.errors import InputError
from lengthwise.population.cohort import CohortModel
from lengthwise.population.simulator import History, recruitment_noise
from lengthwise.protocols.estimators import Estimator
from lengthwise.protocols.streams import Stream

SCENARIOS = {
    "baseline": "the method's assumptions hold, and the truth is drawn from the stated errors",
    "growth-error": "growth has further errors that nobody stated, 10% in linf and 20% in k",
    "recruitment-noise": "log recruitment varies from year to year with a deviation of 0.6",
    "recruitment-trend": "recruitment has fallen by 5% a year for 20 years",
    "recruitment-limited": "steepness is 0.5, and fishing began one lifespan ago",
    "changing-f": "F doubled five years ago",
    "dome": "the gear misses large fish: half of them, two thirds of the way from lc to linf",
    "small-sample": "30 fish a year, from 5 trips",
    "common-model": "one population for all methods, which suits none of them exactly",
    "everything": "one fishery for all methods, which breaks many assumptions at once",
}
GROWTH_ERRORS = (0.10, 0.20)
SMALL_FISH, SMALL_TRIPS = 30, 5

_SEL50_OVER_LC = 0.85
_COMMON_CV, COMMON_SURVIVORS = 0.10, 0.01
_ENDLESS_SURVIVORS = 0.001


def scenario_names(given: object) -> list[str]:
    """Returns the names of the scenarios. `given` is a name, a list, names with commas, or "all".

    It raises `InputError` for an unknown name.
    """
    parts = given if isinstance(given, list | tuple) else [given]
    names = [name.strip().lower() for part in parts for name in str(part).split(",")]
    for name in names or [""]:
        if name not in (*SCENARIOS, "all"):
            raise InputError(
                f"There is no scenario {name!r}: choose all, or from {', '.join(SCENARIOS)}."
            )
    return list(SCENARIOS if "all" in names else dict.fromkeys(names))


@dataclass(frozen=True)
class World:
    population: CohortModel
    """The sampled fish come from this population."""
    yardstick: CohortModel
    """The true SPR and reference point come from this population."""


def world_of(scenario: str, estimator: Estimator, truth: LifeDraws, execution: Execution) -> World:
    """Returns the true population of a scenario.

    `truth` is one draw, and its `life` is the life history as stated.
    """
    life = truth.life
    assert life.lc is not None
    lc, reach = life.lc, life.linf - life.lc
    dome = (lc + reach / 3, lc + 2 * reach / 3) if scenario == "dome" else None

    def model(draw: LifeDraws, knife_edge: bool) -> CohortModel:
        gear = (lc, None) if knife_edge else (_SEL50_OVER_LC * lc, lc)
        return CohortModel(draw, *gear, dome=dome, execution=execution)

    def spread(default: float) -> float:
        return default if life.length_cv is None or not default else life.length_cv

    if scenario == "common-model":
        common = model(reshaped(truth, spread(_COMMON_CV), COMMON_SURVIVORS), knife_edge=False)
        return World(common, common)
    survivors = None if estimator.assumes_max_age else _ENDLESS_SURVIVORS
    assumed = reshaped(truth, spread(estimator.assumed_length_cv), survivors)
    if not estimator.assumes_knife_edge:
        logistic = model(assumed, knife_edge=False)
        return World(logistic, logistic)
    if not assumed.life.length_cv:
        assumed = _entering_at(assumed, lc)
    # Such a method finds Z by its own equation, and reports the cohort model's SPR.
    return World(model(assumed, knife_edge=True), model(truth, knife_edge=True))


def reshaped(truth: LifeDraws, length_cv: float, survivors: float | None) -> LifeDraws:
    """Returns the draw with this spread of lengths at age.

    With `survivors`, fish live past max_age, until that share of an unfished cohort is left.
    """
    age = truth.life.max_age
    if survivors:
        age = min(max(age, -math.log(survivors) / float(truth.m)), MAX_AGE_LIMIT)
    return replace(truth, life=replace(truth.life, length_cv=length_cv, max_age=age))


def _entering_at(truth: LifeDraws, lc: float) -> LifeDraws:
    """Shifts the ages so that fish reach Lc exactly as a month begins.

    With no spread of length they all enter in one month, and half a month's growth would
    otherwise pass for a bias of the method.
    """
    age = float(truth.t0) - math.log1p(-lc / float(truth.linf)) / float(truth.k)
    shift = max(round(age * STEPS_PER_YEAR), 0) / STEPS_PER_YEAR - age
    life = replace(truth.life, max_age=min(truth.life.max_age + shift, MAX_AGE_LIMIT))
    return replace(truth, t0=truth.t0 + shift, life=life)


def history_of(
    scenario: str, f: float, years: int, stated: LifeHistory, oldest: float, stream: Stream
) -> History:
    """Returns the history of a scenario. It has at least `years` years, and its last F is `f`.

    `oldest` is the age of the oldest fish.
    """

    def ending(last: list[float], before: float) -> list[float]:
        return [before] * (years - len(last)) + last

    if scenario == "recruitment-noise":
        noise, earlier = recruitment_noise(stream, 0.6, years, oldest)
        return History(f=[f] * years, initial_f=f, recruitment=noise, earlier_recruitment=earlier)
    if scenario == "recruitment-trend":
        falling = ending([0.95**year for year in range(1, 21)], 1.0)
        return History(f=[f] * len(falling), initial_f=f, recruitment=falling)
    # In equilibrium, the lengths would not show that recruitment is limited.
    if scenario == "recruitment-limited":
        fished = [f] * math.ceil(stated.max_age)
        return History(f=ending(fished, 0.0), initial_f=0.0, steepness=0.5)
    if scenario == "changing-f":
        return History(f=ending([f] * 5, f / 2), initial_f=f / 2)
    return History(f=[f] * years, initial_f=f)
