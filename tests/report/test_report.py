import re
import shlex
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli.commands import assess as assess_command, demo as demo_command
from lengthwise.cli.output import announcing
from lengthwise.display.blocks import Section
from lengthwise.estimators.mean_length import Lbar
from lengthwise.report import assessment

FILES = [str(lw.example_path(f"florida_{name}.csv")) for name in ("mean_lengths", "life_history")]


@pytest.fixture
def report(tmp_path):
    def write(*inputs, draws=300, **settings):
        return lw.assess(*inputs, draws=draws, **settings).report(tmp_path)

    return write


def test_the_first_screen_gives_the_risk_the_trust_and_the_fix(florida, florida_report, words):
    screen = words(florida_report, first_screen=True)
    assert "5 of 6 stocks are likely overfished; 1 is uncertain" in screen
    assert "less than 40% of the spawning" in screen
    assert "not a measured biomass" in screen
    assert screen.count("verdicts were wrong") == 4
    assert screen.count("fully assessed stocks") == 1
    assert screen.count("Another common rule for the natural death rate") == 2
    limit, effort = re.search(
        r"Hogfish >99% Likely overfished 6% .*? by (\d+)% or size limit (\d+) mm", screen
    ).group(2, 1)
    left = 1 - int(effort) / 100
    tried = lw.options(
        *florida,
        where="stock=Hogfish",
        draws=2000,
        lc=[300, int(limit) - 1, int(limit)],
        effort=[left, left + 0.01, 1],
    ).summary.set_index(["lc", "effort"])["meets_risk"]
    assert [tried[300, left], tried[300, left + 0.01]] == [True, False]
    assert [tried[int(limit), 1], tried[int(limit) - 1, 1]] == [True, False]


def test_the_folder_holds_the_tables_and_every_figure(assessed, florida_report):
    folder = florida_report.parent
    assert florida_report.name == "report.html"
    assert (folder / "run.json").exists()
    for name in ("summary", "checks", "community", "ledger"):
        saved, table = pd.read_csv(folder / f"{name}.csv"), getattr(assessed, name)
        assert (list(saved), len(saved)) == (list(table), len(table))
    files = list((folder / "figures").rglob("*.svg"))
    assert len(files) == florida_report.read_text("utf-8").count("<img") > 6 * 16
    assert all(ElementTree.parse(file).getroot().tag.endswith("svg") for file in files)
    assert florida_report.stat().st_size < 5e6


def test_the_checklist_and_the_community_shares_are_shown(assessed, florida_report, words):
    text = words(florida_report)
    flags = r" \(--[^()]*\)"  # a page leaves them out
    assert all(
        found in text for found in assessed.checks["text"].str.replace(flags, "", regex=True)
    )
    assert "Trend in mean length Not tested" in text
    row = assessed.community.set_index("family").loc["Epinephelidae"]
    assert f"Epinephelidae 3 2 {row['share_overfished']:.0%} 67% to 100% 0" in text
    assert (florida_report.parent / "figures" / "coney" / "drivers.svg").exists()
    assert "If one gear catches them all" in text


def test_the_same_run_gives_the_same_page(hogfish, tmp_path):
    pages = [lw.assess(*hogfish, draws=300, threads=n).report(tmp_path / str(n)) for n in (1, 2)]
    assert pages[0].read_bytes() == pages[1].read_bytes()


def test_a_verdict_that_the_stress_changes_is_flagged_first(report, hogfish, words):
    means = pd.DataFrame({"mean_length": [470], "se": [1]})
    path = report(means, hogfish[1].assign(m=0.13), draws=2000)
    summary = pd.read_csv(path.parent / "summary.csv").iloc[0]
    assert summary["p_overfished"] < 0.25 < summary["p_overfished_stressed"]
    screen = words(path, first_screen=True)
    assert "The verdict on Hogfish would change" in screen
    assert "With caution." in screen
    assert f"the risk is {summary['p_overfished_stressed']:.0%}" in screen


def test_life_histories_and_methods_that_disagree_are_named(report, hogfish, words):
    life = pd.concat([hogfish[1], hogfish[1].assign(linf=460)]).assign(
        life_history=["big", "small"]
    )
    path = report(hogfish[0], life, method="lbar,beverton-holt")
    screen = words(path, first_screen=True)
    assert "Whether Hogfish is overfished depends on the method or life history" in screen
    assert "With “lbar, small” instead, it is probably not overfished" in screen
    assert "The results in this table disagree" in words(path)
    assert "lbar, big Likely overfished" in words(path)


