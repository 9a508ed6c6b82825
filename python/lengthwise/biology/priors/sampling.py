"""What the models of a life history share: their draws, and a way to reject some of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lengthwise._core import Execution, elementary
from lengthwise.protocols.models import FloatArray, Numbers
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import Phrase

PARAMETERS = ("linf", "k", "m", "max_age", "lm")
Rows = NDArray[np.intp]


class Model(Protocol):
    """The life histories that are likely before any of the row's parameters is looked at."""

    def __hash__(self) -> int: ...

    def sample(self, size: int, stream: Stream) -> FloatArray:
        """Returns the logarithms of `PARAMETERS`: a row a parameter, and a column a draw."""

    def basis(self, parameter: str) -> Phrase:
        """Says where the parameter's draws come from."""


def exp(x: Numbers) -> FloatArray:
    """Unlike NumPy's, the core's `exp` and `log` give the same bits on every processor."""
    return elementary.exp(np.ascontiguousarray(x, float).ravel(), Execution()).reshape(np.shape(x))


def log(x: Numbers) -> FloatArray:
    return elementary.log(np.ascontiguousarray(x, float).ravel(), Execution()).reshape(np.shape(x))


def accepted(
    attempt: Callable[[Rows, Stream], tuple[FloatArray, NDArray[np.bool_]]],
    size: int,
    stream: Stream,
    most: int = 1000,
) -> tuple[FloatArray, Rows]:
    """Repeats `attempt` for the draws that it rejects. Also returns those that never passed.

    Rejected draws take new numbers in their order, so draw i does not depend on `size`.
    """
    pending = np.arange(size)
    values, passed = attempt(pending, stream)
    for number in range(1, most):
        if not len(pending := pending[~passed]):
            return values, pending
        values[..., pending], passed = attempt(pending, stream.child("again", str(number)))
    return values, pending[~passed]
