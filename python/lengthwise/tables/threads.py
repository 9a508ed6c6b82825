"""Threads for the steps of reading that run without the interpreter's lock."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")
Done = TypeVar("Done")

_FEWEST_ROWS = 1 << 19


def threads_for(rows: int, threads: int) -> int:
    return threads if rows > _FEWEST_ROWS else 1


def in_order(work: Callable[[Job], Done], jobs: Sequence[Job], threads: int) -> list[Done]:
    """`work` on each job. As in a loop, the error raised is that of the earliest job."""
    if threads < 2 or len(jobs) < 2:
        return list(map(work, jobs))
    with ThreadPoolExecutor(min(threads, len(jobs))) as pool:
        return list(pool.map(work, jobs))  # `map` drops the waiting jobs on an error or Ctrl-C.
