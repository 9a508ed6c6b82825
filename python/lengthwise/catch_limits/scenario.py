"""A stock assessed elsewhere, with its settings. Every variant of it uses the same draws."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lengthwise._core import Execution
from lengthwise.catch_limits.projection import (
    Noise,
    Policy,
    ProjectionDraws,
    StockAtAge,
    run_projection,
    yearly_intervals,
    yearly_limits,
)
from lengthwise.protocols.streams import Stream

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Scenario:
    stock: StockAtAge
    policy: Policy
    noise: Noise
    seed: int
    threads: int
    first_year: int = 1

    def at(self, p_star: float) -> Scenario:
        return replace(self, policy=replace(self.policy, p_star=p_star))

    def advised(self) -> Scenario:
        """Returns this scenario without the catch targets that the user wants to try."""
        return replace(self, policy=replace(self.policy, targets=()))

    def run(self) -> ProjectionDraws:
        stream = Stream(self.seed, Execution(self.threads))
        return run_projection(self.stock, self.policy, self.noise, stream)

    def table(self) -> DataFrame:
        """Runs the projection, and returns a table with a row for each year."""
        import pandas as pd

        found = self.run()
        names = ("ofl", "f", "ssb", "landings", "discards")
        drawn = {name: getattr(found, name) for name in names}
        return pd.DataFrame(
            {"year": self.first_year + np.arange(len(found.act)), "p_star": self.policy.p_star}
            | yearly_limits(found, self.policy)
            | yearly_intervals(Execution(self.threads), **drawn)
        )

    def by_p_star(self, p_stars: Iterable[float]) -> DataFrame:
        import pandas as pd

        return pd.concat([self.at(each).table() for each in p_stars], ignore_index=True)

    def by_implementation_cv(self, cvs: Iterable[float]) -> DataFrame:
        import pandas as pd

        tables = []
        for cv in cvs:
            table = replace(self, noise=replace(self.noise, implementation_cv=cv)).table()
            table.insert(0, "implementation_cv", cv)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)
