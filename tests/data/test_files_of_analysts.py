"""Invented files as analysts keep them. Each gives the right result or names the cause."""

import pickle
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.cli import main
from lengthwise.lengths.loading.load import load, load_life_histories
from lengthwise.lengths.options import ReadOptions
from lengthwise.protocols.checks import worded

LIFE = pd.DataFrame({"stock": ["cod"], "linf": 60, "k": 0.2, "m": 0.25, "lm": 30, "lc": 30})


def fish(n, z=0.6, seed=1):
    return np.round(60 - 30 * np.exp(-0.2 * np.random.default_rng(seed).exponential(1 / z, n)), 1)


A, B = fish(200), fish(200, seed=2)
MIDS = np.arange(31, 60, 2)
COUNTS = np.histogram(A, np.arange(30, 61, 2))[0]


def read(data, life=LIFE, **options):
    data = pd.DataFrame(data) if isinstance(data, dict) else data
    return load(data, life, ReadOptions(**options))


def sample_of(data, life=LIFE, **options):
    return read(data, life, **options).stocks[0].samples[0]


def codes(data, life=LIFE, **options):
    return {note.code for note in sample_of(data, life, **options)._cautions}


def texts(data):
    return " ".join(sample_of(data).cautions)


def workbook(path, rows, change):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([cell.item() if hasattr(cell, "item") else cell for cell in row])
    change(book.active)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "others",
    [
        {"number": 1000 + 3 * np.arange(200)},
        {"n": 200},
        {"n": 10, "trip": np.repeat(np.arange(20), 10)},
    ],
)
def test_tags_and_sample_sizes_are_not_counts(others):
    found = read({"length": A, **others})
    assert found.stocks[0].samples[0].mean_length.n == 200
    assert "is not read as counts" in " ".join(found.warnings)


def test_the_user_can_insist_on_a_count():
    assert sample_of({"length": A, "n": 200}, columns="count=n").mean_length.n == 40_000


def test_tallies_in_the_order_of_their_size_get_a_caution():
    sites = np.random.default_rng(0).choice(list("abcdef"), 200)
    tallies = pd.DataFrame({"site": sites, "length": A.round()}).value_counts()
    assert "unused-counts" in codes(tallies.rename("Stuks").reset_index())


def test_counts_in_thousands_give_no_sample_size():
    assert sample_of({"length": MIDS, "number ('000)": COUNTS}).mean_length.n is None


@pytest.mark.parametrize(
    ("header", "names"), [("Art", ["torsk", "sei"]), ("fisk", ["Gadus morhua", "Molva molva"])]
)
def test_species_under_an_unknown_header_get_a_caution(header, names):
    assert "unused-species" in codes({"length": A, header: names * 100})


def test_gears_and_ports_are_not_taken_for_species():
    places = {"how": ["Hand line", "Gill net"] * 100, "port": ["Puerto Real", "La Parguera"] * 100}
    assert not codes({"length": A, **places})


@pytest.mark.parametrize("header", ["fish_length", "length2", "FL"])
def test_a_second_column_of_lengths_gets_a_caution(header):
    assert "unused-lengths" in codes({"length": A, header: B})
    assert not codes({"length": A, header: 0.9 * A})


@pytest.mark.parametrize(
    ("header", "cells", "periods"),
    [
        ("Quarter", ["2020Q1", "2021Q3"], ["2020", "2021"]),
        ("year", [99, 0], ["1999", "2000"]),
        ("year", [1, 2], ["1", "2"]),
        ("birth_date", ["2015-01-05", "2016-03-04"], ["all"]),
        ("cohort", [1987, 1988], ["all"]),
        ("year_class", [1987, 1988], ["all"]),
    ],
)
def test_periods(header, cells, periods):
    samples = read({"length": A, header: cells * 100}).stocks[0].samples
    assert [each.period for each in samples] == periods


def test_a_year_written_only_once_is_named():
    assert "copy it into every row" in texts({"length": A, "year": [2020] + [None] * 199})


@pytest.mark.parametrize("counted", ["count", "2020"])
def test_an_open_class_gets_a_caution_in_every_layout(counted):
    classes = ["30-32", "32-34", "34-36", "36-38", ">38"]
    assert "no upper end" in texts({"length": classes, counted: [50, 40, 30, 20, 60]})
    assert not texts({"length": classes, counted: [50, 40, 30, 20, 0]})


