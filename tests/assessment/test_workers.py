"""A worker must run the same code as the run, and a lack of memory stops the run."""

import importlib
import os
import pickle
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.assessment import remote
from lengthwise.cli import main, output
from lengthwise.estimators import mean_length
from tests.assessment.stocks import FLORIDA, LIFE, MEAN, many_stocks, table
from tests.test_registry import install

SOURCE = """
import lengthwise as lw

def guess(sample, life):
    return {}

@lw.hookimpl
def lengthwise_estimators():
    return [lw.function_estimator(guess)]
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Version 1.0 of an installed plugin, in the folder `here`."""
    (tmp_path / "here").mkdir()
    install(tmp_path / "here", "guessing", SOURCE.format(0.1))
    monkeypatch.syspath_prepend(tmp_path / "here")
    yield importlib.import_module("guessing")
    del sys.modules["guessing"]
    remote._as_first_loaded.cache_clear()


def guess(**keywords):
    return lw.assess(*many_stocks(2), method="guess", draws=0, **keywords).summary


class Elsewhere(Executor):
    """Pickles each job, and runs it as a process would that has `folder` in place of `here`."""

    def __init__(self, folder):
        self.folder = folder

    def submit(self, call):
        future, sent = Future(), pickle.dumps(call)
        with pytest.MonkeyPatch.context() as patch:
            patch.delitem(sys.modules, "guessing")
            patch.setattr(sys, "path", [str(self.folder), *sys.path[1:]])
            try:
                future.set_result(pickle.loads(sent)())
            except Exception as error:
                future.set_exception(error)
        return future


@pytest.mark.parametrize(
    ("f", "version", "words"),
    [(0.1, "1.0", None), (0.2, "1.0", "other source"), (0.1, "2", "version 2"), (0, "", "cannot")],
)
def test_a_worker_with_another_plugin_saves_nothing(f, version, words, plugin, tmp_path):
    if version:
        install(tmp_path, "guessing", SOURCE.format(f))
        (about,) = tmp_path.glob("*/METADATA")
        about.write_text(about.read_text("utf-8").replace("1.0", version))
    if words is None:
        assert guess(executor=Elsewhere(tmp_path)).equals(guess())
        return
    with pytest.raises(lw.PluginError, match=f"{words}.* guessing"):
        guess(executor=Elsewhere(tmp_path), out=tmp_path / "out")
    assert not list(tmp_path.glob("out/scan/*"))
    with pytest.raises(lw.PluginError, match=words):
        lw.selftest(table(LIFE), method="guess", replicates=1, executor=Elsewhere(tmp_path))


def test_a_pool_of_processes_works_until_its_plugin_is_edited_or_it_dies(plugin, tmp_path):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert guess(executor=pool).equals(guess())
        (tmp_path / "here" / "guessing.py").write_text(SOURCE.format(0.25))
        importlib.reload(plugin)
        with pytest.raises(lw.PluginError, match="restart the workers"):
            guess(executor=pool)
        pool.submit(os._exit, 1).exception()
        with pytest.raises(lw.LengthwiseError, match="A worker died"):
            guess(executor=pool)


def test_a_job_opens_without_lengthwise_so_a_scheduler_needs_none():
    sent = pickle.dumps(remote.Call(dict, remote.software_of([])))
    code = "import pickle, sys; pickle.dumps(pickle.load(sys.stdin.buffer))"
    subprocess.run([sys.executable, "-I", "-S", "-c", code], input=sent, check=True)
    assert pickle.loads(sent)() == {}


def test_an_installed_plugin_may_also_be_given(plugin):
    assert guess(plugins=[plugin]).equals(guess())


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_lack_of_memory_is_not_a_stock_that_could_not_be_assessed(wrapped):
    def hungry(sample, life):
        if wrapped:
            raise RuntimeError from MemoryError()
        raise MemoryError

    method = lw.function_estimator(hungry)
    with ThreadPoolExecutor(1) as pool:
        for executor in (None, pool):
            with pytest.raises(MemoryError):
                lw.assess(table(MEAN), table(LIFE), method=method, draws=0, executor=executor)
    with pytest.raises(MemoryError):
        lw.selftest(table(LIFE), method=method, replicates=1)


def test_the_command_says_that_memory_ran_out(monkeypatch):
    def hungry(*_):
        raise MemoryError

    for estimator in mean_length.lengthwise_estimators():
        monkeypatch.setattr(type(estimator), "estimate", hungry)
    ran = CliRunner().invoke(main, ["assess", str(FLORIDA[0]), "--life-history", str(FLORIDA[1])])
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert "Out of memory" in ran.stderr


def test_one_stock_reports_progress_on_its_way():
    seen = []
    lw.assess(table(MEAN), table(LIFE), draws=200, progress=seen.append)
    assert any(0 < each.done < 1 for each in seen)


def test_progress_shows_during_a_step_that_reports_nothing(monkeypatch):
    lines = []
    monkeypatch.setattr(output.click, "echo", lambda text, err: lines.append(text))
    with output.progress_bar("Working") as progress:
        progress(lw.Progress(1, 4))
        monkeypatch.setattr(output, "_SECONDS_BETWEEN_LINES", 0)
        deadline = time.monotonic() + 60
        while not lines and time.monotonic() < deadline:
            time.sleep(0.01)
    assert lines[0] == "Working: 25%"
