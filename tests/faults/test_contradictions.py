"""Files that say something outside their cells, or that contradict or repeat themselves."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import lengthwise as lw
from lengthwise.tables import read_table

LIFE = pd.DataFrame({"linf": [60], "k": 0.2, "m": 0.25, "lm": 30, "lc": 30, "unit": "cm"})


@pytest.fixture
def file(tmp_path):
    def write(text, name="data.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        "Lengths in inches|{}",
        "Snapper survey 2020 - length (in)||{}",
        "Unit:,inches|{}",
        "# Tallas en pulgadas; malla de 50 mm|{}",
        "(inches)|{}",
        "{}||Note: all fish measured to the nearest inch",
    ],
)
def test_a_unit_in_a_title_is_used_and_named(text, file):
    result = lw.check(file(text.format("year,length|2020,14|2020,15|2020,16|2020,15")), LIFE)
    assert result.summary.mean_length[0] == pytest.approx(15 * 2.54)
    assert "the unit is read as in" in result.warnings[0]


@pytest.mark.parametrize(
    "title",
    [
        "Lengths of fish caught in 2020",
        "Mesh size in mm",
        "Lengths of fish over 200 mm",
        "Length survey by date (dd/mm/yyyy)",
        "Lengths from Miami FL",
        "Total catch by length",
        "Lengths in cm",
    ],
)
def test_other_titles_change_nothing(title, file):
    result = lw.check(file(f"{title}|year,length_cm|2020,34|2020,35|2020,36"), LIFE)
    assert (result.summary.mean_length[0], result.warnings) == (35, ())


def test_a_title_yields_to_the_header_and_the_user(file):
    for header, given in (("length_cm", None), ("length", "cm")):
        result = lw.check(file(f"Lengths in mm|year,{header}|2020,34|2020,36"), LIFE, unit=given)
        assert result.summary.mean_length[0] == 35
        assert "but the unit is read as cm" in result.warnings[0]


def test_titles_give_the_scale_of_a_life_history_and_the_length_type(file):
    life = file("Fork length (inches)|linf,k,m,lm,lc|24,0.2,0.25,12,12", "life.csv")
    result = lw.check(file("year,length_cm|2020,38.1|2020,38.1"), life)
    assert result.summary.mean_length[0] == pytest.approx(15)
    with pytest.raises(lw.InputError, match="The lengths are TL but the life history is in FL"):
        lw.check(file("Longitud total (cm)|year,length|2020,38|2020,39"), life)


@pytest.mark.parametrize(
    ("dates", "named"),
    [
        ("2020-03-01 2020-09-01 2020-12-31", False),
        ("2020-07-01 2020-12-30 2021-06-30", False),  # a fishing season
        ("01/10/2019 05/01/2020 02/09/2020", False),
        ("2020-03-01 2020-09-01 2021-06-30", True),
        ("2020-03-01 2020-09-01 2012-09-01", True),
        ("1/3/21 1/9/21 1/9/21", True),
    ],
)
def test_a_date_outside_its_year_is_named(dates, named, file):
    data = file("year,date,length|" + "|".join(f"2020,{date},35" for date in dates.split()))
    result = lw.check(data, LIFE)
    assert ("a date outside" in " ".join(result.warnings)) == named
    assert ("has the year 2020" in result.summary.notes.fillna("")[0]) == named
    for column in ("date", "year"):
        assert "outside" not in " ".join(lw.check(data, LIFE, columns={column: ""}).warnings)


def fish(size, step, seed=1):
    lengths = 30 + np.random.default_rng(seed).exponential(6, size)
    return pd.DataFrame({"year": 2020, "length": (lengths / step).round() * step})


def classes():
    return fish(500, 2).value_counts().sort_index().reset_index()


@pytest.mark.parametrize(
    ("table", "block"),
    [
        (fish(300, 0.1), slice(100, 115)),
        (fish(300, 5), slice(None)),
        (fish(20_000, 1), slice(7000, 7040)),
        (fish(300, 1).sort_values("length"), slice(None)),
        (classes(), slice(None)),
        (classes().rename(columns={"count": "2020"}).drop(columns="year"), slice(None)),
    ],
)
def test_a_block_that_is_pasted_twice_is_named(table, block, file):
    assert not lw.check(file(table.to_csv(index=False)), LIFE).warnings
    twice = pd.concat([table, table.iloc[block]])
    if "count" not in table and "year" in table:
        twice.insert(0, "id", range(len(twice)))
    result = lw.check(file(twice.to_csv(index=False)), LIFE)
    assert "pasted twice" in result.warnings[0]
    is_material = len(twice) > 1.02 * len(table)
    assert ("pasted twice" in result.summary.notes.fillna("")[0]) == is_material


@pytest.mark.parametrize("step", [1, 5, 10])
def test_chance_and_sorting_make_no_copies(step):
    table = fish(100_000, step)
    by_trip = table.groupby(table.index // 40).length.transform(np.sort)
    for lengths in (table.length, by_trip):
        assert "pasted" not in " ".join(lw.check(table.assign(length=lengths), LIFE).warnings)


def test_retained_fish_are_not_added_to_the_whole_catch(file):
    rows = "2020,7,1,0,0,100,50,30,20,0|2020,7,1,0,2,100,0,50,50,0|2021,7,1,0,2,100,0,50,50,0"
    data = file(f"year,month,fleet,sex,part,Nsamp,l30,l34,l38,l42|{rows}")
    result = lw.check(data, LIFE)
    assert result.summary.mean_length.tolist() == pytest.approx([34.8, 38])
    assert "(row 3): retained fish (part 2)" in result.warnings[0]
    assert lw.check(data, LIFE, where="part=2").summary.mean_length[0] == pytest.approx(38)


def test_struck_cells_are_named(tmp_path):
    book = openpyxl.Workbook()
    for row in [["year", "length"], *([2020 + i // 3, 31 + i] for i in range(9))]:
        book.active.append(row)
    book.active["B3"].font = book.active["D9"].font = Font(strike=True)
    book.active["B9"].font = Font(strike=False, bold=True)
    book.active["B6"] = CellRichText(TextBlock(InlineFont(strike=True), "35"))
    book.save(tmp_path / "book.xlsx")
    result = lw.check(tmp_path / "book.xlsx", LIFE)
    assert "struck through (B3, B6)" in result.warnings[0]
    assert result.summary.notes.fillna("").str.contains("struck").tolist() == [True, True, False]


def test_struck_cells_in_open_document(tmp_path):
    def row(value, style=""):
        return (
            f'<table:table-row><table:table-cell {style} office:value-type="string">'
            f"<text:p>{value}</text:p></table:table-cell></table:table-row>"
        )

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    rows = row("length") + row(31) + row(32, 'table:style-name="out"') + row(33)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>"
            '<style:style style:name="out"><style:text-properties '
            'style:text-line-through-style="solid"/></style:style></office:automatic-styles>'
            f'<office:body><office:spreadsheet><table:table table:name="fish">{rows}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    assert "struck through (A3)" in read_table(tmp_path / "book.ods")._warnings[0]
