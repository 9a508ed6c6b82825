"""What is known of a stock's fleets besides their lengths."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

SERIES = ("catch", "effort", "index", "index_cv")
UNNAMED_FLEET = "fishery"
"""What results call the fleet of lengths that name none."""


@dataclass(frozen=True)
class Fleet:
    """A fishery or a survey of one stock, as `catch_series` and `fleets` describe it.

    Parameters
    ----------
    name
        As in `Sample.sources`, if the fleet has lengths. An empty name stands for the whole stock.
    kind, selectivity
        "fishery" or "survey", and "unknown", "flat" or "dome". Each is None unless it is stated.
    catch_share
        The fleet's share of the catch, from 0 to 1.
    minimum_size
        The least length that the fleet may land, in the unit of the life history.
    catch, effort, index, index_cv
        The value of each year. A year that is left out is unknown, and a catch of 0 is no fishing.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.Fleet("traps", catch={2020: 14.0, 2021: 12.5}).catch[2021]
    12.5
    """

    name: str
    kind: Literal["fishery", "survey"] | None = None
    selectivity: Literal["unknown", "flat", "dome"] | None = None
    catch_share: float | None = None
    minimum_size: float | None = None
    catch: Mapping[int, float] = field(default_factory=dict)
    effort: Mapping[int, float] = field(default_factory=dict)
    index: Mapping[int, float] = field(default_factory=dict)
    index_cv: Mapping[int, float] = field(default_factory=dict)
