"""The scenario `everything`: a fishery that breaks all the methods' assumptions at once.

docs/selftest.md lists what is drawn. Nothing here depends on the method that is tested.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import MALE_COLUMNS
from lengthwise.population.gear import Gear
from lengthwise.population.simulator import (
    Fleet,
    History,
    exp_of,
    follow_fleets,
    recruitment_noise,
    season_of,
)
from lengthwise.protocols.models import (
    NO_LIMIT,
    AgeSchedules,
    FloatArray,
    Index,
    Numbers,
    PerRecruit,
    PerRecruitModel,
    SizeLimit,
)
from lengthwise.protocols.streams import Stream
from lengthwise.simulation.fleets import FleetDesign, schedules_of
from lengthwise.simulation.observed import Observed
from lengthwise.simulation.scenarios import COMMON_SURVIVORS, reshaped

MOST_YEARS = 10
RECENT_YEARS = 3
"""The true SPR is the SPR at each fleet's mean F over this many of the last years."""

_HISTORY = 30
_FISH_A_TRIP = 20


@dataclass(frozen=True)
class _Luck:
    """Single random numbers, each with a name of its own."""

    stream: Stream

    def between(self, name: str, low: float, high: float) -> float:
        return low + (high - low) * float(self.stream.child(name).uniform(1)[0])

    def ratio(self, name: str, low: float, high: float) -> float:
        return low * math.pow(high / low, self.between(name, 0, 1))

    def whole(self, name: str, low: int, high: int) -> int:
        return min(int(self.between(name, low, high + 1)), high)

    def happens(self, name: str, chance: float) -> bool:
        return self.between(name, 0, 1) < chance

    def walk(self, name: str, step: float, years: int) -> FloatArray:
        return np.cumsum(self.stream.child(name).normal(years, 0.0, step))


@dataclass(frozen=True)
class Everything:
    """One replicate's stock and fleets. The first fleet is the main fishery."""

    life: LifeDraws
    fleets: list[FleetDesign]
    cells: list[AgeSchedules]
    f: FloatArray
    """The relative F of each fleet in each year. Its total averages 1 over the recent years."""
    years: int
    """The number of years that are sampled. They are the last years of the history."""
    stream: Stream

    @classmethod
    def drawn(
        cls, truth: LifeDraws, fish: int, trips: int | None, years: int | None, stream: Stream
    ) -> Everything:
        """Draws a stock and its fleets at random.

        `truth` is one draw, and its `life` is the life history as stated.
        """
        luck = _Luck(stream.child("everything"))
        life, fleets = _biology(truth, luck), _fleets(truth, fish, trips, luck)
        cells = [schedules_of(fleet.gear, life, NO_LIMIT, stream.execution) for fleet in fleets]
        years = years or luck.whole("years", 1, MOST_YEARS)
        f = _fishing(fleets, max(years, _HISTORY), luck)
        return cls(life, fleets, cells, f, years, luck.stream)

    @property
    def recent_shares(self) -> FloatArray:
        return np.asarray(self.f[:, -RECENT_YEARS:].mean(axis=1))

    @property
    def yardstick(self) -> PerRecruitModel:
        """The equilibrium model of the stock under all its fleets, at their recent shares of F."""
        shares = self.recent_shares.tolist()
        killed = sum(share * each.killed for share, each in zip(shares, self.cells, strict=True))
        cells = replace(self.cells[0], landed=np.asarray(killed), killed=np.asarray(killed))
        return _CellModel(cells, float(self.life.m))

    @property
    def features(self) -> str:
        """The names of the features that this replicate has, separated by spaces."""
        has = {
            "fleets": sum(not fleet.survey for fleet in self.fleets) > 1,
            "survey": self.fleets[-1].survey,
            "dome": self.fleets[0].gear.dome is not None,
            "lorenzen": self.life.assumptions.lorenzen,
            "sexes": any(getattr(self.life.life, name) is not None for name in MALE_COLUMNS),
        }
        return " ".join(word for word, found in has.items() if found)

    def spr(self, f: FloatArray) -> float:
        """Returns the equilibrium SPR. `f` holds the F of each fleet."""
        fleets = [Fleet(share=own, pattern=i, stream=self.stream) for i, own in enumerate(f)]
        return float(follow_fleets(self.cells, History(f=[1.0], initial_f=1.0), fleets)[0].spr[0])

    def observed(self, f: float, trip_correlation: float) -> Observed:
        """Simulates the samples and catches of a history whose recent mean F is `f`."""
        luck, total, length = _Luck(self.stream), self.f.sum(axis=0), self.f.shape[1]
        sd = luck.between("recruitment sd", 0.3, 0.8)
        correlation = luck.between("recruitment correlation", 0.0, 0.6)
        noise, earlier = recruitment_noise(
            self.stream, sd, length, self.life.life.max_age, correlation
        )
        start, months = luck.whole("season", 0, 11), luck.whole("months", 2, 5)
        steepness = luck.between("steepness", 0.6, 0.95)
        initial_f = min(f * total[0], float(self.life.m))
        # A stock cannot start in equilibrium with an F that would have wiped it out.
        if self.spr(initial_f * self.f[:, 0] / total[0]) < (1 - steepness) / (2 * steepness):
            initial_f = 0.0
        history = History(
            f=f * total,
            initial_f=initial_f,
            trip_correlation=trip_correlation,
            steepness=steepness,
            recruitment=noise,
            earlier_recruitment=earlier,
            season=season_of([(start + month) % 12 + 1 for month in range(months)]),
        )
        fleets = [
            Fleet(
                share=self.f[i] / total,
                pattern=i,
                fish=[0] * (length - self.years) + [fleet.fish] * self.years,
                trips=fleet.trips,
                stream=self.stream.child("samples", fleet.name),
            )
            for i, fleet in enumerate(self.fleets)
        ]
        return Observed(
            self.fleets,
            follow_fleets(self.cells, history, fleets),
            self.years,
            max(self.years, luck.whole("years of catch", MOST_YEARS, _HISTORY)),
            luck.between("catch sd", 0.1, 0.3),
            self.stream,
            pooled_years=RECENT_YEARS,
        )


