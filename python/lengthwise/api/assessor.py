"""`Assessor` and its result."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from lengthwise.assessment.loop import Loop
from lengthwise.assessment.outcomes import COLUMNS
from lengthwise.assessment.pool import thread_count
from lengthwise.assessment.settings import USUAL_METHOD
from lengthwise.errors import InputError, LengthwiseWarning
from lengthwise.lengths.loading.plain_arrays import as_data
from lengthwise.protocols.checks import Check, worded
from lengthwise.protocols.estimators import Estimator
from lengthwise.tables import Source


class AssessorResult(dict[str, Any]):
    """One row of the summary of `assess`, as a dict from each column to its value.

    A number that is missing is NaN.

    Attributes
    ----------
    checks
        The checklist behind the row's status. A program should test `code`, not `text`.

    Examples
    --------
    >>> import lengthwise as lw
    >>> assessor = lw.Assessor({"linf": 80, "k": 0.2, "lm": 40, "max_age": 20, "lc": 36})
    >>> row = assessor([38, 41, 45, 52, 60])
    >>> [check.code for check in row.checks if check.status != "ok"]
    ['few-fish']
    """

    checks: tuple[Check, ...] = ()


class Assessor:
    """An assessment of one stock that is prepared once, and then called on many sets of lengths.

    It is meant for simulation loops. A call gives what `assess` gives for the same lengths, with
    the same checks. No call affects another, and threads may share it. It can be pickled if its
    estimator and its reference rule can.

    Parameters
    ----------
    life_history
        The life history, in any form that `assess` takes. It is read once. If it has several
        stocks, choose one with `where={"stock": NAME}`.
    method
        One estimator; `plugins()` lists them.
    draws
        The number of Monte Carlo draws. 0 gives point estimates, with no risk and no verdict.
        None gives the estimator's usual number.
    regulations
        A table of rules and their dates, as for `assess`.
    threads
        The number of threads for each call. The result does not depend on it.
    **settings
        Other keywords of `assess` that choose the numbers or the reading, such as `options`,
        `reference`, `seed`, `life_draws`, `plugins`, `current_lc` and `unit`.

    Raises
    ------
    InputError
        If an argument cannot be used, or if there are several methods, stocks or life histories.

    Examples
    --------
    >>> import lengthwise as lw
    >>> assessor = lw.Assessor({"linf": 80, "k": 0.2, "lm": 40, "max_age": 20, "lc": 36})
    >>> row = assessor([38, 42, 46, 50, 54, 58], counts=[40, 35, 30, 25, 20, 15], class_width=4)
    >>> row["status"], round(row["mean_length"], 1)
    ('ok', 45.9)
    """

    def __init__(
        self,
        life_history: Source | None,
        *,
        method: str | Estimator = USUAL_METHOD,
        draws: int | None = 0,
        regulations: Source | None = None,
        threads: int | None = 1,
        **settings: Any,
    ) -> None:
        for name in sorted(settings.keys() & {"catch_series", "fleets"}):
            raise InputError(f"{name} goes with the lengths: give it in each call of the Assessor.")
        self._loop = Loop.of(
            life_history, regulations, thread_count(threads), method=method, draws=draws, **settings
        )
        own = self._loop.run.plan.methods[0].estimator.columns
        self._blank = dict.fromkeys([*COLUMNS, *own], math.nan)
        _warn(self._loop.run.dataset.warnings)

    def __repr__(self) -> str:
        run = self._loop.run
        return f"<Assessor of {run.dataset.stocks[0].name} by {run.plan.methods[0].name}>"

    def __call__(
        self,
        lengths: ArrayLike | Mapping[Any, ArrayLike],
        *,
        counts: ArrayLike | None = None,
        class_width: float | None = None,
        trips: ArrayLike | None = None,
        years: ArrayLike | None = None,
        catch_series: Source | None = None,
        fleets: Source | None = None,
    ) -> AssessorResult:
        """Assess one set of lengths.

        Parameters
        ----------
        lengths
            Exact lengths, or the midpoints of classes if `class_width` is given. It may also be a
            dict from each year to its lengths, or a table with the columns that `assess` reads.
        counts
            The number of fish measured at each length. The default is one.
        class_width
            The width of the length classes.
        trips
            The trip that each length came from. Without it the fish count as independent.
        years
            The year of each length. The estimator gets all the years.
        catch_series, fleets
            For the method `integrated`: the tables that `assess` takes.

        Returns
        -------
        AssessorResult
            The row of the latest year. Lengths that cannot be assessed give the status
            `not_assessed`, with the reason in `notes`.

        Raises
        ------
        InputError
            If the arrays cannot be read as lengths.

        Warns
        -----
        LengthwiseWarning
            If any value is left out, such as a length that is NaN or negative.
        """
        reading = self._loop.run.reading
        if class_width is not None:
            reading = replace(reading, class_width=class_width)
        data = as_data(lengths, {"count": counts, "trip": trips, "year": years})
        outcome, found = self._loop.assess(data, reading, catch_series, fleets)
        _warn(found)
        row = AssessorResult(self._blank)
        row.update((name, value) for name, value in outcome.row.items() if value is not None)
        row.checks = outcome.checks
        return row


def _warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(worded(text, "python"), LengthwiseWarning, stacklevel=3)