def test_the_latest_period_leads_and_no_trip_is_named(report, fish, hogfish, words):
    damaged = fish.assign(length=fish["length"].mask(fish.index == 3, -1))
    path = report(damaged, hogfish[1])
    assert "Hogfish 2021" in words(path, first_screen=True)
    assert "1 row could not be used" in words(path, first_screen=True)
    (reason,) = pd.read_csv(path.parent / "ledger.csv")["reason"]
    assert reason in words(path)
    assert {"spr-by-year.svg", "z-against-lc.svg"} < {f.name for f in path.parent.rglob("*.svg")}
    assert not any(b"VESSEL" in file.read_bytes() for file in path.parent.rglob("*.*"))


def test_a_change_of_regulations_is_shown_with_the_means_around_it(report, fish, hogfish, words):
    rules = pd.DataFrame({"year": [2020], "month": [1], "stock": "Hogfish", "rule": "bag of 5"})
    path = report(fish, hogfish[1], regulations=rules)
    before = pd.read_csv(path.parent / "tables/hogfish/regulations.csv")["before"].item()
    assert before == pytest.approx(
        fish.query("year == 2019 and length >= 300")["length"].mean(), 1e-2
    )
    assert f"bag of 5 1 2 0 {before:.4g}" in words(path)


def test_an_earlier_period_leads_only_with_a_warning(report, fish, hogfish, words):
    screen = words(report(pd.concat([fish, fish.tail(1).assign(year=2022)]), hogfish[1]), True)
    assert "Hogfish 2021" in screen
    assert "The data of 2022 could not be assessed" in screen


@pytest.mark.parametrize(("mean", "se"), [(700, 5), (560, 40)])
def test_fish_too_large_never_read_as_healthy(report, hogfish, words, mean, se):
    path = report(pd.DataFrame({"mean_length": [mean], "se": [se]}), hogfish[1])
    assert "does not mean that it is healthy" in words(path)
    assert "No advice without a verdict" in words(path, first_screen=True)
    assert not re.search('class="(gauge|sliders)', path.read_text("utf-8"))
    assert not list(path.parent.rglob("spr.svg"))


@pytest.mark.parametrize(
    ("columns", "settings"),
    [
        ({}, {"draws": 0}),
        ({}, {"draws": 1}),
        ({"lc": 340}, {"reference": "fmax", "floor_f": True}),
        ({"linf_se": 40, "k_se": 0.01, "weight_a": None, "unit": None}, {"reference": "f=m"}),
        ({"m": 0.2, "max_age": None}, {"spr_limit": 0.2, "stress": False}),
        ({"lm": 50, "k": 0.5, "linf": 400, "t0": -3}, {}),
        ({"k": None}, {}),
    ],
)
def test_unusual_runs_give_a_whole_page(report, hogfish, words, columns, settings):
    text = words(report(hogfish[0], hogfish[1].assign(**columns), **settings))
    assert "Repeat this run" in text
    assert not re.search(r"\b(nan|None%|inf%)", text)


def test_a_plugin_s_failing_figure_costs_only_itself(report, hogfish, words):
    class Plugin(Lbar):
        name = "mine"

        def figures(self, task, estimates):
            yield lw.Figure("bad", "Bad", lambda ax: 1 / 0)
            yield lw.Figure("good", "Good", lambda ax: ax.plot([estimates[0].f], label="$F$"))
            raise RuntimeError("no more")

        def tables(self, task, estimates):
            return {"fit": pd.DataFrame({"draws": [task.draws]})}

    path = report(*hogfish, method=Plugin())
    text = words(path, failures=True)
    assert "Bad This figure could not be drawn (ZeroDivisionError" in text
    assert "A figure could not be made (RuntimeError: no more)" in text
    assert (path.parent / "figures/hogfish/mine-good.svg").exists()
    assert (path.parent / "tables/hogfish/mine-fit.csv").read_text("utf-8") == "draws\n0\n"


