"""The unit and the length type that a title above a table, or a note below it, states."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from lengthwise.tables.headers import (
    LENGTH_TYPES,
    LENGTH_UNITS,
    LENGTH_WORDS,
    header_words,
    word_set,
)
from lengthwise.tables.labels import listed, shown
from lengthwise.tables.table import Table

_OF_FISH = LENGTH_WORDS | word_set("lengths tallas longitudes comprimentos longueurs tailles")
_OF_MEASURING = _OF_FISH | word_set(
    "fl tl sl size sizes measured measurements values unit units unidad unidades medidas unidade "
    "unite unites mesures satuan ukuran"
)
_OF_OTHER_THINGS = word_set(
    "mesh hook hooks net nets gillnet depth rain rainfall otolith girth width vessel boat malla "
    "anzuelo malha anzol maille maillage hamecon jaring pancing"
)
_CLAUSE = re.compile(r";|[.,] |\n")
_LONGEST = 300


def scale_in_titles(
    table: Table, role: str, stated: Iterable[str | None]
) -> tuple[str | None, list[str]]:
    """Returns the "unit" or "length_type" that only a title gives, and warnings about it.

    `stated` holds what the headers, the cells and the user say. Any of them outranks a title.
    """
    find = _units if role == "unit" else _length_types
    found = {
        value: clause.strip(" #")
        for title in table._titles
        for clause in _CLAUSE.split(title[:_LONGEST])
        for value in find(clause)
    }
    known, name = sorted(set(filter(None, stated))), role.replace("_", " ")
    if not found or found.keys() & known:
        return None, []
    lead = f"{table.name}: a title or note says {listed(map(shown, dict.fromkeys(found.values())))}"
    if known:
        return None, [f"{lead}, but the {name} is read as {listed(known)}. Check which is right."]
    if len(found) > 1:
        return None, [f"{lead}, so the {name} is not clear. State it in the header."]
    (value,) = found
    return value, [
        f"{lead}, so the {name} is read as {value}. If that is wrong, state it in the header."
    ]


def _units(clause: str) -> Iterator[str]:
    """A unit that follows a number belongs to that number, as in "fish over 20 cm"."""
    words = header_words(re.sub(r"(?i)\(\s*in\.?\s*\)", " inches ", clause))
    alone = all(word in LENGTH_UNITS or word == "en" for word in words)
    about_fish = not _OF_MEASURING.isdisjoint(words)
    if not (alone or about_fish) or not _OF_OTHER_THINGS.isdisjoint(words):
        return
    bracketed = header_words(" ".join(re.findall(r"[(\[][^0-9)\]]*[)\]]", clause)))
    for before, word in pairwise(["", *words]):
        of_a_number = before.isdecimal() and word not in bracketed
        is_date = word == "mm" and not {"dd", "yyyy", "yy", "hh", "aaaa"}.isdisjoint(words)
        if word in LENGTH_UNITS and word != "in" and not of_a_number and not is_date:
            yield LENGTH_UNITS[word]


def _length_types(clause: str) -> Iterator[str]:
    """FL may be Florida and a total may be a catch, so a type needs a length or unit beside it."""
    words = [word for word in header_words(clause) if word not in ("a", "la", "de")]
    if not _OF_OTHER_THINGS.isdisjoint(words) or "=" in clause:
        return
    for pair in pairwise(words):
        for word, other in (pair, pair[::-1]):
            if word not in LENGTH_TYPES or other == "in":
                continue
            if other in (LENGTH_UNITS if len(word) == 2 else _OF_FISH):
                yield LENGTH_TYPES[word]
