"""ICES DATRAS exchange files: hauls (HH), lengths (HL) and ages (CA), stacked or apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

import lengthwise as lw

if TYPE_CHECKING:
    import pandas as pd

_HAUL_KEY = ("Survey", "Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo")
_SPECIES = ("ScientificName_WoRMS", "Valid_Aphia", "ValidAphiaID", "SpecCode")
_CLASSES_IN_MM = {".": (1, 1), "0": (1, 5), "1": (10, 10), "2": (10, 20), "5": (10, 50)}
"""For each LngtCode, the millimetres in its unit and in its classes."""


def _kind(table: lw.Table) -> str | None:
    kinds = {"HH": ("HaulVal", "HaulDur"), "HL": ("HLNoAtLngt",), "CA": ("RecordType", "LngtCode")}
    return next((kind for kind, names in kinds.items() if table.has("HaulNo", *names)), None)


class DatrasReader:
    name = "datras"
    summary = "ICES DATRAS exchange files: raised lengths from valid hauls, with hauls as clusters."

    def claim(self, tables: Sequence[lw.Table], options: lw.ReadOptions) -> Sequence[lw.Table]:
        return [table for table in tables if _kind(table)]

    def read(
        self, tables: Sequence[lw.Table], options: lw.ReadOptions
    ) -> Iterator[lw.Observations]:
        import pandas as pd

        hh, hl, ca = ([t for t in tables if _kind(t) == kind] for kind in ("HH", "HL", "CA"))
        if not hh or not hl:
            raise lw.InputError(
                f"{tables[0].name} is from DATRAS, but the {'HL' if hh else 'HH'} table is "
                "missing: download the exchange data with both HH and HL."
            )
        key = [name for name in _HAUL_KEY if all(table.has(name) for table in hh + hl)]
        hh = [table.without(table.text("HaulVal") != "V", "not a valid haul") for table in hh]
        frames = [_hauls(table, key) for table in hh]
        hauls = pd.concat(frames).set_index("trip")
        if not hauls.index.is_unique:
            raise lw.InputError(
                f"{hh[0].name} lists a haul twice, so its fish may be there twice too: give "
                "files that do not overlap."
            )
        ages = [
            entry
            for table in ca
            for entry in table.without(np.ones(len(table), bool), "ages, not lengths").ledger
        ]
        for table in hl:
            yield _lengths(table, key, hauls, ages)
        for table, frame in zip(hh, frames, strict=True):  # empty hauls are part of the design
            design = frame.drop(columns="hours").assign(stock="", length=np.nan, count=0)
            yield lw.Observations.from_frame(
                design, table, layout="DATRAS hauls", columns={"trip": ", ".join(key)}
            )


def _trips(table: lw.Table, key: Sequence[str]) -> list[str]:
    columns = [table.text(name) for name in key]
    return [
        "/".join(cell.lstrip("0") for cell in cells).upper() for cells in zip(*columns, strict=True)
    ]


def _hauls(table: lw.Table, key: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    per_hour = table.text("DataType") == "C"
    hours = np.where(per_hour, table.numbers("HaulDur") / 60, 1.0)
    survey = table.text("Survey") if table.has("Survey") else "DATRAS"
    return pd.DataFrame(
        {"trip": _trips(table, key), "year": table.text("Year"), "source": survey, "hours": hours}
    )


def _lengths(
    table: lw.Table, key: Sequence[str], hauls: pd.DataFrame, ledger: list[lw.LedgerEntry]
) -> lw.Observations:
    import pandas as pd

    valid = pd.Index(_trips(table, key)).isin(hauls.index)
    table = table.without(~valid, "not from a valid haul")
    if table.has("SpecVal"):
        table = table.without(table.numbers("SpecVal") == 0, "marked invalid (SpecVal 0)")
    lower = table.require("LngtClass", "LngtClas")
    table = table.without(np.isnan(table.numbers(lower) + table.numbers("HLNoAtLngt")), "no length")
    known = np.isin(table.text("LngtCode", missing_codes=False), list(_CLASSES_IN_MM))
    table = table.without(~known, "an unknown LngtCode", suspect=True)
    frame = hauls.loc[_trips(table, key)].reset_index()
    codes = table.text("LngtCode", missing_codes=False)
    unit, width = np.array([_CLASSES_IN_MM[code] for code in codes], float).reshape(-1, 2).T
    at_length = table.numbers("HLNoAtLngt") * frame.pop("hours").to_numpy()
    caught = at_length * np.nan_to_num(table.numbers("SubFactor"), nan=1.0)
    species = table.require(*_SPECIES)
    frame = frame.assign(
        stock=table.text(species), lower=table.numbers(lower) * unit, class_width=width, unit="mm"
    )
    share = _measured_share(table, frame, at_length)
    frame["count"] = at_length * share
    frame["sample_weight"] = (pd.Series(caught) / frame["count"]).fillna(1.0)
    others = [table.text(name) for name in _SPECIES if table.has(name)]
    return lw.Observations.from_frame(
        frame,
        table,
        layout="DATRAS lengths",
        counts_are_fish=True,
        columns={
            "stock": species,
            "trip": ", ".join(key),
            "lower": lower,
            "class_width": "LngtCode",
            "count": "HLNoAtLngt",
            "sample_weight": "SubFactor",
        },
        other_names={first: rest for first, *rest in zip(*others, strict=True)},
        ledger=ledger,
    )


def _measured_share(table: lw.Table, frame: pd.DataFrame, at_length: np.ndarray) -> np.ndarray:
    """Hourly counts (DataType C) arrive already raised, so NoMeas says how many were measured."""
    if not table.has("NoMeas"):
        return np.ones(len(table))
    parts = {name: table.text(name) for name in ("Sex", "CatIdentifier") if table.has(name)}
    groups = frame.assign(**parts, listed=at_length).groupby(["trip", "stock", *parts])
    share = table.numbers("NoMeas") / groups["listed"].transform("sum")
    return np.asarray(share.where(share > 0, 1.0).clip(upper=1.0))
