"""What the summary and the page of the production model say."""

from __future__ import annotations

from pandas import DataFrame

from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.present import advice_lines, answered, quantity_table
from lengthwise.display.numbers import cell_text

_SHOWN = {
    "msy": "MSY",
    "f_msy": "Fmsy",
    "b_msy": "Bmsy",
    "depletion": "First biomass / K",
    "f": "Last F",
    "f_ratio": "F / Fmsy",
    "b_ratio": "B / Bmsy",
}


def lead_table(found: FitTables) -> DataFrame:
    """The table that people see first."""
    if not answered(found):
        return DataFrame()
    table = found.tables["parameters"].set_index("parameter").loc[list(_SHOWN)]
    rows = zip(
        _SHOWN.values(),
        table["value"],
        table["profile_low"],
        table["profile_high"],
        strict=True,
    )
    shown = quantity_table(list(rows), "95% profile")
    drawn = table[["value", "p05", "p95"]].where(table["role"] != "fixed").itertuples()
    if "draws" in found.tables:
        shown["90% bootstrap"] = quantity_table(list(drawn), "range")["range"]
    return shown


def footer(found: FitTables) -> list[str]:
    """The sentences that follow the notes."""
    row = found.tables["summary"].iloc[0]
    lines = advice_lines(found.tables)
    msy = found.tables["equilibrium"]["msy"].dropna()
    if len(msy) and answered(found):
        lines.append(
            f"The equilibrium model puts MSY at {cell_text(msy.min(), 3)} to "
            f"{cell_text(msy.max(), 3)}. It overstates MSY on a declining stock."
        )
    if answered(found):
        lines.append(f"Overfished here means {found.recorded('Overfished')}.")
    return [*lines, f"Model: {row['model']}, with {row['draws']:,} bootstrap refits."]
