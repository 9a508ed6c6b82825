"""The life-history table that the fits make, and the values that the user fixes in it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from lengthwise.biology.fits.stock import StockFits, faults_besides_gaps
from lengthwise.biology.life_history import NUMERIC_COLUMNS
from lengthwise.errors import InputError
from lengthwise.protocols.checks import cause_of, paragraph
from lengthwise.tables.labels import shown

if TYPE_CHECKING:
    pass


_COLUMNS = (
    *("stock", "status", "linf", "k", "t0", "max_age", "m", "lm", "lm95", "lc", "weight_a"),
    *("weight_b", "length_cv", "linf_se", "k_se", "m_se", "lm_se", "linf_k_corr", "female_b0"),
    *("female_b1", "fecundity_a", "fecundity_b", "unit", "length_type", "notes"),
)


def fitted_table(stocks: Sequence[StockFits], named: bool) -> pd.DataFrame:
    """Returns a row a stock. `named` says whether the samples named their stocks."""
    table = pd.DataFrame(map(_row, stocks)).reindex(columns=_COLUMNS)
    if not named:  # so that `assess` pairs the row with whatever one stock it is given
        table["stock"] = ""
    return table


def _row(fits: StockFits) -> dict[str, object]:
    fish = fits.fish
    labels = {"stock": fish.stock, "unit": fish.unit or "", "length_type": fish.length_type or ""}
    return {**fits.values, **labels, "status": fits.status, "notes": paragraph(fits.notes)}


def fixed_values(fix: Mapping[str, float | str]) -> dict[str, float]:
    if not isinstance(fix, Mapping):
        raise InputError(f"fix is {fix!r}: give a mapping, such as {{'t0': -0.5}}.")
    fixed = {}
    for name, given in fix.items():
        if name not in NUMERIC_COLUMNS:
            choices = ", ".join(column for column in _COLUMNS if column in NUMERIC_COLUMNS)
            raise InputError(f"--fix {shown(str(name))}: choose from {choices}.")
        try:
            fixed[name] = float(given)
        except (TypeError, ValueError):
            fixed[name] = math.nan
        if math.isnan(fixed[name]):
            raise InputError(f"--fix {name} is {shown(str(given))}: give a number.")
    if faults := faults_besides_gaps(fixed):
        causes = " ".join(cause_of(fault, "terminal") for fault in faults)
        raise InputError(f"--fix: {causes} Correct the values that you fix.")
    if ("weight_a" in fixed) != ("weight_b" in fixed) or ("lm95" in fixed and "lm" not in fixed):
        raise InputError("--fix: give weight_a and weight_b together, and lm95 only with lm.")
    return fixed
