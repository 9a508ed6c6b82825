"""Lengths and life histories that are given as arrays, lists, dicts or `LifeHistory` objects."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError
from lengthwise.lengths.periods import parse_period
from lengthwise.tables import Source
from lengthwise.tables.objects import as_frame, flat, is_cell, is_row

_NAME_THEM = (
    "Give one flat array of lengths, a dict from each year to its lengths, or named columns such "
    "as {'length': [...], 'count': [...]}."
)


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def length_sources(items: Sequence[Any]) -> list[Source]:
    """`items` is the user's list, or holds their one object. Text always names a file."""
    if all(map(_is_path, items)):
        return list(items)
    import pandas as pd

    cells = [is_cell(each) and not _is_path(each) for each in items]
    if all(cells):
        return [_lengths(items)]
    if any(cells):
        raise InputError(
            "The list of data holds both single values and files or tables. Text in it names a "
            "file, so give either numbers alone, or files and tables alone."
        )
    if len(items) > 1 and all(map(is_row, items)):
        return [as_frame(items)]
    plain = [each for each in items if isinstance(each, list | tuple | range) or _is_bare(each)]
    if plain and len(items) > 1:
        raise InputError(
            f"The data hold several arrays, and nothing says what each is. {_NAME_THEM}"
        )
    if plain or isinstance(items[0], pd.Index | pd.api.extensions.ExtensionArray):
        return [_lengths(items[0]), *items[1:]]

    def source(each: Any) -> Any:
        if isinstance(each, pd.Series) and len(each) and not is_cell(each.iloc[0]):
            each = each.to_dict()  # as from groupby("year")["length"].apply(list)
        return _from_dict(each) if isinstance(each, Mapping) else each

    return list(map(source, items))


def _is_bare(value: object) -> bool:
    return isinstance(value, np.ndarray) and not value.dtype.names


def _lengths(values: Any) -> Source:
    if isinstance(values, np.ndarray) and values.shape[1:] == (1,):
        values = values[:, 0]
    if getattr(values, "ndim", 1) != 1:
        raise InputError(f"The array of lengths has the shape {values.shape}. {_NAME_THEM}")
    if not len(values):
        raise InputError("The array of lengths is empty: give at least one length.")
    series = flat(values, "the lengths")
    if series.dtype.kind in "bcmM" or series.isna().all():
        raise InputError(f"The data hold no numbers that could be lengths. {_NAME_THEM}")
    return as_frame({"length": series})


def _from_dict(given: Mapping[Any, Any]) -> Source:
    """A dict whose keys are all years holds each year's lengths. Any other holds columns."""
    import pandas as pd

    if not given or not all(parse_period(str(key)) or _is_number(key) for key in given):
        return as_frame(given)
    if any(map(is_cell, given.values())) or not all(parse_period(str(key)) for key in given):
        raise InputError(
            "The keys of the dict are numbers, but its values are not each year's lengths. "
            + _NAME_THEM
        )
    if empty := [str(year) for year, values in given.items() if not len(values)]:
        raise InputError(f"The dict has no lengths for {empty[0]}: give some, or leave it out.")
    years = [as_frame({"year": str(year), "length": each}) for year, each in given.items()]
    return pd.concat(years, ignore_index=True)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number)


def life_source(given: Any) -> Source:
    """A row may be a dict, a Series or a `LifeHistory`. Several come in a list, or by stock."""
    if _is_path(given):
        return given  # type: ignore[no-any-return]
    if isinstance(given, list | tuple):
        return as_frame([_row(each) for each in given])
    if isinstance(given, Mapping) and given:
        rows = {name: _row(each) for name, each in given.items()}
        if all(map(is_row, rows.values())):
            return as_frame([{**row, "stock": name} for name, row in rows.items()])
    return as_frame(_row(given))


def _row(given: Any) -> Any:
    import pandas as pd

    if isinstance(given, pd.Series) and given.index.name is None:
        return given.to_dict() if all(isinstance(key, str) for key in given.index) else given
    if not isinstance(given, LifeHistory):
        return given
    return {
        "life_history" if each.name == "label" else each.name: value
        for each in fields(given)
        if not each.name.startswith("_")
        and not pd.isna(value := getattr(given, each.name))
        and (value != each.default or each.name == "t0")
    }
