"""Random numbers that depend on names alone: not on threads, order or the other stocks."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lengthwise._core import Execution, draws
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray


@dataclass(frozen=True)
class Stream:
    """A stream of random numbers in which draw i is the same however many draws are asked for.

    Asking twice gives the same numbers, so take a `child` for each quantity that you draw.

    Parameters
    ----------
    key
        The seed, from 0 to 2^64 - 1. A child's key is made from its parent's key and its names.
    execution
        The threads to use. They do not change the numbers.

    Raises
    ------
    InputError
        If `key` is not a whole number in that range.

    Examples
    --------
    >>> import lengthwise as lw
    >>> stream = lw.Stream(1).child("growth")
    >>> bool(stream.normal(5)[0] == stream.normal(500)[0])
    True
    >>> stream.child("counts").generator().poisson(3, size=4).shape
    (4,)
    """

    key: int
    execution: Execution = field(default_factory=Execution, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.key, int | np.integer) and 0 <= self.key < 2**64):
            raise InputError(f"The seed is {self.key!r}: give a whole number from 0 to 2^64 - 1.")

    def child(self, *names: str) -> Stream:
        """Give an independent stream, such as `stream.child("bootstrap", sample.period)`.

        Parameters
        ----------
        *names
            What the numbers are for. The same names always give the same stream.

        Returns
        -------
        Stream
            The new stream.
        """
        key = self.key
        for name in names:
            key = draws.child_key(key, name.encode(errors="replace"))
        return Stream(key, self.execution)

    def uniform(self, size: int) -> FloatArray:
        """Draw numbers that are uniform between 0 and 1.

        Parameters
        ----------
        size
            The number of draws.

        Returns
        -------
        numpy.ndarray
            The first `size` numbers of the stream.
        """
        return draws.uniform(self.key, size, self.execution)

    def normal(self, size: int, mean: float = 0.0, sd: float = 1.0) -> FloatArray:
        """Draw numbers from a normal distribution.

        Parameters
        ----------
        size
            The number of draws.
        mean, sd
            The mean and the standard deviation.

        Returns
        -------
        numpy.ndarray
            The first `size` numbers of the stream.
        """
        return draws.normal(self.key, mean, sd, size, self.execution)

    def generator(self) -> np.random.Generator:
        """Give a NumPy generator, for any distribution that the stream itself does not offer.

        Each call starts again at the beginning of this stream, so keep the generator or use a
        `child`.

        Returns
        -------
        numpy.random.Generator
            A generator that gives the same numbers for the same stream.
        """
        return np.random.Generator(np.random.Philox(key=self.key))
