"""Text columns, held as codes into their distinct values so that each is parsed only once."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lengthwise.tables.arrays import Ints, Mask, code_type, lookup, present

MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "nat", "<na>", "null", "none", "nd", "n.d.", "missing"}
    | {"#n/a", "#na", "\\n", "-", "--", "---", ".", "..", "?", "\u2013", "\u2014"}
)
MISSING_NUMBERS = (-9.0, -99.0, -999.0, -9999.0, -99999.0)
_MISSING_TEXT = MISSING_WORDS | {f"{code:.{d}f}" for code in MISSING_NUMBERS for d in (0, 1)}
_LONG = 10_000
_INVISIBLE = re.compile(
    "\x1b\\[[0-9;]*m|[\x00-\x1f\x7f-\x9f\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]"
)


def tidy(text: str) -> str:
    """Text with single spaces, and without control characters or a spreadsheet's text guard."""
    text = " ".join(text.split())
    if not text.isprintable():
        text = " ".join(_INVISIBLE.sub("", text).split())
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text


def name_key(name: str) -> str:
    """What two spellings of one name share: no case, and one space for gaps and underscores."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)  # This converts full-width letters, for example.
    return " ".join(name.replace("_", " ").replace("\u2019", "'").casefold().split())


def number_text(value: float) -> str:
    """A number as a person would type it: 2015, not 2015.0."""
    if value != value:
        return ""
    return str(int(value)) if abs(value) < 1e15 and value == int(value) else repr(value)


def shown(text: str, limit: int = 120) -> str:
    """A user's text, quoted and kept short, for a message. Long headers differ at their ends."""
    text = tidy(text)
    if len(text) > limit:
        start = (limit - 3) // 3
        text = f"{text[:start]}...{text[start + 3 - limit :]}"
    return f"'{text}'"


def listed(items: Iterable[object], limit: int = 12) -> str:
    """The first few items, for a message."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - limit:,} more" if len(texts) > limit else ""
    return ", ".join(texts[:limit]) + more


@dataclass(frozen=True, eq=False)
class Labels:
    """Row `i` holds `names[codes[i]]`. A missing value is the empty string."""

    codes: Ints
    names: Sequence[str]

    @classmethod
    def constant(cls, name: str, rows: int) -> Labels:
        return cls(np.zeros(rows, np.int8), [name])

    @classmethod
    def of(cls, values: Any) -> Labels:
        """Builds labels from an array or a pandas column of any type."""
        import pandas as pd

        if isinstance(values, np.ndarray) and values.dtype.kind in "fi" and len(values) > _LONG:
            starts = np.flatnonzero(values[1:] != values[:-1]) + 1
            if 4 * len(starts) < len(values):  # Equal values come in runs, as trip numbers do.
                runs = cls.of(values[np.r_[0, starts]])
                return cls(runs.codes.repeat(np.diff(np.r_[0, starts, len(values)])), runs.names)
        try:
            codes, distinct = pd.factorize(values)
        except TypeError:  # cells that hold lists or the like
            codes, distinct = pd.factorize(np.array([str(value) for value in values], object))
        if distinct.dtype.kind == "f" and (np.abs(distinct) < 1e15).all():
            distinct = distinct if (np.asarray(distinct) % 1).any() else distinct.astype(np.int64)
        if distinct.dtype.kind in "iu":
            names = list(map(str, distinct.tolist()))
        else:
            names = [number_text(v) if isinstance(v, float) else str(v) for v in distinct.tolist()]
        if len(codes) and codes.min() < 0:
            codes = np.where(codes < 0, len(names), codes)
            names.append("")
        return cls(codes.astype(code_type(len(names))), names)

    @classmethod
    def joined(cls, parts: Sequence[Labels]) -> Labels:
        """Joins the columns end to end."""
        starts = np.cumsum([0] + [len(part.names) for part in parts])
        codes = [p.codes.astype(np.int32) + int(s) for p, s in zip(parts, starts, strict=False)]
        names = [name for part in parts for name in part.names]
        return cls(np.concatenate(codes), names).renamed(names)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Ints | Mask | slice) -> Labels:
        return Labels(self.codes[rows], self.names)

    def at(self, row: int) -> str:
        return self.names[int(self.codes[row])]

    def renamed(self, names: Sequence[str], keys: Sequence[str] | None = None) -> Labels:
        """Returns a copy with `names` in place of the present names.

        Names that have equal `keys` are merged.
        """
        keys = names if keys is None else keys
        if len(set(keys)) == len(keys):
            return Labels(self.codes, names)
        step = 1 + len(self.codes) // 100_000
        uses = np.bincount(self.codes[::step], minlength=len(names))
        index: dict[str, int] = {}
        kept: list[str] = []
        new = np.empty(len(names), code_type(len(names)))
        for old in np.argsort(-uses, kind="stable").tolist():  # the commonest spelling is kept
            new[old] = index.setdefault(keys[old], len(index))
            if new[old] == len(kept):
                kept.append(names[old])
        return Labels(lookup(new, self.codes), kept)

    def filled_from(self, other: Labels) -> Labels:
        """Returns a copy whose blank rows take their text from `other`."""
        names = [*self.names, *other.names]
        codes = np.where(self.blank(), other.codes.astype(np.int64) + len(self.names), self.codes)
        return Labels(codes, names).renamed(names)

    def cleaned(self) -> Labels:
        """Tidied, with missing codes blank, and merged where only case or spacing differs."""
        everything = "|".join(self.names)
        plain = everything.isascii() and everything.isprintable()
        if plain and not any(mark in everything for mark in ' _"'):  # as identifiers mostly are
            keys = list(map(str.lower, self.names))
            if _MISSING_TEXT.isdisjoint(keys):
                return self.renamed(self.names, keys)
        names = ["" if name.lower() in _MISSING_TEXT else name for name in map(tidy, self.names)]
        return self.renamed(names, list(map(name_key, names)))

    def test(self, predicate: Callable[[str], object]) -> Mask:
        """The rows whose text satisfies `predicate`."""
        hits = np.array([bool(predicate(name)) for name in self.names], bool)
        return lookup(hits, self.codes)

    def blank(self) -> Mask:
        if "" not in self.names:
            return np.zeros(len(self), bool)
        if self.names.count("") == 1:
            return np.asarray(self.codes == self.names.index(""))
        return self.test(lambda name: not name)

    def used(self) -> list[str]:
        """The names that some row holds."""
        return [
            self.names[c] for c in np.flatnonzero(present(self.codes, len(self.names))).tolist()
        ]

    def to_array(self) -> NDArray[np.object_]:
        return np.array(self.names, object)[self.codes]
