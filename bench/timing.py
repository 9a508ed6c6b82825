"""What the benchmarks share. Import it before NumPy, so that BLAS gets one thread too."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def best_seconds(
    rivals: Mapping[str, Callable[[], object]],
    rounds: int = 5,
    clock: Callable[[], float] = time.process_time,
) -> dict[str, float]:
    """Each rival's best time. They take turns, so that a busy spell slows them all alike."""
    best = dict.fromkeys(rivals, float("inf"))
    for _ in range(rounds):
        for name, rival in rivals.items():
            start = clock()
            rival()
            best[name] = min(best[name], clock() - start)
    return best


def print_ratios(title: str, seconds: Mapping[str, float], unit: str, scale: float) -> None:
    """Each time, and its ratio to the first."""
    first = next(iter(seconds.values()))
    print(title)
    for name, each in seconds.items():
        print(f"  {name:<46}{each * scale:>14,.1f} {unit}{each / first:>12,.2f} x")


def python(arguments: Sequence[str]) -> Callable[[], object]:
    """A rival that runs a new interpreter. Time it with `time.perf_counter`."""
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
