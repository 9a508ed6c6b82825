"""The format of a saved fit: a line that names it, and then NumPy arrays with a description.

The description is a list of nodes, in which each node refers only to earlier ones. An object that
many periods share is therefore saved once. Reading calls no function that the file names: it makes
empty instances of classes from the allowed packages, and sets their attributes.
`fit_classes` says how a class is named.
"""

from __future__ import annotations

import io
import json
import sys
from collections.abc import Collection, Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from types import MappingProxyType, MemberDescriptorType, SimpleNamespace
from typing import Any

import numpy as np

from lengthwise._caching import cached_property
from lengthwise._core import Execution
from lengthwise.assessment.fit_classes import class_of, label_of

OPENING = b"lengthwise-fit "
FORMAT_VERSION = 1
_HEADER = OPENING + b"%d\n" % FORMAT_VERSION
_COLLECTIONS: dict[str, Any] = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_RANGES: dict[str, Any] = {"slice": slice, "range": range}


def encode(
    thing: object, given: Mapping[str, object], packages: Collection[str]
) -> tuple[bytes, list[object]]:
    """The bytes of `thing`, and its parts that the format cannot hold, which `decode` needs.

    The objects in `given` are saved by name alone, since the reader will have them too.
    """
    writer = _Writer(given, packages)
    description = json.dumps({"root": writer.add(thing), "nodes": writer.nodes}).encode()
    file = io.BytesIO()
    np.savez(file, *writer.arrays, description=np.frombuffer(description, np.uint8))
    return _HEADER + file.getvalue(), writer.left_out


def decode(
    content: bytes,
    given: Mapping[str, object],
    packages: Collection[str],
    left_out: list[object] | None = None,
) -> Any:
    """Raises `ValueError` if the content is damaged, of a later version, or names other code."""
    if not content.startswith(_HEADER):
        raise ValueError("This is not a saved fit of a known version.")
    try:
        with np.load(io.BytesIO(content[len(_HEADER) :]), allow_pickle=False) as arrays:
            description = json.loads(arrays["description"].tobytes())
            made: list[Any] = []
            sources = {"given": given, "left out": left_out or []}
            for kind, label, places in description["nodes"]:
                if kind in sources:
                    made.append(sources[kind][label])  # type: ignore[index]
                elif kind in ("array", "scalar"):
                    array = arrays[f"arr_{label}"]
                    made.append(array if kind == "array" else array[()])
                else:
                    made.append(_built(kind, label, [made[i] for i in places], packages))
            return made[description["root"]]
    except MemoryError:
        raise
    except Exception as error:  # damage shows as an error of the archive, of JSON or of a class
        raise ValueError(f"The fit cannot be read ({error}).") from error


def is_newer(first_line: bytes) -> bool:
    """Whether the first line of a saved fit names a later version of the format."""
    version = first_line.removeprefix(OPENING).strip()
    return version.isdigit() and int(version) > FORMAT_VERSION


class _Writer:
    def __init__(self, given: Mapping[str, object], packages: Collection[str]) -> None:
        self.nodes: list[tuple[str, Any, list[int]]] = []
        self.arrays: list[Any] = []
        self.left_out: list[object] = []
        self._given = {id(each): name for name, each in given.items()}
        self._packages = packages
        self._seen: dict[int, tuple[int, object]] = {}  # it holds each object, so no id is reused
        self._open: set[int] = set()

    def add(self, thing: object) -> int:
        """Adds a node for `thing` if it has none yet, and returns the index of that node."""
        key = id(thing)
        if key not in self._seen:
            # An object that holds itself is left out where it comes again.
            found = None if key in self._open else self._described(thing)
            if found is None:
                self.left_out.append(thing)
                found = "left out", len(self.left_out) - 1, []
            self._open.add(key)
            places = [self.add(part) for part in found[2]]
            self._open.discard(key)
            self.nodes.append((found[0], found[1], places))
            self._seen[key] = len(self.nodes) - 1, thing
        return self._seen[key][0]

    def _described(self, thing: Any) -> tuple[str, Any, list[Any]] | None:
        kind, pandas = type(thing), sys.modules.get("pandas")
        if thing is None or kind in (bool, int, float, str):
            return "value", thing, []
        if id(thing) in self._given or kind is Execution:
            return "given", self._given.get(id(thing), "execution"), []
        if kind is np.ndarray and thing.dtype == object:
            return "objects", thing.shape, thing.ravel().tolist()
        if (kind is np.ndarray or isinstance(thing, np.generic)) and not thing.dtype.hasobject:
            self.arrays.append(thing)
            return "array" if kind is np.ndarray else "scalar", len(self.arrays) - 1, []
        if kind in _COLLECTIONS.values():
            return kind.__name__, None, list(thing)
        if kind in _RANGES.values():
            return kind.__name__, None, [thing.start, thing.stop, thing.step]
        if kind in (dict, MappingProxyType):
            return "dict", None, [each for pair in thing.items() for each in pair]
        if kind is SimpleNamespace:
            return "namespace", None, [vars(thing)]
        if pandas and isinstance(thing, pandas.DataFrame | pandas.Series | pandas.Index):
            return _table_described(thing, pandas)
        label = label_of(kind)
        try:
            if class_of(label, self._packages) is not kind:
                return None
        except (ValueError, ImportError):
            return None
        if isinstance(thing, Enum):
            return "member", label, [thing.name]
        if isinstance(thing, tuple) and hasattr(kind, "_fields"):
            return "named tuple", label, list(thing)
        if kind.__new__ is not object.__new__:
            return None
        return "object", label, [_attributes(thing)]


