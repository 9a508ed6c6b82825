"""Runs independent jobs on one pool of threads, or on any Executor."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import TypeVar

from lengthwise._core import Execution
from lengthwise.assessment.settings import whole_number

Job = TypeVar("Job")
Done = TypeVar("Done")

MAX_THREADS = 1024
_REMOTE_WINDOW = 512


def thread_count(threads: int | None) -> int:
    """The user's choice, or every core that this process may use."""
    if threads is not None:
        return whole_number("threads", threads, 1, MAX_THREADS)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def run_jobs(
    work: Callable[[Job, Execution], Done],
    jobs: Sequence[Job],
    threads: int,
    executor: Executor | None = None,
) -> Generator[tuple[int, Done], None, None]:
    """Yields each job's index and result as it ends. Closing it stops the jobs under way.

    With an `executor`, `work` and the jobs must be picklable, and each job gets one thread.
    """
    if executor is not None:
        yield from _stream(executor, work, jobs, Execution(1), _REMOTE_WINDOW)
        return
    workers = max(1, min(threads, len(jobs)))
    execution = Execution(threads // workers)
    if workers == 1:
        yield from enumerate(work(job, execution) for job in jobs)
        return
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield from _stream(pool, work, jobs, execution, 4 * workers)
        finally:
            execution.cancel()  # signals reach only the main thread


def _stream(
    executor: Executor,
    work: Callable[[Job, Execution], Done],
    jobs: Sequence[Job],
    execution: Execution,
    window: int,
) -> Iterator[tuple[int, Done]]:
    waiting = enumerate(jobs)
    running: dict[Future[Done], int] = {}
    try:
        while True:
            for index, job in islice(waiting, window - len(running)):
                running[executor.submit(work, job, execution)] = index
            if not running:
                return
            # The timeout lets Ctrl-C in on Windows, where it does not break a wait.
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()
