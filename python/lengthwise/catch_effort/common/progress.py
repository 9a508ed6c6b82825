"""How far a fit has come, as a share of its work."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

Advance = Callable[[float], None]


def ignore(share_done: float) -> None:
    """Does nothing. It is the callback for a caller that shows no progress."""


def part(advance: Advance, start: float, end: float) -> Advance:
    """Returns the callback for a step that covers the shares `start` to `end` of the work."""
    return lambda share: advance(start + (end - start) * share)


def open_ended(advance: Advance, usual: int) -> Callable[[], None]:
    """Returns a function to call at each step of a search of unknown length.

    The progress that it reports reaches one half after `usual` steps.
    """
    steps = count(1)
    return lambda: advance(1 - usual / (usual + next(steps)))
