"""`brief`, from simulated fish to its two files."""

import html
import math
import pickle
import re

import docx
import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main
from lengthwise.estimators.integrated import Integrated

pytestmark = pytest.mark.usefixtures("short_chains")
HOSTILE = '<script>alert("x")</script> {name} & $x$ \x07'
LIFE = pd.DataFrame(
    {
        "species": ["Alpha prima", "Beta secunda"],
        "common": ["Red <b>cod</b>", "Blue cod"],
        "linf": [60, 64],
        "k": 0.25,
        "max_age": 15,
        "lm": [34, 37],
        "unit": "cm",
    }
)


def catch(stock, z=1.1, gears=(("spear", 22), ("line", 36))):
    """Equilibrium lengths above each gear's smallest size."""
    rng, linf = np.random.default_rng(1), LIFE.set_index("species")["linf"][stock]
    return pd.concat(
        pd.DataFrame({"stock": stock, "year": year, "gear": gear, "length_cm": lengths.round(1)})
        for year in (2020, 2021)
        for gear, first in gears
        for ages in [rng.exponential(1 / z, 200)]
        for lengths in [(linf - (linf - first) * np.exp(-0.25 * ages)) * rng.normal(1, 0.08, 200)]
    )


FISH = pd.concat([catch("Alpha prima"), catch("Beta secunda")], ignore_index=True)


def words_of(path):
    body = path.read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def word_text(path):
    return " ".join(docx.Document(path).element.xpath("//w:t/text()"))


@pytest.fixture(scope="module")
def briefing(short_chains):
    twice = pd.concat([LIFE, LIFE[1:].assign(linf=66, k=0.23)])
    return lw.brief(FISH, twice)


@pytest.fixture(scope="module")
def folder(briefing, tmp_path_factory):
    return briefing.write(tmp_path_factory.mktemp("briefing")).parent


def test_it_has_a_row_a_stock_with_the_assessments_own_numbers(briefing):
    summary, full = briefing.summary.set_index("stock"), briefing.assessment.summary
    last = full[full["period"] == "2021"].set_index("stock").loc[summary.index]
    assert set(full["method"]) == {"integrated"}
    assert summary["life_history"].to_dict() == {"Alpha prima": "base", "Beta secunda": "pooled"}
    assert summary["p_overfished"].tolist() == last["p_overfished"].tolist()
    assert summary["p_overfished"].is_monotonic_decreasing
    lengths = FISH["length_cm"][FISH["stock"] == "Alpha prima"]
    assert summary["share_immature"]["Alpha prima"] == pytest.approx((lengths < 34).mean())


def test_the_choices_are_round_and_agree_with_options(briefing):
    choices = briefing.choices.query("stock == 'Alpha prima'").set_index("choice")
    size, effort = choices["minimum_size"]["size"], choices["effort"]["effort"]
    assert size % 5 == 0
    assert size >= 34
    assert (choices["first_year_yield_ratio"].drop("no_change") < 1).all()
    grid = briefing.assessment.options(lc=[0, size], effort=[1, effort]).summary
    grid = grid.query("stock == 'Alpha prima' and period == '2021'").set_index(["lc", "effort"])
    for name, key in {"size": (size, 1), "effort": (0, effort)}.items():
        for column in "p_overfished", "yield_ratio":
            assert choices[column][name] == pytest.approx(grid[column][key])


def test_the_page_opens_with_the_fish_and_has_no_jargon(folder):
    text = words_of(folder / "briefing.html")
    assert text.index("The fish") < text.index("How the stocks stand") < text.index("The choices")
    assert "1,600 fish, measured in 2020\N{EN DASH}2021" in text
    assert "Of the fish caught with spear" in text
    assert "well-studied stocks" in text
    assert not re.search(r"--\w|\w_\w|\b(SPR|Linf|Lc|integrated|today|nan)\b", text)


def test_both_files_say_the_same(folder):
    page, word = words_of(folder / "briefing.html"), word_text(folder / "briefing.docx")
    assert page.split()[:-2] == word.split()  # the page ends with the version
    assert len(docx.Document(folder / "briefing.docx").element.xpath("//pic:pic")) == 3


