import numpy as np
from hypothesis import given, settings, strategies as st

from lengthwise._core.columns import plain_line_ends, split_columns
from tests.oracle import columns as oracle

WORDS = st.text("ab\0é", max_size=26)
NUMBERS = st.from_regex(r'("?)-?[0-9]{0,9}(,[0-9]{0,8})?\1|NA', fullmatch=True)
ROWS = st.lists(st.tuples(WORDS, NUMBERS, WORDS).map(";".join), max_size=12).map("\n".join)


def compare(text, numeric):
    found = split_columns(np.frombuffer(text.encode(), np.uint8), ";", numeric, ",")
    np.testing.assert_equal(found, oracle.split_columns(text, ";", numeric, ","))


@settings(max_examples=300)
@given(ROWS | st.text("a1-,;\n", max_size=14), st.sampled_from(["", "\n"]), st.booleans())
def test_the_split_matches_the_oracle(text, end, numbers):
    compare(text + end, [False, numbers, False])


@given(st.text("a\r\n", max_size=12).map(str.encode))
def test_line_ends_match_the_oracle(text):
    assert plain_line_ends(np.frombuffer(text, np.uint8)) == oracle.plain_line_ends(text)


def test_rows_that_span_windows_and_a_cell_longer_than_one():
    rows = [f"{'x' * (i % 40)};{i},25;{'y' * 40_000 * (i == 700)}" for i in range(1500)]
    compare("\n".join(rows), [False, True, False])


def test_thousands_of_distinct_cells_keep_their_codes():
    compare("\n".join(f"{i % 1500:0{i % 3 * 6}};{i},5" for i in range(4000)), [False, True])
