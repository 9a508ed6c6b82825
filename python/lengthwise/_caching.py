"""Small caches that threads can share."""

import functools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar

__all__ = ["LastValue", "cached_property"]

_Value = TypeVar("_Value")

if TYPE_CHECKING or sys.version_info >= (3, 12):
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """A cached property without a lock.

        The version in Python 3.11 has one lock for all instances, so threads would wait for each
        other.
        """

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.attrname, self.func(instance))


class LastValue(Generic[_Value]):
    """The last value that was made for an immutable object. A copy or a pickle starts empty."""

    _kept: tuple[object, object, _Value] | None = None

    def get(self, owner: object, make: Callable[[], _Value], key: object = None) -> _Value:
        """The value is made again unless `owner` is the same object and `key` is equal."""
        kept = self._kept  # It is read once, since another thread may replace it.
        if kept is None or kept[0] is not owner or kept[1] != key:
            self._kept = kept = owner, key, make()
        return kept[2]

    def __getstate__(self) -> None:
        return None
