"""Assesses every stock of a run, keeping the summaries and letting the draws go."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from lengthwise._core import Execution
from lengthwise._memory import keep_freed_memory
from lengthwise.assessment.checkpoint import Checkpoint
from lengthwise.assessment.findings import Findings
from lengthwise.assessment.outcomes import Outcome, assess_stock
from lengthwise.assessment.plan import Plan
from lengthwise.assessment.pool import run_jobs, thread_count
from lengthwise.assessment.run import Run
from lengthwise.data import Stock
from lengthwise.tables import name_key

_REMOTE_BATCH = 16


@dataclass(frozen=True)
class Progress:
    """How far a long job has come. It may be reported from any thread."""

    done: float
    total: int
    resumed: int = 0
    """How many of those done came from an earlier, unfinished run."""


def in_percent(progress: Callable[[Progress], None] | None) -> Callable[[float], None]:
    """For a job that knows only the share of its work that is done."""
    return lambda share: progress(Progress(100 * share, 100)) if progress else None


def scan(
    run: Run,
    *,
    threads: int | None = None,
    executor: Executor | None = None,
    out: Path | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Findings:
    keep_freed_memory()
    threads, stocks = thread_count(threads), run.dataset.stocks
    checkpoint = Checkpoint(out, run) if out is not None else None
    done = checkpoint.resume() if checkpoint else {}
    resumed = len(done)
    under_way: dict[int, float] = {}

    def report() -> None:
        if progress:
            progress(Progress(len(done) + sum(under_way.copy().values()), len(stocks), resumed))

    def assess_here(batch: Sequence[int], execution: Execution) -> list[list[Outcome]]:
        def advance(share_done: float) -> None:
            under_way[batch[0]] = share_done
            report()

        return [assess_stock(run.plan, stocks[batch[0]], execution, progress and advance)]

    todo = [index for index in range(len(stocks)) if index not in done]
    size = 1 if executor is None else max(1, min(_REMOTE_BATCH, len(todo) // 64))
    batches = [todo[start : start + size] for start in range(0, len(todo), size)]
    if executor is None:
        results = run_jobs(assess_here, batches, threads)
    else:
        parcels = [_parcel(run.plan, [stocks[index] for index in batch]) for batch in batches]
        results = run_jobs(_assess_parcel, parcels, threads, executor, [run.plan])

    report()
    try:
        with closing(results):
            for number, outcomes in results:
                for index, rows in zip(batches[number], outcomes, strict=True):
                    under_way.pop(index, None)
                    done[index] = rows
                    if checkpoint:
                        checkpoint.add(index, rows)
                report()
    finally:
        if checkpoint:
            checkpoint.save()
    return Findings(run, tuple(tuple(done[index]) for index in range(len(stocks))), threads)


def _parcel(plan: Plan, stocks: list[Stock]) -> tuple[Plan, list[Stock]]:
    """What a worker needs for these stocks, and no more."""
    keys = {name_key(stock.name) for stock in stocks} & plan.joint.keys()
    return replace(plan, joint={key: plan.joint[key] for key in keys}), stocks


def _assess_parcel(parcel: tuple[Plan, list[Stock]], execution: Execution) -> list[list[Outcome]]:
    plan, stocks = parcel
    return [assess_stock(plan, stock, execution) for stock in stocks]
