"""Follows simulated stocks through the years, and samples their catch."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.population.gear import Gear
from lengthwise.population.simulator import History, Trajectory, follow, recruitment_noise, trips_of
from lengthwise.protocols.models import SizeLimit
from lengthwise.protocols.streams import Stream
from lengthwise.tables import name_key

if TYPE_CHECKING:
    from pandas import DataFrame


_LENGTHS = ("stock", "year", "source", "trip", "length", "lc", "unit", "length_type")


_TRUTH = ("stock", "year", "f", "m", "lc", "spr", "spawners", "recruits", "landings", "mean_length")


MAX_FISH = 20_000_000


MAX_LIMITS = 100


@dataclass(frozen=True)
class Fishery:
    """How every simulated stock is fished and sampled."""

    years: range
    history: History
    gear: Gear
    limits: list[SizeLimit]
    recruitment_sd: float
    rounding: float | None
    source: str
    assumptions: Assumptions
    stream: Stream

    def simulate(
        self, lives: Sequence[LifeHistory]
    ) -> tuple[DataFrame, DataFrame, tuple[str, ...]]:
        """Returns the lengths, the truth behind them, and the warnings."""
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
            return (pd.DataFrame(columns=_LENGTHS), pd.DataFrame(columns=_TRUTH), tuple(warnings))
        table = pd.concat(lengths, ignore_index=True)
        table = table[[name for name in _LENGTHS if name in table]]
        return table, pd.concat(truths, ignore_index=True), tuple(warnings)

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
