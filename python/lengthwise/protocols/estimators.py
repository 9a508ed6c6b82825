"""Estimators: from one stock's lengths to draws of its fishing mortality."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lengthwise._core import Execution
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    ESTIMATE,
    STATUSES as STATUSES,
    Check as Check,
    Status as Status,
)
from lengthwise.protocols.models import FloatArray, PerRecruitModel, StockState
from lengthwise.protocols.streams import Stream

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from lengthwise.biology.life_draws import LifeDraws
    from lengthwise.biology.life_history import LifeHistory
    from lengthwise.lengths import Sample


@dataclass(frozen=True)
class Option:
    """A setting of an estimator, which the user gives as `-o name=value`.

    Parameters
    ----------
    name
        The key of the value in `Task.options`.
    type
        `bool`, `int`, `float` or `str`.
    default
        The value when the user gives none. It may be None.
    help
        One sentence that `lengthwise plugins` shows.
    choices
        The only texts that are allowed. By default any text is.
    minimum, maximum
        The range that is allowed for a number.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.Option("max_f", float, 5.0, "The upper bound of F, per year.", minimum=0).default
    5.0
    """

    name: str
    type: type[bool] | type[int] | type[float] | type[str]
    default: bool | int | float | str | None
    help: str
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that an estimator is given: every period of one stock, and its life history."""

    samples: tuple[Sample, ...]
    """In time order."""
    life_point: LifeDraws
    """The life history as a single draw, for the point estimate's model."""
    life_draws: LifeDraws
    """Draw i is one life history, the same in all periods."""
    options: Mapping[str, Any]
    """A checked value for each option that the estimator declares."""
    stream: Stream
    """This stock's. Add the period to the name of any sampling noise."""
    progress: Callable[[float], None] = lambda share_done: None
    """A slow estimator calls it now and then with the share done. That also lets Ctrl-C in."""

    @property
    def life(self) -> LifeHistory:
        """Without faults, and with both `m` and `max_age` filled in."""
        return self.life_point.life

    @property
    def draws(self) -> int:
        """How many draws to return; 0 asks for point estimates alone."""
        return self.life_draws.size

    @property
    def execution(self) -> Execution:
        """Its `threads` says how many the estimator may use. Pass it on to `CohortModel`."""
        return self.stream.execution


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """An estimator's answer for one period."""

    f: float
    """NaN, with `columns` or `details`, gives indicators alone, under the verdict `unknown`."""
    f_draws: FloatArray | None = None
    """One for each of the task's draws. NaN marks a failed refit, which is counted and left out."""
    model: PerRecruitModel | None = None
    """At the point estimate. By default, the cohort model with a knife edge at the sample's Lc."""
    model_draws: PerRecruitModel | None = None
    """Needed with draws whenever `model` is given."""
    n: int | None = None
    """The fish that the estimate rests on, if not those at or above Lc."""
    at_equilibrium: bool = True
    """False where an option has lifted the estimator's assumption of equilibrium."""
    checks: Sequence[Check] = ()
    remarks: Sequence[str | Check] = ()
    """They join the row's notes without changing its status."""
    columns: Mapping[str, float | str] = field(default_factory=dict)
    """Values for the columns that the estimator declares."""
    draw_columns: Mapping[str, FloatArray] = field(default_factory=dict)
    """More columns for the table of draws."""
    details: Any = None
    """Anything that the estimator's own `figures` and `tables` need."""
    life: LifeDraws | None = None
    """The life history after the fit, as one draw. Make it with `task.life_point.replace`."""
    life_draws: LifeDraws | None = None
    """Its draws, from `task.life_draws.replace`. All that follows the estimator uses these two."""
    state: StockState | None = None
    """The stock at the point estimate. Transitions start from it, in place of an equilibrium."""
    state_draws: StockState | None = None
    """The stock in each draw. Catch advice starts from it. It is needed with `state` and draws."""

    @classmethod
    def refused(cls, reason: str | Check | Exception) -> Estimate:
        """Give no answer for one period.

        Parameters
        ----------
        reason
            A sentence that names the cause and the cure.

        Returns
        -------
        Estimate
            An estimate whose row will be `not_assessed`.
        """
        return cls(f=math.nan, checks=(ESTIMATE.adopt(reason, "not_assessed", codes.REFUSED),))


@dataclass(frozen=True)
class Figure:
    """One of an estimator's own figures for the report.

    Parameters
    ----------
    name
        The name of its file, in lower-case letters, digits and hyphens.
    title
        The heading of the figure.
    draw
        A function that draws the figure on the Matplotlib axes that it is given.
    caption
        The text below the figure.

    Examples
    --------
    >>> import lengthwise as lw
    >>> figure = lw.Figure("residuals", "Residuals", lambda ax: ax.plot([0.1, -0.2, 0.1]))
    """

    name: str
    title: str
    draw: Callable[[Axes], object]
    caption: str = ""


class Estimator(ABC):
    """Subclass it, set `name` and `summary`, and write `estimate`.

    One instance serves all stocks, on several threads, so it keeps no state. To run on a cluster
    it must be picklable.
    """

    name: str
    summary: str
    options: Sequence[Option] = ()
    columns: Sequence[str] = ()
    """The columns that it adds to the summary."""
    default_draws: int = 1000
    """Enough for an estimator that refits. One in closed form can afford 90,000."""
    assumes_equilibrium: bool = True
    """Whether a trend in mean length is a reason for caution."""
    assumes_knife_edge: bool = True
    """False if it fits a logistic selectivity. This and the next two set the self-test's stock."""
    assumes_max_age: bool = True
    """False if it takes fish to live on without end."""
    assumed_length_cv: float = 0.07
    """Its spread of length at age where the life history gives none; 0 if it allows for none."""
    costly: bool = False
    """If True, a run fits each stock once and keeps the fit, whatever is asked of it later."""
    takes_stress: bool = True
    """False declines the stressed run, as suits an estimator with its own errors of growth."""

    @abstractmethod
    def estimate(self, task: Task) -> Iterable[Estimate]:
        """An estimate for each of `task.samples`, in their order.

        Raise `NotAssessableError` to refuse the whole stock; give `Estimate.refused` for a period.
        """

    def figures(self, task: Task, estimates: Sequence[Estimate]) -> Iterable[Figure]:
        """The figures for a report. They get point estimates, or a `costly` estimator's draws."""
        return ()

    def tables(self, task: Task, estimates: Sequence[Estimate]) -> Mapping[str, DataFrame]:
        """Likewise, by a name of lower-case letters, digits and underscores."""
        return {}
