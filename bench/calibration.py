"""The calibration study: every method in every scenario, on the same simulated stocks.

    python bench/calibration.py run FOLDER      # saves each cell as it ends, and skips those saved
    python bench/calibration.py report FOLDER   # prints the tables, and draws reliability.png

docs/calibration.md holds the results.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lengthwise as lw
from lengthwise.display import style
from lengthwise.simulation.scenarios import SCENARIOS
from lengthwise.simulation.scores import reliability, score
from lengthwise.tables.writing import write_csv

DRAWS = {"lbar": 1000, "beverton-holt": 1000, "gedamke-hoenig": 200, "kl": 100, "lbspr": 100}
LIFESPANS = {"4 to 9": (0, 9.5), "10 to 21": (9.5, 21.5), "22 to 50": (21.5, 51)}

Cells = dict[tuple[str, str], pd.DataFrame]


def life_histories(count: int) -> pd.DataFrame:
    """Invented stocks, with their errors stated truly. The first ones do not depend on `count`."""
    stream = lw.Stream(1).child("calibration")

    def between(name: str, low: float, high: float) -> Any:
        return low * (high / low) ** stream.child(name).uniform(count)

    max_age = between("max_age", 4, 50).round()
    k = -np.log(0.05) / max_age / between("m over k", 0.6, 2.0)
    linf = between("linf", 250, 1200)
    lm = linf * between("lm", 0.45, 0.65)
    columns = {
        "stock": [f"stock {number}" for number in range(count)],
        "max_age": max_age,
        "linf": linf,
        "k": k,
        "t0": -between("t0", 0.02, 0.15) / k,
        "lm": lm,
        "lc": lm * between("lc", 0.65, 1.1),
        "linf_se": 0.05 * linf,
        "k_se": 0.15 * k,
    }
    return pd.DataFrame(columns)


def run(folder: Path, arguments: argparse.Namespace) -> None:
    lives = life_histories(arguments.stocks)
    if arguments.no_growth_errors:
        lives = lives.drop(columns=["linf_se", "k_se"])
    for scenario in arguments.scenarios:
        for method in arguments.methods:
            path = folder / f"{method}_{scenario}.csv"
            if path.exists():
                continue
            start = time.process_time()
            cell = lw.selftest(
                lives,
                method=method,
                scenario=scenario,
                replicates=1,
                draws=arguments.draws or DRAWS.get(method),
                threads=arguments.threads,
            ).replicates
            seconds = time.process_time() - start
            write_csv(path, cell.assign(max_age=lives["max_age"], cpu_seconds=seconds / len(cell)))
            found = scores_of(cell)
            print(
                f"{method} {scenario}: coverage {found.get('coverage_90', np.nan):.1%}, "
                f"{found['refused']} refused, {seconds:.0f} s",
                flush=True,
            )


def scores_of(cell: pd.DataFrame) -> dict[str, Any]:
    rows: list[Any] = cell.to_dict("records")
    return score(rows)


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(cells), "|")
    print()


def report(folder: Path, arguments: argparse.Namespace) -> None:
    cells: Cells = {
        (scenario, method): pd.read_csv(path)
        for scenario in arguments.scenarios
        for method in arguments.methods
        if (path := folder / f"{method}_{scenario}.csv").exists()
    }
    methods = list(dict.fromkeys(method for _, method in cells))
    scenarios = list(dict.fromkeys(scenario for scenario, _ in cells))
    scored = {key: scores_of(cell) for key, cell in cells.items()}

    def row(key: tuple[str, str]) -> list[str]:
        found = scored[key]
        shares = ("wrong_verdict", "missed", "wrong_unflagged", "uncertain")
        return [
            *(f"`{name}`" for name in key),
            f"{found['coverage_90']:.1%}",
            f"{100 * found['interval_width']:.0f}",
            f"{100 * found['spr_bias']:+.1f}",
            f"{found['f_bias']:+.0%}",
            *(f"{found[name]:.1%}" for name in shares),
            *(str(found[name]) for name in ("unknown", "refused")),
        ]

    header = ["Scenario", "Method", "Coverage", "Width", "SPR bias", "F bias", "Wrong", "Missed"]
    print_table([*header, "Unflagged", "Uncertain", "Unknown", "Refused"], [*map(row, cells)])
    for scenario in scenarios:
        rows = [
            [f"`{method}`", *_by_lifespan(cells[scenario, method])]
            for method in methods
            if (scenario, method) in cells
        ]
        print_table([f"`{scenario}`, by maximum age", *LIFESPANS], rows)
    minutes = sum(cell["cpu_seconds"].sum() for cell in cells.values()) / 60
    print(f"{minutes:.1f} minutes of CPU")
    draw_reliability(cells, scenarios, methods, folder / "reliability.png")


def _by_lifespan(cell: pd.DataFrame) -> list[str]:
    parts = (cell[cell["max_age"].between(*ends)] for ends in LIFESPANS.values())
    return [f"{scores_of(part).get('coverage_90', np.nan):.0%}" for part in parts]


def draw_reliability(cells: Cells, scenarios: list[str], methods: list[str], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    down = -(-len(scenarios) // 3)
    figure = Figure((9, 2.8 * down + 0.8), layout="constrained")
    panels = figure.subplots(down, 3, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, scenario in zip(panels, scenarios, strict=False):
        axes.plot([0, 1], [0, 1], "--", color=style.GREY, linewidth=1)
        for method, colour, marker in zip(methods, style.SERIES, 2 * style.MARKERS, strict=False):
            if (scenario, method) in cells:
                rows: list[Any] = cells[scenario, method].to_dict("records")
                stated, happened, _ = reliability(rows)
                axes.plot(stated, happened, color=colour, marker=marker, ms=4, lw=1, label=method)
        axes.set_title(scenario, fontsize=10)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PercentFormatter(1))
    figure.supxlabel("Stated risk of being overfished")
    figure.supylabel("Share of those simulated stocks that were overfished")
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("step", choices=("run", "report"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stocks", type=int, default=1000)
    parser.add_argument("--methods", nargs="+", default=list(DRAWS))
    parser.add_argument("--scenarios", nargs="+", default=list(SCENARIOS))
    parser.add_argument("--no-growth-errors", action="store_true", help="leave them unstated")
    parser.add_argument("--draws", type=int)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    (run if arguments.step == "run" else report)(arguments.folder, arguments)


if __name__ == "__main__":
    main()
