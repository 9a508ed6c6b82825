"""Sets up the trials of a self-test, runs them and scores them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

from lengthwise.assessment.scan import Progress
from lengthwise.assessment.settings import Method, Plan
from lengthwise.biology.life_draws import JointDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError
from lengthwise.simulation import replicates as trials, scores
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    from pandas import DataFrame


MAX_REPLICATES = 1_000_000


MAX_FISH = 10_000_000


_FEWEST_DRAWS, _MOST_DRAWS = 200, 2000


_SHORT_LIFE, _HIGH_M = 3.0, 1.0


def check_total(replicates: int) -> None:
    if replicates > MAX_REPLICATES:
        raise InputError(
            f"The test would have over {MAX_REPLICATES:,} replicates in all: ask for fewer."
        )


def trials_of(
    plan: Plan,
    lives: Sequence[LifeHistory],
    names: Sequence[str],
    design: trials.Design,
    joint: dict[str, JointDraws],
) -> list[trials.Trial]:
    """Returns a trial for each life history, method and scenario."""
    todo = [
        trials.Trial(_plan_of(plan, each, life, joint), life, name, design)
        for life in lives
        for each in plan.methods
        for name in names
    ]
    if any(trial.years * design.fish > MAX_FISH for trial in todo):
        raise InputError(
            f"Each replicate would have over {MAX_FISH:,} fish: give fewer fish or years."
        )
    return todo


def score_trials(
    todo: list[trials.Trial],
    replicates: int,
    threads: int,
    executor: Executor | None,
    progress: Callable[[Progress], None] | None,
) -> tuple[DataFrame, DataFrame]:
    """Runs the trials. Returns the scores of each trial, and the rows of all the replicates."""
    import pandas as pd

    rows = trials.run_trials(todo, replicates, threads, executor, progress)
    scored = [
        trial.keys | scores.score(rows[i * replicates : (i + 1) * replicates])
        for i, trial in enumerate(todo)
    ]
    return pd.DataFrame(scored, columns=scores.COLUMNS), pd.DataFrame(rows, columns=trials.COLUMNS)


def selftest_warnings(
    lives: Sequence[LifeHistory], names: list[str], joint: dict[str, JointDraws]
) -> tuple[str, ...]:
    """Says where the test itself is too easy or too coarse for these stocks."""
    return (() if names == ["growth-error"] else _exact_growth(lives, joint)) + _short_lived(lives)


def _plan_of(plan: Plan, method: Method, life: LifeHistory, joint: dict[str, JointDraws]) -> Plan:
    """Returns the part of the plan that a worker needs for one method and one stock."""
    draws, usual = plan.settings.draws, method.estimator.default_draws
    if draws is None:
        draws = min(usual, max(_FEWEST_DRAWS, min(usual // 5, _MOST_DRAWS)))
    stated = {key.lower() for key in plan.settings.options}
    if method.name == "integrated" and not stated & {"model_error", "integrated.model_error"}:
        # The model error stands for the faults of real data, and here it would hide those of the
        # model.
        method = replace(method, options={**method.options, "model_error": 0.0})
    own = {key: joint[key] for key in [name_key(life.stock)] if key in joint}
    return Plan(replace(plan.settings, draws=draws), (method,), plan.rule, own)


def _exact_growth(lives: Sequence[LifeHistory], joint: dict[str, JointDraws]) -> tuple[str, ...]:
    exact = {
        life.stock
        for life in lives
        if life.linf_se is None and "linf" not in joint.get(name_key(life.stock), {})
    }
    if not exact:
        return ()
    whose = next(iter(exact)) if len(exact) == 1 else f"{len(exact):,} stocks"
    return (
        f"No linf_se is stated for {whose}, so every scenario but growth-error takes growth as "
        "exactly right, which it never is. State linf_se and k_se for a fair test.",
    )


def _short_lived(lives: Sequence[LifeHistory]) -> tuple[str, ...]:
    short = [life.stock for life in lives if life.max_age < _SHORT_LIFE or life.m > _HIGH_M]
    if not short:
        return ()
    return (
        f"The simulator's monthly step is coarse for {listed(list(dict.fromkeys(short)))}, so some "
        "of the bias, which makes F read low, is the test's own.",
    )
