"""No run costs a file that is not lengthwise's, and no stopped run leaves a folder that lies."""

import errno
import json
import os
import shutil
import threading
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.assessment.run import prepare
from lengthwise.assessment.scan import scan
from lengthwise.tables.folder import KEPT, NOTE, Layout, hold
from lengthwise.tables.manifest import FILE_NAME
from lengthwise.tables.writing import write_file
from tests.assessment.stocks import LIFE, MEAN, many_stocks, table

STORED = Path(__file__).parents[1] / "stored"
LAYOUT = Layout(("report.html", "summary.csv", "figures/"))
OLD = {"report.html": "1", "summary.csv": "1", "figures/a/x.svg": "1", "figures/same.svg": "0"}
NEW = {"report.html": "2", "summary.csv": "2", "figures/b/x.svg": "2", "figures/same.svg": "0"}
MINE = {"notes.txt": "mine", "figures/a/mine.svg": "mine"}
MISSING = "no such file.csv"


def put(folder, files):
    for name, text in files.items():
        write_file(folder / name, text)


def publish(folder, files):
    with hold(folder, LAYOUT) as held, held.staging() as stage:
        put(stage, files)


def contents(folder):
    """What a person sees there, but for the manifest."""
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    shown = (name for name in names if name != FILE_NAME and not name.startswith("."))
    return {name: (folder / name).read_text(encoding="utf-8") for name in shown}


def assess(out, **keywords):
    return lw.assess(table(MEAN), table(LIFE), draws=0, stock_pages=False, out=out, **keywords)


def before_each_step(patch, act):
    for name in ("rename", "replace", "unlink", "mkdir", "rmdir", "fsync"):

        def step(*arguments, real=getattr(os, name), **keywords):  # noqa: B008
            act()
            return real(*arguments, **keywords)

        patch.setattr(os, name, step)


def assert_honest_and_mendable(folder):
    found = contents(folder)
    if found.pop(NOTE, None) is None:
        assert found in (OLD | MINE, NEW | MINE)
    else:
        assert MINE.items() <= found.items()
        assert not {"1", "2"} <= set(found.values())
    publish(folder, NEW)
    assert contents(folder) == NEW | MINE
    assert not list(folder.glob(".*"))


