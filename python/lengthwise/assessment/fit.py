"""One stock through one estimator. Cases, advice, figures and tables all start from here.

A cheap estimator runs again whenever it is asked. A costly one runs once, with all the run's
draws, and every later request is answered from the fit that was kept.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, fields, replace

import numpy as np

from lengthwise._core import Execution
from lengthwise._memory import stop_if_out_of_memory
from lengthwise.assessment import fit_format
from lengthwise.assessment.fit_store import FitStore, Kept
from lengthwise.assessment.settings import Method, OnProgress, Plan
from lengthwise.biology.life_draws import LIFE_PARAMETERS, LifeDraws
from lengthwise.errors import LengthwiseError, NotAssessableError, PluginError
from lengthwise.lengths import Stock
from lengthwise.population.solving import take_draws
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    ESTIMATE,
    Check,
)
from lengthwise.protocols.estimators import Estimate, Task
from lengthwise.protocols.models import PerRecruitModel, StockState
from lengthwise.protocols.wording import say


@dataclass(frozen=True, eq=False)
class Fit:
    task: Task
    estimates: Iterable[Estimate]
    """The estimates can be iterated only once.

    An error of the estimator is raised as they are read.
    """


def fit(
    plan: Plan,
    stock: Stock,
    method: Method,
    execution: Execution,
    *,
    draws: int | None = None,
    stress: bool = False,
    on_progress: OnProgress | None = None,
    store: FitStore | None = None,
) -> Fit:
    """The fit with the run's draws, or with the first `draws` of them."""
    every = plan.draws(method, stress)
    size = every if draws is None else draws
    if store is None or not method.estimator.costly:
        task = plan.task(stock, method, execution, size, stress=stress, on_progress=on_progress)
        return Fit(task, method.estimator.estimate(task))
    task = plan.task(stock, method, execution, every, stress=stress, on_progress=on_progress)
    estimates = _kept(store, _name(stock, method, stress), task, method)
    if size >= every:
        return Fit(task, estimates)
    fewer = plan.task(stock, method, execution, size, stress=stress, on_progress=on_progress)
    return Fit(fewer, (_first(each, size) for each in estimates))


def reason_of(error: Exception, method: Method) -> tuple[Check, bool]:
    """Returns the note for the user, and True if the fault is in the code and not in the data."""
    stop_if_out_of_memory(error)
    if isinstance(error, LengthwiseError):
        failed = isinstance(error, PluginError)
        code = "method-failed" if failed else codes.REFUSED
        return ESTIMATE.adopt(error, "not_assessed", code), failed
    return ESTIMATE.refusal(
        "method-failed",
        say(
            "The method {method}, or the reference rule, failed on this stock ({kind}: {error}).",
            method=method.name,
            kind=type(error).__name__,
            error=str(error),
        ),
        say("Please tell its authors."),
        gist=say("The method failed on this stock."),
    ), True


def _name(stock: Stock, method: Method, stress: bool) -> str:
    """The name of a fit within its run, which every later release must give it too.

    It leaves out private fields and empty ones, so that a life history can gain fields.
    """
    life = {
        each.name: value
        for each in (fields(stock.life) if stock.life else ())
        if not each.name.startswith("_")
        and (value := getattr(stock.life, each.name)) != each.default
        and value == value  # NaN is the only value that differs from itself.
    }
    return json.dumps([stock.name, life, method.name, stress], sort_keys=True, default=str)


def _kept(store: FitStore, name: str, task: Task, method: Method) -> Iterator[Estimate]:
    given = {
        "execution": task.execution,
        "estimator": method.estimator,
        "task": task,
        "life_point": task.life_point,
        **{f"sample {index}": sample for index, sample in enumerate(task.samples)},
    }
    code = getattr(method.estimator, "function", type(method.estimator))
    packages = {"lengthwise", getattr(code, "__module__", "").partition(".")[0]}
    found = None
    if kept := store.get(name):
        with suppress(ValueError):  # a damaged fit is made again
            found = fit_format.decode(kept.content, given, packages, kept.left_out)
    if found is None:
        found = _run(task, method)
        content, left_out = fit_format.encode(found, given, packages)
        store.put(name, Kept(content, left_out, lasting=not found[2]))
    estimates, reason, failed = found
    yield from estimates
    if reason is not None:
        raise (PluginError if failed else NotAssessableError)(reason)


