"""What the summary and the page of the abundance model say."""

from __future__ import annotations

import math

from pandas import DataFrame

from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.present import answered, quantity_table


def lead_table(found: FitTables) -> DataFrame:
    """The table that people see first."""
    row = found.tables["summary"].iloc[0]
    rows = [
        ("Last F", row["f"], row["f_low"], row["f_high"]),
        ("Fish in the last year", row["abundance"], math.nan, math.nan),
        ("Recruits a year", row["recruits"], math.nan, math.nan),
    ]
    return quantity_table(rows if answered(found) else [], "95% profile")
