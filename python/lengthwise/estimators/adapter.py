"""Makes an estimator from a plain function that gives F for one sample and one life history."""

from __future__ import annotations

import inspect
import math
import numbers
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np

from lengthwise.biology.life_draws import DRAWN, LIFE_PARAMETERS, LifeDraws
from lengthwise.errors import InputError, NotAssessableError, PluginError
from lengthwise.population.cohort import CohortModel
from lengthwise.protocols.checks import (
    ESTIMATE,
)
from lengthwise.protocols.estimators import Estimate, Estimator, Option, Task
from lengthwise.protocols.models import (
    NO_LIMIT,
    FloatArray,
    Index,
    Numbers,
    PerRecruit,
    PerRecruitModel,
    SizeLimit,
    StockState,
)
from lengthwise.protocols.wording import say, setting

if TYPE_CHECKING:
    from lengthwise.biology.life_history import LifeHistory
    from lengthwise.lengths import Sample


def function_estimator(
    function: Callable[..., float | Estimate],
    *,
    name: str | None = None,
    summary: str | None = None,
    options: Sequence[Option] = (),
    columns: Sequence[str] = (),
) -> Estimator:
    """Make an estimator from a function that gives F for one sample.

    The draws come from resampling the fish and calling the function again.

    Parameters
    ----------
    function
        It is called as `function(sample, life, **options)`, and returns F per year or an `Estimate`
        without draws. It raises `NotAssessableError` where it has no answer. In a draw, that error,
        an `ArithmeticError`, a `ValueError` or a NaN counts as a failed refit.
    name
        The name of the method. The default is the name of the function.
    summary
        One line about the method. The default is the first line of the function's docstring.
    options
        The settings that the function takes as keywords.
    columns
        The columns that the function adds to the summary, through `Estimate.columns`.

    Returns
    -------
    Estimator
        An estimator to pass as `method`, or to return from a plugin's hook.

    Raises
    ------
    InputError
        If `function` cannot be called, or if it has no name and `name` is not given.

    Examples
    --------
    >>> import lengthwise as lw
    >>> def classic(sample, life):
    ...     mean = sample.mean_length.mean
    ...     return life.k * (life.linf - mean) / (mean - sample.lc) - life.m
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, method=lw.function_estimator(classic), draws=0)
    >>> result.summary["f"].round(2).item()
    0.58
    """
    own_name = getattr(function, "__name__", "").replace("_", "-").strip("-")
    if not callable(function) or not (name or own_name.replace("-", "").isalnum()):
        raise InputError("function_estimator needs a function, and name= if it has no name.")
    first_line = (inspect.getdoc(function) or "").partition("\n")[0].rstrip(".")
    name = name or own_name
    return _FunctionEstimator(function, name, summary or first_line or name, options, columns)


@dataclass(eq=False)
class _FunctionEstimator(Estimator):
    function: Callable[..., float | Estimate]
    name: str
    summary: str
    options: Sequence[Option]
    columns: Sequence[str]

    def estimate(self, task: Task) -> Iterator[Estimate]:
        lives = [task.life_draws.at(draw) for draw in range(task.draws)]
        for period, sample in enumerate(task.samples):
            try:
                point = self._call(task, sample, task.life)
                if _answered(point) and lives:
                    point = _with_draws(task, point, list(self._refits(task, period, lives)))
            except NotAssessableError as error:
                point = Estimate.refused(error)
            yield point

    def _call(self, task: Task, sample: Sample, life: LifeHistory) -> Estimate:
        found = self.function(sample, life, **task.options)
        if isinstance(found, numbers.Real):
            return Estimate(f=float(found))
        if not isinstance(found, Estimate):
            raise PluginError(
                f"The function of the method {self.name} gave a {type(found).__name__} in place "
                "of F or an Estimate. Please tell its authors."
            )
        if found.life is not None:
            found = replace(
                found, life=replace(found.life, assumptions=task.life_point.assumptions)
            )
        if type(model := found.model) is not CohortModel:
            return found
        # The function sees only a life history, so the run's --lorenzen and --spawning go in here.
        chosen = replace(model.life, assumptions=task.life_point.assumptions)
        return replace(found, model=replace(model, life=chosen, execution=task.execution))

    def _refits(
        self, task: Task, period: int, lives: Sequence[LifeHistory]
    ) -> Iterator[Estimate | None]:
        sample = task.samples[period]
        if not sample.has_lengths and sample.mean_length.se is None:
            raise NotAssessableError(
                ESTIMATE.refusal(
                    "no-standard-error",
                    say("The mean length has no standard error, so it cannot be resampled."),
                    say(
                        "Give se, or ask for point estimates only ({draws}).",
                        draws=setting("draws", 0),
                    ),
                    gist=say("The mean length has no standard error."),
                )
            )
        rng = task.stream.child("resample", sample.period).generator()
        for draw, life in enumerate(lives):
            if draw % 50 == 0:
                task.progress((period + draw / len(lives)) / len(task.samples))
            replicate = sample.resample(rng)
            try:
                with np.errstate(all="ignore"):
                    found = self._call(task, replicate, life)
            except (NotAssessableError, ArithmeticError, ValueError):
                yield None
            else:
                yield found if _answered(found) else None


