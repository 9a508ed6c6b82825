"""Fits that a released version saved must open in every later one."""

import json
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.assessment import fit, fit_format
from lengthwise.assessment.fit_classes import PLACES, class_of, label_of

STORED = Path(__file__).parents[1] / "stored" / "fit-v1"


def assess(folder):
    """The call that made the stored sample."""
    return lw.assess(
        [folder / "lengths.csv", folder / "means.csv"],
        folder / "life.csv",
        catch_series=folder / "catches.csv",
        method="integrated",
        draws=100,
        pool_life_histories=True,
        out=folder,
    )


@pytest.fixture
def folder(tmp_path):
    """A copy of the sample with its fits alone, as if the scan had stopped before its first row."""
    left_out = shutil.ignore_patterns("stocks-*.json", "summary.csv")
    return shutil.copytree(STORED, tmp_path / "run", ignore=left_out)


def test_version_1_gives_its_stored_summary_without_a_new_fit(folder, monkeypatch):
    monkeypatch.setattr(fit, "_run", lambda *_: pytest.fail("The stock was fitted again."))
    stored, found = pd.read_csv(STORED / "summary.csv"), assess(folder).summary
    assert found["verdict"].tolist() == stored["verdict"].tolist()
    numbers = stored.dropna(axis="columns").select_dtypes("float").columns
    pd.testing.assert_frame_equal(found[numbers], stored[numbers], rtol=1e-8, check_dtype=False)


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("fit-0123456789abcdef-0123456789abcdef01234567.bin", "lengthwise-fit 2\n"),
        ("stocks-00000000.json", json.dumps({"format": "lengthwise-scan", "format_version": 99})),
    ],
)
def test_the_files_of_a_newer_release_are_kept(name, opening, folder):
    (folder / "scan" / name).write_text(opening, newline="")
    before = sorted((folder / "scan").iterdir())
    with pytest.raises(lw.OutputError, match="A newer lengthwise saved the scan"):
        assess(folder)
    assert sorted((folder / "scan").iterdir()) == before


@pytest.mark.parametrize("name", PLACES)
def test_each_private_class_is_found_by_its_lasting_name(name):
    assert label_of(class_of(["lengthwise", name], {"lengthwise"})) == ["lengthwise", name]


def test_a_fit_names_no_private_module():
    for path in (STORED / "scan").glob("fit-*.bin"):
        assert b'"lengthwise.' not in path.read_bytes()


@dataclass
class Details:
    old: float
    new: list = field(default_factory=list)


def test_a_field_that_a_class_gained_later_takes_its_default():
    saved = Details(1.5)
    del saved.new
    content, left_out = fit_format.encode(saved, {}, {"tests"})
    assert not left_out
    assert fit_format.decode(content, {}, {"tests"}) == Details(1.5, [])
