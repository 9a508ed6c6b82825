import io
import json
import shlex
import subprocess
import sys

import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main
from tests.assessment.stocks import FLORIDA, LIFE, MEAN, table

ASSESS = ["assess", FLORIDA[0], "--life-history", FLORIDA[1]]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def assess(mean=None, life=None, *flags):
    table(MEAN, mean or {}).to_csv("means.csv", index=False)
    table(LIFE, life or {}).to_csv("life.csv", index=False)
    return run("assess", "means.csv", "--life-history", "life.csv", "--draws", 500, *flags)


def test_the_table_leads_with_the_verdict_and_the_risk():
    lines = run(*ASSESS).stdout.splitlines()
    assert lines[0] == "5 of 6 stocks are likely overfished; 1 is uncertain. 2 need caution."
    assert lines[2].split()[:3] == ["Stock", "Verdict", "Risk"]
    assert lines[5].split()[:3] == ["Coney", "uncertain", "34%"]
    assert any("not a measured biomass" in line for line in lines)


def test_csv_and_json_hold_the_table_alone_at_full_precision():
    expected = lw.assess(*FLORIDA, draws=500).summary
    as_csv, as_json = (run(*ASSESS, "--draws", 500, "--format", f).stdout for f in ("csv", "json"))
    from_csv = pd.read_csv(io.StringIO(as_csv), converters={"spr_median": float})
    for found in (from_csv, pd.DataFrame(json.loads(as_json))):
        assert list(found.columns) == list(expected.columns)
        assert found.spr_median.tolist() == expected.spr_median.tolist()


def test_exit_status_3_when_nothing_is_assessed_and_the_table_still_prints():
    result = assess({"mean_length": 30}, {}, "--format", "json")
    assert result.exit_code == 3
    (row,) = json.loads(result.stdout)
    assert (row["status"], row["spr"]) == ("not_assessed", None)
    assert "A, not assessed: The mean length (30) is not above Lc" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["assess", "missing.csv", "--life-history", FLORIDA[1]], "missing.csv"),
        (["assess", FLORIDA[0], "--life-history", FLORIDA[0]], "linf"),
        ([*ASSESS, "--draws", "-5"], "draws is -5"),
        ([*ASSESS, "-o", "breaks"], "NAME=VALUE"),
        ([*ASSESS, "--out", FLORIDA[0]], "need a folder"),
        (["per-recruit", "--life-history", FLORIDA[1], "--f", "a"], "is not like 0.1,0.2"),
        (["per-recruit", "--life-history", FLORIDA[1], "--f", "-1"], "f holds -1"),
        (["repeat", "nowhere"], "Check the path"),
        (["demo", "atlantis"], "florida"),
    ],
)
def test_exit_status_2_for_bad_input(arguments, words):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b>", "[bold]x[/red]"])
def test_a_stocks_name_stays_text(name):
    named = {"stock": name}
    assert name in assess(named, named).stdout
    assert not assess(named, named, "--format", "csv").stdout.splitlines()[1].startswith("=")
    assert "<b>" not in lw.assess("means.csv", "life.csv", draws=0)._repr_html_()


def test_the_recorded_command_and_repeat_give_the_same_table():
    flags = [
        "--reference",
        "f0.1",
        "--spr-limit",
        0.3,
        "--m-rule",
        "then",
        "--floor-f",
        "--seed",
        4,
    ]
    first = assess({}, {}, *flags, "--out", "out", "--format", "csv").stdout
    with open("out/run.json") as record:  # noqa: PTH123
        command = shlex.split(json.load(record)["command"])
    assert run(*command[1:], "--format", "csv").stdout == first
    assert run("repeat", "out", "--format", "csv").stdout == first


def test_per_recruit_has_a_row_for_each_stock_lc_and_f():
    arguments = ["--life-history", FLORIDA[1], "--f", "0:0.2:0.1", "--lc", "300,350"]
    found = pd.read_csv(io.StringIO(run("per-recruit", *arguments, "--format", "csv").stdout))
    assert len(found) == 6 * 2 * 3
    assert (found.spr[found.f == 0] == 1).all()
    assert "Black grouper" in run("per-recruit", *arguments).stdout


def test_release_mortality_and_a_slot_move_spr_the_right_way():
    def spr(**keywords):
        return lw.per_recruit(table(LIFE), 0.4, **keywords).summary.spr[0]

    assert spr() < spr(lc=60, release_mortality=0.3) < spr(lc=60) < spr(lc=60, lc_max=75)
    assert spr(lc=60, release_mortality=1) == pytest.approx(spr())
    assert spr() < spr(dome=(60, 80))
    assert spr(sel50=40, sel95=40.001) == pytest.approx(spr(), rel=1e-3)


def test_plugins_lists_the_built_ins():
    found = pd.read_csv(io.StringIO(run("plugins", "--format", "csv").stdout))
    assert {"lbar", "beverton-holt", "sprNN", "f=m", "f0.1", "fmax", "community"} <= set(found.name)
    assert set(found.kind) == {"estimator", "rule", "reader"}


def test_every_command_has_help():
    commands = main.list_commands(None)
    assert {"assess", "demo", "per-recruit", "plugins"} <= set(commands)
    for command in commands:
        assert run(command, "--help").exit_code == 0


def test_assess_loads_neither_scipy_nor_matplotlib():
    arguments = [sys.executable, "-X", "importtime", "-m", "lengthwise", *map(str, ASSESS)]
    imports = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    assert " pandas" in imports
    assert " scipy" not in imports
    assert " matplotlib" not in imports


def test_methods_add_up_when_the_flag_is_repeated():
    flags = ("--method", "lbar", "--method", "beverton-holt", "--draws", 0, "--format", "csv")
    methods = pd.read_csv(io.StringIO(run(*ASSESS, *flags).stdout))["method"]
    assert set(methods) == {"lbar", "beverton-holt"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--p-star", 0.1, "--p-star", 0.2], "--p-star is given 2 times: give it once, with"),
        (["--p-star", 0.1, "--life-history=other.csv"], "--life-history is given 2 times"),
    ],
)
def test_a_repeated_file_or_list_is_not_dropped(flags, message):
    result = run("catch", *ASSESS[1:], *flags)
    assert result.exit_code == 2
    assert message in result.stderr
