"""What the hogfish case study holds, once every method has run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from pandas import DataFrame

from lengthwise.assessment.verdicts import VERDICT_WORDS
from lengthwise.catch_effort.common.fit_tables import FitTables

PUBLISHED_F = 0.56
"""In 2001, by SEDAR 6 (2004). Its review panel rejected the assessment's numbers."""


@dataclass(frozen=True)
class Study:
    headline: str
    conflict: str
    """How the survey and the CPUE part ways, in a sentence."""
    methods: DataFrame
    """A row for each method's F."""
    series: DataFrame
    """The `fits` of the age-structured model to all the sources."""
    first_regulated: int
    length_sources: DataFrame
    size_change: str
    """How the size of the fish landed compares before and after the regulations."""
    fits: Mapping[str, FitTables]
    """By a name that serves as the anchor of its section."""


def side_by_side(methods: DataFrame) -> DataFrame:
    """The methods' F in words, for the terminal and the page."""
    rows = []
    for row in methods.to_dict("records"):
        growth = "" if row["life_history"] == "base" else f" ({row['life_history']} growth)"
        f = f"{row['f']:.2f}" + f" ({row['f_low']:.2f}-{row['f_high']:.2f})" * (row["f_low"] >= 0)
        if row["status"] == "not_assessed":
            known = ("Not identifiable", "No MSY")
            f = next((why for why in known if row["notes"].startswith(why)), "Not assessed")
            f = f[0].lower() + f[1:]
        rows.append((row["method"] + growth, row["data"], f, VERDICT_WORDS[row["verdict"]]))
    return DataFrame(rows, columns=["Method", "Fitted to", "F (95% range)", "By itself"])
