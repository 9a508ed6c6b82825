"""The advice rules on several invented stocks at once."""

from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main

STOCKS = ("Sole", "Dab", "Sprat")
ONE = pd.read_csv(Path(__file__).with_name("invented_lengths.csv"))
LENGTHS = pd.concat([ONE.assign(stock=name) for name in STOCKS])
LIFE = pd.DataFrame({"stock": STOCKS, "linf": 52, "k": [0.25, 0.25, 0.6]})
YEARS = {
    "year": range(2017, 2024),
    "catch": [1100, 1180, 1050, 980, 900, 1020, 1080],
    "index": [8.1, 6.0, 9.4, 10.2, 9.0, 11.5, 12.3],
}
SERIES = pd.concat([pd.DataFrame(YEARS).assign(stock=name) for name in STOCKS])


def advise(series=SERIES, **keywords):
    return lw.harvest_rule(LENGTHS, LIFE, catch_series=series, rule="rfb", **keywords)


def test_each_stock_starts_from_its_advice_or_its_catch_and_a_refusal_costs_one_row(tmp_path):
    result = advise(previous_advice={"sole": 2000}, out=tmp_path)
    sole, dab, sprat = result.summary.to_dict("records")
    assert [sole["advice"], dab["advice"]] == pytest.approx([2 * 1051.975, 1051.975])
    assert "starts from the mean catch of 2021, 2022, 2023" in dab["notes"]
    assert (sprat["status"], pd.isna(sprat["advice"])) == ("not_assessed", True)
    assert "advice for 2 of 3 stocks" in repr(result)
    assert "Sprat, no advice: k is 0.6" in repr(result)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("Index A (mean") == 2


def test_stocks_that_lack_lengths_or_a_series_are_named():
    result = advise(SERIES.replace({"Dab": "Dabb", "Sprat": "Sprot"}), previous_advice=1000)
    assert result.summary["stock"].tolist() == ["Sole"]
    assert all(f"'{name}'" in " ".join(result.warnings) for name in ("Dab", "Sprat", "Dabb"))


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"previous_advice": 1000}, '--previous-advice "Sole=1000"'),
        ({"i_trigger": 8}, '--i-trigger "Sole=8"'),
        ({"current_lc": 19}, "One Lc cannot serve"),
        ({"previous_advice": {"Cod": 5}}, "not among the stocks"),
        ({"series": pd.DataFrame(YEARS)}, "rows that name none"),
        ({"series": SERIES.drop(columns="catch")}, "none of the stocks.*has neither"),
    ],
)
def test_what_belongs_to_one_stock_never_serves_several(keywords, words):
    with pytest.raises(lw.InputError, match=words):
        advise(**keywords)


def test_the_command_takes_a_value_for_each_stock(tmp_path):
    SERIES.to_csv(path := tmp_path / "series.csv", index=False)
    words = ["harvest-rule", "--catch-series", str(path), "--rule", "rb", "--format", "csv"]
    words += ["--previous-advice", "Sole=100", "--previous-advice", "Dab=10"]
    lines = CliRunner().invoke(main, words).stdout.splitlines()[1:]
    assert [float(line.split(",")[6]) for line in lines] == pytest.approx([70, 7, 700])


def test_a_numeric_code_is_shown_with_the_name_of_its_life_history():
    life = pd.DataFrame([{"stock": 127160, "scientific_name": "Solea solea", "linf": 52, "lm": 26}])
    result = lw.indicators(ONE.assign(stock=127160), life, draws=0)
    assert "127160 (Solea solea)" in repr(result)
    assert set(result.summary["stock"]) == {"127160"}


@pytest.mark.parametrize("header", ["code", "SpecCode", "AphiaID", "Valid_Aphia"])
def test_a_numeric_code_takes_the_name_of_the_row_that_gives_it(header):
    life = pd.DataFrame([{"species": "Sole", header: 127160, "linf": 52, "lm": 26}])
    assert set(lw.indicators(ONE.assign(stock=127160), life, draws=0).summary["stock"]) == {"Sole"}
