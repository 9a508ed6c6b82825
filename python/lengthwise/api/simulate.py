"""`simulate`: lengths from a stock whose truth is known."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.arguments import one_number, whole_number
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.display.blocks import View
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import ReadOptions, load_life_histories
from lengthwise.population.gear import Curve, Gear
from lengthwise.population.mortality import MAX_Z
from lengthwise.population.simulator import History, Trajectory, follow, recruitment_noise, trips_of
from lengthwise.protocols.models import SizeLimit
from lengthwise.protocols.streams import Stream
from lengthwise.simulation.simulate import ByYear, by_year, calendar, gear_of
from lengthwise.tables import Source, name_key
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_LENGTHS = ("stock", "year", "source", "trip", "length", "lc", "unit", "length_type")
_TRUTH = ("stock", "year", "f", "m", "lc", "spr", "spawners", "recruits", "landings", "mean_length")
_MAX_FISH = 20_000_000
_MAX_LIMITS = 100


@dataclass(frozen=True, repr=False, eq=False)
class SimulationResult(Result):
    """`summary` has a row for each simulated fish, and `assess` reads it as it is."""

    _truth: DataFrame
    _warnings: tuple[str, ...]

    @property
    def truth(self) -> DataFrame:
        """What really happened: a row for each stock and year."""
        return self._truth.copy()

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._warnings

    @folders.staged(folders.SIMULATE)
    def _save(self, out: str | os.PathLike[str]) -> Path:
        self._write(out, "lengths")
        write_csv(Path(out) / "truth.csv", self._truth)
        return Path(out)

    def _answered(self) -> bool:
        return not self._truth.empty

    def _view(self) -> View:
        footer = (
            "Spawners and recruits are shares of their unfished values. SPR is the long-run value "
            "at that year's fishing. The lengths are in `summary`, or come with --format csv or "
            "--out."
        )
        return replace(
            Result(self._truth.astype({"year": str}))._view(),
            headline=f"Simulated lengths of {len(self._table):,} fish. The truth behind them:",
            footer=[footer],
        )


@folders.writes(folders.SIMULATE)
def simulate(
    life_history: Source,
    f: ByYear,
    *,
    years: int | None = None,
    first_year: int = 2001,
    initial_f: float | None = None,
    lc: ByYear | None = None,
    lc_max: float | None = None,
    release_mortality: float = 0.0,
    sel50: float | None = None,
    sel95: float | None = None,
    dome: Sequence[float] | None = None,
    selectivity: Curve | Mapping[float, float] | None = None,
    recruitment_sd: float = 0.0,
    recruitment_trend: float = 0.0,
    steepness: float = 1.0,
    fish: int = 500,
    trips: int | None = None,
    trip_correlation: float = 0.1,
    rounding: float | None = None,
    source: str = "simulated",
    seed: int = 1,
    m_rule: str = "survivorship",
    survivorship: float = 0.05,
    lorenzen: bool = False,
    spawning: str = "biomass",
    out: str | os.PathLike[str] | None = None,
    pick: str | Sequence[str] = (),
    life_sheet: str | None = None,
    decimal: str | None = None,
) -> SimulationResult:
    """Follows each stock of the life history month by month, and samples its catch each year.

    Parameters
    ----------
    f, lc
        Fishing mortality and the minimum size: a number, a list with one a year, or
        `{year: value}`. A value holds until the next. By default there is no limit but the gear.
    years, first_year
        By default the length of a list in `f` or `lc`, or else at least ten years.
    initial_f
        The stock starts in equilibrium with it: by default the first year's F; 0 for unfished.
    lc_max, release_mortality, sel50, sel95, dome
        As in `per_recruit`.
    selectivity
        Any other gear: `{length: share}`, joined by straight lines, or a function of an array.
    recruitment_sd, recruitment_trend, steepness
        The standard deviation of log recruitment; its change each year, such as -0.05; and
        Beverton and Holt's steepness, where 1 means that spawners never limit it.
    fish, trips, trip_correlation
        Fish measured each year; the trips that they come from, without which they are
        independent; and how alike the lengths of one trip are.
    rounding
        Lengths are recorded to the nearest multiple of it.
    source
        The label of the samples. Calls with one seed share their recruitment, so another source
        is another sample of the same stock.
    out
        A folder for lengths.csv and truth.csv.

    The other arguments are those of `assess`.
    """
    span = calendar(first_year, years, f=f, lc=lc)
    rates = by_year("f", f, span, MAX_Z)
    minima = by_year("lc", 0.0 if lc is None else lc, span, math.inf, before=0.0)
    distinct = list(dict.fromkeys(minima))
    if len(distinct) > _MAX_LIMITS:
        raise InputError(f"lc holds {len(distinct)} size limits: give at most {_MAX_LIMITS}.")
    longest = math.inf if lc_max is None else one_number("lc_max", lc_max, 0.0, math.inf)
    released = one_number("release_mortality", release_mortality, 0.0, 1.0)
    fish = whole_number("fish", fish, 1, _MAX_FISH)
    trend = 1 + one_number("recruitment_trend", recruitment_trend, -1.0, 1.0, above=True)
    if (len(span) - 1) * math.log10(trend) > 3:
        raise InputError("That trend multiplies recruitment by over 1,000: give a smaller one.")
    history = History(
        f=rates,
        initial_f=rates[0] if initial_f is None else one_number("initial_f", initial_f, 0.0, MAX_Z),
        pattern=[distinct.index(minimum) for minimum in minima],
        fish=fish,
        trips=0 if trips is None else whole_number("trips", trips, 1, fish),
        trip_correlation=one_number("trip_correlation", trip_correlation, 0.0, 1.0),
        steepness=one_number("steepness", steepness, 0.2, 1.0, above=True),
        recruitment=[trend**year for year in range(len(span))],
    )
    fishery = _Fishery(
        span,
        history,
        gear_of(sel50, sel95, dome, selectivity),
        [SizeLimit(minimum, longest, released) for minimum in distinct],
        one_number("recruitment_sd", recruitment_sd, 0.0, 2.0),
        None if rounding is None else one_number("rounding", rounding, 1e-6, 1e6),
        str(source),
        Assumptions(m_rule=m_rule, survivorship=survivorship, lorenzen=lorenzen, spawning=spawning),
        Stream(whole_number("seed", seed, 0, 2**64 - 1)),
    )
    reading: dict[str, Any] = {"pick": pick, "life_sheet": life_sheet, "decimal": decimal}
    lives = load_life_histories(life_history, ReadOptions(**reading))
    if len(lives) * len(span) * fish > _MAX_FISH:
        raise InputError(f"That makes over {_MAX_FISH:,} fish: give fewer fish, years or stocks.")
    result = fishery.simulate(lives)
    if out is not None and result._answered():
        result._save(out)
    return result


@dataclass(frozen=True)
class _Fishery:
    years: range
    history: History
    gear: Gear
    limits: list[SizeLimit]
    recruitment_sd: float
    rounding: float | None
    source: str
    assumptions: Assumptions
    stream: Stream

    def simulate(self, lives: Sequence[LifeHistory]) -> SimulationResult:
        import pandas as pd

        for stock, rows in Counter(life.stock for life in lives).items():
            if rows > 1:
                raise InputError(
                    f"{stock} has {rows} life histories, and only one can be the truth: choose it "
                    "with --pick COLUMN=VALUE."
                )
        lengths, truths, warnings = [], [], []
        for life in lives:
            try:
                point = LifeDraws.point(life, self.assumptions)
                path = self._follow(point)
            except NotAssessableError as error:
                warnings.append(f"{life.stock} is not simulated. {error}")
                continue
            truths.append(self._truth(point, path))
            lengths.append(self._lengths(life, truths[-1], path))
            if empty := int(np.isnan(path.mean_length).sum()):
                warnings.append(f"{life.stock} has no fish to land in {empty} of the years.")
        if not truths:
            return SimulationResult(
                pd.DataFrame(columns=_LENGTHS), pd.DataFrame(columns=_TRUTH), tuple(warnings)
            )
        table = pd.concat(lengths, ignore_index=True)
        table = table[[name for name in _LENGTHS if name in table]]
        return SimulationResult(table, pd.concat(truths, ignore_index=True), tuple(warnings))

    def _follow(self, point: LifeDraws) -> Trajectory:
        stream = self.stream.child(name_key(point.life.stock), "simulation")
        noise, earlier = recruitment_noise(
            stream, self.recruitment_sd, len(self.years), point.life.max_age
        )
        path = follow(
            [self.gear.schedules(point, limit, stream.execution) for limit in self.limits],
            replace(
                self.history,
                recruitment=noise * self.history.recruitment,
                earlier_recruitment=earlier,
            ),
            stream.child("samples", self.source),
        )
        if np.isnan(path.spr).any():
            raise NotAssessableError("No fish ever matures: check lm, linf, k and max_age.")
        if not path.recruits.any():
            raise NotAssessableError(
                "At this steepness it cannot bear the initial F: start it from --initial-f 0."
            )
        if np.isnan(path.mean_length).all():
            raise NotAssessableError("No fish is ever landed: check lc, the gear and their unit.")
        return path

    def _truth(self, point: LifeDraws, path: Trajectory) -> DataFrame:
        import pandas as pd

        lcs = np.array([self.gear.full_selection(point, limit) for limit in self.limits])
        given = (point.life.stock, self.years, self.history.f, point.m)
        values = (*given, lcs[np.asarray(self.history.pattern)])
        found = (getattr(path, name) for name in _TRUTH[len(values) :])
        return pd.DataFrame(dict(zip(_TRUTH, (*values, *found), strict=True)))

    def _lengths(self, life: LifeHistory, truth: DataFrame, path: Trajectory) -> DataFrame:
        import pandas as pd

        length, fish = np.concatenate(path.lengths), len(path.lengths[0])
        if self.rounding:
            length = np.round(np.maximum(np.round(length / self.rounding), 1) * self.rounding, 9)
        columns: dict[str, Any] = {name: truth[name].repeat(fish).array for name in ("year", "lc")}
        if trips := self.history.trips:  # numbered on through the years
            first = 1 + trips * np.arange(len(self.years))
            columns["trip"] = (first[:, None] + trips_of(fish, trips)).ravel()
        labels = {"stock": life.stock, "source": self.source}
        labels |= {name: text for name in ("unit", "length_type") if (text := getattr(life, name))}
        return pd.DataFrame(columns | labels | {"length": length})[length > 0]