def test_the_authors_words_and_names_stay_text(briefing, tmp_path):
    long = HOSTILE * 20
    page = briefing.write(tmp_path, title=long, author=long, paragraph=f"{HOSTILE}\n\nSecond.")
    assert not re.search("<script|<b>cod", page.read_text(encoding="utf-8"))
    for text in words_of(page), word_text(tmp_path / "briefing.docx"):
        assert text.count(HOSTILE[:-2]) == 41
        assert "Red <b>cod</b>" in text
        assert "Second." in text


@pytest.mark.parametrize("language", ["es", "fr", "pt", "id"])
def test_another_language_needs_no_fit_and_leaves_no_english(
    briefing, language, tmp_path, monkeypatch
):
    monkeypatch.setattr(Integrated, "estimate", None)
    page = pickle.loads(pickle.dumps(briefing)).write(tmp_path, language=language)
    assert f'<html lang="{language}">' in page.read_text(encoding="utf-8")
    text = words_of(page)
    assert not re.search(r"\b(the|of|fish|and|is)\b", text)
    assert re.search(r"1[. ]600", text)
    assert re.search("mod[eè]l[oe]? (de l|bahasa)", text)


def test_an_assessment_is_not_fitted_again(briefing, monkeypatch):
    monkeypatch.setattr(Integrated, "estimate", None)
    again = lw.brief(briefing.assessment, names={"blue cod": "Kerapu"})
    pd.testing.assert_frame_equal(again.choices, briefing.choices)
    assert "Kerapu" in again.summary["name"].tolist()
    with pytest.raises(lw.InputError, match="already fitted"):
        lw.brief(briefing.assessment, seed=2)
    with pytest.raises(lw.InputError, match="not a stock"):
        lw.brief(briefing.assessment, names={"Tuna": "Atún"})


def test_an_edited_word_file_is_not_replaced(briefing, tmp_path):
    briefing.write(tmp_path)
    (tmp_path / "briefing.docx").write_bytes(b"edited")
    with pytest.raises(lw.OutputError, match="changed"):
        briefing.write(tmp_path, language="es")


def quick(data, life):
    """By a method in closed form, for what does not depend on the method."""
    return lw.brief(lw.assess(data, life, draws=400, stress=False))


def means(**lengths):
    rows = [{"stock": name, "mean_length": mean, "lc": 25} for name, mean in lengths.items()]
    return pd.DataFrame(rows).assign(year=2022, se=0.3, n=400)


def lives(**maturity):
    rows = [{"stock": name, "lm": lm} for name, lm in maturity.items()]
    return pd.DataFrame(rows).assign(linf=60, k=0.25, max_age=15, unit="cm")


def test_a_limit_is_shared_only_where_that_costs_little(tmp_path):
    result = quick(means(a=36, b=39, c=36), lives(a=36, b=30, c=47))
    sizes = result.summary.set_index("stock")["minimum_size"]
    assert sizes["a"] == sizes["b"] < sizes["c"]
    assert re.search(r"Alone, \w would get \d+ cm", words_of(result.write(tmp_path)))


def test_a_healthy_stock_gets_no_rule_and_an_unknown_one_gets_no_comfort(tmp_path):
    result = quick(means(a=42.5, b=36), lives(a=25))
    text = words_of(result.write(tmp_path))
    assert "At the level of fishing of 2022, no new rule is needed for a" in text
    assert "The data cannot tell whether b is overfished." in text
    assert "Check the species, the lengths and the values for growth" in text
    assert math.isnan(result.summary["p_overfished"].iloc[-1])


def test_the_command_works_without_a_life_history_and_says_how_rough_that_is(tmp_path):
    catch("Alpha prima").to_csv(tmp_path / "fish.csv", index=False)
    out = tmp_path / "out"
    arguments = ["brief", str(tmp_path / "fish.csv"), "--out", str(out), "--no-stock-pages"]
    done = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    assert {"briefing.docx", "report.html", "choices.csv"} <= {each.name for each in out.iterdir()}
    text = words_of(out / "briefing.html")
    assert "Nothing is known of this species' growth" in text
    assert "* A doubt" in text
    assert pd.read_csv(out / "briefing.csv")["minimum_size"].isna().all()
