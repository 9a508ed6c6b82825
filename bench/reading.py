"""Time and memory to assess a large file, beside `pandas.read_csv` on the same file.

    python bench/reading.py [--rows 5000000] [--repeats 2]

The files are simulated: 20 stocks over 10 years, a row a fish. Each measurement is the least CPU
time of a few fresh processes, after their imports, with that process's peak resident memory.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import timing  # noqa: F401 (it keeps BLAS to one thread)

# isort: split
import numpy as np
import pandas as pd

import lengthwise as lw

STOCKS = [f"Species {number:02}" for number in range(20)]
LIFE = pd.DataFrame({"stock": STOCKS, "linf": 100, "k": 0.2, "max_age": 15, "lm": 45, "lc": 40})
KINDS = ("plain", "trips", "unrounded")
"""Lengths to 0.1; the same with weighted trips of 25 fish in 8 strata; lengths to 6 decimals."""


def write(path: Path, kind: str, rows: int) -> None:
    rng = np.random.default_rng(1)
    trip = np.arange(rows) // 25
    length = 100 - 70 * np.exp(-0.2 * rng.exponential(2.5, rows))
    frame = pd.DataFrame(
        {
            "stock": pd.Categorical.from_codes(rng.integers(20, size=rows), pd.Index(STOCKS)),
            "year": 2010 + trip * 10 // (trip[-1] + 1),
            "length": length.round(6 if kind == "unrounded" else 1),
        }
    )
    if kind == "trips":
        weights = rng.uniform(1, 50, trip[-1] + 1).round(2)
        frame = frame.assign(trip=trip, stratum=trip % 8, sample_weight=weights[trip])
    frame.to_csv(path, index=False)


def run(task: str, path: str) -> None:
    assess = lw.assess
    start = time.process_time()
    if task == "read_csv":
        pd.read_csv(path)
    elif assess(path, LIFE, threads=1, **json.loads(task)).summary["spr"].isna().any():
        raise SystemExit("A stock was not assessed.")
    print(json.dumps([time.process_time() - start, peak_megabytes()]))


def peak_megabytes() -> float:
    status = Path("/proc/self/status")  # getrusage would count the parent's peak too
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(task: str, path: Path, repeats: int) -> list[float]:
    command = [sys.executable, __file__, "--run", task, str(path)]
    return min(json.loads(subprocess.check_output(command)) for _ in range(repeats))  # type: ignore[no-any-return]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--run", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.run:
        run(*arguments.run)
        return
    tasks = {"pooled, 20 results": '{"pool": "all"}', "yearly, 200 results": "{}"}
    print(f"{'file':10} {'rows':>9} {'task':20} {'seconds':>8} {'ratio':>6} {'peak MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lengths.csv")
        for kind in KINDS:
            for rows in (arguments.rows // 10, arguments.rows):
                write(path, kind, rows)
                base = 0.0
                for name, task in {"pandas.read_csv": "read_csv", **tasks}.items():
                    seconds, peak = measure(task, path, arguments.repeats)
                    base = base or seconds
                    figures = f"{seconds:8.2f} {seconds / base:6.2f} {peak:8.0f}"
                    print(f"{kind:10} {rows:9,} {name:20} {figures}", flush=True)


if __name__ == "__main__":
    main()
