"""The years of a simulation, and the arguments that change from year to year."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from lengthwise.arguments import number_list, whole_number
from lengthwise.errors import InputError

ByYear: TypeAlias = float | Sequence[float] | Mapping[int, float]

MAX_YEARS = 1000
_USUAL_YEARS = 10


def calendar(first_year: int, years: int | None, **series: ByYear | None) -> range:
    """Returns the years to simulate.

    By default there are ten, or as many as are needed to reach the last value of each series.
    """
    first = whole_number("first_year", first_year, 1000, 3000)
    if years is None:
        years, listed = 1, False
        for name, given in series.items():
            if (changes := _changes(given, first)) is not None:
                named = [whole_number(f"A year of {name}", year, 0, 9999) for year in changes]
                years = max([years, *(year - first + 1 for year in named)])
            elif np.iterable(given):
                years, listed = max(years, len(number_list(name, given, 0.0, math.inf))), True
        years = years if listed else max(years, _USUAL_YEARS)
    return range(first, first + whole_number("years", years, 1, MAX_YEARS))


def by_year(
    name: str, given: ByYear, years: range, most: float, before: float | None = None
) -> list[float]:
    """Returns a value for each year. A given value holds until the next one.

    `before` is the value for the years before the first year of a mapping.
    """
    if (named := _changes(given, years[0])) is not None:
        values = number_list(name, list(named.values()), 0.0, most)
        starts = [whole_number(f"A year of {name}", y, years[0], years[-1]) for y in named]
    else:
        values = number_list(name, given, 0.0, most)
        starts = list(years[: len(values)])
        if len(values) > len(years):
            raise InputError(
                f"{name} has {len(values)} values for {len(years)} years: raise years."
            )
    changes, current, found = dict(zip(starts, values, strict=True)), before, []
    for year in years:
        current = changes.get(year, current)
        if current is None:
            raise InputError(f"{name} has no value for the first year: give one for {year}.")
        found.append(current)
    return found


def months_of(given: Sequence[int]) -> set[int]:
    """The months of a spawning season, from 1 to 12."""
    months = number_list("spawning_months", given, 1, 12)
    return {whole_number("A spawning month", month, 1, 12) for month in months}


def _changes(given: object, first_year: int) -> Mapping[Any, Any] | None:
    """The values by year, if `given` is a mapping or a Series whose index holds years."""
    from pandas import Series

    if isinstance(given, Series) and given.index.dtype.kind in "if":
        return given.to_dict() if given.index.max() >= first_year else None
    return given if isinstance(given, Mapping) else None
