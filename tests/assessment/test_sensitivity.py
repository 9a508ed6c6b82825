"""Each change must give what `assess` gives when the user makes that change by hand."""

import json
import pickle
import shlex

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main

LIFE = {"stock": "Snapper", "linf": 60.0, "k": 0.2, "max_age": 15, "lm": 32, "unit": "cm"}
NUMBERS = ["spr_median", "spr_p05", "spr_p95", "p_overfished"]
YEARS = range(2018, 2024)


def landings():
    rng = np.random.default_rng(3)
    parts = [
        {"year": year, "source": source, "lc": lc, "length": lc + 30 * rng.beta(1, 2.4, 150)}
        for year in YEARS
        for source, lc in (("lines", 30), ("traps", 26))
    ]
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True).round(1).assign(unit="cm")


DATA = landings()


def by_hand(data=DATA, life=LIFE, **keywords):
    return lw.assess(data, life, **{"draws": 300} | keywords).summary.iloc[-1]


def same(row, other):
    assert row[NUMBERS].tolist() == pytest.approx(other[NUMBERS].tolist(), rel=1e-9)
    assert (row["verdict"], row["period"]) == (other["verdict"], other["period"])


class Drifting(lw.Estimator):
    """Its F in every year grows with the number of years that it is given."""

    name, summary, costly, takes_stress, takes_fleets = "drifting", "A test", True, False, True

    def __init__(self):
        self.tasks = []

    def estimate(self, task):
        self.tasks.append(task)
        if task.life.linf < 60:
            raise lw.NotAssessableError("Linf is too small for this test.")
        f = 0.04 * len(task.samples)
        return [lw.Estimate(f=f, f_draws=np.full(task.draws, f)) for _ in task.samples]


@pytest.fixture(scope="module")
def result():
    return lw.sensitivity(DATA, LIFE, draws=300)


@pytest.mark.parametrize(
    ("change", "keywords"),
    [
        ("base", {}),
        ("M rule then", {"m_rule": "then"}),
        ("M rule hamel-cope", {"m_rule": "hamel-cope"}),
        ("Linf -5%", {"life": LIFE | {"linf": 57}}),
        ("k +15%", {"life": LIFE | {"k": 0.23}}),
        ("Lc +10%", {"current_lc": 33}),
        ("reference spr30", {"reference": "spr30"}),
        ("reference f=m", {"reference": "f=m"}),
        ("without lines", {"where": "source!=lines"}),
        ("without traps", {"where": "source!=traps"}),
        ("peel to 2021", {"data": DATA[DATA["year"] <= 2021]}),
    ],
)
def test_a_change_equals_the_same_change_by_hand(result, change, keywords):
    same(result.summary.set_index("change").loc[change], by_hand(**keywords))


def test_the_table_starts_with_the_base_and_flags_other_verdicts(result):
    table = result.summary
    assert list(table)[:8] == ["stock", "method", "change", *NUMBERS, "verdict"]
    assert table["change"][0] == "base"
    now = table[table["kind"] != "retrospective"]
    assert now["changes_verdict"].any()
    assert now["changes_verdict"].equals(now["verdict"] != table["verdict"][0])
    assert table["mohn_rho"].dropna().tolist() == [0, 0, 0]
    assert pickle.loads(pickle.dumps(result)).summary.equals(table)


def test_threads_change_nothing_and_progress_ends_complete(result):
    steps = []
    other = lw.sensitivity(DATA, LIFE, draws=300, threads=1, progress=steps.append)
    assert other.summary.equals(result.summary)
    done = [step.done for step in steps]
    assert done == sorted(done)
    assert done[-1] == steps[-1].total


def test_a_stated_m_and_a_stated_limit_move_up_and_down():
    life = LIFE | {"m": 0.25, "m_se": 0.05}
    table = lw.sensitivity(DATA, life, draws=300, spr_limit=0.3).summary.set_index("change")
    same(table.loc["M +20%"], by_hand(life=life | {"m": 0.3, "m_se": 0.06}, spr_limit=0.3))
    same(table.loc["SPR limit 20%"], by_hand(life=life, spr_limit=0.2))
    assert not table.index.str.contains("rule|reference").any()


