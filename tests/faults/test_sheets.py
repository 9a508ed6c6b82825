"""Opening files, finding the header, and the wide layouts."""

import io
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.errors import InputError
from lengthwise.tables import limits, read_table, read_tables

CASES = Path(__file__).parent / "cases"
LIFE = pd.DataFrame({"linf": [60], "k": [0.2], "m": [0.25], "lm": [30], "lc": [30]})
FISH = [["year", "length"], *([2020, 31 + i] for i in range(6))]


def fish_and_means(result):
    table = result.summary
    return list(zip(table["n"], table["mean_length"].round(2), strict=True))


def said(result):
    return " ".join([*result.warnings, *result.summary["notes"].fillna("")])


@pytest.fixture
def check_text(tmp_path):
    def check(text, **options):
        (tmp_path / "data.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return lw.check(tmp_path / "data.csv", LIFE, **options)

    return check


@pytest.fixture
def workbook(tmp_path):
    def write(rows, change=lambda sheet: None, merge=()):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cells in merge:
            book.active.merge_cells(cells)
        change(book.active)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def rewritten(path, old, new):
    with (
        zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source,
        zipfile.ZipFile(path, "w") as out,
    ):
        for name in source.namelist():
            out.writestr(name, source.read(name).replace(old, new))
    return path


@pytest.mark.parametrize(
    ("case", "file", "expected"),
    [
        ("r-data-file", "data.rds", [(35, 34.02)]),
        ("header-row-two-rows", "data.xlsx", [(320, 32.03)]),
        ("classes-across", "data.csv", [(113, 33.57), (110, 33.67)]),
        ("longitude-as-length", "data.csv", [(1158, 33.73)]),
        ("meanlength-wide", "data.csv", [(155, 32.39), (141, 32.44)]),
    ],
)
def test_layouts_give_their_fish(case, file, expected):
    result = lw.check(CASES / case / file, CASES / case / "life.csv")
    assert fish_and_means(result) == expected
    assert set(result.summary["status"]) == {"ok"}


@pytest.mark.parametrize(
    ("case", "fish", "words"),
    [
        ("xlsx-error-cell", [35], "'#VALUE!' is not a usable number"),
        ("xlsx-merged-cells", [30, 30], ""),
        ("xlsx-hidden-sheet", [30, 30], "Hidden sheets were not read"),
    ],
)
def test_a_sheet_is_read_as_it_is_seen(case, fish, words):
    result = lw.check(CASES / case / "data.xlsx", CASES / case / "life.csv")
    assert list(result.summary["n"]) == fish
    assert words in said(result)


def test_formulas_without_values_are_a_caution():
    folder = CASES / "xlsx-unsaved-formulas"
    result = lw.check(folder / "data.xlsx", folder / "life.csv")
    assert "formula without a saved value" in result.summary["notes"].iloc[-1]
    assert "Open the file in a spreadsheet program" in said(result)


@pytest.mark.parametrize("stored", [b"<v />", b"", b"<v>0</v>"])
def test_a_column_of_unsaved_formulas_names_the_cure(workbook, stored):
    path = workbook([["year", "length"], [2020, "=310/10"], [2020, "=320/10"]])
    for empty in (b"<v></v>", b"<v/>", b"<v />"):
        rewritten(path, empty, stored)
    with pytest.raises(InputError, match=r"without a saved value\. Open the file"):
        lw.check(path, LIFE)


def test_saved_formulas_are_plain_values(workbook):
    path = workbook([*FISH, [2020, "=400/10"]])
    for empty in (b"<v></v>", b"<v/>", b"<v />"):
        rewritten(path, empty, b"<v>40</v>")
    result = lw.check(path, LIFE)
    assert list(result.summary["n"]) == [7]
    assert "formula" not in said(result)


def test_an_error_in_the_last_row_of_one_column_is_no_note(workbook):
    result = lw.check(workbook([["length"], [31], [35], [33], ["#DIV/0!"]]), LIFE)
    assert "row 5, column 'length': '#DIV/0!'" in said(result)


def test_hidden_rows_and_columns_count_and_are_named(workbook):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True
        sheet.column_dimensions["A"].hidden = True

    result = lw.check(workbook(FISH, hide), LIFE)
    assert list(result.summary["n"]) == [6]
    assert "hidden or filtered" in result.summary["notes"][0]
    assert "1 hidden or filtered row (3)" in said(result)
    assert "hidden columns (A 'year')" in said(result)


def test_merged_titles_and_headers(workbook):
    rows = [["Length by year"], ["Year", "Port", "Length (mm)"], [None, None, 310, 330, 350]]
    rows += [[2020, "North", 3, 2, 1], [None, "South", 1, 2, 3]]
    path = workbook(rows, merge=["A1:E1", "A2:A3", "B2:B3", "C2:E2", "A4:A5"])
    assert fish_and_means(lw.check(path, LIFE, life_unit="cm")) == [(12, 33.0)]


def test_a_record_merged_over_two_rows_is_one_fish(workbook):
    path = workbook([*FISH, [2020, 40], [], [2020, 41]], merge=["A8:A9", "B8:B9"])
    assert list(lw.check(path, LIFE).summary["n"]) == [8]


def test_an_error_in_a_life_history_is_no_blank(workbook):
    path = workbook([["linf", "k", "m", "max_age", "lm", "lc"], [60, 0.2, "#REF!", 9, 30, 30]])
    assert "#REF!" in said(lw.check(pd.DataFrame({"length": [31, 35]}), path))


@pytest.mark.parametrize("name", ["marks.xls", "marks.ods"])
def test_other_kinds_of_workbook(name):
    result = lw.check(CASES / "other-workbooks" / name, LIFE)
    assert fish_and_means(result) == [(3, 33.0)]
    for words in ("#DIV/0!", "1 hidden or filtered row (3)", "C 'port'", "not read ('old')"):
        assert words in said(result)


def test_a_workbook_that_is_too_large_is_refused(workbook, monkeypatch):
    with pytest.raises(InputError, match="stray cells"):
        read_table(workbook(FISH, lambda sheet: sheet.cell(1_000_000, 16_000, 1)))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to"):
        read_table(workbook(FISH))


def test_r_objects():
    folder = CASES / "r-objects"
    result = lw.check(folder / "both.RData", folder / "both.RData")
    assert fish_and_means(result) == [(1, 31.5), (5, 37.2)]
    assert set(result.summary["stock"]) == {"Mérou"}
    assert list(read_table(folder / "times.rds").text("date")) == ["2021-01-01"] * 2
    assert fish_and_means(lw.check(folder / "lfq.rds", LIFE)) == [(36, 34.56), (42, 34.24)]
    with pytest.raises(InputError, match=r"no data frame \(it holds 'a', 'b'\).*write.csv"):
        read_table(folder / "list.rds")


def test_r_files_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(InputError, match=r"lengthwise\[r\].*write.csv"):
        read_table(CASES / "r-data-file" / "data.rds")


@pytest.mark.parametrize(
    "text",
    [
        "year,31,33,35|2020,3,2,1",
        ",31,33,35|2020,3,2,1",
        '"","X31","X33","X35"|"2020",3,2,1',
        "fecha,viaje,L31,L33,L35,Total|2020-01-05,a,2,1,,3|2020-02-05,b,1,1,1,3",
        "year,30-32,32-34,34-36,36+|2020,3,2,1,0",
        "year,<30,30-31,32-33,34-35|2020,0,3,2,1",
        "year;31,0 cm;33,0 cm;35,0 cm|2020;3;2;1",
        "year,F31,F33,F35,M31,M33,M35|2020,1,1,1,2,1,0",
        "Landings|Year,Port,Length class,,|,,31,33,35|2020,North,3,2,1",
        "Length,2020,,Total|,1,2,|31,2,1,3|33,1,1,2|35,1,0,1",
        "talla,ene-2020,feb-2020,dic-2020|31,1,1,1|33,1,0,1|35,0,0,1",
        "Year,Fish,|,Length,Count|2020,31,3|2020,33,2|2020,35,1",
        "year,length,count,remark,x|2020,31,3,length,size|2020,33,2,,|2020,35,1,,",
        "Length,2020,,|,M,F,Total|31,2,1,3|33,1,1,2|35,1,0,1",
        "x,1,2|| ,43831,43862|31,2,1|33,1,1|35,1,0",
        "x,1,2|,1 Jan 2020,1 Feb 2020|31,2,1|33,1,1|35,1,0",
        "year,X30.32,X32.34,X34.36|2020,3,2,1",
        "date,n,31,33,35|2020-01-01,4,75,25,0|2020-02-01,2,0,50,50",
        "Year,MeanLength,31,33,35|2020,32.3,3,2,1",
    ],
)
def test_one_sample_in_many_layouts(check_text, text):
    result = check_text(text)
    assert fish_and_means(result) == [(6, 32.33)]
    assert list(result.summary["period"]) == ["2020"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,1,2,3,4|2020,31,33,35,32", "months, ages or length classes"),
        ("length,1,2,3|31,1,2,3|33,1,2,3|35,1,2,3", "head each with its year"),
        ("x,5,10,15|31,1,2,3|33,1,2,3|35,1,2,3", "down the first column or along"),
        ("year,31,33,35,31,33,35|2020,1,2,3,4,5,6", "more than one set"),
        ("length,2020 net,2020 line|31,1,2|33,1,2|35,1,2", "hold more than a year"),
        ("31,33,35,37,39|40,38,35,30,20|41,33,30,30,22", "rises in even steps"),
        ("2020,2021,Total|41,33,74|36,35,71", "so they hold counts"),
        ("HI,UK,2020,Year|SI,UK,2020,Year,COD|SD,UK,2020,Year,COD,310", "InterCatch"),
    ],
)
def test_doubtful_layouts_are_refused(check_text, text, words):
    with pytest.raises(InputError, match=words):
        check_text(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,31,33,35,37x|2020,3,2,1,4", "under '37x' were not read"),
        ("length,2020,2O21|31,1,2|33,1,2|35,1,2", "under '2O21' were not read"),
        ("year,31,33,35|2020,3,x,1", "row 2, column '33': 'x'"),
        ("year,31,33,35+|2020,3,2,1", "has no upper end"),
    ],
)
def test_no_fish_of_a_wide_table_is_lost_in_silence(check_text, text, words):
    assert words in said(check_text(text))