def _attributes(thing: object) -> dict[str, Any]:
    """Returns an object's slots and attributes, except its cached properties."""
    members = {
        name: each for base in type(thing).__mro__[::-1] for name, each in vars(base).items()
    }
    slots = [name for name, each in members.items() if isinstance(each, MemberDescriptorType)]
    return {name: getattr(thing, name) for name in slots if hasattr(thing, name)} | {
        name: value
        for name, value in getattr(thing, "__dict__", {}).items()
        if not isinstance(members.get(name), cached_property)
    }


def _table_described(thing: Any, pandas: Any) -> tuple[str, Any, list[Any]] | None:
    if isinstance(thing, pandas.DataFrame):
        return "frame", None, [thing.index, thing.columns, *(each for _, each in thing.items())]
    if isinstance(thing, pandas.MultiIndex):
        return "levels", None, [thing.get_level_values(i) for i in range(thing.nlevels)]
    if isinstance(thing, pandas.RangeIndex):
        return "rows", None, [thing.start, thing.stop, thing.step, thing.name]
    if isinstance(thing.dtype, np.dtype):
        values = thing.to_numpy()
    elif isinstance(thing.dtype, pandas.CategoricalDtype):
        return None
    else:
        values = thing.to_numpy(object, na_value=None)
    if isinstance(thing, pandas.Index):
        return "index", str(thing.dtype), [values, thing.name]
    return "series", str(thing.dtype), [values, thing.name, thing.index]


def _built(kind: str, label: Any, parts: list[Any], packages: Collection[str]) -> Any:
    if kind == "value":
        return label
    if kind in _COLLECTIONS:
        return _COLLECTIONS[kind](parts)
    if kind in _RANGES:
        return _RANGES[kind](*parts)
    if kind == "dict":
        return dict(zip(parts[::2], parts[1::2], strict=True))
    if kind == "objects":
        return np.fromiter(parts, object, len(parts)).reshape(label)
    if kind == "namespace":
        return SimpleNamespace(**parts[0])
    if kind == "member":
        return class_of(label, packages).__members__[parts[0]]
    if kind == "named tuple":
        return tuple.__new__(class_of(label, packages), parts)
    if kind != "object":
        return _table_built(kind, label, parts)
    made = object.__new__(class_of(label, packages))
    for name, value in (_later_fields(made, parts[0]) | parts[0]).items():
        if isinstance(slot := getattr(type(made), name, None), MemberDescriptorType):
            slot.__set__(made, value)
        else:
            vars(made)[name] = value
    return made


def _later_fields(made: object, saved: Collection[str]) -> dict[str, Any]:
    """Returns the defaults of the fields that a class has gained since the fit was saved."""
    found = {}
    for each in fields(made) if is_dataclass(made) else ():
        if each.name in saved:
            continue
        if each.default is not MISSING:
            found[each.name] = each.default
        elif each.default_factory is not MISSING:
            found[each.name] = each.default_factory()
        elif each.init:
            raise ValueError(f"{type(made).__name__} lacks {each.name}")
    return found


def _table_built(kind: str, dtype: Any, parts: list[Any]) -> Any:
    import pandas as pd

    if kind == "levels":
        return pd.MultiIndex.from_arrays(parts)
    if kind == "rows":
        return pd.RangeIndex(parts[0], parts[1], parts[2], name=parts[3])
    if kind == "index":
        return pd.Index(parts[0], dtype=dtype, name=parts[1], tupleize_cols=False)
    if kind == "series":
        return pd.Series(parts[0], index=parts[2], dtype=dtype, name=parts[1])
    if kind != "frame":
        raise ValueError(f"{kind} is not a known kind of node")
    index, names, *columns = parts
    return pd.DataFrame(dict(enumerate(columns)), index=index).set_axis(names, axis=1)
