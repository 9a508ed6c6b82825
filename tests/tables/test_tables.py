import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from lengthwise.errors import InputError
from lengthwise.tables import Labels, delimited, limits, parsing, read_table, read_tables

CLEAN = "species,year,length\nMero café,2020,1050.5\nCod,2021,61.25\nCod,2021,70\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "decomposed accents": CLEAN.replace("é", "e\u0301").encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal commas": EUROPEAN.encode(),
    "thousands points": EUROPEAN.replace("1050", "1.050").encode(),
    "thousands spaces": EUROPEAN.replace("1050", "1\u00a0050").encode(),
    "thousands commas": CLEAN.replace("1050.5", '"1,050.5"').encode(),
    "quoted commas": ('"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1]).encode(),
    "declared separator": ("sep=;\n" + EUROPEAN).encode(),
    "bars and padding": CLEAN.replace(",", " | ").encode(),
    "case and units": CLEAN.replace("species,year,length", "SPECIES, Year ,Length (mm)").encode(),
    "titles": ("Landings, all ports\nExported:,2024-01-01\n\n" + CLEAN).encode(),
    "comments": ("# one, two, three, four\n" + CLEAN + "# end, of, the, file, now\n").encode(),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n").encode(),
    "trailing separators": CLEAN.replace("\n", ",,\n").encode(),
    "totals and notes": (CLEAN + "Grand Total,,1181.75\n\nSource: our logbooks\n").encode(),
    "repeated header": CLEAN.replace("25\n", "25\nspecies,year,length\n").encode(),
    "code fence": f"```csv\n{CLEAN}```\n".encode(),
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def assert_clean(table):
    assert list(table.text("stock", "species")) == ["Mero café", "Cod", "Cod"]
    assert list(table.numbers("year")) == [2020, 2021, 2021]
    assert list(table.numbers("length")) == [1050.5, 61.25, 70]


@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(saved, way):
    assert_clean(read_table(saved(SAVED[way])))


@pytest.mark.parametrize("kind", ["excel", "parquet"])
def test_the_content_decides_the_format(saved, kind):
    buffer = io.BytesIO()
    getattr(pd.read_csv(io.StringIO(CLEAN)), f"to_{kind}")(buffer, index=False)
    assert_clean(read_table(saved(buffer.getvalue())))
    with pytest.raises(InputError, match="damaged"):
        read_table(saved(buffer.getvalue()[:40] + buffer.getvalue()[-4:]))


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.set_index("species"),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(str),
        lambda frame: frame.astype({"length": "float32"}),
    ],
)
def test_dataframes_of_any_types_are_read_and_left_unchanged(change):
    frame = change(pd.read_csv(io.StringIO(CLEAN)))
    before = frame.copy()
    assert_clean(read_table(frame))
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,x\nq,1.234\n", [1.234]),
        ("a;x\nq;1,234\n", [1.234]),
        ("a;x\n0,5;1.234\n", [1234]),
        ("a;x\n0.5;1.234\n", [1.234]),
        ('a,x\nq,870\nq,950\nq,"1,020"\n', [870, 950, 1020]),
        ("x\n50,5\n61\n", [50.5, 61]),
        ("a,x\nq,7%\nq,\u22120.5\nq,1e2\nq,'3\n", [0.07, -0.5, 100, 3]),
        ("a,x\nq,NA\nq,-9\nq,-999.0\nq,\nq,#N/A\n", [np.nan] * 5),
    ],
)
def test_numbers(saved, text, expected):
    np.testing.assert_array_equal(read_table(saved(text)).numbers("x"), expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;x\nq;1.234\n", r"row 2, column 'x'.*--decimal"),
        ("a,x\nq,1\n\nq,1_0\n", r"row 4, column 'x': '1_0' is not a number"),
        ("a,x\nq,1e999\n", "not a number"),
        ("a,x\nq,1\nq,50,5\n", "row 3: there are more cells"),
        ("a,x\n" + "q,1\n" * 300 + "q,50,5\n", "row 302: there are more cells"),
        ('a,x\nq,1\n"q,2\nq,3\n', "row 3: a quotation mark"),
        ('a,x\n"q,1\nq,2\n"q,3\n', "row 2: a quotation mark"),
        ("a,b\n1,2\n", "no column x. Its columns are 'a', 'b'"),
        ("\n\n", "is empty"),
        (b"%PDF\x00\x01\x02", "not text"),
    ],
    ids=range(10),
)
def test_errors_name_the_place_and_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(text)).numbers("x")


def test_the_decimal_mark_can_be_named(saved):
    assert read_table(saved("a;x\nq;1.234\n"), decimal=",").numbers("x") == [1234]


