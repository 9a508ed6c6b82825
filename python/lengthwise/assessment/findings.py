"""What a scan found. Advice and the report start from here."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

from lengthwise._caching import cached_property
from lengthwise._core import Execution
from lengthwise.assessment.cases import Case, cases
from lengthwise.assessment.methods import Method
from lengthwise.assessment.outcomes import COLUMNS, KEY_COLUMNS, Outcome
from lengthwise.assessment.plan import OnProgress
from lengthwise.assessment.run import Run
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    from pandas import DataFrame

_TEXT_COLUMNS = {*KEY_COLUMNS, "status", "verdict", "notes"}
_WHOLE_COLUMNS = {"draws": "int64", "n": "Int64"}


@dataclass(frozen=True)
class Place:
    """Where a row is: indices into the dataset's stocks, their samples and the plan's methods."""

    stock: int
    period: int
    method: int


@dataclass(frozen=True, eq=False)
class Findings:
    run: Run
    by_stock: tuple[tuple[Outcome, ...], ...]
    """For each of the dataset's stocks, a row for each period and method."""
    threads: int

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        return tuple(outcome for outcomes in self.by_stock for outcome in outcomes)

    def summary(self) -> DataFrame:
        import pandas as pd

        own = [name for method in self.run.plan.methods for name in method.estimator.columns]
        table: dict[str, Any] = {}
        for name in dict.fromkeys([*COLUMNS, *own]):
            values = [outcome.row.get(name) for outcome in self.outcomes]
            if name in _TEXT_COLUMNS or (name in own and any(isinstance(v, str) for v in values)):
                table[name] = pd.Series(values)
            else:
                table[name] = pd.Series(values, dtype=_WHOLE_COLUMNS.get(name, "float64"))
        return pd.DataFrame(table)

    def outcome(self, place: Place) -> Outcome:
        return self.by_stock[place.stock][place.period * len(self.run.plan.methods) + place.method]

    def places(self) -> Iterator[Place]:
        """Of all rows, in the summary's order."""
        for stock, outcomes in enumerate(self.by_stock):
            for row in range(len(outcomes)):
                yield Place(stock, *divmod(row, len(self.run.plan.methods)))

    def find(self, **keys: object) -> Place:
        """The first row with these values of key columns. None stands for a column's only value."""
        places = list(self.places())
        for name, wanted in keys.items():
            values = [str(self.outcome(place).row[name]) for place in places]
            choices = list(dict.fromkeys(values))
            if wanted is None and len(choices) > 1:
                raise InputError(f"Say which {name}, with {name}=: {listed(choices, 12)}.")
            if wanted is not None:
                key = name_key(str(wanted))
                places = [p for p, v in zip(places, values, strict=True) if name_key(v) == key]
                if not places:
                    raise InputError(f"There is no {name} {wanted!r}: try {listed(choices, 12)}.")
        return places[0]

    def cases(
        self,
        stock: int,
        method: int,
        *,
        draws: int | None = None,
        stress: bool = False,
        execution: Execution | None = None,
        on_progress: OnProgress | None = None,
    ) -> Iterator[tuple[Outcome, Case | None]]:
        """Each period's row with its draws made again; None where the row is `not_assessed`.

        Fewer `draws` are the first of the run's. `stress` takes the stressed life history.
        """
        plan = self.run.plan
        chosen: Method = plan.methods[method]
        outcomes = self.by_stock[stock][method :: len(plan.methods)]
        if not any(outcome.assessed for outcome in outcomes):
            yield from ((outcome, None) for outcome in outcomes)
            return
        again = cases(
            plan,
            self.run.dataset.stocks[stock],
            chosen,
            execution or Execution(self.threads),
            draws=draws,
            stress=stress,
            on_progress=on_progress,
        )
        for outcome, case in zip(outcomes, again, strict=True):
            yield outcome, case if outcome.assessed and isinstance(case, Case) else None

    def case(self, place: Place, *, draws: int | None = None, stress: bool = False) -> Case:
        """One row's. Raises `NotAssessableError` with the reason if it has none."""
        again = self.cases(place.stock, place.method, draws=draws, stress=stress)
        outcome, case = next(islice(again, place.period, None))
        if case is None:
            raise NotAssessableError(
                f"{outcome.row['stock']} was not assessed. {outcome.row['notes']}"
            )
        return case
