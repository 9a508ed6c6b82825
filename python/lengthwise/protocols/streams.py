"""Random numbers that depend on names alone: not on threads, order or the other stocks."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lengthwise._core import Execution, draws
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray


@dataclass(frozen=True)
class Stream:
    """A counter-based random stream. Draw i is the same however many draws are asked for.

    Asking twice gives the same numbers, so take a `child` for each quantity.
    """

    key: int
    """The seed, for a stream that is no other's child."""
    execution: Execution = field(default_factory=Execution, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.key, int | np.integer) and 0 <= self.key < 2**64):
            raise InputError(f"The seed is {self.key!r}: give a whole number from 0 to 2^64 - 1.")

    def child(self, *names: str) -> Stream:
        """An independent stream, such as `stream.child("bootstrap", sample.period)`."""
        key = self.key
        for name in names:
            key = draws.child_key(key, name.encode(errors="replace"))
        return Stream(key, self.execution)

    def uniform(self, size: int) -> FloatArray:
        return draws.uniform(self.key, size, self.execution)

    def normal(self, size: int, mean: float = 0.0, sd: float = 1.0) -> FloatArray:
        return draws.normal(self.key, mean, sd, size, self.execution)

    def generator(self) -> np.random.Generator:
        """A NumPy generator at the start of this stream, for any other distribution."""
        return np.random.Generator(np.random.Philox(key=self.key))
