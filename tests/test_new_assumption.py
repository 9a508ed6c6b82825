"""An assumption that is declared in `Assumptions`, and nowhere else, reaches the whole program."""

import inspect
import json
import subprocess
import sys
from dataclasses import asdict

import pytest

import lengthwise as lw
from lengthwise.assessment.settings import Settings
from lengthwise.biology.assumptions import Assumptions

# This program loads the package with one more declaration in the source of one module.
PROGRAM = '''
import importlib.util, json, sys
from pathlib import Path

spec = importlib.util.find_spec("lengthwise.biology.assumptions")
source = Path(spec.origin).read_text("utf-8").replace("    @classmethod\\n", """
    old_age: float = _assumption(
        1.0, help="Multiplies the M of old fish.", words=lambda a: f"Old fish die {a.old_age}-fold."
    )
    @classmethod
""", 1)
module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
exec(compile(source, spec.origin, "exec"), vars(module))

import lengthwise as lw
from click.testing import CliRunner
from lengthwise.cli.commands import assess, catch, check, options, per_recruit, selftest, simulate

seen, complete = set(), module.Assumptions.complete
module.Assumptions.complete = lambda self, life: seen.add(self.old_age) or complete(self, life)

def reached(call):
    seen.clear()
    call()
    return sorted(seen)

def command(module, *words):
    words = [*words, "--life-history", life, "--old-age", "2.5"]
    assert CliRunner().invoke(module.command, words, catch_exceptions=False).exit_code == 0

means, life = (str(lw.example_path(f"hogfish_{n}.csv")) for n in ("mean_length", "life_history"))
calls = {
    "assess": lambda: command(assess, means, "--draws", "0", "--out", "out"),
    "repeat": lambda: lw.repeat("out"),
    "check": lambda: command(check, means),
    "options": lambda: lw.options(means, life, draws=50, old_age=2.5),
    "catch": lambda: lw.catch(means, life, p_star=0.4, draws=50, old_age=2.5),
    "per-recruit": lambda: command(per_recruit, "--f", "0.2"),
    "simulate": lambda: command(simulate, "--f", "0.2", "--fish", "5"),
    "selftest": lambda: command(selftest, "--replicates", "1", "--draws", "20"),
}
found = {name: reached(call) for name, call in calls.items()}
helps = [CliRunner().invoke(each.command, ["--help"]).output for each in (assess, catch, options)]
from lengthwise.assessment.settings import Settings
print(json.dumps({"reached": found, "helps": helps, "plain": Settings().as_flags()}))
'''


def test_one_declaration_reaches_flags_keywords_record_and_report(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["reached"] == {name: [2.5] for name in found["reached"]}
    assert all("Multiplies the M of old fish." in " ".join(text.split()) for text in found["helps"])
    record = json.loads((tmp_path / "out/run.json").read_text("utf-8"))
    assert record["settings"]["old_age"] == 2.5
    assert "--old-age 2.5" in record["command"]
    assert "Old fish die 2.5-fold." in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert found["plain"] == Settings().as_flags()  # so the fingerprints of saved scans still hold


def test_the_record_and_the_flags_keep_the_order_of_the_first_release():
    settings = Settings.of(floor_f=True, lorenzen=True, m_rule="then", stress=False, draws=9)
    assert " ".join(settings.as_keywords()) == (
        "method options reference spr_limit stress draws seed m_rule survivorship lorenzen "
        "spawning floor_f reference_per_draw"
    )
    assert " ".join(settings.as_flags()) == (
        "--method lbar --reference spr40 --no-stress --draws 9 --seed 1 --m-rule then --lorenzen "
        "--floor-f"
    )
    assert Settings.of(**settings.as_keywords()) == settings


@pytest.mark.parametrize("name", ["assess", "selftest", "simulate", "per_recruit"])
def test_signatures_have_the_declared_defaults(name):
    parameters = inspect.signature(getattr(lw, name)).parameters
    for keyword, default in asdict(Assumptions()).items():
        assert keyword not in parameters or parameters[keyword].default == default


def test_a_misspelt_assumption_is_refused():
    life = lw.example_path("hogfish_life_history.csv")
    for call in (lw.per_recruit, lw.simulate, lw.selftest):
        with pytest.raises(TypeError, match="lorenzan"):
            call(life, f=0.2, lorenzan=True)
