"""The sentences that sum up a standardization."""

from __future__ import annotations

from pandas import DataFrame

from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.display.numbers import cell_text


def _gear_line(gears: DataFrame) -> str:
    factors = [
        f"{gear} {cell_text(gcf, 3)}" + f" ({low:.3g} to {high:.3g})" * (low < high)
        for gear, gcf, low, high in gears[["gear", "gcf", "gcf_low", "gcf_high"]].to_numpy()
    ]
    return f"Fishing power, with 95% intervals: {'; '.join(factors)}."


def _anova_line(anova: DataFrame) -> str:
    terms = [
        f"{term}{f' (Type {kind})' * bool(kind)} {cell_text(ss)} on {df} df"
        for kind, term, df, ss in anova[["type", "term", "df", "sum_of_squares"]].to_numpy()
    ]
    return f"Sums of squares: {'; '.join(terms)}."


def footer(found: FitTables) -> list[str]:
    """The sentences that follow the notes."""
    tables = found.tables
    lines = [f"Catch counts {found.recorded('Catch counts')}."]
    if "gears" in tables:
        lines += [_gear_line(tables["gears"]), _anova_line(tables["anova"])]
    return lines
