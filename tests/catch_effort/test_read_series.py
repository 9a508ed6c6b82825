import math

import numpy as np
import pandas as pd
import pytest

from lengthwise.catch_effort.common.read import read_series
from lengthwise.errors import InputError
from tests.catch_effort.support import PUBLISHED

INDICES = {"cpue", "index"}


@pytest.fixture
def read(tmp_path):
    def read(text, kinds=INDICES, use=(), encoding="utf-8"):
        path = tmp_path / "series.csv"
        path.write_bytes(text.encode(encoding))
        return read_series(path, kinds, use)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_spreadsheet_as_typed_reads_like_a_clean_one(read, encoding):
    text = (
        "Pêche côtière\n\nYear;Total catch (t);CPUE (kg/day);Index_Survey;Notes\n"
        "2002;3,5;NA;0,7;\n2000;1,5;2,5;-999;good\n\n2001;0;2;;\nTotal;5;;;\n"
    )
    series, _ = read(text, encoding=encoding)
    assert list(series.years) == [2000, 2001, 2002]
    assert list(series.catch) == [1.5, 0, 3.5]
    assert [source.name for source in series.sources] == ["cpue", "index_survey"]
    np.testing.assert_array_equal(series.sources[0].values, [2.5, 2, math.nan])


def test_uncertainties_and_row_numbers_are_not_taken_for_indices():
    table = pd.DataFrame({"year": [1, 2], "catch": 5, "cpue1": [4.0, 2.0], "cpue1_se": 0.4})
    table = table.assign(cpue1_upper=9, catch_cv=0.1, price_index=3, catchability=1).reset_index()
    series, _ = read_series(table, INDICES)
    (source,) = series.sources
    assert source.sd == pytest.approx(np.sqrt(np.log([1.01, 1.04])))
    assert list(series.catch) == [5, 5]


@pytest.mark.parametrize("kinds", [INDICES, INDICES | {"fleets"}])
def test_a_total_beside_its_fleets_is_not_counted_twice(kinds):
    series, _ = read_series(PUBLISHED, kinds)
    assert list(series.catch) == list(pd.read_csv(PUBLISHED)["combined_catch_kg"])
    assert len(series.catches) == (2 if "fleets" in kinds else 1)


def test_an_index_can_be_limited_while_the_catch_stays_whole(read):
    text = "year,catch,cpue_a,cpue_b\n2000,1,1,1\n2001,2,2,2\n2002,3,3,3\n"
    series, _ = read(text, use=["CPUE b:2001-"])
    assert list(series.catch) == [1, 2, 3]
    assert [(s.name, list(s.seen)) for s in series.sources] == [("cpue_b", [False, True, True])]
    with pytest.raises(InputError, match="choose from cpue_a, cpue_b"):
        read(text, use=["cpue_c"])
    with pytest.raises(InputError, match="no value in the years"):
        read(text, use=["cpue_a:1980-1990"])


def test_nothing_is_left_out_in_silence(read):
    series, reading = read("year,catch,cpue\n2000,1,0\n2001,2,2\n2002,,3\n")
    assert list(series.years) == [2000, 2001]
    assert "the year has no catch" in reading.cautions[0].text
    assert "cpue is 0 in 1 of the years" in reading.cautions[1].text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,catch\n2000,1\n", "start an index's name with cpue or index"),
        ("year,cpue\n2000,1\n", "no column catch"),
        ("catch,cpue\n1,1\n", "no column year"),
        ("year,catch,cpue\n", "no rows"),
        ("year,catch,cpue\n2000,1,1\n2002,1,1\n", "no row for 2001"),
        ("year,catch,cpue\n2000,1,1\n2000,1,1\n", "rows 2 and 3: the year 2000 comes twice"),
        ("year,catch,cpue\n2000,1,1\n2001,,1\n2002,1,1\n", "row 3, column 'catch'.*write 0"),
        ("year,catch,cpue\n2000,-2,1\n", "row 2, column 'catch'.*0 or more"),
        ("year,catch,cpue\n2000,1,high\n", "'high' is not a number"),
        ("year,catch,cpue\n2000.5,1,1\n", "Give one year"),
        ("year,catch,cpue\n2000,0,1\n", "no catch above 0"),
        ("year,catch,cpue\n2000,1e300,1\n", "Choose a unit"),
        ("year,catch,cpue,cpue_cv\n2000,1,1,25\n", "cv_percent"),
        ("year,catch,cpue,cpue_cv\n2000,1,1,\n", "an uncertainty above 0"),
        ("year,catch_kg,catch_lb,cpue\n2000,1,2.2,1\n", "two columns for catch"),
        ("year,catch,cpue\n" + "2000,1,1\n" * 501, "limit is 500"),
    ],
)
def test_a_fault_is_named_with_its_cure(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
