"""No column changes an answer in silence, and unlike samples are not pooled in silence."""

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.lengths import ReadOptions, load
from lengthwise.lengths.loading.unlike import contrasts
from lengthwise.lengths.records import UNKNOWN_SIZE
from lengthwise.tables import Labels

ASSESS = "assess data.csv --life-history life.csv --draws 200 --format csv"
GEDAMKE_HOENIG = "gedamke-hoenig -o breaks=0 --where year=2014"
LIFE = pd.DataFrame({"linf": [60], "k": 0.2, "m": 0.25, "lm": 30, "lc": 30})


def fish(n, scale=4.0, seed=1):
    return (30 + np.random.default_rng(seed).exponential(scale, n).clip(max=28)).round(1)


def read(data, life=LIFE, **options):
    data = [pd.DataFrame(each) for each in (data if isinstance(data, list) else [data])]
    return load(data, life, ReadOptions(**options))


def cautions(dataset):
    return " ".join(text for s in dataset.stocks for each in s.samples for text in each.cautions)


def classes(samples=1):
    length = np.tile(np.arange(30.5, 45), samples)
    return length, np.random.default_rng(3).poisson(60 * np.exp((30 - length) / 4))


def test_the_count_of_lbb_is_used(run_case):
    (row,) = run_case("count-ignored", ASSESS).table.itertuples()
    assert (row.n, round(row.mean_length, 2), row.verdict) == (628, 33.42, "likely_overfished")


def test_dates_are_used_under_any_header(run_case):
    result = run_case("grouping-ignored", ASSESS)
    assert result.table.mean_length.round(2).tolist() == [43.26, 33.76]
    assert "'Data' is read as date" in result.stderr


def test_the_length_type_of_fishbase_stops_the_run(run_case):
    result = run_case("fishbase-type-ignored", f"{ASSESS} --current-lc 30")
    assert result.exit_code == 2
    assert "are TL but the life history is in SL" in result.stderr
    (life,) = read({"length": fish(40)}, "life.csv").life_histories
    assert life.linf_se == 2.5


@pytest.mark.parametrize("case", ["header-names", "life-names"])
def test_the_headers_of_other_tools_are_known(run_case, case):
    (row,) = run_case(case, f"{ASSESS} --current-lc 30").table.itertuples()
    assert (row.n, round(row.mean_length, 2)) == (35, 34.02)


@pytest.mark.parametrize(
    ("header", "kind"),
    [
        ("Longitud total (cm)", "TL"),
        ("LT", "TL"),
        ("LH_cm", "FL"),
        ("comprimento furcal", "FL"),
        ("Longueur à la fourche", "FL"),
        ("Panjang baku (cm)", "SL"),
        ("forklength", "FL"),
        ("SLength (cm)", "SL"),
    ],
)
def test_length_types_are_known_in_five_languages(header, kind):
    reading = read({header: fish(40)}).readings[0]
    assert (reading.columns["length"], reading.length_types) == (header, (kind,))


@pytest.mark.parametrize("more", [{"LATITUD": 12.2}, {}])
def test_a_longitude_is_never_a_length(more):
    position = {"LONGITUD": fish(40) + 0.0123, **more}
    with pytest.raises(lw.InputError, match="LONGITUD"):
        read(position)
    assert read({**position, "LT": fish(40)}).readings[0].columns["length"] == "LT"


@pytest.mark.parametrize("key", ["year", "trip", "site", "plot"])
@pytest.mark.parametrize("order", ["by sample", "by length", "shuffled"])
def test_counts_are_found_where_classes_repeat(key, order):
    length, count = classes(3)
    groups = {"year": [2001, 2002, 2003], "plot": [7, 3, 12]}.get(key, ["A", "B", "C"])
    frame = pd.DataFrame({key: np.repeat(groups, 15), "length": length, "xyz": count})
    if order != "by sample":
        frame = frame.sample(frac=1, random_state=1)
        frame = frame if order == "shuffled" else frame.sort_values(["length", key])
    dataset = read(frame, pool=["all"])
    assert dataset.stocks[0].samples[0].mean_length.n == count.sum()
    assert "'xyz' is read as count" in dataset.warnings[0]


def test_two_columns_that_could_count_stop_the_run():
    length, count = classes()
    data = {"length": length, "males": count, "females": count[::-1] % 7}
    with pytest.raises(lw.InputError, match=r"'males', 'females'\) with --column count="):
        read(data)
    assert read(data, columns=["count="]).stocks[0].samples[0].mean_length.n == 15


def test_tallies_beside_single_fish_get_a_caution():
    length = fish(200)
    tally = np.where(length < 31, np.arange(200) % 9 + 2, 1)
    assert "'xyz' is not used, but as counts" in cautions(read({"length": length, "xyz": tally}))


def test_a_short_or_uneven_list_of_lengths_gets_a_caution():
    assert "'xyz' is not used" in cautions(read({"length": [31, 34.2, 40], "xyz": [40, 9, 2]}))