@pytest.mark.parametrize(
    "text",
    [
        "Species,Cod,|,2020,2021|31,3,1|33,2,1|35,1,1",
        "length,2020|31,3|33,2|35,1||length,2021|31,1|33,1|35,1",
        "year,31,33,35|2020,3,2,1||year,33,31,35|2021,1,1,1",
    ],
)
def test_each_block_keeps_its_own_header(check_text, text):
    assert fish_and_means(check_text(text)) == [(6, 32.33), (3, 33.0)]


def test_a_record_is_not_the_header():
    path = CASES / "header-row-rdbes" / "FrequencyMeasure.csv"
    with pytest.raises(InputError, match=r"RDBES.*'FMclassMeasured'"):
        lw.check(path)
    columns = {"lower": "FMclassMeasured", "count": "FMnumberAtUnit"}
    assert list(lw.check(path, columns=columns, current_lc=300).summary["n"]) == [51]


def test_blocks_of_parameters_are_not_stocks(run_case):
    result = run_case("header-row-two-blocks", "check data.csv --life-history life.xlsx")
    assert result.exit_code == 2
    assert "2 blocks" in result.output


def test_a_file_without_rows_is_skipped():
    folder = CASES / "empty-file-in-batch"
    result = lw.check(sorted(folder.glob("size*")), folder / "life.csv")
    assert fish_and_means(result) == [(36, 345.75)]
    assert "size_19831.csv has a header but no rows" in said(result)


