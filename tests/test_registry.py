from types import SimpleNamespace

import numpy as np
import pytest

import lengthwise as lw
from tests.assessment.stocks import assess_one, many_stocks


class Constant(lw.Estimator):
    name = "constant"
    summary = "F as it is told"
    options = (lw.Option("f", float, 0.3, "The F to give", minimum=0),)
    columns = ("given",)

    def __init__(self, spoil=lambda task, estimate: estimate):
        self.spoil = spoil

    def estimate(self, task):
        f = task.options["f"]
        fields = {"f": f, "f_draws": np.full(task.draws, f), "columns": {"given": f}}
        return [lw.Estimate(**self.spoil(task, fields)) for _ in task.samples]


class HalfM(lw.ReferenceRule):
    name = "half-m"
    summary = "F equal to half of M"

    def solve(self, model, life):
        return lw.Reference(model.m / 2, model.spr(model.m / 2))


def plugin(hook, *things):
    return SimpleNamespace(**{hook: lw.hookimpl(lambda: things)})


def install(folder, name, source):
    (folder / f"{name}.py").write_text(source)
    info = folder / f"{name}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[lengthwise]\n{name} = {name}\n")


def test_a_new_estimator_and_rule_get_risk_with_no_further_work():
    plugins = [
        plugin("lengthwise_estimators", Constant()),
        plugin("lengthwise_reference_rules", HalfM()),
    ]
    row = assess_one(method="constant", reference="half-m", options={"f": "0.2"}, plugins=plugins)
    assert (row.f, row.given, row.f_ref, row.p_overfishing) == (0.2, 0.2, row.m / 2, 1)


def test_options_reach_the_method_that_has_them():
    means, lives = many_stocks(1)
    both = lw.assess(
        means, lives, method=["lbar", Constant()], options={"constant.f": 0.1}, draws=0
    )
    assert both.summary.method.tolist() == ["lbar", "constant"]
    np.testing.assert_array_equal(both.summary.given, [np.nan, 0.1])
    for value, words in (("fast", "give a number"), (-1, "at least 0"), ("nan", "give a number")):
        with pytest.raises(lw.InputError, match=words):
            assess_one(method=Constant(), options={"f": value})


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda fields: 1 / 0, "ZeroDivisionError"),
        (lambda fields: fields | {"f": np.nan}, "no finite F"),
        (lambda fields: fields | {"f_draws": np.ones(3)}, "did not give the 500 draws"),
        (lambda fields: fields | {"f_draws": np.full(500, np.nan)}, "failed in 500 of 500"),
        (lambda fields: fields | {"columns": {"other": 1}}, "does not declare"),
    ],
)
def test_a_plugin_that_fails_on_one_stock_costs_that_stock_alone(spoil, words):
    estimator = Constant(lambda task, fields: spoil(fields) if task.life.stock == "S1" else fields)
    summary = lw.assess(*many_stocks(3), method=estimator, draws=500).summary
    assert (summary.status == "not_assessed").tolist() == [False, True, False]
    assert words in summary.notes[1]


def test_failed_draws_are_counted_and_left_out():
    def spoil(task, fields):
        fields["f_draws"][::10] = np.nan
        return fields

    result = lw.assess(*many_stocks(1), method=Constant(spoil), draws=500)
    assert "In 50 of 500 draws the fit failed" in result.summary.notes[0]
    assert len(result.draws()) == 450


def test_two_plugins_with_one_name_are_both_named(tmp_path, monkeypatch):
    source = """
import lengthwise as lw
class Rule(lw.ReferenceRule):
    name, summary, solve = "fmax", "another", None
@lw.hookimpl
def lengthwise_reference_rules():
    return [Rule()]
"""
    install(tmp_path, "rival", source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(lw.PluginError, match="Both lengthwise and rival offer the rule fmax"):
        lw.plugins()


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("unimportable", "import no_such_package"),
        ("misspelt", "import lengthwise as lw\n@lw.hookimpl\ndef lengthwise_estimator(): pass"),
        (
            "mistyped",
            "import lengthwise as lw\n@lw.hookimpl\ndef lengthwise_estimators(): return [1]",
        ),
    ],
)
def test_a_plugin_that_fails_to_load_stops_nothing(tmp_path, monkeypatch, name, source):
    install(tmp_path, name, source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.warns(lw.LengthwiseWarning, match=f"The plugin {name} .* failed to load"):
        assert assess_one().status == "ok"
