"""Assesses every stock of a run, and keeps what it found for the advice and the report."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise._caching import cached_property
from lengthwise._core import Execution
from lengthwise._memory import keep_freed_memory
from lengthwise.assessment.case import Case, cases
from lengthwise.assessment.checkpoint import Checkpoint
from lengthwise.assessment.fit import Fit, fit
from lengthwise.assessment.fit_store import Collector, FitStore, Kept
from lengthwise.assessment.outcomes import COLUMNS, KEY_COLUMNS, Outcome, assess_stock
from lengthwise.assessment.pool import run_jobs, thread_count
from lengthwise.assessment.run import Run
from lengthwise.assessment.settings import Method, OnProgress, Plan
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import Stock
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
class Scan:
    run: Run
    by_stock: tuple[tuple[Outcome, ...], ...]
    """For each of the dataset's stocks, a row for each period and method."""
    threads: int
    fits: FitStore = field(default_factory=FitStore)
    """The fits of the costly estimators."""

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
            elif name in _WHOLE_COLUMNS:
                table[name] = pd.Series(values, dtype=_WHOLE_COLUMNS[name])
            else:
                table[name] = np.array(values, float)
        return pd.DataFrame(table)

    def outcome(self, place: Place) -> Outcome:
        return self.by_stock[place.stock][place.period * len(self.run.plan.methods) + place.method]

    def places(self) -> Iterator[Place]:
        """Yields the place of every row, in the order of the summary."""
        for stock, outcomes in enumerate(self.by_stock):
            for row in range(len(outcomes)):
                yield Place(stock, *divmod(row, len(self.run.plan.methods)))

    def find(self, **keys: object) -> Place:
        """Returns the place of the first row that has these values in its key columns.

        A value may be None if its column has only one value.
        """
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

    def fit(self, stock: int, method: int) -> Fit:
        """Returns the fit from which an estimator makes its figures and tables.

        It has only point estimates, unless the estimator is costly. Then it has all the draws.
        """
        plan = self.run.plan
        chosen, of = plan.methods[method], self.run.dataset.stocks[stock]
        draws = None if chosen.estimator.costly else 0
        return fit(plan, of, chosen, Execution(self.threads), draws=draws, store=self.fits)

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
        """Yields each period's row with its case.

        The case is None where the row is `not_assessed`. With fewer `draws`, you get the first ones
        of the full run. With `stress`, the stressed life history is used.
        """
        plan = self.run.plan
        chosen: Method = plan.methods[method]
        outcomes = self.by_stock[stock][method :: len(plan.methods)]
        declined = stress and not chosen.estimator.takes_stress
        if declined or not any(outcome.assessed for outcome in outcomes):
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
            store=self.fits,
        )
        for outcome, case in zip(outcomes, again, strict=True):
            yield outcome, case if outcome.assessed and isinstance(case, Case) else None

    def case(self, place: Place, *, draws: int | None = None, stress: bool = False) -> Case:
        """Returns the case of one row.

        Raises `NotAssessableError` with the reason if there is none.
        """
        again = self.cases(place.stock, place.method, draws=draws, stress=stress)
        outcome, case = next(islice(again, place.period, None))
        if case is None:
            raise NotAssessableError(
                f"{outcome.row['stock']} was not assessed. {outcome.row['notes']}"
            )
        return case


_REMOTE_BATCH = 16


@dataclass(frozen=True)
class Progress:
    """How far a long job has come.

    Your `progress` function receives it, and may be called from any thread.

    Attributes
    ----------
    done, total
        The work done so far, and all the work. An assessment counts both in stocks.
    resumed
        How many of those done came from an earlier, unfinished run.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> steps = []
    >>> result = lw.assess(data, life, draws=0, progress=steps.append)
    >>> steps[-1].done == steps[-1].total
    True
    """

    done: float
    total: int
    resumed: int = 0


def in_percent(progress: Callable[[Progress], None] | None) -> Callable[[float], None]:
    """Adapts a progress callback for a job that reports only the share of its work that is done."""
    return lambda share: progress(Progress(100 * share, 100)) if progress else None


