"""Everything that the user can say about how the data are to be read."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

from lengthwise.errors import InputError
from lengthwise.lengths.periods import ALL, Period, parse_period
from lengthwise.lengths.units import Conversion
from lengthwise.tables.headers import length_type_named, unit_named
from lengthwise.tables.labels import number_text, shown

_FLAGS = {"columns": "--column", "aliases": "--alias", "exclude_strata": "--exclude-stratum"}
_DECIMALS = {"point": "point", ".": "point", "comma": "comma", ",": "comma"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read the data. `assess` and `check` take each of these as a keyword.

    Each tuple may also be given as one string, or as a mapping if it holds pairs.

    Parameters
    ----------
    where
        The rows to use, as `COLUMN=VALUE` or `COLUMN!=VALUE`. Several values for one column are
        alternatives.
    pool
        Years to join into one period, as `FIRST-LAST` or `all`. Other years keep their own rows.
    columns
        `NAME=HEADER` says that the column headed HEADER holds NAME. `NAME=` says that none does.
    aliases
        Other names of stocks, as `NAME=STOCK`, or the path of a table with those two columns.
    pick
        The rows of the life-history table to use, each choice written as `COLUMN=VALUE`.
    sheet, life_sheet
        The sheets of a workbook that hold the data, and the sheet that holds the life histories.
    reader
        The name of the format. By default it is detected.
    decimal
        "point" or "comma", for a file in which a number such as 1,234 could be read either way.
    unit, life_unit
        "mm", "cm" or "in", for data and for a life history that state no unit.
    length_type
        "FL", "TL" or "SL", for data that do not say how the fish were measured.
    conversion
        An equation between two length types, such as `TL=1.08*FL+2`.
    current_lc
        The length at first capture for all stocks, in the unit of the life history.
    class_width
        The width of the length classes, in the unit of the data. 0 says that lengths are exact.
    sample_size
        The number of fish measured for each stock, source and year whose counts are raised.
    merge_strata, exclude_strata
        Strata to treat as one, written as `A+B`, and strata to leave out.
    drop_imputed
        Whether to leave out lengths that are marked as imputed.
    geometric_mean
        Whether to average the logarithms of the lengths. This overstates total mortality.
    pool_life_histories
        Whether to pool a stock's rows of the life-history table into one uncertain life history.
        By default each row gives its own result, unless the table is a FishBase export.

    Raises
    ------
    InputError
        If a value is not written in the form that it needs.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.ReadOptions(where={"year": 2020}).where
    ('year=2020',)
    """

    where: tuple[str, ...] = ()
    pool: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    pick: tuple[str, ...] = ()
    sheet: tuple[str, ...] = ()
    life_sheet: str | None = None
    reader: str | None = None
    decimal: str | None = None
    unit: str | None = None
    life_unit: str | None = None
    length_type: str | None = None
    conversion: str | None = None
    current_lc: float | None = None
    class_width: float | None = None
    sample_size: float | None = None
    merge_strata: tuple[str, ...] = ()
    exclude_strata: tuple[str, ...] = ()
    drop_imputed: bool = False
    geometric_mean: bool = False
    pool_life_histories: bool = False

    def __post_init__(self) -> None:
        for name, value in self._normalised().items():
            object.__setattr__(self, name, value)
        for name in ("where", "pick", "columns"):
            for item in getattr(self, name):
                if not item.partition("=")[0].strip("! ") or "=" not in item:
                    raise InputError(f"{_flag(name)} {shown(item)} must be written as NAME=VALUE.")
        if self.conversion is not None:
            Conversion.parse(self.conversion)
        self.pools()

    def _normalised(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            field.name: _strings(field.name, getattr(self, field.name))
            for field in fields(self)
            if field.default == ()
        }
        for name, parse, choices in (
            ("unit", unit_named, "mm, cm or in"),
            ("life_unit", unit_named, "mm, cm or in"),
            ("length_type", length_type_named, "FL, TL or SL"),
            ("decimal", _DECIMALS.get, "point or comma"),
        ):
            if (value := getattr(self, name)) is not None:
                found[name] = parse(str(value))
                if found[name] is None:
                    raise InputError(f"{_flag(name)} is {shown(str(value))}: give {choices}.")
        for name in ("current_lc", "class_width", "sample_size"):
            if (value := getattr(self, name)) is not None:
                found[name] = _size(name, value)
        for name in ("conversion", "life_sheet"):
            if (value := getattr(self, name)) is not None:
                found[name] = str(value)
        return found

    def pools(self) -> tuple[Period, ...]:
        pools = []
        for text in self.pool:
            pool = ALL if text.strip().lower() == "all" else parse_period(text)
            if pool is None:
                raise InputError(
                    f"--pool {shown(text)} must be a range of years such as 2012-2016, or all."
                )
            pools.append(pool)
        for one, other in pairwise(sorted(set(pools))):
            if other == ALL or other.first <= one.last:
                raise InputError(
                    f"The pools {one.label} and {other.label} overlap: a year can be in only one."
                )
        return tuple(pools)

    def mapped_columns(self) -> dict[str, str]:
        pairs = (item.partition("=") for item in self.columns)
        return {name.strip().lower(): header.strip() for name, _, header in pairs}

    @property
    def decimal_mark(self) -> str | None:
        return {"point": ".", "comma": ",", None: None}[self.decimal]

    def as_flags(self) -> list[str]:
        """The command-line arguments that say the same."""
        flags = []
        for field in fields(self):
            value = getattr(self, field.name)
            if value is True:
                flags.append(_flag(field.name))
            elif value is not None and value is not False:
                for item in value if isinstance(value, tuple) else [value]:
                    text = number_text(item) if isinstance(item, float) else item
                    flags += [_flag(field.name), text]
        return flags


def _flag(name: str) -> str:
    return _FLAGS.get(name, "--" + name.replace("_", "-"))


def _size(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not (0 < number < 1e12 or (number == 0 and name == "class_width")):
        raise InputError(f"{_flag(name)} is {shown(str(value))} but must be a number above 0.")
    return number


def _strings(name: str, value: Any) -> tuple[str, ...]:
    if value is None or value is False:
        return ()
    if name == "pool" and value is True:
        return ("all",)
    if hasattr(value, "itertuples") and value.shape[1] == 2:  # an alias table as a DataFrame
        value = dict(value.itertuples(index=False))
    if isinstance(value, Mapping):
        return tuple(f"{key}={each}" for key, many in value.items() for each in _many(many))
    items = _many(value)
    if name == "pool" and len(items) == 2 and all(hasattr(i, "__index__") for i in items):
        items = [items]
    joint = {"pool": "-", "merge_strata": "+"}.get(name, "=")
    return tuple(joint.join(map(str, _many(item))) for item in items)


def _many(value: Any) -> list[Any]:
    if isinstance(value, Iterable) and not isinstance(value, str | os.PathLike):
        return list(value)
    return ["" if value is None else value]
