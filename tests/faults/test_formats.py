"""The formats of agencies and other tools, on small invented files."""

import math
from pathlib import Path

import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.lengths.loading.load import load
from lengthwise.lengths.options import ReadOptions

CASES = Path(__file__).parent / "cases"
HEAD = "year,month,fleet,sex,part,Nsamp,l30,l34,l38,l42,l46\n"
LIFE = pd.DataFrame([{"linf": 60, "k": 0.2, "m": 0.25, "lm": 30, "lc": 30}])
SHEET = "assess hh.csv hl.csv --life-history life.csv --draws 0 --format csv"


def case(name, file="data.csv", **options):
    return load(CASES / name / file, CASES / name / "life.csv", ReadOptions(**options))


@pytest.fixture
def typed(tmp_path):
    def read(text, **options):
        (tmp_path / "data.txt").write_text(text)
        return load(tmp_path / "data.txt", LIFE, ReadOptions(**options))

    return read


def means(dataset):
    (stock,) = dataset.stocks
    return {s.period: (s.mean_length.n, round(s.mean_length.mean, 2)) for s in stock.samples}


@pytest.mark.parametrize(
    ("name", "file", "expected"),
    [
        ("ss-discards", "data.csv", {"2020": (100, 39.8)}),
        ("ss-females-only", "data.csv", {"2020": (100, 47.9)}),
        ("ss-ghost-fleet", "data.csv", {"2020": (100, 37.4)}),
        ("ss-super-period", "data.csv", {"2018-2020": (100, 47.9)}),
        ("ss-datafile", "data.ss", {"2019": (100, 34.76), "2020": (80, 34.5)}),
        ("openmse-data-file", "data.csv", {"2019": (100, 36.0), "2020": (100, 35.6)}),
    ],
)
def test_each_fish_counts_once(name, file, expected):
    assert means(case(name, file)) == expected


def test_ages_are_refused_by_name(typed):
    with pytest.raises(lw.InputError, match="age composition"):
        case("ss-ages")
    with pytest.raises(lw.InputError, match="age composition"):
        typed("Yr,Seas,FltSvy,Nsamp,a1,a2,a3\n2020,7,1,50,3,2,1\n")


def test_discards_are_named_and_can_be_chosen():
    assert "discards" in " ".join(case("ss-discards").warnings)
    chosen = case("ss-discards", where=("part=1",))
    assert means(chosen) == {"2020": (100, 32.8)}
    assert "discards" in chosen.stocks[0].samples[0].cautions[0]


def test_a_full_last_class_is_a_caution():
    assert "no upper edge" in case("ss-plus-group").stocks[0].samples[0].cautions[0]
    assert not case("ss-females-only").stocks[0].samples[0].cautions


@pytest.mark.parametrize("header", ["f30,f34,f38,m30,m34,m38", "30,34,38,30,34,38"])
@pytest.mark.parametrize(("sex", "mean"), [(0, 32), (1, 32), (2, 40), (3, 36)])
def test_the_sex_code_chooses_the_half(typed, header, sex, mean):
    found = typed(f"year,fleet,sex,Nsamp,{header}\n2020,1,{sex},50,5,0,0,0,0,5\n")
    assert means(found) == {"2020": (50, mean)}


def test_negative_years_are_skipped(typed):
    found = typed(HEAD + "-2019,7,1,0,0,9,1,0,0,0,0\n2020,7,1,0,0,9,0,1,0,0,0\n-9999" + ",0" * 10)
    assert means(found) == {"2020": (9, 36)}


def test_a_super_period_that_is_the_sum_of_its_rows_is_read_by_year(typed):
    rows = "2018,-7,1,0,0,60,9,12,6,3,0\n2019,7,-1,0,0,20,2,6,2,0,0\n2020,-7,-1,0,0,30,1,2,4,3,0\n"
    expected = {"2018": (10, 33.6), "2019": (20, 36), "2020": (30, 39.6)}
    assert means(typed(HEAD + rows, where=("fleet=1",))) == expected
    assert means(typed(HEAD + rows, where=("year=2019",))) == {"2019": (20, 36)}
    other = typed(HEAD + rows.replace("9,12,6,3", "9,12,1,0"))
    assert list(means(other)) == ["2018-2020"]
    assert "own samples" in " ".join(other.warnings)


def test_a_super_period_must_close(typed):
    with pytest.raises(lw.InputError, match="row 2: a negative month"):
        typed(HEAD + "2018,-7,1,0,0,60,9,12,6,3,0\n2019,7,-1,0,0,20,2,6,2,0,0\n")


def test_the_yellowtail_years_are_real_samples(outside):
    (path,) = outside.glob("tables/sedar84*")
    (stock,) = load(path, None, ReadOptions(where=("fleet=1",))).stocks
    assert [sample.period for sample in stock.samples] == list(map(str, range(1984, 2023)))
    assert sum(sample.composition().n for sample in stock.samples) == pytest.approx(2829, abs=1)


