"""The design behind a set of rows: its trips, stations and strata, and their weights."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.clusters import Clusters, Stations
from lengthwise.lengths.design.strata import Strata, Stratum
from lengthwise.lengths.grouping import group_ids, rows_by_group
from lengthwise.lengths.records import DATA
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Setting, say, say_count, setting
from lengthwise.tables import Labels, name_key
from lengthwise.tables.arrays import Ints, Mask, lookup, present
from lengthwise.tables.labels import listed, shown

_CURE = say(
    "Join such strata to others ({merge}), or leave them out ({exclude}).",
    merge=setting("merge_strata", "A+B"),
    exclude=Setting("--exclude-stratum A", "exclude_strata='A'"),
)
DESIGN_CHANGED = DATA.remark(
    "design-changed",
    say("The strata differ between years, so part of any change may come from the design."),
)


class Survey:
    """Every source and period ("occasion") is a design of its own.

    A trip is known by its source, year, stratum and name, since trip numbers often start afresh.
    Pooled years share their strata, except in a mapped survey, which is drawn anew each year.
    """

    def __init__(
        self,
        text: Mapping[str, Labels],
        occasion: Ints,
        maps: Mapping[str, Strata],
        stratum_weight: FloatArray | None,
    ) -> None:
        rows = len(occasion)
        self._text = text = {"stratum": Labels.constant("", rows), **text}
        self.notes: dict[int, list[Check]] = defaultdict(list)
        """For each occasion, its refusals, cautions and remarks."""
        source, year, strata = text["source"], text["period"], text["stratum"]
        unnamed = text["trip"].blank()
        named = occasion[~unnamed] if unnamed.any() else occasion
        self.has_trips = present(named, int(occasion.max()) + 1)
        self.unit, unit_row = _units(self._trips(occasion, unnamed), occasion, year, strata)
        mapped = source[unit_row].test(maps.__contains__) & self.has_trips[occasion[unit_row]]
        self.unit_stratum, stratum_unit = group_ids(
            len(unit_row), occasion[unit_row], year.codes[unit_row] * mapped, strata.codes[unit_row]
        )
        self._stratum_row = unit_row[stratum_unit]
        self._occasion = occasion[self._stratum_row]
        self.sampled = np.bincount(self.unit_stratum).astype(float)
        self._units = np.bincount(self._occasion, self.sampled)
        self.unsampled = np.ones(len(self.sampled))
        self.size = np.full(len(self.sampled), np.nan)
        self.weight: FloatArray | None = None
        self._station: Ints | None = None
        if stratum_weight is not None:
            self.weight = stratum_weight / self.sampled[self.unit_stratum][self.unit]
        if mapped.any():
            self._map(maps, mapped[stratum_unit])

    def _trips(self, occasion: Ints, unnamed: Mask) -> Ints:
        """Each row's trip. A row without one, among rows that have one, is a trip by itself."""
        trips = self._text["trip"]
        stray = unnamed & lookup(self.has_trips, occasion) if unnamed.any() else unnamed
        if not stray.any():
            return trips.codes
        share = np.bincount(occasion, stray) / np.maximum(np.bincount(occasion), 1)
        for each in np.flatnonzero(share).tolist():
            note = DATA.note(
                "caution" if share[each] > 0.2 else "ok",
                "unnamed-trips",
                say(
                    "{share:.1%} of the rows name no trip; each counts as a trip of its own, so "
                    "the interval may be too narrow.",
                    share=share[each],
                ),
                gist=say("Some rows name no trip."),
            )
            self.notes[each].append(note)
        return np.where(stray, len(trips.names) + np.cumsum(stray), trips.codes)

    def _map(self, maps: Mapping[str, Strata], mapped: Mask) -> None:
        """Weights, and the second stage, for strata of known size."""
        rows, stratum = len(self.unit), self.unit_stratum
        self._station, station_row = group_ids(rows, self.unit, *self._codes("station"))
        self._station_unit = self.unit[station_row]
        self._stations = m = np.bincount(self._station_unit).astype(float)
        _, diver_row = group_ids(rows, self._station, *self._codes("diver"))
        divers = np.bincount(self._station[diver_row])
        mean_m = np.bincount(stratum, m) / self.sampled
        within = np.zeros(len(self.sampled))  # (n/N)(1 - m/M)/(n m), or 0 with one stage
        for index, known in self._sizes(maps, mapped).items():
            unknown_m = np.isnan(known.stations)
            self.size[index] = known.units * (1.0 if unknown_m else known.stations)
            self.unsampled[index] = max(0.0, 1 - self.sampled[index] / known.units)
            if known.two_stage:
                left = 1.0 if unknown_m else max(0.0, 1 - mean_m[index] / known.stations)
                within[index] = left / (known.units * mean_m[index])
        n = self.sampled[stratum]
        freedom = np.maximum((m - 1) * np.bincount(stratum, m > 1)[stratum], 1)
        self._factor = np.where(m > 1, within[stratum] * (n * m) ** 2 / freedom, 0.0)
        raising = (self.size[stratum] / (n * m))[self.unit] / divers[self._station]
        others = 1.0 if self.weight is None else self.weight
        self.weight = np.where(np.isnan(raising), others, raising)

    def _sizes(self, maps: Mapping[str, Strata], mapped: Mask) -> dict[int, Stratum]:
        most = np.zeros(len(self.sampled))
        np.maximum.at(most, self.unit_stratum, self._stations)
        source, year = (self._text[name][self._stratum_row] for name in ("source", "period"))
        ids, examples = group_ids(len(mapped), source.codes, year.codes)
        found: dict[int, Stratum] = {}
        designs: dict[str, list[tuple[int, frozenset[str]]]] = defaultdict(list)
        for members, example in zip(rows_by_group(ids, len(examples)), examples, strict=True):
            if mapped[example]:
                strata = maps[source.at(example)]
                found |= self._look_up(strata, year.at(example), members, most)
                design = frozenset(strata.of(year.at(example)))
                designs[source.at(example)].append((int(self._occasion[example]), design))
        for years in designs.values():
            for occasion, _ in years if len({design for _, design in years}) > 1 else ():
                self.notes[occasion].append(DESIGN_CHANGED)
        return found

    def _codes(self, name: str) -> list[Ints]:
        return [self._text[name].codes] if name in self._text else []

    def _look_up(
        self, strata: Strata, year: str, members: Ints, most: FloatArray
    ) -> dict[int, Stratum]:
        """The sizes of one year's sampled strata. A mismatch is recorded and is never corrected."""
        sizes, occasion = strata.of(year), int(self._occasion[members[0]])
        names = {int(i): self._text["stratum"].at(self._stratum_row[i]) for i in members}
        found = {i: sizes[name_key(name)] for i, name in names.items() if name_key(name) in sizes}
        sampled = {name_key(name) for name in names.values()}

        def named(culprits: list[str]) -> dict[str, Any]:
            """The values for a sentence about these strata, or none if there are no strata."""
            which = listed(sorted(culprits)) + f" ({year})" * bool(year)
            return {"strata": which, "n": len(culprits), "file": strata.file} if culprits else {}

        notes, correct = self.notes[occasion], say("Correct {file}.", file=strata.file)
        if values := named([name or "(blank)" for i, name in names.items() if i not in found]):
            text = say("{file} gives no size for the strata {strata}.", **values)
            notes.append(DATA.refusal("stratum-without-size", text, [correct, _CURE]))
        if values := named([stratum.name for key, stratum in sizes.items() if key not in sampled]):
            text = say("The strata {strata} were not sampled, so they have no mean.", **values)
            notes.append(DATA.refusal("stratum-not-sampled", text, _CURE))
        if values := named([s.name for i, s in found.items() if self.sampled[i] > s.units]):
            text = say("More units were sampled than exist in {strata}.", **values)
            notes.append(DATA.refusal("stratum-too-small", text, correct))
        if values := named([s.name for i, s in found.items() if most[i] > s.stations]):
            text = say("A unit of {strata} has more stations than fit in it.", **values)
            notes.append(DATA.refusal("stratum-too-small", text, correct))
        if values := named([s.name for i, s in found.items() if self.sampled[i] == 1 < s.units]):
            text = say_count(
                "The survey area {strata} had only one site, so the uncertainty is approximate.",
                "The survey areas {strata} each had only one site, so the uncertainty is "
                "approximate.",
                **values,
            )
            gist = say("A survey area had only one site.")
            notes.append(DATA.caution("lone-site", text, _CURE, gist=gist))
        lone = [s.name for i, s in found.items() if s.two_stage and most[i] == 1 < s.stations]
        if values := named(lone):
            text = say(
                "No unit of {strata} has two stations, so the variance among stations is taken as "
                "0.",
                **values,
            )
            notes.append(DATA.remark("lone-station", text))
        return found

    def is_mapped(self, occasion: int) -> bool:
        return (
            self._station is not None and not np.isnan(self.size[self._occasion == occasion]).any()
        )

    def clusters(self, rows: Ints, occasion: int) -> Clusters | None:
        """The part of the design that the fish in `rows` need."""
        if not self.has_trips[occasion]:
            return None
        units, unit = _distinct(self.unit[rows])
        size = stations = None
        strata: Ints
        stratum: Ints
        if self._station is not None and self.is_mapped(occasion):
            strata = np.flatnonzero(self._occasion == occasion)
            stratum = np.searchsorted(strata, self.unit_stratum[units])
            size = self.size[strata]
            used, station = _distinct(self._station[rows])
            within = np.searchsorted(units, self._station_unit[used])
            stations = Stations(station, within, self._stations[units], self._factor[units])
        else:
            strata, stratum = _distinct(self.unit_stratum[units])
        years = 1 if size is None else len(self._text["period"][self._stratum_row[strata]].used())
        sampled, unsampled = self.sampled[strata], self.unsampled[strata]
        total = round(self._units[occasion])
        return Clusters(unit, stratum, sampled, unsampled, total, size, stations, years)


