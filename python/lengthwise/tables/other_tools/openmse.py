"""The Data file of openMSE (MSEtool, DLMtool): a row for each named slot, as text or a sheet."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables.cells import Cells
from lengthwise.tables.labels import MISSING_WORDS, Labels, shown, tidy
from lengthwise.tables.other_tools.model_table import FleetYear, ModelTable, series_in_words
from lengthwise.tables.table import InputFile

_FIRST = re.compile(rb"\W*name\W", re.IGNORECASE)
_SLOT = re.compile(
    rb'^"?(cal_bins|cal_mids|von bertalanffy linf parameter|duration t)"?[,;\t]', re.I | re.M
)
_MAX_BYTES = 50_000_000
_INDEX = re.compile(r"(spawning |vulnerable )?abundance index|index [0-9]+")


class _Slot(NamedTuple):
    row: int
    label: str
    cells: list[str]
    """Up to the last that is not missing."""


def is_openmse_file(data: bytes) -> bool:
    """It has a row of length classes, or begins with a name and has other slots and years."""
    if len(data) > _MAX_BYTES:
        return False
    if not _FIRST.match(data[:100]) and not re.search(rb"(?i)cal_(bins|mids)", data[:100_000]):
        return False
    slots = {slot[:3].lower() for slot in _SLOT.findall(data)}
    return b"cal" in slots or bool(slots and re.search(rb'(?im)^"?year"?[,;\t]', data))


def read_openmse_file(data: bytes, name: str, file: InputFile, separator: str) -> ModelTable:
    every = list(_slots(data, name, separator))
    slots = {slot.label.lower(): slot for slot in every}
    samples = [slot for slot in every if re.fullmatch(r"(?i)cal[ _][0-9]{1,4}", slot.label)]
    bins = slots.get("cal_bins") or slots.get("cal_mids")
    if not samples or bins is None:
        raise InputError(
            f"{name} is an openMSE Data file without lengths: fill in the row CAL_bins or "
            "CAL_mids, and a row such as CAL 2020 for each year."
        )
    places = np.array(_numbers(bins, name))
    if len(places) < 2 or not (np.diff(places) > 0).all():
        raise InputError(f"{name}, row {bins.row}: {bins.label} must be lengths that rise.")
    classes = {"mid": places}
    if "cal_bins" in slots:
        classes = {"lower": places[:-1], "class_width": np.diff(places).round(9)}
    size = len(next(iter(classes.values())))
    for slot in samples:
        if len(slot.cells) != size:
            raise InputError(
                f"{name}, row {slot.row}: {slot.label} has {len(slot.cells)} values, but "
                f"{bins.label} of this openMSE Data file makes {size} classes. Give a value for "
                "each class; CAL_bins holds all the edges, one more than there are classes."
            )
    cells: dict[str, Cells] = {key: np.tile(each, len(samples)) for key, each in classes.items()}
    cells["year"] = np.repeat([int(slot.label[4:]) for slot in samples], size)
    cells["count"] = np.concatenate([_numbers(slot, name) for slot in samples])
    names = [
        named.cells[0]
        for key in ("name", "common name", "species")
        if (named := slots.get(key)) and named.cells[0] != "Data"  # the template's heading
    ]
    if names:
        cells["stock"] = Labels.constant(names[0], size * len(samples))
    series = tuple(_series(slots, name))
    return ModelTable(
        name,
        cells,
        np.repeat([slot.row for slot in samples], size),
        file,
        layout="openMSE Data file",
        series=series,
        not_used=(*series_in_words(series), "other rows, such as the life history"),
        other_names=dict.fromkeys(names[:1], names[1:]),
    )


def _slots(data: bytes, name: str, separator: str) -> Iterator[_Slot]:
    text = io.StringIO(data.decode(errors="replace"), newline="")
    try:
        rows = list(csv.reader(text, delimiter=separator if separator in (";", "\t") else ","))
    except csv.Error as error:
        raise InputError(f"{name} is a damaged openMSE file ({error}): save it again.") from None
    for number, row in enumerate(rows, 1):
        cells = [tidy(cell) for cell in row]
        while cells and cells[-1].lower() in MISSING_WORDS:
            cells.pop()
        if len(cells) > 1:
            yield _Slot(number, cells[0], cells[1:])


def _numbers(slot: _Slot, name: str) -> list[float]:
    values = []
    for cell in slot.cells:
        if cell.lower() in MISSING_WORDS:
            values.append(math.nan)
        elif re.fullmatch(r"-?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]{1,2})?", cell):
            values.append(float(cell.replace(",", ".")))
        else:
            raise InputError(
                f"{name}, row {slot.row}: {shown(cell)} in {slot.label} is not a number. Correct "
                "it, or write NA."
            )
    return values


def _series(slots: dict[str, _Slot], name: str) -> Iterator[FleetYear]:
    """The catch, the effort and the main index share a fleet without a name."""
    years = _numbers(slots["year"], name) if "year" in slots else []

    def by_year(key: str) -> list[float]:
        values = _numbers(slots[key], name) if key in slots else []
        if key.startswith("cv ") and len(values) == 1:
            return values * len(years)
        return (values + [math.nan] * len(years))[: len(years)]

    unit = slots["units"].cells[0] if "units" in slots else ""
    main = ("catch", "effort", "abundance index", "cv abundance index")
    fleets = {"": main} | {
        slot.label: ("", "", key, f"cv {key}")
        for key, slot in slots.items()
        if _INDEX.fullmatch(key) and key not in main
    }
    for fleet, keys in fleets.items():
        for year, catch, effort, index, cv in zip(years, *map(by_year, keys), strict=True):
            if math.isfinite(year) and not np.isnan([catch, effort, index]).all():
                yield FleetYear("", int(year), fleet, catch, effort, index, cv, unit * (catch >= 0))
