"""`project` as its users meet it: tables at age, the command and the page."""

import io
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal

import lengthwise as lw
from lengthwise.api.project_draws import project_draws
from lengthwise.cli import main
from tests.advice.invented import SETTINGS, STOCK
from tests.oracle import projection as oracle

PATH = lw.example_path("invented_stock_at_age.csv")
ALL = SETTINGS | {"r0": 1000, "steepness": 0.8}
FLAGS = "--f-ref 0.2 --r0 1000 --steepness 0.8 --recruitment-sd 0.5"


@pytest.fixture
def table():
    return pd.read_csv(PATH)


def command(flags):
    return CliRunner().invoke(main, ["project", str(PATH), *f"{FLAGS} {flags}".split()])


def test_the_bundled_table_is_the_invented_stock():
    result = lw.project(PATH, **ALL, first_year=2020)
    summary = result.summary
    assert_allclose(summary["act"], project_draws(**STOCK | SETTINGS).act, rtol=1e-5)
    assert summary["year"].tolist() == list(range(2020, 2030))
    assert result.warnings == ()
    assert_allclose(summary["f_p95"], np.quantile(result.draws().f, 0.95, axis=0))
    assert "limit for year 2023 is 509" in repr(result)
    assert "drawn for each age" in " ".join(repr(result).split())
    again = pickle.loads(pickle.dumps(result))
    assert_array_equal(again.draws().ssb, result.draws().ssb)


def test_the_curve_rises_with_p_star_and_holds_the_summary():
    result = lw.project(PATH, **ALL | {"years": 1, "landings": [], "p_star": [0.2, 0.1]})
    curve = result.curve.set_index("p_star")
    assert curve["act"].is_monotonic_increasing
    assert curve.loc[[0.2, 0.1], "act"].tolist() == result.summary["act"].tolist()


def test_a_table_of_draws_stays_joint_in_any_row_order(table):
    """A small stock with a high limit, and the reverse, have much the same catch at F_ref."""
    draws = pd.concat(
        table.assign(draw=name, numbers=table["numbers"] * size, f_ref=f_ref)
        for name, size, f_ref in (("small", 0.5, 0.4), ("large", 2.0, 0.1))
    ).sort_values("age", ascending=False, kind="stable")
    settings = {"p_star": 0.1, "r0": 1000, "steepness": 0.8, "recruitment_sd": 0.5}
    result = lw.project(draws, **settings, draws=1000)
    expected = [
        sum(oracle.harvest(STOCK, size * STOCK["numbers"], f)) for size, f in ((0.5, 0.4), (2, 0.1))
    ]
    assert_allclose(result.draws().ofl[:, 0], expected * 500, rtol=1e-5)
    assert "With 2 draws" in result.warnings[0]
    with pytest.raises(lw.InputError, match="give a multiple"):
        lw.project(draws, **settings, draws=1001)
    with pytest.raises(lw.InputError, match="leave out --f-ref"):
        lw.project(draws, **settings, f_ref=0.2)
    with pytest.raises(lw.InputError, match=r"0 rows for age 1 of draw .large."):
        lw.project(draws.iloc[:-1], **settings)


def test_samples_of_f_ref_come_from_a_file(tmp_path):
    (path := tmp_path / "fmsy.csv").write_text("Fmsy\n0.15\n0.25\n")
    result = lw.project(PATH, **ALL | {"f_ref": None, "f_ref_sd": 0, "f_ref_samples": path})
    assert set(result.draws().f_ref) == {0.15, 0.25}
    (path := tmp_path / "bare.csv").write_text("0.15\n0.25\n")
    result = lw.project(PATH, **ALL | {"f_ref": None, "f_ref_sd": 0, "f_ref_samples": path})
    assert set(result.draws().f_ref) == {0.15, 0.25}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.assign(weight=t["weight"][:18]), r"row 19, column .weight. is empty"),
        (lambda t: t.assign(numbers=-t["numbers"]), "holds -767"),
        (lambda t: t.drop(index=4), "age 6 follows age 4"),
        (lambda t: pd.concat([t, t[2:3]]), "2 rows for age 3"),
        (lambda t: t.drop(columns="m"), "no column m"),
        (lambda t: t.drop(columns="maturity"), "no column spawning"),
        (lambda t: t.assign(selectivity=0), "selectivity is 0 at every age"),
        (lambda t: t.assign(r0=t["age"]), "differs from the youngest"),
    ],
)
def test_a_faulty_table_says_where(table, spoil, message):
    with pytest.raises(lw.InputError, match=message):
        lw.project(spoil(table), **ALL)


def test_a_short_row_in_a_file_is_an_error(tmp_path):
    lines = PATH.read_text("utf-8").splitlines()
    lines[7] = lines[7].rsplit(",", 2)[0]
    (path := tmp_path / "ragged.csv").write_text("\n".join(lines))
    with pytest.raises(lw.InputError, match="row 8"):
        lw.project(path, **ALL)


