import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main
from tests.biology.simulated_fish import simulated_fish

EXAMPLE = lw.example_path("hogfish_simulated_biology.csv")
MEANS = lw.example_path("hogfish_mean_length.csv")


def estimates(fish, **arguments):
    return list(lw.life_history(fish, **arguments).parameters.estimate)


def test_assess_reads_what_the_command_writes(tmp_path):
    arguments = ["life-history", str(EXAMPLE), "--fix", "lc=275.5", "--out", str(tmp_path)]
    done = CliRunner().invoke(main, [*arguments, "--format", "csv"])
    assert done.exit_code == 0, done.output
    life, draws = tmp_path / "fitted_life_history.csv", tmp_path / "fitted_life_draws.csv"
    assert done.stdout == life.read_text("utf-8")
    assert len(list(tmp_path.glob("figures/hogfish/*.svg"))) == 5

    published = lw.assess(MEANS, lw.example_path("hogfish_life_history.csv"), draws=0).summary
    for life_draws in (None, draws):
        result = lw.assess(MEANS, life, life_draws=life_draws, draws=4000)
        assert result.summary.spr[0] == pytest.approx(published.spr[0], rel=0.1)
        assert not result.warnings
        assert result.draws().linf.std() == pytest.approx(pd.read_csv(life).linf_se[0], rel=0.1)


def test_samples_without_a_name_serve_any_one_stock():
    fits = lw.life_history(simulated_fish(), fix={"lc": 275.5})
    row = lw.assess(MEANS, fits.summary, draws=500).summary.iloc[0]
    assert (row.stock, row.verdict) == ("Hogfish", "likely_overfished")
    assert list(fits.draws()) == ["linf", "k", "t0", "lm"]


def test_the_draws_have_the_errors_and_correlations_of_the_fit():
    result = lw.life_history(EXAMPLE, draws=20_000)
    draws, fitted = result.draws().drop(columns="stock"), result.parameters.set_index("parameter")
    assert list(draws.median()) == pytest.approx(list(fitted.estimate[draws.columns]), rel=0.002)
    assert list(draws.std()) == pytest.approx(list(fitted.se[draws.columns]), rel=0.02)
    for pair in result.correlations.query("fit == 'growth'").itertuples():
        assert draws[pair.parameter].corr(draws[pair.other]) == pytest.approx(
            pair.correlation, abs=0.02
        )
    assert pickle.loads(pickle.dumps(result)).draws().equals(result.draws())


def test_each_stock_is_fitted_as_if_alone():
    whole, part = simulated_fish().assign(stock="b"), simulated_fish(seed=2).assign(stock="a")
    few = part.head(3).assign(stock="c")
    result = lw.life_history(pd.concat([whole, part[["stock", "length", "weight"]], few]))
    assert list(result.summary.stock) == ["b", "a", "c"]
    assert list(result.summary.status) == ["ok", "ok", "not_assessed"]
    assert result.draws().equals(lw.life_history(whole).draws())
    assert "assess also needs linf, k, lm, max_age" in result.summary.notes[1]
    assert repr(result).startswith("Fitted 2 of 3 stocks.")


def test_other_ways_to_write_the_same_samples(tmp_path):
    fish = simulated_fish().drop(columns="eggs").round(2)
    messy = pd.DataFrame(
        {
            "Total length (cm)": fish.length,
            "Age (months)": fish.age * 12,
            "Poundage": fish.weight,
            "Stage": np.where(fish.mature == "yes", 3 + fish.index % 2, 1),
            "SEX": fish.sex.map({"F": "Female", "M": " male"}),
            "Area": "north",
        }
    )
    path = tmp_path / "messy.csv"
    pd.concat([messy, messy.head(50).assign(Area="south")]).to_csv(
        path, sep=";", decimal=",", index=False
    )
    result = lw.life_history(
        path, mature=[3, 4], columns={"weight": "Poundage"}, where="area=north"
    )
    assert list(result.parameters.estimate) == pytest.approx(estimates(fish))
    assert (result.summary.unit[0], result.summary.length_type[0]) == ("cm", "TL")


def test_a_count_stands_for_that_many_fish():
    fish = simulated_fish(100)
    twice = lw.life_history(pd.concat([fish, fish])).parameters.se
    assert list(lw.life_history(fish.assign(count=2)).parameters.se) == pytest.approx(
        list(twice), rel=1e-4
    )


def test_nothing_is_left_out_in_silence():
    fish = simulated_fish().assign(stock="a")
    fish.loc[0, "length"], fish.loc[1, "weight"] = np.nan, 0
    fish.loc[2, "sex"], fish.loc[3, "stock"] = "T", ""
    result = lw.life_history(fish)
    assert sorted(result.ledger.rows) == ["1", "2", "3", "4"]
    assert len(result.warnings) == 4


@pytest.mark.parametrize(
    ("change", "arguments", "words"),
    [
        ({"age": "3+"}, {}, "row 1, column 'age': '3\\+' is not a number"),
        ({"weight": -2.0}, {}, "'-2' cannot be used"),
        ({"mature": 4}, {}, "--mature 3,4,5"),
        ({"length": np.nan}, {}, "length"),
        ({"count": 0.5}, {}, "whole number of fish"),
        ({"count": 1e6}, {}, "the limit is 5,000,000"),
        ({"unit": ["mm", "cm"] * 25}, {}, "several units of length"),
        ({"unit": "mm"}, {"unit": "cm"}, "several units of length"),
        ({"unit": "furlong"}, {}, "Give mm, cm or in"),
        ({}, {"mature": "ripe"}, "names no stage"),
        ({}, {"columns": "girth=age"}, "choose from stock"),
        ({}, {"columns": "age=rings"}, "no column rings"),
        ({}, {"where": "area=north"}, "no column area"),
        ({}, {"where": "sex=X"}, "no row has sex"),
        ({}, {"fix": {"colour": 1}}, "choose from linf"),
        ({}, {"fix": {"k": "fast"}}, "give a number"),
        ({}, {"fix": {"k": -1}}, "must be above 0"),
        ({}, {"fix": {"weight_b": 3}}, "together"),
        ({}, {"draws": 3}, "from 10 to"),
    ],
)
def test_bad_input_names_its_cause(change, arguments, words):
    with pytest.raises(lw.InputError, match=words):
        lw.life_history(simulated_fish(50).assign(**change), **arguments)


def test_lengths_alone_are_refused():
    with pytest.raises(lw.InputError, match="nothing to fit against length"):
        lw.life_history(simulated_fish(50)[["length"]])


def test_the_command_exits_with_3_when_nothing_is_fitted(tmp_path):
    simulated_fish(4).to_csv(path := tmp_path / "few.csv", index=False)
    done = CliRunner().invoke(main, ["life-history", str(path), "--out", str(tmp_path)])
    assert done.exit_code == 3
    assert "needs at least 8 fish" in done.output