def test_long_headers_can_be_told_apart_and_typed(check_text):
    start = "A form with a very long title " * 5
    text = f"{start}> first (cm),{start}> second (cm)|35,31|37,33"
    with pytest.raises(InputError, match=r"> first \(cm\)'.*> second \(cm\)'"):
        check_text(text)
    assert fish_and_means(check_text(text, columns={"length": "A form...second (cm)"})) == [(2, 32)]


@pytest.mark.parametrize(
    "kind",
    [
        *("Sparse[float]", "Sparse[int]", "Sparse[float32]", "Sparse[object]", "category"),
        *("Int16", "UInt8", "Float32", "float16", "longdouble", "string", "object", "S4"),
        *("int32[pyarrow]", "float[pyarrow]", "string[pyarrow]"),
    ],
)
def test_any_type_of_column(kind):
    (table,) = read_tables(pd.DataFrame({"length": pd.Series([31, 0, 35]).astype(kind)}))
    np.testing.assert_array_equal(table.numbers("length"), [31, 0, 35])


def test_a_pivot_table():
    long = pd.DataFrame({"year": 2020, "length": [31, 33, 35], "n": [3, 2, 1]})
    for down, along in (("year", "length"), ("length", "year")):
        table = long.pivot_table(index=down, columns=along, values=["n"])
        assert fish_and_means(lw.check(table, LIFE)) == [(6, 32.33)]


def test_a_year_and_a_sample_size_mean_lower_edges_unless_the_user_says_otherwise():
    table = pd.DataFrame({"year": [2020], "n": [6], "30": [3], "32": [2], "34": [1]})
    edges, midpoints = lw.check(table, current_lc=28), lw.check(table, current_lc=28, reader="wide")
    assert fish_and_means(edges) == [(6, 32.33)]
    assert any("lower edges" in warning for warning in edges.warnings)
    assert fish_and_means(midpoints) == [(6, 31.33)]
