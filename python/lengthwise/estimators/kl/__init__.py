"""`kl`: fishing mortality and selectivity from whole length frequencies."""

from __future__ import annotations

from lengthwise.estimators.kl.estimator import Kl
from lengthwise.protocols.estimators import Estimator
from lengthwise.protocols.hooks import hookimpl


@hookimpl
def lengthwise_estimators() -> list[Estimator]:
    return [Kl()]
