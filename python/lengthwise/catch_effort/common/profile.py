"""Likelihood profiles, and the rule that calls a model not identifiable."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lengthwise.catch_effort.common.columns import FIT
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import say

RISE_95 = 3.841458820694124 / 2
"""How far the negative log-likelihood may rise within a 95% set: half of chi-squared(1)."""


@dataclass(frozen=True)
class Profile:
    """The rise in the objective when one positive quantity is fixed and the rest are refitted.

    `values` ascend, and run from bound to bound or until the rise is well past the 95% line.
    """

    quantity: str
    values: FloatArray
    rise: FloatArray

    @property
    def open_below(self) -> bool:
        return bool(self.rise[0] <= RISE_95)

    @property
    def open_above(self) -> bool:
        return bool(self.rise[-1] <= RISE_95)

    @property
    def interval(self) -> tuple[float, float]:
        """The outermost ends of the 95% set. An open side is 0 or infinity."""
        inside = np.flatnonzero(self.rise <= RISE_95)
        low = 0.0 if self.open_below else self._crossing(inside[0], inside[0] - 1)
        high = np.inf if self.open_above else self._crossing(inside[-1], inside[-1] + 1)
        return low, high

    def _crossing(self, inside: int, outside: int) -> float:
        # Near an optimum, the square root of the rise is almost linear in the log of the value.
        pair = [inside, outside]
        root = np.sqrt(np.maximum(self.rise[pair], 0))
        return float(np.exp(np.interp(np.sqrt(RISE_95), root, np.log(self.values[pair]))))

    def openness(self) -> str | None:
        """Why the data do not bound this quantity, or None when they do."""
        low, high = (f"{value:.3g}" for value in self.values[[0, -1]])
        if self.open_below and self.open_above:
            return f"the 95% set of {self.quantity} reaches both limits tried, {low} and {high}"
        if self.open_below:
            return f"the 95% set of {self.quantity} has no lower end (tried down to {low})"
        if self.open_above:
            return f"the 95% set of {self.quantity} has no upper end (tried up to {high})"
        return None

    def table(self) -> pd.DataFrame:
        return pd.DataFrame({"quantity": self.quantity, "value": self.values, "rise": self.rise})


def not_identifiable(reasons: list[str]) -> Check:
    return FIT.refusal(
        "not-identifiable",
        say(
            "Not identifiable: {reasons}. These data do not determine the size of the stock, so "
            "no status is given.",
            reasons="; ".join(reasons),
        ),
        say("Add more years or another source, or assess it from lengths."),
    )
