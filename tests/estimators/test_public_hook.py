"""What `integrated` takes from the hook is open to every plugin."""

import ast
import math
from pathlib import Path

import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.estimators import integrated

MEANS, LIFE = (lw.example_path(f"hogfish_{name}.csv") for name in ("mean_length", "life_history"))


class Watcher(lw.Estimator):
    name, summary = "watcher", "F equal to M"

    def __init__(self, **flags):
        vars(self).update(flags)

    def estimate(self, task):
        self.task = task
        return [lw.Estimate(f=task.life.m) for _ in task.samples]


def test_a_plugin_gets_the_regulations_in_the_unit_of_the_life_history():
    rules = pd.DataFrame(
        {
            "date": ["2017-01", "1994-07", "2000-01"],
            "size_limit": [16, 12, None],
            "unit": "in",
            "length_type": ["TL", "FL", "FL"],
            "bag_limit": [None, None, 5],
        }
    )
    lw.assess(MEANS, LIFE, method=(watcher := Watcher()), regulations=rules, draws=0)
    size, bag, other_type = watcher.task.regulations
    assert size == lw.RegulationChange(1994.5, pytest.approx(304.8))
    assert bag == lw.RegulationChange(2000, bag_limit=5)
    assert math.isnan(other_type.size_limit)


def test_a_plugin_gets_the_limit_and_the_life_history_as_given():
    lw.assess(MEANS, LIFE, method=(watcher := Watcher()), reference="spr30", draws=0)
    task = watcher.task
    assert task.spr_limit(lw.CohortModel(task.life_point, 300)) == 0.3
    assert math.isnan(task.life_as_given.m)
    assert task.given_draws is None


def test_a_default_rule_for_m_holds_alone_and_yields_to_the_user_and_to_other_methods():
    def m(*others, **chosen):
        methods = [Watcher(default_m_rule="hamel-cope"), *others]
        return lw.assess(MEANS, LIFE, method=methods, draws=0, **chosen).summary["m"].tolist()

    usual = -math.log(0.05) / 23
    assert m() == pytest.approx([5.4 / 23])
    assert m(m_rule="survivorship") == pytest.approx([usual])
    assert m("lbar") == pytest.approx([usual, usual])


def test_a_plugin_that_models_its_data_is_spared_the_test_of_trend():
    def names(flag):
        result = lw.assess(MEANS, LIFE, method=Watcher(models_its_data=flag), draws=0)
        return set(result.checks["check"])

    assert "trend in mean length" in names(False) - names(True)


def test_integrated_reads_no_private_field_of_the_task_or_the_estimator():
    for path in Path(integrated.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "task":
                assert not node.attr.startswith("_"), path
    own = {name for name in vars(integrated.Integrated) if name.startswith("_")}
    assert not {name for name in own if not name.startswith(("__", "_abc"))}
