import re
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from lengthwise import Figure, OutputError
from lengthwise.display import labels, style
from lengthwise.display.blocks import Bullets, Page, Section, Table, Text, slug
from lengthwise.display.chart import Axis, Chart, Label, Line, Points, band, vertical
from lengthwise.display.html import write_page
from lengthwise.display.svg import chart_svg

SVG = "{http://www.w3.org/2000/svg}"
LINE = Chart(Axis("x (m)", 0, 10), Axis("y (s)", 0, 4), [Line([0, 5, 10], [0, 1, 4])])


def test_every_kind_of_block_keeps_text_as_text(tmp_path, words):
    text = "<i>&amp; $x^$"
    chart = Chart(Axis(text), Axis("", names=[text]), [Points(1, 0, label=text), Label(1, 0, text)])
    blocks = [text, Text(text, "code"), Bullets([text]), Table([text], [[text]], caption=text)]
    blocks += [Figure("a", text, chart, text), Figure("b", "B", lambda ax: ax.set_xlabel(text))]
    path = write_page(Page(text, text, [Section(text, blocks)]), tmp_path)
    assert "<i>" not in path.read_text("utf-8")
    assert words(path).count(text) == 11
    for name, count in ("a", 4), ("b", 1):
        root = ElementTree.parse(tmp_path / "figures" / f"{name}.svg")
        assert [each.text for each in root.iter(f"{SVG}text")].count(text) == count


def test_a_table_is_cut_on_the_page_and_whole_in_its_file(tmp_path, words):
    frame = pd.DataFrame({"x": np.arange(300) / 7})
    path = write_page(Page("", "", [Table.of(frame, name="sevenths")]), tmp_path)
    assert "The first 200 of 300 rows" in words(path)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "tables" / "sevenths.csv"), frame)


def test_a_figure_that_fails_costs_only_itself(tmp_path, words):
    before = dict(mpl.rcParams)
    figures = [Figure("bad", "Bad", lambda ax: 1 / 0), Figure("good", "Good", LINE)]
    path = write_page(Page("", "", figures), tmp_path)
    assert "could not be drawn (ZeroDivisionError" in words(path, failures=True)
    assert [file.name for file in (tmp_path / "figures").iterdir()] == ["good.svg"]
    assert dict(mpl.rcParams) == before


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(OutputError, match="file"):
        write_page(Page("", "", [Figure("a", "A", LINE)]), tmp_path / "file")


def test_file_names_are_safe_and_distinct():
    taken = set()
    names = [slug(text, taken) for text in ("Mérou", "merou", "../..", "鱼", "NUL")]
    assert names == ["merou", "merou-2", "unnamed", "unnamed-2", "nul_"]


@pytest.mark.parametrize("log", [False, True])
def test_svg_and_matplotlib_put_a_line_in_the_same_place(log):
    x, y = [1.0, 3.0, 8.0], [0.5, 20.0, 2.0]
    chart = Chart(Axis("x", log=log), Axis("y", log=log), [Line(x, y)])
    plot = ElementTree.fromstring(chart_svg(chart)).find(f"{SVG}g/{SVG}svg")
    steps = re.findall(r"-?\d+", plot.find(f".//{SVG}path").get("d"))
    pixels = np.cumsum(np.array(steps, float).reshape(-1, 2), axis=0) / 10
    across, down = (pixels / [float(plot.get("width")), float(plot.get("height"))]).T
    axes = chart()
    expected = (axes.transData - axes.transAxes).transform(np.c_[x, y])
    np.testing.assert_allclose(np.c_[across, 1 - down], expected, atol=1e-3)


def test_a_name_is_not_put_beside_another_point():
    anchors = np.array([[100.0, 50], [112, 50], [124, 50], [106, 62], [118, 38]])
    centres = labels.place(anchors, ["Schoolmaster"] * 5, (400, 200))
    half = np.array([style.text_width("Schoolmaster"), style.FONT]) / 2
    for own, centre in enumerate(centres):
        gaps = np.hypot(*np.maximum(np.abs(anchors - centre) - half, 0).T)
        led = labels.leader(anchors[own], centre, "Schoolmaster") is not None
        assert gaps.argmin() == own or (led and gaps.min() > 10)


def test_ticks_are_round_and_worded():
    assert Axis("", 0, 0.45, percent=True).ticks(3) == [(0, "0%"), (0.2, "20%"), (0.4, "40%")]
    assert Axis("", 1999.5, 2001.5, years=True).ticks(6) == [(2000, "2000"), (2001, "2001")]
    assert [text for _, text in Axis("", 0.3, 12, log=True).ticks(5)] == [
        "0.5",
        "1",
        "2",
        "5",
        "10",
    ]


NUMBERS = st.floats(-1e12, 1e12).map(lambda v: round(v, 12))


@given(st.lists(NUMBERS | st.sampled_from([np.nan, np.inf, -np.inf]), max_size=5), st.booleans())
def test_any_numbers_give_valid_svg(values, log):
    marks = [
        Line(values, values),
        Points(values, values),
        band(values, 0, values),
        vertical(np.nan),
    ]
    svg = chart_svg(Chart(Axis("x", log=log), Axis("y", 0), marks))
    assert ElementTree.fromstring(svg).tag == f"{SVG}svg"
    assert not re.search(r"nan|inf", svg)
