"""Notes: their wording for each reader, their stored form, and the rules for their templates."""

import ast
import json
import pickle
import re
import shutil
from dataclasses import replace
from pathlib import Path
from string import Formatter

import numpy as np
import pytest

import lengthwise as lw
from lengthwise.assessment.checkpoint import read_part
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Topic, cause_of, from_json, to_json, worded
from lengthwise.protocols.wording import option, say, say_count, setting

TESTS = Path(__file__).parent
PACKAGE = TESTS.parent / "python" / "lengthwise"
NOTE = Topic("size").caution(
    "few",
    say_count("{name} has {n} fish.", "{name} has {n} fishes.", n=np.int64(1), name="{x} (--a)"),
    say("Pool ({pool}), or refit ({how}).", pool=setting("pool"), how=option("breaks", 0)),
    gist=say("It is small."),
)


@pytest.mark.parametrize(
    ("reader", "cure"),
    [
        ("terminal", "Pool (--pool), or refit (-o breaks=0)."),
        ("python", "Pool (pool=...), or refit (options={'breaks': 0})."),
        ("page", "Pool, or refit."),
    ],
)
def test_each_reader_gets_a_whole_sentence_also_after_saving(reader, cure):
    saved = from_json(json.loads(json.dumps(to_json(NOTE))))
    for note in (NOTE, saved, pickle.loads(pickle.dumps(NOTE))):
        assert note == NOTE
        assert worded(note, reader) == f"{{x}} (--a) has 1 fish. {cure}"


def test_a_plain_check_keeps_its_text():
    for plain in (lw.Check("a", "caution", "Odd {b}."), replace(NOTE, text="Odd {b}.")):
        assert cause_of(from_json(to_json(plain)), "page") == "Odd {b}."


def calls(names, *folders):
    for path in (path for folder in folders for path in folder.rglob("*.py")):
        if path.parent.name != "protocols":
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call):
                    name = getattr(node.func, "id", getattr(node.func, "attr", ""))
                    if name in names:
                        yield f"{path.name}:{node.lineno}", node


def test_templates_are_literals_whose_fields_are_all_given():
    for place, call in calls({"say", "say_count"}, PACKAGE):
        given = {each.arg: each.value for each in call.keywords}
        for template in call.args:
            assert isinstance(template, ast.Constant), place
            fields = {f for _, f, _, _ in Formatter().parse(template.value) if f is not None}
            assert all(map(str.isidentifier, fields)), place
            assert None in given or fields <= given.keys(), place
            assert not re.search(r"(?<!\w)--[a-z]", template.value), place
            for name, value in given.items():
                if re.match(r"(setting|option|Setting)\(", ast.unparse(value)):
                    assert f" ({{{name}}})" in template.value, place


def test_the_manual_lists_every_code():
    manual = (TESTS.parent / "docs" / "checks.md").read_text(encoding="utf-8")
    used = {each for name, each in vars(codes).items() if name.isupper() and type(each) is str}
    makers = {"ok", "remark", "caution", "refusal", "note"}
    for _, call in calls(makers, PACKAGE / "assessment", PACKAGE / "estimators"):
        used |= {each.value for each in call.args if isinstance(each, ast.Constant)}
    assert {code for code in used if f"`{code}`" not in manual} == set()


def test_a_cure_names_a_flag_an_argument_or_neither(tmp_path):
    folder = shutil.copytree(TESTS / "stored" / "run-v1", tmp_path / "inputs")
    result = lw.assess(folder / "means.csv", folder / "life.csv", draws=50)
    assert result.checks["code"].all()
    assert "at least 100 (--draws)." in result.summary["notes"][0]
    assert "(draws=...)" in repr(result)
    assert "Ask for at least 100." in result.report(tmp_path / "out").read_text(encoding="utf-8")


def test_version_2_of_the_scan_folder_still_opens():
    _, stocks = read_part(TESTS / "stored" / "scan-v2" / "stocks-00000000.json")
    outcome = stocks[0][0]
    assert outcome.notes("terminal") == outcome.row["notes"]
    assert worded(outcome.found("few-draws"), "page").endswith("Ask for at least 100.")
