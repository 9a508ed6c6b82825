"""What the summary and the page of the age-structured model say."""

from __future__ import annotations

from pandas import DataFrame

from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.present import advice_lines, quantity_table


def lead_table(found: FitTables) -> DataFrame:
    """The table that people see first."""
    if "leave_out" not in found.tables:
        return DataFrame()
    keys = ["life_history", "source"]
    fits = found.tables["leave_out"].rename(columns={"left_out": "source"})
    fits = fits.merge(found.tables["sources"][[*keys, "share"]], on=keys, how="left")
    names = ("without " + fits["source"]).replace("without none", "all sources")
    if len(found.tables["summary"]) > 1:
        names = fits["life_history"] + ": " + names
    rows = zip(
        names, fits["f"].where(fits["identifiable"]), fits["f_low"], fits["f_high"], strict=True
    )
    shown = quantity_table(list(rows), "95% profile")
    shown.loc[~fits["identifiable"], "95% profile"] = "not identifiable"
    shown["Its share of the misfit"] = [f"{s:.0%}" if s == s else "" for s in fits["share"]]
    return shown.rename(columns={"Quantity": "Fit", "Value": "Last F"})


def footer(found: FitTables) -> list[str]:
    """The sentences that follow the notes."""
    if len(found.tables["summary"]) > 1 or "projections" not in found.tables:
        return []
    meaning = f"Overfished here means {found.recorded('Overfished')}."
    return [*advice_lines(found.tables), meaning]
