import html
import pickle
import re

import pandas as pd
import pytest

from lengthwise.api.compliance import compliance
from lengthwise.api.production import production
from lengthwise.api.standardize import standardize
from lengthwise.examples.demos import demo
from tests.catch_effort.support import fished_stock, logbook


def text_of(folder):
    page = (folder / "report.html").read_text("utf-8")
    return html.unescape(re.sub(r"\s+", " ", re.sub("<[^>]+>", " ", page)))


def figures_in(folder):
    return {path.stem for path in (folder / "figures").rglob("*.svg")}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hogfish")
    return demo("hogfish", draws=2000, out=folder), folder


def test_the_methods_stand_side_by_side(study):
    rows = study[0].summary.query("life_history == 'base'").set_index(["method", "data"])
    assert rows["f"].dropna().to_dict() == pytest.approx(
        {
            ("lbar", "mean length"): 0.58,
            ("age-structured", "mean length, CPUE"): 0.52,
            ("age-structured", "mean length, CPUE from 1994"): 0.61,
            ("age-structured", "mean length, CPUE, survey"): 0.11,
        },
        abs=0.01,
    )
    refused = rows[rows["status"] == "not_assessed"]["notes"]
    assert list(refused.str[:6]) == ["Not id", "Not id", "No MSY"]
    assert "ok" not in set(rows["status"])


def test_the_conflict_comes_first_and_no_rebuilding_time_is_offered(study):
    result, folder = study
    for text in (" ".join(repr(pickle.loads(pickle.dumps(result))).split()), text_of(folder)):
        assert "Hogfish: status unknown" in text
        assert "the survey rose 6.8-fold while CPUE fell by 57%" in text
        assert "not identifiable" in text
    assert not list(folder.rglob("rebuilding.csv"))
    assert len(result.draws()) == 2000


EVIDENCE = (
    "dB/dt = r B (1 - B/K) - F B",
    "MSY: profile",
    "Reason for the steepness the tables hold nothing",
    "ssb_mature ssb_female",
    "Type I and III sums of squares",
    "8 values, 1994 to 2001",
    "cpue crosses a change of regulations in 1993",
    "seen landed and reported dead, and released alive",
    "target trips had no duration",
    "L = 912.57 (1 - exp(-0.0798",
    "Life history: Ault 2019",
    "Fitted recruitment rose",
    "Area and depth of index_survey divers' counts",
    "no rebuilding time or catch limit is offered",
)


@pytest.mark.parametrize(("number", "evidence"), list(enumerate(EVIDENCE, 1)))
def test_the_report_answers_each_request_of_the_review_panel(study, number, evidence):
    text = text_of(study[1])
    assert f" {number}. " in text
    assert evidence in text


def test_every_figure_of_the_study_is_drawn(study):
    page = (study[1] / "report.html").read_text("utf-8")
    assert page.count("<figure") == len(list((study[1] / "figures").rglob("*.svg")))
    assert {"methods", "conflict", "profile-f", "compliance-bag"} < figures_in(study[1])


def test_a_production_report_shows_the_fit_and_the_plan(tmp_path):
    production(fished_stock(times=1.115, sd=0.05).head(22), m=0.2, draws=100, out=tmp_path)
    assert {"fit-cpue", "profile-msy", "status", "projected-b_ratio"} < figures_in(tmp_path)
    assert "Rebuilt by" in text_of(tmp_path)
    assert pd.read_csv(tmp_path / "summary.csv")["verdict"][0] == "likely_overfished"


def test_a_users_names_stay_text(tmp_path):
    rows = logbook().replace({"spear": "<b>x</b>", "hook": "=1+1"})
    standardize(rows, about={"boundary": "<script>alert(1)</script>"}, out=tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<b>x" not in page
    assert "<script>alert" not in page
    assert "\n'=1+1," in (tmp_path / "tables/gears.csv").read_text("utf-8")


def test_one_year_of_compliance_can_be_drawn(tmp_path):
    compliance(pd.DataFrame({"year": [2000], "n_sublegal": 0, "n_legal": 3}), out=tmp_path)
    assert figures_in(tmp_path) == {"compliance-size"}
