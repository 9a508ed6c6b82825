"""What the app's forms do, and what its pages say."""

import io
import re
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import lengthwise as lw
from lengthwise.biology.priors import completion
from lengthwise.browser import LOCALES, pages, trying
from lengthwise.browser.catalogue import templates
from lengthwise.display.catalogues import faults
from lengthwise.display.languages import LANGUAGES
from lengthwise.protocols.wording import say

STORED = Path(__file__).parents[1] / "stored" / "app-v1"
pytestmark = pytest.mark.usefixtures("short_chains")


def fish(*names, header="length_cm"):
    rows = (f"{name},2020,{length}\n" for name in names for length in range(20, 60))
    return f"species,year,{header}\n{''.join(rows)}".encode()


def stocks(app):
    reading = app.session.reading()
    assert reading.problem is None
    return {each.stock.name: each for each in reading.stocks}


def test_every_string_is_translated():
    assert faults(LOCALES, templates()) == []


def test_no_template_holds_words_that_escape_translation():
    for path in LOCALES.parent.glob("templates/*.html"):
        text = re.sub(
            r"(?s){%.*?%}|{{.*?}}|{#.*?#}|<table lang.*?</table>", "", path.read_text("utf-8")
        )
        assert set(re.findall(r"[A-Za-z]+", re.sub(r"<[^>]*>", " ", text))) <= {"lengthwise"}


def test_every_step_opens_without_files_and_in_the_browsers_language(app):
    assert all("<h1>" in app.get(step) for step in pages.STEPS)
    response = app.ask("GET", f"/{app.token}/files", headers={"Accept-Language": "de, pt-BR;q=0.8"})
    assert b"Seus arquivos" in response.content


def test_each_file_gets_its_role(app):
    app.add(
        {
            "a.csv": b"species,year,catch\nCod,2020,5\n",
            "b.csv": b"species,family,lmax\nCod,Gadidae,90\n",
            "c.csv": b"gear,selectivity\nTrap,dome\n",
            "d.csv": fish("Cod"),
            "e.csv": b"parameter,Cod\nlinf,80\nk,0.2\n",
        }
    )
    roles = list(app.session.work.files.values())
    assert roles == ["catches", "unused", "gears", "lengths", "life"]


def test_the_simulated_example_gives_way_to_the_users_fish(app):
    app.post("files", "example")
    app.add({"mine.csv": fish("Cod")})
    assert list(app.session.work.files) == ["mine.csv"]


def test_a_name_a_unit_and_a_stock_are_corrected_and_taken_back(app):
    app.add({"fish.csv": fish("Cod", "Bacalao", "Hake", header="length")})
    app.post("check", "columns", unit="in")
    app.post("check", "rename", name="Bacalao", stock="Cod")
    app.post("check", "leave-out", stock="Hake")
    (cod,) = stocks(app).values()
    assert (cod.fish.counts.sum(), cod.unit) == (80, "in")
    app.post("check", "rename", name="Bacalao")
    app.post("check", "take-back", stock="Hake")
    assert len(stocks(app)) == 3


def test_typing_one_life_history_changes_no_other(app):
    app.post("files", "example")
    before = stocks(app)
    page = app.post(
        "biology", "life", stock="Simulated jack", family="Carangidae", lmax="110,5", unit="cm"
    )
    after = stocks(app)
    assert after.pop("Simulated jack").stock.life.lmax == 110.5
    assert "borrowed from other species" in page
    for name, each in after.items():
        assert replace(each.stock.life, label="") == replace(before[name].stock.life, label="")


@pytest.mark.parametrize("name", ["Cod", "=Cod", '-Cod, "big"'])
def test_a_typed_cell_that_is_no_number_is_kept_and_named(app, name):
    quoted = '"' + name.replace('"', '""') + '"'
    app.add({"fish.csv": fish(quoted)})
    page = app.post("biology", "life", stock=name, linf="big", lm="30", unit="cm")
    assert 'value="big"' in page
    assert "big" in " ".join(stocks(app)[name].faults)


def test_karimunjawa_is_ready_with_nothing_typed(app, outside):
    app.add({path.name: path.read_bytes() for path in (outside / "afam").glob("*.csv")})
    page = app.get("biology")
    assert len(stocks(app)) == 9
    assert "Country=Indonesia" in page
    assert "borrowed" not in page
    assert "39% of the fish are longer than the full-grown size" in page


def test_stored_work_opens_and_goes_to_every_download(app):
    app.stop()
    shutil.copytree(STORED, app.folder, dirs_exist_ok=True)
    app.start()
    (cod,) = stocks(app).values()
    assert (cod.stock.name, cod.linf, cod.fish.counts.sum()) == ("Simulated cod", 60, 300)
    app.post("results", "run")
    job = app.finished()
    for language in LANGUAGES:
        app.post("files", "language", language=language)
        assert all(f'<html lang="{language}">' in app.get(step) for step in pages.STEPS)
    assert "Simulated bay" in app.get("get/briefing.html?show")
    assert "Simulated cod" in app.get("get/report.html")
    tables = zipfile.ZipFile(io.BytesIO(app.ask("GET", f"/{app.token}/get/tables.zip").content))
    assert {"summary.csv", "briefing.csv", "choices.csv"} <= set(tables.namelist())

    (stock,) = job.stocks
    tried = trying.trial_of(job, stock, {"size": "30", "effort": "50"}).effect
    by_gear = trying.trial_of(job, stock, {"size": "30", "gear0": "50", "gear1": "50"}).effect
    arguments = app.session.reading().inputs.arguments(app.session.folder)
    row = lw.options(**arguments, lc=30, effort=0.5).summary.query("lc == 30 and effort == 0.5")
    expected = row[["p_overfished", "spr_median", "yield_ratio"]].iloc[0].tolist()
    for effect in tried, by_gear:
        assert [effect.risk, effect.spr, effect.later] == pytest.approx(expected)
    assert app.get("answer?size=nan&effort=-1&stock=9") == app.get("answer")

    app.post("check", "columns", source="=")
    assert 'class="badge' not in app.get("results")
    assert app.ask("GET", f"/{app.token}/get/briefing.html").status == 404


def test_a_slider_never_calls_a_stock_without_a_life_history_healthy(app):
    app.add({"fish.csv": (STORED / "files/simulated.csv").read_bytes()})
    app.post("check", "columns", length="=board", count="=fish", source="=", unit="cm")
    app.post("check", "leave-out", stock="Simulated crab")
    app.post("check", "rename", name="Simulated kod", stock="Simulated cod")
    app.post("results", "run")
    job = app.finished()
    closed = trying.trial_of(job, job.stocks[0], {"effort": "0"})
    assert (closed.effect.risk, closed.verdict) == (0, "uncertain")
    assert "ban most of the catch" in app.get("answer?size=45")


def test_saved_fits_outlast_the_rewording_of_a_note(app, monkeypatch):
    app.stop()
    shutil.copytree(STORED, app.folder, dirs_exist_ok=True)
    app.start()
    app.post("biology", "life", stock="Simulated cod", family="Lutjanidae", lmax="70", unit="cm")
    app.post("results", "run")
    risk, fits = app.finished().stocks[0].risk, sorted(app.folder.glob("results/scan/fit-*"))
    monkeypatch.setattr(completion, "say", lambda text, **values: say(f"{text} ", **values))
    app.restart()
    assert app.finished().stocks[0].risk == risk
    assert sorted(app.folder.glob("results/scan/fit-*")) == fits != []
