"""Uses an installed lengthwise as a newcomer would: python first_use.py COMMAND [ARGUMENT ...]

It runs `demo`, `brief`, a scan and `app` in this folder, and stops the last two with Ctrl-C.
"""

import shutil
import signal
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "python" / "lengthwise" / "examples"
DATA = ["tallas año.csv", "--life-history", "life.csv"]


def start(*arguments, stderr=None):
    return subprocess.Popen(
        [*sys.argv[1:], *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=stderr or subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )


def run(*arguments):
    with start(*arguments) as process:
        printed = process.communicate(timeout=600)[0]
    assert process.returncode == 0, printed
    return printed


def press_ctrl_c(process):
    process.send_signal(signal.SIGINT)
    try:
        return process.wait(20)
    finally:
        process.kill()


def use_demo():
    assert "5 of 6 stocks are likely overfished" in run("demo")


def use_brief():
    chosen = ["--where", "stock=Simulated grouper", "--language", "es"]
    run("brief", *DATA, *chosen, "--out", "informe 魚")
    assert "sobreexplotad" in Path("informe 魚", "briefing.html").read_text("utf-8")
    assert Path("informe 魚", "briefing.docx").is_file()


def stop_a_scan():
    with start("assess", *DATA, "--draws", "5000000", "--out", "stopped") as process:
        while process.poll() is None and not Path("stopped", "scan").exists():
            time.sleep(0.1)
        time.sleep(0.5)
        assert press_ctrl_c(process) == 130, process.stdout.read()


def use_app():
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with start("app", "--no-browser", stderr=subprocess.DEVNULL) as process:
        address = process.stdout.readline().strip()
        headers = {"X-Lengthwise-Token": address.split("/")[-2]}

        def ask(page, form=None):
            request = urllib.request.Request(address + page, form and form.encode(), headers)
            with direct.open(request, timeout=60) as response:
                return response.read().decode()

        try:
            assert "fetch(" in ask("assets/app.js")
            assert "Sus archivos" in ask("files", "do=language&language=es")
            ask("files", "do=example")
            assert "<img" in ask("check")
        finally:
            status = press_ctrl_c(process)
    assert status == 0


if __name__ == "__main__":
    # A script in the background ignores Ctrl-C, and its commands would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    shutil.copy(EXAMPLES / "simulated_lengths.csv", DATA[0])
    shutil.copy(EXAMPLES / "simulated_life_history.csv", DATA[2])
    for use in (use_demo, use_brief, stop_a_scan, use_app):
        use()
        print(f"{use.__name__} passed", flush=True)
