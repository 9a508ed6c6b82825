"""Reading the lengths for the indicators and the advice rules."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from lengthwise.errors import InputError
from lengthwise.ices.series import Choices, Series, series_by_gear, series_of
from lengthwise.lengths import Dataset, ReadOptions, load
from lengthwise.registry import Registry
from lengthwise.tables import Source


def reading_options(function: str, keywords: Mapping[str, Any]) -> ReadOptions:
    if unknown := sorted(keywords.keys() - {each.name for each in fields(ReadOptions)}):
        raise InputError(f"There is no argument {unknown[0]}: see the help of lw.{function}.")
    options = ReadOptions(**keywords)
    if options.geometric_mean:
        raise InputError("The ICES indicators use the ordinary mean: leave out --geometric-mean.")
    return options


def read_lengths(
    data: Source | Sequence[Source],
    life_history: Source | None,
    options: ReadOptions,
    plugins: Sequence[object],
) -> Dataset:
    return load(data, life_history, options, Registry(plugins).readers, by_gear=True)


def every_series(dataset: Dataset, choices: Choices) -> Iterator[Series]:
    """Yields the series of each stock, followed by those of its gears."""
    if choices.yearly_lc and choices.lc is not None:
        raise InputError("Lc cannot be both fixed and yearly: give --current-lc or --yearly-lc.")
    of_data = (each for each in dataset.readings if each.layout != "life histories")
    units = {unit for each in of_data for unit in each.units}
    unit = units.pop() if len(units) == 1 else None
    for stock in dataset.stocks:
        yield series_of(stock, choices, unit=unit)
        yield from series_by_gear(stock, choices, unit)