def scan(
    run: Run,
    *,
    threads: int | None = None,
    executor: Executor | None = None,
    out: Path | None = None,
    progress: Callable[[Progress], None] | None = None,
    on_stock: Callable[[int, Scan], None] | None = None,
) -> Scan:
    """Assesses every stock of the run.

    `on_stock` is called when a stock is finished. It gets the stock's index, and a scan in which
    the unfinished stocks have no rows.
    """
    keep_freed_memory()
    threads, stocks = thread_count(threads), run.dataset.stocks
    checkpoint = Checkpoint(out, run) if out is not None else None
    done = checkpoint.resume() if checkpoint else {}
    fits = checkpoint.fits if checkpoint else FitStore()
    resumed = len(done)
    under_way: dict[int, float] = {}

    def report() -> None:
        if progress:
            progress(Progress(len(done) + sum(under_way.copy().values()), len(stocks), resumed))

    def so_far() -> Scan:
        rows = tuple(tuple(done.get(index, ())) for index in range(len(stocks)))
        return Scan(run, rows, threads, fits)

    def assess_here(batch: Sequence[int], execution: Execution) -> _Assessed:
        def advance(share_done: float) -> None:
            under_way[batch[0]] = share_done
            report()

        stock = stocks[batch[0]]
        return _Assessed(
            [assess_stock(run.plan, stock, execution, progress and advance, store=fits)]
        )

    todo = [index for index in range(len(stocks)) if index not in done]
    size = 1 if executor is None or _is_costly(run) else max(1, min(_REMOTE_BATCH, len(todo) // 64))
    batches = [todo[start : start + size] for start in range(0, len(todo), size)]
    if executor is None:
        results = run_jobs(assess_here, batches, threads)
    else:
        parcels = [_parcel(run.plan, [stocks[index] for index in batch]) for batch in batches]
        results = run_jobs(_assess_parcel, parcels, threads, executor, [run.plan])

    if on_stock:
        for index in sorted(done):
            on_stock(index, so_far())
    report()
    try:
        with closing(results):
            for number, assessed in results:
                for name, kept in assessed.fits.items():
                    fits.put(name, kept)
                if assessed.unsaved:
                    fits.warn("A worker could not send it back. Please tell the method's authors.")
                for index, rows in zip(batches[number], assessed.outcomes, strict=True):
                    under_way.pop(index, None)
                    done[index] = rows
                    if checkpoint:
                        checkpoint.add(index, rows)
                    if on_stock:
                        if checkpoint:  # The results that the user has seen must survive a crash.
                            checkpoint.save()
                        on_stock(index, so_far())
                report()
    finally:
        if checkpoint:
            checkpoint.save()
    return so_far()


def folder_for_fits(run: Run, out: str | os.PathLike[str] | None) -> Path | None:
    """Returns the folder in which a command that gives advice saves its scan.

    It is `out` if the run has costly fits, and None otherwise.
    """
    return Path(out) if out is not None and _is_costly(run) else None


def _is_costly(run: Run) -> bool:
    return any(method.estimator.costly for method in run.plan.methods)


@dataclass(frozen=True)
class _Assessed:
    """The rows of some stocks and, from a worker in another process, their costly fits."""

    outcomes: list[list[Outcome]]
    fits: dict[str, Kept] = field(default_factory=dict)
    unsaved: bool = False


def _parcel(plan: Plan, stocks: list[Stock]) -> tuple[Plan, list[Stock]]:
    """Returns the plan and the stocks for a worker, without the joint draws of other stocks."""
    keys = {name_key(stock.name) for stock in stocks} & plan.joint.keys()
    return replace(plan, joint={key: plan.joint[key] for key in keys}), stocks


def _assess_parcel(parcel: tuple[Plan, list[Stock]], execution: Execution) -> _Assessed:
    plan, stocks = parcel
    store = Collector()
    outcomes = [assess_stock(plan, stock, execution, store=store) for stock in stocks]
    return _Assessed(outcomes, store.fits, store.unsaved)
