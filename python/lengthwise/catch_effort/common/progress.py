"""How far a fit has come, as a share of its work."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

Advance = Callable[[float], None]


def ignore(share_done: float) -> None:
    """For a caller that shows no progress."""


def part(advance: Advance, start: float, end: float) -> Advance:
    """For a step that takes the work from the share `start` to the share `end`."""
    return lambda share: advance(start + (end - start) * share)


def open_ended(advance: Advance, usual: int) -> Callable[[], None]:
    """To call at each step of a search of unknown length. It shows half after `usual` steps."""
    steps = count(1)
    return lambda: advance(1 - usual / (usual + next(steps)))
