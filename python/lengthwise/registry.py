"""Finds the plugins, built-in ones included, and looks their things up by name."""

from __future__ import annotations

import importlib
import pkgutil
import sys
import warnings
from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path
from typing import Any

import pluggy

from lengthwise import estimators
from lengthwise._memory import stop_if_out_of_memory
from lengthwise._version import VERSION
from lengthwise.errors import InputError, LengthwiseWarning, PluginError
from lengthwise.lengths import BUILTIN_READERS, Reader
from lengthwise.protocols import hooks
from lengthwise.protocols.estimators import Estimator
from lengthwise.protocols.references import ReferenceRule

# The built-in rules are loaded by name, as any plugin is, because their layer is above this one.
_BUILTIN_RULES = "lengthwise.assessment.rules"
_KINDS: dict[str, tuple[str, type]] = {
    "estimator": ("lengthwise_estimators", Estimator),
    "rule": ("lengthwise_reference_rules", ReferenceRule),
    "reader": ("lengthwise_readers", object),
}


@dataclass(frozen=True)
class Entry:
    kind: str
    name: str
    package: str
    thing: Any


class _BuiltinReaders:
    @hooks.hookimpl
    def lengthwise_readers(self) -> Sequence[Reader]:
        return BUILTIN_READERS


_BUILTIN_READERS = _BuiltinReaders()


class Registry:
    """The estimators, rules and readers that a run can use. `plugins` are modules or objects.

    Each run builds its own registry, so the plugins of one run never reach another.
    """

    def __init__(self, plugins: Sequence[object] = ()) -> None:
        self._entries: dict[tuple[str, str], Entry] = {}
        self._versions = {"lengthwise": VERSION}
        for plugin in (*_builtin_modules(), _BUILTIN_READERS):
            self._add(_built_in(plugin))
        installed: dict[str, str] = {}
        for point, package, version in _installed(_state_of_path()):
            try:
                entries = _collect(point.load(), package)
            except (Exception, SystemExit) as error:
                stop_if_out_of_memory(error)
                warnings.warn(
                    f"The plugin {point.name} of the package {package} failed to load and is left "
                    f"out ({type(error).__name__}: {error}). Update or uninstall it.",
                    LengthwiseWarning,
                    stacklevel=2,
                )
            else:
                self._add(entries)
                installed[package] = point.module.partition(".")[0]
                self._versions[package] = version
        for plugin in plugins:
            name = getattr(plugin, "__name__", type(plugin).__name__)
            home = getattr(plugin, "__module__", name).partition(".")[0]
            for entry in _collect(plugin, name):
                first = self._entries.get(key := (entry.kind, entry.name.lower()))
                # The plugin was passed as an argument, and is also installed.
                if first and installed.get(first.package) == home:
                    self._entries[key] = replace(entry, package=first.package)
                else:
                    self._add([entry])

    def _add(self, entries: Sequence[Entry]) -> None:
        for entry in entries:
            first = self._entries.setdefault((entry.kind, entry.name.lower()), entry)
            if first is not entry:
                raise PluginError(
                    f"Both {first.package} and {entry.package} offer the {entry.kind} "
                    f"{entry.name}: uninstall one, or have it use another name."
                )

    def entries(self, kind: str | None = None) -> list[Entry]:
        kinds = [kind] if kind else list(_KINDS)
        return [entry for k in kinds for entry in self._entries.values() if entry.kind == k]

    @property
    def readers(self) -> list[Reader]:
        return [entry.thing for entry in self.entries("reader")]

    def estimator(self, name: str) -> Estimator:
        entry = self._entries.get(("estimator", name.strip().lower()))
        if entry is None:
            raise self._unknown("estimator", "method", name)
        found: Estimator = entry.thing
        return found

    def rule(self, name: str) -> ReferenceRule:
        matches: list[tuple[Entry, ReferenceRule]] = [
            (entry, rule)
            for entry in self.entries("rule")
            if (rule := entry.thing.match(name.strip().lower())) is not None
        ]
        if not matches:
            raise self._unknown("rule", "reference", name)
        if len(matches) > 1:
            claimants = " and ".join(f"{entry.name} of {entry.package}" for entry, _ in matches)
            raise PluginError(f"The rules {claimants} all answer to {name}: uninstall one.")
        return matches[0][1]

    def versions(self, names: Collection[str], reference: str) -> dict[str, str]:
        """Returns the versions of lengthwise and of the packages that provide the named parts.

        `names` are estimators and readers, and `reference` is the reference rule.
        """
        used = {"lengthwise"} | {
            entry.package
            for entry in self.entries()
            if (entry.thing.match(reference) if entry.kind == "rule" else entry.name in names)
        }
        return {package: version for package, version in self._versions.items() if package in used}

    def _unknown(self, kind: str, word: str, name: str) -> InputError:
        names = ", ".join(entry.name for entry in self.entries(kind))
        return InputError(
            f"There is no {word} {name!r}: choose from {names}, or install the plugin that has it."
        )


def _builtin_modules() -> Iterator[object]:
    for module in pkgutil.iter_modules(estimators.__path__, f"{estimators.__name__}."):
        yield importlib.import_module(module.name)
    yield importlib.import_module(_BUILTIN_RULES)


def _state_of_path() -> Hashable:
    """It changes when a package is installed or removed, since that changes its folder."""

    def changed(folder: str) -> int | None:
        with suppress(OSError, ValueError):
            return Path(folder).stat().st_mtime_ns
        return None

    return metadata.entry_points, *((folder, changed(folder)) for folder in sys.path)


@lru_cache(maxsize=1)
def _installed(_state: Hashable) -> list[tuple[metadata.EntryPoint, str, str]]:
    """Each plugin with its package and version. The search reads a file of every package."""
    points = sorted(metadata.entry_points(group="lengthwise"), key=lambda point: point.name)
    return [(p, p.dist.name, p.dist.version) if p.dist else (p, p.name, "") for p in points]


@cache
def _built_in(plugin: object) -> list[Entry]:
    """The built-in parts keep no state, so all runs can share them."""
    return _collect(plugin, "lengthwise")


def _collect(plugin: object, package: str) -> list[Entry]:
    """Returns the estimators, rules and readers that one plugin provides.

    Each plugin has its own manager, so that each entry and each error can name its package.
    """
    manager = pluggy.PluginManager("lengthwise")
    manager.add_hookspecs(hooks)
    try:
        manager.register(plugin)
        manager.check_pending()
    except pluggy.PluginValidationError as error:
        raise PluginError(f"A hook of {package} is not one of lengthwise's: {error}") from None
    entries = []
    for kind, (hook, base) in _KINDS.items():
        for things in getattr(manager.hook, hook)():
            for thing in things:
                name, summary = getattr(thing, "name", None), getattr(thing, "summary", None)
                if not (
                    isinstance(thing, base) and isinstance(name, str) and isinstance(summary, str)
                ):
                    raise PluginError(
                        f"{hook} of {package} returned {thing!r}: return instances of "
                        f"lengthwise's {kind} class, each with a name and a summary."
                    )
                entries.append(Entry(kind, name, package, thing))
    return entries