def _run(task: Task, method: Method) -> tuple[list[Estimate], Check | None, bool]:
    """Returns the estimates, and the two results of `reason_of` if an error stopped the method."""
    estimates = []
    try:
        for _, estimate in zip(task.samples, method.estimator.estimate(task), strict=False):
            estimates.append(estimate)
    except Exception as error:
        return estimates, *reason_of(error, method)
    return estimates, None, False


def _first(estimate: Estimate, size: int) -> Estimate:
    """The estimate with only its first `size` draws."""
    if not isinstance(estimate, Estimate) or estimate.f_draws is None:
        return estimate
    if not size:
        return replace(
            estimate,
            f_draws=None,
            model_draws=None,
            life_draws=None,
            state_draws=None,
            draw_columns={},
        )
    first = slice(size)
    return replace(
        estimate,
        f_draws=np.asarray(estimate.f_draws)[first],
        model_draws=estimate.model_draws and take_draws(estimate.model_draws, first),
        life_draws=estimate.life_draws and estimate.life_draws.take(first),
        state_draws=estimate.state_draws and estimate.state_draws._take(first),
        draw_columns={name: np.ravel(each)[first] for name, each in estimate.draw_columns.items()},
    )


def has_f(estimate: Estimate) -> bool:
    return estimate.f is not None and math.isfinite(estimate.f)


def life_after(
    stated: LifeDraws | None, model: PerRecruitModel | None, prior: LifeDraws
) -> LifeDraws:
    """Returns the life history after a fit.

    It is the one that the estimator stated, or else the one in its model, or else the task's.
    """
    if stated is not None:
        return stated
    own = model and model._built_on()
    return own if own and own.size == prior.size and _differ(own, prior) else prior


def _differ(one: LifeDraws, other: LifeDraws) -> bool:
    first, second = one._parameters(), other._parameters()
    return one is not other and (
        first.keys() != second.keys() or any(np.any(first[n] != second[n]) for n in first)
    )


def breaches(estimate: Estimate, task: Task) -> Iterator[str]:
    """Yields each way in which an estimate with an F breaks the contract of estimators.

    Each text continues a sentence that starts with the name of the method.
    """
    if hiding := sorted(estimate.draw_columns.keys() & LIFE_PARAMETERS):
        yield (
            f"gave {', '.join(hiding)} in draw_columns, where the risk would not use them: give a "
            "posterior life history as life and life_draws"
        )
    if task.draws and np.asarray(estimate.f_draws).shape != (task.draws,):
        yield f"did not give the {task.draws} draws of F that were asked for"
    for name in ("model", "life", "state") if task.draws else ():
        if (getattr(estimate, name) is None) != (getattr(estimate, f"{name}_draws") is None):
            yield f"gave only one of {name} and {name}_draws"
    yield from _misfits("", estimate.model, estimate.life, estimate.state, 1)
    if task.draws:
        model = estimate.model_draws
        if model is not None and model.size not in (1, task.draws):
            yield f"gave a model of {model.size} draws in place of {task.draws}"
        yield from _misfits("_draws", model, estimate.life_draws, estimate.state_draws, task.draws)


def _misfits(
    suffix: str,
    model: PerRecruitModel | None,
    life: LifeDraws | None,
    state: StockState | None,
    size: int,
) -> Iterator[str]:
    if life is not None and not (isinstance(life, LifeDraws) and life.size == size):
        source = "life_draws" if suffix else "life_point"
        yield f"gave a life{suffix} that does not come from task.{source}.replace"
    elif life is not None and model is not None:
        own = model._built_on()
        if _differ(own, life) if own else not np.allclose(model.m, life.m):
            yield f"gave a model{suffix} that is not built on its life{suffix}"
    if state is not None and not (
        isinstance(state, StockState)
        and {len(state.numbers), *map(np.size, state.f_by_fleet.values())} <= {1, size}
    ):
        yield f"gave a state{suffix} that is not a StockState of {size} draws"
