"""Runs independent jobs on one pool of threads, or on any Executor."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from functools import partial
from itertools import islice
from typing import TypeVar

from lengthwise._core import Execution
from lengthwise.arguments import whole_number
from lengthwise.assessment import remote
from lengthwise.assessment.settings import Plan
from lengthwise.errors import LengthwiseError, PluginError

Job = TypeVar("Job")
Done = TypeVar("Done")

MAX_THREADS = 1024
_REMOTE_WINDOW = 512


def thread_count(threads: int | None) -> int:
    """Returns the number of threads: the user's choice, or one for each available core."""
    if threads is not None:
        return whole_number("threads", threads, 1, MAX_THREADS)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def run_jobs(
    work: Callable[[Job, Execution], Done],
    jobs: Sequence[Job],
    threads: int,
    executor: Executor | None = None,
    plans: Iterable[Plan] = (),
) -> Generator[tuple[int, Done], None, None]:
    """Yields each job's index and result as it ends. Closing it stops the jobs under way.

    With an `executor`, `work` and the jobs must be picklable, and each job gets one thread. Its
    workers must have the same lengthwise as this process, and the same plugins for the `plans`.
    """
    if executor is not None:
        software, alone = remote.software_of(plans), Execution(1)
        calls = (remote.Call(partial(work, job, alone), software) for job in jobs)
        try:
            yield from _stream(executor.submit, calls, _REMOTE_WINDOW)
        except ImportError as error:
            raise PluginError(
                f"A worker has no lengthwise, or another version of it ({error}). {remote.CURE}"
            ) from None
        except BrokenExecutor:
            raise LengthwiseError(
                "A worker died, most likely because it ran out of memory. Use fewer workers or "
                "draws, and run again."
            ) from None
        return
    workers = max(1, min(threads, len(jobs)))
    execution = Execution(threads // workers)
    if workers == 1:
        yield from enumerate(work(job, execution) for job in jobs)
        return
    with ThreadPoolExecutor(workers) as pool:

        def submit(call: Callable[[], Done]) -> Future[Done]:
            try:
                return pool.submit(call)
            except RuntimeError as error:
                raise MemoryError("The system cannot start another thread.") from error

        try:
            yield from _stream(submit, (partial(work, job, execution) for job in jobs), 4 * workers)
        finally:
            execution.cancel()  # signals reach only the main thread


def _stream(
    submit: Callable[[Callable[[], Done]], Future[Done]],
    calls: Iterable[Callable[[], Done]],
    window: int,
) -> Iterator[tuple[int, Done]]:
    waiting = enumerate(calls)
    running: dict[Future[Done], int] = {}
    try:
        while True:
            for index, call in islice(waiting, window - len(running)):
                running[submit(call)] = index
            if not running:
                return
            # The timeout lets Ctrl-C in on Windows, where it does not break a wait.
            done = wait(running, 0.2, FIRST_COMPLETED).done
            for future in sorted(done, key=running.__getitem__):
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()
