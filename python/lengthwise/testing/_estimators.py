"""The conformance check for estimators and the models that they bring."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lengthwise._caching import cached_property
from lengthwise._core import Execution
from lengthwise.assessment.case import Case, Refusal, cases, scalar
from lengthwise.assessment.fit import has_f
from lengthwise.assessment.fit_store import Collector
from lengthwise.assessment.outcomes import COLUMNS
from lengthwise.assessment.run import Run, prepare
from lengthwise.assessment.scan import scan
from lengthwise.errors import NotAssessableError, PluginError
from lengthwise.protocols.estimators import Estimator, Task
from lengthwise.protocols.models import NO_LIMIT, PerRecruitModel, SizeLimit
from lengthwise.tables import Source
from lengthwise.testing._shared import LIFE, close, labels, pickling, run_probes, simulated_lengths

_DRAWS = 16
_LIGHT_F, _HEAVY_F = 0.15, 0.6
_SNAKE_CASE = r"[a-z][a-z0-9_]*"


def check_estimator(
    estimator: Estimator,
    *,
    options: Mapping[str, Any] | None = None,
    data: Source | None = None,
    life_history: Source | None = None,
) -> None:
    """Check that an estimator keeps its contract, on simulated lengths and on awkward samples.

    Parameters
    ----------
    estimator
        The estimator to check.
    options
        Values for the estimator's options.
    data, life_history
        The data of one stock, if the estimator needs more than the default eight years of simulated
        lengths hold. The checks that must know the true F, or that change the life history, are
        then left out.

    Raises
    ------
    PluginError
        If the estimator breaks its contract. The message says how.

    Examples
    --------
    >>> import lengthwise as lw
    >>> def classic(sample, life):
    ...     mean = sample.mean_length.mean
    ...     return life.k * (life.linf - mean) / (mean - sample.lc) - life.m
    >>> lw.testing.check_estimator(lw.function_estimator(classic))
    """
    if not isinstance(estimator, Estimator):
        raise PluginError(f"{estimator!r} is not an instance of lengthwise.Estimator: pass one.")
    lengths = simulated_lengths(_HEAVY_F) if data is None else data
    life = pd.DataFrame([LIFE]) if life_history is None else life_history
    trial = _Trial(estimator, dict(options or {}), lengths, life)
    run_probes("estimator", estimator, [trial.declarations, trial.answers])
    if not trial.gives_f:
        run_probes("estimator", estimator, [trial.diagnostics, trial.awkward_samples])
        return
    probes = [trial.saved_fit] * estimator.costly + [
        trial.repeats,
        trial.models,
        trial.diagnostics,
        trial.awkward_samples,
    ]
    if data is None and life_history is None:
        probes += [trial.responds, trial.life_draws]
        probes += [] if options else [trial.units]  # any option may be a length
    run_probes("estimator", estimator, probes)


@dataclass(frozen=True, eq=False)
class _Trial:
    estimator: Estimator
    options: dict[str, Any]
    data: Any
    life: Any

    def run(self, draws: int = _DRAWS, seed: int = 1) -> Run:
        chosen = {"method": self.estimator, "options": self.options, "draws": draws, "seed": seed}
        return prepare(self.data, self.life, stress=False, **chosen)  # type: ignore[arg-type]

    def cases(self, draws: int = _DRAWS, seed: int = 1, threads: int = 1) -> list[Case | Refusal]:
        run = self.run(draws, seed)
        return list(cases(run.plan, run.dataset.stocks[0], run.plan.methods[0], Execution(threads)))

    def last(self, draws: int = _DRAWS, seed: int = 1, threads: int = 1) -> Case:
        found = self.cases(draws, seed, threads)
        answered = [case for case in found if isinstance(case, Case)]
        if not answered:
            raise NotAssessableError(found[-1].reason if isinstance(found[-1], Refusal) else "")
        return answered[-1]

    @cached_property
    def case(self) -> Case:
        return self.last()

    @cached_property
    def gives_f(self) -> bool:
        """False for an estimator that gives indicators alone."""
        estimates = list(
            self.estimator.estimate(self.task(0 if not self.estimator.costly else _DRAWS))
        )
        return any(map(has_f, estimates)) or not any(
            each.columns or each.details is not None for each in estimates
        )

    def task(self, draws: int) -> Task:
        run = self.run(draws)
        return run.plan.task(run.dataset.stocks[0], run.plan.methods[0], Execution(1), draws)

    @property
    def point_draws(self) -> int:
        """The draws for a point estimate that compares with that of `case`."""
        return _DRAWS if self.estimator.costly or self.case.estimate.life is not None else 0

    @property
    def chance(self) -> float:
        """The relative change in a sampler's point estimate that another chain could give."""
        f = self.case.draws.f
        return float(4 * f.std() / math.sqrt(len(f)) / abs(f.mean())) if self.point_draws else 0.0

    def failures(self) -> Iterator[str]:
        for outcome in scan(self.run(), threads=1).outcomes:
            if outcome.failed:
                yield outcome.row["notes"].removesuffix(". Please tell its authors.")

    def declarations(self) -> Iterator[str]:
        """when asked for its name, options and columns"""
        estimator = self.estimator
        yield from labels(estimator, r"[a-z][a-z0-9_-]*")
        yield from pickling(estimator)
        for name in (*estimator.columns, *(option.name for option in estimator.options)):
            if not re.fullmatch(_SNAKE_CASE, name):
                yield f"has a column or option {name!r}: give names that match {_SNAKE_CASE}"
        for name in set(estimator.columns) & set(COLUMNS):
            yield f"declares the column {name}, which the summary has already: rename it"
        for option in estimator.options:
            kinds = (int, float) if option.type is float else (option.type,)
            fits = type(option.default) in kinds and option.default in (
                option.choices or [option.default]
            )
            if not (fits or option.default is None):
                yield f"gives the option {option.name} a default outside its type or choices"

    def answers(self) -> Iterator[str]:
        """on ordinary lengths"""
        task = self.task(_DRAWS)
        if (count := len(list(self.estimator.estimate(task)))) != len(task.samples):
            yield f"gave {count} estimates for {len(task.samples)} periods"
        elif failures := list(self.failures()):
            yield from (f"failed on ordinary lengths: {failure}" for failure in failures)
        elif self.gives_f:
            for name, values in self.case.estimate.draw_columns.items():
                if np.shape(values) != (_DRAWS,):
                    yield f"does not give a value for each draw in its draw column {name}"

    def repeats(self) -> Iterator[str]:
        """when run again"""
        first, again = self.case.estimate, self.last(threads=2).estimate
        f = np.asarray(first.f_draws)
        if first.f != again.f or not np.array_equal(f, np.asarray(again.f_draws), equal_nan=True):
            yield (
                "gives other numbers when run again with the same seed: keep no state, take all "
                "random numbers from task.stream, and let none depend on the threads"
            )
        if close(f, self.last(seed=2).estimate.f_draws):
            yield "gives the same draws for another seed: resample with task.stream"
        # A sampler's point estimate is a summary of its draws, so it may move with their number.
        sampler = self.estimator.costly or self.case.life_draws is not self.case.life_draws
        if not sampler and not close(self.last(draws=0).estimate.f, first.f):
            yield "gives another point estimate when there are no draws"

    def saved_fit(self) -> Iterator[str]:
        """when its fit is saved and read again"""
        run, store = self.run(), Collector()
        list(cases(run.plan, run.dataset.stocks[0], run.plan.methods[0], Execution(1), store=store))
        if store.unsaved:
            yield (
                "gives estimates that cannot be saved: keep to numbers, text, arrays, tables and "
                "plain classes from the top level of its own package"
            )

    def models(self) -> Iterator[str]:
        """in its per-recruit model"""
        case = self.case
        if case.estimate.model is not None:
            limit = SizeLimit(0.7 * case.life.linf)
            yield from _point_model_faults(case.model, limit)
            yield from _batch_faults(case.draws.model, np.abs(case.draws.f), limit)

    def diagnostics(self) -> Iterator[str]:
        """in its figures or tables"""
        from matplotlib.figure import Figure

        task = self.task(_DRAWS if self.estimator.costly else 0)
        estimates = list(self.estimator.estimate(task))
        figures = list(self.estimator.figures(task, estimates))
        names = [figure.name for figure in figures]
        if len(set(names)) < len(names) or not all(re.fullmatch("[a-z0-9-]+", n) for n in names):
            yield f"names its figures {names}: give distinct names that match [a-z0-9-]+"
        for figure in figures:
            figure.draw(axes := Figure().add_subplot())
            if not (axes.get_xlabel() or axes.get_ylabel()):
                yield f"labels no axis of its figure {figure.name}"
        for name, table in self.estimator.tables(task, estimates).items():
            if not (re.fullmatch("[a-z0-9_]+", name) and isinstance(table, pd.DataFrame)):
                yield f"gives a table {name!r}: give DataFrames, by names that match [a-z0-9_]+"

    def awkward_samples(self) -> Iterator[str]:
        """on an awkward sample"""
        years, life = np.arange(2011, 2019), pd.DataFrame([LIFE])
        too_large = np.linspace(1.0, 1.15, 400) * LIFE["linf"]
        samples: dict[str, dict[str, Any]] = {
            "published means": {"year": years, "mean_length": 350.0, "se": 5.0, "n": 200},
            "one period of two fish": {"length": [300.0, 420.0]},
            "fish of one length": {"year": years.repeat(40), "length": 300.0},
            "no fish above Lc": {"year": years.repeat(2), "length": [200.0, 210.0] * 8},
            "fish longer than linf": {"year": np.resize(years, 400), "length": too_large},
        }
        for what, columns in samples.items():
            trial = replace(self, data=pd.DataFrame(columns), life=life)
            for failure in trial.failures():
                yield f"failed on {what}, where it should answer or refuse: {failure}"
        rows = [outcome.row for outcome in scan(trial.run(100), threads=1).outcomes]
        if any(row["status"] == "ok" for row in rows):
            yield "is content with fish that are all longer than linf: refuse, or add a caution"

    def responds(self) -> Iterator[str]:
        """on a lightly fished stock"""
        light = replace(self, data=simulated_lengths(_LIGHT_F)).last(self.point_draws).estimate.f
        if not light < (heavy := self.case.estimate.f):
            yield f"gives F {light:.3g} for a true {_LIGHT_F}, and {heavy:.3g} for {_HEAVY_F}"

    def life_draws(self) -> Iterator[str]:
        """with an uncertain life history"""
        unsure = replace(self, life=self.life.assign(linf_se=30.0, k_se=0.03, m_se=0.05)).last()
        if (
            close(unsure.estimate.f_draws, self.case.estimate.f_draws)
            and unsure.life_draws is unsure.task.life_draws
        ):
            yield "ignores the life history's errors: fit draw i with draw i of task.life_draws"
        elif np.size(unsure.draws.model.m) == 1 and np.size(unsure.life_draws.m) > 1:
            yield "gives all draws of its model one M: build model_draws on task.life_draws"

    def units(self) -> Iterator[str]:
        """with lengths in cm"""
        life = self.life.assign(unit="cm", **{n: LIFE[n] / 10 for n in ("linf", "lm", "lc")})
        data = self.data.assign(length=self.data["length"] / 10)
        in_cm = replace(self, data=data, life=life).last(self.point_draws).estimate.f
        if not close(in_cm, self.case.estimate.f, 0.02 + self.chance):
            yield f"gives F {self.case.estimate.f:.3g} in mm and {in_cm:.3g} in cm, for one sample"


