"""The record on real stocks stands beside each verdict, and is that of the docs."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.assessment import track_record
from lengthwise.estimators.integrated import Integrated

ROOT = Path(__file__).parents[2]
MEAN = pd.DataFrame({"stock": ["a"], "year": [2020], "mean_length": [380.0], "se": [3.0]})
LIFE = pd.DataFrame(
    [{"stock": "a", "linf": 600, "k": 0.2, "m": 0.2, "max_age": 20, "lm": 300, "lc": 300}]
).assign(t0=0.0, unit="mm")
POINTER = "has a better record"


def said(result):
    return " ".join(repr(result).split())


def figures(name):
    record = track_record.records()[name]
    return f"was wrong in {record.wrong} of {record.verdicts} verdicts on {record.stocks} fully"


def test_the_docs_give_the_table_that_the_package_holds():
    page = (ROOT / "docs" / "choosing-a-method.md").read_text(encoding="utf-8")
    assert track_record.table(track_record.records().values()) in page


def test_the_readme_quotes_the_package():
    page = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    for name in "lbar", "integrated", "integrated-catches":
        record = track_record.records()[name]
        assert f"{record.wrong} of {record.verdicts}" in page
        assert f"{record.coverage:.0%}" in page


def test_each_sentence_that_has_a_name_has_figures():
    assert track_record._NAMES.keys() <= track_record.records().keys()


@pytest.mark.parametrize("command", [lw.assess, lw.options, partial(lw.catch, p_star=0.4)])
def test_a_summary_gives_the_record_once(command):
    assert said(command(MEAN, LIFE, draws=200)).count(f"lbar {figures('lbar')}") == 1


def test_each_method_has_its_own_record():
    result = lw.assess(MEAN, LIFE, method=["lbar", "beverton-holt"], draws=200)
    assert f"beverton-holt {figures('beverton-holt')}" in said(result)
    assert figures("beverton-holt") in result._repr_html_()


def test_without_a_verdict_there_is_no_record():
    assert "fully assessed" not in said(lw.assess(MEAN, LIFE, draws=0))


def test_a_plugin_does_not_inherit_a_record():
    lbar = lw.assess(MEAN, LIFE, draws=0)._findings.run.plan.methods[0].estimator

    class Mine(type(lbar)):
        pass

    assert "lbar has no record on real stocks" in said(
        lw.assess(MEAN, LIFE, method=Mine(), draws=200)
    )


def test_lbar_points_to_integrated_only_where_the_data_allow_better():
    years = pd.concat([MEAN, MEAN.assign(year=2021)])
    fish = pd.DataFrame({"stock": "a", "length": [300.5 + i * i / 50 for i in range(100)]})
    assert POINTER not in said(lw.assess(MEAN, LIFE, draws=200))
    assert POINTER not in said(lw.assess(years, LIFE, method="beverton-holt", draws=200))
    for data in years, fish:
        assert f"{POINTER} (method=" in said(lw.assess(data, LIFE, draws=200))


def test_the_record_of_integrated_follows_what_it_is_given():
    from lengthwise.lengths.fleets import Fleet

    def stock(life):
        return lw.assess(MEAN, life, draws=0)._findings.run.dataset.stocks[0]

    known = stock(LIFE)
    borrowed = stock(LIFE[["stock", "lc", "unit"]].assign(family="Lutjanidae", lmax=650))
    landed = replace(known, fleets=(Fleet("", catch={2020: 1.0}),))
    for given, name in (known, ""), (borrowed, "-family"), (landed, "-catches"):
        text = track_record.sentence(Integrated(), given).worded("page")
        assert figures(f"integrated{name}") in text
        assert "tuned on those stocks" in text
