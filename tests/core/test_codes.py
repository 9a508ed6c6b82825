import numpy as np
import pytest
from hypothesis import given, strategies as st

from lengthwise._core import codes as core
from tests.oracle import codes as oracle


@given(
    st.lists(st.integers(0, 6), max_size=40),
    st.sampled_from([np.int8, np.int16, np.int32, np.int64]),
    st.sampled_from([bool, np.int16, np.int32, float]),
)
def test_each_routine_matches_the_oracle(codes, code_type, value_type):
    array = np.array(codes, code_type)
    table, values = (np.arange(size)[::-1].astype(value_type) for size in (8, len(codes)))
    assert core.look_up(table, array).tolist() == oracle.look_up(table.tolist(), codes)
    assert core.last_rows(array, 8).tolist() == oracle.last_rows(codes, 8)
    found = core.sort_by_code(values, array, 8)
    assert found[0].dtype == value_type
    assert tuple(each.tolist() for each in found) == oracle.sort_by_code(values.tolist(), codes, 8)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (np.zeros(2), np.array([0, 2])),
        (np.zeros(2), np.array([0, -1], np.int8)),
        (np.zeros(2), np.zeros(2)),
        (np.zeros(2), np.zeros(4, int)[::2]),
        (np.broadcast_to(1.0, 2), np.zeros(2, int)),
        (np.zeros(2, object), np.zeros(2, int)),
        (np.zeros(2, complex), np.zeros(2, int)),
    ],
)
def test_unfit_arrays_are_refused(values, codes):
    with pytest.raises(ValueError, match="code"):
        core.look_up(values, codes)
    with pytest.raises(ValueError, match="code"):
        core.sort_by_code(values, codes, 2)
