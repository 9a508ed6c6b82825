"""How quickly the app answers in Chromium: during a long fit, and when a slider moves.

    python bench/app.py [DATA LIFE_HISTORY]

By default it uses the app's own simulated example. It needs playwright and Chromium.
"""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright
from timing import print_ratios

import lengthwise as lw

FETCH = """async () => {
  const start = performance.now();
  await (await fetch("results")).text();
  return (performance.now() - start) / 1000;
}"""
# From the slider's event until the new figures are in the page.
SLIDE = """(slider, share) => new Promise((resolve) => {
  const start = performance.now();
  const watch = new MutationObserver(() => {
    watch.disconnect();
    resolve((performance.now() - start) / 1000);
  });
  watch.observe(document.querySelector("#answer"), { attributeFilter: ["data-query"] });
  slider.value = share * slider.max;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""


def spread(name: str, seconds: list[float]) -> dict[str, float]:
    return {f"{name}, median": statistics.median(seconds), f"{name}, slowest": max(seconds)}


def measure(page: Page, files: list[Path]) -> None:
    page.set_input_files("[type=file]", files)
    for _ in range(3):
        page.click(".button")
    page.wait_for_selector("progress:not([value='0'])")
    page.click("text=Cancel")
    start = time.perf_counter()
    page.wait_for_selector("text=Continue the calculation")
    stopping = time.perf_counter() - start

    page.click(".button")
    page.wait_for_selector("progress")
    start, busy = time.perf_counter(), []
    while not page.locator("a.button").count():
        busy.append(page.evaluate(FETCH))
        page.wait_for_timeout(250)
    fitting = time.perf_counter() - start
    idle = [page.evaluate(FETCH) for _ in range(20)]
    times = spread("after the fit", idle) | spread(f"during it ({len(busy)} requests)", busy)
    print_ratios(f"The page of results, with {fitting:.0f} s of fitting", times, "ms", 1e3)
    print(f"Cancel took {stopping:.1f} s.")

    page.click(".button")
    page.wait_for_selector("[type=range]")
    sliders = page.locator("[type=range]").all()
    moves = [each.evaluate(SLIDE, step / 25) for each in sliders for step in range(1, 16)]
    print_ratios(
        f"A slider, {len(moves)} moves", spread("until the page shows it", moves), "ms", 1e3
    )


def main() -> None:
    example = [lw.example_path(f"simulated_{name}.csv") for name in ("lengths", "life_history")]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        command = [sys.executable, "-m", "lengthwise", "app", "--no-browser", "--folder", folder]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
            try:
                assert app.stdout is not None
                page = playwright.chromium.launch(
                    executable_path=shutil.which("chromium")
                ).new_page()
                page.set_default_timeout(120_000)
                page.goto(app.stdout.readline().strip())
                measure(page, [Path(each) for each in sys.argv[1:]] or example)
            finally:
                app.terminate()
    if hasattr(os, "getloadavg"):
        print(f"The load was {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores.")


if __name__ == "__main__":
    main()
