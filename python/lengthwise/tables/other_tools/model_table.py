"""The lengths in another tool's data file, together with what else that file holds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lengthwise.tables.table import Table


class FleetYear(NamedTuple):
    """A row of the tidy table of catches and indices. What the file does not give is NaN."""

    stock: str
    year: int
    fleet: str
    catch: float = math.nan
    effort: float = math.nan
    index: float = math.nan  # type: ignore[assignment]
    index_cv: float = math.nan
    catch_unit: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class ModelTable(Table):
    layout: str = ""
    series: tuple[FleetYear, ...] = ()
    not_used: tuple[str, ...] = ()
    """The other contents of the file, in words for the user."""
    other_names: Mapping[str, Sequence[str]] = field(default_factory=dict)


def series_in_words(series: Sequence[FleetYear]) -> tuple[str, ...]:
    words = {"catch": "catches", "effort": "effort", "index": "abundance indices"}
    return tuple(
        word for name, word in words.items() if any(getattr(row, name) >= 0 for row in series)
    )