def _answered(estimate: Estimate) -> bool:
    refused = any(check.status == "not_assessed" for check in estimate.checks)
    return math.isfinite(estimate.f) and not refused


def _with_draws(task: Task, point: Estimate, refits: Sequence[Estimate | None]) -> Estimate:
    columns = {
        name: np.array([each.columns.get(name) if each else None for each in refits], float)
        for name, value in point.columns.items()
        if not isinstance(value, str) and name not in LIFE_PARAMETERS
    }
    model = None
    if point.model is not None:
        model = _stacked([(each.model if each else None) or point.model for each in refits])
    f = np.array([each.f if each else math.nan for each in refits])
    life = state = None
    if point.life is not None:
        life = _joined_lives(task, [(each and each.life) or point.life for each in refits])
    if point.state is not None:
        states = [(each and each.state) or point.state for each in refits]
        state = StockState(
            np.vstack([each.numbers for each in states]),
            {
                name: np.ravel([each.f_by_fleet[name] for each in states])
                for name in point.state.f_by_fleet
            },
        )
    return replace(
        point,
        f_draws=f,
        model_draws=model,
        draw_columns=columns,
        life_draws=life,
        state_draws=state,
    )


def _joined_lives(task: Task, lives: Sequence[LifeDraws]) -> LifeDraws:
    each = [life._parameters() for life in lives]
    return task.life_draws.replace(
        **{name: np.ravel([one[name] for one in each]) for name in each[0]}
    )


def _stacked(models: Sequence[PerRecruitModel]) -> PerRecruitModel:
    """Cohort models that differ only in what can be drawn become one batch, which is far faster."""
    cohorts = [model for model in models if type(model) is CohortModel]
    kinds = {(c.dome, c.sel95 is None, _undrawn(c.life.life)) for c in cohorts}
    if len(cohorts) < len(models) or len(kinds) > 1:
        return _Stack(tuple(models))

    def column(values: Sequence[Numbers | None]) -> Numbers:
        array = np.array(values, float).ravel()
        return float(array[0]) if (array == array[0]).all() else array

    first = cohorts[0]
    drawn = {name: column([getattr(c.life, name) for c in cohorts]) for name in DRAWN}
    return replace(
        first,
        life=replace(first.life, size=len(cohorts), **drawn),  # type: ignore[arg-type]
        sel50=column([c.sel50 for c in cohorts]),
        sel95=None if first.sel95 is None else column([c.sel95 for c in cohorts]),
    )


def _undrawn(life: LifeHistory) -> tuple[object, ...]:
    others = (getattr(life, f.name) for f in fields(life) if f.name not in (*DRAWN, "lm95"))
    return (*others, life.lm95 and round(life.lm95 / life.lm, 9))


@dataclass(frozen=True, eq=False)
class _Stack(PerRecruitModel):
    """Joins per-recruit models that hold one draw each, and evaluates them one by one."""

    models: tuple[PerRecruitModel, ...]

    @property
    def size(self) -> int:
        return len(self.models)

    @property
    def m(self) -> FloatArray:
        return np.array([model.m for model in self.models], float).ravel()

    def take(self, index: Index) -> PerRecruitModel:
        return _Stack(tuple(self.models[i] for i in np.arange(self.size)[index]))

    def evaluate(self, f: Numbers, limit: SizeLimit = NO_LIMIT) -> PerRecruit:
        if self.size == 1:
            return self.models[0].evaluate(f, limit)
        pairs = zip(self.models, np.broadcast_to(f, self.size).tolist(), strict=True)
        states = [model.evaluate(rate, limit) for model, rate in pairs]
        return PerRecruit(
            *(np.ravel([getattr(state, f.name) for state in states]) for f in fields(PerRecruit))
        )
