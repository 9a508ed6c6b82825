"""Conformance checks that a plugin's author runs in their own tests.

    def test_my_estimator():
        lengthwise.testing.check_estimator(MyEstimator())

Each raises `PluginError` with every fault that it finds. They show that a plugin keeps its
contract, not that its answers are right: `lengthwise selftest` measures that.
"""

from lengthwise.testing._estimators import check_estimator
from lengthwise.testing._readers import check_reader
from lengthwise.testing._rules import check_reference_rule

__all__ = ["check_estimator", "check_reader", "check_reference_rule"]
