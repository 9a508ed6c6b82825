"""The sentences that sum up a standardization."""

from __future__ import annotations

from pandas import DataFrame

from lengthwise.display.numbers import cell_text


def gear_line(gears: DataFrame) -> str:
    factors = [
        f"{gear} {cell_text(gcf, 3)}" + f" ({low:.3g} to {high:.3g})" * (low < high)
        for gear, gcf, low, high in gears[["gear", "gcf", "gcf_low", "gcf_high"]].to_numpy()
    ]
    return f"Fishing power, with 95% intervals: {'; '.join(factors)}."


def anova_line(anova: DataFrame) -> str:
    terms = [
        f"{term}{f' (Type {kind})' * bool(kind)} {cell_text(ss)} on {df} df"
        for kind, term, df, ss in anova[["type", "term", "df", "sum_of_squares"]].to_numpy()
    ]
    return f"Sums of squares: {'; '.join(terms)}."