def _biology(truth: LifeDraws, luck: _Luck) -> LifeDraws:
    stated = truth.life
    spread = luck.between("spread", 0.06, 0.14) if stated.length_cv is None else stated.length_cv
    lorenzen = truth.assumptions.lorenzen or luck.happens("lorenzen", 0.3)
    truth = reshaped(truth, spread, COMMON_SURVIVORS)
    males = {name: getattr(stated, name) for name in MALE_COLUMNS}
    if any(value is not None for value in males.values()):
        for name in ("linf", "k", "m"):  # The males' values share the errors of the females'.
            if value := males[f"{name}_male"]:
                males[f"{name}_male"] = value * float(getattr(truth, name)) / getattr(stated, name)
    elif stated.female_b0 is None and luck.happens("unlike sexes", 0.5):
        size = luck.ratio("male size", 0.8, 1.2)
        males["linf_male"], males["k_male"] = float(truth.linf) * size, float(truth.k) / size
        males["m_male"] = float(truth.m) * luck.ratio("male m", 0.9, 1.3)
    assumptions = replace(truth.assumptions, lorenzen=lorenzen)
    return replace(truth, life=replace(truth.life, **males), assumptions=assumptions)


def _fleets(truth: LifeDraws, fish: int, trips: int | None, luck: _Luck) -> list[FleetDesign]:
    lc, linf = truth.life.lc, truth.life.linf
    assert lc is not None

    def fleet(name: str, full: float, fish: int, share: float) -> FleetDesign:
        dome = None
        if luck.happens(f"{name} dome", 0.4):
            reach = (linf - full) * luck.between(f"{name} reach", 0.4, 1.0)
            dome = (full + reach / 2, full + reach)
        gear = Gear(full * luck.between(f"{name} slope", 0.75, 0.95), full, dome)
        return FleetDesign(name, gear, fish, min(trips or -(-fish // _FISH_A_TRIP), fish), share)

    fleets, fewer = [fleet("main", lc, fish, 1.0)], -(-fish // 2)
    for name in ("second", "third")[: luck.whole("more fleets", 0, 2)]:
        full = min(lc * luck.ratio(f"{name} size", 0.7, 1.4), (lc + linf) / 2)
        fleets.append(fleet(name, full, fewer, luck.between(f"{name} share", 0.2, 1.0)))
    if luck.happens("survey", 0.3):
        fleets.append(fleet("survey", lc * luck.between("survey size", 0.5, 0.8), fewer, 0.0))
    return fleets


def _fishing(fleets: list[FleetDesign], years: int, luck: _Luck) -> FloatArray:
    ago = np.arange(years)[::-1]
    logs = math.log(luck.ratio("first f", 0.2, 2.5)) * ago / (years - 1)
    logs += luck.walk("f walk", 0.1, years) + luck.stream.child("f noise").normal(years, 0.0, 0.15)
    if luck.happens("f step", 0.3):
        logs += math.log(luck.ratio("step", 0.5, 2.0)) * (ago < luck.whole("step year", 1, 10))
    drifts = (luck.walk(f"{fleet.name} drift", 0.1, years)[::-1] for fleet in fleets)
    shares = np.array(
        [one.share * exp_of(drift) for one, drift in zip(fleets, drifts, strict=True)]
    )
    f = exp_of(logs) * shares / shares.sum(axis=0)
    return np.asarray(f / f.sum(axis=0)[-RECENT_YEARS:].mean())


class _CellModel(PerRecruitModel):
    """An equilibrium model of one draw's cells, on which a reference rule can be solved."""

    def __init__(self, cells: AgeSchedules, m: float) -> None:
        self._cells, self._m = cells, m

    @property
    def size(self) -> int:
        return 1

    @property
    def m(self) -> Numbers:
        return self._m

    def take(self, index: Index) -> PerRecruitModel:
        return self

    def evaluate(self, f: Numbers, limit: SizeLimit = NO_LIMIT) -> PerRecruit:
        cells, rates = self._cells, np.concatenate([[0.0], np.ravel(f)])
        legal = (cells.length >= limit.lc) & (cells.length <= limit.lc_max)
        killed = cells.killed * np.where(legal, 1.0, limit.release_mortality)
        deaths = (cells.m + rates[:, None, None] * killed) * cells.step
        entering = cells.shares[:, None] * np.exp(deaths - np.cumsum(deaths, axis=-1))
        fish_years = entering * -np.expm1(-deaths) / deaths * cells.step
        landed = (fish_years * cells.landed * legal)[1:]
        ssb, numbers, biomass, lengths = (
            each.sum(axis=(1, 2))
            for each in (
                fish_years * cells.spawning,
                landed,
                landed * cells.weight,
                landed * cells.length,
            )
        )
        with np.errstate(invalid="ignore"):
            sizes = lengths / numbers, biomass / numbers
            return PerRecruit(ssb[1:] / ssb[0], rates[1:] * biomass, ssb[1:], biomass, *sizes)