def _point_model_faults(model: PerRecruitModel, limit: SizeLimit) -> Iterator[str]:
    f = scalar(model.m) * np.array([0.0, 0.5, 1.0, 3.0])
    free, limited = model.evaluate(f), model.evaluate(f, limit)
    if model.size != 1 or np.shape(free.spr) != f.shape:
        yield "has a point model that is not one draw, or does not answer for each F"
        return
    if not (close(free.spr[0], 1) and close(free.ypr[0], 0) and (np.diff(free.spr) < 0).all()):
        yield "has a model whose SPR does not fall from 1, or whose yield is not 0, at F = 0"
    if not (limited.spr[1:] > free.spr[1:]).all():
        yield "has a model whose SPR does not rise under a size limit"
    if not close(model.evaluate(f, replace(limit, release_mortality=1.0)).spr, free.spr):
        yield "has a model in which a size limit helps even when all released fish die"
    if not close(model.evaluate(f, SizeLimit(0.0, math.inf, 0.5)).ypr, free.ypr):
        yield "has a model that changes under a limit which keeps every fish"
    with suppress(NotAssessableError):  # both are optional
        shares = model.composition(f[2], np.linspace(0.5, 1.2, 9) * limit.lc)
        if np.shape(shares) != (8,) or not close(np.sum(shares), 1):
            yield "has a model whose composition is not a share for each class"
        model.age_schedules(limit)


def _batch_faults(model: PerRecruitModel, f: Any, limit: SizeLimit) -> Iterator[str]:
    states = [model.evaluate(f, each) for each in (NO_LIMIT, limit)]
    spr, ypr = model.spr_and_yield(f, (NO_LIMIT, limit))
    if not (
        close(model.spr(f), states[0].spr)
        and close(spr, [state.spr for state in states])
        and close(ypr, [state.ypr for state in states])
    ):
        yield "has a model whose spr or spr_and_yield disagrees with its evaluate"
    if model.size > 1:
        for index in (slice(1, 2), np.array([3, 0]), np.arange(len(f)) % 2 == 0):
            if not close(model.take(index).spr(f[index]), states[0].spr[index]):
                yield "has a model whose take does not give the chosen draws"
