"""One stock's plan and life history, kept for a loop that assesses new lengths many times."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from lengthwise._core import Execution
from lengthwise.assessment.fleets import load_for
from lengthwise.assessment.outcomes import Outcome, assess_stock
from lengthwise.assessment.run import Run, prepare, with_regulations
from lengthwise.biology.life_table import LifeTable
from lengthwise.errors import InputError
from lengthwise.lengths import BUILTIN_READERS, ReadOptions, Stock
from lengthwise.lengths.loading.inputs import life_table_of, open_life_table
from lengthwise.lengths.loading.plain_arrays import needs_a_reader, plain_stock
from lengthwise.lengths.regulations import Regulations, read_regulations
from lengthwise.tables import Source
from lengthwise.tables.labels import listed

_ONE_FISH = {"length": [1.0]}
_OF_THE_LIFE_TABLE = ("columns", "life_sheet", "life_unit", "decimal", "pick", "where")


@dataclass(frozen=True, eq=False)
class Loop:
    """No call affects another, so threads may share it."""

    run: Run
    """Of one fish. It has checked the arguments, and it gives the plan and the stock's name."""
    life_source: Source | None
    life: LifeTable | None
    """None if even plain arrays must go through `load_for`."""
    regulations: Regulations | None
    threads: int

    @classmethod
    def of(
        cls, life_history: Source | None, regulations: Source | None, threads: int, **keywords: Any
    ) -> Loop:
        """The keywords are those of `prepare`."""
        opening = ReadOptions(**{k: keywords[k] for k in _OF_THE_LIFE_TABLE if k in keywords})
        table = None if life_history is None else open_life_table(life_history, opening)
        if table is not None and not opening.where:
            rows = life_table_of(table, opening)[0].rows
            _require_one(list(dict.fromkeys(row.life.stock for row in rows)))
        source = cast("Source | None", table)  # `load` also takes a table that is already open.
        pool = keywords.pop("pool", ())  # The one fish has no year, which would draw a warning.
        run = prepare(_ONE_FISH, source, threads=threads, **keywords)
        # The dataset's way of resolving names would keep all that the reading held.
        dataset = replace(run.dataset, _resolve=str)
        run = replace(run, dataset=dataset, reading=replace(run.reading, pool=pool))
        if len(run.plan.methods) > 1:
            raise InputError(
                f"An Assessor takes one method, but {listed(run.plan.settings.method)} are "
                "given: make one Assessor for each."
            )
        _only(dataset.stocks)
        rules = None if regulations is None else read_regulations(regulations)
        estimator = run.plan.methods[0].estimator
        special = estimator.takes_fleets or estimator.estimates_growth or rules is not None
        life = None
        if table is not None and not special and not needs_a_reader(run.reading):
            life = _named(life_table_of(table, run.reading)[0], dataset.stocks[0].name)
        return cls(with_regulations(run, rules) if rules else run, source, life, rules, threads)

    def assess(
        self, data: Source, reading: ReadOptions, catch_series: Source | None, fleets: Source | None
    ) -> tuple[Outcome, list[str]]:
        """The row of the last period, and the warnings that are about these data."""
        stock, warnings = None, list[str]()
        if self.life and isinstance(data, Mapping) and catch_series is None and fleets is None:
            stock = plain_stock(data, self.run.dataset.stocks[0].name, self.life, reading)
        if stock is None:
            stock, warnings = self._read(data, reading, catch_series, fleets)
        (outcome,) = assess_stock(self.run.plan, stock, Execution(self.threads), last_only=True)
        return outcome, warnings

    def _read(
        self, data: Source, reading: ReadOptions, catch_series: Source | None, fleets: Source | None
    ) -> tuple[Stock, list[str]]:
        methods, life, known = self.run.plan.methods, self.life_source, self.run.dataset
        dataset = load_for(
            methods, data, life, reading, BUILTIN_READERS, self.threads, catch_series, fleets
        )
        if self.regulations:
            dataset = with_regulations(replace(self.run, dataset=dataset), self.regulations).dataset
        stock = _only(dataset.stocks)
        if self.run.plan.joint and stock.name != known.stocks[0].name:
            raise InputError(
                f"The lengths are of {stock.name}, but life_draws was read for "
                f"{known.stocks[0].name}: make an Assessor for each stock."
            )
        warnings = [text for text in dataset.warnings if text not in known.warnings]
        # The caller gets no ledger, so every row that is left out must be a warning.
        warnings += [str(entry) for entry in dataset.ledger if entry not in known.ledger]
        return stock, list(dict.fromkeys(warnings))


def _named(table: LifeTable, name: str) -> LifeTable:
    """The rows of this stock, so that each call need not find them and name them again."""
    rows = (row for row in table.rows if row.life.stock == name or not table.named)
    own = tuple(row._replace(life=replace(row.life, stock=name)) for row in rows)
    return table._replace(rows=own, named=True)


def _only(stocks: Sequence[Stock]) -> Stock:
    _require_one([f"{one.name} ({one.life.label})" if one.life else one.name for one in stocks])
    return stocks[0]


def _require_one(names: Sequence[str]) -> None:
    if len(names) > 1:
        raise InputError(
            f"An Assessor takes one stock with one life history, but there are {listed(names)}. "
            "Choose one with where={'stock': NAME} or pick={COLUMN: VALUE}, or use assess."
        )