def test_a_number_of_the_catch_is_no_count():
    dataset = read({"length": fish(60), "Catch No": np.arange(60) // 10 + 1})
    assert dataset.stocks[0].samples[0].mean_length.n == 60


def test_stocks_units_and_types_are_found_by_content():
    life = LIFE.assign(stock="Red hind", unit="cm", length_type="FL")
    data = {"x": ["red hind", "Coney"] * 20, "y": "mm", "z": "fork", "length": fish(40) * 10}
    dataset = read(data, life)
    assert dataset.readings[0].columns == {
        "length": "length", "stock": "x", "unit": "y", "length_type": "z"
    }  # fmt: skip
    assert dataset.stocks[0].samples[0].mean_length.mean == pytest.approx(fish(40)[::2].mean())


@pytest.mark.parametrize("gears", [["trap", "line"], [1, 2]])
def test_groups_that_differ_get_a_caution_and_keep_their_numbers(gears):
    data = {"length": np.r_[fish(90, 3), fish(50, 11)], "gear": np.repeat(gears, [90, 50])}
    dataset = read(data)
    assert "'gear' are pooled, but they differ" in cautions(dataset)
    assert dataset.stocks[0].samples[0].mean_length.mean == pytest.approx(data["length"].mean())
    assert not cautions(read(data, columns=["source="]))
    assert not cautions(read(data, where=[f"gear={gears[0]}"]))


def test_ordinary_columns_raise_no_alarm():
    length, rng = fish(300).round(), np.random.default_rng(5)
    data = {
        "length": length,
        "id": np.arange(300),
        "tag": [f"T{i * 7}" for i in range(300)],
        "W": (length**3 / 100 * rng.lognormal(0, 0.1, 300)).round(),
        "age": (length // 8),
        "country": "Peru",
    }
    dataset = read(data)
    assert (dataset.warnings, cautions(dataset)) == ((), "")
    dataset = read(
        {**data, "boat": rng.choice(list("abc"), 300), "depth": rng.integers(5, 60, 300)}
    )
    assert not cautions(dataset)
    assert "'boat', 'depth' are not used" in dataset.warnings[0]


def test_groups_that_are_alike_seldom_seem_to_differ():
    rows = np.arange(2000 * 60)
    groups = Labels(rows % 3, ["a", "b", "c"])
    found = contrasts(rows // 60, groups, fish(len(rows)), np.ones(len(rows)), 0.05)
    assert len(list(found)) <= 10


def test_a_table_that_names_no_stock_lists_its_unused_columns():
    with pytest.raises(lw.InputError, match="unused columns are 'poisson'"):
        read({"stock": ["a", "b"] * 20, "length": fish(40)}, LIFE.assign(poisson="a"))


def test_unused_parameters_are_named():
    dataset = read({"length": fish(40)}, LIFE.assign(MK=1.5, SL50=31, author="Someone"))
    assert "under 'MK', 'SL50' are not used" in dataset.warnings[0]
    mixed = read({"length": fish(40)}, LIFE.assign(Type="SL", TypeLm="TL"))
    assert "lm is in TL but linf is in SL" in mixed.stocks[0].faults[0].text


@pytest.mark.parametrize("unit", ["", "--unit mm"])
def test_a_file_in_another_unit_is_named(run_case, unit):
    command = ASSESS.replace("data.csv", f"north.csv south.csv {unit}")
    (row,) = run_case("sister-units", command).table.itertuples()
    assert row.status == "not_assessed"
    assert f"The lengths in {'south' if unit else 'north'}.csv" in row.notes


def test_a_year_in_another_unit_is_named_though_pooled():
    data = {"year": np.repeat([2020, 2021], [60, 15]), "length": np.r_[fish(60), fish(15) / 10]}
    with pytest.raises(lw.NotAssessableError, match=r"2021.* do not fit Linf"):
        read(data, pool=["all"]).stocks[0].samples[0].mean_length_at(30)


def test_files_that_disagree_get_a_caution(run_case):
    command = ASSESS.replace("data.csv", "fishery.csv survey.csv")
    (row,) = run_case("merged-files", command).table.itertuples()
    assert (row.status, row.n, round(row.mean_length, 2)) == ("caution", 160, 38.24)
    assert "34.71 in 'fishery.csv' and 41.77 in 'survey.csv'" in row.notes
    assert not cautions(read([{"length": fish(80)}, {"length": fish(80, seed=2)}]))


@pytest.mark.parametrize("method", ["lbar", "beverton-holt", "kl", "lbspr", GEDAMKE_HOENIG])
def test_raised_counts_get_one_message_from_every_method(run_case, method):
    table = run_case("raised-wrong-remedy", f"{ASSESS} --method {method}").table
    assert all(UNKNOWN_SIZE.text in notes and "give se" not in notes for notes in table.notes)


def test_one_raised_year_casts_doubt_on_the_others(run_case):
    table = run_case("raised-years-ok", ASSESS).table
    assert table.status.tolist() == ["caution", "caution", "not_assessed"]
    assert table.notes.str.contains("--sample-size").all()
    assert (run_case("raised-years-ok", f"{ASSESS} --sample-size 300").table.n == 300).all()


def test_a_filter_says_what_it_dropped():
    data = {"fleet": [1] + [-1] * 38, "trip": np.arange(39) // 4, "length": fish(39)}
    assert read(data, where=["fleet=1"]).warnings == (
        "DataFrame: --where fleet leaves out 38 of 39 rows: those with '-1' (38).",
    )
    assert read(data, where=["trip=1"]).warnings[0].endswith("35 of 39 rows.")