@pytest.mark.parametrize(("header", "whole"), [("sex", "Both sexes"), ("fleet", "All gears")])
def test_rows_that_add_up_other_groups_count_once(header, whole):
    table = {header: np.repeat(["F", "M", whole], len(MIDS)), "length": np.tile(MIDS, 3)}
    parts = [COUNTS // 2, COUNTS - COUNTS // 2]
    assert sample_of(table | {"count": np.concatenate([*parts, COUNTS])}).mean_length.n == 200
    apart = np.concatenate([*parts, COUNTS + 1])
    assert sample_of(table | {"count": apart}).mean_length.n == 400 + len(MIDS)


def test_files_that_overlap_get_a_caution_in_that_year():
    both = pd.DataFrame({"year": np.repeat([2020, 2021], 200), "length": np.r_[A, B]})
    first, second = read([both, both[200:]]).stocks[0].samples
    assert (first.cautions, second._cautions[0].code) == ((), "files-overlap")


def test_two_length_types_are_not_pooled_in_silence():
    assert "mixed-length-types" in codes([pd.DataFrame({"FL": A}), pd.DataFrame({"TL": B})])


def test_months_in_a_life_history_become_years():
    table = {"linf": [60], "k (per month)": 0.02, "max_age (months)": 144, "lm": 30}
    (life,) = load_life_histories(pd.DataFrame(table))
    assert (life.k, life.max_age) == pytest.approx((0.24, 12))


@pytest.mark.parametrize(
    "lengths", [np.r_[fish(300, 1.2), np.linspace(62, 74, 60)], np.r_[fish(300, 1.5), [55] * 80]]
)
def test_a_separate_group_of_large_fish_gives_no_verdict(lengths):
    result = lw.assess(pd.DataFrame({"length": lengths}), LIFE, draws=100)
    assert result.summary["verdict"].item() in ("unknown", "likely_overfished")
    assert "separate groups" in result.summary["notes"].item()


def test_very_coarse_rounding_is_a_caution():
    notes = sample_of({"length": (fish(300, 0.9) / 10).round() * 10}).mean_length._cautions
    assert [note.code for note in notes] == ["rounded-lengths"]


@pytest.mark.parametrize(("header", "cells"), [("count", "B2:B4"), (2020, "B2:C2")])
def test_a_merged_count_gets_a_caution(tmp_path, header, cells):
    rows = [["length", header, 2021], *zip(MIDS, COUNTS, COUNTS, strict=True)]
    rows = [row[:2] for row in rows] if header == "count" else rows
    path = workbook(tmp_path / "a.xlsx", rows, lambda sheet: sheet.merge_cells(cells))
    assert "a count is merged" in texts(path)


def test_a_merged_year_gets_none(tmp_path):
    rows = [["year", "length", "count"], *((2020, *row) for row in zip(MIDS, COUNTS, strict=True))]
    assert not texts(workbook(tmp_path / "a.xlsx", rows, lambda s: s.merge_cells("A2:A16")))


def test_a_row_without_height_is_hidden(tmp_path):
    def flatten(sheet):
        sheet.row_dimensions[5].height = 0.5

    assert "hidden" in texts(workbook(tmp_path / "a.xlsx", [["length"], *zip(A)], flatten))


@pytest.mark.parametrize(
    ("keyword", "rows"),
    [
        ("aliases", [["alias", "stock"], ["torsk", "cod"], ["morue", "cod"]]),
        ("regulations", [["year", "rule"], [2001, "a limit"], [2005, "a ban"]]),
        ("life_draws", [["linf", "k"], *([59 + i / 100, 0.2 + i / 1e4] for i in range(200))]),
    ],
)
def test_hidden_rows_of_other_tables_are_named(tmp_path, keyword, rows):
    def hide(sheet):
        sheet.row_dimensions[2].hidden = True

    path = workbook(tmp_path / "a.xlsx", rows, hide)
    result = lw.assess(pd.DataFrame({"length": A}), LIFE, draws=50, **{keyword: str(path)})
    assert "a.xlsx has 1 hidden" in " ".join(result.warnings)


def test_a_plugin_can_claim_a_format_that_is_refused(tmp_path):
    class Exchange:
        name, summary = "exchange", "Rows of several kinds."

        def claim(self, tables, options):
            return [table for table in tables if not table.has_header]

        def read(self, tables, options):
            for table in tables:
                table = table.without(table.text("column 1") != "SD", "not a length")
                lengths = pd.DataFrame({"length": table.numbers("column 3")})
                yield lw.Observations.from_frame(lengths, table)

    path = tmp_path / "a.csv"
    path.write_text("HI,NO\nSI,NO,2020,cod,LAN\nSD,NO,35\nSD,NO,45\n")
    with pytest.raises(lw.InputError, match="InterCatch"):
        load(path, LIFE)
    assert load(path, LIFE, readers=[Exchange()]).stocks[0].samples[0].mean_length.mean == 40


def test_csv_output_names_a_synonym_on_standard_error(tmp_path, capsys):
    pd.DataFrame({"talla": A}).to_csv(tmp_path / "a.csv", index=False)
    LIFE.to_csv(tmp_path / "life.csv", index=False)
    files = [str(tmp_path / "a.csv"), "--life-history", str(tmp_path / "life.csv")]
    try:
        main(["assess", *files, "--draws", "50", "--format", "csv"])
    except SystemExit as stop:
        assert not stop.code  # noqa: PT017
    out, err = capsys.readouterr()
    assert "'talla' as length" in err
    assert "talla" not in out


def test_gear_and_sex_can_be_named():
    table = pd.DataFrame({"length": A, "redskap": ["garn", "line"] * 100, "kjonn": "F"})
    options = ReadOptions(columns={"gear": "redskap", "sex": "kjonn"})
    sample = load(table, LIFE, options, by_gear=True).stocks[0].samples[0]
    assert list(sample.sources) == ["garn", "line"]
    assert all((part.sex == 1).all() for part in sample._parts)
    table = table.rename(columns={"redskap": "gear"})
    pooled = load(table, LIFE, ReadOptions(columns="gear="), by_gear=True)
    assert list(pooled.stocks[0].samples[0].sources) == [""]


def test_a_source_has_only_its_own_cautions():
    lengths = [*map(str, A[:-1]), "abc"]
    sources = sample_of({"length": lengths, "source": ["port", "divers"] * 100}).sources
    assert (len(sources["port"].cautions), len(sources["divers"].cautions)) == (0, 1)


def test_a_program_can_replace_cautions_and_remarks():
    sample = sample_of({"length": A, "length2": B})
    changed = replace(sample, cautions=(*sample.cautions, "Mine."), remarks=("Note.",))
    own, added = pickle.loads(pickle.dumps(changed))._cautions
    assert (own.code, added.text, changed.remarks) == ("unused-lengths", "Mine.", ("Note.",))
    assert "--column" not in worded(own, "page")
    mean = replace(sample.mean_length, cautions=("Mine.",), remarks=())
    assert (mean.cautions, mean._cautions[0].status, mean.remarks) == (("Mine.",), "caution", ())


@pytest.mark.parametrize("header", ["kg", "cpue", "cumulative frequency"])
def test_weights_and_rates_are_not_guessed_to_be_counts(header):
    numbers = COUNTS.cumsum() if "cum" in header else COUNTS
    with pytest.raises(lw.InputError, match="number of fish measured in each"):
        read({"length": MIDS, header: numbers})


def test_a_raising_factor_that_rises_with_length_gets_a_caution():
    factors = np.repeat([1, 1, 1, 1, 2, 2, 5, 9, 20, 30], 20)
    assert "unused-counts" in codes({"length": np.sort(A), "RF": factors})


def test_two_columns_of_dates_get_a_caution_under_any_header():
    days = ["2020-01-05", "2021-03-04"] * 100
    assert "unused-dates" in codes({"length": A, "typed": "2023-01-01", "fishing day": days})


def test_short_years_that_come_first_are_not_read_from_the_day():
    with pytest.raises(lw.InputError, match="seem to come first"):
        read({"length": A, "date": [f"21-{1 + i % 12}-{1 + i % 28}" for i in range(200)]})
    usual = [f"{1 + i % 28:02}-{1 + i % 12}-21" for i in range(200)]
    assert sample_of({"length": A, "date": usual}).period == "2021"


def test_a_matrix_with_numbered_years_is_not_read_down_its_side(tmp_path):
    path = tmp_path / "a.csv"
    pd.DataFrame([COUNTS] * 3, [1, 2, 3], MIDS).to_csv(path)
    with pytest.raises(lw.InputError, match="head the first column year"):
        read(path)


def test_unsexed_classes_of_a_composition_are_read():
    classes = {f"U{mid - 1}": count for mid, count in zip(MIDS, COUNTS, strict=True)}
    table = {"year": [2020], "fleet": 1, "sex": 0, "Nsamp": 200, **classes}
    assert sample_of(table).mean_length.mean == pytest.approx(MIDS @ COUNTS / 200)
