import errno
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.assessment.checkpoint import read_part
from lengthwise.assessment.run import prepare
from lengthwise.assessment.scan import scan
from tests.assessment.stocks import FLORIDA, LIFE, MEAN, many_stocks, table

STORED = Path(__file__).parents[1] / "stored"


def test_a_killed_scan_resumes_with_identical_results(tmp_path):
    means, lives = many_stocks(300)
    means.to_csv(tmp_path / "means.csv", index=False)
    lives.to_csv(tmp_path / "lives.csv", index=False)
    command = [sys.executable, "-m", "lengthwise", "assess", "means.csv", "--life-history"]
    command += [
        "lives.csv",
        "--format",
        "csv",
        "--threads",
        "1",
        "--draws",
        "200000",
        "--no-stress",
    ]

    def run(*more):
        return subprocess.run([*command, *more], cwd=tmp_path, capture_output=True, check=True)

    with subprocess.Popen([*command, "--out", "out"], cwd=tmp_path) as first:
        while first.poll() is None and not list(tmp_path.glob("out/scan/stocks-*")):
            time.sleep(0.01)
        first.kill()
    saved = sum(len(read_part(path)[1]) for path in tmp_path.glob("out/scan/stocks-*"))
    assert 0 < saved < 300
    resumed = run("--out", "out")
    assert f"Resumed {saved} of 300".encode() in resumed.stderr
    assert resumed.stdout == run().stdout == (tmp_path / "out/summary.csv").read_bytes()


def resumed(out, means, lives, **keywords):
    seen = []
    findings = scan(prepare(means, lives, draws=200, **keywords), out=out, progress=seen.append)
    assert seen[-1].done == seen[-1].total
    return seen[0].resumed, findings


def test_changed_inputs_settings_or_damage_are_noticed(tmp_path):
    means, lives = many_stocks(3)
    (none, first), (all_three, second) = (resumed(tmp_path, means, lives) for _ in range(2))
    assert (none, all_three) == (0, 3)
    pd.testing.assert_frame_equal(first.summary(), second.summary(), check_exact=True)
    assert [each.checks for each in first.outcomes] == [each.checks for each in second.outcomes]
    for change in ({"seed": 2}, {"lives": lives.assign(k=0.21)}, {"means": means.assign(se=2)}):
        with pytest.warns(lw.LengthwiseWarning, match="assessed afresh"):
            assert resumed(tmp_path, **{"means": means, "lives": lives} | change)[0] == 0
    next(tmp_path.glob("scan/stocks-*")).write_text("{")
    with pytest.warns(lw.LengthwiseWarning, match="assessed afresh"):
        assert resumed(tmp_path, means.assign(se=2), lives)[0] < 3


def test_a_full_disk_gives_a_clear_error_and_no_half_written_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(lw.OutputError, match=r"No space left.*Free some space"):
        lw.assess(*FLORIDA, draws=0, out=tmp_path)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_community_shares_leave_out_the_unknown():
    stocks = {"A": (50, "X"), "B": (64, "X"), "C": (69, "Y"), "D": (95, "Y")}
    means = table(MEAN, *({"stock": s, "mean_length": mean} for s, (mean, _) in stocks.items()))
    lives = table(LIFE, *({"stock": s, "family": family} for s, (_, family) in stocks.items()))
    result = lw.assess(means, lives, draws=2000)
    risks, shares = result.summary.p_overfished, result.community.set_index("family")
    assert shares[["stocks", "unknown"]].T.to_dict("list") == {
        "all": [3, 1],
        "X": [2, 0],
        "Y": [1, 1],
    }
    assert shares.share_overfished["all"] == pytest.approx(risks[:3].mean())
    assert 0.05 < risks[1] < 0.95
    assert shares.loc["X", ["share_p05", "share_p95"]].tolist() == [0.5, 1]


def test_a_run_repeats_from_its_record_unless_an_input_changed(tmp_path):
    project = tmp_path / "project"
    project.mkdir()
    files = [Path(shutil.copy(path, project)) for path in FLORIDA]
    settings = {
        "draws": 500,
        "seed": 7,
        "reference": "f=m",
        "where": "stock=Coney",
        "stress": False,
    }
    first = lw.assess(*files, out=project / "out", **settings)
    assert "--no-stress" in json.loads((project / "out/run.json").read_text("utf-8"))["command"]
    moved = project.rename(tmp_path / "moved")
    pd.testing.assert_frame_equal(lw.repeat(moved / "out").summary, first.summary, check_exact=True)

    (moved / files[0].name).write_text(FLORIDA[0].read_text("utf-8").replace("272.7", "272.8"))
    with pytest.raises(lw.InputError, match="changed since the run"):
        lw.repeat(moved / "out")
    with pytest.raises(lw.InputError, match="not a run record"):
        lw.repeat(moved / "out/summary.csv")


def test_a_run_on_dataframes_repeats_when_given_them_again(tmp_path):
    first = lw.assess(table(MEAN), table(LIFE), draws=0, out=tmp_path)
    with pytest.raises(lw.InputError, match="was a DataFrame"):
        lw.repeat(tmp_path)
    assert lw.repeat(tmp_path, data=table(MEAN), life_history=table(LIFE)).summary.equals(
        first.summary
    )


@pytest.mark.filterwarnings("ignore:The run was made by lengthwise")
def test_version_1_of_the_run_record_and_scan_folder_still_open(tmp_path):
    """If the numbers differ because one was corrected, raise RESULTS_REVISION."""
    folder = shutil.copytree(STORED / "run-v1", tmp_path / "run")
    stored, repeated = pd.read_csv(folder / "summary.csv"), lw.repeat(folder).summary
    seen = []
    run = prepare(folder / "means.csv", folder / "life.csv", draws=1000)
    from_scan = scan(run, out=folder, progress=seen.append)
    assert seen[0].resumed == 2
    assert all(outcome.checks for outcome in from_scan.outcomes)
    numbers = stored.dropna(axis="columns").select_dtypes("float").columns
    for summary in (repeated, from_scan.summary()):
        # The stored run holds an SPR above 1, which a summary shows as 1.
        found, kept = (t.assign(spr_p95=t.spr_p95.clip(upper=1)) for t in (summary, stored))
        pd.testing.assert_frame_equal(found[numbers], kept[numbers], rtol=1e-9)


def test_lengths_in_a_scan_of_the_first_release_are_checked_again(tmp_path):
    folder = shutil.copytree(STORED / "scan-v1-lengths", tmp_path / "run")
    (saved,) = read_part(folder / "scan" / "stocks-00000000.json")[1][0]
    assert saved.row["verdict"] == "unlikely_overfished"
    case = STORED.parent / "faults" / "cases" / "lc-below-the-gear"
    run = prepare(case / "data.csv", case / "life.csv", draws=200)
    with pytest.warns(lw.LengthwiseWarning, match="1 of its 1 stocks are assessed again"):
        assert scan(run, out=folder).outcomes[0].row["verdict"] == "unknown"
    assert scan(run, out=folder).outcomes[0].row["verdict"] == "unknown"


def test_progress_never_goes_back():
    files = (lw.example_path(f"simulated_{name}.csv") for name in ("lengths", "life_history"))
    lengths, lives = (pd.read_csv(file) for file in files)
    lives = lives.head(1).drop(columns=["linf_se", "k_se"], errors="ignore")
    lengths, seen = lengths[lengths["stock"] == lives["stock"][0]], []
    lw.assess(lengths, lives, method="lbspr", draws=20, threads=1, progress=seen.append)
    done = [each.done for each in seen]
    assert len(set(done)) > 4
    assert done == sorted(done)
