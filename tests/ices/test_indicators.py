"""The table is invented. The ICES reference values are from the ICES indicator app of June 2017."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main
from lengthwise.ices.charts import ratio_text, traffic_lights
from lengthwise.ices.formulas import MSY

TABLE = pd.read_csv(Path(__file__).with_name("invented_lengths.csv"))
FISH = TABLE.melt("mid", var_name="year", value_name="count")
YEARLY = {
    "lc": [19, 19, 15],
    "l25": [23, 21, 21],
    "l95": [41, 37, 33],
    "lmean": [28.65205, 26.77386, 24.11264],
    "lmax5": [43.98048, 40.51196, 36.90411],
    "lf_m": [27.25, 27.25, 24.25],
    "lc_lm": [0.730769, 0.730769, 0.576923],
    "l25_lm": [0.884615, 0.807692, 0.807692],
    "lmax5_linf": [0.845779, 0.779076, 0.709695],
    "pmega": [0.096732, 0.043896, 0.013369],
    "lmean_lopt": [0.826502, 0.772323, 0.695557],
    "lmean_lf_m": [1.051452, 0.982527, 0.994336],
    # These come from the formulas, not from the app.
    "pmat": [0.566013, 0.449931, 0.324866],
    "popt": [0.175163, 0.126200, 0.072193],
    "lmaxy": [33, 29, 25],
}


def life(**changes):
    return pd.DataFrame([{"linf": 52, "lm": 26} | changes]).dropna(axis=1)


def table(data=TABLE, row=None, draws=0, **keywords):
    return lw.indicators(data, life(**row or {}), draws=draws, **keywords).summary


@pytest.mark.parametrize("layout", ["classes", "fish"])
def test_yearly_values_match_the_ices_app(layout):
    fish = FISH.loc[FISH.index.repeat(FISH["count"])].rename(columns={"mid": "length"})
    found = table(TABLE if layout == "classes" else fish[["year", "length"]], yearly_lc=True)
    np.testing.assert_allclose(found[list(YEARLY)], pd.DataFrame(YEARLY), rtol=1e-4)
    np.testing.assert_allclose(found["immature"], 1 - found["pmat"])


def test_lc_is_pooled_by_default_and_can_be_fixed():
    found = table()
    assert found["lc"].tolist() == [19] * 3
    np.testing.assert_allclose(
        found.loc[2, ["lmean", "lmean_lf_m"]].tolist(), [25.51685, 0.936398], rtol=1e-6
    )
    assert table(current_lc=21)["lmean"][0] == pytest.approx(29.31625)


@pytest.mark.parametrize(
    ("row", "keywords"),
    [({"mk": 0.8}, {}), ({"m": 0.2, "k": 0.25}, {}), ({"m": 0.5, "k": 0.25}, {"mk": 0.8})],
)
def test_a_given_m_over_k_is_used(row, keywords):
    found = table(row=row, yearly_lc=True, **keywords)
    np.testing.assert_allclose(found["lmean_lf_m"], [0.904070, 0.844806, 0.824906], rtol=1e-5)
    assert set(found["mk_basis"]) == {"argument" if keywords else "life_history"}


@pytest.mark.parametrize("row", [{}, {"k": 0.25}, {"k": 0.25, "max_age": 30}])
def test_otherwise_the_ices_convention_is_used_and_named(row):
    result = lw.indicators(TABLE, life(**row), draws=0)
    assert set(result.summary["mk"]) == {1.5}
    assert "ICES convention of 1.5" in " ".join(repr(result).split())


def test_lower_edges_give_the_same_classes():
    lower = TABLE.assign(mid=TABLE["mid"] - 1).rename(columns={"mid": "lower"})
    pd.testing.assert_frame_equal(table(lower), table())


def test_lmean_keeps_exact_lengths_that_heap_at_the_start_of_the_lc_class():
    lengths = [24.0] * 200 + [*np.linspace(24.37, 39.1, 60)]
    found = table(pd.DataFrame({"length": lengths}))
    assert [found["lc"].item(), found["lmean"].item()] == pytest.approx([24, np.mean(lengths)])


def test_a_full_top_class_is_lmax5():
    assert table(TABLE.head(8))["lmax5"].tolist() == pytest.approx([27] * 3)


@pytest.mark.parametrize(("z_over_k", "pmega"), [(1.5, 0.296), (3.0, 0.088)])
def test_pmega_of_a_stock_in_equilibrium(z_over_k, pmega):
    edges = np.linspace(0.4, 1, 1801) * 52
    count = -np.diff(1e8 * (1 - edges / 52) ** z_over_k).round()
    data = pd.DataFrame({"length": (edges[:-1] + edges[1:]) / 2, "count": count})
    assert table(data)["pmega"].item() == pytest.approx(pmega, abs=5e-4)


def test_a_value_is_judged_and_shown_unrounded_near_its_target():
    assert [ratio_text(v, MSY) for v in (0.996, 1.0, 0.98)] == ["0.996", "1.00", "0.98"]


def test_a_missing_value_is_not_guessed():
    found = table(row={"lm": None})
    assert found["pmat"].isna().all()
    assert found["lmax5_linf"].notna().all()
    bare = lw.indicators(TABLE, draws=0).summary
    assert bare["lmean"].tolist() == found["lmean"].tolist()
    assert bare["lf_m"].isna().all()


def test_values_from_lmax_are_cautioned_and_widen_the_intervals():
    def width(found):
        return (found["lmax5_linf_p95"] - found["lmax5_linf_p05"])[0]

    found = table(row={"linf": None, "lm": None, "lmax": 60, "unit": "cm"}, draws=300)
    assert set(found["status"]) == {"caution"}
    assert width(found) > 3 * width(table(draws=300))


@pytest.mark.parametrize("row", [{"linf": 520, "lm": 600}, {"linf": 5.2, "lm": 2.6}])
def test_an_impossible_life_history_or_unit_is_refused(row):
    found = table(row=row)
    assert set(found["status"]) == {"not_assessed"}
    assert found["lmean"].isna().all()


def clustered(rng, trips=40):
    trip = np.repeat(np.arange(trips), 25)
    length = 30 + rng.normal(0, 3, trips)[trip] + rng.normal(0, 2, len(trip))
    return pd.DataFrame({"trip": trip, "length": length})


def test_intervals_respect_trips():
    data = clustered(np.random.default_rng(1))
    expected = 2 * 1.645 * data.groupby("trip")["length"].mean().sem()

    def width(frame):
        found = table(frame, draws=2000, current_lc=10)
        return (found["lmean_p95"] - found["lmean_p05"]).item()

    assert width(data) == pytest.approx(expected, rel=0.1)
    assert width(data[["length"]]) < expected / 3


def test_raised_counts_give_values_without_intervals():
    raised = table(FISH.assign(count=FISH["count"] * 1234.567), draws=50)
    np.testing.assert_allclose(raised["lmean"], table()["lmean"])
    assert raised["lmean_p05"].isna().all()


@pytest.mark.parametrize("column", ["gear", "fleet"])
def test_each_gear_has_its_own_lc(column):
    data = FISH.rename(columns={"year": column}).replace(
        {"2021": "line", "2022": "net", "2023": "trap"}
    )
    result = lw.indicators(data, life(), draws=0)
    assert result.by_gear["gear"].tolist() == ["line", "net", "trap"]
    np.testing.assert_allclose(result.by_gear["lmean"], YEARLY["lmean"], rtol=1e-6)
    assert result.summary["n"].tolist() == [FISH["count"].sum()]


def test_the_lights_differ_in_shape_and_fill():
    result = pickle.loads(pickle.dumps(lw.indicators(TABLE, life(), yearly_lc=True)))
    legend = traffic_lights(result._series[0]).legend
    assert len({(mark.marker, mark.hollow) for mark in legend}) == len(legend) >= 3


def test_the_command_writes_its_report(tmp_path):
    life().to_csv(tmp_path / "life.csv", index=False)
    data = Path(__file__).with_name("invented_lengths.csv")
    arguments = [
        "indicators",
        data,
        "--life-history",
        tmp_path / "life.csv",
        "--out",
        tmp_path / "a",
    ]
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert "meets 0 of 6 ICES length targets in 2023" in result.output
    assert list((tmp_path / "a").rglob("traffic-lights.svg"))
    assert len(pd.read_csv(tmp_path / "a/indicators.csv")) == 3


def test_an_assessment_reports_them(tmp_path):
    lw.assess(TABLE, life(k=0.25, m=0.375, lc=24), draws=0, out=tmp_path)
    assert "play no part in the verdict" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_datras_needs_life_histories_for_only_some_species(outside):
    row = life(stock=164712, linf=132, lm=54, unit="cm")
    found = lw.indicators(outside / "datras/exchange_2009Q1_subset.csv", row, draws=0).summary
    assert len(found) == found["lmean"].count() == 29
    assert found["lmean_lf_m"].count() == 1
    assert found["unit"].tolist() == ["cm"] + ["mm"] * 28