def test_a_kill_at_any_step_leaves_a_folder_all_old_all_new_or_marked(tmp_path, monkeypatch):
    folder, states, copying = tmp_path / "out", [], []
    publish(folder, OLD)
    put(folder, MINE)

    def keep_what_a_kill_would_leave():
        if not copying:
            copying.append(True)
            skip = shutil.ignore_patterns("*-lock")  # Windows cannot read it while it is held
            states.append(shutil.copytree(folder, tmp_path / str(len(states)), ignore=skip))
            copying.clear()

    with monkeypatch.context() as patch:
        before_each_step(patch, keep_what_a_kill_would_leave)
        publish(folder, NEW)
    assert sum((state / NOTE).exists() for state in states) > 6
    for state in states:
        assert_honest_and_mendable(state)


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.EIO, "Broken")], ids=repr)
def test_an_error_at_any_step_does_too(error, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    for failing in count():
        folder, steps = tmp_path / str(failing), count()
        publish(folder, OLD)
        put(folder, MINE)

        def fail(steps=steps, failing=failing):
            if next(steps) == failing:
                raise error

        with monkeypatch.context() as patch:
            before_each_step(patch, fail)
            try:
                publish(folder, NEW)
            except (KeyboardInterrupt, lw.OutputError):
                pass
            else:
                assert contents(folder) == NEW | MINE
        assert_honest_and_mendable(folder)
        if next(steps) <= failing:
            break
    assert failing > 20


@pytest.mark.parametrize("name", ["report.html", "summary.csv", "figures/a/x.svg"])
def test_a_file_that_is_held_open_leaves_the_folder_all_old(name, tmp_path, monkeypatch):
    def as_on_windows(source, target, real=os.replace):
        if tmp_path / name in (Path(source), Path(target)):
            raise PermissionError(errno.EACCES, "Permission denied", str(source))
        real(source, target)

    publish(tmp_path, OLD)
    if os.name != "nt":
        monkeypatch.setattr(os, "replace", as_on_windows)
    refused = pytest.raises(lw.OutputError, match=rf"{Path(name).name}.*Excel")
    with (tmp_path / name).open("rb"), refused:
        publish(tmp_path, NEW)
    assert contents(tmp_path) == OLD


def test_a_file_that_is_open_for_a_moment_is_still_replaced(tmp_path):
    write_file(path := tmp_path / "summary.csv", "old")
    closing = threading.Timer(0.05, path.open("rb").close)
    closing.start()
    write_file(path, "new")
    closing.join()
    assert path.read_text("utf-8") == "new"


@pytest.mark.parametrize(
    ("run", "name"),
    [
        (lambda out: lw.assess(MISSING, MISSING, out=out), "run.json"),
        (lambda out: lw.options(MISSING, MISSING, out=out), "fixes.csv"),
        (lambda out: lw.catch(MISSING, MISSING, p_star=0.2, out=out), "catch.csv"),
        (lambda out: lw.project(MISSING, p_star=0.2, out=out), "projection.csv"),
        (lambda out: lw.check(MISSING, out=out), "check_lc.csv"),
        (lambda out: lw.life_history(MISSING, out=out), "fitted_life_history.csv"),
        (lambda out: lw.simulate(MISSING, 0.2, out=out), "lengths.csv"),
        (lambda out: lw.selftest(MISSING, out=out), "replicates.csv"),
        (lambda out: lw.production(MISSING, out=out), "summary.csv"),
        (lambda out: lw.age_structured(MISSING, MISSING, out=out), "report.html"),
        (lambda out: lw.abundance(MISSING, 0.2, out=out), "figures"),
        (lambda out: lw.standardize(MISSING, out=out), "summary.csv"),
        (lambda out: lw.compliance(MISSING, out=out), "summary.csv"),
        (lambda out: lw.demo("hogfish", out=out), "lengths/summary.csv"),
        (lambda out: lw.repeat(STORED / "run-v1", out=out), "ledger.csv"),
        (lambda out: assess(None).report(out), "checks.csv"),
        (assess, FILE_NAME),
        (assess, NOTE),
    ],
)
@pytest.mark.filterwarnings("ignore:The run was made by lengthwise")
def test_every_function_refuses_a_user_s_file_before_it_reads_anything(run, name, tmp_path):
    put(tmp_path, {name: "mine"})
    with pytest.raises(lw.OutputError, match=Path(name).name):
        run(tmp_path)
    assert [path.read_text("utf-8") for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


@pytest.mark.parametrize("name", list(OLD))
def test_an_edited_file_is_refused(name, tmp_path):
    publish(tmp_path, OLD)
    put(tmp_path, {name: "edited"})
    with pytest.raises(lw.OutputError, match="changed after"), hold(tmp_path, LAYOUT):
        pass


def test_a_file_that_appears_during_the_run_is_safe(tmp_path):
    with pytest.raises(lw.OutputError, match=r"summary\.csv"):
        assess(tmp_path, progress=lambda _: put(tmp_path, {"summary.csv": "mine"}))
    assert (tmp_path / "summary.csv").read_text("utf-8") == "mine"
    assert not (tmp_path / "report.html").exists()


def test_an_input_is_never_replaced_even_if_lengthwise_wrote_it(tmp_path):
    rows = pd.DataFrame({"year": range(2000, 2012), "gear": "a", "catch": 9.0, "effort": 3.0})
    lw.standardize(rows, out=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(lw.OutputError, match="an input of this run"):
        lw.production(tmp_path / "summary.csv", out=tmp_path)
    with pytest.raises(lw.OutputError, match="an input of this run"):
        lw.production(tmp_path / "summary.csv", draws=0).report(tmp_path)
    assert contents(tmp_path) == before


def test_one_folder_holds_a_simulation_with_its_check_and_assessment(tmp_path):
    lw.simulate(table(LIFE), 0.2, years=1, out=tmp_path)
    lw.check(tmp_path / "lengths.csv", out=tmp_path)
    before = contents(tmp_path)
    table(LIFE).to_csv(tmp_path / "life.csv", index=False)
    lw.assess(tmp_path / "lengths.csv", tmp_path / "life.csv", draws=0, out=tmp_path)
    record = (tmp_path / "run.json").read_text("utf-8")
    assert json.loads(record)["inputs"][0]["relative_path"] in ("lengths.csv", "life.csv")
    lw.repeat(tmp_path, out=tmp_path)
    assert (before | {"run.json": record}).items() <= contents(tmp_path).items()


@pytest.mark.skipif(os.name == "nt", reason="Links need a privilege on Windows.")
@pytest.mark.parametrize("name", ["summary.csv", "figures"])
@pytest.mark.parametrize("target", ["theirs", "theirs/file", "nowhere"])
def test_a_link_is_neither_followed_nor_replaced(name, target, tmp_path):
    put(tmp_path, {"theirs/file": "mine", "out/notes.txt": "mine"})
    (tmp_path / "out" / name).symlink_to(tmp_path / target)
    with pytest.raises(lw.OutputError, match="link"):
        publish(tmp_path / "out", NEW)


def test_a_manifest_cannot_name_a_file_outside_its_folder(tmp_path):
    publish(tmp_path / "out", OLD)
    put(tmp_path, {"summary.csv": "1"})
    manifest = tmp_path / "out" / FILE_NAME
    manifest.write_text(manifest.read_text("utf-8").replace("figures/a/x.svg", "../summary.csv"))
    publish(tmp_path / "out", NEW)
    assert (tmp_path / "summary.csv").exists()


def test_two_runs_cannot_share_a_folder(tmp_path):
    def second_run(_):
        with pytest.raises(lw.OutputError, match="Another run"):
            assess(tmp_path)

    assess(tmp_path, progress=second_run)
    assess(tmp_path)


def test_a_refused_run_leaves_no_folder(tmp_path):
    with pytest.raises(lw.InputError):
        lw.assess(MISSING, MISSING, out=tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("sample", ["folder-v0", "folder-v1"])
def test_stored_folders_are_rewritten_unless_they_were_edited(sample, tmp_path):
    """Version 0 is from before the manifest. What may hold an edit that cannot be seen is kept."""
    folder, edited = (shutil.copytree(STORED / sample, tmp_path / name) for name in "ab")
    before = contents(folder)
    lw.simulate(table(LIFE), 0.2, years=1, out=folder)
    assess(folder)
    after = contents(folder)
    assert not any(after.get(name) == text for name, text in before.items())
    unproven = ["report.html", "lengths.csv", "truth.csv"] if sample == "folder-v0" else []
    kept = {Path(name).name: text for name, text in after.items() if name.startswith(KEPT)}
    assert kept == {name: before[name] for name in unproven}

    put(edited, {"summary.csv": before["summary.csv"] + "my note"})
    with pytest.raises(lw.OutputError, match="changed after"):
        assess(edited)


@pytest.mark.filterwarnings("ignore:The inputs, settings or software changed")
def test_an_earlier_release_s_folder_without_its_page_is_accepted(tmp_path):
    folder = shutil.copytree(STORED / "run-v1", tmp_path / "run")
    lw.assess(folder / "means.csv", folder / "life.csv", draws=1000, stock_pages=False, out=folder)
    assert (folder / "report.html").exists()


def test_a_user_s_files_in_the_scan_folder_stay(tmp_path):
    mine = {f"scan/{name}": "[1]" for name in ("stocks-00000000.json", "stocks-a.json", ".a.part")}
    put(tmp_path, mine)
    seen = []
    assess(tmp_path)
    assess(tmp_path, progress=seen.append)
    assert seen[0].resumed == 1
    assert mine.items() <= contents(tmp_path).items()


@pytest.mark.parametrize(
    "damage",
    [
        lambda stocks: stocks["0"][0]["row"].pop("status"),
        lambda stocks: stocks["0"][0]["row"].pop("spr"),
        lambda stocks: stocks["0"][0]["row"].update(z="high"),
        lambda stocks: stocks["0"][0]["row"].update(verdict=[]),
        lambda stocks: stocks["0"][0].update(row=7),
        lambda stocks: stocks["0"][0].update(checks=[[1, "ok", None]]),
        lambda stocks: stocks["0"].clear(),
        lambda stocks: stocks.update({"9": stocks["0"]}),
        None,
    ],
)
def test_a_damaged_checkpoint_is_assessed_afresh(damage, tmp_path):
    run = prepare(*many_stocks(1), draws=200)
    first = scan(run, out=tmp_path).summary()
    (path,) = tmp_path.glob("scan/*")
    part = json.loads(path.read_text("utf-8"))
    if damage:
        damage(part["stocks"])
        del part["sha256"]  # as the first release wrote it
    else:
        part["stocks"]["0"][0]["row"]["spr"] = 0.99
    path.write_text(json.dumps(part))
    with pytest.warns(lw.LengthwiseWarning, match="assessed afresh"):
        assert scan(run, out=tmp_path).summary().equals(first)
