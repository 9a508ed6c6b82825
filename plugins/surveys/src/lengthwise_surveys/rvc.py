"""NOAA's reef visual census: divers' counts at stations, in primary units, in mapped strata."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import lengthwise as lw

if TYPE_CHECKING:
    import pandas as pd

_STATION_AREA = math.pi * 7.5**2  # square metres
_SAMPLE = ("PRIMARY_SAMPLE_UNIT", "SPECIES_CD", "LEN", "NUM")
_STRATA = ("STRAT", "NTOT", "GRID_SIZE")
_TAXA = ("SPECIES_CD", "SCINAME")
_TEXT = {
    "stock": "SPECIES_CD",
    "year": "YEAR",
    "trip": "PRIMARY_SAMPLE_UNIT",
    "station": "STATION_NR",
}


class RvcReader:
    name = "rvc"
    summary = "NOAA reef visual census: sample and stratum files, and optionally the taxonomic one."

    def claim(self, tables: Sequence[lw.Table], options: lw.ReadOptions) -> Sequence[lw.Table]:
        ours = [table for table in tables if table.has(*_SAMPLE) or table.has(*_STRATA)]
        taxa = [table for table in tables if table.has(*_TAXA) and table not in ours]
        return ours + taxa if ours else []

    def read(
        self, tables: Sequence[lw.Table], options: lw.ReadOptions
    ) -> Iterator[lw.Observations]:
        samples = [table for table in tables if table.has(*_SAMPLE)]
        sizes = [table for table in tables if table.has(*_STRATA)]
        if not samples or not sizes:
            missing = "stratum file (STRAT, NTOT, GRID_SIZE)" if samples else "sample file"
            raise lw.InputError(
                f"{tables[0].name} is from the reef visual census, and needs its {missing}: "
                "give both files together."
            )
        places = [_places(table) for table in samples]
        several = len({region for each in places for region in each["region"]}) > 1
        strata = _strata(sizes, places, several)
        taxa = _taxa([table for table in tables if table.has(*_TAXA)])
        ledger = [entry for table in tables if table not in samples for entry in table.ledger]
        for table, place in zip(samples, places, strict=True):
            frame = place[[]].assign(
                **{ours: table.text(theirs) for ours, theirs in _TEXT.items()},
                stratum=_labels(place, several),
                length=table.numbers("LEN"),
                count=table.numbers("NUM"),
                source="RVC",
                unit="cm",
                length_type="FL",
            )
            names = {code: taxa.get(code.upper(), [code]) for code in frame["stock"].unique()}
            frame["stock"] = frame["stock"].map({code: each[0] for code, each in names.items()})
            yield lw.Observations.from_frame(
                frame,
                table,
                layout=f"RVC, with stratum sizes from {', '.join(each.name for each in sizes)}",
                strata=strata,
                counts_are_fish=True,
                survey=True,
                columns={**_TEXT, "stratum": "STRAT and PROT", "length": "LEN", "count": "NUM"},
                other_names={each[0]: each[1:] for each in names.values()},
                ledger=ledger,
            )


def _places(table: lw.Table) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(
        {
            "region": pd.Series(
                table.text("REGION") if table.has("REGION") else [""] * len(table), dtype=str
            ).str.upper(),
            "year": table.numbers("YEAR"),
            "habitat": pd.Series(table.text("STRAT"), dtype=str),
            "protection": [f"{value:g}" for value in table.numbers("PROT")],
        }
    )


def _labels(places: pd.DataFrame, with_region: bool) -> pd.Series[str]:
    """FMLR-1 is the protected part of FMLR."""
    labels = places["habitat"] + "-" + places["protection"].astype(str)
    return places["region"] + " " + labels if with_region else labels


def _strata(tables: list[lw.Table], sampled: list[pd.DataFrame], with_region: bool) -> pd.DataFrame:
    """The strata of the regions that were surveyed each year. A stratum file may list others."""
    import pandas as pd

    surveyed = {pair for each in sampled for pair in zip(each["region"], each["year"], strict=True)}
    frames = []
    for table in tables:
        places = _places(table)
        frame = places[["year"]].assign(
            stratum=_labels(places, with_region),
            primary_units=table.numbers("NTOT"),
            stations_per_unit=table.numbers("GRID_SIZE") ** 2 / _STATION_AREA,
            stages=table.numbers("STAGE_LEVEL") if table.has("STAGE_LEVEL") else 2,
        )
        unsized = frame[["primary_units", "stations_per_unit"]].isna().any(axis=1).to_numpy()
        if unsized.any():
            raise lw.InputError(
                f"{table.name}, row {table.rows[unsized.argmax()]}: NTOT or GRID_SIZE is missing. "
                "Every stratum needs both."
            )
        wanted = [
            (region, year) in surveyed or ("", year) in surveyed or not region
            for region, year in zip(places["region"], places["year"], strict=True)
        ]
        frames.append(frame.loc[wanted])
    strata = pd.concat(frames, ignore_index=True).drop_duplicates()
    if strata.duplicated(["year", "stratum"]).any():
        twice = strata[strata.duplicated(["year", "stratum"])].iloc[0]
        raise lw.InputError(
            f"The stratum {twice['stratum']} has two sizes for {twice['year']:g}: keep one, or "
            "choose a region with --where REGION=NAME."
        )
    return strata


def _taxa(tables: list[lw.Table]) -> dict[str, list[str]]:
    """For each code its common name, scientific name and the code itself, where they are known."""
    taxa = {}
    for table in tables:
        columns = [table.text(name) for name in ("COMNAME", "SCINAME") if table.has(name)]
        common = [name.casefold() for name in columns[0]]
        for code, *names in zip(table.text("SPECIES_CD"), *columns, strict=True):
            shared = common.count(names[0].casefold()) > 1  # two species must not merge
            taxa[code.upper()] = [name for name in (*names[shared:], code) if name] or [""]
    return taxa
