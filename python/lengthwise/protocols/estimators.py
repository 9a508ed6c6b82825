"""Estimators: from one stock's lengths to draws of its fishing mortality."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise._core import Execution
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    ESTIMATE,
    STATUSES as STATUSES,
    Check as Check,
    Status as Status,
)
from lengthwise.protocols.models import FloatArray, Numbers, PerRecruitModel, StockState
from lengthwise.protocols.streams import Stream

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

    from lengthwise.biology.life_draws import LifeDraws
    from lengthwise.biology.life_history import LifeHistory
    from lengthwise.lengths import Fleet, Sample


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


@dataclass(frozen=True)
class RegulationChange:
    """One row of the user's `regulations`, as an estimator gets it.

    Parameters
    ----------
    start
        The year in which it took effect, with a fraction for the month.
    size_limit
        The new minimum size, in the unit of the life history. It is None if the row sets none, and
        NaN if the row states it in another type of length.
    bag_limit
        The new bag limit, or None. A row with neither limit is some other change of the rules.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.RegulationChange(1994.5, size_limit=305).bag_limit is None
    True
    """

    start: float
    size_limit: float | None = None
    bag_limit: float | None = None


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that an estimator is given: every period of one stock, and its life history.

    Attributes
    ----------
    samples
        The sample of each period, in time order.
    life_point
        The life history as a single draw, for the model of the point estimate.
    life_draws
        The draws of the life history. Draw i is the same in all periods.
    options
        A checked value for each option that the estimator declares.
    stream
        The random numbers of this stock. For sampling noise, add the period to the child's name.
    progress
        A slow estimator calls this function now and then, with the share of its work that is done.
        The call also lets Ctrl-C stop the run.
    fleets
        The catches, indices and other facts of each fleet that `catch_series` or `fleets` names.
    regulations
        The changes of the fishing rules for this stock, in time order.
    life_as_given
        The life history before a rule has filled in `m` or `max_age`, so that one may be NaN.
    given_draws
        The user's own table of draws for this stock, by parameter. It is None without one.

    Examples
    --------
    >>> import lengthwise as lw
    >>> class Fixed(lw.Estimator):
    ...     name, summary = "fixed", "F equal to M in every period"
    ...     def estimate(self, task: lw.Task):
    ...         return [lw.Estimate(f=task.life.m) for sample in task.samples]
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.assess(data, life, method=Fixed(), draws=0).summary["f"].round(2).item()
    0.13
    """

    samples: tuple[Sample, ...]
    life_point: LifeDraws
    life_draws: LifeDraws
    options: Mapping[str, Any]
    stream: Stream
    progress: Callable[[float], None] = lambda share_done: None
    fleets: tuple[Fleet, ...] = ()
    regulations: tuple[RegulationChange, ...] = ()
    life_as_given: LifeHistory | None = None
    given_draws: Mapping[str, FloatArray] | None = None
    _spr_limit: Callable[[PerRecruitModel], Numbers] = lambda model: 0.4

    @property
    def life(self) -> LifeHistory:
        """The life history. It has no faults, and both `m` and `max_age` are filled in."""
        return self.life_point.life

    @property
    def draws(self) -> int:
        """The number of draws to return. 0 asks for point estimates only."""
        return self.life_draws.size

    @property
    def execution(self) -> Execution:
        """The threads that the estimator may use. Pass this object on to `CohortModel`."""
        return self.stream.execution

    def spr_limit(self, model: PerRecruitModel) -> float:
        """Give the SPR below which the run counts the stock as overfished.

        Parameters
        ----------
        model
            The per-recruit model at the point estimate. Some reference rules depend on it.

        Returns
        -------
        float
            The limit, from 0 to 1. It is NaN where the rule has no answer.
        """
        return float(np.ravel(self._spr_limit(model))[0])


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """An estimator's answer for one period.

    Parameters
    ----------
    f
        The point estimate of fishing mortality, per year. To report indicators without an F, give
        NaN together with `columns` or `details`. The row then has the verdict `unknown`.
    f_draws
        F for each of the task's draws. NaN marks a failed refit, which is counted and left out.
    model
        The per-recruit model at the point estimate. The default is the cohort model, with a knife
        edge at the sample's Lc.
    model_draws
        The model for each draw. It is needed whenever there are draws and `model` is given.
    n
        The number of fish that the estimate rests on. The default is those at or above Lc.
    at_equilibrium
        Give False where an option has lifted the estimator's assumption of equilibrium.
    checks
        Lines for the row's checklist, which may change its status.
    remarks
        Sentences that join the row's notes without changing its status.
    columns
        Values for the columns that the estimator declares.
    draw_columns
        More columns for the table of draws.
    details
        Anything that the estimator's own `figures` and `tables` need.
    life, life_draws
        The life history after the fit, as one draw and as all the draws. Make them with
        `task.life_point.replace` and `task.life_draws.replace`. Every later step then uses them.
    state
        The stock at the point estimate. Transitions start from it, in place of an equilibrium.
    state_draws
        The stock in each draw. Catch advice starts from it. It is needed whenever there are draws
        and `state` is given.

    Examples
    --------
    >>> import numpy as np
    >>> import lengthwise as lw
    >>> estimate = lw.Estimate(f=0.3, f_draws=np.array([0.25, 0.31, 0.36]))
    >>> lw.Estimate.refused("There are too few fish: measure more.").checks[0].status
    'not_assessed'
    """

    f: float
    f_draws: FloatArray | None = None
    model: PerRecruitModel | None = None
    model_draws: PerRecruitModel | None = None
    n: int | None = None
    at_equilibrium: bool = True
    checks: Sequence[Check] = ()
    remarks: Sequence[str | Check] = ()
    columns: Mapping[str, float | str] = field(default_factory=dict)
    draw_columns: Mapping[str, FloatArray] = field(default_factory=dict)
    details: Any = None
    life: LifeDraws | None = None
    life_draws: LifeDraws | None = None
    state: StockState | None = None
    state_draws: StockState | None = None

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
    """The base of methods that estimate fishing mortality from lengths.

    Subclass it, set `name` and `summary`, and write `estimate`. One instance serves all stocks, on
    several threads, so it must keep no state. To run on a cluster it must be picklable.

    Attributes
    ----------
    name, summary
        The name that users give as `method`, and one line that `lengthwise plugins` shows.
    options
        The settings that users may give.
    columns
        The columns that the estimator adds to the summary.
    default_draws
        The number of draws when the user gives none. The default of 1,000 suits an estimator that
        refits. One in closed form can afford 90,000.
    assumes_equilibrium
        Whether a trend in mean length is a reason for caution.
    assumes_knife_edge
        False if the estimator fits a logistic selectivity. This attribute and the next two describe
        the stock that the self-test simulates.
    assumes_max_age
        False if the estimator lets fish live on without end.
    assumed_length_cv
        The spread of length at age that the estimator uses where the life history gives none. It is
        0 if the estimator allows for no spread.
    costly
        If True, a run fits each stock once and keeps the fit for all that is asked of it later.
    takes_stress
        False declines the stressed run. This suits an estimator with its own errors of growth.
    takes_fleets
        True if the estimator uses `Task.fleets`. A column `gear` is then a source too.
    estimates_growth
        True if the estimator learns Linf from the lengths. Only such an estimator is given a stock
        with no known length. The task's draws are then a wide prior, and its point is only a start.
    models_its_data
        True if the fit allows for gears, trips and regulations, and the estimator checks that fit
        itself. The checklist then leaves out its tests of the lengths' shape, trend and sources.
    default_m_rule
        The `m_rule` of a run in which the user chooses none. Where the run's methods differ in it,
        an estimator gets its rule only through an option named `m_rule`, if it declares one.

    Examples
    --------
    >>> import lengthwise as lw
    >>> class Classic(lw.Estimator):
    ...     name, summary = "classic", "F from mean length, as a point estimate"
    ...     def estimate(self, task):
    ...         life = task.life
    ...         for sample in task.samples:
    ...             mean = sample.mean_length.mean
    ...             yield lw.Estimate(f=life.k * (life.linf - mean) / (mean - sample.lc) - life.m)
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.assess(data, life, method=Classic(), draws=0).summary["f"].round(2).item()
    0.58
    """

    name: str
    summary: str
    options: Sequence[Option] = ()
    columns: Sequence[str] = ()
    default_draws: int = 1000
    assumes_equilibrium: bool = True
    assumes_knife_edge: bool = True
    assumes_max_age: bool = True
    assumed_length_cv: float = 0.07
    costly: bool = False
    takes_stress: bool = True
    takes_fleets: bool = False
    estimates_growth: bool = False
    models_its_data: bool = False
    default_m_rule: str | None = None

    @abstractmethod
    def estimate(self, task: Task) -> Iterable[Estimate]:
        """Estimate fishing mortality in every period of one stock.

        Parameters
        ----------
        task
            The samples, the life history, the options and the random numbers.

        Returns
        -------
        iterable of Estimate
            One for each of `task.samples`, in their order. Give `Estimate.refused` for a period
            that has no answer.

        Raises
        ------
        NotAssessableError
            If the whole stock has no answer.
        """

    def figures(self, task: Task, estimates: Sequence[Estimate]) -> Iterable[Figure]:
        """Give the estimator's own figures for a report. By default there are none.

        Parameters
        ----------
        task
            The task of the stock.
        estimates
            What `estimate` gave: point estimates, or for a `costly` estimator also the draws.

        Returns
        -------
        iterable of Figure
            The figures, in the order in which the report shows them.
        """
        return ()

    def tables(self, task: Task, estimates: Sequence[Estimate]) -> Mapping[str, DataFrame]:
        """Give the estimator's own tables. By default there are none.

        Parameters
        ----------
        task, estimates
            As in `figures`.

        Returns
        -------
        mapping of str to pandas.DataFrame
            The tables, each under a name of lower-case letters, digits and underscores.
        """
        return {}
