"""The columns `gear` and `sex`, which only a method that fits fleets apart uses."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.records import FEMALE, MALE
from lengthwise.tables import Labels, Table
from lengthwise.tables.columns import Columns, known_keys, vocabulary
from lengthwise.tables.headers import heading
from lengthwise.tables.labels import listed, shown

GEAR_AND_SEX = vocabulary(
    gear="gear_type gear_name fishing_gear arte arte_de_pesca aparejo petrecho engin "
    "engin_de_peche alat_tangkap",
    sex="sexo sexe kelamin jenis_kelamin gender",
)
_FEMALE = ("f", "female", "females", "hembra", "h", "femea", "fêmea", "femelle", "betina")
_MALE = ("m", "male", "males", "macho", "mâle", "jantan")
_SEXES = dict.fromkeys(_FEMALE, FEMALE) | dict.fromkeys(_MALE, MALE)
_UNSEXED = ("", "u", "unknown", "unsexed", "both", "combined", "i", "immature", "juvenile")


def has_gear_or_sex(headers: Iterable[str], options: ReadOptions) -> bool:
    if any(map(options.mapped_columns().get, GEAR_AND_SEX)):
        return True
    return any(not known_keys(GEAR_AND_SEX).isdisjoint(heading(each).keys) for each in headers)


def _divide(gears: Labels, sources: Labels, header: str) -> bool:
    """Whether each gear lies within one source.

    Fleets are not split, because catches refer to them.
    """
    pairs = len(group_ids(len(gears), gears.codes, sources.codes)[1])
    fleets = "fleet" in heading(header).keys and len(sources.used()) > 1
    return not fleets and pairs == len(gears.used()) > len(sources.used())


def with_gear_and_sex(found: Observations, table: Table, options: ReadOptions) -> Observations:
    """Reads the columns `gear` and `sex`, if the reader left them unused.

    Each gear becomes a source, unless the data have sources that the gears do not subdivide.
    """
    places = np.searchsorted(table.rows, found._rows).clip(max=len(table) - 1)
    columns = Columns(table, GEAR_AND_SEX, options.mapped_columns())

    def unused(role: str) -> Labels | None:
        header = columns.filled(role)
        return table.raw(header).cleaned()[places] if header in found.unused and header else None

    used = {}
    sources = found._text.get("source")
    settled = "source" in options.mapped_columns() and "gear" not in columns.mapped
    gears = None if settled else unused("gear")
    if gears and (sources is None or _divide(gears, sources, found.columns.get("source", ""))):
        found, used["source"] = found._with(source=gears), columns.used["gear"]
    if not found._is_summary and (sexes := unused("sex")):
        codes = np.array([_SEXES.get(name.lower(), 0.0) for name in sexes.names], float)
        odd = [name for name in sexes.used() if name.lower() not in (*_SEXES, *_UNSEXED)]
        warning = (
            f"{found.file}: the column {shown(columns.used['sex'])} holds "
            f"{listed(map(shown, odd))}. Those fish count as of unknown sex: write F or M."
        )
        found = replace(found, warnings=found.warnings + (warning,) * bool(odd))
        found, used["sex"] = found._with(sex=codes[sexes.codes]), columns.used["sex"]
    return replace(
        found,
        columns={**found.columns, **used},
        unused=tuple(name for name in found.unused if name not in used.values()),
    )
