"""Tables that are given as Python objects: a dict of columns, one row, or a list of rows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables.labels import listed

if TYPE_CHECKING:
    from pandas import DataFrame


def is_cell(value: object) -> bool:
    from pandas.api.types import is_list_like

    return not is_list_like(value)


def is_row(value: object) -> bool:
    return isinstance(value, Mapping) and all(map(is_cell, value.values()))


def as_frame(given: Any) -> DataFrame:
    import pandas as pd

    if isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, pd.Series):
        return given.to_frame()
    if isinstance(given, np.ndarray) and given.dtype.names:
        return pd.DataFrame(given.ravel())
    if isinstance(given, Mapping) and given:
        return pd.DataFrame([dict(given)] if is_row(given) else _columns(given))
    if isinstance(given, list | tuple) and given and all(map(is_row, given)):
        return pd.DataFrame(list(map(dict, given)))
    raise InputError(
        f"This {type(given).__name__} is not a table. Give a path, a pandas DataFrame, a dict of "
        "named columns, or a list with a dict for each row."
    )


def _columns(given: Mapping[Any, Any]) -> dict[Any, Any]:
    """A single value fills its column. Series are joined by position, and not by their indices."""
    columns = {
        name: cells if is_cell(cells) else flat(cells, name) for name, cells in given.items()
    }
    sizes = {name: len(cells) for name, cells in columns.items() if not is_cell(cells)}
    if len(set(sizes.values())) > 1:
        found = listed(f"{name} has {size:,}" for name, size in sizes.items())
        raise InputError(f"The columns of the dict must have equally many values, but {found}.")
    return columns


def flat(values: Any, name: object) -> Any:
    """The values as a Series that is numbered from 0."""
    import pandas as pd

    if not isinstance(values, Mapping | set | frozenset) and getattr(values, "ndim", 1) == 1:
        series = pd.Series(values).reset_index(drop=True)
        if series.dtype != object or all(map(is_cell, series)):
            return series
    raise InputError(
        f"The values of {name} are not one row of values: give a list or a flat array."
    )
