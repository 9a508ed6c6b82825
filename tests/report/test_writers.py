"""The terminal, plain text and the notebook show the same page."""

import subprocess
import sys

import pytest

import lengthwise as lw
from lengthwise.cli.output import print_page
from lengthwise.display.blocks import Badge, Page, Section, Table, shortened, summary_page
from lengthwise.display.text import notebook_html, plain_text
from lengthwise.examples import example_path

TABLE = Table(["Stock", "Risk"], [["Hogfish", "9%"], ["<b>Cod</b>", "100%"], ["Hake", "50%"]])


@pytest.fixture(params=["text", "notebook", "terminal"])
def write(request, capsys):
    def printed(page):
        print_page(page)
        return capsys.readouterr().out

    return {"text": plain_text, "notebook": notebook_html, "terminal": printed}[request.param]


def test_each_writer_keeps_the_order_of_the_blocks(write):
    inner = Section("Heading", ["Paragraph.", Table(["Verdict"], [[Badge("Badged", "unknown")]])])
    page = summary_page("Answer.", TABLE, ["Note."], ["Footer."])
    text = write(Page("Title", page.headline, [*page.blocks, inner]))
    words = ["Answer.", "Hogfish", "Note.", "Footer.", "Heading", "Paragraph.", "Badged"]
    places = [text.index(word) for word in words]
    assert places == sorted(places)


def test_each_writer_says_what_a_short_page_leaves_out(write):
    text = write(shortened(summary_page("", TABLE, ["a.", "b.", "c.", "d."]), 2))
    assert "Hake" not in text
    assert "1 more rows" in text
    assert "2 more notes" in text


def test_plain_text_aligns_numbers_right():
    assert plain_text(summary_page("Answer.", TABLE, ["Note."])).splitlines() == [
        *("Answer.", ""),
        *("Stock       Risk", "Hogfish       9%", "<b>Cod</b>  100%", "Hake         50%"),
        *("", "Note."),
    ]


def test_the_notebook_keeps_text_as_text():
    assert "<b>" not in notebook_html(summary_page("<b>", TABLE, ["<b>"], ["<b>"]))


@pytest.mark.parametrize(
    "files",
    [
        ("hogfish_mean_length.csv", "hogfish_life_history.csv"),
        ("simulated_lengths.csv", "simulated_life_history.csv"),
    ],
)
def test_the_summary_and_the_report_share_a_headline(tmp_path, files):
    data, life = map(example_path, files)
    result = lw.assess(data, life_history=life, draws=100)
    page = result.report(tmp_path, stock_pages=False).read_text(encoding="utf-8")
    headline = page.split("<h1>")[1].split("</h1>")[0].replace("&#39;", "'")
    assert "overfished" in headline
    assert " ".join(repr(result).split()).startswith(headline)


def test_a_summary_needs_neither_jinja_nor_matplotlib():
    code = (
        "import sys, lengthwise as lw;"
        "[getattr(lw, name) for name in lw.__all__ if name not in ('figures', 'testing')];"
        "import lengthwise.biology.present;"
        "sys.exit(bool({'jinja2', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
