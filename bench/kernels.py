"""How near each kernel comes to the machine's arithmetic limit: python bench/kernels.py

Needs x86-64 Linux, a C++ compiler, objdump and valgrind. Callgrind counts the additions,
multiplications, divisions and roots that the AVX2 kernels execute (it cannot run AVX-512, whose
kernels do the same sums); the times are those of the best instruction set.
"""

from __future__ import annotations

import cProfile
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from timing import best_seconds

# isort: split
import numpy as np
import pandas as pd

import lengthwise as lw
from lengthwise import _core, arrays
from lengthwise._core import cohort, draws, mean_length
from lengthwise.assessment.run import prepare

DRAWS = 32_768


def workloads() -> dict[str, Callable[[], object]]:
    """The cohort is red grouper's; the others are the bundled examples."""
    one, rng = _core.Execution(1), np.random.default_rng(1)
    means, m, f = (rng.normal(*each, DRAWS) for each in ((584, 15), (0.09, 0.01), (0.28, 0.06)))
    linf, k = rng.normal(829, 41, DRAWS), rng.normal(0.125, 0.018, DRAWS)

    def model(
        size: int, fields: int, drawn: bool = False, sel95: float | None = None
    ) -> Callable[[], object]:
        growth = (linf[:size], k[:size]) if drawn else (829.0, 0.125)
        stock = cohort.Cohort(
            *growth, -1.2, m[:size], 29, 0.07, (1, 3.18), (292, None), (500, sel95)
        )
        return partial(cohort.per_recruit, stock, f[:size], [(0, np.inf, 0)], fields, one)

    def refits(method: str, size: int) -> Callable[[], object]:
        files = (lw.example_path(f"simulated_{name}.csv") for name in ("lengths", "life_history"))
        run = prepare(*files, method=method)
        chosen = run.plan.methods[0]
        task = run.plan.task(run.dataset.stocks[0], chosen, one, size)
        return lambda: list(chosen.estimator.estimate(task))

    at_age = lw.example_path("invented_stock_at_age.csv")
    projection = {"f_ref": 0.2, "r0": 1000, "steepness": 0.8, "recruitment_sd": 0.5, "years": 10}
    hogfish = lw.example_path("hogfish_life_history.csv")
    return {
        "normal draws": partial(draws.normal, 1, 0.0, 1.0, DRAWS, one),
        "lifespan and M": partial(draws.natural_mortality, 1, 29.0, 0.05, 3.0, 1.0, DRAWS, one),
        "Z from mean length": partial(
            mean_length.total_mortality, means, 829.0, 0.125, -1.2, 500.0, 29.0, one
        ),
        "SPR, interpolated": model(DRAWS, 1),
        "cohort, knife edges": model(DRAWS, 2),
        "cohort, knife edges, growth drawn": model(2048, 1, drawn=True),
        "cohort, general": model(128, 2, sel95=550),
        "cohort, general, growth drawn": model(64, 2, drawn=True, sel95=550),
        "Gedamke-Hoenig refits": refits("gedamke-hoenig", 512),
        "KL refits": refits("kl", 32),
        "projection": partial(lw.project, at_age, p_star=0.1, draws=2000, threads=1, **projection),
        "production fits": partial(lw.production, schaefer_series(rng), draws=100, threads=1),
        "simulator": partial(lw.simulate, hogfish, 0.3, years=30),
    }


def schaefer_series(rng: np.random.Generator) -> pd.DataFrame:
    f, biomass = np.interp(range(30), [0, 15, 29], [0.02, 0.4, 0.08]), [1000.0]
    for rate in f[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 1000) - rate))
    cpue = biomass * rng.lognormal(0, 0.05, 30)
    return pd.DataFrame({"year": range(1990, 2020), "catch": f * biomass, "cpue": cpue})


def seconds_in_core(work: Callable[[], object]) -> float:
    if isinstance(work, partial) and "lengthwise._core" in work.func.__module__:
        return best_seconds({"": work}, 1)[""]  # the profiler sees only calls made from Python
    profile = cProfile.Profile()
    profile.runcall(work)
    return sum(
        each.inlinetime for each in profile.getstats() if "lengthwise._core" in str(each.code)
    )


def flops_by_address() -> dict[int, int]:
    listing = subprocess.check_output(
        ["objdump", "-d", "--no-show-raw-insn", _core.__file__], text=True
    )
    found = re.findall(r"^ *([0-9a-f]+):\s+v?(?:add|sub|mul|div|sqrt)([ps])d (.*)", listing, re.M)
    return {
        int(at, 16): 1 if kind == "s" else 4 if "ymm" in rest else 2 for at, kind, rest in found
    }


def count_flops(folder: Path) -> list[int]:
    flags = ["--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--compress-strings=no"]
    flags += ["--dump-before=getppid", f"--callgrind-out-file={folder}/counts"]
    subprocess.run(
        ["valgrind", "-q", "--tool=callgrind", *flags, sys.executable, __file__, "--count"],
        check=True,
    )
    weights, counts = flops_by_address(), []
    for dump in sorted(folder.glob("counts.*"), key=lambda path: int(path.suffix[1:])):
        total, ours, lines = 0, False, iter(dump.read_text("utf-8").splitlines())
        for line in lines:
            if line.startswith("ob="):
                ours = line.endswith(Path(_core.__file__).name)
            elif line.startswith("calls="):
                next(lines)  # the cost of the callee, which is counted where it is spent
            elif ours and line.startswith("0x"):
                address, runs = line.split()
                total += weights.get(int(address, 16), 0) * int(runs)
        counts.append(total)
    return counts[-len(workloads()) :]


def call_overheads() -> None:
    growth = {"linf": 829.0, "k": 0.125, "lc": 500.0, "max_age": 29.0}
    calls = {
        "arrays.total_mortality": partial(arrays.total_mortality, 584.0, **growth),
        "arrays.per_recruit": partial(arrays.per_recruit, 0.3, m=0.1, lm=292.0, **growth),
    }
    many = {name: lambda call=call: [call() for _ in range(2000)] for name, call in calls.items()}
    for name, seconds in best_seconds(many).items():
        print(f"{name} on single numbers: {seconds / 2000 * 1e6:.1f} microseconds a call")


def main() -> None:
    if "--count" in sys.argv:
        for work in workloads().values():
            os.getppid()  # callgrind starts a new count here
            work()
        os.getppid()
        return
    call_overheads()
    if not shutil.which("valgrind"):
        print("The counts of arithmetic need valgrind.")
        return
    with tempfile.TemporaryDirectory() as name:
        peak, source = Path(name, "peak"), Path(__file__).with_name("peak.cpp")
        subprocess.run(
            ["c++", "-O2", "-march=native", "-ffp-contract=off", source, "-o", peak], check=True
        )
        flops = count_flops(Path(name))
        limit = max(float(subprocess.check_output([peak]).split()[0]) for _ in range(10))
    print(f"The limit on one core is {limit:.0f} Gflop/s.")
    for (name, work), count in zip(workloads().items(), flops, strict=True):
        seconds = min(seconds_in_core(work) for _ in range(10))
        rate = count / seconds / 1e9
        print(f"  {name:<36}{seconds * 1e3:>8.2f} ms{rate:>7.1f} Gflop/s{rate / limit:>6.0%}")


if __name__ == "__main__":
    main()
