"""Checks of the arguments of `simulate`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from lengthwise.arguments import number_list, one_number, whole_number
from lengthwise.errors import InputError
from lengthwise.population.gear import Curve, Gear

ByYear: TypeAlias = float | Sequence[float] | Mapping[int, float]

MAX_YEARS = 1000
_USUAL_YEARS = 10


def calendar(first_year: int, years: int | None, **series: ByYear | None) -> range:
    """By default ten years, or as many as it takes to reach the last value of each series."""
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
    """A value for each year. Each holds until the next; `before` until a mapping's first."""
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


def _changes(given: object, first_year: int) -> Mapping[Any, Any] | None:
    """The values by year, if `given` is a mapping or a Series whose index holds years."""
    from pandas import Series

    if isinstance(given, Series) and given.index.dtype.kind in "if":
        return given.to_dict() if given.index.max() >= first_year else None
    return given if isinstance(given, Mapping) else None


def gear_of(
    sel50: float | None,
    sel95: float | None,
    dome: Sequence[float] | None,
    selectivity: Curve | Mapping[float, float] | None,
) -> Gear:
    if selectivity is not None:
        if any(each is not None for each in (sel50, sel95, dome)):
            raise InputError("selectivity is the whole curve: leave out sel50, sel95 and dome.")
        return Gear(curve=selectivity if callable(selectivity) else _through(selectivity))
    if sel50 is not None:
        sel50 = one_number("sel50", sel50, 0.0, math.inf, above=True)
    if sel95 is not None:
        if sel50 is None:
            raise InputError("sel95 needs a sel50 below it.")
        sel95 = one_number("sel95", sel95, sel50, math.inf, above=True)
    if dome is None:
        return Gear(sel50, sel95)
    falls = number_list("dome", dome, 0.0, math.inf)
    if len(falls) != 2 or falls[0] >= falls[1]:
        raise InputError("dome needs two rising lengths: where selectivity is 95%, then 50%.")
    return Gear(sel50, sel95, (falls[0], falls[1]))


def _through(points: Mapping[float, float]) -> Curve:
    if not isinstance(points, Mapping) or len(points) < 2:
        raise InputError(
            "selectivity needs a function of length, or shares at two lengths or more."
        )
    lengths = np.array(number_list("selectivity", list(points), 0.0, math.inf))
    shares = np.array(number_list("selectivity", list(points.values()), 0.0, 1.0))
    order = np.argsort(lengths)
    return partial(np.interp, xp=lengths[order], fp=shares[order])