def test_doubtful_inputs_are_pointed_out(table):
    odd = table.rename(columns={"discard_selectivity": "discrad"})
    result = lw.project(odd.assign(selectivity=odd["selectivity"] / 2, age=odd["age"] + 2), **ALL)
    for words in ("discrad", "peaks at 0.5", "enter at age 3"):
        assert any(words in warning for warning in result.warnings)
    assert "cannot supply" in repr(lw.project(table, **ALL | {"landings": [890_000]}))
    assert "no margin" in command("--p-star 0.1 --numbers-sd 0").stdout


def test_the_command_prints_the_functions_table():
    ran = command("--p-star 0.1,0.3 --years 2 --landings 890 --format csv")
    settings = {"f_ref": 0.2, "r0": 1000, "steepness": 0.8, "recruitment_sd": 0.5}
    expected = lw.project(PATH, p_star=[0.1, 0.3], years=2, landings=[890], **settings).summary
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(ran.stdout)), expected)
    assert "has a >99% chance" in command("--p-star 0.1 --targets 2000").stdout


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--p-star 0.6", "at most 0.5"), ("--p-star 0.1 --landings -5", "landings holds -5")],
)
def test_the_command_refuses_bad_input(flags, message):
    ran = command(flags)
    assert (ran.exit_code, message in ran.stderr) == (2, True)


@pytest.mark.parametrize(("years", "figures"), [(1, 9), (4, 13)])
def test_the_page_has_every_figure(tmp_path, years, figures):
    lw.project(PATH, **ALL | {"years": years, "landings": [], "draws": 2000}, out=tmp_path)
    assert len(list((tmp_path / "figures").glob("*.svg"))) == figures
    assert "not a rebuilding plan" in (tmp_path / "report.html").read_text("utf-8")
    assert len(pd.read_csv(tmp_path / "projection.csv")) == years
    assert len(pd.read_csv(tmp_path / "tables" / "curve.csv")) == 10 * years


@pytest.fixture(scope="module")
def gag(outside):
    """South Atlantic gag (SEDAR 71), in thousands of pounds, gutted.

    The tables hold no final numbers at age, so each year class is followed from its recruits
    through the assessed F, with the last years' selectivity.
    """
    ages = pd.read_csv(outside / "gag" / "at_age.csv")
    series = pd.read_csv(outside / "gag" / "time_series.csv").set_index("year")
    values = pd.read_csv(outside / "gag" / "parms.csv").set_index("name")["value"]
    numbers = ages["Nage.eq.init"].to_numpy()
    for year in range(1962, 2020):
        z = ages["M"] + series.loc[year, "F.full"] * ages["sel.wgted.tot"]
        left = numbers * np.exp(-z.to_numpy())
        numbers = np.r_[series.loc[year + 1, "recruits"], left[:-2], left[-2:].sum()]
    names = {"M": "m", "gutwgt.wgted.L.klb": "weight", "gutwgt.wgted.D.klb": "discard_weight"}
    names |= {"sel.wgted.L": "selectivity", "sel.wgted.D": "discard_selectivity", "age": "age"}
    table = ages[list(names)].rename(columns=names).assign(numbers=numbers)
    # The assessment counts spawners part of the way through the year.
    table["spawning"] = ages["reprod"] * np.exp(-ages["M"] * values["spawn.time"])
    settings = {"r0": values["R.virgin.bc"], "steepness": values["BH.steep"], "first_year": 2020}
    return table, settings | {"f_ref": values["Fmsy"]}, values, series


def test_gag_fished_at_fmsy_settles_near_the_assessments_msy(gag):
    table, settings, values, series = gag
    assert table["numbers"].sum() == pytest.approx(series.loc[2020, "N"], 0.05)
    last = lw.project(table, **settings, p_star=0.1, recruitment_sd=0, years=80, draws=1000)
    last = last.summary.iloc[-1]
    assert last["landings_median"] == pytest.approx(values["msy.klb"], 0.05)
    assert last["discards_median"] == pytest.approx(values["Dmsy.klb"], 0.05)


def test_gag_needs_a_deep_cut_and_then_rebuilds(gag):
    table, settings, values, series = gag
    recent = math.exp(np.log(series.loc[2017:2019, "total.L.klb"]).mean())
    summary = lw.project(
        table,
        **settings,
        p_star=0.3,
        f_ref_sd=0.2,
        recruitment_sd=values["R.sigma.par"],
        implementation_cv=0.2,
        landings=[recent] * 2,
        years=8,
    ).summary
    first, last = summary.iloc[2], summary.iloc[-1]
    assert (summary["p_overfishing"][:2] > 0.9).all()
    assert 0.3 * recent < first["act"] < 0.8 * recent
    assert recent < last["act"] < values["msy.klb"]
    assert 3 * first["ssb_median"] < last["ssb_median"] < 1.2 * values["SSBmsy"]
