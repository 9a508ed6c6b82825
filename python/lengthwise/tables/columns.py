"""Finds the role of each column of a table, by its usual names or as the user says."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables.headers import column_key, header_words, heading
from lengthwise.tables.labels import Labels, listed, shown
from lengthwise.tables.table import Table

Vocabulary = Mapping[str, Sequence[str]]
"""Our name for a column, and its synonyms from the best to the least."""


def vocabulary(**synonyms: str) -> dict[str, tuple[str, ...]]:
    return {name: (name, *words.split()) for name, words in synonyms.items()}


def known_keys(*vocabularies: Vocabulary) -> frozenset[str]:
    return frozenset(column_key(n) for each in vocabularies for ns in each.values() for n in ns)


def is_longitude(table: Table, column: str) -> bool:
    """Whether the Spanish `longitud`, which also means length, is a position here."""
    stated = heading(column)
    if "longitud" not in stated.keys or stated.unit or stated.length_type:
        return False
    words = {word for header in table.columns for word in header_words(header)}
    if "\u00b0" in column or words & {"lat", "latitud", "latitude", "grados"}:
        return True
    values = table.parse(column).values[:1000]
    values = values[~np.isnan(values)]
    finer_than_a_ruler = np.abs(values - values.round(2)) > 1e-6
    return bool(2 * np.count_nonzero((values < 0) | finer_than_a_ruler) > len(values))


class Columns:
    """Finds columns by role, and remembers which were used."""

    def __init__(self, table: Table, names: Vocabulary, mapped: Mapping[str, str]) -> None:
        self.table = table
        self.used: dict[str, str] = {}
        self._names = names
        self._unwanted = {role for role, header in mapped.items() if not header}
        self.mapped = {
            role: column
            for role, header in mapped.items()
            if role in names and header and (column := table.find(header))
        }

    def has(self, role: str) -> bool:
        if role in self.mapped or role in self._unwanted:
            return role in self.mapped
        return any(self._free(name) for name in self._names[role])

    def is_open(self, role: str) -> bool:
        """Whether no column plays `role`, and the user has not said that none should."""
        return role not in self.used and role not in self._unwanted and not self.has(role)

    def find(self, role: str) -> str | None:
        """The header that plays `role`. No column plays two."""
        if role in self.used or role in self._unwanted:
            return self.used.get(role)
        column = self.mapped.get(role)
        for name in () if column else self._names[role]:
            if self._free(name):
                try:
                    column = self.table.find(name)
                except InputError as error:
                    raise InputError(f"{error} Or choose with --column {role}=HEADER.") from None
                break
        if column is not None:
            self.used[role] = column
        return column

    def filled(self, role: str) -> str | None:
        """Finds a column as `find` does, but an empty one, as in a template, counts as absent."""
        column = self.find(role)
        if column is not None and len(self.table) and self.table.is_empty(column):
            del self.used[role]
            self._unwanted.add(role)
            return None
        return column

    def require(self, role: str) -> str:
        column = self.find(role)
        if column is None:
            raise InputError(
                f"{self.table.name} has no column {role}. Its columns are "
                f"{listed(map(shown, self.table.columns), 30)}: add one, or name it with "
                f"--column {role}=HEADER."
            )
        return column

    def labels(self, role: str) -> Labels | None:
        column = self.find(role)
        return None if column is None else self.table.raw(column).cleaned()

    def unused(self) -> tuple[str, ...]:
        return tuple(column for column in self.table.columns if column not in self.used.values())

    def _free(self, name: str) -> bool:
        matches = [c for c in self.table.matches(name) if not is_longitude(self.table, c)]
        return any(c not in self.used.values() and c not in self.mapped.values() for c in matches)
