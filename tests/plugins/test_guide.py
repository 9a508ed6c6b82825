"""The example of docs/plugins.md, built, installed and run as its reader would."""

import io
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import lengthwise as lw

GUIDE = (Path(__file__).parents[2] / "docs" / "plugins.md").read_text(encoding="utf-8")


def blocks(fence):
    return re.findall(rf"^```{re.escape(fence)}\n(.*?)^```", GUIDE, re.DOTALL | re.MULTILINE)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs an interpreter that finds the installed example, in a folder without its source."""
    pytest.importorskip("hatchling", reason="the example is built offline, so it needs hatchling")
    source, site, work = (tmp_path_factory.mktemp(name) for name in ("source", "site", "work"))
    (source / "my_plugin.py").write_text(*blocks('python title="my_plugin.py"'))
    (source / "pyproject.toml").write_text(*blocks("toml"))
    (work / "logbook.csv").write_text(*blocks('csv title="logbook.csv"'))
    for example in lw.example_path("hogfish_life_history.csv").parent.glob("*.csv"):
        (work / example.name).write_bytes(example.read_bytes())
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=work,
            env=os.environ | {"PYTHONPATH": path},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    run("-m", "pip", "install", *offline, "--target", site, source)
    return run


def table(python, line):
    words = shlex.split(line)
    return pd.read_csv(io.StringIO(python("-m", *words, "--format", "csv")))


def test_the_installed_example_is_listed(python):
    mine = table(python, "lengthwise plugins").query("package == 'my-plugin'")
    assert mine.name.tolist() == ["quick-z", "half-m", "logbook"]


def test_its_reader_estimator_and_rule_work_together(python):
    (line,) = re.findall(r"^lengthwise assess logbook.*", GUIDE, re.MULTILINE)
    row = table(python, f"{line} --draws 200 --no-stress").iloc[0]
    lengths = [int(each) for each in re.findall(r"\d+", *blocks('csv title="logbook.csv"'))]
    mean = sum(lengths) / len(lengths)
    assert (row.n, row.verdict) == (len(lengths), "likely_overfished")
    assert row.z == pytest.approx(0.0798 * (912.57 - mean) / (mean - 275.5))
    assert row.f_ref == pytest.approx(row.m / 2)


def test_the_example_conforms(python):
    (checks,) = (block for block in blocks("python") if "testing.check_" in block)
    assert (
        python("-c", f"import my_plugin, lengthwise as lw\n{checks}\nprint('passed')") == "passed\n"
    )
