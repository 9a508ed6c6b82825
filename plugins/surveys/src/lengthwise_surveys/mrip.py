"""Size files of NOAA's Marine Recreational Information Program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

import lengthwise as lw

_COLUMNS = {
    "year": ("YEAR",),
    "trip": ("PSU_ID",),
    "stratum": ("VAR_ID", "STRAT_ID"),
    "stock": ("COMMON", "SP_CODE"),
}


class MripReader:
    name = "mrip"
    summary = "NOAA MRIP size files: weighted fork lengths, with sites as clusters in strata."

    def claim(self, tables: Sequence[lw.Table], options: lw.ReadOptions) -> Sequence[lw.Table]:
        return [table for table in tables if table.has("LNGTH", "WP_SIZE")]

    def read(
        self, tables: Sequence[lw.Table], options: lw.ReadOptions
    ) -> Iterator[lw.Observations]:
        return map(_read, tables)


def _read(table: lw.Table) -> lw.Observations:
    import pandas as pd

    columns = {ours: table.require(*theirs) for ours, theirs in _COLUMNS.items()}
    frame = pd.DataFrame({ours: table.text(theirs) for ours, theirs in columns.items()})
    if frame["trip"].str.fullmatch(r"\d[.,]\d+[eE]\+?\d+").any():
        raise lw.InputError(
            f"{table.name}: PSU_ID has been rounded, as a spreadsheet does to 22 digits, so the "
            "sample units are lost. Use the file as downloaded, or load that column as text."
        )
    codes = table.text("SP_CODE") if table.has("SP_CODE") else frame["stock"].to_numpy()
    frame["stock"] = np.where(frame["stock"] == "", codes, frame["stock"])
    numbers = {"length": "LNGTH", "sample_weight": "WP_SIZE", "imputed": "LNGTH_IMP"}
    for ours, theirs in numbers.items():
        if table.has(theirs):
            columns[ours] = table.require(theirs)
            frame[ours] = table.numbers(theirs)
    frame = frame.assign(source="MRIP", unit="mm", length_type="FL")
    remarks = []
    if "imputed" in frame:
        measured = frame["length"] > 0
        imputed = int((measured & (frame["imputed"] == 1)).sum())
        remarks.append(
            f"{imputed:,} of {measured.sum():,} lengths are imputed. You can choose to drop them."
        )
    names = {name: [code] for name, code in zip(frame["stock"], codes, strict=True) if name}
    return lw.Observations.from_frame(
        frame, table, layout="MRIP size file", columns=columns, other_names=names, remarks=remarks
    )