def test_a_costly_plugin_is_fitted_only_where_a_change_needs_it():
    method = Drifting()
    catches = {"year": list(YEARS), "catch": [5.0] * 6}
    found = lw.sensitivity(DATA, LIFE, method=method, draws=50, catch_series=catches, threads=1)
    table = found.summary.set_index("change")
    fitted = table.index[table["kind"] != "reference"]
    assert len(method.tasks) == len(fitted) < len(table)
    tasks = dict(zip(fitted, method.tasks, strict=True))
    assert max(tasks["peel to 2021"].fleets[0].catch) == 2021
    assert not any(fleet.catch for fleet in tasks["without the catch series"].fleets)

    refused = table.loc["Linf -5%"]
    assert (refused["verdict"], refused["changes_verdict"]) == ("unknown", False)
    assert "too small for this test" in refused["notes"]
    assert "Linf -5%: Linf is too small" in repr(found)

    full = table.loc["base", "spr_median"]
    peels = [
        by_hand(DATA[DATA["year"] <= y], method=Drifting(), draws=50) for y in (2020, 2021, 2022)
    ]
    rho = np.mean([peel["spr_median"] / full - 1 for peel in peels])
    assert rho > 0.1
    assert table.loc["peel to 2022", "mohn_rho"] == pytest.approx(rho)


def test_a_source_that_alone_has_the_last_year_keeps_its_row():
    data = DATA[(DATA["year"] < 2023) | (DATA["source"] == "lines")]
    row = lw.sensitivity(data, LIFE, draws=50).summary.set_index("change").loc["without lines"]
    assert (row["verdict"], row["notes"]) == ("unknown", "No lengths are left for 2023.")


def test_changes_that_do_not_apply_are_named():
    files = lw.example_path("hogfish_mean_length.csv"), lw.example_path("hogfish_life_history.csv")
    found = lw.sensitivity(*files, draws=50)
    assert set(found.summary["kind"]) == {"base", "mortality", "growth", "reference"}
    for words in ("Lc was not changed", "No source was left out", "No years were left out"):
        assert words in repr(found)
        assert words in found.summary["notes"][0]


def test_a_stock_that_cannot_be_used_has_its_base_row_alone():
    table = lw.sensitivity(DATA, LIFE | {"lm": 70}, draws=50).summary
    assert table[["change", "status"]].to_numpy().tolist() == [["base", "not_assessed"]]


def test_both_commands_put_the_changes_into_the_report(tmp_path):
    DATA.to_csv(data := tmp_path / "lengths.csv", index=False)
    pd.DataFrame([LIFE]).to_csv(life := tmp_path / "life.csv", index=False)
    shared = [str(data), "--life-history", str(life), "--draws", "50", "--no-stock-pages", "--out"]
    for command in (["sensitivity"], ["assess", "--sensitivity"]):
        out = tmp_path / command[0]
        ran = CliRunner().invoke(main, [*command, *shared, str(out)])
        assert ran.exit_code == 0, ran.output
        assert "without traps" in ran.output
        assert "Which choices change the verdict" in (out / "report.html").read_text("utf-8")
        assert len(pd.read_csv(next(out.rglob("sensitivity.csv")))) == 17


@pytest.mark.parametrize("others", ["", ",lbar"])
@pytest.mark.parametrize(("flags", "m"), [([], 5.4 / 15), (["--m-rule", "survivorship"], 0.1997)])
def test_a_chosen_m_rule_reaches_integrated_and_is_repeated(
    tmp_path, monkeypatch, others, flags, m
):
    from lengthwise.estimators.integrated import Integrated, life as priors

    seen = []

    def estimate(self, task):
        seen.append(priors.life_prior(task).m)
        return [lw.Estimate(f=0.2) for _ in task.samples]

    monkeypatch.setattr(Integrated, "estimate", estimate)
    DATA.to_csv(data := tmp_path / "lengths.csv", index=False)
    pd.DataFrame([LIFE]).to_csv(life := tmp_path / "life.csv", index=False)
    words = ["assess", str(data), "--life-history", str(life), "--method", f"integrated{others}"]
    words += [*flags, "--draws", "0", "--no-stock-pages", "--out", str(tmp_path / "run")]
    assert CliRunner().invoke(main, words).exit_code == 0
    lw.repeat(tmp_path / "run")
    command = json.loads((tmp_path / "run" / "run.json").read_text("utf-8"))["command"]
    assert CliRunner().invoke(main, shlex.split(command)[1:]).exit_code == 0
    assert seen == pytest.approx([m] * 3, abs=1e-4)


def test_advice_can_include_the_changes():
    last = DATA[DATA["year"] == 2023]
    base = lw.assess(last, LIFE, draws=100, sensitivity=True)
    assert "without traps" in repr(base.options(lc=36))
    assert "without traps" in repr(lw.catch(last, LIFE, p_star=0.3, draws=100, sensitivity=True))
