"""A real Dask scheduler and two workers, all on loopback."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from tests.assessment.stocks import many_stocks

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        card = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text("utf-8").endswith("}"))
        address = json.loads(card.read_text("utf-8"))["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_a_scan_that_loses_a_worker_and_a_selftest_give_the_bits_of_a_local_run(cluster, tmp_path):
    address, workers = cluster
    for table, name in zip(many_stocks(256), ("means.csv", "lives.csv"), strict=True):
        table.to_csv(tmp_path / name, index=False)

    def start(*arguments):
        command = [sys.executable, "-m", "lengthwise", *arguments, "--format", "csv"]
        return subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE)

    def output(process):
        table = process.communicate(timeout=300)[0]
        assert process.returncode == 0
        return table

    assess = [
        "assess",
        "means.csv",
        "--life-history",
        "lives.csv",
        "--draws",
        "400000",
        "--no-stress",
    ]
    remote = start(*assess, "--scheduler", address, "--out", "out")
    wait_until(lambda: list(tmp_path.glob("out/scan/stocks-*")))
    workers[0].kill()
    saved = [
        json.loads(part.read_text("utf-8"))["stocks"] for part in tmp_path.glob("out/scan/stocks-*")
    ]
    assert sum(map(len, saved)) < 256, "the worker must die in mid-scan"
    assert output(remote) == output(start(*assess))

    many_stocks(1)[1].to_csv(tmp_path / "one.csv", index=False)
    selftest = ["selftest", "--life-history", "one.csv", "--replicates", "30"]
    assert output(start(*selftest, "--scheduler", address)) == output(start(*selftest))
