"""Matching the names in the data to the life-history table. Nothing is ever guessed."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Sequence
from pathlib import Path

from lengthwise.biology.life_table import LifeRow, LifeTable
from lengthwise.errors import InputError
from lengthwise.tables import InputFile, name_key, read_table
from lengthwise.tables.labels import listed, shown, tidy

_MOST_COMPARISONS = 100_000
_ALIAS_HEADERS = ("alias", "name", "from", "synonym")


def read_aliases(items: Sequence[str]) -> tuple[dict[str, str], list[InputFile]]:
    """The stock that each name stands for, and the files that said so."""
    aliases: dict[str, str] = {}
    files: list[InputFile] = []
    for item in items:
        for name, stock in _pairs(item, files):
            if name_key(aliases.setdefault(name_key(name), stock)) != name_key(stock):
                raise InputError(
                    f"{shown(name)} is an alias of both {shown(aliases[name_key(name)])} and "
                    f"{shown(stock)}: keep one."
                )
    return aliases, files


def _pairs(item: str, files: list[InputFile]) -> Iterator[tuple[str, str]]:
    if "=" in item and not (len(item) < 250 and Path(item).is_file()):
        name, _, stock = item.partition("=")
        yield tidy(name), tidy(stock)
        return
    table = read_table(item, known=(*_ALIAS_HEADERS, "stock"))
    names = table.text(*_ALIAS_HEADERS)
    files.append(table.file)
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
        """Stocks that `name` may have been meant for."""
        key = name_key(name)
        if key in self._others:
            return sorted(self._others[key])
        keys = [*self._own, *self._others]
        self._comparisons += len(keys)
        if self._comparisons > _MOST_COMPARISONS:
            return []
        close = difflib.get_close_matches(key, keys, 3, 0.75)
        genus = [other for other in keys if other.split()[:1] == key.split()[:1]]
        stocks = [
            stock
            for other in close + genus[:3]
            for stock in ([self._own[other]] if other in self._own else sorted(self._others[other]))
        ]
        return list(dict.fromkeys(stocks))[:3]

    def fault(self, name: str, near: Sequence[str]) -> str:
        if self.table is None:
            return "No life history was given: add one with --life-history."
        hint = f" (near: {listed(near)})" if near else ""
        return (
            f"{self.table.name} has no life history under the name {shown(name)}{hint}: add a "
            "row, or link the names with --alias."
        )
