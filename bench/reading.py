"""Time and memory to assess a large file, beside `pandas.read_csv` on the same file.

    python bench/reading.py [--rows 5000000] [--repeats 3] [--kinds plain trips unrounded]

The files are simulated: 20 stocks over 10 years, a row a fish. Each figure is from fresh processes,
and is the least of the repeats. "Call" is the wait for the function, after its imports, and
"program" that for the whole process; both use the default threads, so they need an idle machine.
"CPU" is the call's processor time on one thread. Recent versions of pandas read on several threads
by default, and they too are held to one for that.
"""

import argparse
import contextlib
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

STOCKS = [f"Species {number:02}" for number in range(20)]
LIFE = pd.DataFrame({"stock": STOCKS, "linf": 100, "k": 0.2, "max_age": 15, "lm": 45, "lc": 40})
KINDS = ("plain", "windows", "trips", "unrounded")
"""Lengths to 0.1; the same with a byte-order mark and CR LF; with weighted trips of 25 fish in
8 strata; lengths to 6 decimals."""
BASE = "pandas.read_csv"
TASKS = {BASE: "read_csv", "pooled, 20 results": '{"pool": "all"}', "yearly, 200 results": "{}"}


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
    columns = []  # `to_csv` would take longer than all the measurements
    for _, column in frame.items():
        codes, distinct = pd.factorize(column)
        columns.append(np.array(list(map(str, distinct.tolist())), object)[codes].tolist())
    lines = [",".join(frame.columns), *map(",".join, zip(*columns, strict=True)), ""]
    end, encoding = ("\r\n", "utf-8-sig") if kind == "windows" else ("\n", "utf-8")
    path.write_bytes(end.join(lines).encode(encoding))


def run(task: str, path: str, timed: str) -> None:
    alone = timed == "cpu"
    if task != "read_csv":
        import lengthwise as lw

        lw.assess(pd.DataFrame({"stock": STOCKS[0], "length": [45, 55]}), LIFE, draws=2)  # imports
    if alone:
        with contextlib.suppress(pd.errors.OptionError):
            pd.set_option("mode.max_threads", 1)
    clock = time.process_time if alone else time.perf_counter
    start = clock()
    if task == "read_csv":
        pd.read_csv(path)
    else:
        result = lw.assess(path, LIFE, threads=1 if alone else None, **json.loads(task))
        if result.summary["spr"].isna().any():
            raise SystemExit("A stock was not assessed.")
    print(json.dumps([clock() - start, peak_megabytes()]))


def peak_megabytes() -> float:
    status = Path("/proc/self/status")  # getrusage would count the parent's peak too
    if status.exists():
        return int(status.read_text("utf-8").split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(path: Path, timed: str, repeats: int) -> dict[str, list[float]]:
    """Each task's seconds in the call, peak memory and seconds in all. They take turns."""
    found: dict[str, list[list[float]]] = {name: [] for name in TASKS}
    for _ in range(repeats):
        for name, task in TASKS.items():
            command = [sys.executable, __file__, "--run", task, str(path), timed]
            start = time.perf_counter()
            printed = subprocess.check_output(command)
            found[name].append([*json.loads(printed), time.perf_counter() - start])
    return {name: np.min(runs, axis=0).tolist() for name, runs in found.items()}


def report(path: Path, kind: str, rows: int, repeats: int) -> None:
    wall, cpu = (measure(path, timed, repeats) for timed in ("wall", "cpu"))
    for name in TASKS:
        columns = ((wall, 0), (wall, 2), (cpu, 0))
        times = [f"{t[name][i]:9.2f} {t[name][i] / t[BASE][i]:6.2f}" for t, i in columns]
        peak = max(wall[name][1], cpu[name][1])
        print(f"{kind:10} {rows:9,} {name:20} {' '.join(times)} {peak:8.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--run", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.run:
        run(*arguments.run)
        return
    figures = "".join(f"{each:>7} s  ratio " for each in ("call", "program", "CPU")) + " peak MB"
    print(f"{'file':10} {'rows':>9} {'task':20} {figures}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lengths.csv")
        for kind in arguments.kinds:
            for rows in (arguments.rows // 10, arguments.rows):
                write(path, kind, rows)
                report(path, kind, rows, arguments.repeats)


if __name__ == "__main__":
    main()
