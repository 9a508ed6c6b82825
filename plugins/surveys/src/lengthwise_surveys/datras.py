"""ICES DATRAS exchange files: hauls (HH), lengths (HL) and ages (CA), stacked or apart."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

import lengthwise as lw

if TYPE_CHECKING:
    import pandas as pd

_NEWER_NAMES = {
    "RecordType": "RecordHeader",
    "Ship": "Platform",
    "StNo": "StationName",
    "HaulNo": "HaulNumber",
    "HaulDur": "HaulDuration",
    "HaulVal": "HaulValidity",
    "SpecVal": "SpeciesValidity",
    "Sex": "SpeciesSex",
    "CatIdentifier": "SpeciesCategory",
    "NoMeas": "SubsampledNumber",
    "SubFactor": "SubsamplingFactor",
    "LngtCode": "LengthCode",
    "LngtClass": "LengthClass",
    "HLNoAtLngt": "NumberAtLength",
    "LenMeasType": "LengthType",
}
_VALID = ("V", "A", "S")
"""Valid, additional and standard hauls."""
_LENGTH_TYPES = {1: "TL", 2: "SL"}
_HAUL_KEY = ("Survey", "Year", "Quarter", "Country", "Ship", "Gear", "StNo", "HaulNo")
_SPECIES = ("ScientificName_WoRMS", "Valid_Aphia", "ValidAphiaID", "SpecCode", "SpeciesCode")
_CLASSES_IN_MM = {".": (1, 1), "0": (1, 5), "1": (10, 10), "2": (10, 20), "5": (10, 50)}
"""For each LngtCode, the millimetres in its unit and in its classes."""


def _names(field: str) -> tuple[str, str]:
    """Its name in the older exchange files, and in the present download service."""
    return field, _NEWER_NAMES.get(field, field)


def _has(table: lw.Table, *fields: str) -> bool:
    return all(any(map(table.has, _names(field))) for field in fields)


def _numbers(table: lw.Table, field: str) -> np.ndarray:
    """NaN where the table lacks the field."""
    return table.numbers(*_names(field)) if _has(table, field) else np.full(len(table), np.nan)


def _kind(table: lw.Table) -> str | None:
    kinds = {"HH": ("HaulVal", "HaulDur"), "HL": ("HLNoAtLngt",), "CA": ("RecordType", "LngtCode")}
    return next((kind for kind, names in kinds.items() if _has(table, "HaulNo", *names)), None)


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
        key = [name for name in _HAUL_KEY if all(_has(table, name) for table in hh + hl)]
        hh = [table.without(~_is_valid(table), "not a valid haul") for table in hh]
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
            design = frame.drop(columns=["hours", "loss"]).assign(stock="", length=np.nan, count=0)
            yield lw.Observations.from_frame(
                design, table, layout="DATRAS hauls", columns=_trip(table, key), survey=True
            )


def _is_valid(table: lw.Table) -> np.ndarray:
    return np.isin([code.upper() for code in table.text(*_names("HaulVal"))], _VALID)


def _trip(table: lw.Table, key: Sequence[str]) -> dict[str, str]:
    return {"trip": ", ".join(table.require(*_names(name)) for name in key)}


def _trips(table: lw.Table, key: Sequence[str]) -> list[str]:
    columns = [table.text(*_names(name)) for name in key]
    return [
        "/".join(cell.lstrip("0") for cell in cells).upper() for cells in zip(*columns, strict=True)
    ]


def _hauls(table: lw.Table, key: Sequence[str]) -> pd.DataFrame:
    import pandas as pd

    kind = np.array([code.upper() for code in table.text("DataType")], object)
    hours = np.where(kind == "C", _numbers(table, "HaulDur") / 60, 1.0)
    loss = np.where(hours > 0, "", "hourly counts (DataType C) from a haul without a duration")
    loss = np.where(np.isin(kind, ("C", "R", "S", "P")), loss, "a haul without a valid DataType")
    survey = table.text("Survey") if table.has("Survey") else "DATRAS"
    frame = pd.DataFrame({"trip": _trips(table, key), "year": table.text("Year")})
    return frame.assign(source=survey, hours=hours, loss=loss)


def _lengths(
    table: lw.Table, key: Sequence[str], hauls: pd.DataFrame, ledger: list[lw.LedgerEntry]
) -> lw.Observations:
    import pandas as pd

    valid = pd.Index(_trips(table, key)).isin(hauls.index)
    table = table.without(~valid, "not from a valid haul")
    table = table.without(_numbers(table, "SpecVal") == 0, "marked invalid (SpecVal 0)")
    lower = table.require(*_names("LngtClass"), "LngtClas")
    code, count, raising = (
        table.require(*_names(field)) for field in ("LngtCode", "HLNoAtLngt", "SubFactor")
    )
    table = table.without(np.isnan(table.numbers(lower) + table.numbers(count)), "no length")
    known = np.isin(table.text(code, missing_codes=False), list(_CLASSES_IN_MM))
    table = table.without(~known, "an unknown LngtCode", suspect=True)
    frame = hauls.loc[_trips(table, key)].reset_index()
    codes = table.text(code, missing_codes=False)
    unit, width = np.array([_CLASSES_IN_MM[each] for each in codes], float).reshape(-1, 2).T
    species = table.require(*_SPECIES)
    frame = frame.assign(
        stock=table.text(species), lower=table.numbers(lower) * unit, class_width=width, unit="mm"
    )
    factor = np.nan_to_num(table.numbers(raising), nan=1.0)
    loss = np.where(factor > 0, frame.pop("loss").to_numpy(object), "a SubFactor of 0 or less")
    cautions = np.full(len(table), "", object)
    if not np.isnan(types := _numbers(table, "LenMeasType")).all():
        frame["length_type"], unlike, cautions = _length_types(types, frame["stock"].to_numpy())
        loss[unlike] = "a LenMeasType that is neither total nor standard length"
    for reason in sorted(set(loss) - {""}):
        ledger = [*ledger, table.without(loss == reason, reason, suspect=True).ledger[-1]]
        cautions[loss == reason] = (
            f"Some of this stock's lengths in {table.name} are left out ({reason}), so the rest "
            "may not be typical: check those rows, which the ledger lists."
        )
    at_length = np.where(loss == "", table.numbers(count) * frame.pop("hours").to_numpy(), 0.0)
    caught = at_length * factor
    share = _measured_share(table, frame, at_length)
    frame["count"] = at_length * share
    frame["sample_weight"] = (pd.Series(caught) / frame["count"]).fillna(1.0)
    others = [table.text(name) for name in _SPECIES if table.has(name)]
    return lw.Observations.from_frame(
        frame,
        table,
        layout="DATRAS lengths",
        counts_are_fish=True,
        survey=True,
        cautions=cautions,
        columns={
            "stock": species,
            **_trip(table, key),
            "lower": lower,
            "class_width": code,
            "count": count,
            "sample_weight": raising,
        },
        other_names={first: rest for first, *rest in zip(*others, strict=True)},
        ledger=ledger,
    )


def _length_types(codes: np.ndarray, stocks: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each row its length type, whether it cannot join the stock's others, and a caution.

    A row that states no type has its stock's only one, or else total length.
    """
    import pandas as pd

    def of_stock(values: np.ndarray, end: Literal["min", "max"]) -> np.ndarray:
        return np.asarray(pd.Series(values).groupby(stocks).transform(end))

    least, most = of_stock(codes, "min"), of_stock(codes, "max")
    codes = np.where(np.isnan(codes), np.where(least == most, least, 1), codes)
    usual = np.isin(codes, list(_LENGTH_TYPES))
    first_usual = of_stock(np.where(usual, codes, np.nan), "min")
    cautions = np.full(len(codes), "", object)
    cautions[least < most] = (
        "This stock was measured in several ways (LenMeasType): check any conversion between "
        "them, or keep the rows of one way only."
    )
    cautions[np.isnan(first_usual)] = (
        "These are neither total nor standard lengths (see LenMeasType; 4 is pre-anal length), but "
        "they are read as total lengths: the life history must be in the same measure."
    )
    names = [_LENGTH_TYPES.get(code, "TL") for code in np.where(usual, codes, first_usual).tolist()]
    return np.array(names, object), ~usual & ~np.isnan(first_usual), cautions


def _measured_share(table: lw.Table, frame: pd.DataFrame, at_length: np.ndarray) -> np.ndarray:
    """Hourly counts (DataType C) arrive already raised, so NoMeas says how many were measured."""
    if not _has(table, "NoMeas"):
        return np.ones(len(table))
    parts = {n: table.text(*_names(n)) for n in ("Sex", "CatIdentifier") if _has(table, n)}
    groups = frame.assign(**parts, listed=at_length).groupby(["trip", "stock", *parts])
    share = _numbers(table, "NoMeas") / groups["listed"].transform("sum")
    return np.asarray(share.where(share > 0, 1.0).clip(upper=1.0))