def _units(trips: Ints, occasion: Ints, year: Labels, strata: Labels) -> tuple[Ints, Ints]:
    """Trip names are usually unique already, which saves a far larger grouping."""
    within, _ = group_ids(len(trips), occasion, year.codes, strata.codes)
    ids, examples = group_ids(len(trips), trips)
    if np.array_equal(lookup(within[examples], ids), within):
        return ids, examples
    return group_ids(len(trips), within, ids)


def _distinct(codes: Ints) -> tuple[Ints, Ints]:
    """The distinct codes in order, and each row's place among them."""
    if len(codes) < 1000:
        distinct, place = np.unique(codes, return_inverse=True)
        return distinct, place.astype(np.int32)
    ids, examples = group_ids(len(codes), codes - codes.min())
    return codes[examples], ids.astype(np.int32)


def stratum_changes(
    merge: Sequence[str], exclude: Sequence[str], known: set[str]
) -> dict[str, str]:
    """The new name of each stratum, by key, that the user joins to others or ("") leaves out."""
    keys = set(map(name_key, known))
    changes = {}
    for name, new in _changes(merge, exclude):
        if name_key(name) not in keys or name_key(name) in changes:
            raise InputError(
                f"The stratum {shown(name)} is unknown or is named twice. The strata are: "
                f"{listed(sorted(known), 40) or 'none'}."
            )
        changes[name_key(name)] = new
    return changes


def _changes(merge: Sequence[str], exclude: Sequence[str]) -> Iterator[tuple[str, str]]:
    yield from ((name.strip(), group) for group in merge for name in group.split("+"))
    yield from ((name, "") for name in exclude)
