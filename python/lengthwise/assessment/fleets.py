"""Reads the data as the run's methods need them: with or without gears, sexes and catches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from lengthwise.assessment.settings import Method
from lengthwise.lengths import Dataset, Reader, ReadOptions, Stock, load
from lengthwise.lengths.loading.fleet_tables import FleetRow, read_catch_series, read_fleets
from lengthwise.lengths.loading.gear_and_sex import has_gear_or_sex
from lengthwise.lengths.loading.match_fleets import with_fleets
from lengthwise.tables import InputFile, Source
from lengthwise.tables.labels import listed
from lengthwise.tables.other_tools.model_table import FleetYear

_TITLES = {"catch_series": "catch series", "fleets": "table of fleets"}
FLEET_TABLES = tuple(_TITLES)


def load_for(
    methods: Sequence[Method],
    data: Source | Sequence[Source],
    life_history: Source | None,
    reading: ReadOptions,
    readers: Sequence[Reader],
    threads: int,
    catch_series: Source | None = None,
    fleets: Source | None = None,
) -> Dataset:
    """Loads the dataset for these methods.

    A method that takes no fleets gets the same samples as it would get if it ran alone.
    """
    series: list[FleetYear] = []
    facts: list[FleetRow] = []
    files: list[InputFile] = []
    warnings: list[str] = []
    if catch_series is not None:
        series, file, warnings = read_catch_series(catch_series, reading.decimal_mark)
        files.append(file)
    if fleets is not None:
        facts, file, more = read_fleets(fleets, reading.decimal_mark)
        files.append(file)
        warnings += more
    others = [method.name for method in methods if not method.estimator.takes_fleets]
    wanted = len(others) < len(methods)
    growth = any(method.estimator.estimates_growth for method in methods)
    read = partial(load, data, life_history, reading, readers, threads, estimating_growth=growth)
    dataset = apart = read(by_gear=not others)
    if not (wanted or files):
        return dataset
    unused = (header for each in dataset.readings for header in each.unused)
    if others and (dataset._series or has_gear_or_sex(unused, reading)):
        apart = read(by_gear=True)
    stocks, more = with_fleets(apart.stocks, series, facts, apart._series * wanted, apart._resolve)
    if apart is not dataset:
        stocks = tuple(map(_both, dataset.stocks, stocks))
    if others and files:
        warnings.append(
            f"The {' and the '.join(_TITLES[file.role] for file in files)} "
            f"{'are' if files[1:] else 'is'} not used by {listed(others)}, which cannot use such "
            f"tables. The method integrated can."
        )
    return replace(
        dataset,
        stocks=stocks,
        inputs=(*dataset.inputs, *files),
        warnings=(*dict.fromkeys(dataset.warnings + apart.warnings), *warnings, *more),
    )


def _both(plain: Stock, apart: Stock) -> Stock:
    same = [each.period for each in plain.samples] == [each.period for each in apart.samples]
    return replace(plain, fleets=apart.fleets, by_gear=apart.samples if same else None)
