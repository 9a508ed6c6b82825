"""The fleets of a simulation: the table that describes them, and the cells that they fish."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from lengthwise._core import Execution
from lengthwise.arguments import one_number, whole_number
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import MALE_COLUMNS
from lengthwise.errors import InputError
from lengthwise.population.gear import Gear, gear_of
from lengthwise.population.simulator import both_sexes
from lengthwise.protocols.models import AgeSchedules, SizeLimit
from lengthwise.tables import Table, name_key
from lengthwise.tables.labels import listed, shown

MAX_FLEETS = 20
MAX_FISH = 20_000_000

_GEAR = ("sel50", "sel95", "dome95", "dome50")
_NUMBERS = ("f_share", *_GEAR, "fish", "trips")
_COLUMNS = ("fleet", "kind", *_NUMBERS)


@dataclass(frozen=True)
class FleetDesign:
    """A fishery or a survey, and its yearly sample."""

    name: str
    gear: Gear
    fish: int
    trips: int
    """The number of trips that are sampled each year. With 0, the fish are independent."""
    share: float = 1.0
    """The fleet's share of F. It is 0 for a survey."""

    @property
    def survey(self) -> bool:
        return self.share == 0

    @property
    def kind(self) -> Literal["fishery", "survey"]:
        return "survey" if self.survey else "fishery"


def schedules_of(
    gear: Gear, life: LifeDraws, limit: SizeLimit, execution: Execution
) -> AgeSchedules:
    """The cells of both sexes if the life history tells them apart, or else of one population."""
    stated = {name.removesuffix("_male"): getattr(life.life, name) for name in MALE_COLUMNS}
    males = {name: value for name, value in stated.items() if value is not None}
    females = gear.schedules(life, limit, execution)
    if not males:
        return females
    males_spawn = life.assumptions.spawning == "male-biomass"
    return both_sexes(females, gear.schedules(life.replace(**males), limit, execution), males_spawn)


def read_fleets(table: Table, usual: FleetDesign) -> list[FleetDesign]:
    """Reads the fleets, with the fisheries first. An empty cell takes its value from `usual`."""
    found = {name: column for name in _COLUMNS if (column := table.find(name)) is not None}
    if unknown := [shown(column) for column in table.columns if column not in found.values()]:
        raise InputError(
            f"{table.name} has columns that the simulator cannot use ({listed(unknown)}): "
            f"its columns are {', '.join(_COLUMNS)}."
        )
    if not 1 <= len(table) <= MAX_FLEETS:
        raise InputError(f"{table.name} has {len(table):,} fleets: give from 1 to {MAX_FLEETS}.")
    names = table.text("fleet").tolist()
    if not all(names) or len(set(map(name_key, names))) < len(names):
        raise InputError(f"{table.name} has an empty or repeated name: give each fleet its own.")
    kinds = table.text("kind").tolist() if "kind" in found else [""] * len(table)
    numbers = {
        name: table.numbers(name, missing_codes=False).tolist()
        for name in _NUMBERS
        if name in found
    }
    rows = [
        {name: values[i] for name, values in numbers.items() if not math.isnan(values[i])}
        for i in range(len(table))
    ]
    fleets = []
    for name, kind, row in zip(names, kinds, rows, strict=True):
        try:
            fleets.append(_fleet(name, kind.lower() or "fishery", row, usual))
        except InputError as error:
            raise InputError(f"{table.name}, fleet {shown(name)}: {error}") from None
    fisheries = [fleet for fleet in fleets if not fleet.survey]
    if not fisheries:
        raise InputError(
            f"{table.name} has only surveys: add a fishery. Give it 0 fish if it is not sampled."
        )
    if 0 < sum(bool(row.get("f_share")) for row in rows) < len(fisheries):
        raise InputError(f"{table.name} lacks an f_share: give one for every fishery, or for none.")
    if not any(fleet.fish for fleet in fleets):
        raise InputError(f"{table.name} samples no fish: give at least one fleet some.")
    total = sum(fleet.share for fleet in fisheries)
    surveys = [fleet for fleet in fleets if fleet.survey]
    return [replace(fleet, share=fleet.share / total) for fleet in fisheries] + surveys


def _fleet(name: str, kind: str, row: dict[str, Any], usual: FleetDesign) -> FleetDesign:
    if kind not in ("fishery", "survey"):
        raise InputError(f"kind is {shown(kind)}: choose fishery or survey.")
    share = 0.0
    if kind == "fishery":
        share = one_number("f_share", row.get("f_share", 1.0), 0.0, 1e6, above=True)
    elif row.get("f_share"):
        raise InputError("A survey kills no fish: leave its f_share empty.")
    gear = usual.gear
    if row.keys() & set(_GEAR):
        dome = [row[column] for column in ("dome95", "dome50") if column in row]
        gear = gear_of(row.get("sel50"), row.get("sel95"), dome or None, None)
    fish = whole_number("fish", row.get("fish", usual.fish), 0, MAX_FISH)
    trips = whole_number("trips", row.get("trips", min(usual.trips, fish)), 0, fish)
    return FleetDesign(name, gear, fish, trips, share)
