import io
import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import lengthwise as lw
from lengthwise.cli import main

LIFE = pd.DataFrame([{"linf": 100, "k": 0.2, "m": 0.2, "lc": 40, "lm": 45}])


@pytest.fixture(scope="module")
def fish():
    """Simulated under Z = 0.5 from a length of 30."""
    rng = np.random.default_rng(1)
    length = 100 - 70 * np.exp(-0.2 * rng.exponential(2, 6000))
    year, source = rng.choice([2020, 2021], 6000), rng.choice(["A", "B"], 6000)
    return pd.DataFrame({"year": year, "source": source, "length": length})


def command(*arguments):
    return CliRunner().invoke(main, ["check", *map(str, arguments)])


def test_the_report_says_how_each_file_was_read(save):
    data = save(
        "Landings\nEspecie;Talla (cm);Puerto\nMero;50,5;A\nMero;NA;A\n".encode("utf-16"), "a.csv"
    )
    done = command(data, "--life-history", save(LIFE.to_csv(index=False)))
    assert done.exit_code == 3
    for words in (
        "a.csv (UTF-16 text, separated by semicolons) is read as a row a fish",
        "lengths in cm",
        "length = Talla (cm)",
        "Not used: Puerto",
        "(row 4): no length",
        "Under 30 fish",
    ):
        assert words in done.stdout


def test_it_agrees_with_assess(fish):
    columns = ["stock", "period", "n", "lc", "mean_length", "mean_length_se", "z", "m"]
    checked = pickle.loads(pickle.dumps(lw.check(fish, LIFE, draws=10, seed=2))).summary
    assessed = lw.assess(fish, LIFE, draws=0).summary
    pd.testing.assert_frame_equal(checked[columns], assessed[columns], check_dtype=False)


def test_z_against_lc_is_level_where_all_sizes_are_caught(fish):
    result = lw.check(fish[["length"]], LIFE.drop(columns="lc"), method="beverton-holt")
    assert result.tables[:3] == ("stocks", "files", "ledger")
    table = result.table("lc").query("lc < 60")
    assert len(table) > 10
    assert table["z"].to_numpy() == pytest.approx(0.5, rel=0.06)
    assert list(table.query("chosen")["lc"]) == [30]
    assert "(suggested)" in repr(result)


def test_periods_and_sources_are_compared_by_welchs_test(fish):
    legal = fish.query("length >= 40")
    expected = stats.ttest_ind(
        *(legal.query(f"year == {y}")["length"] for y in (2020, 2021)), equal_var=False
    )
    (row,) = lw.check(fish[["year", "length"]], LIFE, compare=(2021, 2020)).summary.itertuples()
    assert (row.t, row.df, row.p_value) == pytest.approx(
        (expected.statistic, expected.df, expected.pvalue)
    )
    sources = lw.check(fish, LIFE, pool="all", show="sources").summary
    expected = stats.ttest_ind(
        *(each for _, each in legal.groupby("source")["length"]), equal_var=False
    )
    assert list(sources["p_value"].dropna()) == pytest.approx([expected.pvalue])
    with pytest.raises(lw.InputError, match="choose from 2020, 2021"):
        lw.check(fish, LIFE, compare=(2019, 2020))


def test_periods_of_different_lc_are_compared_at_the_larger_or_not_at_all(fish, save):
    moved = fish.assign(lc=np.where(fish["year"] == 2020, 30, 50))
    (row,) = lw.check(moved, LIFE, show="periods").summary.itertuples()
    assert (row.lc, abs(row.difference) < 2) == (50, True)
    means = save("year,lc,mean_length,se\n2020,30,50,1\n2021,50,65,1\n")
    (row,) = lw.check(means, show="periods").summary.itertuples()
    assert np.isnan(row.p_value)
    assert "different Lc" in row.notes


def test_density_from_the_command_line(save):
    counts = save(
        "stratum,trip,station,length,count\nA,1,1,20,2\nA,1,2,50,4\nA,2,1,0,0\nA,2,2,55,2\n"
    )
    sizes = save("stratum,primary_units,stations_per_unit\nA,10,100\n")
    done = command(counts, sizes, "--shortest", 40, "--format", "csv")
    table = pd.read_csv(io.StringIO(done.stdout))
    assert (table["density"][0], table["abundance"][0]) == pytest.approx((1.5, 1500))


@pytest.mark.parametrize(
    ("lengths", "status", "words"),
    [
        ([80, 90], "caution", "larger than the life history expects"),
        ([41, 43], "caution", "under half of Linf"),
        ([110, 120], "not_assessed", "No mortality gives"),
        ([500, 600], "not_assessed", "10 times too large"),
    ],
)
def test_lengths_that_do_not_fit(lengths, status, words):
    (row,) = lw.check(pd.DataFrame({"length": lengths * 20}), LIFE).summary.itertuples()
    assert row.status == status
    assert words in row.notes


def test_templates_can_be_filled_in_and_are_never_overwritten(tmp_path):
    assert command("--templates", tmp_path).exit_code == 0
    rows = {
        "life_history": "Cod,100,0.2,,15,,45,,40",
        "lengths": "Cod,,,,,50,\nCod,,,,,70,",
        "length_classes": "Cod,,,50,1\nCod,,,60,1",
        "mean_lengths": "Cod,,,60,1,,",
    }
    for name, text in rows.items():
        with (tmp_path / f"{name}.csv").open("a") as file:
            file.write(text)
    for name in list(rows)[1:]:
        summary = lw.check(tmp_path / f"{name}.csv", tmp_path / "life_history.csv").summary
        assert list(summary["mean_length"]) == [60]
    assert command("--templates", tmp_path).exit_code == 2
    assert "Cod" in (tmp_path / "lengths.csv").read_text("utf-8")


def test_out_holds_every_table_and_each_can_be_shown(fish, tmp_path):
    lw.check(fish, LIFE, out=tmp_path)
    names = [path.stem.removeprefix("check_") for path in tmp_path.glob("*.csv")]
    assert len(names) == 7
    assert all(repr(lw.check(fish[:100], LIFE, show=name)) for name in names)


def test_every_outside_table_of_lengths_is_read_as_it_is(outside):
    paths = [
        *outside.glob("tables/*"),
        *outside.glob("series/*lengths.csv"),
        outside / "afam/data_length.csv",
    ]
    for path in paths:
        summary = lw.check(path).summary
        assert summary["mean_length"].notna().mean() > 0.8, path
    wide, ragged = (
        lw.check(outside / f"tables/{name}_MultiYrHead.csv").summary for name in ("LFreq", "LRaw")
    )
    assert (
        list(wide["fish"]) == list(pd.read_csv(outside / "tables/LFreq_MultiYrHead.csv").sum())[1:]
    )
    assert list(ragged["fish"]) == list(
        pd.read_csv(outside / "tables/LRaw_MultiYrHead.csv").count()
    )


def test_a_reader_plugin_that_breaks_is_named(fish):
    class Broken:
        name, summary = "broken", "Fails."

        def claim(self, tables, options):
            return tables

        def read(self, tables, options):
            raise KeyError("x")

        @lw.hookimpl
        def lengthwise_readers(self):
            return [self]

    with pytest.raises(lw.PluginError, match="The reader broken failed"):
        lw.check(fish, plugins=[Broken()])
    assert len(lw.check(fish, plugins=[Broken()], reader="fish").summary) == 2
