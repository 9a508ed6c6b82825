"""The cost and memory of a scan of many stocks: python bench/scan.py [OTHER_PYTHON]

OTHER_PYTHON is an interpreter that has another release of lengthwise, with which to compare.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import lengthwise as lw

DRAWS = 90_000


def write_stocks(folder: Path, count: int) -> list[str]:
    """Copies of the six Florida stocks under new names, so each gets its own draws."""
    means = lw.demo(draws=0).summary[["mean_length", "mean_length_se"]]
    lives = pd.read_csv(lw.example_path("florida_life_history.csv"))
    rows = [index % len(lives) for index in range(count)]
    names = [f"stock {index}" for index in range(count)]
    files = folder / "means.csv", folder / "lives.csv"
    means.iloc[rows].set_axis(["mean_length", "se"], axis=1).assign(stock=names).to_csv(
        files[0], index=False
    )
    lives.iloc[rows].assign(stock=names, scientific_name=None).to_csv(files[1], index=False)
    return [str(files[0]), "--life-history", str(files[1])]


def measure(
    folder: Path, stocks: int, draws: int, *flags: str, python: str = sys.executable
) -> tuple[float, float]:
    """CPU seconds and peak megabytes of the whole command, on one thread."""
    command = [python, "-m", "lengthwise", "assess", *write_stocks(folder, stocks)]
    command += ["--draws", str(draws), "--threads", "1", "--format", "csv", *flags]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for other in sys.argv[1:]:
            rounds = [
                [measure(folder, 1000, DRAWS, python=each)[0] for each in (sys.executable, other)]
                for _ in range(3)
            ]
            ours, theirs = map(min, zip(*rounds, strict=True))
            print(f"1,000 stocks: {ours:.1f} s, against {theirs:.1f} s{theirs / ours:>6.2f} x")
        start_up = min(measure(folder, 6, 0)[0] for _ in range(3))
        first = None
        for stocks, draws, flags in [
            (1000, DRAWS, []),
            (10_000, DRAWS, []),
            (1, 8_000_000, []),
            (6, 8_000_000, []),
            (1000, DRAWS, ["--no-stress"]),
        ]:
            rounds = 1 if stocks > 1000 else 3
            seconds, megabytes = min(measure(folder, stocks, draws, *flags) for _ in range(rounds))
            cost = (seconds - start_up) / (stocks * draws) * 1e9
            first = first or cost
            print(
                f"{stocks:>7,} stocks x {draws:>9,} draws {' '.join(flags):<12}{seconds:>7.1f} s"
                f"{cost:>7.1f} ns a draw{cost / first:>6.2f} x{megabytes:>6.0f} MB"
            )


if __name__ == "__main__":
    main()