def test_a_model_without_ages_still_gets_its_page(report, fish, hogfish, words):
    class Ageless(lw.CohortModel):
        age_schedules = lw.PerRecruitModel.age_schedules

    class Plugin(Lbar):
        name = "ageless"

        def estimate(self, task):
            point, draws = (Ageless(life, 290, 320) for life in (task.life_point, task.life_draws))
            return [replace(e, model=point, model_draws=draws) for e in super().estimate(task)]

    path = report(fish[fish["year"] == 2021], hogfish[1], method=Plugin(), draws=100)
    assert "Minimum size: as at present" in words(path)
    assert not list(path.parent.rglob("transition.svg"))


def test_many_stocks_get_the_community_alone(community, tmp_path, words):
    path = community(201, draws=100, stress=False).report(tmp_path)
    assert "the 200 stocks most at risk" in words(path)
    assert [each.name for each in (tmp_path / "figures").iterdir()] == ["community"]


def test_stock_pages_come_when_asked(hogfish, tmp_path, monkeypatch):
    monkeypatch.setattr(assessment, "MOST_STOCK_PAGES", 0)
    for asked in (True, None):
        lw.assess(*hogfish, draws=100, out=tmp_path, stock_pages=asked)
        assert (tmp_path / "figures" / "hogfish").exists() == bool(asked)


def test_other_commands_add_sections_and_set_the_risk(hogfish, tmp_path, words):
    extra = [Section("Catch limits", ["None this year."], name="catch")]
    text = words(lw.assess(*hogfish, draws=100)._report(tmp_path, sections=extra, max_risk=0.1))
    assert "None this year." in text
    assert "down to 10%" in text
    assert "down to 25%" not in text


def test_odd_names_stay_inside_the_folder(odd_report):
    assert [each.name for each in odd_report.parents[1].iterdir()] == ["out"]
    assert len(list((odd_report.parent / "figures").iterdir())) == 7
    anchors = re.findall(r' id="([^"]*)"', odd_report.read_text(encoding="utf-8"))
    assert len(anchors) == len(set(anchors))


def test_the_command_on_the_page_repeats_the_run(tmp_path, words):
    flags = [FILES[0], "--life-history", FILES[1], "--draws", "200", "--seed", "7"]
    flags += ["--no-stock-pages", "--out", str(tmp_path), "--format", "csv"]
    first = CliRunner().invoke(assess_command.command, flags)
    assert first.stderr == f"Report: {tmp_path / 'report.html'}\n"
    line = re.search(r"lengthwise assess (.*?) Or run", words(tmp_path / "report.html"))[1]
    again = CliRunner().invoke(assess_command.command, [*shlex.split(line), "--format", "csv"])
    assert again.stdout == first.stdout != ""


def test_demo_writes_its_report_where_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = CliRunner().invoke(demo_command.command, ["--draws", "200", "--no-stock-pages"])
    path = run.stdout.splitlines()[-1].removeprefix("Report: ")
    assert (tmp_path / path).samefile(tmp_path / "lengthwise-demo" / "report.html")


def test_the_report_of_lbar_loads_neither_matplotlib_nor_scipy(tmp_path):
    code = (
        "import sys, lengthwise as lw; lw.demo(draws=200, out=sys.argv[1]); "
        "print({'matplotlib', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path], text=True) == "set()\n"


def test_a_long_report_is_announced_once(capsys):
    for total in (6, 40, 500):
        progress = announcing(lambda now: None, "out", None)
        for done in (0, total, total):
            progress(lw.Progress(done, total))
    assert capsys.readouterr().err.count("Writing a page for each stock") == 1


@pytest.mark.parametrize(
    "earlier",
    [
        lambda out: lw.options(*FILES, draws=100, transitions=False).report(out, stock_pages=False),
        lambda out: lw.catch(*FILES, p_star=0.25, draws=100, where={"stock": "Hogfish"}, out=out),
        lambda out: lw.life_history(lw.example_path("hogfish_simulated_biology.csv"), out=out),
    ],
    ids=["options", "catch", "life-history"],
)
def test_a_reused_folder_holds_nothing_of_another_command(earlier, tmp_path):
    def listing(folder):
        lw.compliance(lw.example_path("hogfish_compliance.csv"), out=folder)
        return {each.relative_to(folder) for each in folder.rglob("*")}

    earlier(tmp_path / "reused")
    extra = listing(tmp_path / "reused") - listing(tmp_path / "fresh")
    assert {each.name for each in extra} <= {"fitted_life_history.csv", "fitted_life_draws.csv"}
