"""Text columns, held as codes into their distinct values so that each is parsed only once."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

MISSING_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "nat", "<na>", "null", "none", "nd", "n.d.", "missing"}
    | {"#n/a", "#na", "\\n", "-", "--", "---", ".", "..", "?", "\u2013", "\u2014"}
)
MISSING_NUMBERS = (-9.0, -99.0, -999.0, -9999.0, -99999.0)
_MISSING_TEXT = MISSING_WORDS | {f"{code:.{d}f}" for code in MISSING_NUMBERS for d in (0, 1)}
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
    return " ".join(name.replace("_", " ").replace("\u2019", "'").casefold().split())


def number_text(value: float) -> str:
    """A number as a person would type it: 2015, not 2015.0."""
    if value != value:
        return ""
    return str(int(value)) if abs(value) < 1e15 and value == int(value) else repr(value)


def shown(text: str, limit: int = 60) -> str:
    """A user's text, quoted and kept short, for a message."""
    text = tidy(text)
    return f"'{text if len(text) <= limit else text[: limit - 3] + '...'}'"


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
        """From an array or a pandas column of any type."""
        import pandas as pd

        try:
            codes, distinct = pd.factorize(values)
        except TypeError:  # cells that hold lists or the like
            codes, distinct = pd.factorize(np.array([str(value) for value in values], object))
        names = [number_text(v) if isinstance(v, float) else str(v) for v in distinct.tolist()]
        if len(codes) and codes.min() < 0:
            codes = np.where(codes < 0, len(names), codes)
            names.append("")
        return cls(codes.astype(np.int32), names)

    @classmethod
    def joined(cls, parts: Sequence[Labels]) -> Labels:
        """One column after another."""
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

    def renamed(self, names: Sequence[str], key: Callable[[str], str] | None = None) -> Labels:
        """With `names` in place of the present ones, merging those that are equal by `key`."""
        keys = names if key is None else [key(name) for name in names]
        if len(set(keys)) == len(keys):
            return Labels(self.codes, names)
        uses = np.bincount(self.codes, minlength=len(names))
        index: dict[str, int] = {}
        kept: list[str] = []
        new = np.empty(len(names), np.int32)
        for old in np.argsort(-uses, kind="stable").tolist():  # the commonest spelling stands
            new[old] = index.setdefault(keys[old], len(index))
            if new[old] == len(kept):
                kept.append(names[old])
        return Labels(new[self.codes], kept)

    def cleaned(self) -> Labels:
        """Tidied, with missing codes blank, and merged where only case or spacing differs."""
        names = [tidy(name) for name in self.names]
        return self.renamed(["" if n.lower() in _MISSING_TEXT else n for n in names], name_key)

    def test(self, predicate: Callable[[str], object]) -> Mask:
        """The rows whose text satisfies `predicate`."""
        hits = np.array([bool(predicate(name)) for name in self.names], bool)
        return hits[self.codes] if hits.any() else np.zeros(len(self), bool)

    def blank(self) -> Mask:
        if "" not in self.names:
            return np.zeros(len(self), bool)
        return self.test(lambda name: not name)

    def used(self) -> list[str]:
        """The names that some row holds."""
        uses = np.bincount(self.codes, minlength=len(self.names))
        return [self.names[code] for code in np.flatnonzero(uses).tolist()]

    def to_array(self) -> NDArray[np.object_]:
        return np.array(self.names, object)[self.codes]
