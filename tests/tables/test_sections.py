"""A text that is parsed in sections gives what one parse of the whole gives."""

import hashlib
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, strategies as st

from lengthwise.errors import InputError
from lengthwise.tables import Labels, parsing, read_tables, regular, sections, sources
from lengthwise.tables.table import InputFile

CELLS = ["", " ", "007", "7", " 7", "1.5", "NA", " NA", "True", "a b", "é", '"x"', '" x"', 'x"']
CELLS += ['"a,b"', ' "a,b"', '"a\nb"', ' "a\nb"', '"a""b"', '"']
NUMBERS = ["", " ", "NA", " NA", "1.5", " 2.25", "3 ", '"4"', ' "4"', "-0.1"]
SIMILAR = st.builds(  # cells that differ only after one or more words of eight bytes
    lambda size, tail: "a" * size + tail,
    st.sampled_from([0, 6, 7, 8, 15, 16, 40]),
    st.text("a é7\t", max_size=4),
)


def columns_of(body, kinds=None, separator=",", threads=2):
    text = parsing.Text(
        "f", body.encode(), InputFile("f", None, "", ""), separator, threads=threads
    )
    if kinds is None:
        return parsing.read_columns(text, 0, 3, 1)
    with mock.patch.object(parsing, "_column_kinds", return_value=(list(kinds), ".")):
        return parsing.read_columns(text, 0, len(kinds), 1)


def whole():
    return mock.patch.object(parsing, "sections_of", return_value=([], 1))


def outcome(*arguments):
    try:
        columns = columns_of(*arguments)
    except InputError as error:
        return str(error)
    filled = [c.to_array().tolist() if isinstance(c, Labels) else c.tobytes() for c in columns]
    while len(filled) > 3 and not any(filled[-1]):  # spare ones, added for long rows
        filled.pop()
    return filled


@given(
    rows=st.lists(
        st.tuples(st.sampled_from(NUMBERS), st.lists(st.sampled_from(CELLS), max_size=3)),
        min_size=2,
        max_size=12,
    ),
    first=st.sampled_from(["category", "float64", "object"]),
    separator=st.sampled_from(",;\t "),
    end=st.sampled_from(["", "\n", "\n\n"]),
    most_cells=st.sampled_from([3, 8, 16]),
)
def test_any_cells_are_read_as_in_one_parse(rows, first, separator, end, most_cells):
    body = "\n".join(separator.join([number, *cells]) for number, cells in rows) + end
    arguments = body, [first, "category", "object"], separator
    with whole():
        expected = outcome(*arguments)
    with mock.patch.object(sections, "_MOST_CELLS", most_cells):
        assert outcome(*arguments) == expected


@given(
    rows=st.lists(
        st.tuples(st.sampled_from([*NUMBERS, "1e3", "x", "1" * 16]), SIMILAR, SIMILAR),
        min_size=5,
        max_size=12,
    ),
    quoted=st.booleans(),
    end=st.sampled_from(["", "\n"]),
)
def test_regular_rows_are_split_as_pandas_splits_them(rows, quoted, end):
    body = "\n".join(f'{a},{b},"{c}"' if quoted else f"{a},{b},{c}" for a, b, c in rows) + end
    assert regular.split_regular(memoryview(body.encode()), ",", [False] * 3) is not None
    arguments = body, ["float64", "category", "object"]
    with whole():
        expected = outcome(*arguments)
    with mock.patch.object(sections, "_MOST_CELLS", 12):
        assert outcome(*arguments) == expected


@pytest.mark.parametrize("body", ["a,b,c\nd\n", "a\nb,c,d\n", "a,b\n\n", '"a,b"\n', 'a,"b\nc",d\n'])
def test_irregular_rows_are_left_to_pandas(body):
    assert regular.split_regular(memoryview(body.encode()), ",", [False] * 2) is None


@pytest.mark.parametrize("threads", [1, 3])
def test_a_long_text_gets_the_codes_of_one_parse(threads):
    body = "".join(f"{(400_000 - i) // 700},00{i % 9},{-i // 100_000}\n" for i in range(400_000))
    kinds = ["object", "category", "category"]
    assert sections.sections_of(body.encode(), 0, 3).cuts
    with whole():
        expected = columns_of(body, kinds)
    for ours, theirs in zip(columns_of(body, kinds, ",", threads), expected, strict=True):
        assert ours.names == theirs.names
        assert np.array_equal(ours.codes, theirs.codes)


@pytest.mark.parametrize("row", range(40, 49))
@pytest.mark.parametrize(
    ("line", "message"), [("Cod,2020,50,5", "more cells"), ('"Cod,2020,50', "never closed")]
)
def test_a_fault_is_found_on_either_side_of_a_cut(tmp_path, monkeypatch, row, line, message):
    monkeypatch.setattr(sections, "_MOST_CELLS", 32)
    monkeypatch.setattr(parsing, "HEAD_BYTES", 100)
    lines = ["stock,year,length"] + ["Cod,2020,50"] * 60
    lines[row - 1] = line
    (path := tmp_path / "fish.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match=f"row {row}: .*{message}"):
        read_tables(path, threads=2)


@pytest.mark.parametrize("threads", [1, 2])
def test_every_table_of_a_file_has_its_checksum(tmp_path, monkeypatch, threads):
    monkeypatch.setattr(sources, "_SLOW_TO_HASH", 0)
    data = b"stock,length\nCod,50\nCod,60\nstock,linf\nCod,100\n"
    (path := tmp_path / "two.csv").write_bytes(data)
    found = [table.file.sha256 for table in read_tables(path, threads=threads)]
    assert found == [hashlib.sha256(data).hexdigest()] * 2
