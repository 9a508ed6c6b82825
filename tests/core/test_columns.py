import numpy as np
from hypothesis import given, settings, strategies as st

from lengthwise._core.columns import split_columns
from tests.oracle import columns as oracle

WORDS = st.text("ab\0é", max_size=20)
NUMBERS = st.from_regex(r"-?[0-9]{0,9}(,[0-9]{0,8})?|NA", fullmatch=True)
ROWS = st.lists(st.tuples(WORDS, NUMBERS, WORDS).map(";".join), max_size=12).map("\n".join)


def compare(text, numeric):
    found = split_columns(np.frombuffer(text.encode(), np.uint8), ";", numeric, ",")
    np.testing.assert_equal(found, oracle.split_columns(text, ";", numeric, ","))


@settings(max_examples=300)
@given(ROWS | st.text("a1-,;\n", max_size=14), st.sampled_from(["", "\n"]), st.booleans())
def test_the_split_matches_the_oracle(text, end, numbers):
    compare(text + end, [False, numbers, False])


def test_thousands_of_distinct_cells_keep_their_codes():
    compare("\n".join(f"{i % 1500:0{i % 3 * 6}};{i},5" for i in range(4000)), [False, True])
