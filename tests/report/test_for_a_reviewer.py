"""The order and the size of the report, and of the summary in the terminal."""

import re

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.assessment.digest import digest, ranked
from lengthwise.assessment.subjects import subjects_of
from lengthwise.cli import main
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Topic
from lengthwise.protocols.wording import say, setting
from lengthwise.report.charts.trend import survey_density, trend

TOPIC = Topic("test")
REMARK = TOPIC.remark("no-trips", say("No trips are given."))
REMNANT = TOPIC.caution(codes.REMNANT, say("A remnant."), say("Set lc."), gist=say("Too few."))
M_RULE = TOPIC.caution(
    codes.M_RULE,
    say("M would be twice as high."),
    say("Compare the rules ({rule}).", rule=setting("m_rule")),
    gist=say("M matters."),
)


def few(n):
    cause = say("Only {n} fish were measured.", n=n)
    return TOPIC.caution("few-fish", cause, say("Measure more."), gist=cause)


@pytest.fixture(scope="module")
def landings(hogfish):
    """Simulated: three stocks in five years, with a column that is not used."""
    rng, size = np.random.default_rng(2), 1500
    fish = pd.DataFrame(
        {
            "stock": np.repeat(["Ay", "Bee", "Cee"], size // 3),
            "year": np.tile(np.arange(2016, 2021), size // 5),
            "port": rng.choice(["north", "south", "east"], size),
            "boat_class": rng.choice(["small", "large"], size),
            "length": np.round(295 + rng.exponential(60, size)),
        }
    )
    life = hogfish[1].drop(columns=["lc", "family", "scientific_name"])
    return fish, pd.concat([life.assign(stock=name) for name in ("Ay", "Bee", "Cee")])


@pytest.fixture(scope="module")
def result(landings):
    return lw.assess(*landings, method="lbar,beverton-holt", draws=200, where="port!=east")


@pytest.fixture(scope="module")
def page(result, tmp_path_factory):
    return result.report(tmp_path_factory.mktemp("reviewed"))


def test_notes_are_ranked_by_what_they_do_to_the_verdict():
    assert ranked([REMARK, few(5), M_RULE, REMNANT, M_RULE]) == [REMNANT, M_RULE, few(5), REMARK]


def test_with_no_room_every_caution_keeps_a_line_and_the_grave_keep_their_cure():
    notes = {"Ay": [REMARK, few(5), M_RULE], "Bee": [few(7), M_RULE], "Cee": [M_RULE, REMNANT]}
    assert digest(notes, "terminal", 0) == [
        "Cee: A remnant. Set lc.",
        "All 3 results: M matters. Compare the rules (--m-rule).",
        "Ay: Only 5 fish were measured. A similar note applies to Bee.",
        "Some notes are shortened or left out (--all).",
    ]


def test_with_room_the_notes_are_whole():
    assert digest({"Ay": [REMARK, M_RULE], "Bee": [REMARK]}, "page", 100) == [
        "Ay: M would be twice as high. Compare the rules.",
        "Ay, Bee: No trips are given.",
    ]


def test_plain_notes_with_one_code_are_not_taken_for_one_another():
    notes = {name: [lw.Check("x", "caution", f"{name} is odd.", "data")] for name in "AB"}
    assert digest(notes, "page", 0) == ["A: A is odd.", "B: B is odd."]


def test_the_terminal_shows_the_latest_period_and_all_shows_the_rest(landings, tmp_path):
    for name, table in zip(("fish", "life"), landings, strict=True):
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    command = ["assess", f"{tmp_path}/fish.csv", "--life-history", f"{tmp_path}/life.csv"]
    short, whole, csv = (
        CliRunner().invoke(main, [*command, "--draws", "200", *more]).stdout
        for more in ([], ["--all"], ["--format", "csv"])
    )
    assert re.findall(r"^(\w+) +(20\d\d) ", short, re.M) == [
        (name, "2020") for name in ("Ay", "Bee", "Cee")
    ]
    assert "leaves out 12 results of other periods (--all)" in short
    assert short.count("No Lc was given") + short.count("capture is a guess") == 1
    assert len(re.findall(r"^\w+ +20\d\d ", whole, re.M)) == len(csv.splitlines()) - 1 == 15
    assert "--all" not in whole


def test_karimunjawa_fits_one_screen(outside):
    data, life = (str(outside / "afam" / name) for name in ("data_length.csv", "LHI_Database.csv"))
    command = ["assess", data, "--life-history", life, "--pick", "Country=Indonesia"]
    printed = CliRunner().invoke(main, [*command, "--draws", "1000"]).output
    assert len(printed.split()) <= 600
    assert "This does not show a healthy stock" in printed
    assert "--column source=gear" in printed


def test_figures_and_tables_are_numbered_in_order(page):
    html = page.read_text(encoding="utf-8")
    for kind, tag in ("Figure", "<figure"), ("Table", "<table"):
        numbers = re.findall(rf"<(?:b|strong)>{kind} (\d+)\. ", html)
        assert list(map(int, numbers)) == list(range(1, html.count(tag) + 1))


def test_the_diagnostics_are_in_the_appendix_and_the_histograms_are_last(page):
    body, appendix = page.read_text(encoding="utf-8").split('id="appendix"')
    assert body.count('alt="Spawning left (SPR) through time"') == 3
    assert "Every check" not in body
    assert "Monte Carlo" not in body
    assert re.findall(r'alt="([^"]*)"', appendix)[-2:] == ["Fishing pressure", "Spawning left"]
    assert not list(page.parent.rglob("family-spr.svg"))
    assert "seed" in pd.read_csv(page.parent / "tables/assumptions/settings.csv")["setting"].values


def test_only_the_command_on_the_page_has_flags(result, page, words):
    assert any("--where port leaves out" in text for text in result.warnings)
    assert any("--column" in text for text in result.warnings)
    before, _, after = re.split(r"(lengthwise assess .*? Or run)", words(page))
    assert "the filter on port leaves out" in before
    assert "'boat_class' is not used" in before
    assert not re.findall(r"--[a-z]+", before + after)


def test_the_first_screen_hides_no_caution(landings, tmp_path, words):
    fish, life = landings
    result = lw.assess(
        fish.query("stock == 'Ay'").head(20), life.assign(k=2), pool="all", draws=200
    )
    gists = [note.gist for note in subjects_of(result._findings)[0].outcome.cautions]
    screen = words(result.report(tmp_path, stock_pages=False), first_screen=True)
    assert len(gists) > 2
    assert all(gist in screen for gist in gists)


def test_the_trend_has_a_panel_for_each_method(result):
    panels = trend(subjects_of(result._findings)[0]).charts
    assert list(panels) == ["Method lbar", "Method beverton-holt"]
    for title, chart in panels.items():
        rows = result.summary.query(f"stock == 'Ay' and method == {title.split()[1]!r}")
        np.testing.assert_allclose(chart.marks[-1].y, rows["spr"])
        np.testing.assert_allclose(chart.marks[-1].x, range(2016, 2021))


def test_a_survey_gets_its_density_through_time(landings, tmp_path):
    fish, life = landings
    survey = fish.query("stock == 'Ay'").drop(columns=["port", "boat_class"])
    survey = survey.assign(trip=np.arange(len(survey)) % 21, stratum="reef", station=1)
    strata = pd.DataFrame({"stratum": ["reef"], "primary_units": 500, "stations_per_unit": 10})
    result = lw.assess([survey, strata], life, draws=100)
    chart = survey_density(subjects_of(result._findings)[0].stock)
    np.testing.assert_allclose(chart.marks[-1].y, [100 / 21] * 5)
    assert (result.report(tmp_path).parent / "figures/ay/survey-density.svg").exists()
