"""Yearly catches, efforts and the sources that a model is tuned to."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray
from lengthwise.tables.labels import listed, shown

Kind = Literal["cpue", "index", "mean_length"]

_LIMITED = re.compile(r"(?P<name>.+):\s*(?P<first>\d{1,4})?\s*-\s*(?P<last>\d{1,4})?")


@dataclass(frozen=True)
class Source:
    """One observed series. It is NaN in the years without a value."""

    name: str
    kind: Kind
    values: FloatArray
    sd: FloatArray | None = None
    """Standard deviation of the log of each value, where the user gave one."""
    unit: str | None = None
    length_type: str | None = None
    """`unit` and `length_type` are set only for a mean length whose header states them."""

    @property
    def seen(self) -> NDArray[np.bool_]:
        return np.isfinite(self.values)

    @property
    def fleet(self) -> str:
        """What follows the kind in the name: `cpue_spear` belongs to the fleet `spear`."""
        return self.name.removeprefix(self.kind).strip("_")


@dataclass(frozen=True)
class Series:
    """An unbroken run of years. A fleet without a name has the key ''."""

    years: NDArray[np.int64]
    catches: Mapping[str, FloatArray]
    sources: tuple[Source, ...] = ()
    efforts: Mapping[str, FloatArray] = field(default_factory=dict)

    @property
    def catch(self) -> FloatArray:
        """The catch of all fleets."""
        return np.asarray(np.sum(list(self.catches.values()), axis=0), dtype=np.float64)

    def without(self, name: str) -> Series:
        return replace(self, sources=tuple(s for s in self.sources if s.name != name))

    def using(self, choices: Sequence[str]) -> Series:
        """Keep only the sources named, each as `NAME` or `NAME:FIRST-LAST`. Catch stays whole."""
        if not choices:
            return self
        windows = year_windows(choices, [s.name for s in self.sources], self.years)
        kept = []
        for source in self.sources:
            if source.name not in windows:
                continue
            limited = replace(source, values=np.where(windows[source.name], source.values, np.nan))
            if not limited.seen.any():
                raise InputError(f"{source.name} has no value in the years chosen: widen them.")
            kept.append(limited)
        return replace(self, sources=tuple(kept))


def year_windows(
    choices: Sequence[str], names: Sequence[str], years: NDArray[np.int64]
) -> dict[str, NDArray[np.bool_]]:
    """For each name chosen as `NAME` or `NAME:FIRST-LAST`, which of `years` it keeps."""
    windows: dict[str, NDArray[np.bool_]] = {}
    for choice in choices:
        limited = _LIMITED.fullmatch(choice.strip())
        name = match_name(limited["name"] if limited else choice, names)
        first = int(limited["first"]) if limited and limited["first"] else -np.inf
        last = int(limited["last"]) if limited and limited["last"] else np.inf
        if first > last:
            raise InputError(f"The years in '{choice}' run backwards: write NAME:FIRST-LAST.")
        windows[name] = windows.get(name, False) | ((years >= first) & (years <= last))
    return windows


def match_name(typed: str, names: Sequence[str]) -> str:
    """The one of `names` that the user means, whatever its case and punctuation."""
    for name in names:
        if name == typed or plain_name(name) == plain_name(typed):
            return name
    raise InputError(f"{shown(typed)} is not in the data: choose from {listed(names, 30)}.")


def catch_name(fleet: str) -> str:
    return f"catch_{fleet}".strip("_")


def plain_name(text: str) -> str:
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def log_sd(cv: FloatArray) -> FloatArray:
    """Standard deviation of the log of a lognormal quantity with this CV."""
    return np.sqrt(np.log1p(cv**2))
