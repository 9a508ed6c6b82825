"""Giving every row its stock, and every stock its life histories. A name is never guessed."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lengthwise.biology.life_history import LIFE, LifeHistory
from lengthwise.biology.life_table import LifeRow, LifeTable
from lengthwise.biology.priors.completion import PRIOR, with_notes
from lengthwise.biology.priors.pooling import to_assess
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths.loading.assemble import Stock, samples_of
from lengthwise.lengths.loading.complete import FROM_LENGTHS, NO_SIZE, completed, with_unit
from lengthwise.lengths.loading.convert import (
    LengthTypeError,
    converted,
    screened,
    unit_fault,
    with_files_compared,
    with_types_compared,
)
from lengthwise.lengths.loading.counted_twice import with_overlap_named
from lengthwise.lengths.loading.prepare import has_fish
from lengthwise.lengths.loading.selection import Condition, rejected_stocks
from lengthwise.lengths.loading.split import Piece
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.records import DATA, Records
from lengthwise.lengths.units import Conversion
from lengthwise.protocols.checks import Check, parts_of
from lengthwise.protocols.wording import Setting, as_text, say, setting
from lengthwise.tables import InputFile, Labels, LedgerEntry, Table, name_key, read_table
from lengthwise.tables.labels import listed, shown, tidy
from lengthwise.tables.threads import in_order, threads_for

_MOST_COMPARISONS = 100_000
_ALIAS_HEADERS = ("alias", "name", "from", "synonym")


def read_aliases(
    items: Sequence[str], warnings: list[str]
) -> tuple[dict[str, str], list[InputFile]]:
    """The stock that each name stands for, and the files that said so."""
    aliases: dict[str, str] = {}
    files: list[InputFile] = []
    for item in items:
        for name, stock in _pairs(item, files, warnings):
            if name_key(aliases.setdefault(name_key(name), stock)) != name_key(stock):
                raise InputError(
                    f"{shown(name)} is an alias of both {shown(aliases[name_key(name)])} and "
                    f"{shown(stock)}: keep one."
                )
    return aliases, files


def _pairs(item: str, files: list[InputFile], warnings: list[str]) -> Iterator[tuple[str, str]]:
    if "=" in item and not (len(item) < 250 and Path(item).is_file()):
        name, _, stock = item.partition("=")
        yield tidy(name), tidy(stock)
        return
    table = read_table(item, known=(*_ALIAS_HEADERS, "stock"))
    names = table.text(*_ALIAS_HEADERS)
    files.append(table.file)
    warnings += table._warnings
    pairs = zip(names, table.text("stock", "to", "species"), strict=True)
    yield from ((name, stock) for name, stock in pairs if name and stock)


class Names:
    """The stocks of a life-history table, under all their names."""

    def __init__(self, table: LifeTable | None, aliases: dict[str, str]) -> None:
        self.table, self._aliases = table, aliases
        self.lives: dict[str, list[LifeRow]] = {}
        self._others: dict[str, set[str]] = {}
        for row in table.rows if table else ():
            self.lives.setdefault(row.life.stock, []).append(row)
            for other in row.other_names:
                self._others.setdefault(name_key(other), set()).add(row.life.stock)
        self._own = {name_key(stock): stock for stock in self.lives}
        self._unmatched: dict[str, str] = {}
        self._comparisons = 0

    def resolve(self, name: str, other_names: Sequence[str] = ()) -> str:
        """The name of the stock in the life-history table, or else its name in the data."""
        spellings = [name, *other_names]
        aliased = [self._aliases[key] for key in map(name_key, spellings) if key in self._aliases]
        for key in map(name_key, aliased[:1] or spellings):
            if key in self._own:
                return self._own[key]
            if len(self._others.get(key, ())) == 1:
                return next(iter(self._others[key]))
        name = aliased[0] if aliased else name
        return self._unmatched.setdefault(name_key(name), name)

    def near(self, name: str) -> list[str]:
        """Returns the stocks whose names are close to `name`, which may be misspelled."""
        key = name_key(name)
        if key in self._others:
            return sorted(self._others[key])
        keys = [*self._own, *self._others]
        self._comparisons += len(keys)
        if self._comparisons > _MOST_COMPARISONS:
            return []
        close = [other for other in keys if _abbreviates(key, other)]
        close += difflib.get_close_matches(key, keys, 3, 0.75)
        genus = [other for other in keys if other.split()[:1] == key.split()[:1]]
        stocks = [
            stock
            for other in close + genus[:3]
            for stock in ([self._own[other]] if other in self._own else sorted(self._others[other]))
        ]
        return list(dict.fromkeys(stocks))[:3]

    def fault(self, name: str, near: Sequence[str]) -> Check:
        if self.table is None:
            cure = say("Add one ({life}).", life=setting("life_history"))
            return LIFE.refusal(
                "no-life-history", say("No life history was given."), [cure, FROM_LENGTHS]
            )
        cause = [
            say(
                "{file} has no life history under the name {name}.",
                file=self.table.name,
                name=shown(name),
            )
        ]
        if near:
            cause.append(say("These names are near: {names}.", names=listed(near)))
        cure = say(
            "Add a row, or link the names ({alias}).", alias=Setting("--alias", "aliases=...")
        )
        return LIFE.refusal("no-life-history", cause, [cure, FROM_LENGTHS])


def _abbreviates(short: str, full: str) -> bool:
    """Whether each word begins that of `full`, as in "lut anal" or "l. analis"."""
    starts, words = short.replace(".", " ").split(), full.split()
    return 1 < len(starts) == len(words) and all(map(str.startswith, words, starts))


_UNNAMED = "stock"


class _Matched(NamedTuple):
    stock: Stock
    ledger: list[LedgerEntry]
    type_error: str | None


class Matcher:
    def __init__(self, names: Names, options: ReadOptions, estimating_growth: bool = False) -> None:
        self._names, self._options, self._estimating_growth = names, options, estimating_growth
        self._conversion = Conversion.parse(options.conversion) if options.conversion else None
        self.ledger: list[LedgerEntry] = []
        self.warnings: list[str] = []

    def name_stocks(
        self, every: list[Observations], tables: Mapping[str, Table], conditions: list[Condition]
    ) -> list[Observations]:
        """Gives each row the name that its stock has in the life-history table.

        A row that only describes the sampling design gets no name.
        """
        chosen = [condition for condition in conditions if condition.on_stock]
        named = [
            self._named(found, tables.get(found.file), chosen) if "stock" in found._text else found
            for found in every
        ]
        present = {n for each in named if "stock" in each._text for n in each._text["stock"].used()}
        present.discard("")
        return [
            found
            if "stock" in found._text
            else found._with(stock=Labels.constant(self._only(found, present, chosen), len(found)))
            for found in named
        ]

    def _named(
        self, found: Observations, table: Table | None, chosen: list[Condition]
    ) -> Observations:
        own, others = found._text["stock"], found._other_names
        names = [name and self._names.resolve(name, others.get(name, ())) for name in own.names]
        nameless = own.blank()
        found = found._noting(nameless & has_fish(found), "no stock name", suspect=True)
        spellings = [own, Labels(own.codes, [*names])] + [
            Labels(own.codes, [(*others.get(name, ()), *[name] * (i + 1))[i] for name in own.names])
            for i in range(max(map(len, others.values()), default=0))
        ]
        for condition in chosen:  # the user may know a stock by any name in the life history
            known = {self._names.resolve(value): value for value in condition.values}
            spellings.append(Labels(own.codes, [known.get(name, name) for name in names]))
        codes = own.codes
        for condition in chosen:
            rejected = rejected_stocks(found, table, condition, spellings) & ~nameless
            found = found._noting(rejected, condition.reason)
            codes, nameless = np.where(rejected, len(names), codes.astype(int)), nameless | rejected
        names += [""] * bool(chosen)
        return found._with(stock=Labels(codes, names).renamed(names))

    def _only(self, found: Observations, present: set[str], chosen: list[Condition]) -> str:
        """The stock of a file that names none."""
        if "trip" in found._text and not has_fish(found).any():
            return ""  # a list of trips, which only carries the design
        table = self._names.table
        stocks = list(self._names.lives) if table and table.named else sorted(present)
        for condition in chosen if stocks else ():
            condition.values = list(map(self._names.resolve, condition.values))
            rejected = condition.rejects(Labels(np.arange(len(stocks)), stocks))
            if not rejected.all():
                stocks = [stock for stock, out in zip(stocks, rejected, strict=True) if not out]
            condition.check()
        if len(stocks) > 1:
            raise InputError(
                f"{found.file} names no stock, and there are several ({listed(stocks, 6)}): add "
                "a column stock, name it with --column stock=HEADER, or say which stock this is "
                f"with --where stock=NAME.{_unused(found.unused)}"
            )
        return stocks[0] if stocks else _UNNAMED

    def stocks(self, pieces: Sequence[Piece], threads: int = 1) -> tuple[Stock, ...]:
        by_stock: dict[str, list[Piece]] = {}
        for piece in pieces:
            by_stock.setdefault(piece.stock, []).append(piece)
        lives = {
            name: self._to_assess(rows, by_stock[name])
            for name, rows in self._lives(list(by_stock)).items()
            if name in by_stock
        }
        jobs = [(n, by_stock[n], row) for n, rows in lives.items() for row in rows]
        fish = sum(len(piece.part.length) for piece in pieces if isinstance(piece.part, Records))
        found = in_order(lambda job: self._stock(*job), jobs, threads_for(fish, threads))
        matched = [each.stock for each in found]
        self.ledger += [entry for each in found for entry in each.ledger]
        if found and all(each.type_error for each in found):
            raise InputError(f"{matched[0].name}: {found[0].type_error}")
        self._warn_of_alternatives(lives)
        others = sorted((name for name in by_stock if name not in lives), key=str.casefold)
        return (*matched, *self._unmatched({name: by_stock[name] for name in others}))

    def _lives(self, stocks: list[str]) -> dict[str, list[LifeRow]]:
        table = self._names.table
        if table is None or table.named:
            return self._names.lives
        if len(stocks) > 1:
            raise InputError(
                f"{table.name} names no stock, but the data hold several ({listed(stocks, 6)}): "
                "add a column stock to it, name it with --column stock=HEADER, or choose one with "
                f"--where stock=NAME.{_unused(table.unused)}"
            )
        return {stocks[0]: [r._replace(life=replace(r.life, stock=stocks[0])) for r in table.rows]}

    def _to_assess(self, rows: list[LifeRow], pieces: list[Piece]) -> list[LifeRow]:
        assert self._names.table is not None
        kinds = {kind for piece in pieces for _, kind in piece.scales if kind}
        kind, asked = kinds.pop() if len(kinds) == 1 else None, self._options.pool_life_histories
        rows, left_out = to_assess(rows, self._names.table.name, asked, kind)
        self.ledger += left_out
        return rows

    def _stock(
        self, name: str, pieces: list[Piece], row: LifeRow, unsized: Check = NO_SIZE
    ) -> _Matched:
        life, type_error = row.life, None
        faults = tuple(
            LIFE.adopt(text, "not_assessed", "unreadable-parameter") for text in row.faults
        )
        ledger: list[LedgerEntry] = []
        try:
            conversion = Conversion.parse(row.conversion) if row.conversion else self._conversion
            life = with_unit(life, pieces)
            pieces = [converted(piece, life, conversion) for piece in pieces]
            pieces = with_types_compared(pieces, life, conversion)
            if not faults:
                life = completed(
                    life, row.pool, pieces, unsized if self._estimating_growth else None
                )
        except (LengthTypeError, InputError) as error:
            type_error = str(error)
            faults += (DATA.adopt(error, "not_assessed", "length-type"),)
        except NotAssessableError as error:
            faults += (LIFE.adopt(error, "not_assessed"),)
        else:
            if 0 < life.linf < 1e9 and (fault := unit_fault(pieces, life.linf)):
                faults += (fault,)
            elif 0 < life.linf < 1e9:
                pieces = [with_overlap_named(with_files_compared(piece)) for piece in pieces]
                pieces = [screened(piece, life, ledger) for piece in pieces]
        stock = Stock(name, life, samples_of(pieces, life, self._options), faults)
        return _Matched(stock, ledger, type_error)

    def _unmatched(self, by_stock: dict[str, list[Piece]]) -> list[Stock]:
        stocks, found = [], []
        for name, pieces in by_stock.items():
            near = self._names.near(name)
            units = sorted({unit for piece in pieces for unit, _ in piece.scales if unit})
            unit = self._options.life_unit if self._estimating_growth else None
            bare = LifeHistory(stock=name, unit=unit or next(iter(units), None))
            fault = self._names.fault(name, near)
            if self._estimating_growth:
                stocks.append(self._unstudied(bare, pieces, fault, near))
            else:
                own = [converted(piece, bare, None) for piece in pieces] if units[1:] else pieces
                stocks.append(Stock(name, None, samples_of(own, None, self._options), (fault,)))
            samples = stocks[-1].samples
            fish = sum(p.part.count.sum() for p in pieces if isinstance(p.part, Records))
            amount = f"{fish:,.0f} fish" if samples[0].has_lengths else f"{len(pieces):,} means"
            if not all(sample._n_is_fish for sample in samples):
                amount = f"input sample size {fish:,.0f}"
            hint = f"; near: {listed(near)}" if near else ""
            found.append((-fish, f"{name} ({amount}{hint})"))
        if found and self._names.table is not None:
            warning = say(
                "No life history matches {stocks}. Add rows to {file}, or link the names "
                "({alias}).",
                stocks=listed(text for _, text in sorted(found)),
                file=self._names.table.name,
                alias=Setting("--alias", "aliases=..."),
            )
            self.warnings.append(as_text(warning))
        return stocks

    def _unstudied(
        self, bare: LifeHistory, pieces: list[Piece], fault: Check, near: Sequence[str]
    ) -> Stock:
        """A stock without a row, under a wide prior. `fault` is for the methods that need a row."""
        stock, ledger, _ = self._stock(bare.stock, pieces, LifeRow(bare, 0, (), None, ()), fault)
        self.ledger += ledger
        if stock.life is None or stock.life._prior is None:
            return replace(stock, life=None)
        cause, (cure, _), _ = parts_of(fault)
        notes = []
        if near:
            gist = say("The life-history table has a similar name, which was not used.")
            notes.append(PRIOR.caution("near-name", cause, cure, gist=gist))
        elif self._names.table is not None:
            notes.append(PRIOR.remark("no-row", cause, cure))
        return replace(stock, life=with_notes(stock.life, notes))

    def _warn_of_alternatives(self, lives: Mapping[str, list[LifeRow]]) -> None:
        several = [
            f"{name} ({listed(row.life.label for row in rows)})"
            for name, rows in lives.items()
            if len(rows) > 1
        ]
        if several:
            warning = say(
                "Several life histories are given for {stocks}. Each is run. You can choose one "
                "({pick}), or join them ({join}).",
                stocks=listed(several),
                pick=setting("pick", "COLUMN=VALUE"),
                join=setting("pool_life_histories", True),
            )
            self.warnings.append(as_text(warning))


def _unused(headers: Sequence[str]) -> str:
    return f" Its unused columns are {listed(map(shown, headers), 30)}." if headers else ""