WHOLE = """#V3.30
2019 #_styr
2020
2
6 6
2
1
2
20
1
2
1 -1 1 1 0 Traps # 1
3 1 1 2 0 Divers
-999 1 1 5 0.01
2020 1 1 30 0.01
2020 2 1 12 0.01
-9999 0 0 0 0
1 2 0 0
2 1 -1 0
2020 7 1 900 0.2
2020 7 2 4 1
-9999 1 1 1 1
0
0
3
4
20 30 40 50
1
-1 0.001 0 0 0 0 1
-1 0.001 0 0 0 0 1
3
30 34
38
2020 7 1 3 0 40 1 0 0 0 1 0
2020 7 2 1 0 60 0 1 0 9 9 9
-9999 0 0 0 0 0 0 0 0 0 0 0
0
999
"""
OLD = """#V3.24
2019\n2020\n1\n12\n1\n1\n1\n1\nTraps%Divers\n0.5 0.5\n1 1\n1\n0.01\n1\n20\n0\n1\n42 2020 1
2\n1 2 0\n2 1 -1\n2020 1 1 900 0.2\n2020 1 2 4 1\n0\n0\n0\n30\n1\n0\n0.001\n0
3\n30 34 38\n2\n2020 1 1 0 0 40 1 1 0\n2020 1 2 0 0 60 0 1 0\n0\n999
"""


@pytest.mark.parametrize("text", [WHOLE, OLD])
def test_a_whole_data_file_keeps_its_fleets_catches_and_indices(typed, text):
    found = typed(text)
    sample = found.stocks[0].samples[0]
    assert {s.source: s.mean for s in sample.mean_length.sources} == {"Traps": 34, "Divers": 36}
    assert sample.surveys == ("Divers",)
    traps, divers = found._series
    assert traps[:5] == ("stock", 2020, "Traps", 42, 900)
    assert (divers.index, divers.index_cv, math.isnan(divers.catch)) == (4, 0.25, True)
    assert "not its catches, effort, abundance indices" in " ".join(found.warnings)


def test_a_damaged_data_file_is_refused_by_name(typed):
    with pytest.raises(lw.InputError, match=r"Stock Synthesis data file.*line 35"):
        typed(WHOLE.replace("9 9 9", "9 9"))


def test_openmse_keeps_its_catches_and_checks_its_classes(typed):
    found = case("openmse-data-file")
    assert [row[:4] for row in found._series] == [
        ("Reef bream", 2019, "", 120),
        ("Reef bream", 2020, "", 135),
    ]
    text = "Name;Data\nName;Bream\nYear;2020\nCAL_mids;32,5;37,5\nCAL 2020;30;10\n"
    assert means(typed(text)) == {"2020": (40, 33.75)}
    with pytest.raises(lw.InputError, match=r"row 5.*openMSE"):
        typed(text.replace("CAL_mids", "CAL_bins") + "CAL_bins;30;35;40;45\n")


@pytest.mark.parametrize("method", ["kl", "lbspr"])
def test_a_survey_is_not_taken_for_the_fishery(run_case, method):
    (row,) = run_case("datras-new-names", f"{SHEET} --method {method}").table.itertuples()
    assert row.status == "not_assessed"
    assert "--method lbar" in row.notes


def test_an_input_sample_size_is_not_called_fish(run_case):
    command = "assess data.csv --life-history life.csv --draws 50 --out out"
    printed = run_case("ss-females-only", command).stdout
    printed += run_case("ss-females-only", "check data.csv --life-history life.csv").stdout
    printed += Path("out/report.html").read_text("utf-8")
    assert "100 fish" not in printed
    assert "input sample size" in printed


def test_datras_newer_names_read_as_the_older(run_case):
    (new,) = run_case("datras-new-names", SHEET).table.itertuples()
    Path("hh.csv").write_bytes((CASES / "datras-lost-hauls/hh.csv").read_bytes())
    older = (CASES / "datras-lost-hauls/hl.csv").read_text("utf-8").splitlines()[0]
    Path("hl.csv").write_text(
        "\n".join([older, *Path("hl.csv").read_text("utf-8").splitlines()[1:]])
    )
    (old,) = run_case("datras-new-names", SHEET).table.itertuples()
    assert (new.n, new.mean_length) == (old.n, old.mean_length)
    alone = run_case("datras-new-names-hl", "assess hl.csv --life-history life.csv")
    assert "HH table is missing" in alone.stderr


@pytest.mark.parametrize(
    ("haul", "lost"),
    [("30,A,R", ""), ("30,S,R", ""), ("-9,V,C", "without a duration"), ("30,V,-9", "DataType")],
)
def test_datras_hauls_are_not_lost_in_silence(run_case, haul, lost):
    (whole,) = run_case("datras-new-names", SHEET).table.itertuples()
    Path("hh.csv").write_text(Path("hh.csv").read_text("utf-8").replace("30,V,R", haul, 1))
    (row,) = run_case("datras-new-names", SHEET).table.itertuples()
    assert (row.n < whole.n, "left out" in row.notes) == (bool(lost), bool(lost))
    assert lost in row.notes


@pytest.mark.parametrize(
    ("name", "cause"), [("datras-lost-hauls", "SubFactor"), ("datras-length-types", "LenMeasType")]
)
def test_datras_doubts_reach_the_result(run_case, name, cause):
    (row,) = run_case(name, SHEET).table.itertuples()
    assert row.status != "ok"
    assert cause in row.notes
