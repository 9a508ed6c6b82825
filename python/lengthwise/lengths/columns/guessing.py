"""Finds the role of a column whose header is unknown but whose contents are clear."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lengthwise.errors import InputError
from lengthwise.lengths.columns.contents import Column, Excerpt
from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.records import grid_step
from lengthwise.protocols.wording import as_text, column_setting, say
from lengthwise.tables import name_key
from lengthwise.tables.headers import length_type_named, unit_named, word_set
from lengthwise.tables.labels import listed, shown

_FEWEST_CLASSES = 5
_SEVERAL_COUNTS = (
    " If several columns count fish, such as one for each sex or month, add a column count with "
    "their sum."
)
_NOT_FISH_MEASURED = word_set(
    "kg kgs lb lbs tonnes tons biomass biomasa biomasse cpue density densidad cum cumul cumulative "
    "acumulada cumulee"
)
_NOT_OF_FISH_LENGTH = frozenset({"mesh", "hook", "net", "depth", "gear", "vessel", "boat"})


class Guess(NamedTuple):
    role: str
    header: str
    holds: str

    def warning(self, file: str) -> str:
        words = say(
            "{file}: the column {header} is read as {role}, because it holds {what}. If that is "
            "wrong, turn this guess off ({column}).",
            file=file,
            header=shown(self.header),
            role=self.role,
            what=self.holds,
            column=column_setting(self.role),
        )
        return as_text(words)


def guesses(
    found: Observations, excerpt: Excerpt, stocks: Collection[str], mapped: Mapping[str, str]
) -> list[Guess]:
    """`stocks` are the keys of the life histories' names. A role in `mapped` is settled."""
    taken: dict[str, Guess] = {}
    for guess in _context(excerpt, stocks, mapped):
        if guess.role not in mapped:
            taken.setdefault(guess.header, guess)
    if "count" not in found.columns and "count" not in mapped and _is_list(found):
        free = [column for column in excerpt.columns if column.header not in taken]
        taken |= {guess.header: guess for guess in _count(found, excerpt, free)}
    return list(taken.values())


def _is_list(found: Observations) -> bool:
    """Whether each row of the table was read as one fish."""
    return (
        not found._is_summary
        and bool((np.diff(found._rows[:10_000]) > 0).all())
        and found._numbers["count"].max(initial=0) == 1
    )


def _context(
    excerpt: Excerpt, stocks: Collection[str], mapped: Mapping[str, str]
) -> Iterator[Guess]:
    columns = excerpt.columns
    if "period" not in excerpt.text and not mapped.keys() & {"year", "date", "period"}:
        years = [Guess("year", each.header, "years") for each in columns if each.holds_years]
        dates = [Guess("date", each.header, "dates") for each in columns if each.holds_dates]
        if len(years or dates) == 1:
            yield from years or dates
    if "stock" not in excerpt.text:
        texts = (each for each in columns if stocks and each.numbers is None)
        named = [each for each in texts if any(name_key(v) in stocks for v in each.values[:5000])]
        yield from (Guess("stock", each.header, "names of stocks") for each in named[:1])
    for role, parse, holds in (
        ("unit", unit_named, "units of length"),
        ("length_type", length_type_named, "types of length"),
    ):
        fitting = [
            each
            for each in columns
            if role not in excerpt.text
            and not each.words & _NOT_OF_FISH_LENGTH
            and each.share(parse) == 1
            # Alone, these words more often mean male, inside and Florida.
            and not {value.lower() for value in each.values} <= {"m", "in", "total", "standard"}
            and not each.words & {"state", "st", "region"}
        ]
        if len(fitting) == 1:
            yield Guess(role, fitting[0].header, holds)


def may_count(column: Column) -> bool:
    """Whether the cells could be numbers of fish."""
    numbers = column.numbers
    return not (
        numbers is None
        or (numbers < 0).any()
        or np.nanmin(numbers) == np.nanmax(numbers)
        or column.holds_years
        or column.holds_dates
        or column.is_identifier
        or column.describes_the_record
    )


def _count(found: Observations, excerpt: Excerpt, free: list[Column]) -> Iterator[Guess]:
    possible = [each for each in free if may_count(each) and not each.describes_the_fish]
    if not possible:
        return
    # The code of a site or a trip stays the same for many rows, or comes back at every length.
    counts = [each for each in possible if not _is_code(excerpt, each)]
    others = [each for each in excerpt.columns if each not in counts and not each.is_identifier]
    keys = [each for each in others if not each.describes_the_fish]
    if not counts or not _lists_classes(found, excerpt, keys):
        return
    numbers = counts[0].numbers
    if counts[0].words & _NOT_FISH_MEASURED and len(counts) == 1:
        raise InputError(
            f"{found.file} lists length classes, but the column {shown(counts[0].header)} does not "
            "seem to hold the number of fish measured in each. Add those numbers as a column "
            "count. If the column does count fish, name it with --column count=HEADER."
        )
    if len(counts) > 1 or numbers is None or (numbers % 1 > 0).any():
        raise InputError(
            f"{found.file} lists each length once, as a table of length classes does, but it has "
            f"no column count. Name the column that counts the fish "
            f"({listed(shown(each.header) for each in counts)}) with --column count=HEADER. If "
            "each row is one fish, give --column count= with nothing after it."
            + _SEVERAL_COUNTS
            * (len(counts) > 1)
        )
    yield Guess("count", counts[0].header, "whole numbers beside a list of length classes")


def _is_code(excerpt: Excerpt, column: Column) -> bool:
    codes = column.labels.codes
    if column.numbers is not None:  # empty classes come in runs too, so they are set aside
        filled = column.numbers > 0
        if np.count_nonzero(np.diff(codes[filled])) > 0.25 * np.count_nonzero(filled):
            codes = np.where(filled, codes, len(column.labels.names) + np.arange(len(codes)))
    place = np.unique(excerpt.length, return_inverse=True)[1]
    once_each = len(group_ids(len(codes), codes, place)[1]) == len(codes)
    cycles = once_each and len(column.values) <= 1.2 * np.bincount(place).max()
    return bool(np.mean(codes[1:] != codes[:-1]) < 0.25 or cycles)


def _lists_classes(found: Observations, excerpt: Excerpt, keys: list[Column]) -> bool:
    """Whether lengths lie on a grid and, within a sample, do not repeat as those of fish would."""
    in_classes = bool(found.columns.keys() & {"mid", "lower"})
    known = excerpt.length > 0
    length = excerpt.length[known]
    distinct, place = np.unique(length, return_inverse=True)
    step = grid_step(distinct)
    if not in_classes and (len(distinct) < _FEWEST_CLASSES or not step):
        return False
    if np.mean(np.isclose(np.abs(np.diff(length)), step)) >= 0.75 and len(length) > 5:
        return True
    roles = ("stock", "period", "source", "trip", "stratum", "station")
    sample = excerpt.groups(*roles, also=tuple(each.labels.codes for each in keys))[known]
    if len(group_ids(len(length), sample, place)[1]) < len(length):
        return False
    # Of the pairs of rows in one sample, this many would share a length if the rows were fish.
    sizes = np.bincount(sample).astype(float)
    ties = (sizes * (sizes - 1)).sum() / 2 * ((np.bincount(place) / len(place)) ** 2).sum()
    filled = np.mean(np.diff(distinct) < 1.5 * step) >= 0.75 if len(distinct) > 1 else False
    return bool(in_classes or (filled and ties >= 4))
