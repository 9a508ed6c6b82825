"""How long the report takes to write and to open, and how large it is.

Run it with `python bench/report.py`. Opening needs playwright and Chromium.
"""

from __future__ import annotations

from timing import best_seconds, print_ratios, python  # isort: skip

import os
import shutil
import tempfile
import time
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

import lengthwise as lw

FILES = [str(lw.example_path(f"florida_{name}.csv")) for name in ("mean_lengths", "life_history")]


def child_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def florida(folder: Path) -> Path:
    """Each run gets a new folder, so that none resumes."""
    runs = count()

    def command() -> None:
        inputs = [FILES[0], "--life-history", FILES[1]]
        python(["-m", "lengthwise", "assess", *inputs, "--out", str(folder / str(next(runs)))])()

    rivals = {
        "import pandas, matplotlib.figure": python(["-c", "import pandas, matplotlib.figure"]),
        "lengthwise assess --out": command,
    }
    print_ratios("Florida, by the clock", best_seconds(rivals, 3, time.perf_counter), "ms", 1e3)
    print_ratios("Florida, by CPU time", best_seconds(rivals, 2, child_seconds), "ms", 1e3)
    return folder / "0" / "report.html"


def community(stocks: int, folder: Path) -> Path:
    """Simulated: Florida's life histories again and again, with other mean lengths."""
    life = pd.read_csv(FILES[1]).sample(stocks, replace=True, random_state=1)
    life = life.assign(stock=[f"Stock {i}" for i in range(stocks)], scientific_name=None)
    room = (life["linf"] - life["lc"]) * np.random.default_rng(1).uniform(0.1, 0.5, stocks)
    means = life[["stock"]].assign(mean_length=life["lc"] + room, se=room / 15)
    start = time.process_time()
    result = lw.assess(means, life, threads=1)
    seconds = {"assess": time.process_time() - start}
    seconds |= best_seconds({"report": partial(result.report, folder)}, 1)
    print_ratios(f"{stocks:,} stocks, by CPU time on one thread", seconds, "s", 1)
    return folder / "report.html"


def opening(pages: dict[str, Path]) -> None:
    for name, path in pages.items():
        print(f"{name}: {path.stat().st_size / 1e6:.2f} MB")
    if not (chromium := shutil.which("chromium")):
        return

    from playwright.sync_api import sync_playwright

    seconds = {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for name, path in pages.items():
            tab = browser.new_page()
            session = tab.context.new_cdp_session(tab)
            session.send("Performance.enable")
            tab.goto(path.as_uri())
            metrics = session.send("Performance.getMetrics")["metrics"]
            seconds[name] = next(each["value"] for each in metrics if each["name"] == "ThreadTime")
    print_ratios("Until loaded, by CPU time of the tab's main thread", seconds, "ms", 1e3)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pages = {"Florida": florida(folder)}
        pages |= {f"{n:,} stocks": community(n, folder / f"{n}-stocks") for n in (200, 1000)}
        opening(pages)


if __name__ == "__main__":
    main()
