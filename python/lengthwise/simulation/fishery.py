"""Follows simulated stocks through the years, and samples their catch."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths.fleets import SERIES
from lengthwise.population.simulator import (
    Fleet,
    History,
    Trajectory,
    follow_fleets,
    recruitment_noise,
    trips_of,
)
from lengthwise.protocols.models import NO_LIMIT, AgeSchedules, FloatArray, SizeLimit
from lengthwise.protocols.streams import Stream
from lengthwise.simulation.catches import reported
from lengthwise.simulation.fleets import FleetDesign, schedules_of
from lengthwise.tables import name_key

if TYPE_CHECKING:
    from pandas import DataFrame


_LENGTHS = ("stock", "year", "source", "trip", "length", "lc", "unit", "length_type")
_TRUTH = ("stock", "year", "f", "m", "lc", "spr", "spawners", "recruits", "landings", "mean_length")
_CATCHES = ("stock", "year", "fleet", *SERIES)
_FLEETS = ("stock", "fleet", "kind", "catch_share", "minimum_size")

MAX_LIMITS = 100


class Tables(NamedTuple):
    lengths: DataFrame
    truth: DataFrame
    catch_series: DataFrame
    fleets: DataFrame


@dataclass(frozen=True)
class Fishery:
    """How every simulated stock is fished and sampled. The first fleet is a fishery."""

    years: range
    history: History
    """Its `pattern` says which of the limits holds in each year."""
    fleets: list[FleetDesign]
    limits: list[SizeLimit]
    recruitment_sd: float
    recruitment_correlation: float
    catch_sd: float
    rounding: float | None
    assumptions: Assumptions
    stream: Stream

    def simulate(self, lives: Sequence[LifeHistory]) -> tuple[Tables, tuple[str, ...]]:
        """Returns the tables of all the stocks, and the warnings."""
        import pandas as pd

        for stock, rows in Counter(life.stock for life in lives).items():
            if rows > 1:
                raise InputError(
                    f"{stock} has {rows} life histories, and only one can be the truth: choose it "
                    "with --pick COLUMN=VALUE."
                )
        stocks, warnings = [], []
        for life in lives:
            stream = self.stream.child(name_key(life.stock), "simulation")
            try:
                point = LifeDraws.point(life, self.assumptions)
                paths = self._follow(point, stream)
            except NotAssessableError as error:
                warnings.append(f"{life.stock} is not simulated. {error}")
                continue
            stocks.append(
                Tables(
                    self._lengths(point, paths),
                    self._truth(point, paths),
                    self._catches(life, paths, stream),
                    self._described(life, paths),
                )
            )
            for fleet, path in zip(self.fleets, paths, strict=True):
                if empty := int(np.isnan(path.mean_length).sum()):
                    whose = life.stock + (f" ({fleet.name})" if len(paths) > 1 else "")
                    warnings.append(f"{whose} has no fish to land in {empty} of the years.")
        tables = []
        for i, columns in enumerate((_LENGTHS, _TRUTH, _CATCHES, _FLEETS)):
            parts = [each[i] for each in stocks] or [pd.DataFrame(columns=columns)]
            table = pd.concat(parts, ignore_index=True)
            tables.append(table[[name for name in columns if name in table]])
        return Tables(*tables), tuple(warnings)

    def _follow(self, point: LifeDraws, stream: Stream) -> list[Trajectory]:
        noise, earlier = recruitment_noise(
            stream,
            self.recruitment_sd,
            len(self.years),
            point.life.max_age,
            self.recruitment_correlation,
        )
        patterns: list[AgeSchedules] = []
        fleets = []
        for fleet in self.fleets:
            used = [0] if fleet.survey else self.history.pattern
            fleets.append(
                Fleet(
                    share=fleet.share,
                    pattern=np.add(used, len(patterns)).tolist(),
                    fish=fleet.fish,
                    trips=fleet.trips,
                    stream=stream.child("samples", fleet.name),
                )
            )
            limits = [NO_LIMIT] if fleet.survey else self.limits
            patterns += [schedules_of(fleet.gear, point, each, stream.execution) for each in limits]
        recruitment = noise * self.history.recruitment
        history = replace(self.history, recruitment=recruitment, earlier_recruitment=earlier)
        paths = follow_fleets(patterns, history, fleets)
        path = paths[0]
        if np.isnan(path.spr).any():
            raise NotAssessableError("No fish ever matures: check lm, linf, k and max_age.")
        if not path.recruits.any():
            raise NotAssessableError(
                "At this steepness it cannot bear the initial F: start it from --initial-f 0."
            )
        if all(np.isnan(each.mean_length).all() for each in paths):
            raise NotAssessableError("No fish is ever landed: check lc, the gear and their unit.")
        return paths

    def _lc(self, point: LifeDraws, fleet: FleetDesign) -> FloatArray:
        """The length of full selection in each year. A survey's is at least the first fleet's."""
        if fleet.survey:
            own = fleet.gear.full_selection(point, NO_LIMIT)
            return np.maximum(own, self._lc(point, self.fleets[0]))
        lcs = np.array([fleet.gear.full_selection(point, limit) for limit in self.limits])
        return np.asarray(lcs[np.asarray(self.history.pattern)])

    def _truth(self, point: LifeDraws, paths: list[Trajectory]) -> DataFrame:
        import pandas as pd

        first = paths[0]
        mean_length = first.mean_length
        if len(paths) > 1:
            shares = np.array([[fleet.share] for fleet in self.fleets])
            numbers = shares * np.array([path.numbers for path in paths])
            lengths = numbers * np.nan_to_num([path.mean_length for path in paths])
            with np.errstate(invalid="ignore"):
                mean_length = lengths.sum(axis=0) / numbers.sum(axis=0)
        given = (
            point.life.stock,
            self.years,
            self.history.f,
            point.m,
            self._lc(point, self.fleets[0]),
        )
        landings = sum(path.landings for path in paths)
        found = (first.spr, first.spawners, first.recruits, landings, mean_length)
        return pd.DataFrame(dict(zip(_TRUTH, (*given, *found), strict=True)))

    def _lengths(self, point: LifeDraws, paths: list[Trajectory]) -> DataFrame:
        import pandas as pd

        life, tables, earlier_trips = point.life, [], 0
        labels = {
            name: text for name in ("stock", "unit", "length_type") if (text := getattr(life, name))
        }
        for fleet, path in zip(self.fleets, paths, strict=True):
            if not (fish := fleet.fish):
                continue
            length = np.concatenate(path.lengths)
            if step := self.rounding:
                length = np.round(np.maximum(np.round(length / step), 1) * step, 9)
            columns: dict[str, Any] = {
                "year": np.repeat(self.years, fish),
                "source": fleet.name,
                "length": length,
                "lc": self._lc(point, fleet).repeat(fish),
            }
            # Trip numbers continue across years and fleets.
            if any(each.trips for each in self.fleets):
                trips = fleet.trips or fish
                first = 1 + earlier_trips + trips * np.arange(len(self.years))
                columns["trip"] = (first[:, None] + trips_of(fish, trips)).ravel()
                earlier_trips += trips * len(self.years)
            tables.append(pd.DataFrame(columns | labels)[length > 0])
        return pd.concat(tables)

    def _catches(self, life: LifeHistory, paths: list[Trajectory], stream: Stream) -> DataFrame:
        import pandas as pd

        tables = []
        for fleet, path in zip(self.fleets, paths, strict=True):
            series = reported(
                path, fleet.survey, self.catch_sd, stream.child("reports", fleet.name)
            )
            labels = {"stock": life.stock, "year": self.years, "fleet": fleet.name}
            tables.append(pd.DataFrame(labels | series))
        return pd.concat(tables)

    def _described(self, life: LifeHistory, paths: list[Trajectory]) -> DataFrame:
        """Returns the table of fleets that `assess` takes as input."""
        import pandas as pd

        total = sum(path.landings.sum() for path in paths) or np.nan
        minimum = self.limits[0].lc or np.nan if len(self.limits) == 1 else np.nan
        rows = [
            (life.stock, fleet.name, fleet.kind)
            + ((np.nan, np.nan) if fleet.survey else (path.landings.sum() / total, minimum))
            for fleet, path in zip(self.fleets, paths, strict=True)
        ]
        return pd.DataFrame(rows, columns=_FLEETS)