def test_paths_that_are_not_files(tmp_path):
    for source, message in ((tmp_path, "folder"), (tmp_path / "no", "no file"), (3, "DataFrame")):
        with pytest.raises(InputError, match=message):
            read_table(source)


def test_long_identifiers_and_total_length_stay_text(saved):
    ids = ["2024112731515620240106", "2024112731515620240107", "007"]
    rows = zip(ids, ["total", "fork", "fork"], strict=True)
    table = read_table(saved("id,length_type\n" + "\n".join(map(",".join, rows))))
    assert list(table.text("id")) == ids


@pytest.mark.parametrize("large", [0, 1000])
def test_a_second_table_of_the_same_width_is_found(saved, monkeypatch, large):
    monkeypatch.setattr(delimited, "LARGE_BYTES", large)
    tables = read_tables(saved("year,a\n2020,1\nyear,b\n2021,2\n"))
    assert [each.columns for each in tables] == [("year", "a"), ("year", "b")]
    assert len(read_table(saved("year,a\n2020,1\nyear,a\n2021,2\n"))) == 2


def test_numbers_in_long_runs_are_labelled_like_any_others():
    values = np.repeat([7.0, 3.0, 7.0, np.nan, 2.5], [6000, 1, 6000, 3, 2])
    found, usual = Labels.of(values), Labels.of(pd.Series(values))
    assert found.names == usual.names == ["7", "3", "2.5", ""]
    np.testing.assert_array_equal(found.codes, usual.codes)


@pytest.mark.parametrize("large", [0, 1000])
def test_stacked_tables_keep_their_row_numbers(saved, monkeypatch, large):
    monkeypatch.setattr(delimited, "LARGE_BYTES", large)
    first, second = read_tables(saved("kind,a\nA,1\nkind,b,c\nB,2,3\nB,4,5\n"))
    assert (first.columns, second.columns) == (("kind", "a"), ("kind", "b", "c"))
    assert list(second.rows) == [4, 5]


@pytest.mark.parametrize(
    ("limit", "what"), [("MAX_ROWS", "rows"), ("MAX_COLUMNS", "columns"), ("MAX_BYTES", "GB")]
)
def test_limits(saved, monkeypatch, limit, what):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match=f"{what}.*limit|limit.*{what}"):
        read_table(saved(CLEAN))


@pytest.mark.parametrize("odd", ["", "n/a", "-999", "12 cm"])
@pytest.mark.parametrize("marks", [",.", ";,"])
def test_the_path_for_large_files_reads_what_the_usual_one_does(saved, monkeypatch, odd, marks):
    lengths = [f"{x:.4f}" for x in np.random.default_rng(1).uniform(20, 90, 6000)]
    lengths[4321] = odd
    text = "id,trip,length\n" + "".join(f"{i},00{i % 9},{x}\n" for i, x in enumerate(lengths))
    path = saved(text.translate(str.maketrans(",.", marks)))
    usual = read_table(path)
    monkeypatch.setattr(parsing, "LARGE_BYTES", 0)
    large = read_table(path)
    np.testing.assert_allclose(large.numbers("length"), usual.numbers("length"), rtol=1e-15)
    assert all(np.array_equal(large.text(name), usual.text(name)) for name in ("id", "trip"))


def test_the_later_chunks_of_pandas_keep_text_and_notice_long_rows(saved):
    start = "a,y,x\n" + "q,007,5\n" * (2**18 - 1)
    assert read_table(saved(start + "q,007,5\n" * 9)).raw("y").used() == ["007"]
    with pytest.raises(InputError, match="more cells"):
        read_table(saved(start + "q,007,50,5\nq,007,5\n"))


@given(
    values=st.lists(st.decimals(1, 5000, places=2), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t|"),
    comma=st.booleans(),
    grouped=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    title=st.sampled_from(["", "Données 2021", "Port: A; B, C", "Survey 12"]),
    alone=st.booleans(),
)
def test_numbers_survive_any_mix_of_conventions(
    saved, values, separator, comma, grouped, encoding, newline, title, alone
):
    def typed(value):
        text = format(value, ",f" if grouped else "f")
        text = text.translate(str.maketrans(",.", ".,")) if comma else text
        return f'"{text}"' if separator in text else text

    rows = [["length", "espèce"], *([typed(value), "Cod"] for value in values)]
    lines = [title, *(separator.join(row[:1] if alone else row) for row in rows)]
    table = read_table(saved(newline.join(lines).encode(encoding)), known={"length"})
    assert list(table.numbers("length")) == list(map(float, values))


def test_full_width_letters_are_the_same_name(saved):
    table = read_table(saved("stock,length\nCod,1\nCod,2\n\uff23\uff4f\uff44,3\n"))
    assert set(table.text("stock")) == {"Cod"}
